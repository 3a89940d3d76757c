"""Robust sparse Bayesian learning. docs/sbl.md is its manual."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

import doabench
from doabench import UserError

LossName = Literal["student", "huber", "tyler", "gaussian"]


@dataclass(frozen=True)
class RobustSBL:
    """Sparse Bayesian learning on a grid of angles, with outlying snapshots weighted down.

    Mecklenbraeuker, Gerstoft, Ollila and Park, "Robust and sparse M-estimation of DOA", Signal Processing, 2024.

    Departures: the grid is coarse, and its peaks then move freely to where the evidence is highest, where the authors
    use steps of 0.01 degree; and the start weights the snapshots too.
    """

    loss: LossName = "student"
    degrees_of_freedom: float = 2.1
    """nu, for the Student-t loss."""
    quantile: float = 0.9
    """The share of Gaussian snapshots that keep their full weight under Huber's loss."""
    points_per_lobe: int = 32
    """Grid points in each period of the longest baseline's phase."""
    iterations: int = 1200
    """The most passes over the grid."""
    tolerance: float = 1e-3
    """It stops when the powers change by less than this share of their sum."""
    patience: int = 60
    """It also stops when the peaks have kept their places for more than this many passes."""

    def __post_init__(self) -> None:
        if self.loss not in get_args(LossName):
            raise UserError(f"loss must be one of {', '.join(get_args(LossName))}; got {self.loss!r}.")
        if not 0 < self.degrees_of_freedom < math.inf:
            raise UserError(f"degrees_of_freedom must be positive, such as 2.1; got {self.degrees_of_freedom}.")
        if not 0 < self.quantile < 1:
            raise UserError(f"quantile must lie between 0 and 1, such as 0.9; got {self.quantile}.")
        if not 0 <= self.tolerance < 1:
            raise UserError(f"tolerance must be at least 0 and below 1, such as 1e-3; got {self.tolerance}.")
        for name, least in (("points_per_lobe", 4), ("iterations", 1), ("patience", 1)):
            if not least <= getattr(self, name) <= 10**6:
                raise UserError(f"{name} must be from {least} to 1,000,000; got {getattr(self, name)}.")

    def estimate(self, snapshots: np.ndarray, problem: doabench.Problem) -> doabench.Estimate:
        from doabench_plugins.estimators.robust_sbl.fit import fit

        return fit(self, snapshots, problem)

    def spectrum(self, snapshots: np.ndarray, problem: doabench.Problem, grid_deg: np.ndarray) -> np.ndarray:
        from doabench_plugins.estimators.robust_sbl.fit import spectrum

        return spectrum(self, snapshots, problem, grid_deg)


@doabench.hookimpl
def doabench_estimators() -> dict[str, type]:
    return {"robust_sbl": RobustSBL}
