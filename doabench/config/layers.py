"""An experiment file or a list of overrides, as one layer of settings."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from doabench.config.catalog import ExperimentFile, find_experiment
from doabench.config.overrides import REMOVE, Sweep, as_sweep, parse_override
from doabench.config.yaml_files import read_yaml
from doabench.errors import UserError

Key = tuple[str, ...]
"""("trials",), ("noise",) for the plugin's name, ("noise", "alpha") or ("estimator", label, parameter)."""
Settings = dict[Key, Any]

MODEL_KINDS = ("array", "noise", "scenario")
SECTIONS = (*MODEL_KINDS, "engine")
_DEPTH = {**dict.fromkeys(SECTIONS, 2), "estimator": 3}


@dataclass
class Layer:
    settings: Settings
    cases: dict[str, Settings] | None = None
    folder: Path | None = None
    """Where relative paths are looked for first."""
    parents: list[str] = field(default_factory=list)


def override_layer(overrides: Iterable[str]) -> Layer:
    return Layer(_flattened(parse_override(text) for text in overrides))


def mapping_layer(content: Mapping[Any, Any]) -> Layer:
    content = {str(key): value for key, value in content.items()}
    parents, choices = _defaults_list(content.pop("defaults", None) or [])
    sweeps = {**_hydra_sweeps(content.pop("hydra", None)), **_block("sweep", content.pop("sweep", None))}
    cases = _block("cases", content.pop("cases")) if "cases" in content else None
    swept = _flattened(sweeps.items())
    settings = choices | _flattened(content.items()) | {key: as_sweep(".".join(key), v) for key, v in swept.items()}
    if cases is not None:
        cases = {label: _flattened(_block(f"cases.{label}", case).items()) for label, case in cases.items()}
    return Layer(settings, cases, parents=parents)


def file_layers(file: ExperimentFile, including: tuple[Path, ...] = ()) -> list[Layer]:
    """The file's layer, after those of the experiments that it builds on."""
    if file.path.resolve() in including:
        raise UserError(f"{file.path} builds on itself through `defaults`. Remove the loop.")
    content = read_yaml(file.path)
    try:
        layer = mapping_layer(content)
    except UserError as error:
        raise UserError(f"{file.path}: {error}") from None
    layer.settings.setdefault(("name",), file.name)
    layer.folder = None if file.built_in else file.path.parent
    return with_parents(layer, (*including, file.path.resolve()))


def with_parents(layer: Layer, including: tuple[Path, ...] = ()) -> list[Layer]:
    layers = []
    for parent in layer.parents:
        beside = [layer.folder / f"{parent}{suffix}" for suffix in ("", ".yaml")] if layer.folder else []
        own = next((path for path in beside if path.is_file() and path.resolve() not in including[-1:]), None)
        layers += file_layers(find_experiment(own or parent), including)
    return [*layers, layer]


def _flattened(pairs: Iterable[tuple[str, Any]]) -> Settings:
    return dict(setting for key, value in pairs for setting in _settings(tuple(key.strip().split(".")), value))


def _settings(key: Key, value: Any) -> Iterator[tuple[Key, Any]]:
    depth = _DEPTH.get(key[0], 1)
    if key[0] in SECTIONS and key[1:] == ("name",):
        yield key[:1], value
    elif len(key) > depth and key[0] in _DEPTH:
        raise UserError(f"'{'.'.join(key)}' goes deeper than a parameter. Set {'.'.join(key[:depth])} as a whole.")
    elif len(key) < depth and (value is None or isinstance(value, Mapping)):
        for name, inner in (value or {}).items():
            yield from _settings((*key, str(name)), inner)
    elif len(key) < depth and key[0] == "estimator":
        raise UserError(
            f"'{'.'.join(key)}' needs a parameter, as estimator.lp_music.p=1.4. "
            "To choose the methods, use estimators=[aecm,lp_music]."
        )
    elif key in (("estimators",), ("plugins",), ("figures",)) and value is not None and value is not REMOVE:
        yield key, list(value.values) if isinstance(value, Sweep) else value if isinstance(value, list) else [value]
    else:
        yield key, value


def _block(name: str, value: Any) -> dict[str, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise UserError(f"`{name}` must hold indented `key: value` lines; got {value!r}.")
    return {str(key): inner for key, inner in (value or {}).items()}


def _hydra_sweeps(hydra: Any) -> dict[str, Any]:
    block = _block("hydra", hydra)
    sweeper = _block("hydra.sweeper", block.get("sweeper"))
    if set(block) - {"mode", "sweeper"} or set(sweeper) - {"params"}:
        raise UserError("Of Hydra's own settings only hydra.sweeper.params applies. Use `output` and `engine` instead.")
    return _block("hydra.sweeper.params", sweeper.get("params"))


def _defaults_list(defaults: Any) -> tuple[list[str], Settings]:
    """Hydra's defaults list: the experiments to build on, and choices such as `override /noise: gaussian`."""
    parents, choices = [], {}
    for item in defaults if isinstance(defaults, list) else [defaults]:
        for group, choice in item.items() if isinstance(item, Mapping) else [("experiment", item)]:
            group = str(group).removeprefix("override ").lstrip("/")
            if group != "experiment":
                choices[group] = choice
            elif choice not in ("_self_", "config", "/config"):
                parents.append(str(choice).removeprefix("/experiment/"))
    return parents, _flattened(choices.items())
