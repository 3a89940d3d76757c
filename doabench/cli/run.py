"""Run a sweep, rank the estimators and write the results, tables and figures to a folder.

examples:
  doabench run
  doabench run paper/rmse trials=1000
  doabench run estimators=[aecm,lp_music] noise=alpha_stable noise.alpha=1.3,1.8 'scenario.snr_db=range(-10,21,5)'
  doabench run suites/mixture_v1 plugins=[./mine.py] estimators=[mine] output=runs/mine
"""

import argparse
import re
import sys
from contextlib import nullcontext
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [EXPERIMENT | FILE.yaml] [key=value ...]"
    parser.add_argument(
        "words",
        nargs="*",
        metavar="key=value",
        help="an experiment (see `doabench list experiments`) or a file, then Hydra overrides; a=1,2 sweeps a key",
    )
    parser.add_argument("-m", "--multirun", action="store_true", help="accepted for Hydra's sake; sweeps need no flag")


def execute(arguments: argparse.Namespace) -> int:
    from doabench.config.catalog import find_experiments
    from doabench.dataset import Status
    from doabench.report import print_table
    from doabench.results.folder import CHUNKS, SHARED_CHUNKS, check_replaceable, new_folder
    from doabench.runner import prepare, split_experiment
    from doabench.score import leaderboard

    words: list[str] = arguments.words
    is_named = bool(words) and not re.match(r"[+~]*[\w.@]+=|~\w", words[0])
    name, overrides = (words[0], words[1:]) if is_named else split_experiment(words)
    overrides += ["debug=true"] if arguments.debug else []
    files = find_experiments(name) if name else []
    runs = [prepare(file, overrides) for file in files] or [prepare(None, overrides)]
    group = Path(str(name)) if len(files) > 1 else None
    output = runs[0].options.output
    with nullcontext(output.expanduser()) if output else new_folder(str(group or runs[0].options.name)) as top:
        folders = [top / Path(file.name).relative_to(group) for file in files] if group else [top]
        for run, folder in zip(runs, folders, strict=True):
            check_replaceable(folder, run.plan)
        for run, folder in zip(runs, folders, strict=True):
            dataset = run.compute(folder, folder / CHUNKS if output else SHARED_CHUNKS, progress=True)
            print_table(dataset, leaderboard(dataset))
            if not arguments.debug and (dataset["status"] == Status.FAILED).any():
                print("Some trials failed: --debug shows where, and `doabench replay` repeats one.", file=sys.stderr)
            print(f"Results, tables and figures: {folder}", file=sys.stderr)
    return 0
