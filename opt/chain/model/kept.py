"""Finds a plan's rows among a pooling's columns, and holds it to those that the user wants kept."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from opt.chain.model.fleet import Passage
from opt.chain.model.pooling import Key, PoolingProgram
from scenarios.chain.plan import Plan, Step


class Sailing(NamedTuple):
    ship: str
    passage: int
    day: int
    split: float  # from the passage's first extreme split (0) to its second (1)


def sailings_in(plan: Plan, passages: list[Passage], groups: dict[str, list[str]]) -> list[Sailing]:
    """The plan's shuttle voyages, except those that no passage allows."""
    numbers = {(one.group, one.speed, one.stops): number for number, one in enumerate(passages)}
    group_of = {ship: group for group, ships in groups.items() for ship in ships}
    voyages: dict[tuple[str, int], list[Step]] = defaultdict(list)
    for step in (step for step in plan if step.action == "sail" and step.asset in group_of):
        voyages[step.asset, step.day].append(step)
    found = []
    for (ship, day), steps in voyages.items():
        number = numbers.get((group_of[ship], steps[0].option, tuple(step.to for step in steps)))
        if number is not None:
            one, other = passages[number].splits[0][0], passages[number].splits[-1][0]
            split = (steps[0].amount - one) / (other - one) if one != other else 0.0
            found.append(Sailing(ship, number, day, min(1.0, max(0.0, split))))
    return found


def amounts_of(plan: Plan, passages: list[Passage], groups: dict[str, list[str]]) -> dict[tuple[Key, int], float]:
    """The value that a plan gives each column that it has rows for, by series and day."""
    amounts: dict[tuple[Key, int], float] = defaultdict(float)
    for day, action, asset, option, to, amount in plan:
        if action not in ("sail", "leg"):
            amounts[(action, asset, *filter(None, (option, to))), day] += amount
    for sailing in sailings_in(plan, passages, groups):
        amounts[("sail", sailing.passage), sailing.day] += 1.0
        amounts[("split", sailing.passage, 0), sailing.day] += 1.0 - sailing.split
        amounts[("split", sailing.passage, 1), sailing.day] += sailing.split
    return amounts


def keeping(
    pooling: PoolingProgram, passages: list[Passage], groups: dict[str, list[str]], kept: Plan
) -> PoolingProgram:
    """A row that the model has no column for, or that passes its column's limit, is left for the audit to name."""
    if not kept:
        return pooling
    amounts = amounts_of(kept, passages, groups)
    low, high, columns = pooling.program.low.copy(), pooling.program.high.copy(), pooling.columns
    keys = {key for key, _ in amounts}
    for at, key, day in columns.entries(columns.each(keys.__contains__)):
        if (key, day) in amounts:
            low[at] = high[at] = np.clip(amounts[key, day], 0.0, high[at])
    return pooling.using(replace(pooling.program, low=low, high=high))
