"""What the fronts of all kinds share: solving many aims in a batch, even limits, and keeping the efficient plans.

A kind's `front(scenario, options, search)` returns a `Front`. With an exact solver that is one line:
`Front(search.by_limits(best, (scenario, options), prepare=build_model))`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from coupling.batch import Batch
from coupling.runs import INVALID, NOT_RUN, as_data, attempt, has_plan, not_run
from scenarios.errors import InputError, NoPlanError
from scenarios.job import ROUNDING, Clock, Outcome

SAME = 1e-6  # values within this share of each other count as equal, and so do those within `ROUNDING`

Solve = Callable[[Any, Any, Clock], Outcome]


class Aim(NamedTuple):
    """Minimize the objectives in this order, each among the best plans for those before it, within the limits."""

    order: tuple[str, ...]
    limits: dict[str, float]  # exact: the kind adds the slack that its solver needs


@dataclass
class Front:
    """`points` are audited plans, as `efficient` leaves them; each summary has a key for each objective."""

    points: list[Outcome]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # written beside front.csv
    summary: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


class FrontSearch:
    """The `points` and `objectives` that were asked for, and the means to solve for them."""

    def __init__(self, points: int, objectives: tuple[str, ...], batch: Batch, clock: Clock, seconds: float = 0.0):
        self.points, self.objectives, self.clock = points, objectives, clock
        self.missed: list[str] = []  # why solves gave no plan
        self.all_optimal = True  # every solve so far has a plan that its bound proves the best
        self._batch, self._seconds = batch, seconds
        self._calls = 0

    def solve(
        self,
        solve: Solve,
        shared: Any,
        aims: Sequence[Any],
        *,
        prepare: Callable[[Any], Any] | None = None,
        share: float = 1.0,
        needed: bool = False,
    ) -> list[Outcome | None]:
        """`solve(shared, aim, clock)` for each aim, in parallel where that pays; None where it gave no plan.

        `solve` and `prepare` are as for `Batch.map`; an aim is JSON data, or a tuple of such. The solves divide
        `share` of the time left. If they are `needed`, it is an error that none of them gives a plan.
        """
        self._calls += 1
        outcomes = [not_run()] * len(aims)
        results = self._batch.map(
            _solve,
            (solve, prepare, shared),
            aims,
            self.clock.share(share),
            series=[self._calls, aims],
            doing=f"front, step {self._calls}",
            prepare=_prepare,
            seconds=self._seconds,
            share_time=True,
        )
        for position, data in results:
            outcomes[position] = Outcome(**data)
            self._seconds = data["summary"]["seconds"]
        self.all_optimal &= all(outcome.summary["status"] == "optimal" for outcome in outcomes)
        failures = [outcome.summary for outcome in outcomes if not has_plan(outcome)]
        self._refuse(failures, needed and len(failures) == len(aims))
        self.missed += [summary["reason"] for summary in failures if summary["status"] != NOT_RUN]
        return [outcome if has_plan(outcome) else None for outcome in outcomes]

    def _refuse(self, failures: list[dict[str, Any]], hopeless: bool) -> None:
        invalid = [summary["reason"] for summary in failures if summary["status"] == INVALID]
        if invalid:
            self._batch.abandon()
            raise InputError(invalid[0])
        if hopeless and failures[0]["status"] == NOT_RUN:
            raise NoPlanError("the search ended before it had a plan; allow more time")
        if hopeless:
            raise NoPlanError(failures[0]["reason"])

    def by_limits(
        self, best: Solve, shared: Any, *, prepare: Callable[[Any], Any] | None = None, share: float = 1.0
    ) -> list[Outcome]:
        """The efficient plans by epsilon-constraint, for two or three objectives. `best` solves one `Aim`.

        The first objective is minimized under even limits on the second, and within each of those on the third.
        """
        first, second, *third = self.objectives
        inner = self.points - 2
        solves_left = len(self.objectives) + (self.points**2 if third else inner)
        until = self.clock.share(share)

        def solve(aims: list[tuple[str, dict[str, float]]], needed: bool = False) -> list[Outcome | None]:
            nonlocal solves_left
            part = len(aims) / max(1, solves_left) * (until.left / self.clock.left if 0 < until.left < np.inf else 1.0)
            solves_left -= len(aims)
            whole = [
                Aim((name, *(other for other in self.objectives if other != name)), limits) for name, limits in aims
            ]
            return self.solve(best, shared, whole, prepare=prepare, share=part or 1.0, needed=needed)

        found = solve([(name, {}) for name in self.objectives], needed=True)
        reached = [point.summary[second] for point in found if point]
        limits = even_limits(max(reached), min(reached), self.points)
        if not third:
            return efficient(found + solve([(first, {second: limit}) for limit in limits[1:-1]]), self.objectives)
        (last,) = third
        ends = solve([(name, {second: limit}) for limit in limits for name in (first, last)])
        aims = [
            (first, {second: limit, last: further})
            for limit, high, low in zip(limits, ends[::2], ends[1::2], strict=True)
            if high and low
            for further in even_limits(high.summary[last], low.summary[last], self.points)[1:-1]
        ]
        solves_left = len(aims)
        return efficient(found + ends + solve(aims), self.objectives)


def even_limits(high: float, low: float, count: int) -> list[float]:
    """From `high` to `low`, both included; just one where they are the same."""
    return [float(high)] if same(high, low) else np.linspace(high, low, count).tolist()


def efficient(points: Iterable[Outcome | None], objectives: Sequence[str]) -> list[Outcome]:
    """Without the repeated and the dominated, in ascending order of the objectives. Of two equals the first stays."""
    kept: list[Outcome] = []
    table = np.empty((0, len(objectives)))
    for point in filter(None, points):
        values = np.array([point.summary[name] for name in objectives], dtype=float)
        equal = same(table, values)
        if not (equal | (table < values)).all(axis=1).any():
            stays = ~(equal | (values < table)).all(axis=1)
            kept = [other for other, stay in zip(kept, stays, strict=True) if stay] + [point]
            table = np.vstack([table[stays], values])
    ranks = [_ranks(column) for column in table.T]
    return [kept[row] for row in np.lexsort(ranks[::-1])] if kept else []


def stacked(points: Sequence[Outcome], table: str) -> pd.DataFrame:
    """One table of every point, under a first column `point`: its row of front.csv, from 1."""
    tables = {number: point.tables[table] for number, point in enumerate(points, 1)}
    return pd.concat(tables, names=["point"]).reset_index(level="point").reset_index(drop=True)


def same(one: Any, other: Any) -> Any:
    return np.abs(one - other) <= np.maximum(ROUNDING, SAME * np.maximum(np.abs(one), np.abs(other)))


def _ranks(values: np.ndarray) -> np.ndarray:
    """Equal values share a rank, so that rounding noise does not decide the order."""
    order = np.argsort(values, kind="stable")
    ranks = np.zeros(len(values), dtype=int)
    ranks[order[1:]] = np.cumsum(~same(values[order[1:]], values[order[:-1]]))
    return ranks


def _prepare(parts: tuple[Solve, Callable[[Any], Any] | None, Any]) -> tuple[Solve, Any]:
    solve, prepare, shared = parts
    return solve, prepare(shared) if prepare else shared


def _solve(prepared: tuple[Solve, Any], aim: Any, clock: Clock) -> dict[str, Any]:
    solve, shared = prepared
    return as_data(attempt(lambda: solve(shared, aim, clock), clock))
