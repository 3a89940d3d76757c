"""A booktabs table for a paper. It compiles with pdflatex and no package but booktabs."""

import unicodedata

import pandas as pd
import xarray as xr

from doabench.report.cells import HEADINGS, MISSING, cells

_SPECIAL = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*"},  # or the \\ that ends the row above would take them
    **{letter: f"\\texttt{{\\char{ord(letter)}}}" for letter in '"`'},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v", "\u0327": "c"}


def as_latex(dataset: xr.Dataset, table: pd.DataFrame) -> str:
    board = cells(dataset, table)
    count = len(board.columns)
    headings = zip(*(HEADINGS[name].partition(" ")[::2] for name in board.columns), strict=True)
    lines = [
        r"% Needs \usepackage{booktabs}, and about 16 cm of width: both columns of a two-column page.",
        r"\begin{table*}",
        r"\centering\scriptsize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{escape(board.title)}: {escape(board.caption)}}}",
        rf"\begin{{tabular}}{{rl{'r' * (count - 2)}}}",
        r"\toprule",
        *(_row([escape(word) for word in words]) for words in headings),
    ]
    for title, rows in board.tracks.items():
        lines += [r"\midrule", _row([rf"\multicolumn{{{count}}}{{l}}{{\emph{{{title}}}}}"])]
        lines += [_row([_cell(name, row[name]) for name in board.columns]) for row in rows]
    lines += [r"\bottomrule", r"\end{tabular}"]
    lines += [rf"\par {escape(row['estimator'])}: {escape(row['notes'])}" for row in board.rows if row["notes"]]
    lines += [f"% {escape(row['estimator'])}: {escape(row['parameters'])}" for row in board.rows if row["parameters"]]
    return "\n".join([*lines, r"\end{table*}"]) + "\n"


def escape(text: str) -> str:
    return "".join(map(_letter, text)).replace("--", "-{}-")


def _letter(letter: str) -> str:
    if letter.isascii():
        return _SPECIAL.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"(U+{ord(letter):04X})"  # pdflatex stops at a letter that its fonts lack


def _cell(column: str, text: str) -> str:
    if column == "estimator":
        return escape(text)
    if text == MISSING:
        return "--"
    return text.replace("-", "$-$").replace("<", "$<$").replace("$<$=", r"$\le$").replace(">", "$>$")


def _row(entries: list[str]) -> str:
    return " & ".join(entries) + r" \\"
