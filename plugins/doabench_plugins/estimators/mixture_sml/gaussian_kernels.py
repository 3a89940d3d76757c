"""Stochastic maximum likelihood in white Gaussian noise of unit variance (Stoica and Nehorai 1990).

The data are a covariance C, and the model is R = A P A^H + I = E diag(levels) E^H + I. `gain` is the log-likelihood of
one snapshot over that of noise alone. `unknowns` holds the M bearings, then the M powers where P is diagonal; otherwise
P is concentrated out.
"""

import numpy as np

from doabench_plugins.compiled import kernel
from doabench_plugins.estimators.kernel_math import log
from doabench_plugins.estimators.manifold_kernels import form_of, on_grid, steering
from doabench_plugins.estimators.mixture_sml.matrix_kernels import (
    complex_zeros,
    eigenpairs,
    inner,
    minus_product,
    orthonormalised,
    power,
    scaled,
    solved,
)
from doabench_plugins.estimators.small_matrices import adjoint, product

UNCORRELATED, COHERENT, CORRELATED = 0, 1, 2  # P is diagonal, of rank one, or free
_PARALLEL = 1e-13  # a steering vector this near the others' span (squared distance) adds only rounding error
_TAKEN = 1e-11  # the same for the grid, whose sums are less exact
_LEAST_POWER = 1e-6


