"""Print the tables of docs/performance.md. Name modules to run only those: python -m benchmarks em subspace."""

import argparse
from importlib import import_module

from threadpoolctl import threadpool_limits

from benchmarks.timing import LARGE, PAPER, Comparison

MODULES = ("em", "subspace", "sbl", "mixture_sml", "harness")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="|".join(MODULES))
    names = parser.parse_args().names or MODULES
    if unknown := set(names) - set(MODULES):
        parser.error(f"there is no benchmark {min(unknown)}")
    modules = {name: import_module(f"benchmarks.{name}") for name in names}
    with threadpool_limits(1):
        for size in (PAPER, LARGE):
            print(f"\n{size}\n\n| Work | Against | Ours | Theirs | Ratio | Target | Note |\n{'|---' * 7}|")
            for module in modules.values():
                for comparison in module.comparisons(size):
                    print(_row(comparison, with_target=size == PAPER), flush=True)
        if "harness" in modules:
            print("\n| Measure | Result |\n|---|---|")
            for what, result in modules["harness"].measurements().items():
                print(f"| {what} | {result} |")


def _row(comparison: Comparison, with_target: bool) -> str:
    times = [f"{seconds * 1e3:.3g} ms" for seconds in (comparison.seconds, comparison.reference_seconds)]
    target = f"{comparison.target:g}x" if with_target and comparison.target else ""
    cells = [comparison.work, comparison.against, *times, f"{comparison.ratio:.3g}x", target, comparison.note]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    main()
