"""The plans that no other beats on every objective."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from carbonwake import kinds
from carbonwake.command import Command
from carbonwake.public_result import Result
from carbonwake.studies.study import Study, plan_result, row_warnings, runs_table
from carbonwake.watch import Watch
from coupling.front import FrontSearch
from coupling.variants import levers_of
from scenarios.errors import InputError, NoPlanError, suggest
from scenarios.job import Outcome
from scenarios.letter_case import word_among

MOST_SOLVES = 1000


def front(
    command: Command,
    points: int,
    named: str | Iterable[str] | None,
    flags: dict[str, Any],
    time_limit: float | None,
    scheduler: str | None,
    watch: Watch,
) -> Result:
    find, kind = command.part("front"), kinds.KINDS[command.kind]
    objectives = _objectives(named, command.kind)
    solves = _solves(points, len(objectives))
    options = command.options(own_methods=kind.front_methods, **flags)
    study = Study(command, options, time_limit, solves)
    with study.working(watch) as clock, study.batch(scheduler, points, objectives) as batch:
        search = FrontSearch(int(points), objectives, batch, clock, study.seconds_each)
        try:
            found = find(command.scenario, study.options, search)
        except NoPlanError:
            batch.abandon()
            raise
    outcomes = [
        replace(point, tables=point.tables | {"levers": levers_of(kind.levers, command.scenario, point)})
        for point in found.points
    ]
    labels = [f"point {number}" for number in range(1, len(outcomes) + 1)]
    name = command.scenario.name or "Unnamed scenario"
    plans = [
        plan_result(command, outcome, options.seed, name=f"{name}: {label} of the front")
        for outcome, label in zip(outcomes, labels, strict=True)
    ]
    table = runs_table({}, outcomes).reindex(columns=[*objectives, *kind.front_columns])
    warnings = found.warnings + row_warnings(labels, (outcome.warnings for outcome in outcomes))
    if search.missed:
        warnings.append(
            f"{len(search.missed):,} of the solves gave no plan, so rows may be missing: {search.missed[0]}"
        )
    summary = {"objectives": list(objectives), "points": int(points), "all_optimal": search.all_optimal} | found.summary
    return study.finish(Outcome(summary, {"front": table} | found.tables, warnings), outcomes, plans)


def _objectives(named: str | Iterable[str] | None, kind: str) -> tuple[str, ...]:
    valid = kinds.KINDS[kind].front_objectives
    if named is None:
        return valid[:2]
    names = tuple(word_among(name.strip(), valid) for name in (named.split(",") if isinstance(named, str) else named))
    for name in names:
        if name not in valid:
            raise InputError(f"--objectives: a {kind} scenario does not take '{name}'; {suggest(name, valid)}")
    if not 2 <= len(set(names)) == len(names) <= 3:
        many = "two or three" if len(valid) > 2 else "two"
        raise InputError(f"--objectives: name {many} different ones, such as {','.join(valid[:2])}")
    return names


def _solves(points: int, objectives: int) -> int:
    most = int(MOST_SOLVES ** (1 / (objectives - 1)))
    if not 2 <= points <= most or points != int(points):
        raise InputError(f"--points: must be a whole number from 2 to {most:,} here, but is {points}")
    return int(points) ** (objectives - 1)
