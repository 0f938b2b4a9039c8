"""Runs a few items of a batch, in the same way in this process and on a worker."""

import pickle
import threading
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from coupling.journal import encode
from scenarios.job import Clock

_prepared = threading.local()  # a real cluster's worker may run several chunks at once


class Done(NamedTuple):
    results: bytes
    items: int
    seconds: float


def run_chunk(task: bytes, items: Sequence[Any], seconds_each: float, clock: Clock | None = None) -> Done:
    """`task` is the pickled `(work, prepare, shared)`. Items are left out if the clock stops the chunk."""
    clock, arrived = clock or Clock(), time.monotonic()
    work, prepare, shared = pickle.loads(task)
    if getattr(_prepared, "source", None) != (prepare, shared):
        forget()
        _prepared.value = prepare(pickle.loads(shared)) if prepare else pickle.loads(shared)
        _prepared.source = prepare, shared
    started, results = time.monotonic(), []
    seconds_each = max(seconds_each - (started - arrived), seconds_each / 2)
    for item in items:
        result = work(_prepared.value, item, clock.within(seconds_each))
        if clock.expired:
            break
        results.append(result)
    return Done(encode(results), len(results), time.monotonic() - started)


def forget() -> None:
    vars(_prepared).clear()
