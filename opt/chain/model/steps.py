"""Turns a pooling's solution into the rows of a plan, and gives its voyages to named ships."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from opt.chain.model.families import Trait
from opt.chain.model.fleet import Passage, Schedule, Trip, Voyage
from opt.chain.model.labels import Labels
from opt.chain.model.pooling import LEAST_FLOW
from opt.chain.model.problem import Problem
from opt.chain.model.rows import Sailing, sailings_in
from scenarios.chain.plan import CALLS, Plan, Step

ACTIONS = ("buy", "sail", "drop", "load", "leg", "run", "truck", "move", "sell")  # in their order within a day
DIGITS = 10  # of an amount


def schedule_of(columns: Labels, x: np.ndarray) -> Schedule:
    sailed = columns.entries(columns.among("sail") & (x[: len(columns)] > 0.5))
    voyages = (Voyage(route, day) for at, (_, route), day in sailed for _ in range(round(x[at])))
    return tuple(sorted(voyages, key=lambda voyage: voyage.day))


def plan_of(problem: Problem, columns: Labels, x: np.ndarray, previous: Plan = ()) -> Plan:
    """Of like shuttles, a voyage goes to the one that makes it in the `previous` plan, if that is free."""
    x, schedule = x[: len(columns)], schedule_of(columns, x)
    steps = list(_sailings(problem, schedule, columns, x, previous))
    for trip, day in schedule:
        if isinstance(trip, Trip):
            steps += [Step(day + later, "leg", trip.group, leg.speed, leg.to, 0.0) for later, leg in trip.legs]
    for _, (_, ship, _, to, speed, _), day in columns.entries(columns.among("leg") & (x > 0.5)):
        steps.append(Step(day, "leg", ship, speed, to, 0.0))
    for at, (action, asset, *more), day in columns.entries(columns.having(Trait.ACTION) & (x >= LEAST_FLOW)):
        option, to = ("", more[0]) if action == "truck" else (*more, "", "")[:2]
        steps.append(Step(day, action, asset, option, to, round(float(x[at]), DIGITS)))
    goes_last = _small_calls(problem, steps)
    return tuple(sorted(steps, key=lambda step: (step.day, ACTIONS.index(step.action), step in goes_last)))


def _small_calls(problem: Problem, steps: list[Step]) -> set[Step]:
    """Among a ship's several calls on a day, one below its min_drop must come last, where it fills or empties it."""
    calls, ships = [step for step in steps if step.action in CALLS], problem.chain.ships
    counts = Counter(step[:3] for step in calls)
    among_others = (step for step in calls if counts[step[:3]] > 1 and not step.option)
    least = {name: ship.min_drop * ship.capacity - problem.chain.tolerance for name, ship in ships.items()}
    return {step for step in among_others if step.amount < least[step.asset]}


def _sailings(problem: Problem, schedule: Schedule, columns: Labels, x: np.ndarray, previous: Plan) -> Iterator[Step]:
    free, earlier = problem.opening.free_days(), sailings_in(previous, problem.passages, problem.groups)
    splits = columns.entries(columns.among("split") & (x >= LEAST_FLOW))
    second = {Voyage(passage, day): x[at] for at, (_, passage, side), day in splits if side}
    for voyage in schedule:
        if isinstance(passage := voyage.route, Passage):
            group = problem.groups[passage.group]
            ship = _ship_for(voyage, [ship for ship in group if free[ship] <= voyage.day] or group, free, earlier)
            free[ship] = voyage.end
            mix = min(1.0, second.get(voyage, 0.0) / schedule.count(voyage))
            for stop, tonnes in zip(passage.stops, passage.drops(mix), strict=True):
                yield Step(voyage.day, "sail", ship, passage.speed, stop, round(float(tonnes), DIGITS))


def _ship_for(voyage: Voyage, ships: list[str], free: dict[str, int], earlier: list[Sailing]) -> str:
    """The one that had this passage nearest to that day; else the one that was to be needed last, or is free first."""

    def order(ship: str) -> tuple[float, ...]:
        coming = [one for one in earlier if one.ship == ship and one.day >= free[ship]]
        its_next = min(coming, key=lambda one: one.day, default=None)
        if its_next and its_next.passage == voyage.route:
            return 0, abs(its_next.day - voyage.day)
        return 1, -(its_next.day if its_next else math.inf), free[ship]

    return min(ships, key=order)
