"""Circular generalised Gaussian noise, with density proportional to exp(-(|v|^2 / s)^shape)."""

import math
from dataclasses import dataclass

import numpy as np

import doabench
from doabench_plugins.noises.draws import Shape, with_uniform_phase
from doabench_plugins.ranges import require_between, require_power


@dataclass(frozen=True)
class GeneralizedGaussian:
    """Generalised Gaussian noise: shape 1 is Gaussian, 0.5 Laplace-like. The reference power is the variance."""

    shape: float = 0.5
    variance: float = 1.0

    def __post_init__(self) -> None:
        require_between("shape", self.shape, 0.02, 50)
        require_power("variance", self.variance)

    @property
    def reference_power(self) -> float:
        return self.variance

    @property
    def gaussian_variance(self) -> float | None:
        return self.variance if self.shape == 1 else None

    def sample(self, rng: np.random.Generator, shape: Shape) -> np.ndarray:
        modulus = math.sqrt(self._scale) * rng.standard_gamma(1 / self.shape, shape) ** (0.5 / self.shape)
        return with_uniform_phase(rng, modulus)

    def fisher_information(self, sensors: int) -> float:
        return self.shape**2 / (self._scale * math.gamma(1 / self.shape))

    @property
    def _scale(self) -> float:
        """The s that gives the variance."""
        return self.variance * math.gamma(1 / self.shape) / math.gamma(2 / self.shape)


@doabench.hookimpl
def doabench_noises() -> dict[str, type]:
    return {"generalized_gaussian": GeneralizedGaussian}
