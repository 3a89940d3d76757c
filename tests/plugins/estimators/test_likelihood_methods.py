"""What sage, aecm, dml and robust_sbl all promise, with their defaults and no start."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.io import wavfile

import doabench
from doabench import ULA, Array, EstimationError, Problem
from doabench_plugins.estimators.dml import DeterministicML
from doabench_plugins.estimators.em import AECM, SAGE
from doabench_plugins.estimators.robust_sbl import RobustSBL
from tests.plugins.estimators.ml_scenes import ARRAYS, random_angles, simulate


@pytest.fixture(params=[SAGE, AECM, DeterministicML, RobustSBL], scope="module")
def angles(request):
    def estimate(snapshots, *problem):
        snapshots.flags.writeable = False
        answer = request.param().estimate(snapshots, Problem(*problem))
        return np.sort(getattr(answer, "doa_deg", answer))

    return estimate


@pytest.mark.parametrize("name", ARRAYS)
def test_random_scenes_at_60_db(angles, name):
    array, rng = ARRAYS[name], np.random.default_rng(2)
    for seed in range(9):
        sources = 1 + seed % min(3, array.sensors - 2)
        truth = random_angles(rng, array, sources)
        y = simulate(array, truth, 60 + rng.uniform(0, 10, sources), seed=seed)
        assert_allclose(angles(y, array, sources), truth, atol=0.02)


@pytest.mark.parametrize(("sensors", "sources"), [(2, 1), (16, 6), (32, 8)])
def test_few_and_many_sources(angles, sensors, sources):
    array = ULA(sensors)
    truth = random_angles(np.random.default_rng(3), array, sources, separation_deg=8)
    assert_allclose(angles(simulate(array, truth, 20), array, sources), truth, atol=0.5)


def test_a_source_30_db_below_another(angles):
    assert_allclose(angles(simulate(ULA(6), [61.3, 99.1], [20, 50]), ULA(6), 2), [61.3, 99.1], atol=0.2)


def test_data_without_noise(angles):
    y = ULA(6).steering([61.3, 99.1]) @ simulate(ULA(2), [90], -20)
    assert_allclose(angles(y, ULA(6), 2), [61.3, 99.1], atol=0.01)


@pytest.mark.parametrize("factor", [1e-8, 1e8, 1e-120, 1e120j])
def test_scale_does_not_matter(angles, factor):
    for seed in range(5):
        y = simulate(ULA(6), [60, 100], [0, 10], seed=seed)
        assert_allclose(angles(y * factor, ULA(6), 2), angles(y, ULA(6), 2), atol=1e-3)


@pytest.mark.parametrize("spacing", [0.25, 0.4])
@pytest.mark.parametrize("truth", [(0, 70), (110, 180)])
def test_a_source_at_endfire(angles, spacing, truth):
    array = ULA(8, spacing)
    found = angles(simulate(array, truth, 40), array, 2)
    assert_allclose(np.cos(np.deg2rad(found)), np.cos(np.deg2rad(truth)), atol=1e-3)


@pytest.mark.parametrize("truth", [2, 178])
def test_the_right_endfire_where_both_look_alike(angles, truth):
    assert_allclose(angles(simulate(ULA(6), [truth], 60), ULA(6), 1), [truth], atol=0.05)


@pytest.mark.parametrize(
    ("array", "truth", "sector_deg"),
    [
        (ARRAYS["uca"], (0.2, 200), None),
        (ARRAYS["uca"], (120, 359.8), None),
        (ARRAYS["uca"], (-20, 25), (-30, 30)),
        (ARRAYS["uca"], (-179.9, 25), (-180, 180)),
        (ULA(6), (230, 300), (180, 360)),
        (ULA(6), (-130, -60), (-170, -10)),
        (ULA(6, 1.0), (75, 100), (65, 115)),
        (ULA(6, 1.0), (75, 100), None),
        (Array([(0.35 * n, 0.35 * n) for n in range(6)]), (100, 170), None),
    ],
)
def test_sectors(angles, array, truth, sector_deg):
    assert_allclose(angles(simulate(array, truth, 50), array, 2, sector_deg), truth, atol=0.05)


def test_a_source_just_outside_the_sector_gives_its_edge(angles):
    assert_allclose(angles(simulate(ULA(6), [57], 20), ULA(6), 1, (60, 120)), [60], atol=1e-6)


@given(
    seed=st.integers(0, 1000),
    name=st.sampled_from(sorted(ARRAYS)),
    sources=st.integers(1, 3),
    snapshots=st.integers(1, 40),
    damage=st.sampled_from(["none", "dead", "duplicated", "dropped", "impulse", "constant"]),
)
def test_awkward_data_give_angles_in_the_sector_or_a_reason(angles, seed, name, sources, snapshots, damage):
    array = ARRAYS[name]
    y = simulate(array, [50], 0, seed=seed, snapshots=snapshots)
    edits = {
        "dead": (1, 0),
        "duplicated": (1, y[0]),
        "dropped": (np.s_[:, 1:], 0),
        "impulse": ((0, 0), 1e40),
        "constant": (..., 1),
    }
    if damage in edits:
        y[edits[damage][0]] = edits[damage][1]
    try:
        found = angles(y, array, sources)
    except EstimationError as error:
        found = str(error)
    if isinstance(found, str):
        assert "fewer" in found
    else:
        assert found.shape == (sources,)
        assert array.sector_deg[0] <= found[0] <= found[-1] <= array.sector_deg[1]


@pytest.mark.parametrize(("value", "reason"), [(0, "all zero"), (np.nan, "not finite"), (np.inf, "not finite")])
def test_unusable_data_are_named(angles, value, reason):
    with pytest.raises(EstimationError, match=reason):
        angles(np.full((6, 20), value, dtype=complex), ULA(6), 2)


def test_positions_in_the_wrong_unit_are_named(angles):
    array = Array([0, 1e6, 2.7e6])
    with pytest.raises(EstimationError, match="in wavelengths"):
        angles(simulate(array, [50], 0), array, 1)


@pytest.mark.parametrize("method", ["sage", "aecm", "dml", "robust_sbl"])
def test_a_measured_loudspeaker(shared_data, method):
    rate, sound = wavfile.read(shared_data("ula32") / "rir_source_9.wav")
    bins = np.fft.rfft(sound, axis=0)[np.abs(np.fft.rfftfreq(len(sound), 1 / rate) - 4000) <= 100].T
    for first, truth in {0: 127.27, 8: 116.19, 16: 102.55, 24: 87.34}.items():
        found = doabench.estimate(bins[first : first + 8], 1, method, array=ULA(8, 0.03 * 4000 / 340))
        assert_allclose(found.doa_deg, [truth], atol=3)
