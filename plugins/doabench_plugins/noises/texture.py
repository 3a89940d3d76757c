"""What all compound-Gaussian laws share: whether an impulse hits one sensor or the whole snapshot."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from doabench_plugins.noises.draws import Shape, complex_normal
from doabench_plugins.ranges import require_choice

Impulses = Literal["per_sensor", "per_snapshot"]

LARGEST_TEXTURE = 1e200  # The heaviest tails would otherwise overflow when samples are squared and summed.


@dataclass(frozen=True)
class CompoundGaussian(ABC):
    """v = sqrt(tau) g, with g ~ CN(0, 1). A law gives the draw of tau and its Fisher information."""

    impulses: Impulses = field(default="per_sensor", kw_only=True)

    no_bound_reason = "this noise has so much mass near zero that its Fisher information is infinite, or overflows"

    def __post_init__(self) -> None:
        require_choice("impulses", self.impulses, Impulses)
        self.check()

    def sample(self, rng: np.random.Generator, shape: Shape) -> np.ndarray:
        trials, sensors, snapshots = shape
        texture_shape = (trials, sensors if self.impulses == "per_sensor" else 1, snapshots)
        return complex_normal(rng, shape, self.textures(rng, texture_shape))

    def fisher_information(self, sensors: int) -> float | None:
        information = self.shared_information(1 if self.impulses == "per_sensor" else sensors)
        return information if math.isfinite(information) else None

    @staticmethod
    def capped(textures: np.ndarray) -> np.ndarray:
        return np.minimum(textures, LARGEST_TEXTURE, out=textures)

    @abstractmethod
    def check(self) -> None:
        """Refuses parameters outside the law's range."""

    @abstractmethod
    def textures(self, rng: np.random.Generator, shape: Shape) -> np.ndarray:
        """Independent draws of tau."""

    @abstractmethod
    def shared_information(self, sensors: int) -> float:
        """J where this many sensors share each texture."""
