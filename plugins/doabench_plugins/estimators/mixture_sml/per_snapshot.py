"""Noise whose variance is drawn once a snapshot, for all sensors: y ~ sum_l w_l CN(0, A P A^H + v_l I), exactly."""

import numpy as np

from doabench_plugins.estimators.mixture_sml.noise_model import (
    LEAST_VARIANCE,
    Summary,
    outside,
    quantiles,
    summarise,
    variance_floor,
)
from doabench_plugins.estimators.mixture_sml.update_kernels import update_mixture

# A whole snapshot measures its variance well, so there are more components than for single samples, and closer ones.
_START_WEIGHTS = np.array([0.03, 0.12, 0.25, 0.3, 0.17, 0.08, 0.03, 0.015, 0.005])
_START_QUANTILES = np.append((np.cumsum(_START_WEIGHTS) - _START_WEIGHTS / 2)[:-1], 1)
_START_DEVIATIONS = np.array([-2.17, -1.34, -0.6, 0.13, 0.79, 1.34, 1.81, 2.24, 2.8])  # a normal law's quantiles there
_SPACING = 1.05
_SWEEPS = 2


class PerSnapshot:
    """A mixture over snapshots. In the signal's eigenvectors every component's covariance is diagonal."""

    impulses = "per_snapshot"

    def __init__(self, data: np.ndarray, basis: np.ndarray) -> None:
        """`basis` is a rough guess at the signal subspace."""
        self._data = data
        dimensions = len(basis) - basis.shape[1]
        misses = quantiles(outside(data, basis, data).sum(axis=0), _START_QUANTILES)
        # Take out the spread that noise of one variance would show: a gamma law's, by Wilson and Hilferty.
        chance = dimensions * (1 - 1 / (9 * dimensions) + _START_DEVIATIONS / np.sqrt(9 * dimensions)) ** 3
        self.mixture = np.array([_START_WEIGHTS, np.sort(misses / chance) + LEAST_VARIANCE])

    def learn(self, basis: np.ndarray, levels: np.ndarray) -> Summary:
        (sensors, sources), snapshots = basis.shape, self._data.shape[1]
        waveforms = basis.conj().T @ self._data
        residual = self._data - basis @ waveforms
        # One row for each eigenvector, and a last one for all the dimensions that hold only noise.
        energies = np.concatenate([_energies(waveforms), _energies(residual).sum(axis=0, keepdims=True)])
        dimensions, offsets = np.array([1.0] * sources + [sensors - sources]), np.append(levels, 0.0)
        for _ in range(_SWEEPS):
            precisions = 1 / (self.mixture[1, :, None] + offsets)
            priors = np.log(self.mixture[0]) + np.log(precisions) @ dimensions
            evidence, shares = _posterior(priors[:, None] - precisions @ energies)
            counts = shares.sum(axis=1)
            seen = (precisions**2 * (shares @ energies.T)).sum(axis=1)
            tallies = np.array([counts, seen, counts * (precisions @ dimensions)])
            self.measured = update_mixture(self.mixture, tallies, variance_floor(levels, sensors), _SPACING)

        weights = precisions.T @ shares
        scores = basis @ (waveforms * weights[:-1]) + residual * weights[-1]
        scatter, means = scores @ scores.conj().T / snapshots, weights.sum(axis=1) / snapshots
        curvature = (basis * (means[:-1] - means[-1])) @ basis.conj().T + means[-1] * np.eye(sensors)
        return summarise(evidence, scatter - curvature, scatter.trace().real, basis, levels)


def _energies(values: np.ndarray) -> np.ndarray:
    return np.abs(values) ** 2


def _posterior(log_joint: np.ndarray) -> tuple[float, np.ndarray]:
    """The log-likelihood, and each component's share of each snapshot."""
    top = log_joint.max(axis=0)
    shares = np.exp(np.maximum(log_joint - top, -200))
    total = shares.sum(axis=0)
    return float((top + np.log(total)).sum()), shares / total
