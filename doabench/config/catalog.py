"""The experiments that ship in conf/experiment, and telling their names from users' files."""

import os
from dataclasses import dataclass
from pathlib import Path

import doabench_conf

from doabench.errors import UserError, unknown_name

_FOLDER = Path(doabench_conf.__file__).parent / "experiment"


@dataclass(frozen=True)
class ExperimentFile:
    name: str
    path: Path
    built_in: bool


def built_in_experiments() -> list[ExperimentFile]:
    return [
        ExperimentFile(path.relative_to(_FOLDER).with_suffix("").as_posix(), path, built_in=True)
        for path in sorted(_FOLDER.rglob("*.yaml"))
    ]


def find_experiments(name: str | os.PathLike[str]) -> list[ExperimentFile]:
    """A user's file, one built-in experiment, or all those of a group such as `paper`."""
    path, built_ins = Path(name).expanduser(), built_in_experiments()
    if path.suffix == ".py":
        raise UserError(f"{name} is a plugin, not an experiment. Load it with plugins=[{name}].")
    if path.suffix.lower() not in (".yaml", ".yml"):
        wanted = path.as_posix()
        if found := [file for file in built_ins if wanted == file.name or file.name.startswith(f"{wanted}/")]:
            return found
        if not path.is_file():
            groups = {file.name.rpartition("/")[0] for file in built_ins} - {""}
            raise unknown_name("experiment", name, [*groups, *(file.name for file in built_ins)])
    return [ExperimentFile(path.stem, path, built_in=False)]


def find_experiment(name: str | os.PathLike[str]) -> ExperimentFile:
    found = find_experiments(name)
    if len(found) > 1:
        raise UserError(f"'{name}' is a group of experiments. Name one: {', '.join(file.name for file in found)}.")
    return found[0]
