"""Keeping one-off costs, imports and numba's compilation, out of an estimator's time and its timeout."""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from filelock import FileLock

from doabench.engine.heartbeat import Heartbeat


def compile_lock_path(run_id: str) -> Path:
    return Path(tempfile.gettempdir(), f"doabench-{run_id}.lock")


class StartupWatch:
    """Sits first on `sys.meta_path`, finds nothing, and so sees each import begin."""

    def __init__(self, heartbeat: Heartbeat, run_id: str) -> None:
        self.imports = 0
        self.compile_seconds = 0.0
        self._heartbeat = heartbeat
        self._seen: set[str] = set()
        self._listening = False
        self._depth, self._compile_start = 0, 0.0
        # A run's workers take turns, so the first compiles a kernel and the rest find it on disk.
        self._lock = FileLock(compile_lock_path(run_id), thread_local=False)

    def install(self) -> None:
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name not in self._seen:
            self._seen.add(name)
            self.imports += 1
            self._heartbeat.beat()
        # numba's own import goes on well past its event module, so this happens before it can compile anything.
        if not self._listening and hasattr(events := sys.modules.get("numba.core.event"), "trigger_event"):
            self._listening = True
            self._listen(events)

    def _listen(self, events: Any) -> None:
        methods = {"on_start": lambda *_: self._compiler_starts(), "on_end": lambda *_: self._compiler_ends()}
        events.register("numba:compiler_lock", type("CompilerListener", (events.Listener,), methods)())

    def _compiler_starts(self) -> None:
        self._depth += 1
        if self._depth == 1:
            self._compile_start = time.perf_counter()
            self._heartbeat.set_compiling(True)
            self._lock.acquire(poll_interval=0.01)

    def _compiler_ends(self) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._lock.release()
            self._heartbeat.set_compiling(False)
            self.compile_seconds += time.perf_counter() - self._compile_start
