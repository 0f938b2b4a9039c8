"""Improves a plan by many steps, each of which reopens another few of its decisions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from opt.chain.flows.planning import Flows
from opt.chain.improve.choices import Chooser
from opt.chain.improve.step import Choice, reconsidered
from opt.chain.in_turn import in_turn
from opt.chain.model.fleet import Schedule
from scenarios.job import Clock, OutOfTime

UNDER_WAY = 2  # steps, however many cores there are
MENDING = 4  # times the usual patience, for a plan that misses a hard rule
LONG_RUNS = 4  # times the usual effort, since each step then offers only some of the days
SMALL_STEP = 0.3  # of each flow's size; a plan that is already good needs no leaps


class Improver:
    """`best` is the plan in hand. An `effort` of 1 is that of a run with no time limit, and 0 only mends."""

    def __init__(self, chooser: Chooser, flows: Flows) -> None:
        self.chooser, self.best, self.task, self.tuning = chooser, flows, flows.task, flows.task.tuning
        self._rivals: list[Schedule] = []
        self._work, self._fruitless = 0.0, 0

    def at_sea(self, rivals: list[Schedule], effort: float, clock: Clock) -> None:
        """Recombines the `rivals`' voyages with the plan's, and then tries others."""
        self._rivals = rivals

        def choices() -> Iterator[Choice]:
            while self.chooser.others.fleets and self._goes_on(effort, self.tuning.patience):
                clock.report("improving the ships' schedule")
                rivals, self._rivals = self._rivals, []
                yield self.chooser.between(self.best, rivals) if rivals else self.chooser.at_sea(self.best)

        self._take(choices(), clock)

    def without_each_voyage(self, clock: Clock) -> None:
        """A dirty cargo may shut a market out. No MILP sees what leaving it would gain, since it holds the CI."""
        for voyage in [voyage for voyage in self.best.schedule if voyage.calls]:
            if voyage in self.best.schedule:
                self._take(iter([self.chooser.without(self.best, voyage)]), clock)

    def on_land(self, effort: float, clock: Clock) -> None:
        """Passes over the horizon, for as long as that gains. Long runs are offered other days in each pass."""
        effort *= LONG_RUNS if self.chooser.stride > 1 else 1

        def choices() -> Iterator[Choice]:
            stretches: list[range] = []
            while self._goes_on(effort, len(stretches) + 2):
                stretches = self.chooser.stretches()
                clock.report("improving the plants' modes")
                yield from (self.chooser.on_land(self.best, stretch) for stretch in stretches)

        self._take(choices(), clock)

    def settle_all_days(self, clock: Clock) -> None:
        """With the decisions held, lets the flows of the whole horizon adapt to each other, as no excerpt could."""
        if not self.task.strategy.is_large:
            clock.report("improving the plan")
            recursion, held, tolerance = self.best.recursion, self.best.pooling.program.integer, self.tuning.tolerance
            found = recursion.settle(self.best.point, held, clock, tolerance=tolerance, step=SMALL_STEP)
            self.best = replace(self.best)
            self.best.offer(found and recursion.polished(found, clock, tolerance))

    def _goes_on(self, effort: float, patience: int) -> bool:
        usual = self.tuning.hasty_effort if self.task.options.hasty else 1.0
        effort = effort if self.best.point.sound else MENDING * max(usual, effort)
        return self._work < effort * self.tuning.improving_work and self._fruitless < effort * patience

    def _take(self, choices: Iterator[Choice], clock: Clock) -> None:
        self._work, self._fruitless = 0.0, 0
        steps = (partial(reconsidered, self.best, choice, clock) for choice in choices)
        with suppress(OutOfTime):
            for before, after, work in in_turn(steps, UNDER_WAY, self.task.options.jobs):
                self._work, self._fruitless = self._work + work, self._fruitless + 1
                if after and after.beats(before, by=self.tuning.fine_tolerance):
                    self._keep(before, after)
                clock.check()

    def _keep(self, before: Flows, after: Flows) -> None:
        """Another step may have gained meanwhile. Then both gains are combined, at once or by a later step."""
        best, least_gain = self.best, self.tuning.least_gain
        if best is not before and best.problem is before.problem is after.problem:
            both = best.recursion.judge(best.point.x + after.point.x - before.point.x, after.point.ci)
            after = replace(after, point=min(both, after.point, key=lambda point: point.rank))
        self.best, loser = (after, best) if after.beats(best) else (best, after)
        if self.best.beats(best, by=least_gain):
            self._fruitless = 0
        if loser.problem is not before.problem and loser.beats(before, by=least_gain):
            self._rivals = [loser.schedule]
