"""Write runs as leaderboards: Markdown, CSV, JSON, LaTeX, the data and a static site.

Runs of one experiment make one board. Boards and entries that DIR holds already are kept.

    doabench publish runs/mine --to leaderboards
    doabench publish leaderboards --to leaderboards     write the tables and pages again from the data
"""

import argparse
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("runs", metavar="RUN", nargs="+", type=Path, help="a run, a board, or a folder of those")
    parser.add_argument("--to", metavar="DIR", type=Path, required=True, help="the folder to publish in")
    parser.add_argument("--replace", action="store_true", help="overwrite published entries of the same label")


def execute(arguments: argparse.Namespace) -> int:
    from doabench.publishing import publish
    from doabench.report.terminal import print_text

    folder = arguments.to.expanduser()
    for board in publish(arguments.runs, folder, replace=arguments.replace):
        print_text(f"{folder / board.folder}: {board.name}, {board.size}\n")
    print_text(f"Open {folder / 'index.html'}\n")
    return 0
