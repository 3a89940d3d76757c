"""ESPRIT, from the shift between two overlapping subarrays."""

from dataclasses import dataclass

import numpy as np

import doabench
from doabench_plugins.estimators.subspace import Eigenspace, UniformLineMethod, eigenspace
from doabench_plugins.estimators.subspace.uniform_line import sector_arc

_SINGULAR = 1e-100


@dataclass(frozen=True, kw_only=True)
class Esprit(UniformLineMethod):
    """Total least-squares ESPRIT: the rotation between two shifted subarrays.

    Roy and Kailath (1989), with subarrays that overlap in all but one sensor. Unlike in that paper, the rows of the
    shift equation are weighted, a refinement found in Van Trees (2002): without weights, the estimate for one
    source leans on the two end sensors alone.
    """

    weighted: bool = True
    """Weigh the squared error of row i of N - 1 by i (N - i), the best choice for one source."""

    def angles_deg(self, space: Eigenspace, problem: doabench.Problem) -> np.ndarray:
        sources, sensors = space.vectors.shape[1:]
        rows = np.arange(1, sensors)
        pair = np.concatenate([space.vectors[..., :-1], space.vectors[..., 1:]], axis=1)  # [U1 U2], transposed
        weighted = pair * (rows * (sensors - rows)) if self.weighted else pair
        null = eigenspace(pair.conj() @ weighted.mT, 2 * sources).vectors[:, sources:]  # [V12; V22], transposed
        arc = sector_arc(problem.array, problem.sector_deg)
        return arc.angles_deg(arc.offsets(_rotations(null[..., :sources], null[..., sources:])))

    def no_angles_reason(self, problem: doabench.Problem) -> str:
        return "No rotation takes one subarray's signal subspace to the other's."


def _rotations(upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """The eigenvalues of -lower^-1 upper, or NaN where there is no inverse."""
    regular = np.abs(np.linalg.det(lower)) > _SINGULAR
    rotations = np.full(upper.shape[:2], np.nan, dtype=complex)
    rotations[regular] = np.linalg.eigvals(-np.linalg.solve(lower[regular], upper[regular]))
    return rotations


@doabench.hookimpl
def doabench_estimators() -> dict[str, type]:
    return {"esprit": Esprit}
