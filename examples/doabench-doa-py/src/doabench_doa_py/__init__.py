"""doa-py's root-MUSIC and ESPRIT as doabench estimators."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

import doabench


class _DoaPyMethod:
    function: ClassVar[str]
    """Its name in doa_py.algorithm."""

    def unsupported(self, problem: doabench.Problem) -> str | None:
        if problem.array.spacing is None:
            return "it needs a uniform line along x"
        if not 0 <= problem.sector_deg[0] < 180:
            return "it needs a sector within 0 to 180 degrees"
        return None

    def estimate(self, snapshots: np.ndarray, problem: doabench.Problem) -> np.ndarray:
        # Imported late, as doa-py takes over a second to load and `doabench list` imports this module.
        from doa_py import algorithm, arrays

        line = arrays.UniformLinearArray(problem.array.sensors, problem.array.spacing)
        frequency = arrays.C  # a wavelength of one metre, so that its metres are our wavelengths
        with np.errstate(invalid="ignore"):
            from_broadside_deg = getattr(algorithm, self.function)(snapshots, problem.sources, line, frequency)
        if np.isfinite(from_broadside_deg).sum() < problem.sources:
            raise doabench.EstimationError("too few roots point in a real direction")
        return np.clip(90 - from_broadside_deg, *problem.sector_deg)


@dataclass(frozen=True)
class RootMusic(_DoaPyMethod):
    """Root-MUSIC, as doa-py computes it."""

    function = "root_music"


@dataclass(frozen=True)
class Esprit(_DoaPyMethod):
    """TLS-ESPRIT, as doa-py computes it."""

    function = "esprit"


@doabench.hookimpl
def doabench_estimators() -> dict[str, type]:
    return {"doa_py_root_music": RootMusic, "doa_py_esprit": Esprit}
