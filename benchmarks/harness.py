"""The harness end to end, by the wall clock, with its start-up included."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import psutil
from doa_py.algorithm import root_music
from doa_py.arrays import UniformLinearArray
from doa_py.signals import ComplexStochasticSignal

import doabench
from benchmarks.timing import PAPER, Comparison, Size, side_by_side, timed

HERTZ = 3e8  # one metre is then one wavelength in doa-py
COMMAND = [sys.executable, "-m", "doabench"]


def comparisons(size: Size) -> list[Comparison]:
    trials = 100_000 if size == PAPER else 10_000
    return [_against_doa_py(size, trials), _two_workers(size, 10_000 if size == PAPER else 1500)]


def measurements() -> dict[str, str]:
    return {
        "Harness cost per trial and estimator, trivial plugin (target: under 20 us)": _overhead(),
        "`doabench --help` (target: under 1 s)": _start_up("--help"),
        "`doabench list` (target: under 1 s)": _start_up("list"),
        "Time for 4x the trials, `root_music`, 100,000 to 400,000": _growth(
            _sweep(PAPER, 400_000, ["root_music"]), _sweep(PAPER, 100_000, ["root_music"])
        ),
        "Time for 4x the snapshots, `aecm`, 1000 to 4000": _growth(
            *(_sweep(Size(6, PAPER.doa_deg, snapshots), 1000, ["aecm"]) for snapshots in (4000, 1000))
        ),
        "Peak memory, all processes, a million trials of `root_music` (target: under 1 GB)": _memory(),
    }


def _sweep(size: Size, trials: int, estimators: object, *more: str, workers: int = 1) -> Callable[[], object]:
    scene = [f"array.sensors={size.sensors}", f"scenario.doa_deg={list(size.doa_deg)}"]
    overrides = [*scene, f"scenario.snapshots={size.snapshots}", f"trials={trials}", f"workers={workers}", *more]
    return lambda: doabench.leaderboard(doabench.run(overrides=overrides, estimators=estimators))


def _against_doa_py(size: Size, trials: int) -> Comparison:
    line, signal = UniformLinearArray(m=size.sensors, dd=0.5), ComplexStochasticSignal(fc=HERTZ)
    angles = 90 - np.array(size.doa_deg)
    their_trials = trials // 4

    def their_loop() -> None:
        for _ in range(their_trials):
            snapshots = line.received_signal(signal, angles, snr=0, nsamples=size.snapshots)
            root_music(snapshots, size.sources, line, HERTZ)

    ours, theirs = side_by_side(_sweep(size, trials, ["root_music"]), their_loop, rounds=3, clock=time.perf_counter)
    work = "Simulate, `root_music` and score, through `doabench.run`"
    return Comparison(work, "a doa-py loop", ours / trials, theirs / their_trials, 4, f"{trials:,} trials")


def _two_workers(size: Size, trials: int) -> Comparison:
    two, one = (_sweep(size, trials, ["aecm", "sage", "root_music"], workers=workers) for workers in (2, 1))
    times = side_by_side(two, one, trials=trials, rounds=3, clock=time.perf_counter)
    return Comparison("Two workers", "one", *times, 1.7, f"{trials:,} trials of aecm, sage and root_music")


def _overhead() -> str:
    def trivial(snapshots: np.ndarray, problem: doabench.Problem) -> list[float]:
        return [60.0, 100.0]

    trials, extra = 30_000, 10
    many, one = (_sweep(PAPER, trials, {f"trivial{n}": trivial for n in range(count)}) for count in (1 + extra, 1))
    with_many, with_one = side_by_side(many, one, trials=trials, rounds=3, clock=time.perf_counter)
    return f"{(with_many - with_one) / extra * 1e6:.1f} us, scoring included"


def _start_up(word: str) -> str:
    seconds = [timed(lambda: subprocess.run([*COMMAND, word], check=True, capture_output=True)) for _ in range(5)]
    return f"{np.median(seconds):.2f} s"


def _growth(larger: Callable[[], object], smaller: Callable[[], object]) -> str:
    long, short = side_by_side(larger, smaller, rounds=1, clock=time.perf_counter)
    return f"{long / short:.1f}x"


def _memory() -> str:
    with tempfile.TemporaryDirectory() as folder:
        words = ["run", "estimators=[root_music]", "trials=1000000", "workers=2"]
        process = psutil.Popen([*COMMAND, *words], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        peak, start = 0, time.perf_counter()
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
            time.sleep(0.02)
    if process.returncode:
        raise RuntimeError(f"`doabench {' '.join(words)}` failed.")
    return f"{peak / 1e9:.2f} GB, in {time.perf_counter() - start:.0f} s on two workers"
