import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from doabench import UserError
from doabench_plugins.noises.alpha_stable import AlphaStable
from doabench_plugins.noises.compound_gaussian import GaussianMixture, KDistribution, MiddletonA, StudentT
from doabench_plugins.noises.gaussian import Gaussian, NoNoise
from doabench_plugins.noises.generalized_gaussian import GeneralizedGaussian
from tests.plugins.noises.laws import log_density

SENSORS = 3
SHAPE = (100, SENSORS, 400)
SHARINGS = ("per_sensor", "per_snapshot")
LAWS = [
    Gaussian(2.5),
    GeneralizedGaussian(0.5, variance=3),
    GeneralizedGaussian(2.0),
    *(GaussianMixture((0.7, 0.2, 0.1), (0.5, 8, 300), impulses=impulses) for impulses in SHARINGS),
    *(StudentT(1.5, scatter=2, impulses=impulses) for impulses in SHARINGS),
    *(KDistribution(2.6, variance=0.3, impulses=impulses) for impulses in SHARINGS),
    *(MiddletonA(0.3, 0.05, variance=4, impulses=impulses) for impulses in SHARINGS),
    *(AlphaStable(1.3, dispersion=2, impulses=impulses) for impulses in SHARINGS),
]


def draw(noise, shape=SHAPE):
    return noise.sample(np.random.default_rng(1), shape)


def independent_vectors(noise):
    """Rows that the law treats as independent, each with one texture."""
    n = SENSORS if getattr(noise, "impulses", "") == "per_snapshot" else 1
    return draw(noise).transpose(0, 2, 1).reshape(-1, n), n


def assert_mean(values, expected):
    assert abs(values.mean() - expected) < 4 * values.std() / math.sqrt(values.size)


@pytest.mark.parametrize("noise", LAWS, ids=repr)
def test_the_squared_norm_follows_the_law(noise):
    vectors, n = independent_vectors(noise)
    u = np.linspace(-18, 30, 10_001)
    cdf = integrate.cumulative_trapezoid(np.exp(n * u + log_density(noise, np.exp(u), n)), u, initial=0) / math.gamma(n)
    log_norms = np.log(np.sum(np.abs(vectors) ** 2, axis=1))
    assert stats.kstest(np.interp(log_norms, u, cdf), "uniform").pvalue > 1e-3


@pytest.mark.parametrize("noise", LAWS, ids=repr)
def test_samples_are_circular_and_white(noise):
    samples = draw(noise)
    assert (samples.shape, samples.dtype) == (SHAPE, complex)
    signs = samples / np.abs(samples)
    for products in (signs, signs**2, signs**4, *(signs * np.roll(signs, 1, axis).conj() for axis in range(3))):
        assert abs(products.mean()) < 3.5 / math.sqrt(signs.size)


@pytest.mark.parametrize("noise", LAWS, ids=repr)
def test_fisher_information_is_the_variance_of_the_score(noise):
    vectors, n = independent_vectors(noise)
    shift = np.eye(n)[0] * 1e-5
    above, below = (log_density(noise, np.sum(np.abs(vectors + step) ** 2, axis=1), n) for step in (shift, -shift))
    assert_mean(((above - below) / 2e-5) ** 2 / 2, noise.fisher_information(SENSORS))


@pytest.mark.parametrize("impulses", SHARINGS)
@pytest.mark.parametrize("alpha", [0.1, 0.6, 1, 1.5, 1.999, 2])
def test_alpha_stable_has_its_characteristic_function(alpha, impulses):
    samples = draw(AlphaStable(alpha, dispersion=0.7, impulses=impulses))
    for w in ([0.3, 0], [1j, 0], [0.5 + 0.5j, -0.8]):
        exponent = np.sum(np.abs(w) ** alpha) if impulses == "per_sensor" else np.linalg.norm(w) ** alpha
        assert_mean(np.cos((np.conj(w) @ samples[:, :2]).real), math.exp(-0.7 * exponent))


def test_gaussian_parts_are_normal():
    assert stats.kstest(draw(Gaussian(8)).view(float).ravel(), stats.norm(0, 2).cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("law", "parameters", "per_sensor", "per_snapshot"),
    [
        (GaussianMixture, ((0.95, 0.05), (1, 20)), 0.914506, 0.952350),
        (GaussianMixture, ((0.9, 0.1), (1, 100)), 0.877467, 0.901000),
        (AlphaStable, (1,), 3 / 10, 13 / 30),
        (AlphaStable, (1.3,), 0.238973, 0.302874),
        (AlphaStable, (1.5,), 0.228718, 0.269349),
        (AlphaStable, (1.8,), 0.233072, 0.248775),
        (AlphaStable, (2 - 1e-7,), 0.25, 0.25),
        (AlphaStable, (2,), 0.25, 0.25),
    ],
)
def test_fisher_information_matches_reference_values(law, parameters, per_sensor, per_snapshot):
    assert law(*parameters).fisher_information(6) == pytest.approx(per_sensor, abs=6e-7)
    assert law(*parameters, impulses="per_snapshot").fisher_information(6) == pytest.approx(per_snapshot, abs=6e-7)


@pytest.mark.parametrize("sensors", [1, 2, 32, 256])
def test_cauchy_noise_has_the_information_of_student_t_with_one_degree(sensors):
    expected = StudentT(1, scatter=2, impulses="per_snapshot").fisher_information(sensors)
    assert AlphaStable(1, impulses="per_snapshot").fisher_information(sensors) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("alpha", [0.1, 0.5])
