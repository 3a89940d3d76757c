"""MUSIC on moments of order p < 2, which stay finite in alpha-stable noise."""

from dataclasses import dataclass

import numpy as np

import doabench
from doabench_plugins.estimators.subspace import Eigenspace, RobustMusic
from doabench_plugins.estimators.subspace.scatter import inverse_power
from doabench_plugins.ranges import require_between


@dataclass(frozen=True, kw_only=True)
class FlomMusic(RobustMusic):
    """FLOM-MUSIC: MUSIC on fractional lower-order moments.

    Liu and Mendel (2001): C[i, k] is the mean of y_i conj(y_k) |y_k|^(p - 2). The theory needs 1 < p < alpha. The
    factor y_i is not compressed, so one huge impulse can still dominate. Unlike the paper, we root on a uniform line.
    """

    p: float = 1.1

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between("p", self.p, 1, 2)

    def scatter(self, snapshots: np.ndarray) -> np.ndarray:
        compressed = snapshots.conj()
        compressed *= inverse_power(snapshots.real**2 + snapshots.imag**2, 1 - self.p / 2)
        return snapshots @ compressed.mT / snapshots.shape[-1]

    def decompose(self, scatter: np.ndarray, problem: doabench.Problem) -> Eigenspace:
        """C is not Hermitian, and only its left singular vectors span the steering vectors."""
        matrix = self.prepared(scatter, problem)
        usable = np.isfinite(matrix).all(axis=(1, 2))
        left, values, _ = np.linalg.svd(np.where(usable[:, None, None], matrix, 0))
        largest = np.where(values[:, :1] > 0, values[:, :1], np.nan)
        return Eigenspace(values / largest, left.mT[:, : problem.sources])


@dataclass(frozen=True, kw_only=True)
class RocMusic(FlomMusic):
    """ROC-MUSIC: MUSIC on covariation coefficients.

    Tsakalides and Nikias (1996): column k of FLOM-MUSIC's matrix, over the mean of |y_k|^p. The theory needs
    1 <= p < alpha, and signals that are alpha-stable as well. Unlike the paper, we root on a uniform line.
    """

    def scatter(self, snapshots: np.ndarray) -> np.ndarray:
        moments = super().scatter(snapshots)
        return moments * inverse_power(moments.diagonal(axis1=1, axis2=2).real, 1)[:, None, :]


@doabench.hookimpl
def doabench_estimators() -> dict[str, type]:
    return {"flom_music": FlomMusic, "roc_music": RocMusic}
