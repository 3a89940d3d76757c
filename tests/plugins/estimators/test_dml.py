import itertools

import numpy as np
import pytest

from doabench import ULA, Problem
from doabench_plugins.estimators.dml import DeterministicML
from tests.draws import complex_normal
from tests.plugins.estimators.ml_scenes import ARRAYS, random_angles, simulate


def misfit(y, array, doa_deg):
    """tr(Pperp Y Y^H), for one set of angles or a stack of them."""
    basis = np.linalg.qr(array.steering(doa_deg))[0]
    covariance = y @ y.conj().T
    return covariance.trace().real - np.sum(basis.conj() * (covariance @ basis), axis=(-2, -1)).real


@pytest.mark.parametrize("coherent", [False, True])
@pytest.mark.parametrize("name", ["ula4", "nested", "uca", "scattered"])
def test_no_pair_on_a_grid_fits_better(name, coherent):
    array, rng = ARRAYS[name], np.random.default_rng(5)
    pairs = np.array(list(itertools.combinations(np.linspace(*array.sector_deg, 90)[1:], 2)))
    for seed in range(10):
        y = simulate(array, random_angles(rng, array, 2), -3, seed=seed, impulses=0, coherent=coherent)
        assert misfit(y, array, DeterministicML().estimate(y, Problem(array, 2))) <= misfit(y, array, pairs).min()


def test_five_coherent_sources_fit_at_least_as_well_as_the_truth():
    array, rng = ULA(16), np.random.default_rng(6)
    for seed in range(10):
        truth = random_angles(rng, array, 5, separation_deg=6)
        y = simulate(array, truth, 10, seed=seed, impulses=0, coherent=True)
        assert misfit(y, array, DeterministicML().estimate(y, Problem(array, 5))) <= misfit(y, array, truth)


def test_within_half_a_decibel_of_the_bound_at_20_db():
    # The standard error of the excess, over 2000 trials and two sources, is 0.1 dB.
    array, truth, rng = ULA(6), np.array([60.0, 100.0]), np.random.default_rng(7)
    a, d = array.steering(truth), array.steering_derivative(truth)
    h = d.conj().T @ (d - a @ np.linalg.pinv(a) @ d)
    ratios = []
    for _ in range(2000):
        s = complex_normal(rng, 2, 200) * np.sqrt([[100], [1000]])
        found = DeterministicML().estimate(a @ s + complex_normal(rng, 6, 200), Problem(array, 2))
        ratios.append((found - truth) ** 2 / np.diag(np.linalg.inv(2 * (h * (s @ s.conj().T).T).real)))
    assert abs(10 * np.log10(np.mean(ratios, axis=0)).mean()) < 0.5
