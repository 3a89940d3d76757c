"""From snapshots to an Estimate in the user's units."""

from typing import Any

import numpy as np

from doabench import Estimate, EstimationError, Problem
from doabench_plugins.estimators.manifold import manifold_of, to_degrees
from doabench_plugins.estimators.mixture_sml.fitting import Fit, Settings, best_fit
from doabench_plugins.estimators.mixture_sml.gaussian_kernels import COHERENT, CORRELATED, UNCORRELATED
from doabench_plugins.estimators.scaling import normalised

_LOUDEST = 1e12  # times the typical modulus; a louder sample says no more, and its square might overflow
_Z95 = 1.96
_STRUCTURES = {UNCORRELATED: "uncorrelated", COHERENT: "coherent", CORRELATED: "correlated"}


def answer(snapshots: np.ndarray, problem: Problem, settings: Settings) -> Estimate:
    if not np.isfinite(snapshots).all():
        raise EstimationError("The snapshots are not all finite.")
    data, scale = normalised(snapshots)
    data = data.compress(data.any(axis=0), axis=1)  # a snapshot of zeros is a dropout, not a noiseless measurement
    data *= _LOUDEST / np.maximum(np.abs(data), _LOUDEST)
    manifold = manifold_of(problem)
    fit = best_fit(data, manifold, problem.sources, settings)

    bearings = np.array(fit.sources.bearings)
    if manifold.wraps:
        bearings = np.minimum(manifold.low + (bearings - manifold.low) % (manifold.high - manifold.low), manifold.high)
    doa_deg = to_degrees(bearings, problem)
    if not (np.isfinite(doa_deg).all() and np.isfinite(fit.evidence)):
        raise EstimationError("The likelihood is not finite on these data.")
    order = np.argsort(doa_deg)
    errors_deg = _standard_errors_deg(fit, bearings, problem)[order]
    details = _details(fit, order, scale, data.size)
    return Estimate(doa_deg[order], fit.iterations, fit.converged, standard_error_deg=errors_deg, details=details)


def _standard_errors_deg(fit: Fit, bearings: np.ndarray, problem: Problem) -> np.ndarray:
    """From the Fisher information, and never more than the sector's width."""
    information, snapshots = fit.sources.information, fit.snapshots
    units = np.sqrt(np.abs(information.diagonal())) + 1e-100
    balanced = information / units / units[:, None] + 1e-12 * np.eye(len(units))
    variances = (np.abs(np.linalg.inv(balanced).diagonal()) / units**2)[: problem.sources] / snapshots
    # The noise was measured on few real numbers, less those that the angles and the mixture took up.
    residuals = 2 * snapshots * (problem.array.sensors - np.count_nonzero(fit.sources.levels))
    errors = np.sqrt(variances * fit.summary.inflation * (1 + (problem.sources + 6) / residuals))
    if not fit.manifold.planar:  # map the whole interval, as the slope of arccos is infinite at endfire
        ends = np.arccos(np.clip([bearings - _Z95 * errors, bearings + _Z95 * errors], -1, 1))
        errors = (ends[0] - ends[1]) / (2 * _Z95)
    return np.minimum(np.rad2deg(errors), problem.sector_deg[1] - problem.sector_deg[0])


def _details(fit: Fit, order: np.ndarray, scale: float, samples: int) -> dict[str, Any]:
    weights, variances = fit.noise.mixture
    used = weights >= min(1 / fit.noise.draws, weights.max())
    covariance = fit.sources.covariance()[np.ix_(order, order)]
    return {
        "impulses": fit.noise.impulses,
        "noise_weights": weights[used] / weights[used].sum(),
        "noise_variances": variances[used] * scale * scale,
        "source_structure": _STRUCTURES[fit.sources.structure if len(order) > 1 else UNCORRELATED],
        "source_powers": covariance.diagonal().real * scale * scale,
        "log_likelihood": fit.summary.log_likelihood - samples * float(np.log(np.pi) + 2 * np.log(scale)),
    }
