"""The Fisher information of a circular noise, measured from its samples alone by score matching (Hyvarinen 2005).

For v in n complex dimensions, q = |v|^2 and any smooth g, integration by parts gives

    J >= E[2 (n g(q) + q g'(q)) - q g(q)^2] / n,

with equality at the true score g = -h'/h of a spherical density h(q). Here g is a spline in log q that is fitted to
one half of the samples and averaged over the other, so the result errs low, up to its standard error.
"""

from typing import NamedTuple

import numpy as np

_KNOT_QUANTILES = (0.001, 0.01, 0.05, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.98, 0.995)
_DEGREE = 2


class Measured(NamedTuple):
    value: float
    standard_error: float


def measured_information(samples: np.ndarray, lowest_quantile: float = 0.0) -> Measured:
    """From sensors x draws, as the better of two fits: independent sensors, and one spherical vector.

    The score is held constant below `lowest_quantile` of the modulus, which shows how much of J lies near zero.
    """
    power = np.abs(samples.T) ** 2
    quantiles = [quantile for quantile in _KNOT_QUANTILES if quantile >= lowest_quantile]
    return max(_score_matching(power.ravel(), 1, quantiles), _score_matching(power.sum(1), len(samples), quantiles))


def _score_matching(q: np.ndarray, dimensions: int, quantiles: list[float]) -> Measured:
    from scipy.interpolate import BSpline

    unit = np.median(q)
    fitted, tested = np.array_split(np.maximum(q / unit, 1e-300), 2)
    knots = np.unique(np.quantile(np.log(fitted), quantiles))
    splines = BSpline(np.pad(knots, _DEGREE, mode="edge"), np.eye(len(knots) + _DEGREE - 1), _DEGREE)

    def basis(q: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """g and n g + q g' for each spline. Outside the knots g is constant below, and falls as 1 / q above."""
        log_q = np.log(q)
        inside = np.clip(log_q, knots[0], knots[-1])
        decay = np.exp(np.minimum(knots[-1] - log_q, 0))
        g = splines(inside) * decay[:, None]
        slope = splines(inside, nu=1) * (inside == log_q)[:, None] - g * (log_q > knots[-1])[:, None]
        return g, dimensions * g + slope

    g, divergence = basis(fitted)
    weights = np.linalg.lstsq(g.T @ (fitted[:, None] * g), divergence.sum(axis=0))[0]
    g, divergence = basis(tested)
    terms = (2 * divergence @ weights - tested * (g @ weights) ** 2) / (dimensions * unit)
    return Measured(float(terms.mean()), float(terms.std() / np.sqrt(len(terms))))
