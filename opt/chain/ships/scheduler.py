"""Schedules the ships for the whole horizon: many quick searches, of whose schedules the exact model picks the best."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext

import numpy as np

from opt.chain.flows.foresight import coarse_foresight
from opt.chain.model.coarse import equal_periods
from opt.chain.model.goal import Goal
from opt.chain.model.problem import Problem
from opt.chain.model.slack import dearest_carbon
from opt.chain.ships.annealing import Found, Scale, annealed
from opt.chain.ships.fleet_tables import FleetTables
from opt.chain.ships.kernels import tables
from opt.chain.ships.kernels.anneal import anneal
from opt.chain.ships.kernels.compiler import is_compiled
from opt.chain.ships.kernels.queue import anneal_order
from opt.chain.ships.port_tables import PortTables
from opt.chain.ships.queueing import Queueing
from opt.chain.ships.schedule import Schedule
from opt.chain.ships.weights import Weights
from opt.chain.tuning import TUNING
from scenarios.chain.plan import Plan
from scenarios.job import Clock, Options, OutOfTime

COMPILING = "compiling the ship search, which only the first run has to do"


@contextmanager
def _loading(kernel: object, clock: Clock) -> Iterator[None]:
    """Around a kernel's first, empty call, so that the real searches can time themselves."""
    is_new = not is_compiled(kernel)
    if is_new:
        clock.report(COMPILING)
    with clock.paused() if is_new else nullcontext():
        yield
    clock.report("scheduling the ships")


