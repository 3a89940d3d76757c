import math

import numpy as np
import pytest
import soundfile

from doabench import UserError
from doabench_plugins.noises.recorded import Recorded

RATE = 16_000


def draw(noise, shape=(40, 4, 500)):
    return noise.sample(np.random.default_rng(0), shape)


def saved(path, samples):
    if path.suffix == ".npy":
        np.save(path, samples)
    else:
        soundfile.write(path, samples, RATE, subtype="DOUBLE")
    return path


@pytest.fixture
def hiss():
    return 0.01 * np.random.default_rng(3).standard_normal(10 * RATE)


def test_white_hiss_becomes_white_noise_of_unit_variance(tmp_path, hiss):
    samples = draw(Recorded(saved(tmp_path / "hiss.wav", hiss), band_hz=(2000, 6000)))
    tolerance = 5 / math.sqrt(40_000)  # the band holds 40,000 independent samples
    assert np.mean(np.abs(samples) ** 2) == pytest.approx(1, abs=tolerance)
    for other in (samples.conj(), np.roll(samples, 1, axis=2), np.roll(samples, 1, axis=1)):
        assert abs(np.mean(samples * other.conj())) < tolerance


def test_the_band_is_centred_and_keeps_its_direction(tmp_path, hiss):
    time = np.arange(len(hiss)) / RATE
    tones = np.cos(2 * np.pi * 3500 * time) + 50 * np.cos(2 * np.pi * 700.03 * time)
    samples = draw(Recorded(saved(tmp_path / "tones.wav", tones), band_hz=(2000, 4000)))
    assert np.allclose(samples[..., 1:] / samples[..., :-1], np.exp(2j * np.pi * 500 / 2000), atol=1e-3)


def test_the_ends_of_a_drifting_file_make_no_impulse(tmp_path, hiss):
    noise = Recorded(saved(tmp_path / "drift.wav", hiss[:4000] + np.linspace(-1, 1, 4000)))
    assert np.max(np.abs(draw(noise, (1, 1, 968))) ** 2) < math.log(968 / 1e-3)


def test_impulses_hardly_move_the_reference_power(tmp_path, hiss):
    series = hiss.view(complex) * np.where(np.arange(len(hiss) // 2) % 100, 1, 1e4)
    samples = draw(Recorded(saved(tmp_path / "clicks.npy", series)))
    assert np.mean(np.abs(samples[np.abs(samples) < 6]) ** 2) == pytest.approx(1, abs=0.04)


def test_sensors_get_unbroken_stretches_that_never_overlap(tmp_path):
    ramp = np.arange(1, 46, dtype=complex)
    samples = draw(Recorded(saved(tmp_path / "ramp.npy", ramp)), (200, 4, 10))
    places = np.rint(np.abs(samples) * 23 / math.sqrt(math.log(2))).astype(int)
    assert (np.diff(places, axis=2) == 1).all()
    assert all(len(np.unique(trial)) == 40 for trial in places)
    assert set(places[:, 0].ravel()) == set(range(1, 46))


def test_formats_channels_and_scales_agree(tmp_path, hiss):
    band = {"band_hz": (1000, 5000)}
    pair = np.column_stack([hiss[::-1], hiss])
    expected = draw(Recorded(saved(tmp_path / "mono.wav", hiss), **band))
    for noise in (
        Recorded(saved(tmp_path / "pair.wav", pair), channel=1, **band),
        Recorded(saved(tmp_path / "columns.npy", 1e6 * pair), channel=1, sample_rate_hz=RATE, **band),
        Recorded(saved(tmp_path / "rows.npy", pair.T), channel=1, sample_rate_hz=RATE, **band),
    ):
        assert np.allclose(draw(noise), expected)


def test_a_replaced_file_is_read_again(tmp_path, hiss):
    noise = Recorded(saved(tmp_path / "noise.npy", hiss))
    before = draw(noise)
    saved(noise.path, hiss[1000:])
    assert not np.allclose(draw(noise), before)


def test_snapping_shrimp_are_impulsive(shared_data):
    recordings = sorted(shared_data("shrimp").glob("*.wav"))
    assert recordings
    for path in recordings:
        power = np.abs(draw(Recorded(path, band_hz=(4000, 8000)))) ** 2
        assert np.median(power) == pytest.approx(math.log(2), rel=0.1)
        assert np.mean(power > 10) > 100 * math.exp(-10)


@pytest.mark.parametrize(
    ("name", "change", "parameters", "message"),
    [
        ("a.wav", lambda x: x, {"band_hz": (4000, 9000)}, "nothing above 8000 Hz"),
        ("a.wav", lambda x: x, {"band_hz": (4000, 2000)}, "lower to a higher"),
        ("a.wav", lambda x: x, {"band_hz": (4000, 4001)}, "too short"),
        ("a.wav", lambda x: x, {"band_hz": (4000, 4100)}, "need 2000"),
        ("a.wav", lambda x: x, {"band_hz": (0, 4000), "sample_rate_hz": 8000}, "own sample rate"),
        ("a.wav", lambda x: x, {"channel": 1}, "from 0 to 0"),
        ("a.wav", lambda x: x.reshape(-1, 2), {}, "Set noise.channel"),
        ("a.wav", lambda x: x * (np.arange(len(x)) < RATE), {}, "silence"),
        ("a.wav", lambda x: x[:0], {}, "no samples"),
        ("a.npy", lambda x: x, {"band_hz": (0, 4000)}, "Set sample_rate_hz"),
        ("a.npy", lambda x: x, {"sample_rate_hz": RATE}, "Set band_hz"),
        ("a.npy", lambda x: x + 0j, {"band_hz": (0, 4000)}, "baseband already"),
        ("a.npy", lambda x: np.append(x, np.nan), {}, "NaN"),
        ("a.npy", lambda x: x.reshape(2, 2, -1), {}, "one series"),
        ("a.npy", lambda x: x[:5].astype(object), {}, "not a .npy file of numbers"),
    ],
)
def test_bad_recordings_are_refused(tmp_path, hiss, name, change, parameters, message):
    path = saved(tmp_path / name, change(hiss))
    with pytest.raises(UserError, match=message):
        draw(Recorded(path, **parameters))


@pytest.mark.parametrize("name", ["notes.wav", "notes.npy", "notes.raw"])
def test_missing_and_foreign_files_are_named(tmp_path, name):
    with pytest.raises(UserError, match="Check the path"):
        draw(Recorded(tmp_path / name))
    (tmp_path / name).write_text("not a recording")
    with pytest.raises(UserError, match=f"{name} is (damaged|cut short)"):
        draw(Recorded(tmp_path / name))


def test_a_path_is_required():
    with pytest.raises(UserError, match=r"noise\.path"):
        Recorded()
