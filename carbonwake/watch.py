"""How a caller follows a long command, and stops it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace

from carbonwake.terminal import progress_display
from scenarios.job import Clock


@dataclass(frozen=True)
class Progress:
    """What a `progress` function is given."""

    doing: str
    done: float | None = None  # the share of that step, where it is known
    best_cost: float | None = None  # of a chain's best plan so far, by the optimizer and not yet audited


Follower = bool | Callable[[Progress], None]
Stop = threading.Event | None


@dataclass(frozen=True)
class Watch:
    progress: Follower = False
    stop: Stop = None

    @contextmanager
    def clock(self, seconds: float | None, warnings: list[str]) -> Iterator[Clock]:
        in_terminal = self.progress and not callable(self.progress)
        with progress_display(warnings, seconds) if in_terminal else nullcontext() as listener:
            clock = _telling(self.progress, seconds) if callable(self.progress) else Clock(seconds, listener)
            if self.stop is not None:
                clock.interrupt_when(self.stop.is_set)
            yield clock


def _telling(follower: Callable[[Progress], None], seconds: float | None) -> Clock:
    latest = Progress("starting")

    def tell(now: Progress) -> None:
        nonlocal latest
        latest = now
        follower(now)

    clock = Clock(seconds, lambda doing, done: tell(replace(latest, doing=doing, done=done)))
    clock.on_plan = lambda cost: tell(replace(latest, best_cost=cost))
    return clock
