"""The mixture's share of SAGE and AECM. Equation numbers are those of Gong and Lyu.

Posteriors are taken as odds against the widest component. Their logarithms are bounded above, so no impulse can
cause an overflow or 0/0.
"""

import numpy as np

from doabench_plugins.compiled import kernel
from doabench_plugins.estimators.kernel_math import exp, log

LEAST_WEIGHT = 1e-12


@kernel
def _widest(variances: np.ndarray) -> int:
    widest = 0
    for component in range(len(variances)):
        if variances[component] > variances[widest]:
            widest = component
    return widest


@kernel
def expectation(
    residual: np.ndarray, weights: np.ndarray, variances: np.ndarray, odds: np.ndarray, precision: np.ndarray
) -> None:
    """The E-step, (13), (20), (25) and (35).

    The residual is 2 x samples. This fills `odds` (components x samples), whose widest row holds that component's
    posterior instead of 1, and `precision`: the posterior mean of 1 / variance, the diagonal of H(t), D(t) or G(t).
    The narrower components join the mixture one at a time.
    """
    wide = _widest(variances)
    least = 1 / variances[wide]
    alone = True
    for component in range(len(weights)):
        if component == wide:
            continue
        own = 1 / variances[component]
        prior = log(weights[component] * own / (weights[wide] * least))
        for i in range(len(precision)):
            power = residual[0, i] ** 2 + residual[1, i] ** 2
            odds[component, i] = exp(prior - power * (own - least))
        for i in range(len(precision)):
            posterior, mean = (1.0, least) if alone else (odds[wide, i], precision[i])
            joining = odds[component, i] * posterior
            shrink = 1 / (1 + joining)
            odds[wide, i], precision[i] = posterior * shrink, (mean + joining * own) * shrink
        alone = False
    if alone:
        for i in range(len(precision)):
            odds[wide, i], precision[i] = 1.0, least


@kernel
def log_likelihood(residual: np.ndarray, weights: np.ndarray, variances: np.ndarray, odds: np.ndarray) -> float:
    """Equation (6), from the odds that `expectation` left."""
    wide = _widest(variances)
    least = 1 / variances[wide]
    samples = odds.shape[1]
    quarter = samples // 4
    total = samples * log(weights[wide] * least / np.pi)
    for i in range(samples):
        total -= (residual[0, i] ** 2 + residual[1, i] ** 2) * least
    first, second, third, rest = odds[wide], odds[wide, quarter:], odds[wide, 2 * quarter :], odds[wide, 3 * quarter :]
    for i in range(quarter):  # one logarithm for four posteriors
        total -= log(first[i] * second[i] * third[i] * rest[i])
    for i in range(quarter, len(rest)):
        total -= log(rest[i])
    return total


@kernel
def update_noise(
    residual: np.ndarray, weights: np.ndarray, variances: np.ndarray, odds: np.ndarray, least_variance: float
) -> None:
    """Equations (28) and (30), with floors: the likelihood grows without bound as a variance runs to zero."""
    wide = _widest(variances)
    samples = odds.shape[1]
    for component in range(len(weights)):
        count = energy = 0.0
        for i in range(samples):
            posterior = (1.0 if component == wide else odds[component, i]) * odds[wide, i]
            count += posterior
            energy += posterior * (residual[0, i] ** 2 + residual[1, i] ** 2)
        weights[component] = max(count / samples, LEAST_WEIGHT)
        variances[component] = max(energy / count, least_variance)
