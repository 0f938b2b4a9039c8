"""The changes to a plan and its buffers that are worth a try, in the order in which to try them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import cycle, product, zip_longest
from typing import NamedTuple

import numpy as np

from coupling.chain.hedging.advice import Advice, without_peaks
from scenarios.chain.buffers import Buffer, Buffers, Guard, Place
from scenarios.chain.plan import Plan, Step, in_working_order, ships_rows
from scenarios.fields import Series

Name = tuple[object, ...]  # the same for a move that is offered again later
BROAD = ("grow", "all"), ("grow", "on land")
STEPS = (1.0, 0.4, 2.5, 0.15)  # times the advised step: at the first try, and after each failure
BOLD_STEPS = (1.0, 2.5, 6.0, 0.4)  # likewise, while a target is missed
KEPT_SHARES = (0.55, 0.8, 0.0)  # of a buffer that is cut, likewise
AFRESH_FACTORS = (1.0, 0.7, 1.4, 1.0, 0.5)  # on the buffers of new schedules


class Shift(NamedTuple):
    """A ship's voyage that loads on this day is to go so many days later."""

    ship: str
    day: int
    days: int


@dataclass(frozen=True)
class Move:
    name: Name
    sizes: dict[Place, Series] = field(default_factory=dict)
    shifts: tuple[Shift, ...] = ()

    @property
    def is_broad(self) -> bool:
        return self.name in BROAD

    def buffers(self, before: Buffers) -> Buffers:
        sizes = dict(before) | self.sizes
        return tuple(Buffer(place, sizes[place]) for place in sorted(sizes) if np.any(sizes[place]))

    def plan(self, before: Plan) -> Plan:
        """All of a voyage's rows move: those from its load to the ship's next."""
        if not self.shifts:
            return before
        days_by_load = {shift[:2]: shift.days for shift in self.shifts}
        at_sea, moved = set(ships_rows(before)), dict[str, int]()
        rows = [step for step in before if step not in at_sea]
        for step in in_working_order(ships_rows(before)):
            if _is_a_load(step):
                moved[step.asset] = days_by_load.get((step.asset, step.day), 0)
            rows.append(step._replace(day=step.day + moved.get(step.asset, 0)))
        return tuple(sorted(rows, key=lambda step: step.day))


def together(moves: list[Move]) -> Move:
    """Where two change the same thing, the earlier has its way."""
    sizes = {place: size for move in reversed(moves) for place, size in move.sizes.items()}
    shifts = {shift[:2]: shift for move in reversed(moves) for shift in move.shifts}
    return Move(("together", *(move.name for move in moves)), sizes, tuple(shifts.values()))


def buffer_moves(advice: list[Advice], buffers: Buffers, failures: Counter[Name], is_bold: bool) -> Iterator[Move]:
    """Broad moves first, since the first plan sits on many limits at once. Then place by place, up and down.

    A search that `is_bold`, because it misses a target, takes longer steps and cuts nothing.
    """
    steps, buffers = (BOLD_STEPS, ()) if is_bold else (STEPS, buffers)
    broad = [one for one in advice if not one.is_pointed]
    on_land = [one for one in broad if one.place.guard not in (Guard.SLACK, Guard.ROOM)]
    at_sea = [one for one in broad if one.place.guard == Guard.SLACK]
    groups = dict(zip(BROAD, (on_land + at_sea, on_land), strict=True))
    for one in advice:
        groups.setdefault(("grow", f"{one.place.guard}{' here' * one.is_pointed}"), []).append(one)
    for name, group in groups.items():
        yield from _grown(name, group, steps[failures[name] :])
    for guard in dict.fromkeys(buffer.place.guard for buffer in buffers):
        name = "cut", guard
        yield from _cut(name, [buffer for buffer in buffers if buffer.place.guard == guard], failures[name])
    at_stake = {one.place: one.stake for one in advice}
    calmest_first = sorted(buffers, key=lambda buffer: at_stake.get(buffer.place, 0.0))
    for one, buffer in zip_longest(advice, calmest_first):
        if one:
            own: Name = "grow", one.place, one.is_pointed
            yield from _grown(own, [one], steps[failures[own] :])
        if buffer:
            yield from _cut(("cut", buffer.place), [buffer], failures["cut", buffer.place])


def _grown(name: Name, advice: list[Advice], steps_left: tuple[float, ...]) -> Iterator[Move]:
    if advice and steps_left:
        yield Move(name, {one.place: _size(one.place, one.base + steps_left[0] * one.step) for one in advice})


def _cut(name: Name, buffers: list[Buffer], failures: int) -> Iterator[Move]:
    if failures < len(KEPT_SHARES):
        yield Move(name, {place: _size(place, KEPT_SHARES[failures] * np.asarray(size)) for place, size in buffers})


def _size(place: Place, values: np.ndarray) -> Series:
    """Four digits, so that a last digit which differs between machines leads to no other plan."""
    values = np.floor(values) if place.guard == Guard.SLACK else np.maximum(values, 0.0)
    rounded = tuple(float(f"{value:.4g}") for value in np.atleast_1d(values))
    return rounded if values.ndim else rounded[0]


def for_any_schedule(buffers: Buffers) -> Iterator[Buffers]:
    """Variations without end, and without what only guards certain days of the present schedule.

    Every other one does without one kind of buffer, since an aim that is out of reach only distorts a schedule.
    """
    sizes = {place: np.asarray(size) for place, size in buffers}
    smooth = {place: without_peaks(without_peaks(size)) if size.ndim else size for place, size in sizes.items()}
    guards = sorted({place.guard for place in sizes})
    for factor, guard in zip(cycle(AFRESH_FACTORS), cycle(guards)):
        scaled = Move((), {place: _size(place, factor * size) for place, size in smooth.items()}).buffers(())
        yield scaled
        yield tuple(buffer for buffer in scaled if buffer.place.guard != guard)


def shift_moves(plan: Plan, last_day: int, failures: Counter[Name]) -> Iterator[Move]:
    """All voyages of a ship a day earlier or later, then each alone, and then by two days.

    What delays and swaps cost, only the simulator knows.
    """
    loads = list(dict.fromkeys((step.asset, step.day) for step in plan if _is_a_load(step)))
    for days, ship in product((-1, 1), dict.fromkeys(ship for ship, _ in loads)):
        shifts = tuple(Shift(ship, day, days) for own, day in loads if own == ship and 1 <= day + days <= last_day)
        if len(shifts) > 1 and not failures[whole := ("shift all", ship, days)]:
            yield Move(whole, shifts=shifts)
    for days in (-1, 1, -2, 2):
        for ship, day in loads:
            if 1 <= day + days <= last_day and not failures[name := ("shift", ship, day, days)]:
                yield Move(name, shifts=(Shift(ship, day, days),))


def _is_a_load(step: Step) -> bool:
    return step.action in ("sail", "load")
