from dataclasses import dataclass

import numpy as np
import pytest
import soundfile

from doabench.registry import Registry
from doabench.testing import ContractWarning, check_noise
from doabench.testing.information import measured_information
from tests.draws import complex_normal

pytestmark = pytest.mark.filterwarnings("error::doabench.testing.ContractWarning")
REGISTRY = Registry.load()


@dataclass(frozen=True)
class Gaussian:
    reference_power = 1.0

    def sample(self, rng, shape):
        return complex_normal(rng, *shape)

    def fisher_information(self, sensors):
        return 1.0


def variant(**members):
    return type("Variant", (Gaussian,), members)


def drawing(function):
    return variant(sample=lambda self, rng, shape: function(rng, shape))


def claiming(name, information, **parameters):
    noise = REGISTRY.get("noise", name).build(parameters)
    return variant(sample=staticmethod(noise.sample), fisher_information=lambda self, sensors: information)


@pytest.mark.parametrize("name", sorted(set(REGISTRY.names("noise")) - {"recorded"}))
def test_every_built_in_passes(name):
    check_noise(name)


def test_recorded_noise_passes(tmp_path):
    soundfile.write(tmp_path / "noise.wav", np.random.default_rng(0).normal(scale=0.1, size=200_000), 48_000)
    check_noise("recorded", path=tmp_path / "noise.wav")


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("gaussian", {"variance": 1e-9}),
        ("gaussian_mixture", {"weights": [0.5, 0.5], "variances": [1, 1e4]}),
        ("alpha_stable", {"alpha": 0.5}),
        ("alpha_stable", {"alpha": 1, "impulses": "per_snapshot"}),
    ],
)
def test_extreme_but_honest_laws_pass(name, parameters):
    check_noise(name, **parameters)


@pytest.mark.parametrize(("rows", "closed_form"), [(6, 5 / 7), (1, 15 / 17)])
def test_the_measured_information_is_that_of_students_t(rows, closed_form):
    """J = (2 n + nu) / (2 n + nu + 2), with n = 1 for a texture per sensor and n = 6 for a shared one."""
    rng = np.random.default_rng(0)
    measured = measured_information(complex_normal(rng, 6, 50_000) * np.sqrt(3 / rng.chisquare(3, (rows, 50_000))))
    assert measured.value == pytest.approx(closed_form, abs=4 * measured.standard_error)
    assert measured.standard_error < 0.01


UNSEEDED = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("noise", "words"),
    [
        (drawing(lambda rng, shape: complex_normal(rng, *shape[1:])), "returned shape (6, 40)"),
        (drawing(lambda rng, shape: rng.normal(size=shape)), "are real"),
        (drawing(lambda rng, shape: complex_normal(rng, *shape) * np.nan), "NaN"),
        (variant(reference_power=lambda self: 1.0), "got a method"),
        (variant(reference_power=0.0), "positive number"),
        (drawing(lambda rng, shape: complex_normal(UNSEEDED, *shape)), "One seed gave two results"),
        (drawing(lambda rng, shape: complex_normal(np.random.default_rng(1), *shape)), "the same noise"),
        (drawing(lambda rng, shape: complex_normal(rng, *shape) * (rng.random(shape) < 0.5)), "exactly zero"),
        (drawing(lambda rng, shape: rng.standard_cauchy(shape) + 1j * rng.standard_cauchy(shape)), "not uniform"),
        (drawing(lambda rng, shape: complex_normal(rng, *shape).cumsum(axis=1)), "sensors are correlated"),
        (drawing(lambda rng, shape: complex_normal(rng, *shape).cumsum(axis=2)), "snapshots are correlated"),
        (
            drawing(lambda rng, shape: complex_normal(rng, *shape) * np.arange(1, shape[1] + 1)[:, None]),
            "differ in power",
        ),
        (variant(density=lambda self, modulus: 2 * modulus * np.exp(-(modulus**2))), "density in the complex plane"),
        (variant(density=lambda self, modulus: np.exp(-(modulus**2) / 2) / (2 * np.pi)), "below their median"),
        (variant(gaussian_variance=0.5), "both parts together"),
        (variant(fisher_information=lambda self, sensors: -1.0), "positive number"),
        (variant(fisher_information=lambda self, sensors: 2.0), "off by about +3.0 dB"),
        (variant(fisher_information=lambda self, sensors: 0.95), "off by about -0.2 dB"),
        (claiming("gaussian_mixture", 1 / 1.95), "claims J = 0.5128"),  # one over the variance
        (claiming("gaussian_mixture", 1.0), "claims J = 1 "),  # the background's alone
        (claiming("alpha_stable", 0.302874, alpha=1.3), "claims J = 0.3029"),  # that of shared impulses
        (claiming("alpha_stable", 0.238973, alpha=1.3, impulses="per_snapshot"), "claims J = 0.239"),
    ],
)
def test_each_breach_is_named_once(noise, words):
    with pytest.raises(AssertionError) as caught:
        check_noise(noise)
    (fault,) = str(caught.value).splitlines()[1:]
    assert words in fault


def test_a_noise_that_claims_no_bound_need_not_be_circular():
    lopsided = drawing(lambda rng, shape: rng.normal(size=shape) + 0j)
    lopsided.fisher_information = lambda self, sensors: None
    check_noise(lopsided)


def test_information_that_samples_cannot_confirm_is_a_warning():
    with pytest.warns(ContractWarning, match="so sharp a density"):
        check_noise("generalized_gaussian", shape=30)
