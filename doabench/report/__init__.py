"""A leaderboard as text: in the terminal, and as Markdown, CSV, JSON and LaTeX."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd
import xarray as xr

from doabench.files import atomic_path
from doabench.report.latex import as_latex
from doabench.report.markdown import as_markdown
from doabench.report.records import as_csv, as_json
from doabench.report.terminal import print_table

__all__ = ["FORMATS", "print_table", "write_tables", "write_text"]

FORMATS: dict[str, Callable[[xr.Dataset, pd.DataFrame], str]] = {
    "leaderboard.md": as_markdown,
    "leaderboard.csv": as_csv,
    "leaderboard.json": as_json,
    "leaderboard.tex": as_latex,
}


def write_tables(dataset: xr.Dataset, table: pd.DataFrame, folder: Path) -> list[Path]:
    """Write the table in every format."""
    return [write_text(Path(folder) / name, render(dataset, table)) for name, render in FORMATS.items()]


def write_text(path: Path, text: str) -> Path:
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
    return path
