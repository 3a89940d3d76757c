"""Trials cut from measured recordings whose true angles are known."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import doabench
from doabench import Array, DataWarning, Problem, Scene, UserError
from doabench_plugins.ranges import require_between, require_count


class _Cut(NamedTuple):
    snapshots: np.ndarray
    doa_deg: tuple[float, ...]
    line: int


@dataclass(frozen=True)
class Recorded:
    """Measured recordings with known angles, from a manifest; any noise can be added. There is no bound.

    Each row of the manifest (see `doabench.read_manifest`) is split into cuts of `snapshots` that do not overlap.
    Trials take the first cut of every row, then the second, and so on. A cut's mean power, with its own noise and
    echoes, is set to `snr_db` over the added noise's reference power. `repeat` allows more trials than cuts.
    """

    manifest: Path | None = None
    snapshots: int = 200
    snr_db: float = 0.0
    sector_deg: tuple[float, float] | None = None
    repeat: bool = False

    def __post_init__(self) -> None:
        if self.manifest is None:
            raise UserError("Recorded scenes need a manifest. Set scenario.manifest to a CSV file of file,doa_deg.")
        require_count("snapshots", self.snapshots, 1)
        require_between("snr_db", self.snr_db, -200, 200)

    def input_files(self) -> list[Path]:
        rows = self._rows if self._path.exists() else []
        return list(dict.fromkeys([self._path, *(file for row in rows for file in row.input_files())]))

    @property
    def max_trials(self) -> int | None:
        """A cut that came twice would pass for new evidence, and shrink the intervals."""
        return None if self.repeat else len(self._cuts)

    def simulate(self, rng: np.random.Generator, array: Array, trials: range) -> Scene:
        self._check_fit(array)
        cuts = [self._cuts[trial % len(self._cuts)] for trial in trials]
        return Scene(
            doa_deg=np.array([cut.doa_deg for cut in cuts]),
            signal=10 ** (self.snr_db / 20) * np.array([cut.snapshots for cut in cuts]),
            no_bound_reason="measured data follow no known model"
            + ("; cuts repeat, so the intervals are too narrow for other recordings" if self.repeat else ""),
        )

    @property
    def _path(self) -> Path:
        return Path(str(self.manifest)).expanduser()

    @cached_property
    def _rows(self) -> list[Any]:
        return doabench.read_manifest(self._path)

    @cached_property
    def _cuts(self) -> list[_Cut]:
        cuts = [cut for turn in zip_longest(*map(self._cuts_of, self._rows)) for cut in turn if cut]
        lines: dict[bytes, _Cut] = {}
        for cut in cuts:
            if (first := lines.setdefault(cut.snapshots.tobytes(), cut)) is not cut:
                raise self._error(cut.line, f"it repeats data of line {first.line}. List each recording once.")
            if len(cut.doa_deg) != len(cuts[0].doa_deg):
                raise self._error(cut.line, "it has another number of angles than the first row. Split the manifest.")
        return cuts

    def _cuts_of(self, row: Any) -> list[_Cut]:
        options = dict(row.options)
        if "frequency_hz" in options:  # FFT bins would be cut into other frequencies, not other times
            options.setdefault("domain", "time")
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", DataWarning)
                snapshots = doabench.read_snapshots(row.paths, **options)
        except UserError as error:
            raise self._error(row.line, f"{error} (Options go in columns of the manifest.)") from None
        for warning in caught:
            warnings.warn(f"{self._path}, line {row.line}: {warning.message}", warning.category, stacklevel=2)
        count = snapshots.shape[1] // self.snapshots
        if not count:
            raise self._error(row.line, f"it has {snapshots.shape[1]} snapshots. Set scenario.snapshots to no more.")
        pieces = np.split(snapshots[:, : count * self.snapshots], count, axis=1)
        return [_Cut(_with_unit_power(piece), row.doa_deg, row.line) for piece in pieces if piece.any()]

    def _check_fit(self, array: Array) -> None:
        low, high = Problem(array, len(self._cuts[0].doa_deg), self.sector_deg).sector_deg
        for cut in self._cuts[: len(self._rows)]:
            if len(cut.snapshots) != array.sensors:
                remedy = "Set the array to the one that recorded it, or choose channels in the manifest."
                raise self._error(
                    cut.line, f"it has {len(cut.snapshots)} channels for {array.sensors} sensors. {remedy}"
                )
            if len(set(cut.doa_deg)) < len(cut.doa_deg) or not all(low <= angle <= high for angle in cut.doa_deg):
                remedy = "Angles are azimuths: a line's broadside is 90."
                raise self._error(cut.line, f"its angles must differ and lie within [{low:g}, {high:g}]. {remedy}")

    def _error(self, line: int, message: str) -> UserError:
        return UserError(f"{self._path}, line {line}: {message}")


def _with_unit_power(snapshots: np.ndarray) -> np.ndarray:
    scaled = snapshots / np.abs(snapshots).max()  # so that no square overflows
    return scaled / np.sqrt(np.mean(np.abs(scaled) ** 2))


@doabench.hookimpl
def doabench_scenarios() -> dict[str, type]:
    return {"recorded": Recorded}
