"""Threads that take turns in Python, and run side by side only while HiGHS works.

NumPy and SciPy give up Python's lock in every small call. Threads that build many small LPs would pass it to and fro
thousands of times a second, which can cost more than a second core gains.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

_this_thread = threading.local()


class SolverThreads(ThreadPoolExecutor):
    """No task may wait for another, since it would keep the turn meanwhile."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._turn = threading.Lock()

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        def in_turn() -> Any:
            _this_thread.turn = self._turn
            with self._turn:
                return task(*arguments, **keywords)

        return super().submit(in_turn)


@contextmanager
def turn_passed_on() -> Iterator[None]:
    """Around a solve. Other threads than those of `SolverThreads` have no turn to pass on."""
    turn = getattr(_this_thread, "turn", None)
    if turn:
        turn.release()
    try:
        yield
    finally:
        if turn:
            turn.acquire()