class Scheduler:
    """`appraise` gives what a schedule costs by the model itself, and infinity if no flows fit it."""

    def __init__(
        self, problem: Problem, goal: Goal, options: Options, appraise: Callable[[Schedule], float], clock: Clock
    ) -> None:
        self.problem, self.options, self.appraise = problem, options, appraise
        self.random = np.random.default_rng(options.seed or 0)
        self._appraised: dict[frozenset[object], tuple[float, Found, Schedule]] = {}
        self._describe(goal, clock)
        self.size = self.fleets.most_trips()

    def _describe(self, goal: Goal, clock: Clock) -> None:
        problem, pooling = self.problem, self.problem.posed(goal)
        periods = equal_periods(pooling, TUNING.port_periods)
        foresight = coarse_foresight(pooling, problem.structure, periods, clock, ships_by_day=False)
        if foresight is None:
            raise OutOfTime
        weights = Weights.of(problem, pooling, goal, foresight.guide)
        ports = PortTables(problem, pooling, foresight.guide, weights)
        fleets = self.fleets = FleetTables(problem, ports.names, weights)
        change_cost = np.zeros((len(fleets.names), len(ports.names), fleets.days), "f4")
        self.sea = tables.Sea(
            *ports.build(self.options.jobs, clock),
            *(fleets.fleets, fleets.free_days, fleets.passages, fleets.ways, fleets.allowed),
            *(weights.covered, fleets.pins, change_cost),
        )
        self.scale = Scale.of(self.sea, dearest_carbon(pooling))

    def best(self, effort: float, previous: Plan | None, clock: Clock) -> list[Schedule]:
        """The schedules that were appraised, best first."""
        with _loading(anneal, clock):
            annealed(self.sea, self.scale, self.fleets.trips_of(()), 1.0, 0, 0, clock)
        moves, self.coolings = self._effort(effort)
        with ThreadPoolExecutor(self.options.jobs) as self.workers:
            if previous is None:
                self._from_nothing(moves, clock)
            else:
                self._from_previous(previous, moves, clock)
            self._go_on(moves, clock)
        return [schedule for _, _, schedule in self._ranked()]

    def _effort(self, effort: float) -> tuple[int, int]:
        """The moves of one cooling, and how many coolings. A move takes longer as ports get more calls and offers."""
        sea, size = self.sea, self.size
        offers = (sea.offers["ci_below"] == -np.inf).sum() + np.isfinite(sea.offers["ci_above"]).sum() / 4
        spans = (2.0 * size + sea.quays["is_break"].sum()) / len(sea.ports)
        affordable = (
            effort * TUNING.annealing_work * max(1.0, size / 100) / (spans * (2 + offers / len(sea.ports)) + size)
        )
        wanted = TUNING.moves_per_trip * size * min(1.0, size / (2 * TUNING.few_trips))
        pairs = np.clip(affordable / wanted / 2, 1, TUNING.coolings / 2 * min(1.0, size / (2 * TUNING.few_trips)))
        return int(min(wanted, affordable / 2)), 2 * max(1, int(pairs))

    def _from_nothing(self, moves: int, clock: Clock) -> None:
        pinned = self.fleets.trips_of(self.problem.kept)
        found = self._cooled([pinned] * 2, 0.0, moves, clock.share(0.15))
        if Queueing.suits(self.sea) and self._queue_wins(found, moves, clock):
            return
        found += self._cooled([pinned] * (self.coolings - 2), 0.0, moves, clock.share(0.35))
        self._judge(found, clock)
        for start in TUNING.reheats[-(self.coolings // 4) :] if self.coolings > 2 else ():
            self._reheat(start, moves, clock.share(0.3))

    def _queue_wins(self, rivals: list[Found], moves: int, clock: Clock) -> bool:
        """A short search over the order of cargoes. If that beats the annealer, it gets the annealer's time."""
        queueing, work = Queueing(self.sea), TUNING.queue_work * self.size
        with _loading(anneal_order, clock):
            queueing.search(0, 0, self.workers, Clock(0))
        trips = queueing.search(work / 20, self._seed(), self.workers, clock.share(0.1)).trips
        first = self._cooled([trips], 1.0, moves // 20, clock.share(0.05))
        if first[0].cost >= min(rival.cost for rival in rivals):
            rivals += first
            return False
        trips = queueing.search(work, self._seed(), self.workers, clock.share(0.93), use_the_time=True).trips
        self._judge(first + self._cooled([trips] * 2, 0.8, moves // 2, clock.share(0.5)), clock, 2)
        return True

    def _from_previous(self, previous: Plan, moves: int, clock: Clock) -> None:
        """Calls that the plan in force does not have cost a little more, so that none changes for nothing."""
        kept = {step.asset for step in self.problem.kept}
        trips = self.fleets.trips_of(tuple(step for step in previous if step.asset not in kept) + self.problem.kept)
        self.sea.change_cost[:] = TUNING.change_cost * self.scale.small_voyage
        for trip in self.fleets.trips_of(previous):
            self.sea.change_cost[trip["fleet"], trip["port"][: trip["calls"]], trip["day"][: trip["calls"]]] = 0.0
        self._judge(
            self._cooled([trips], 1.0, 0, clock) + self._cooled([trips] * 2, 0.7, moves // 2, clock.share(0.5)), clock
        )

    def _go_on(self, moves: int, clock: Clock) -> None:
        """A time limit is used up, by new coolings and by reheating the best, while there is time for a whole one."""
        took = 0.0
        while clock.limited and clock.left > 1.5 * took + 1 and not self.options.hasty and self.size > TUNING.few_trips:
            left = clock.left
            self._reheat(self.random.uniform(0.0, 0.6), moves, clock)
            took = left - clock.left

    def _reheat(self, start: float, moves: int, clock: Clock) -> None:
        best = [found.trips for _, found, _ in self._ranked()[:2]]
        self._judge(self._cooled((best * 4)[: TUNING.reheated], start, int(moves * (1 - start)), clock), clock)

    def _cooled(self, starts: list[np.ndarray], start: float, moves: int, clock: Clock) -> list[Found]:
        def cool(number: int, seed: int) -> Found:
            turns_left = math.ceil((len(starts) - number) / self.options.jobs)
            return annealed(self.sea, self.scale, starts[number], start, moves, seed, clock.share(1 / turns_left))

        return list(self.workers.map(cool, range(len(starts)), [self._seed() for _ in starts]))

    def _judge(self, found: list[Found], clock: Clock, most: int = TUNING.appraised) -> None:
        fresh: dict[frozenset[object], tuple[Found, Schedule]] = {}
        for one in sorted((one for one in found if one.cost < math.inf), key=lambda one: one.cost)[:most]:
            schedule = self.fleets.schedule_of(one.trips)
            if schedule.calls not in self._appraised:
                fresh.setdefault(schedule.calls, (one, schedule))
        costs = self.workers.map(self.appraise, [schedule for _, schedule in fresh.values()])
        self._appraised |= {calls: (cost, *fresh[calls]) for calls, cost in zip(fresh, costs, strict=True)}

    def _ranked(self) -> list[tuple[float, Found, Schedule]]:
        return sorted(self._appraised.values(), key=lambda entry: (entry[0], entry[1].cost))

    def _seed(self) -> int:
        return int(self.random.integers(2**31))
