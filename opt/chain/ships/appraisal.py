"""What a ship schedule costs by the model itself, with plant modes mixing freely."""

import math
from dataclasses import dataclass
from functools import cached_property

from opt.chain.flows.foresight import Foresight, coarse_foresight, daily_foresight, first_periods
from opt.chain.flows.recursion import Recursion
from opt.chain.model.goal import Goal
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.problem import Problem
from opt.chain.model.slack import softened
from opt.chain.ships.schedule import Schedule, sailing
from opt.chain.tuning import TUNING
from scenarios.job import Clock, OutOfTime


@dataclass
class Appraisal:
    problem: Problem  # in which the tramps follow the schedule
    whole: PoolingProgram  # with all possible voyages of the shuttles
    pooling: PoolingProgram  # with only the schedule's
    foresight: Foresight | None = None


class Appraiser:
    """Remembers its work, which the planning of flows then starts from."""

    def __init__(self, problem: Problem, goal: Goal, soft: bool, clock: Clock) -> None:
        self.problem, self.goal, self.soft, self.clock = problem, goal, soft, clock
        self._known: dict[frozenset[object], Appraisal] = {}

    def posed(self, schedule: Schedule) -> Appraisal:
        if schedule.calls not in self._known:
            problem = self.problem.following(schedule.itineraries, self.clock)
            whole = self._whole if problem is self.problem else self._pose(problem)
            self._known[schedule.calls] = Appraisal(problem, whole, sailing(whole, schedule.sailings)[0])
        return self._known[schedule.calls]

    @cached_property
    def _whole(self) -> PoolingProgram:
        """Schedules of shuttles alone all share it."""
        return self._pose(self.problem)

    def _pose(self, problem: Problem) -> PoolingProgram:
        return softened(problem.posed(self.goal)) if self.soft else problem.posed(self.goal)

    def cost(self, schedule: Schedule) -> float:
        """Infinite if no flows fit it, or time has run out."""
        try:
            found = self.posed(schedule)
        except OutOfTime:
            return math.inf
        pooling = found.pooling
        found.foresight = coarse_foresight(pooling, found.problem.structure, first_periods(pooling), self.clock)
        exact = found.foresight
        if exact and len(pooling.rows) <= TUNING.appraised_rows:
            exact = daily_foresight(Recursion(pooling), exact.start, self.clock)
        return exact.promised if exact else math.inf
