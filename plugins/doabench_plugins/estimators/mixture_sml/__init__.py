"""Stochastic maximum likelihood in Gaussian-mixture noise that is learned from the data."""

from dataclasses import dataclass

import numpy as np

import doabench
from doabench import Estimate, Problem


@dataclass(frozen=True)
class MixtureSML:
    """Blind stochastic maximum likelihood, with the noise learned as a Gaussian mixture."""

    def estimate(self, snapshots: np.ndarray, problem: Problem) -> Estimate:
        from doabench_plugins.estimators.manifold import manifold_of, to_degrees
        from doabench_plugins.estimators.mixture_sml.fitting import best_fit
        from doabench_plugins.estimators.mixture_sml.noise_models import middle

        scale = middle(np.abs(snapshots))
        manifold = manifold_of(problem)
        fit = best_fit(snapshots / scale, manifold, problem.sources)
        bearings = np.array(fit.sources.bearings)
        if manifold.wraps:
            bearings = manifold.low + (bearings - manifold.low) % (manifold.high - manifold.low)
        information = fit.sources.information
        variances = np.linalg.inv(information + np.diag(1e-12 * information.diagonal() + 1e-30)).diagonal()[
            : problem.sources
        ]
        spread = 1.96 * np.sqrt(variances / fit.snapshots * fit.summary.effective_variance / fit.summary.variance)
        error = (
            spread
            if manifold.planar
            else (np.arccos((bearings - spread).clip(-1, 1)) - np.arccos((bearings + spread).clip(-1, 1))) / 2
        )
        doa_deg = to_degrees(bearings, problem)
        order = np.argsort(doa_deg)
        details = {
            "noise_weights": fit.noise.mixture[0],
            "noise_variances": fit.noise.mixture[1] * scale**2,
            "impulses": fit.noise.impulses,
            "structure": fit.sources.structure,
            "evidence": fit.evidence,
        }
        return Estimate(
            doa_deg[order],
            fit.iterations,
            fit.converged,
            standard_error_deg=np.rad2deg(error)[order] / 1.96,
            details=details,
        )


@doabench.hookimpl
def doabench_estimators() -> dict[str, type]:
    return {"mixture_sml": MixtureSML}