@kernel
def _slopes(positions: np.ndarray, planar: bool, bearings: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """D, the derivative of each steering vector by its bearing."""
    slopes = complex_zeros(vectors.shape[0], vectors.shape[1])
    for m in range(vectors.shape[1]):
        x, y = (-np.sin(bearings[m]), np.cos(bearings[m])) if planar else (1.0, 0.0)
        for n in range(len(vectors)):
            slopes[n, m] = complex(0.0, 2 * np.pi * (positions[0, n] * x + positions[1, n] * y)) * vectors[n, m]
    return slopes


@kernel
def source_count(unknowns: np.ndarray, structure: int) -> int:
    return len(unknowns) // 2 if structure == UNCORRELATED else len(unknowns)


@kernel
def signal_space(
    covariance: np.ndarray, vectors: np.ndarray, unknowns: np.ndarray, structure: int
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """The gain, E, the levels and the mixing X for which E = A X."""
    sources = vectors.shape[1]
    span, mixing, distance = orthonormalised(vectors)
    seen = inner(span, product(covariance, span))
    if structure == UNCORRELATED:
        loadings = inner(vectors, span)
        levels, rotation = eigenpairs(product(scaled(inner(span, vectors), unknowns[sources:]), loadings))
    else:
        levels, rotation = eigenpairs(seen.copy())
    seen = inner(rotation, product(seen, rotation))
    gain, strongest = 0.0, 0
    for m in range(sources):
        strongest = m if levels[m] > levels[strongest] else strongest
    for m in range(sources):
        levels[m] = max(levels[m] if structure == UNCORRELATED else levels[m] - 1, 0.0)
        if structure == COHERENT and m != strongest:
            levels[m] = 0.0
        gain += seen[m, m].real * levels[m] / (1 + levels[m]) - np.log1p(levels[m])
    return gain if distance > _PARALLEL else -np.inf, product(span, rotation), levels, product(mixing, rotation)


@kernel
def _signal_shares(levels: np.ndarray) -> np.ndarray:
    """f, for which R^-1 = I - E diag(f) E^H."""
    shares = np.zeros(len(levels))
    for m in range(len(levels)):
        shares[m] = levels[m] / (1 + levels[m])
    return shares


@kernel
def _concentrated_score(
    covariance: np.ndarray, slopes: np.ndarray, basis: np.ndarray, levels: np.ndarray, mixing: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The gradient 2 Re diag(P A^H R^-1 C D') and the information 2 Re(D'^H D' .* (P A^H R^-1 A P)^T).

    D' is the part of the derivative D outside the span of A.
    """
    sources = len(levels)
    outside = minus_product(slopes, basis, inner(basis, slopes))
    filters = scaled(mixing, _signal_shares(levels))
    pull = product(filters, inner(basis, product(covariance, outside)))
    curvature = inner(outside, outside)
    gradient, information = np.zeros(sources), np.zeros((sources, sources))
    for m in range(sources):
        gradient[m] = 2 * pull[m, m].real
        for k in range(sources):
            for i in range(sources):
                information[m, k] += 2 * levels[i] * (curvature[m, k] * filters[k, i] * mixing[m, i].conjugate()).real
    return gradient, information


@kernel
def _uncorrelated_score(
    covariance: np.ndarray,
    vectors: np.ndarray,
    slopes: np.ndarray,
    basis: np.ndarray,
    levels: np.ndarray,
    powers: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The gradient tr(R^-1 dR R^-1 (C - R)) and the information tr(R^-1 dR R^-1 dR), in bearings and powers."""
    sources = len(levels)
    shrunk = scaled(basis, _signal_shares(levels))
    white_vectors = minus_product(vectors, shrunk, inner(basis, vectors))
    white_slopes = minus_product(slopes, shrunk, inner(basis, slopes))
    aa, ad, dd = inner(vectors, white_vectors), inner(white_vectors, slopes), inner(slopes, white_slopes)
    response = product(covariance, white_vectors)
    seen_aa, seen_ad = inner(response, white_vectors), inner(response, white_slopes)
    gradient, information = np.zeros(2 * sources), np.zeros((2 * sources, 2 * sources))
    for m in range(sources):
        gradient[m] = 2 * powers[m] * (seen_ad[m, m] - ad[m, m]).real
        gradient[sources + m] = (seen_aa[m, m] - aa[m, m]).real
        for k in range(sources):
            information[m, k] = 2 * powers[m] * powers[k] * (ad[m, k] * ad[k, m] + aa[m, k] * dd[k, m]).real
            information[sources + m, k] = information[k, sources + m] = 2 * powers[k] * (ad[m, k] * aa[k, m]).real
            information[sources + m, sources + k] = power(aa[m, k])
    return gradient, information


@kernel
def _scoring_step(
    gradient: np.ndarray, information: np.ndarray, unknowns: np.ndarray, sources: int, limits: np.ndarray
) -> np.ndarray:
    """Fisher scoring with a ridge that holds each unknown back from the end of the room that it has."""
    low, high, reach = limits[0], limits[1], limits[2]
    ridge = np.zeros(len(unknowns))
    for i in range(len(unknowns)):
        room = np.inf if gradient[i] > 0 else unknowns[i]
        if i < sources:
            blocked = unknowns[i] >= high if gradient[i] > 0 else unknowns[i] <= low
            room = 1e-12 if blocked else reach
        ridge[i] = abs(gradient[i]) / room + 1e-10 * information[i, i] + 1e-100
    return solved(information, gradient, ridge)


@kernel
def _moved(unknowns: np.ndarray, step: np.ndarray, length: float, sources: int, limits: np.ndarray) -> np.ndarray:
    result = np.zeros(len(unknowns))
    for i in range(len(unknowns)):
        value = unknowns[i] + length * step[i]
        result[i] = min(max(value, limits[0]), limits[1]) if i < sources else max(value, unknowns[i] / 10, _LEAST_POWER)
    return result


@kernel
def climb(
    covariance: np.ndarray,
    positions: np.ndarray,
    planar: bool,
    limits: np.ndarray,
    unknowns: np.ndarray,
    structure: int,
    steps: int,
    tolerance: float,
) -> tuple[np.ndarray, float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Go uphill until a step promises less than `tolerance`: the unknowns, gain, E, levels, X and information.

    `limits` holds the lowest bearing, the highest, and the longest step.
    """
    sources = source_count(unknowns, structure)
    vectors = steering(positions, planar, unknowns[:sources])
    gain, basis, levels, mixing = signal_space(covariance, vectors, unknowns, structure)
    length = 1.0
    while True:
        slopes = _slopes(positions, planar, unknowns, vectors)
        if structure == UNCORRELATED:
            gradient, information = _uncorrelated_score(covariance, vectors, slopes, basis, levels, unknowns[sources:])
        else:
            gradient, information = _concentrated_score(covariance, slopes, basis, levels, mixing)
        step = _scoring_step(gradient, information, unknowns, sources, limits)
        promise = 0.0
        for i in range(len(step)):
            promise += gradient[i] * step[i] / 2
        improved = False
        while steps > 0 and length * promise > tolerance and not improved:
            steps -= 1
            trial = _moved(unknowns, step, length, sources, limits)
            vectors = steering(positions, planar, trial[:sources])
            space = signal_space(covariance, vectors, trial, structure)
            improved = space[0] > gain
            length = min(2 * length, 1.0) if space[0] > gain + length * promise / 2 else length / 2.5
            if improved:
                unknowns = trial
                gain, basis, levels, mixing = space
        if not improved:
            return unknowns, gain, basis, levels, mixing, information


@kernel
def scan(
    covariance: np.ndarray,
    positions: np.ndarray,
    planar: bool,
    baseline_index: np.ndarray,
    waves: np.ndarray,
    unknowns: np.ndarray,
    structure: int,
) -> tuple[float, np.ndarray, np.ndarray]:
    """The present gain, then what one more source would add to it at each grid point, and its power there.

    With W = R^-1, an uncorrelated source adds x - 1 - log x, for x = a^H W C W a / a^H W a. For a correlated one W
    projects the others away, and what their waveforms predict of x is gained in full.
    """
    vectors = steering(positions, planar, unknowns[: source_count(unknowns, structure)])
    gain, basis, levels, _ = signal_space(covariance, vectors, unknowns, structure)
    shrunk = scaled(basis, _signal_shares(levels)) if structure == UNCORRELATED else basis
    half_white = minus_product(covariance, shrunk, inner(basis, covariance))
    cross = product(half_white, basis)
    precisions = np.zeros(len(levels))
    for m in range(len(levels)):
        precisions[m] = 0.0 if structure == UNCORRELATED else 1 / (1 + levels[m])
    predictor = scaled(cross, precisions)
    expected = on_grid(form_of(product(shrunk, adjoint(basis)), baseline_index, waves.shape[1]), waves)
    seen = minus_product(half_white, product(half_white, shrunk), adjoint(basis))
    gains = on_grid(form_of(product(predictor, adjoint(cross)), baseline_index, waves.shape[1]), waves)
    powers = on_grid(form_of(seen, baseline_index, waves.shape[1]), waves)
    for g in range(len(gains)):
        room = len(covariance) - expected[g]
        excess = max((powers[g] - gains[g]) / room - 1, 0.0)
        # The small constant makes a peak of some free place even where nothing is to be gained.
        gains[g] = max(gains[g] / room + excess - log(1 + excess), 0.0) + 1e-9 * room if room > _TAKEN else 0.0
        powers[g] = max(excess / room, _LEAST_POWER)
    return gain, gains, powers
