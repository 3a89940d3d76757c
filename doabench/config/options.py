"""The keys that belong to the run itself, not to a plugin. Their defaults are in conf/config.yaml."""

import math
import typing
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any, Literal

from hydra import compose, initialize_config_module
from hydra.core.global_hydra import GlobalHydra
from omegaconf import OmegaConf

from doabench.config.layers import Settings
from doabench.config.overrides import Sweep
from doabench.errors import UserError, unknown_name
from doabench.registry.values import Mismatch, coerce, expected

_ENGINES = ("local", "dask")


@dataclass(frozen=True)
class Options:
    name: str
    description: str
    estimators: tuple[str, ...]
    plugins: tuple[Path, ...]
    trials: int
    seed: int
    traces: bool
    figures: tuple[Literal["rmse", "scatter", "trace"], ...] | None
    output: Path | None
    cache: bool | Path
    workers: int | None
    timeout: float | None
    memory_limit_gb: float | None
    debug: bool
    engine: str
    address: str | None

    def __post_init__(self) -> None:
        for name in ("trials", "workers", "timeout", "memory_limit_gb"):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                alternative = "" if name == "trials" else ", or null"
                raise UserError(f"{name} must be a positive number{alternative}; got {value}.")
        if "trace" in (self.figures or ()) and not self.traces:
            raise UserError("The trace figure needs every iteration stored. Add traces=true.")
        if not 0 <= self.seed < 2**63:
            raise UserError(f"seed must be a whole number from 0 to 2^63 - 1; got {self.seed}.")


OPTION_NAMES = tuple(field.name for field in fields(Options) if field.name != "address")


def options_from(settings: Settings) -> Options:
    engine = settings["engine",]
    if engine not in _ENGINES:
        raise unknown_name("engine", engine, _ENGINES)
    if engine != "dask" and ("engine", "address") in settings:
        raise UserError("engine.address belongs to the dask engine. Add engine=dask.")
    engine_settings = dict(defaults(engine)["engine"])
    for key, value in settings.items():
        if key[0] == "engine" and len(key) == 2:
            if key[1] not in engine_settings:
                raise unknown_name("key", ".".join(key), [f"engine.{name}" for name in engine_settings])
            engine_settings[key[1]] = value
    values = {name: settings[name,] for name in OPTION_NAMES} | {"address": engine_settings.get("address")}
    annotations = typing.get_type_hints(Options)
    return Options(**{name: _checked(name, value, annotations[name]) for name, value in values.items()})


@cache
def defaults(engine: str = "local") -> dict[str, Any]:
    """conf/config.yaml, composed by Hydra."""
    # The caller may be a Hydra application, whose own state must survive.
    hydra = GlobalHydra.instance()
    callers, hydra.hydra = hydra.hydra, None
    try:
        with initialize_config_module("doabench_conf", version_base="1.3"):
            return typing.cast(dict[str, Any], OmegaConf.to_container(compose("config", [f"engine={engine}"])))
    finally:
        GlobalHydra.instance().hydra = callers


def _checked(name: str, value: Any, annotation: Any) -> Any:
    if isinstance(value, Sweep):
        raise UserError(f"{name} cannot be swept: only array, noise, scenario and estimator keys can. Give one value.")
    if name in ("name", "description", "output") and type(value) in (int, float):
        value = str(value)
    try:
        return coerce("" if value is None and name == "description" else value, annotation)
    except Mismatch:
        raise UserError(f"{name} must be {expected(annotation)}; got {value!r}.") from None
