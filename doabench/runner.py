"""A run from start to finish: config, plan, engine, dataset, folder."""

import os
import shlex
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr

from doabench.config.catalog import ExperimentFile, find_experiment
from doabench.config.experiment import stack
from doabench.config.layers import Layer, file_layers, mapping_layer, override_layer, with_parents
from doabench.config.options import Options
from doabench.engine.execution import execute
from doabench.errors import UserError
from doabench.plan.expansion import make_plan
from doabench.plan.specs import Plan
from doabench.registry import Plugin, Registry
from doabench.registry.values import plain
from doabench.results import folder as run_folder
from doabench.results.provenance import attributes

DEFAULT_EXPERIMENT = "default"
_MACHINE_KEYS = ("output", "cache", "workers", "engine", "engine.address", "memory_limit_gb", "debug")


@dataclass(frozen=True)
class PreparedRun:
    plan: Plan
    options: Options
    command: str

    def compute(self, folder: Path | None, chunk_folder: Path | None, progress: bool) -> xr.Dataset:
        """`chunk_folder` holds the finished chunks, unless the `cache` key says otherwise."""
        cache = self.options.cache
        chunks = cache.expanduser() if isinstance(cache, Path) else chunk_folder if cache else None
        if folder is None:
            return self._dataset(chunks, progress)
        with run_folder.claimed(folder, self.plan):
            dataset = self._dataset(chunks, progress)
            run_folder.write_results(folder, dataset)
            _write_reports(folder, dataset)
        return dataset

    def _dataset(self, chunks: Path | None, progress: bool) -> xr.Dataset:
        try:
            dataset = execute(self.plan, self.options, chunks, progress).dataset()
        except KeyboardInterrupt as interrupt:
            if chunks:
                interrupt.add_note(f"The finished trials are in {chunks}: the same command goes on from there.")
            raise
        return dataset.assign_attrs(attributes(self.plan, self.command, self.options.engine))


def run(
    experiment: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    overrides: Iterable[str] = (),
    *,
    estimators: Iterable[Any] | Mapping[str, Any] | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Run a sweep and return its results. Files are written only if the overrides name an `output`.

    `experiment` is a built-in name, a YAML file, or a dict with such a file's keys. `overrides` are those of the
    command line. `estimators` replaces the experiment's, with names, classes, instances or plain functions of
    (snapshots, problem); a dict gives each a label.
    """
    is_mapping = isinstance(overrides, Mapping)
    overrides = [overrides] if isinstance(overrides, str) else list(overrides)
    if is_mapping or not all(isinstance(text, str) for text in overrides):
        raise UserError('overrides must be a list of strings, as ["trials=500", "scenario.snr_db=0,10"].')
    if not isinstance(experiment, str | os.PathLike | Mapping | None):
        raise UserError('The first argument is an experiment. Use run(overrides=["trials=500"], estimators=[Mine]).')
    if experiment is None:
        experiment, overrides = split_experiment(overrides, changed=estimators is not None)
    source = find_experiment(experiment) if isinstance(experiment, str | os.PathLike) else experiment
    prepared = prepare(source, overrides, estimators)
    folder = prepared.options.output and prepared.options.output.expanduser()
    return prepared.compute(folder, folder and folder / run_folder.CHUNKS, progress)


def split_experiment(overrides: list[str], changed: bool = False) -> tuple[str | None, list[str]]:
    """The experiment of a run that names none: Hydra's `experiment=NAME`, or the default if nothing else is said."""
    chosen = [text for text in overrides if text.lstrip("+").startswith("experiment=")]
    if chosen:
        return chosen[-1].partition("=")[2], [text for text in overrides if text not in chosen]
    return (None if overrides or changed else DEFAULT_EXPERIMENT), overrides


def prepare(
    source: ExperimentFile | Mapping[str, Any] | None,
    overrides: list[str],
    estimators: Iterable[Any] | Mapping[str, Any] | None = None,
) -> PreparedRun:
    """Check everything, and start nothing."""
    layers = (
        file_layers(source) if isinstance(source, ExperimentFile) else with_parents(mapping_layer(plain(source or {})))
    )
    objects: dict[str, Plugin] = {}
    if estimators is not None:
        layer, objects = _estimator_layer(estimators)
        layers.append(layer)
    experiment = stack([*layers, override_layer(overrides)])
    registry = Registry.load(experiment.options.plugins)
    plan = make_plan(experiment, registry, objects)
    for problem in registry.problems:
        warnings.warn(problem, stacklevel=3)
    return PreparedRun(plan, experiment.options, _command(source, overrides, estimators is not None))


def _estimator_layer(estimators: Any) -> tuple[Layer, dict[str, Plugin]]:
    if isinstance(estimators, Mapping):
        labelled = list(estimators.items())
    else:
        several = isinstance(estimators, Iterable) and not isinstance(estimators, str)
        labelled = [(None, target) for target in (estimators if several else [estimators])]
    layer, objects = Layer({("estimators",): []}), {}
    for label, target in labelled:
        if not isinstance(target, str):
            plugin = Plugin.from_object("estimator", target, label)
            objects[label := plugin.name] = plugin
        elif label is not None:
            layer.settings["estimator", label, "name"] = target
        layer.settings["estimators",].append(label or target)
    return layer, objects


def _command(source: ExperimentFile | Mapping[str, Any] | None, overrides: list[str], from_python: bool) -> str:
    if from_python or isinstance(source, Mapping):
        return "doabench run config.yaml"
    named = [] if source is None else [source.name if source.built_in else source.path.name]
    kept = [text for text in overrides if text.lstrip("+").partition("=")[0] not in _MACHINE_KEYS]
    return shlex.join(["doabench", "run", *named, *(kept or ([] if named else ["seed=0"]))])


def _write_reports(folder: Path, dataset: xr.Dataset) -> None:
    from doabench.figures import draw_figures
    from doabench.report import write_tables
    from doabench.score import leaderboard

    write_tables(dataset, leaderboard(dataset), folder)
    draw_figures(dataset, folder)
