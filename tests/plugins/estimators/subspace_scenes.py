"""Scenes and shorthands for the tests of the subspace methods."""

import numpy as np

import doabench
from doabench_plugins.estimators import (
    beamformers,
    esprit,
    lower_order,
    lp_music,
    m_estimators,
    mode,
    music,
    spatial_sign,
)
from tests.draws import complex_normal

METHODS = {
    name: factory
    for module in (beamformers, esprit, lower_order, lp_music, m_estimators, mode, music, spatial_sign)
    for name, factory in module.doabench_estimators().items()
}
PAPER = doabench.Problem(doabench.ULA(6), 2)
NESTED = doabench.Array(-0.5 * np.array([0, 1, 2, 3, 7, 11]))
CIRCLE = doabench.Array([(0.55 * np.cos(turn), 0.55 * np.sin(turn)) for turn in np.arange(7) * 2 * np.pi / 7])


def simulate(array, doa_deg, power_db, *, trials=1, snapshots=200, impulses=False, coherent=False, seed=0):
    """Gaussian sources in unit Gaussian noise, or in the paper's mixture."""
    rng = np.random.default_rng(seed)
    waveforms = complex_normal(rng, trials, 1 if coherent else len(doa_deg), snapshots)
    noise = complex_normal(rng, trials, array.sensors, snapshots)
    if impulses:
        noise *= np.where(rng.random(noise.shape) < 0.05, np.sqrt(20), 1)
    amplitudes = 10 ** (np.broadcast_to(power_db, len(doa_deg))[:, None] / 20)
    result = array.steering(doa_deg) @ (amplitudes * waveforms) + noise
    result.flags.writeable = False
    return result


def paper_scene(power_db=0, **options):
    return simulate(PAPER.array, [60, 100], [power_db, power_db + 10], impulses=True, **options)


def batch_deg(method, snapshots, problem):
    answers = method.estimate_batch(snapshots, problem)
    return answers if isinstance(answers, np.ndarray) else np.array([answer.doa_deg for answer in answers])


def locate(method, array, doa_deg, power_db=60, sector_deg=None, **options):
    """One trial's estimate."""
    snapshots = simulate(array, doa_deg, power_db, **options)[0]
    return method.estimate(snapshots, doabench.Problem(array, len(doa_deg), sector_deg)).doa_deg
