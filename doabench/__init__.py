"""A fair, fast, reproducible benchmark for direction finding in impulsive noise.

The names here and in `doabench.testing` are the public API. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from doabench.contract import Estimate, Problem, Scene, Trace
    from doabench.counting import count_sources
    from doabench.dataset import load
    from doabench.direct import estimate
    from doabench.errors import DataWarning, EstimationError, UserError
    from doabench.geometry import ULA, Array
    from doabench.hooks import hookimpl
    from doabench.readers import read_manifest, read_snapshots
    from doabench.replaying import replay
    from doabench.runner import run
    from doabench.score import leaderboard

__version__ = "0.1.0"
__all__ = [
    "ULA",
    "Array",
    "DataWarning",
    "Estimate",
    "EstimationError",
    "Problem",
    "Scene",
    "Trace",
    "UserError",
    "count_sources",
    "estimate",
    "hookimpl",
    "leaderboard",
    "load",
    "read_manifest",
    "read_snapshots",
    "replay",
    "run",
]

# Imported on first use: xarray and numba alone would cost every command a second.
_HOMES = {
    "contract": ("Estimate", "Problem", "Scene", "Trace"),
    "counting": ("count_sources",),
    "dataset": ("load",),
    "direct": ("estimate",),
    "errors": ("DataWarning", "EstimationError", "UserError"),
    "geometry": ("ULA", "Array"),
    "hooks": ("hookimpl",),
    "readers": ("read_manifest", "read_snapshots"),
    "replaying": ("replay",),
    "runner": ("run",),
    "score": ("leaderboard",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"doabench.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'doabench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
