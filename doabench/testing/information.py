"""The Fisher information of a circular noise, measured from its samples alone by score matching (Hyvarinen 2005).

For v in n complex dimensions, q = |v|^2 and any smooth g, integration by parts gives

    J >= E[2 (n g(q) + q g'(q)) - q g(q)^2] / n,

with equality at the true score g = -h'/h of a spherical density h(q). Here g is a sum of smooth steps that is fitted
to one half of the samples and averaged over the other, so the result errs low, up to its standard error.
"""

from dataclasses import dataclass

import numpy as np

# Where the lowest step lies. A smooth density is measured best with no low steps, and a peaked one needs them.
_LOWEST_QUANTILES = (0.2, 0.02, 0.002)
_HIGHEST_QUANTILE = 0.998
_MOST_STEPS = 30


@dataclass(frozen=True)
class Measured:
    value: float
    standard_error: float
    is_sharp: bool
    """Whether much of J lies in a peak at zero or in a steep edge, where the steps may miss some of it."""


def measured_information(samples: np.ndarray) -> Measured:
    """From sensors x draws, as the best fit among those for independent sensors and for one spherical vector."""
    power = np.abs(samples.T) ** 2
    fits = [*_score_matching(power.ravel(), 1), *_score_matching(power.sum(axis=1), len(samples))]
    return max(fits, key=lambda fit: fit.value - 4 * fit.standard_error)


def _score_matching(q: np.ndarray, dimensions: int) -> list[Measured]:
    unit = np.median(q)
    fitted, tested = np.array_split(q / unit, 2)
    *lowest, highest = np.quantile(fitted, [*_LOWEST_QUANTILES, _HIGHEST_QUANTILE])
    count = min(int(1.5 * np.log(highest / lowest[-1])) + 4, _MOST_STEPS)
    corners = np.geomspace(lowest[-1], 2 * highest, count)

    g, divergence = _steps(fitted, corners, dimensions)
    gram, target = (g * fitted) @ g.T, divergence.sum(axis=1)
    g, divergence = _steps(tested, corners, dimensions)
    fits = []
    for used in (corners >= corner for corner in lowest):
        weights = np.zeros(count)
        weights[used] = _solve(gram[used][:, used], target[used])
        terms = (2 * weights @ divergence - tested * (weights @ g) ** 2) / (dimensions * unit)
        fits.append((float(terms.mean()), float(terms.std() / np.sqrt(len(terms)))))
    has_peak = any(value - 3 * error > 1.05 * fits[0][0] for value, error in fits)
    has_edge = dimensions == 1 and highest < 3  # times the median; it is 9 for Gaussian noise
    return [Measured(value, error, bool(has_peak or has_edge)) for value, error in fits]


def _steps(q: np.ndarray, corners: np.ndarray, dimensions: int) -> tuple[np.ndarray, np.ndarray]:
    """g = 1 / (1 + (q / corner)^2) and n g + q g', each corners x samples."""
    g = 1 / (1 + np.minimum(q / corners[:, None], 1e100) ** 2)
    return g, g * (dimensions - 2 + 2 * g)


def _solve(gram: np.ndarray, target: np.ndarray) -> np.ndarray:
    norms = np.sqrt(gram.diagonal())  # they span many decades
    return np.linalg.lstsq(gram / np.outer(norms, norms), target / norms, rcond=1e-9)[0] / norms
