"""Schedules the ships for the whole horizon, against a coarse view of everything else."""

import statistics
from collections.abc import Iterator

import numpy as np

from opt.chain.flows.foresight import coarse_foresight, first_periods
from opt.chain.model import formulations
from opt.chain.model.coarse import Periods, equal_periods, steady
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.problem import Problem
from opt.chain.model.slack import softened
from opt.chain.ships.anneal import Annealer
from opt.chain.ships.port_prices import Pricing
from opt.chain.ships.schedule import Schedule, sailing, schedule_in, ships_of
from opt.solvers import QUICK_MILP, Highs
from scenarios.job import Clock, Options

MILP_ALONE_UP_TO = 500  # possible voyages
MILP_UP_TO = 2000
MOVES_PER_VOYAGE = 700
ROUNDS = 4  # of annealing, unless a time limit allows more
REHEAT = 0.15


def schedules(problem: Problem, pooling: PoolingProgram, options: Options, clock: Clock) -> Iterator[Schedule]:
    """The schedules that are worth planning in detail, most promising first."""
    if not pooling.columns.among("sail").any():
        yield {}
        return
    clock.report("scheduling the ships")
    yield Scheduler(problem, pooling, options.seed or 0).improve(ROUNDS, clock.share(0.3)) or {}


class Scheduler:
    """A MILP where the voyages are few; otherwise rounds of annealing, and a MILP to polish where it can."""

    def __init__(self, problem: Problem, pooling: PoolingProgram, seed: int) -> None:
        self.problem, self.state, self.pooling, self.seed = problem, problem.state, pooling, seed
        self.choices = int(pooling.columns.among("sail").sum())
        self.anneals = self.choices > MILP_ALONE_UP_TO
        self.best: Schedule | None = None
        self._pricing = Pricing(problem.chain, pooling, problem.structure)
        self._annealer: Annealer | None = None
        self._last: Schedule | None = None

    def improve(self, rounds: int, clock: Clock) -> Schedule | None:
        least = float("inf")
        for schedule in self._schedules(rounds, clock):
            fixed, _ = sailing(self.pooling, schedule)
            foresight = coarse_foresight(fixed, self.problem.structure, first_periods(fixed), clock)
            if self.best is None or (foresight and foresight.promised < least):
                self.best, least = schedule, foresight.promised if foresight else least
        return self.best

    def _schedules(self, rounds: int, clock: Clock) -> Iterator[Schedule]:
        first = self.best is None
        for _ in range(rounds if self.anneals else 0):
            if (schedule := self._anneal(clock)) is not None:
                yield schedule
        if self.best is None or (first and 0 < self.choices <= MILP_UP_TO):
            yield self._by_milp(clock) if self.choices else {}

    def _anneal(self, clock: Clock) -> Schedule | None:
        problem, prices = self.problem, self._pricing.around(self._last, clock)
        if self._annealer is None:
            if prices is None:
                self._pricing = Pricing(problem.chain, self._soft(), problem.structure)
                if (prices := self._pricing.around(None, clock)) is None:
                    return None
            free = problem.free_days()
            fleets = {group: [free[ship] for ship in ships] for group, ships in problem.groups.items()}
            self._annealer = Annealer(prices, problem.passages, fleets, self.seed)
        elif clock.expired:
            return None
        elif prices:
            self._annealer.reprice(prices)
        days = problem.chain.days - self.state.day + 1
        voyages = len(problem.chain.ships) * (1 + days / statistics.median(one.days for one in problem.passages))
        # A move costs more as ports get more calls, so moves grow more slowly than voyages to keep the time linear.
        moves = MOVES_PER_VOYAGE * min(voyages, 60 * (voyages / 60) ** 0.6)
        self._last = self._annealer.search(int(moves), clock, 0.0 if self._last is None else REHEAT)
        return self._last

    def _soft(self) -> PoolingProgram:
        return softened(self.pooling)

    def _by_milp(self, clock: Clock) -> Schedule:
        periods = Periods(equal_periods(self.pooling, 15), ships=self.problem.chain.days)
        for soft in (False, True):
            coarse = steady(self._soft() if soft else self.pooling, self.problem.structure, periods).pooling
            start = np.append(ships_of(coarse, self.best), np.zeros(len(coarse.pool))) if self.best else None
            nodes = 2000 if start is None else 100
            found = Highs(formulations.relaxed(coarse), options=QUICK_MILP).solve(clock.within(60), 1e-4, nodes, start)
            if found.x is not None:
                return schedule_in(coarse, found.x)
        return {}