def test_small_alpha_matches_a_mixture_over_zolotarevs_density(alpha):
    a, c = alpha / 2, 2 / alpha - 1
    log_w = np.arange(-c * (math.log(c) + 3), 40, 0.4)
    nodes, weights = special.roots_legendre(200)
    x = np.pi * (nodes + 1) / 2
    log_exponential = (np.log(np.sin(a * x) / np.sin(x)) - log_w[:, None]) / c + np.log(np.sin((1 - a) * x) / np.sin(x))
    mass = np.exp(log_exponential - np.exp(log_exponential)) @ weights / 2 / c * 0.4
    q = np.exp(np.arange(log_w[0] - 15, log_w[-1], 0.2))
    m1, m2 = (np.exp(-q[:, None] / np.exp(log_w) - k * log_w) @ mass for k in (1, 2))
    assert AlphaStable(alpha).fisher_information(1) == pytest.approx(np.sum((q * m2) ** 2 / m1) * 0.2 / 4, rel=1e-6)


@pytest.mark.parametrize("n", [1, 2])
@pytest.mark.parametrize("shape", [1.1, 1.5, 1.8, 3])
def test_k_distribution_matches_its_bessel_integral(shape, n):
    noise = KDistribution(shape, impulses="per_snapshot")
    u = np.arange(-300, 8, 0.05)
    log_terms = (n + 1) * u + 2 * log_density(noise, np.exp(u), n + 1) - log_density(noise, np.exp(u), n)
    assert noise.fisher_information(n) == pytest.approx(np.exp(log_terms).sum() * 0.05 / math.factorial(n), rel=1e-6)


@pytest.mark.parametrize("noise", [KDistribution(1), KDistribution(0.5, impulses="per_snapshot"), AlphaStable(0.005)])
def test_infinite_information_is_none(noise):
    assert noise.fisher_information(6) is None


@given(st.floats(0.001, 0.999), st.floats(-6, 6), st.integers(2, 40))
def test_mixture_information_lies_between_ignoring_and_knowing_the_texture(weight, decades, sensors):
    weights, variances = np.array([weight, 1 - weight]), np.array([1, 10**decades])
    own, shared = (
        GaussianMixture(tuple(weights), tuple(variances), impulses=impulses).fisher_information(sensors)
        for impulses in SHARINGS
    )
    chain = np.array([1 / (weights @ variances), own, shared, weights @ (1 / variances)])
    assert (chain[:-1] <= chain[1:] * (1 + 1e-7)).all()


@pytest.mark.parametrize("noise", [AlphaStable(1e-4), AlphaStable(0.02), AlphaStable(2 - 1e-15), StudentT(0.001)])
def test_the_heaviest_tails_can_still_be_squared(noise):
    assert np.isfinite(np.sum(np.abs(draw(noise)) ** 2))


@pytest.mark.parametrize(
    ("noise", "reference_power", "gaussian_variance"),
    [
        (Gaussian(3), 3, 3),
        (GaussianMixture((0.1, 0.9), (50, 2)), 2, None),
        (GaussianMixture((1, 0), (2, 50)), 2, 2),
        (AlphaStable(1.9, 3), 3, None),
        (AlphaStable(2, 3), 3, 12),
        (StudentT(scatter=3), 3, None),
        (KDistribution(variance=3), 3, None),
        (MiddletonA(variance=3), 3, None),
        (GeneralizedGaussian(0.5, 3), 3, None),
        (GeneralizedGaussian(1, 3), 3, 3),
    ],
)
def test_reference_power_and_gaussian_special_cases(noise, reference_power, gaussian_variance):
    assert noise.reference_power == reference_power
    assert getattr(noise, "gaussian_variance", None) == gaussian_variance
    if gaussian_variance:
        assert noise.fisher_information(6) == pytest.approx(1 / gaussian_variance)
        assert_mean(np.abs(draw(noise)) ** 2, gaussian_variance)


def test_none_adds_nothing():
    assert np.array_equal(draw(NoNoise()), np.zeros(SHAPE))


@pytest.mark.parametrize(
    ("law", "parameters", "message"),
    [
        (Gaussian, {"variance": 0}, "variance"),
        (Gaussian, {"variance": math.nan}, "variance"),
        (GaussianMixture, {"weights": (0.9, 0.2)}, "sum to 1.1"),
        (GaussianMixture, {"weights": (1.2, -0.2)}, "weights"),
        (GaussianMixture, {"weights": (math.nan, 0.05)}, "weights"),
        (GaussianMixture, {"weights": (0.5, 0.3, 0.2)}, "3 weights for 2 variances"),
        (GaussianMixture, {"variances": (1, math.inf)}, "variances"),
        (GaussianMixture, {"impulses": "shared"}, "per_sensor, per_snapshot"),
        *((AlphaStable, {"alpha": alpha}, r"\(0, 2\]") for alpha in (0, -1, 2.01, math.nan)),
        (AlphaStable, {"alpha": 0.01, "dispersion": 1000}, "Keep dispersion at 1"),
        (StudentT, {"degrees_of_freedom": 0}, "degrees_of_freedom"),
        (KDistribution, {"shape": -1}, "shape"),
        (MiddletonA, {"gaussian_ratio": 0}, "gaussian_ratio"),
        (MiddletonA, {"impulsive_index": 0}, "impulsive_index"),
        (GeneralizedGaussian, {"shape": 0}, "shape"),
    ],
)
def test_bad_parameters_are_refused(law, parameters, message):
    with pytest.raises(UserError, match=message):
        law(**parameters)
