"""What the three commands share: their batch, their table of runs, and their result."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import Any

import pandas as pd

from carbonwake import kinds
from carbonwake.command import Command
from carbonwake.public_result import Result
from carbonwake.watch import Watch
from coupling.batch import Batch
from coupling.runs import INVALID, NO_PLAN_IN_TIME, NOT_RUN, SEARCH_FAILED, has_plan
from coupling.variants import LEVER_COLUMNS, Planner
from scenarios.errors import InputError
from scenarios.job import Clock, Options, Outcome

MOST_PAGES = 24  # plans that get a report of their own
DRAWING_SECONDS = 30  # those reports may take this long, or as long as the planning
MOST_WARNINGS = 40
_LEADING = ("status", "cost", "co2")
_TRAILING = ("seconds", "reason")
# Last, so that no other one moves.
_NEWER: tuple[str, ...] = ("costs.closing", "costs.contracts", "costs.credits", "optional_shortage")
_NEWER += ("steerable_gap", "unavoidable_penalties", "doubt", "stages", "backstops")


class Study:
    """One call of a command that makes up to `runs` plans. With `pages`, each may get its own report."""

    def __init__(
        self, command: Command, options: Options, time_limit: float | None, runs: int, pages: bool = True
    ) -> None:
        self.command, self.time_limit, self.kind = command, time_limit, kinds.KINDS[command.kind]
        # Each run has one thread, so that its plan is the same for any number of jobs.
        self.jobs, self.options = options.jobs, replace(options, jobs=1)
        size = len(command.scenario.model_dump_json(exclude_defaults=True))
        self.seconds_each = self.kind.seconds_per_kb * size / 1000
        drawing = runs * (1.0 + size / 40_000)
        allowed = min(max(DRAWING_SECONDS, runs * self.seconds_each), 0.2 * (time_limit or math.inf))
        self.pages = pages and runs <= MOST_PAGES and drawing < allowed
        self._writing = (drawing if self.pages else 0.02 * runs) if command.out else 0.0

    @contextmanager
    def working(self, watch: Watch) -> Iterator[Clock]:
        with self.command.clock(self.time_limit, watch) as clock:
            self.clock = clock.within(max(clock.left - self._writing, 0.7 * clock.left))
            yield self.clock

    def batch(self, scheduler: str | None, *asked: Any) -> Batch:
        """`asked` is whatever decides the results beside the command's input and options."""
        study = [self.command.name, self.command.input_hash, asdict(self.options), self.time_limit, asked]
        self._batch = Batch(self.jobs, scheduler, self.command.out, study)
        self._batch.warm_ups.append(self.command.warm_up)
        return self._batch

    def planner(self, all_tables: bool = True) -> Planner:
        tables = None if all_tables else self.kind.plan_tables
        return Planner(self.options, self.kind.run, self.kind.levers, self.kind.reuse, tables)

    def finish(self, whole: Outcome, outcomes: Sequence[Outcome], plans: Sequence[Result | None]) -> Result:
        """`whole` has the command's own tables and summary. `outcomes` and `plans` are those of its rows."""
        planned = [outcome for outcome in outcomes if has_plan(outcome)]
        if not planned and (invalid := [row for row in outcomes if row.summary["status"] == INVALID]):
            self._batch.abandon()
            raise InputError(invalid[0].summary["reason"])
        summary = {"status": self._status(outcomes), "method": self.options.method, "rows": len(outcomes)}
        summary |= {"planned": len(planned), "resumed": self._batch.resumed}
        warnings = list(whole.warnings)
        if not self._batch.complete:
            resume = "; the same command with the same --out goes on from here" if self.command.out else ""
            warnings.append(f"the study ended before all of its runs were made{resume}")
        tables = whole.tables | ({"levers": _levers(outcomes)} if self.kind.levers else {})
        outcome = Outcome(summary | whole.summary, tables, warnings, failed=whole.failed or not planned)
        result = self.command.finish(outcome, self.options.seed, plans=tuple(plans), _plan_pages=self.pages)
        self._batch.finished()
        return result

    def _status(self, outcomes: Sequence[Outcome]) -> str:
        statuses = {outcome.summary["status"] for outcome in outcomes}
        planned = {outcome.summary["status"] for outcome in outcomes if has_plan(outcome)}
        if self.clock.interrupted:
            return "interrupted"
        if not self._batch.complete or statuses & {"time_limit", NO_PLAN_IN_TIME}:
            return "time_limit"
        if not planned:
            return SEARCH_FAILED if SEARCH_FAILED in statuses else "infeasible"
        return "optimal" if planned == {"optimal"} and SEARCH_FAILED not in statuses else "feasible"


