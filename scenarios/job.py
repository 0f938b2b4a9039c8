"""What a command asks of a kind, how long it may take, and what it gets back."""

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from scenarios.chain.plan import KeptRows, Plan

STRICT = "CARBONWAKE_STRICT"  # an environment variable, so that workers have it too; the tests set it
AUDIT_TOLERANCE = 1e-4  # of a figure: a plan may pass its limits by a little, and so beat a true bound by a little
SOLVER_TOLERANCE = 1e-6  # of a figure's size
ROUNDING = 1e-9  # of a figure whose size is not known
BACKSTOP_SECONDS = 300  # far longer than any step takes, even on a loaded machine
USUAL_SERVICE = 0.98  # the share of each month's demand that a market must get to count as served
SOLVER_FAILED = (
    "the solver gave up with a numerical error, which more time would not cure. "
    "Look for numbers of very different sizes, such as 1e9 typed for no limit"
)
# Progress that even a log always shows.
COMPILING = "compiling the ship search, which takes about half a minute"
NOT_KEPT = "the compiled search cannot be saved, so each run will compile it; set NUMBA_CACHE_DIR to a writable folder"
_FALSE_BOUND = "false_bound"  # carries a warning from `proven` to the `Outcome`; no summary keeps it


@dataclass(frozen=True)
class Hedge:
    """What a plan for the uncertainty is to achieve."""

    target: float | None = None  # the probability of complying
    service_target: float | None = None  # and of serving every market
    risk: float = 0.0  # the weight of the worst 5% of the costs, beside their mean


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
    hasty: bool = False  # no flag: one of very many plans, so it gets a short search and no proof
    keep: "KeptRows" = ()
    previous: "Plan | None" = None  # the plan in force
    change_cost: float | None = None  # what each change to one of its ship calls must gain
    freeze: int | None = None  # up to this day, its calls stay as they are
    service: float = USUAL_SERVICE
    hedge: Hedge | None = None


@dataclass
class Outcome:
    """An audited answer: the kind's part of `summary.json`, and its tables by file name."""

    summary: dict[str, Any]
    tables: dict[str, "pd.DataFrame"]
    warnings: list[str] = field(default_factory=list)
    failed: bool = False  # the command exits with 1, though it has results to show

    def __post_init__(self) -> None:
        if _FALSE_BOUND in self.summary:
            self.summary = dict(self.summary)
            self.warnings = [*self.warnings, self.summary.pop(_FALSE_BOUND)]

    def joined(self, more: "Outcome | None") -> "Outcome":
        if more is None:
            return self
        warnings, failed = self.warnings + more.warnings, self.failed or more.failed
        return Outcome(self.summary | more.summary, self.tables | more.tables, warnings, failed)


def our_fault(what: str) -> str:
    """The warning for something that should never happen. In the tests it is an error."""
    if os.environ.get(STRICT):
        raise AssertionError(what)
    return f"{what}; please report this"


def proven(value: float, bound: float | None, size: float | None = None) -> dict[str, Any]:
    """The `bound` and `gap` of a summary, for a plan whose audited figure is `value`.

    `size` is the sum of the figure's parts without their signs, or a typical figure: it says what is rounding where
    the value itself is about 0. A bound above the value is a fault of ours, of which the `Outcome` then warns.
    """
    if bound is None or not math.isfinite(bound):
        return {"bound": None, "gap": None}
    rounding = ROUNDING if size is None else SOLVER_TOLERANCE * size
    if bound > value + AUDIT_TOLERANCE * abs(value) + rounding:
        fault = f"the bound of {bound:.10g} is above the audited plan's {value:.10g}, so it is wrong"
        warning = our_fault(f"{fault} and is left out. The plan holds, but a better one may exist")
        return {"bound": None, "gap": None, _FALSE_BOUND: warning}
    bound = min(bound, value)
    return {"bound": bound, "gap": (value - bound) / max(1.0, abs(value))}


class OutOfTime(Exception):
    """The clock ran out in a step that has no partial result."""


class Clock:
    """A deadline that Ctrl-C brings forward, and the way to tell the user how far the work is."""

    def __init__(self, seconds: float | None = None, listener: Callable[[str, float | None], None] | None = None):
        self.deadline = math.inf if seconds is None else time.monotonic() + seconds
        self._listener = listener
        self.on_plan: Callable[[float], None] | None = None  # is told the cost of each better plan
        self._interrupts: list[Callable[[], bool]] = []  # shared with every clock made from this one
        self._pauses: list[float] = []  # likewise; their seconds
        self.backstops: list[str] = []  # likewise; the steps that a backstop has ended

    @property
    def limited(self) -> bool:
        return math.isfinite(self.deadline)

    @property
    def interrupted(self) -> bool:
        return any(is_asked() for is_asked in self._interrupts)

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.deadline - self._now())

    @property
    def expired(self) -> bool:
        return self.left <= 0

    @property
    def cut_short(self) -> str:
        """The status of work that this clock ended."""
        return "interrupted" if self.interrupted else "time_limit"

    @property
    def paused_seconds(self) -> float:
        return sum(self._pauses)

    def _now(self) -> float:
        return time.monotonic() - self.paused_seconds

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For work that is done once for all runs, such as compiling, and that no time limit should have to cover."""
        began = time.monotonic()
        try:
            yield
        finally:
            self._pauses.append(time.monotonic() - began)

    def check(self) -> None:
        if self.expired:
            raise OutOfTime

    def interrupt(self) -> None:
        self.interrupt_when(lambda: True)

    def interrupt_when(self, is_asked: Callable[[], bool]) -> None:
        self._interrupts.append(is_asked)

    def within(self, seconds: float) -> "Clock":
        """A clock for one step, which ends no later than this one."""
        step = Clock(None, self._listener)
        step.on_plan = self.on_plan
        step.deadline, step._interrupts = min(self.deadline, self._now() + seconds), self._interrupts
        step._pauses, step.backstops = self._pauses, self.backstops
        return step

    @contextmanager
    def backstop(self, step: str, seconds: float = BACKSTOP_SECONDS) -> Iterator["Clock"]:
        """A clock for a step whose effort is counted in work, in case a solver stalls. It notes if that happens."""
        own = self.within(seconds)
        yield own
        if own.expired and not self.expired:
            self.backstops.append(step)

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
        step._pauses, step.backstops = self._pauses, self.backstops
        return step

    def report(self, doing: str, done: float | None = None) -> None:
        """Says what is under way, and what share of it is done if that is known."""
        if self._listener:
            self._listener(doing, done)
