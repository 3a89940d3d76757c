"""Stacking the layers: defaults, then the experiment, then the overrides."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from doabench.config.layers import MODEL_KINDS, SECTIONS, Key, Layer, Settings, mapping_layer
from doabench.config.options import OPTION_NAMES, Options, defaults, options_from
from doabench.config.overrides import REMOVE, Sweep
from doabench.errors import UserError, unknown_name

_PLUGIN_KEYS = (*MODEL_KINDS, "estimator")


@dataclass
class Experiment:
    settings: Settings = field(default_factory=dict)
    """Those of the plugins. A value may be a `Sweep`."""
    cases: dict[str, Settings] = field(default_factory=dict)
    folders: dict[Key, Path | None] = field(default_factory=dict)
    """The folder of the file that set each key."""
    configured: set[str] = field(default_factory=set)
    """Labels given parameters since the estimators were last chosen, which therefore must be among them."""
    adds_own_estimators: bool = False
    """Whether plugin files were given after the estimators were last chosen, so that theirs join the run."""
    options: Options = field(init=False)

    def locate(self, key: Key, path: Path) -> Path:
        """A path from an experiment file is looked for beside that file, then from the working folder."""
        folder, path = self.folders.get(key), path.expanduser()
        return folder / path if folder and (folder / path).exists() else path

    def _apply(self, layer: Layer) -> None:
        for key in layer.settings:
            if key[0] not in (*_PLUGIN_KEYS, *OPTION_NAMES) or (
                len(key) > 1 and key[0] not in (*SECTIONS, "estimator")
            ):
                raise _unknown_key(key)
        if ("estimators",) in layer.settings:
            self.configured.clear()
            self.adds_own_estimators = False
        elif ("plugins",) in layer.settings:
            self.adds_own_estimators = True
        for settings in (self.settings, *self.cases.values()):
            _drop_replaced(settings, layer.settings)
        self.settings |= {key: value for key, value in layer.settings.items() if value is not REMOVE}
        if layer.cases is not None:
            self.cases = {label: _checked_case(label, case) for label, case in layer.cases.items()}
        keys = [*layer.settings, *(key for case in (layer.cases or {}).values() for key in case)]
        self.folders |= dict.fromkeys(keys, layer.folder)
        self.configured |= {key[1] for key in keys if key[0] == "estimator"}


def stack(layers: Iterable[Layer]) -> Experiment:
    experiment, base = Experiment(), mapping_layer(defaults())
    for layer in (base, *layers):
        experiment._apply(layer)
    settings = base.settings | experiment.settings
    constants = {key: value for key, value in settings.items() if not isinstance(value, Sweep)}
    options = options_from(settings | interpolated(constants, [("output",), ("cache",), ("trials",), ("seed",)]))
    plugins = tuple(experiment.locate(("plugins",), path) for path in options.plugins)
    experiment.options = dataclasses.replace(options, plugins=plugins)
    experiment.settings = {key: value for key, value in settings.items() if key[0] in _PLUGIN_KEYS}
    return experiment


def nested(settings: Settings) -> dict[str, Any]:
    """The settings as an experiment file holds them."""
    tree: dict[str, Any] = {}
    for key, value in settings.items():
        *branches, leaf = (*key, "name") if len(key) == 1 and key[0] in SECTIONS else key
        node = tree
        for branch in branches:
            node = node.setdefault(branch, {})
        node[leaf] = value
    return tree


def interpolated(settings: Settings, keys: Iterable[Key]) -> Settings:
    """Those of `keys` that refer to other keys, as in ${scenario.snr_db}, with their values filled in."""
    pending = [key for key in keys if "${" in str(settings.get(key))]
    if not pending:
        return {}
    try:
        tree = OmegaConf.create(nested({key: value for key, value in settings.items() if key != ("description",)}))
        values = {key: OmegaConf.select(tree, ".".join(key)) for key in pending}
        return {k: OmegaConf.to_container(v, resolve=True) if OmegaConf.is_config(v) else v for k, v in values.items()}
    except OmegaConfBaseException as error:
        raise UserError(
            f"Cannot fill in {', '.join('.'.join(key) for key in pending)}: {str(error).splitlines()[0]}. "
            "${...} can refer only to keys that the experiment or the overrides set."
        ) from None


def _drop_replaced(earlier: Settings, later: Settings) -> None:
    """A later value wins, and another plugin does not inherit its predecessor's parameters."""
    for section in SECTIONS:
        if (section,) in later and (section,) in earlier:
            before, after = (_choices(settings[section,]) for settings in (earlier, later))
            if not any(name in after for name in before):
                for key in [key for key in earlier if key[0] == section]:
                    del earlier[key]
    for key in later:
        earlier.pop(key, None)


def _choices(value: Any) -> tuple[Any, ...]:
    return value.values if isinstance(value, Sweep) else (value,)


def _checked_case(label: str, case: Settings) -> Settings:
    for key in case:
        if key[0] not in _PLUGIN_KEYS:
            raise UserError(
                f"The case '{label}' sets {'.'.join(key)}. Cases can set only array, noise, scenario and estimator."
            )
    return case


def _unknown_key(key: Key) -> UserError:
    from doabench.registry import Registry

    name, registry = ".".join(key), Registry.load()
    for kind in MODEL_KINDS:
        if any(name in registry.get(kind, plugin).defaults for plugin in registry.names(kind)):
            return UserError(f"Unknown key '{name}'. Did you mean '{kind}.{name}'?")
    if key[0] == "estimators":
        return UserError(f"Unknown key '{name}'. Did you mean 'estimator.{'.'.join(key[1:])}'?")
    return unknown_name("key", key[0] if key[0] not in OPTION_NAMES else name, {*_PLUGIN_KEYS, *OPTION_NAMES, "sweep"})
