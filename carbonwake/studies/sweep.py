"""One run for each point of a grid of values."""

import datetime
import itertools
import math
from collections.abc import Iterator, Sequence
from copy import copy
from functools import partial
from typing import Any, NamedTuple

from carbonwake.command import Command, ScenarioSource, Source, joint_hash
from carbonwake.public_result import Result
from carbonwake.studies.study import Study, plan_result, row_warnings, run_warnings, runs_table
from carbonwake.studies.vary import Axis
from carbonwake.watch import Watch
from coupling.variants import packed, plan_each, try_neighbours
from scenarios.errors import CarbonwakeError, InputError
from scenarios.job import Clock, Outcome


class Point(NamedTuple):
    scenario: bytes
    input_hash: str
    warnings: list[str]
    start: datetime.date | None


def sweep(
    source: ScenarioSource,
    axes: list[Axis],
    settings: list[str],
    out: Source | None,
    excel: bool,
    flags: dict[str, Any],
    time_limit: float | None,
    scheduler: str | None,
    watch: Watch,
) -> Result:
    grid = list(itertools.product(*([f"{axis.key}={text}" for text in axis.texts] for axis in axes)))
    read = partial(_read, source, settings)
    command = read(grid[0], out, excel)
    options = command.options(**flags)
    study = Study(command, options, time_limit, len(grid), pages=False)
    labels = [", ".join(point) for point in grid]
    command.warnings = []  # until it is known which points they concern
    with study.working(watch) as clock:
        points = _read_all(read, grid, command, clock)
        command.input_hash = joint_hash(point.input_hash for point in points)
        scenarios, planner = [point.scenario for point in points], study.planner(all_tables=False)
        with study.batch(scheduler) as batch:
            outcomes = plan_each(planner, scenarios, batch, clock, study.seconds_each)
            beside = partial(_neighbours, [len(axis.texts) for axis in axes])
            try_neighbours(planner, scenarios, outcomes, beside, batch, clock)
    plans = [
        plan_result(_at(point, command), outcome, options.seed, command="point", set=[*settings, *varied])
        for outcome, point, varied in zip(outcomes, points, grid, strict=True)
    ]
    values = zip(*itertools.product(*(axis.values for axis in axes)), strict=True)
    table = runs_table({axis.key: list(column) for axis, column in zip(axes, values, strict=True)}, outcomes)
    warnings = row_warnings(labels, (point.warnings for point in points)) + run_warnings(labels, outcomes)
    if len(points) > 1 and len({point.input_hash for point in points}) == 1:
        warnings.append("--vary: every value gives the same scenario")
    summary = {"vary": {axis.key: axis.values for axis in axes}}
    return study.finish(Outcome(summary, {"sweep": table}, warnings), outcomes, plans)


def _at(point: Point, command: Command) -> Command:
    """A sweep may vary `start`, so each point dates its own plan."""
    own = copy(command)
    own.input_hash, own.start = point.input_hash, point.start
    return own


def _read(
    source: ScenarioSource, settings: list[str], varied: Sequence[str], out: Source | None = None, excel: bool = False
) -> Command:
    try:
        return Command("sweep", source, [*settings, *varied], out, excel)
    except InputError as error:
        faults = [str(fault) for fault in error.args]
        for setting in varied:
            faults = [fault.replace(f"--set {setting[:97]}", f"--vary {setting[:97]}") for fault in faults]
        raise InputError(*faults) from error


def _read_all(read: partial[Command], grid: list[tuple[str, ...]], first: Command, clock: Clock) -> list[Point]:
    """Every point is checked before any is planned; the last one first, since a bad value tends to be at an end."""
    points = {}
    for count, at in enumerate([len(grid) - 1, *range(len(grid) - 1)]):
        clock.report(f"checking point {count + 1:,} of {len(grid):,}", count / len(grid))
        if clock.interrupted or (clock.expired and count > 50):
            raise CarbonwakeError("the sweep ended while its points were being checked; allow more time, or use fewer")
        try:
            point = read(grid[at])
        except InputError as error:
            place = f" (at --vary {', '.join(grid[at])})"
            raise InputError(*(fault + place * ("--vary" not in fault) for fault in error.args)) from error
        if point.kind != first.kind:
            raise InputError("--vary kind: a sweep keeps one kind of scenario; vary another key")
        points[at] = Point(packed(point.scenario), point.input_hash, point.warnings, point.start)
        first.inputs += tuple(file for file in point.inputs if file not in first.inputs)
    return [points[at] for at in range(len(grid))]


def _neighbours(shape: list[int], at: int) -> list[int]:
    def along(axis: int) -> Iterator[int]:
        stride = math.prod(shape[axis + 1 :])
        place = at // stride % shape[axis]
        return (at + step * stride for step in (-1, 1) if 0 <= place + step < shape[axis])

    return [other for axis in range(len(shape)) for other in along(axis)]
