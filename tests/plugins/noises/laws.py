"""Each law's density by a route that the plugins do not take: closed forms, Bessel functions, Hankel transforms."""

import numpy as np
from scipy import special, stats
from scipy.interpolate import CubicSpline

from doabench_plugins.noises.alpha_stable import AlphaStable
from doabench_plugins.noises.compound_gaussian import GaussianMixture, KDistribution, MiddletonA, StudentT
from doabench_plugins.noises.gaussian import Gaussian
from doabench_plugins.noises.generalized_gaussian import GeneralizedGaussian


def log_density(noise, q, n):
    """log h(q) + n log(pi), for the vector of n sensors that share a texture, at squared norm q."""
    match noise:
        case Gaussian():
            return _mixture([1], [noise.variance], q, n)
        case GaussianMixture():
            return _mixture(noise.weights, noise.variances, q, n)
        case MiddletonA(impulsive_index=index, gaussian_ratio=ratio):
            counts = np.arange(20)
            variances = noise.variance * (counts / index + ratio) / (1 + ratio)
            return _mixture(stats.poisson.pmf(counts, index), variances, q, n)
        case StudentT(degrees_of_freedom=nu):
            scale = nu * noise.scatter / 2
            return np.log(special.poch(nu / 2, n)) - n * np.log(scale) - (n + nu / 2) * np.log1p(q / scale)
        case KDistribution(shape=nu):
            rate = nu / noise.variance
            x = 2 * np.sqrt(rate * q)
            bessel = np.log(2 * special.kve(nu - n, x)) - x
            return n * np.log(rate) - special.gammaln(nu) + (nu - n) * np.log(x / 2) + bessel
        case GeneralizedGaussian(shape=beta):
            scale = noise.variance / stats.gengamma(1 / beta, beta).mean()
            return stats.gengamma.logpdf(q, 1 / beta, beta, scale=scale)
        case AlphaStable():
            power = noise.dispersion ** (2 / noise.alpha)
            return _stable(noise.alpha, q / power, n) - n * np.log(power)


def _mixture(weights, variances, q, n):
    variances = np.array(variances, dtype=float)
    return special.logsumexp(-np.asarray(q)[..., None] / variances - n * np.log(variances), b=weights, axis=-1)


def _stable(alpha, q, n):
    """The Hankel transform of exp(-k^alpha) up to r = 15, and its asymptotic series beyond; for alpha >= 1."""
    nodes, weights = special.roots_legendre(600)
    k, weights = (nodes + 1) / 2 * 70 ** (1 / alpha), weights / 2 * 70 ** (1 / alpha)
    near, far = np.geomspace(1e-4, 15, 120)[:, None], np.geomspace(16, 1e9, 80)[:, None]
    inner = (special.jv(n - 1, k * near) * k**n * np.exp(-(k**alpha)) / near ** (n - 1)) @ weights / 2**n
    half = np.arange(1, 9) * alpha / 2
    signs = (-1) ** np.arange(8) * np.sin(np.pi * half) / special.factorial(np.arange(1, 9))
    outer = (4**half * special.gamma(1 + half) * special.gamma(n + half) * far ** (-2 * (half + n))) @ signs / np.pi
    return CubicSpline(2 * np.log(np.vstack([near, far])[:, 0]), np.log(np.hstack([inner, outer])))(np.log(q))
