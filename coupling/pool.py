"""The processes that work for `--jobs`. They talk to the command through pipes, so no port is opened.

They come from loky, which starts each as a fresh interpreter. `multiprocessing` would run the user's script again in
every worker, or fork it, and a forked process stalls in HiGHS.
"""

import multiprocessing
import os
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from typing import Any

from loky import ProcessPoolExecutor

from coupling import pool_process
from coupling.chunk import Done, run_chunk
from coupling.workers import WorkerDied
from scenarios.errors import CarbonwakeError

MOST_IN_CREW = 60  # Windows can wait for no more processes at once
MOST_FAILED_STARTS = 3
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",  # loky would take a large model after a small one for a leak, and warn
}


def may_start_processes() -> bool:
    """Python forbids it in a daemon, such as a worker of the user's own `multiprocessing.Pool`."""
    return not multiprocessing.current_process().daemon


class Pool:
    """`Workers` on this machine. Each imports the module `preload` before it takes any work."""

    def __init__(self, lanes: int, preload: str) -> None:
        self._preload, self._failed_starts = preload, 0
        self._crews: list[_Crew] = []
        self.grow_to(lanes)

    @property
    def expected(self) -> int:
        return sum(crew.size for crew in self._crews)

    def lanes(self) -> int:
        """Workers that are still starting do not count, so that a run's share of the time is not spent waiting."""
        self._crews = [self._replacement(crew) if crew.broken else crew for crew in self._crews]
        return sum(crew.size for crew in self._crews if crew.ready)

    def grow_to(self, lanes: int) -> None:
        """A loky executor cannot grow while it works, so more lanes come as another crew."""
        while (missing := lanes - self.expected) > 0:
            self._crews.append(_Crew(min(missing, MOST_IN_CREW), self._preload))

    def submit(self, *arguments: Any) -> "Future[Done]":
        return min(self._crews, key=lambda crew: (not crew.ready, crew.load)).submit(*arguments)

    def result(self, future: "Future[Done]") -> Done:
        try:
            return future.result()
        except BrokenExecutor as error:
            raise WorkerDied from error

    def drop(self, future: "Future[Done]") -> None:
        """Leaves it running: loky fails to end its workers if one of their futures was cancelled."""

    def close(self) -> None:
        for crew in self._crews:
            crew.close()

    def _replacement(self, crew: "_Crew") -> "_Crew":
        crew.close()
        self._failed_starts = 0 if crew.ready else self._failed_starts + 1
        if self._failed_starts >= MOST_FAILED_STARTS:
            raise _cannot_start("they end as soon as they begin")
        return _Crew(crew.size, self._preload)


class _Crew:
    """Workers that start together. If one dies, loky ends the others and fails all their chunks."""

    def __init__(self, size: int, preload: str) -> None:
        self.size, self._lost = size, False
        self._unfinished: set[Future[Done]] = set()
        try:
            with _current_folder_off_the_path():
                self._executor = ProcessPoolExecutor(
                    size, initializer=pool_process.prepare, initargs=(os.getpid(), preload), env=_ENVIRONMENT
                )
                self._first_answer = self._executor.submit(os.getpid)  # loky starts no process before it has a task
        except (OSError, NotImplementedError) as error:
            raise _cannot_start(str(error)) from error

    @property
    def ready(self) -> bool:
        return self._first_answer.done() and not self._first_answer.exception()

    @property
    def broken(self) -> bool:
        return self._lost or (self._first_answer.done() and not self.ready)

    @property
    def load(self) -> float:
        return len(self._unfinished) / self.size

    def submit(self, *arguments: Any) -> "Future[Done]":
        try:
            future = self._executor.submit(run_chunk, *arguments)
        except BrokenExecutor as error:  # a worker died while it had nothing to do
            future = Future()
            future.set_exception(error)
        self._unfinished.add(future)
        future.add_done_callback(self._note_end)
        return future

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)

    def _note_end(self, future: "Future[Done]") -> None:
        self._unfinished.discard(future)
        self._lost |= isinstance(future.exception(), BrokenExecutor)


@contextmanager
def _current_folder_off_the_path() -> Iterator[None]:
    """A user's `random.py` must not stand in for Python's own in a new process, loky's own helpers included."""
    before = os.environ.get("PYTHONSAFEPATH")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        if before is None:
            os.environ.pop("PYTHONSAFEPATH", None)
        else:
            os.environ["PYTHONSAFEPATH"] = before


def _cannot_start(reason: str) -> CarbonwakeError:
    return CarbonwakeError(f"worker processes cannot be started here ({reason}); use --jobs 1")
