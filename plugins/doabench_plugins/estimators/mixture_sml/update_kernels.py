"""What both noise models do with their gradients."""

import numpy as np

from doabench_plugins.compiled import kernel
from doabench_plugins.estimators.mixture_sml.matrix_kernels import complex_zeros, inner, minus_product, scaled
from doabench_plugins.estimators.small_matrices import adjoint, product


@kernel
def _equivalent_variance(curvature: float, levels: np.ndarray, sensors: int) -> float:
    """The white variance s for which tr (E diag(levels) E^H + s I)^-1 = curvature."""
    variance = sensors / curvature
    for _ in range(6):
        dimensions = float(sensors)
        for level in levels:
            dimensions -= level / (level + variance)
        variance = dimensions / curvature
    return variance


@kernel
def equivalent_covariance(
    lower: np.ndarray, pull: float, snapshots: int, basis: np.ndarray, levels: np.ndarray
) -> tuple[np.ndarray, float, float]:
    """The covariance C at which the Gaussian likelihood has the gradient G of the true one: C = R + R G R.

    `lower` is the lower triangle of T G. Also returns C's noise variance, and the inverse of the noise's Fisher
    information. R G R is expanded, as rounding in the plain product would drown the noise at high SNR.
    """
    sensors, sources = basis.shape
    gradient, trace = complex_zeros(sensors, sensors), 0.0
    for n in range(sensors):
        trace += lower[n, n].real / snapshots
        for k in range(n + 1):
            gradient[n, k] = lower[n, k] * (1 / snapshots)
            gradient[k, n] = gradient[n, k].conjugate()
    variance = _equivalent_variance(pull / snapshots - trace, levels, sensors)
    signal, across = scaled(basis, levels), product(gradient, basis)
    within = inner(basis, across)
    partner = product(signal, within)
    for m in range(sources):
        trace -= within[m, m].real
        for n in range(sensors):
            partner[n, m] = (partner[n, m] + basis[n, m]) * 0.5 + variance * across[n, m]
    half, covariance = product(signal, adjoint(partner)), gradient
    for n in range(sensors):
        for k in range(sensors):
            covariance[n, k] = variance**2 * gradient[n, k] + half[n, k] + half[k, n].conjugate()
        covariance[n, n] += variance
    noise = variance + variance**2 * trace / (sensors - sources)
    return covariance, noise, _equivalent_variance(pull / snapshots, levels, sensors)


@kernel
def update_mixture(
    mixture: np.ndarray, tallies: np.ndarray, floor: float, ratio: float, boost: float, prior: float
) -> None:
    """An EM step in the weights and a scoring step in the variances, which stay apart and in order."""
    components, total, heaviest = mixture.shape[1], 0.0, 0
    for c in range(components):
        total += tallies[0, c] + prior
    summed = 0.0
    for c in range(components):
        weight = (tallies[0, c] + prior) / total
        mixture[0, c] = weight * min(max(weight / mixture[0, c], 0.5), 2.0) ** boost
        summed += mixture[0, c]
        heaviest = c if tallies[0, c] > tallies[0, heaviest] else heaviest
        step = tallies[1, c] / (tallies[2, c] + 1e-300) * tallies[0, c] / (tallies[0, c] + prior)
        mixture[1, c] = max(mixture[1, c] + step, mixture[1, c] / 10, floor * ratio**c)
    for c in range(components):
        mixture[0, c] /= summed
    for c in range(heaviest + 1, components):
        mixture[1, c] = max(mixture[1, c], mixture[1, c - 1] * ratio)
    for c in range(heaviest - 1, -1, -1):
        mixture[1, c] = min(mixture[1, c], mixture[1, c + 1] / ratio)
