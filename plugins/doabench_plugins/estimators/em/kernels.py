"""The iteration of SAGE and AECM. Equation numbers are those of Gong and Lyu. Signals are planes."""

from typing import NamedTuple

import numpy as np

from doabench_plugins.compiled import kernel
from doabench_plugins.estimators.em.noise_kernels import expectation, log_likelihood, update_noise
from doabench_plugins.estimators.em.waveform_kernels import add_scaled, subtract_sources, update_waveforms
from doabench_plugins.estimators.manifold import Manifold
from doabench_plugins.estimators.manifold_kernels import climb, form_of, on_grid, steering
from doabench_plugins.estimators.small_matrices import weighted_scatter


class State(NamedTuple):
    """The paper's Phi, updated in place."""

    coordinates: np.ndarray
    waveforms: np.ndarray
    weights: np.ndarray
    variances: np.ndarray


class Settings(NamedTuple):
    one_by_one: bool
    """True for AECM, which takes an E-step before each source; SAGE shares one among them."""
    global_search: bool
    step: float
    tolerance: float
    stop_radians: float
    least_variance: float


@kernel
def _weighted_share(
    residual: np.ndarray,
    share: float,
    precision: np.ndarray,
    vectors: np.ndarray,
    waveforms: np.ndarray,
    m: int,
    weighted: np.ndarray,
) -> np.ndarray:
    """weighted = H(t) (a_m s_m(t) + share * residual), from (14) or (36). Returns 1 / chi(t)."""
    chi = np.zeros(residual.shape[2])
    for n in range(len(vectors)):
        a = vectors[n, m]
        for t in range(len(chi)):
            real, imag = waveforms[0, m, t], waveforms[1, m, t]
            weighted[0, n, t] = precision[n, t] * (a.real * real - a.imag * imag + share * residual[0, n, t])
            weighted[1, n, t] = precision[n, t] * (a.real * imag + a.imag * real + share * residual[1, n, t])
        for t in range(len(chi)):
            chi[t] += precision[n, t]
    for t in range(len(chi)):
        chi[t] = 1 / chi[t]
    return chi


@kernel
def _best_angle(scatter: np.ndarray, manifold: Manifold, start: float, settings: Settings) -> float:
    """The maximum of a^H scatter a, which is (18a) or (39a): the nearest one, or the highest."""
    form = form_of(scatter, manifold.baseline_index, manifold.baselines.shape[1])
    one = np.zeros(form.shape)
    one[0, 0] = 1.0
    best, height = climb(form, one, manifold, start, settings.step, settings.tolerance)
    if settings.global_search:
        values = on_grid(form, manifold.waves)
        for i in range(len(values)):
            if values[i] >= max(values[max(i - 1, 0)], values[min(i + 1, len(values) - 1)]):
                peak, value = climb(form, one, manifold, manifold.grid[i], settings.step, settings.tolerance)
                if value > height:
                    best, height = peak, value
    return best


@kernel
def _beamform(weighted: np.ndarray, over_chi: np.ndarray, vectors: np.ndarray, m: int, waveforms: np.ndarray) -> None:
    """Source m's waveform at its new angle, (18b) or (39b)."""
    for t in range(len(over_chi)):
        waveforms[0, m, t] = waveforms[1, m, t] = 0.0
    for n in range(len(vectors)):
        add_scaled(waveforms, m, vectors[n, m].conjugate(), weighted, n)
    for t in range(len(over_chi)):
        waveforms[0, m, t] *= over_chi[t]
        waveforms[1, m, t] *= over_chi[t]


@kernel
def _turn(before: float, after: float, planar: bool) -> float:
    """The angle between two coordinates, in radians."""
    turn = abs(after - before) if planar else abs(np.arccos(after) - np.arccos(before))
    return min(turn, abs(2 * np.pi - turn))


@kernel
def iterate(
    data: np.ndarray, manifold: Manifold, state: State, settings: Settings, history: np.ndarray
) -> tuple[int, float]:
    """Algorithms 1 and 3. Returns the number of iterations, and the largest turn of an angle in the last.

    Each iteration fills a row of `history`: coordinates, weights, variances, log-likelihood.
    """
    coordinates, waveforms, weights, variances = state
    sensors, snapshots = data.shape[1:]
    sources, components = len(coordinates), len(weights)
    residual, weighted, precision = np.empty(data.shape), np.empty(data.shape), np.empty((sensors, snapshots))
    odds, scatter = np.empty((components, precision.size)), np.empty((sensors, sensors), np.complex128)
    samples, precisions = residual.reshape((2, precision.size)), precision.reshape((precision.size,))  # flat views
    share = 1.0 if settings.one_by_one else 1 / sources

    vectors = steering(manifold.positions, manifold.planar, coordinates)
    subtract_sources(data, vectors, waveforms, residual)
    expectation(samples, weights, variances, odds, precisions)
    turn = 0.0
    for iteration in range(len(history)):
        turn = 0.0
        for m in range(sources):
            over_chi = _weighted_share(residual, share, precision, vectors, waveforms, m, weighted)
            weighted_scatter(weighted, over_chi, scatter)
            before, coordinates[m] = coordinates[m], _best_angle(scatter, manifold, coordinates[m], settings)
            turn = max(turn, _turn(before, coordinates[m], manifold.planar))
            vectors = steering(manifold.positions, manifold.planar, coordinates)
            _beamform(weighted, over_chi, vectors, m, waveforms)
            if settings.one_by_one or m == sources - 1:
                subtract_sources(data, vectors, waveforms, residual)
                expectation(samples, weights, variances, odds, precisions)

        update_waveforms(residual, precision, vectors, waveforms)
        subtract_sources(data, vectors, waveforms, residual)
        expectation(samples, weights, variances, odds, precisions)

        update_noise(samples, weights, variances, odds, settings.least_variance)
        expectation(samples, weights, variances, odds, precisions)

        for m in range(sources):
            history[iteration, m] = coordinates[m]
        for component in range(components):
            history[iteration, sources + component] = weights[component]
            history[iteration, sources + components + component] = variances[component]
        history[iteration, -1] = log_likelihood(samples, weights, variances, odds)
        if turn < settings.stop_radians:
            return iteration + 1, turn
    return len(history), turn
