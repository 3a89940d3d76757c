"""The iteration of SAGE and AECM. Equation numbers are those of Gong and Lyu. Signals are planes."""

import numpy as np

from doabench_plugins.compiled import kernel
from doabench_plugins.estimators.em.noise_kernels import expectation, log_likelihood, update_noise
from doabench_plugins.estimators.em.state import Settings, State, Workspace
from doabench_plugins.estimators.em.waveform_kernels import add_product, sum_rows, update_waveforms
from doabench_plugins.estimators.manifold import Manifold
from doabench_plugins.estimators.manifold_kernels import climb, form_of, on_grid, steering
from doabench_plugins.estimators.small_matrices import adjoint, weighted_scatter


@kernel
def _weighted_share(share: float, vectors: np.ndarray, waveforms: np.ndarray, m: int, work: Workspace) -> None:
    """work.weighted = H(t) (a_m s_m(t) + share * residual), from (14) or (36)."""
    residual, precision, weighted = work.residual, work.precision, work.weighted
    for n in range(len(vectors)):
        a = vectors[n, m]
        for t in range(residual.shape[2]):
            own, weight = a * complex(waveforms[0, m, t], waveforms[1, m, t]), precision[n, t]
            real, imag = own.real + share * residual[0, n, t], own.imag + share * residual[1, n, t]
            weighted[0, n, t], weighted[1, n, t] = weight * real, weight * imag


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
def _beamform(over_chi: np.ndarray, vectors: np.ndarray, waveforms: np.ndarray, m: int, work: Workspace) -> None:
    """Source m's waveform at its new angle, (18b) or (39b)."""
    beams = work.beams
    add_product(None, 1.0, adjoint(vectors)[m : m + 1], work.weighted, beams)
    for t in range(len(over_chi)):
        waveforms[0, m, t], waveforms[1, m, t] = beams[0, 0, t] * over_chi[t], beams[1, 0, t] * over_chi[t]


@kernel
def _turn(before: float, after: float, planar: bool) -> float:
    """The angle between two coordinates, in radians."""
    turn = abs(after - before) if planar else abs(np.arccos(after) - np.arccos(before))
    return min(turn, abs(2 * np.pi - turn))


@kernel
def iterate(
    data: np.ndarray, manifold: Manifold, state: State, settings: Settings, work: Workspace, history: np.ndarray
) -> tuple[int, float]:
    """Algorithms 1 and 3. Returns the number of iterations, and the largest turn of an angle in the last.

    Each iteration fills a row of `history`: coordinates, weights, variances, log-likelihood.
    """
    coordinates, waveforms, weights, variances = state
    sources, components = len(coordinates), len(weights)
    samples, odds, precisions, over_chi = work.flat_residual, work.odds, work.flat_precision, work.over_chi
    scatter = np.empty(manifold.baseline_index.shape, np.complex128)
    share = 1.0 if settings.one_by_one else 1 / sources

    vectors = steering(manifold.positions, manifold.planar, coordinates)
    add_product(data, -1.0, vectors, waveforms, work.residual)
    expectation(samples, weights, variances, odds, precisions)
    turn = 0.0
    for iteration in range(len(history)):
        turn = 0.0
        for m in range(sources):
            if settings.one_by_one or m == 0:
                sum_rows(work.precision, over_chi)
                for t in range(len(over_chi)):
                    over_chi[t] = 1 / over_chi[t]
            _weighted_share(share, vectors, waveforms, m, work)
            weighted_scatter(work.weighted, over_chi, scatter)
            before, coordinates[m] = coordinates[m], _best_angle(scatter, manifold, coordinates[m], settings)
            turn = max(turn, _turn(before, coordinates[m], manifold.planar))
            vectors = steering(manifold.positions, manifold.planar, coordinates)
            _beamform(over_chi, vectors, waveforms, m, work)
            if settings.one_by_one or m == sources - 1:
                add_product(data, -1.0, vectors, waveforms, work.residual)
                expectation(samples, weights, variances, odds, precisions)

        update_waveforms(vectors, waveforms, work)
        add_product(data, -1.0, vectors, waveforms, work.residual)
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
