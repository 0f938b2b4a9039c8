"""Picks what each improving step may change: few enough decisions for a quick MILP, and others each time."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import count, cycle
from typing import NamedTuple

import numpy as np

from opt.chain.flows.modes import stride_of
from opt.chain.flows.planning import Flows
from opt.chain.improve.step import Choice
from opt.chain.improve.voyages import Alternatives
from opt.chain.mend.rules import broken_rows
from opt.chain.model.families import Trait
from opt.chain.model.fleet import Schedule, Trip, Voyage
from opt.chain.task import Task

GOLDEN = (5**0.5 - 1) / 2  # its multiples never repeat, and are evenly spread
LIKE_SHARE = 0.75  # of the other voyages on offer, that are like a freed one rather than new
DRAWS = 5  # for each voyage on offer, at most; many draws give one that is already there


class Freedom(NamedTuple):
    """One way to reopen the voyages around a day."""

    shifts: tuple[int, ...]  # the days by which each freed voyage may move
    other_shifts: tuple[int, ...]  # likewise for the other voyages on offer; none if there are to be no others
    frees_many: bool = False
    of_one_fleet: bool = False


FREEDOMS = (
    Freedom((-3, -2, -1, 1, 2, 3), (-2, -1, 0, 1, 2)),
    Freedom((-5, -3, -2, -1, 1, 2, 3, 5), (), frees_many=True),
    Freedom((-1, 1), (0,), frees_many=True),
    Freedom((-3, -2, -1, 1, 2, 3), (-2, -1, 0, 1, 2), of_one_fleet=True),
)


class Chooser:
    def __init__(self, task: Task) -> None:
        self.task, self.tuning, self.random = task, task.tuning, np.random.default_rng(task.options.seed or 0)
        self.others, self.stride = Alternatives(task.problem, self.random), stride_of(task.problem.chain, task.tuning)
        self.horizon = range(task.problem.state.day, task.problem.chain.days + 1)
        self._passes, self._freedoms, self._cuts = count(1), cycle(FREEDOMS), cycle((1, 3))

    def _days(self, first: int, last: int, margin: int = 0) -> range:
        return range(max(self.horizon[0], first - margin), min(self.horizon[-1], last + margin) + 1)

    def stretches(self) -> list[range]:
        """One pass over the horizon, cut at other days than the last. Neighbours are not next to each other.

        Long stretches can move whole runs, and in short ones the MILP comes nearer to its optimum, so they take turns.
        """
        length = self.tuning.stretch_days * self.stride // next(self._cuts)
        if length >= len(self.horizon):
            return [self.horizon]
        starts = range(self.horizon[0] - int(length * next(self._passes) * GOLDEN) % length, self.horizon.stop, length)
        return [self._days(start, start + length - 1) for start in (*starts[::2], *starts[1::2])]

    def on_land(self, flows: Flows, stretch: range) -> Choice:
        """A run may begin or end on every so many days, and near where one does now."""
        columns, stride = flows.pooling.columns, self.stride
        running = np.flatnonzero(columns.among("running") & (columns.day > self.horizon[0]))
        edges = columns.day[running][np.abs(flows.point.x[running] - flows.point.x[running - 1]) > 1 / 2]
        open_days = {*range(stretch[0] + self.random.integers(stride), stretch.stop, stride)}
        open_days |= {int(edge) + days for edge in edges for days in (0, *self.random.integers(-stride, stride + 1, 2))}
        days = self._days(stretch[0], stretch[-1], self.tuning.mend_days * stride // 2)
        return Choice(days, decided=stretch, steady=frozenset(stretch) - open_days)

    def between(self, flows: Flows, rivals: Iterable[Schedule]) -> Choice:
        """Any mix of the voyages of several schedules."""
        offered = [voyage for rival in rivals for voyage in _laden(rival)]
        return self._choice(flows, _laden(flows.schedule), offered, self._day(flows))

    def at_sea(self, flows: Flows) -> Choice:
        """The voyages nearest to a day may change, in each of the `FREEDOMS` in turn."""
        freedom, day, others, most = next(self._freedoms), self._day(flows), self.others, self.tuning.step_offers
        fleets = [others.any_of(others.fleets)] if freedom.of_one_fleet else others.fleets
        voyages = [voyage for voyage in _laden(flows.schedule) if voyage.route.group in fleets]
        voyages.sort(key=lambda one: min((abs(call.day - day) for call in one.calls), default=0) + self.random.random())
        freed = voyages[: self.tuning.step_freed * (3 if freedom.frees_many else 1)]
        offered = dict.fromkeys(moved for voyage in freed for moved in others.shifted(voyage, freedom.shifts))
        offered |= dict.fromkeys(part for voyage in freed for part in others.navigator.parted(voyage))
        near = self._days(min([day, *(one.day for one in freed)]), max([day, *(one.end for one in freed)]))
        for _ in range(DRAWS * most if freedom.other_shifts else 0):
            is_like = freed and self.random.random() < LIKE_SHARE
            days = others.any_of((near, range(day - 1, day + 1)))
            other = others.like(others.any_of(freed)) if is_like else others.new(others.any_of(fleets), days)
            offered |= dict.fromkeys(others.shifted(other, freedom.other_shifts) if other else ())
            if len(offered) >= most:
                break
        return self._choice(flows, freed, list(offered), day)

    def without(self, flows: Flows, voyage: Voyage) -> Choice:
        choice = self._choice(flows, [voyage], [], voyage.day)
        return replace(choice, freed=choice.freed[1:], barred=(voyage,))

    def _day(self, flows: Flows) -> int:
        """Every other time, one on which a rule is broken, or else demand is short. The cause may lie long before."""
        columns, most = flows.pooling.columns, flows.pooling.program.high
        broken = flows.pooling.rows.day[broken_rows(flows.recursion, flows.point)]
        amiss = broken if len(broken) else columns.day[columns.among("sell") & (flows.point.x < most / 2)]
        return int(self.random.choice(amiss if len(amiss) and self.random.random() < 1 / 2 else self.horizon))

    def _choice(self, flows: Flows, freed: list[Voyage], offered: list[Voyage], day: int) -> Choice:
        """Adds the ways in ballast that tramps then need, and the decisions on land that are nearest to the day."""
        sure = tuple((Counter(_laden(flows.schedule)) - Counter(freed)).elements())
        offered = [one for one in dict.fromkeys(offered) if not any(_overlap(one, other) for other in sure)]
        ships = {voyage.route.group for voyage in (*freed, *offered)}
        ways = self.others.ways_between(sure, (*freed, *offered))
        in_ballast = [one for one in flows.schedule if one.route.group in ships and _is_ballast(one)]
        days, every = self.horizon, (*freed, *in_ballast, *offered, *ways)
        if every and not self.task.strategy.by_day:
            days = self._days(min(one.day for one in every), max(one.end for one in every), self.tuning.mend_days // 2)
        on_land = (flows.pooling.program.integer & ~flows.pooling.columns.having(Trait.AT_SEA)).sum()
        reach = len(self.horizon) * self.tuning.step_decisions // max(1, 2 * on_land)
        return Choice(days, (*freed, *in_ballast), (*offered, *ways), self._days(day, day, reach))


def _is_ballast(voyage: Voyage) -> bool:
    return isinstance(voyage.route, Trip) and voyage.route.is_ballast


def _laden(schedule: Schedule) -> list[Voyage]:
    return [voyage for voyage in schedule if not _is_ballast(voyage)]


def _overlap(one: Voyage, other: Voyage) -> bool:
    """Whether one tramp cannot make both."""
    is_same_tramp = isinstance(one.route, Trip) and one.route.group == other.route.group
    return is_same_tramp and one.day < other.end and other.day < one.end