def plan_result(command: Command, outcome: Outcome, seed: int | None, /, **own: Any) -> Result | None:
    """One row's plan, as `run` would return it. `own` are the keys of its summary that are not the command's."""
    if not has_plan(outcome):
        return None
    tables = {name: table for name, table in outcome.tables.items() if name != "levers"}
    result = command.result(replace(outcome, tables=tables), seed)
    result.summary.update(
        {"command": "run", "study": command.name, "seconds": outcome.summary.get("seconds", 0.0)} | own
    )
    return result


def runs_table(leading: Mapping[str, Sequence[Any]], outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """A row for each run: the `leading` columns, then its summary, with `costs.ships` for a nested key."""
    rows = pd.DataFrame([dict(_flat(outcome.summary)) for outcome in outcomes], dtype=object)
    middle = sorted((name for name in rows if name not in _LEADING + _TRAILING + _NEWER), key=lambda name: "." in name)
    newer = [name for name in _NEWER if name in rows]
    rows = rows.reindex(columns=[name for name in (*_LEADING, *middle, *_TRAILING, *newer) if name not in leading])
    planned = pd.Series([has_plan(outcome) for outcome in outcomes])
    for name in rows:
        rows[name] = _typed(rows[name], planned, nested="." in name, text=name == "reason")
    return pd.concat([pd.DataFrame(leading), rows], axis="columns")


def row_warnings(labels: Sequence[str], warnings: Iterable[Iterable[str]]) -> list[str]:
    """Each warning once, with the rows that it concerns unless those are all."""
    rows: dict[str, list[str]] = defaultdict(list)
    for label, own in zip(labels, warnings, strict=True):
        for warning in dict.fromkeys(own):
            rows[warning].append(label)
    lines = [warning if len(found) == len(labels) else f"{_some(found)}: {warning}" for warning, found in rows.items()]
    more = len(lines) - MOST_WARNINGS
    return lines[:MOST_WARNINGS] + [f"and {more:,} more warnings like these"] * (more > 0)


def run_warnings(labels: Sequence[str], outcomes: Sequence[Outcome]) -> list[str]:
    return row_warnings(
        labels,
        (
            outcome.warnings
            if has_plan(outcome)
            else [outcome.summary["reason"]] * (outcome.summary["status"] != NOT_RUN)
            for outcome in outcomes
        ),
    )


def _some(labels: list[str]) -> str:
    return labels[0] if len(labels) == 1 else f"{labels[0]} and {len(labels) - 1:,} more"


def _flat(summary: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in summary.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", ", ".join(map(str, value)) if isinstance(value, list | tuple) else value


def _typed(column: pd.Series, planned: pd.Series, nested: bool, text: bool) -> pd.Series:
    """Counts stay whole beside blanks. A category that a plan does not list is 0 in it."""
    found = pd.api.types.infer_dtype(column.dropna())
    if text or found not in ("integer", "floating", "mixed-integer-float", "empty"):
        return column.infer_objects()
    if found == "integer" and not nested:
        return column.astype("Int64" if column.isna().any() else "int64")
    numbers = column.astype(float) + 0.0
    return numbers.mask(planned & numbers.isna(), 0.0) if nested and found != "empty" else numbers


def _levers(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    rows = [
        (number, *lever)
        for number, outcome in enumerate(outcomes, 1)
        if has_plan(outcome)
        for lever in outcome.tables["levers"].itertuples(index=False)
    ]
    return pd.DataFrame(rows, columns=["row", *LEVER_COLUMNS])
