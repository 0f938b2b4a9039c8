"""Finds a plan's rows among the model's voyages and columns."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from opt.chain.model.fleet import Berth, Passage, Visit, Voyage
from opt.chain.model.labels import Key
from scenarios.chain.plan import SECTION_OF, Plan, Step


class Sailing(NamedTuple):
    ship: str
    passage: Passage
    day: int
    split: float  # from the passage's first extreme split (0) to its second (1)


class PlannedCall(NamedTuple):
    ship: str
    visit: Visit
    tonnes: float


def sailings_in(plan: Plan, passages: list[Passage], groups: dict[str, list[str]]) -> list[Sailing]:
    """The plan's shuttle voyages in order, except those that no passage allows. A voyage may lack one stop's row."""
    group_of = {ship: group for group, ships in groups.items() for ship in ships}
    voyages: dict[tuple[int, str], list[Step]] = defaultdict(list)
    for step in (step for step in plan if step.action == "sail" and step.asset in group_of):
        voyages[step.day, step.asset].append(step)
    found, awaits_delay = [], {one.group for one in passages if one.delay}
    for (day, ship), steps in sorted(voyages.items(), key=lambda voyage: voyage[0][0]):
        kind = group_of[ship], steps[0].option, ship in awaits_delay
        own = (one for one in passages if (one.group, one.speed, bool(one.delay)) == kind)
        sailings = [Sailing(ship, one, day, _split(one, steps[0])) for one in own if _has_stops(one, steps)]
        if sailings:
            found.append(min(sailings, key=lambda sailing: _misfit(sailing, steps)))
            awaits_delay.discard(ship)
    return found


def _has_stops(passage: Passage, steps: list[Step]) -> bool:
    stops = tuple(step.to for step in steps)
    return stops == passage.stops or (len(stops) == 1 and stops[0] in passage.stops)


def _split(passage: Passage, step: Step) -> float:
    one, other = (split[passage.stops.index(step.to)] for split in (passage.splits[0], passage.splits[-1]))
    return min(1.0, max(0.0, (step.amount - one) / (other - one))) if one != other else 0.0


def _misfit(sailing: Sailing, steps: list[Step]) -> tuple[float, int]:
    stops, drops = sailing.passage.stops, sailing.passage.drops(sailing.split)
    return round(abs(drops[stops.index(steps[0].to)] - steps[0].amount) / sum(drops), 6), len(stops)


def calls_in(plan: Plan, passages: list[Passage], groups: dict[str, list[str]]) -> Iterator[PlannedCall]:
    """Each ship's in order."""
    for ship, passage, day, split in sailings_in(plan, passages, groups):
        drops = passage.drops(split)
        for visit, tonnes in zip(Voyage(passage, day).visits, (sum(drops), *drops), strict=True):
            yield PlannedCall(ship, visit, tonnes)
    for step in sorted(step for step in plan if step.action in ("load", "drop")):
        yield PlannedCall(step.asset, (Berth(step.asset, step.action, step.option, step.to), step.day), step.amount)


def column_key(action: str, asset: str, option: str, to: str) -> Key:
    """Of a row on land."""
    return action, asset, *filter(None, (option, to))


def amounts_of(plan: Plan, passages: list[Passage], groups: dict[str, list[str]]) -> dict[tuple[Key, int], float]:
    """The value that a plan gives each column on land or of a shuttle, by series and day."""
    amounts: dict[tuple[Key, int], float] = defaultdict(float)
    for step in plan:
        if SECTION_OF[step.action] != "ships":
            amounts[column_key(*step[1:5]), step.day] += step.amount
    for _, passage, day, split in sailings_in(plan, passages, groups):
        amounts[("sail", passage), day] += 1.0
        amounts[("split", passage, 0), day] += 1.0 - split
        amounts[("split", passage, 1), day] += split
    return amounts
