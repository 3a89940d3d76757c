"""The Fisher information J of compound-Gaussian noise, v = sqrt(tau) g, where n sensors share the texture tau.

With h(q) the density of v at q = |v|^2, J = E[q (h'/h)^2] / n (Kozick and Sadler 2000 give the bound that uses it).
Let p_k be the density of u = log(tau G_k), where G_k ~ Gamma(k). Then

    J = n * integral of p_(n+1)(u)^2 / p_n(u) * exp(-u) du.

The integrand is smooth and falls off at both ends, so the trapezoid rule converges geometrically.
"""

import math
from functools import lru_cache

import numpy as np

_LOG_LARGEST_FLOAT = 700.0


@lru_cache(maxsize=256)
def mixture_information(weights: tuple[float, ...], variances: tuple[float, ...], n: int) -> float:
    """J where the texture takes finitely many values."""
    log_textures = np.log(variances)
    # Fine, because the posterior flips from one component to the next over a short stretch of u.
    step = min(0.02, _step(n))
    u = np.arange(log_textures.min() - 20, log_textures.max() + _reach(n), step)
    return float(_integrand(u, log_textures, np.array(weights), n).sum() * step)


@lru_cache(maxsize=256)
def gamma_texture_information(shape: float, n: int) -> float:
    """J where the texture is Gamma(shape) with mean 1. It is infinite for shape <= 1."""
    if shape <= 1:
        return math.inf
    spread = 10 / math.sqrt(shape)
    lowest = -min(60.0, 40 / (shape - 1) + spread)
    log_textures = np.arange(lowest - 5 * min(1.0, spread), math.log1p(spread + 40 / shape), _step(n + shape))
    weights = np.exp(shape * (log_textures - np.expm1(log_textures)))
    first = -60.0 if shape < 1.75 else lowest - 20
    u = np.arange(first, log_textures[-1] + _reach(n), _step(n) / 2)
    body = np.trapezoid(_integrand(u, log_textures, weights / weights.sum(), n), u)
    return float(body) + (_gamma_texture_tail(shape, n, first) if shape < 1.75 else 0.0)


def _gamma_texture_tail(shape: float, n: int, edge: float) -> float:
    """The integral below u = edge, which is most of J as the shape nears 1.

    There m_k(q) = E[tau^-k exp(-q / tau)], a Bessel K function, equals the two leading terms of its series.
    """
    excess = shape - 1
    y = math.exp(excess * (edge + math.log(shape)))
    scale = shape / math.gamma(shape) / excess
    if n > 1:
        return scale * y * (n - shape) * math.exp(math.lgamma(n + 1 - shape) - math.lgamma(n + 1))
    ratio = math.gamma(1 - excess) / math.gamma(1 + excess)
    return scale * excess * math.gamma(1 + excess) * (-math.log1p(-ratio * y) - ratio * y)


@lru_cache(maxsize=256)
def stable_texture_information(index: float, n: int) -> float:
    """J where E exp(-s tau) = exp(-s^index), 0 < index < 1.

    That texture has no closed density, and narrows to a spike as the index nears 1, but its moments are known:
    E tau^s = Gamma(1 - s / index) / Gamma(1 - s). So p_k is an inverse Mellin transform, taken with one FFT.
    """
    from scipy.special import digamma, loggamma

    if math.lgamma(1 + 1 / index) > _LOG_LARGEST_FLOAT:
        return math.inf
    # Transforming p_k(u) exp(-tilt u) keeps its digits where the integrand lives. A tilt of 1 is a pole for k = 1.
    tilt, half_width = 0.9, 300.0
    centre = digamma(n + 1 - tilt) - digamma(1 + tilt / index) / index + digamma(1 + tilt)
    points = 2 ** math.ceil(math.log2(4 * half_width / _step(n)))
    offsets, step = np.linspace(-half_width, half_width, points, endpoint=False, retstep=True)
    frequencies = 2 * np.pi * np.fft.rfftfreq(points, step)
    s = -tilt - 1j * frequencies
    log_moments = loggamma(n + s) - loggamma(n) + loggamma(1 - s / index) - loggamma(1 - s)
    log_scale = log_moments[0].real
    moments = np.exp(log_moments - log_scale + 1j * frequencies * (centre - half_width))
    lower, upper = (np.fft.irfft(factor * moments, points) / step for factor in (1, 1 + s / n))
    above_rounding = (lower > 1e-12 * lower.max()) & (upper > 1e-12 * upper.max())
    terms = (upper**2 * np.exp((tilt - 1) * offsets))[above_rounding] / lower[above_rounding]
    return float(n * terms.sum() * step * math.exp(log_scale + (tilt - 1) * centre))


def _integrand(u: np.ndarray, log_textures: np.ndarray, weights: np.ndarray, n: int) -> np.ndarray:
    log_gamma_variate = np.minimum(u[:, None] - log_textures, _LOG_LARGEST_FLOAT)
    gamma_variate = np.exp(log_gamma_variate)
    kernel = np.exp(n * log_gamma_variate - gamma_variate - math.lgamma(n))
    lower, upper = kernel @ weights, (kernel * gamma_variate) @ weights / n
    return n * upper * np.divide(upper, lower, out=np.zeros_like(u), where=lower > 0) * np.exp(-u)


def _step(k: float) -> float:
    """Resolves the density of log G_k, whose width is 1 / sqrt(k)."""
    return 0.6 / math.sqrt(k + 4)


def _reach(k: int) -> float:
    """log G_k stays below this."""
    return math.log(k + 10 * math.sqrt(k) + 40)
