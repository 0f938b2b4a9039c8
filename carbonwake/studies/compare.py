"""Scenarios side by side, each against the first."""

import datetime
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from carbonwake.command import Command, ScenarioSource, Source, joint_hash
from carbonwake.public_result import Result
from carbonwake.studies.chance import Chance
from carbonwake.studies.study import Study, plan_result, run_warnings, runs_table
from carbonwake.watch import Watch
from coupling.front import same
from coupling.variants import packed, plan_each, try_neighbours
from scenarios.errors import InputError, some
from scenarios.job import Outcome
from scenarios.reader import MAPPING

MOST_SCENARIOS = 100
PLANNING_TIME = 0.4  # share of a time limit, where the plans then meet many worlds


class Span(NamedTuple):
    """The days that a scenario covers, as far as its kind has any."""

    start: datetime.date | None
    days: int | None

    def __str__(self) -> str:
        if self.start and self.days:
            return f"{self.start} to {self.start + datetime.timedelta(self.days - 1)}"
        return f"{self.days} day{'s' * (self.days != 1)}"


def compare(
    sources: Sequence[ScenarioSource],
    settings: list[str],
    out: Source | None,
    excel: bool,
    flags: dict[str, Any],
    chance: Chance,
    time_limit: float | None,
    scheduler: str | None,
    watch: Watch,
) -> Result:
    commands, labels = _read_all(sources, settings, out, excel), _labels(sources)
    whole = _as_one(commands)
    options = chance.applied(whole.options(**flags), commands)
    # With worlds to meet, the seed picks those, and each scenario is planned for its forecast.
    study = Study(whole, replace(options, seed=None) if chance.runs else options, time_limit, len(commands))
    with study.working(watch) as clock, study.batch(scheduler, chance.replan) as batch:
        scenarios = [packed(command.scenario) for command in commands]
        batch.warm_ups += [command.warm_up for command in commands[1:]]
        planner = study.planner()
        planning = clock.share(PLANNING_TIME) if chance.runs else clock
        outcomes = plan_each(planner, scenarios, batch, planning, study.seconds_each)
        try_neighbours(planner, scenarios, outcomes, lambda _: list(range(len(scenarios))), batch, planning)
        by_chance = chance.columns(commands, outcomes, options, batch, clock) if chance.runs else None
    plans = [plan_result(*row, options.seed) for row in zip(commands, outcomes, strict=True)]
    table = runs_table({"scenario": labels, "name": [command.scenario.name for command in commands]}, outcomes)
    spans = [_span(command) for command in commands]
    alike = [_same_days(span, spans[0]) for span in spans]
    for place, (name, column) in enumerate(changes(table, alike).items(), table.columns.get_loc("co2") + 1):
        table.insert(place, name, column)
    table = table if by_chance is None else table.join(by_chance)
    summary = {"name": f"Comparison of {some(labels)}", "scenarios": labels}
    warnings = [
        f"{label} covers {span}, but {labels[0]} covers {spans[0]}, so their totals are not like for like, "
        "and no abatement cost is given"
        for label, span, same_days in zip(labels, spans, alike, strict=True)
        if not same_days
    ]
    warnings += run_warnings(labels, outcomes)
    if chance.runs and not any(getattr(command.scenario, "uncertainty", ()) for command in commands):
        warnings.append("no scenario has uncertainty, so every world is the same; add an uncertainty list")
    is_missed = any(outcome.summary.get("hedge", {}).get("target_reached") is False for outcome in outcomes)
    study.options = replace(study.options, seed=options.seed)
    return study.finish(Outcome(summary, {"compare": table}, warnings, is_missed), outcomes, plans)


def changes(table: pd.DataFrame, same_days: Sequence[bool]) -> dict[str, pd.Series]:
    """Against the first row. A row that avoids no CO2, or covers other days, has no abatement cost."""
    cost, co2 = table["cost"], table["co2"]
    spent = cost - table.get("costs.carbon", 0.0)
    avoided = co2[0] - co2
    abatement = (spent - spent[0]) / avoided.where((avoided > 0) & ~same(co2, co2[0]) & pd.Series(same_days))
    return {"cost_change": cost - cost[0], "co2_change": co2 - co2[0], "abatement_cost": abatement}


def _span(command: Command) -> Span:
    return Span(command.start, getattr(command.scenario, "days", None))


def _same_days(one: Span, other: Span) -> bool:
    """A scenario with no `start` may begin on any date."""
    return one.days == other.days and (one.start == other.start or not (one.start and other.start))


def _labels(sources: Sequence[ScenarioSource]) -> list[str]:
    return [f"scenario {row}" if isinstance(one, Mapping) else str(one) for row, one in enumerate(sources, 1)]


def _read_all(sources: Sequence[ScenarioSource], settings: list[str], out: Source | None, excel: bool) -> list[Command]:
    if not 2 <= len(sources) <= MOST_SCENARIOS:
        raise InputError(f"compare takes from 2 to {MOST_SCENARIOS} scenarios, but has {len(sources):,}")
    commands, faults, unnamed = [], [], ("--set", str(MAPPING))
    for source, label in zip(sources, _labels(sources), strict=True):
        try:
            commands.append(Command("compare", source, settings, out, excel))
        except InputError as error:
            faults += [f"{fault} (in {label})" if str(fault).startswith(unnamed) else fault for fault in error.args]
    if faults:
        raise InputError(*dict.fromkeys(faults))
    for source, command in zip(sources, commands, strict=True):
        if command.kind != commands[0].kind:
            kinds = f"is a {command.kind} scenario, and {sources[0]} a {commands[0].kind} one"
            raise InputError(f"{source}: {kinds}; compare scenarios of one kind")
    return commands


def _as_one(commands: list[Command]) -> Command:
    whole = copy(commands[0])
    whole.input_hash = joint_hash(command.input_hash for command in commands)
    whole.inputs = tuple(file for command in commands for file in command.inputs)
    whole.warnings = list(dict.fromkeys(warning for command in commands for warning in command.warnings))
    return whole
