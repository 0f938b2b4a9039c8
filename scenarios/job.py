"""What a command asks of a kind, how long it may take, and what it gets back."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Options:
    """The flags of `run`. None leaves the choice to the kind."""

    method: str = "auto"
    minimize: str | None = None
    gap: float | None = None
    window: int | None = None
    commit: int | None = None
    seed: int | None = None
    jobs: int = 1
    hasty: bool = False  # no flag: one of very many plans, so the first sound one will do


@dataclass
class Outcome:
    """An audited answer: the kind's part of `summary.json`, and its tables by file name."""

    summary: dict[str, Any]
    tables: dict[str, "pd.DataFrame"]
    warnings: list[str] = field(default_factory=list)
    failed: bool = False  # the command exits with 1, though it has results to show


def proven(value: float, bound: float | None) -> dict[str, float | None]:
    """The `bound` and `gap` of a summary. A bound can pass the value by the solvers' tolerances alone."""
    if bound is None or not math.isfinite(bound) or bound > value + 1e-4 * max(1.0, abs(value)):
        return {"bound": None, "gap": None}
    bound = min(bound, value)
    return {"bound": bound, "gap": (value - bound) / max(1.0, abs(value))}


class OutOfTime(Exception):
    """The clock ran out in a step that has no partial result."""


class Clock:
    """A deadline that Ctrl-C brings forward, and the way to tell the user how far the work is."""

    def __init__(self, seconds: float | None = None, listener: Callable[[str, float | None], None] | None = None):
        self.deadline = math.inf if seconds is None else time.monotonic() + seconds
        self._listener = listener
        self._interrupts: list[bool] = []  # shared with every clock made from this one

    @property
    def limited(self) -> bool:
        return math.isfinite(self.deadline)

    @property
    def interrupted(self) -> bool:
        return bool(self._interrupts)

    @property
    def left(self) -> float:
        return 0.0 if self._interrupts else max(0.0, self.deadline - time.monotonic())

    @property
    def expired(self) -> bool:
        return self.left <= 0

    @property
    def cut_short(self) -> str:
        """The status of work that this clock ended."""
        return "interrupted" if self.interrupted else "time_limit"

    def check(self) -> None:
        if self.expired:
            raise OutOfTime

    def interrupt(self) -> None:
        self._interrupts.append(True)

    def within(self, seconds: float) -> "Clock":
        """A clock for one step, which ends no later than this one."""
        step = Clock(None, self._listener)
        step.deadline, step._interrupts = min(self.deadline, time.monotonic() + seconds), self._interrupts
        return step

    def or_usual(self, seconds: float) -> "Clock":
        """This clock, or where the user has set no limit, one that ends a search after its usual time."""
        return self if self.limited else self.within(seconds)

    def advice(self, status: str, usual_seconds: float) -> list[str]:
        """The warning for a search that its usual time cut short."""
        if status != "time_limit" or self.limited:
            return []
        return [f"the search ended after {usual_seconds:.3g} s; a longer --time-limit may do better"]

    def share(self, fraction: float) -> "Clock":
        """A clock for a step that may take this part of the time left."""
        return self.within(self.left * fraction)

    def quiet(self, keep_deadline: bool = True) -> "Clock":
        """A clock for one run among many, whose own progress is not shown. Ctrl-C still ends it."""
        step = Clock()
        step.deadline, step._interrupts = self.deadline if keep_deadline else math.inf, self._interrupts
        return step

    def report(self, doing: str, done: float | None = None) -> None:
        """Says what is under way, and what share of it is done if that is known."""
        if self._listener:
            self._listener(doing, done)
