"""White Gaussian noise, the control, and no noise at all."""

from dataclasses import dataclass

import numpy as np

import doabench
from doabench_plugins.noises.draws import Shape, complex_normal
from doabench_plugins.ranges import require_power


@dataclass(frozen=True)
class Gaussian:
    """White circular Gaussian noise. The reference power is its variance."""

    variance: float = 1.0

    def __post_init__(self) -> None:
        require_power("variance", self.variance)

    @property
    def reference_power(self) -> float:
        return self.variance

    @property
    def gaussian_variance(self) -> float:
        return self.variance

    def sample(self, rng: np.random.Generator, shape: Shape) -> np.ndarray:
        return complex_normal(rng, shape, self.variance)

    def fisher_information(self, sensors: int) -> float:
        return 1 / self.variance


@dataclass(frozen=True)
class NoNoise:
    """Adds nothing, as for a recording that has its own noise. There is no bound."""

    reference_power = 1.0
    no_bound_reason = "no noise of a known law is added"

    def sample(self, rng: np.random.Generator, shape: Shape) -> np.ndarray:
        return np.zeros(shape, dtype=complex)


@doabench.hookimpl
def doabench_noises() -> dict[str, type]:
    return {"gaussian": Gaussian, "none": NoNoise}
