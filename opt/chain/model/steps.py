"""Turns a pooling's solution into the rows of a plan, and gives its voyages to named ships."""

import math

import numpy as np

from opt.chain.model.kept import Sailing, sailings_in
from opt.chain.model.pooling import LEAST_FLOW, PoolingProgram
from opt.chain.model.problem import Problem
from scenarios.chain.plan import Plan, Step

ACTIONS = ("buy", "sail", "load", "drop", "leg", "run", "truck", "move", "sell")


def plan_of(problem: Problem, pooling: PoolingProgram, x: np.ndarray, previous: Plan = ()) -> Plan:
    """Of like shuttles, a voyage goes to the one that makes it in the `previous` plan, if that is free."""
    columns = pooling.columns
    used = x[: len(columns)] >= LEAST_FLOW
    steps = _sailings(problem, pooling, x, used, previous)
    steps += [step for rows in (problem.itineraries or {}).values() for step in rows if step.action == "leg"]
    for _, (_, ship, _, to, speed, _), day in columns.entries(columns.among("leg") & (x[: len(columns)] > 0.5)):
        steps.append(Step(day, "leg", ship, speed, to, 0.0))
    flows = columns.among("buy", "load", "drop", "run", "truck", "move", "sell")
    for at, (action, asset, *more), day in columns.entries(used & flows):
        option, to = ("", *more) if action in ("truck", "load", "drop") else (*more, "", "")[:2]
        steps.append(Step(day, action, asset, option, to, round(float(x[at]), 10)))
    return tuple(sorted(steps, key=lambda step: (step.day, ACTIONS.index(step.action))))


def _sailings(problem: Problem, pooling: PoolingProgram, x: np.ndarray, used: np.ndarray, previous: Plan) -> list[Step]:
    columns, free, steps = pooling.columns, problem.free_days(), []
    earlier = sailings_in(previous, problem.passages, problem.groups)
    second = {(key[1], day): x[at] for at, key, day in columns.entries(used & columns.among("split")) if key[2]}
    for at, (_, number), day in sorted(columns.entries(used & columns.among("sail")), key=lambda entry: entry[2]):
        passage, count = problem.passages[number], round(x[at])
        for _ in range(count):
            ready = [ship for ship in problem.groups[passage.group] if free[ship] <= day]
            ship = _ship_for(number, day, ready or problem.groups[passage.group], free, earlier)
            free[ship] = day + passage.days
            mix = min(1.0, second.get((number, day), 0.0) / count)
            for stop, one, other in zip(passage.stops, passage.splits[0], passage.splits[-1], strict=True):
                steps.append(Step(day, "sail", ship, passage.speed, stop, round(float(one + (other - one) * mix), 10)))
    return steps


def _ship_for(passage: int, day: int, ships: list[str], free: dict[str, int], earlier: list[Sailing]) -> str:
    """The one that had this passage nearest to that day; else the one that was to be needed last, or is free first."""

    def order(ship: str) -> tuple[float, ...]:
        coming = [one for one in earlier if one.ship == ship and one.day >= free[ship]]
        its_next = min(coming, key=lambda one: one.day, default=None)
        if its_next and its_next.passage == passage:
            return 0, abs(its_next.day - day)
        return 1, -(its_next.day if its_next else math.inf), free[ship]

    return min(ships, key=order)
