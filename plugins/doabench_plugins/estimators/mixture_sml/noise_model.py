"""What the fit asks of a noise model."""

from typing import NamedTuple, Protocol

import numpy as np

from doabench_plugins.estimators.mixture_sml.update_kernels import equivalent_covariance

LEAST_VARIANCE = 1e-10
"""Relative to the signal's power at a sensor. Any lower and rounding would pass for noise."""


class Summary(NamedTuple):
    """The data as a noise model sees them, near one signal covariance."""

    log_likelihood: float
    """Less the constant -log(pi) of each sample."""
    covariance: np.ndarray
    """What Gaussian noise would have given in place of the impulsive noise."""
    variance: float
    """Of the noise in `covariance`."""
    inflation: float
    """How far the Gaussian problem overstates the Fisher information."""
    optimism: float = 0.0
    """How far an approximation is expected to overstate `log_likelihood`."""


class NoiseModel(Protocol):
    impulses: str
    measured: np.ndarray
    """After `learn`: each component's number of draws in row 0, and their variance in row 1."""

    def learn(self, basis: np.ndarray, levels: np.ndarray) -> Summary:
        """Improve the mixture, given the signal covariance's eigenvectors and positive eigenvalues."""


def variance_floor(levels: np.ndarray, sensors: int) -> float:
    return LEAST_VARIANCE * max(1.0, sum(levels.tolist()) / sensors)


def summarise(
    log_likelihood: float, gradient: np.ndarray, pull: float, basis: np.ndarray, levels: np.ndarray
) -> Summary:
    covariance, variance, informative = equivalent_covariance(gradient, pull, basis, levels)
    variance = max(variance, variance_floor(levels, len(basis)))
    # The ratio means nothing where a floor holds the mixture above the noise, hence its limits.
    return Summary(log_likelihood, covariance, variance, min(max(informative / variance, 1.0), 2.0))


def quantiles(values: np.ndarray, shares: np.ndarray) -> np.ndarray:
    return np.sort(values, axis=None)[(shares * (values.size - 1)).round().astype(int)]


def outside(data: np.ndarray, basis: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """Each sample's squared distance from the part of `guess` that lies in the span of `basis`."""
    return np.abs(data - basis @ (basis.conj().T @ guess)) ** 2
