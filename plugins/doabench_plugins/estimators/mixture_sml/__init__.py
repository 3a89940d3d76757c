"""Stochastic maximum likelihood in Gaussian-mixture noise that is learned from the data. See docs/mixture-sml.md."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

import doabench
from doabench import Estimate, Problem
from doabench_plugins.ranges import require_choice, require_count

Impulses = Literal["auto", "per_sensor", "per_snapshot"]
SourceStructure = Literal["auto", "correlated"]


@dataclass(frozen=True)
class MixtureSML:
    """Blind stochastic maximum likelihood, with the noise learned as a Gaussian mixture."""

    impulses: Impulses = "auto"
    """Whether an impulse hits one sensor or all at once. `auto` fits both and keeps the likelier."""
    source_structure: SourceStructure = "auto"
    """`auto` treats the sources as uncorrelated, or as coherent, unless the data reject that."""
    steering_errors: bool = True
    """Allow for an imperfectly calibrated array, where the data show one."""
    iterations: int = 30
    """The most for each start."""

    def __post_init__(self) -> None:
        require_choice("impulses", self.impulses, Impulses)
        require_choice("source_structure", self.source_structure, SourceStructure)
        require_count("iterations", self.iterations, 1)

    def estimate(self, snapshots: np.ndarray, problem: Problem) -> Estimate:
        from doabench_plugins.estimators.mixture_sml.answer import Settings, answer

        impulses = ("per_sensor", "per_snapshot") if self.impulses == "auto" else (self.impulses,)
        settings = Settings(impulses, self.source_structure == "auto", self.steering_errors, self.iterations)
        return answer(snapshots, problem, settings)


@doabench.hookimpl
def doabench_estimators() -> dict[str, type]:
    return {"mixture_sml": MixtureSML}
