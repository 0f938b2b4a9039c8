"""Plans supplies, plants, trucks and sales around ships that are fixed."""

from dataclasses import dataclass, field

import numpy as np

from opt.chain.flows.claims import with_best_claims
from opt.chain.flows.foresight import Foresight, checked, coarse_foresight, daily_foresight
from opt.chain.flows.modes import plan_modes, plan_softly
from opt.chain.flows.parts import stages_of, with_cargoes_fixed
from opt.chain.flows.point import Point
from opt.chain.flows.recursion import Recursion
from opt.chain.flows.roll import Roll
from opt.chain.flows.shadow_prices import ShadowPrices
from opt.chain.model.fleet import Schedule
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.problem import Problem
from opt.chain.model.slack import dearest_tonne
from opt.chain.model.steps import schedule_of
from opt.chain.task import Task
from opt.chain.windows import Window
from scenarios.job import Clock


@dataclass
class Flows:
    """A plan on the daily model. Later steps replace `point` with better ones."""

    task: Task
    problem: Problem
    recursion: Recursion  # of the pooling that `point` belongs to
    point: Point
    foresight: Foresight | None = None
    was_rolled: bool = False
    prices: ShadowPrices | None = None  # from the windows, where the whole is too large to ask
    unplanned: list[Window] = field(default_factory=list)

    @property
    def pooling(self) -> PoolingProgram:
        return self.recursion.pooling

    @property
    def schedule(self) -> Schedule:
        return schedule_of(self.pooling.columns, self.point.x)

    @property
    def rank(self) -> tuple[float, float]:
        """Its point's, with what its changes to the plan in force must gain."""
        missed, cost = self.point.rank
        return missed, cost + (self.task.changes.of_schedule(self.schedule) if self.task.changes else 0.0)

    def beats(self, other: "Flows | None", by: float = 0.0) -> bool:
        missed, cost = self.rank
        return other is None or (missed, cost + by * abs(self.point.cost)) < other.rank

    @property
    def rounding_loss(self) -> float:
        """The share of turnover by which it is dearer than its foresight, whose modes mix freely."""
        cost = self.point.cost + dearest_tonne(self.pooling) * self.point.rank[0]
        return (cost - self.foresight.promised) / self.recursion.turnover(self.point.x) if self.foresight else np.inf

    def offer(self, point: Point | None) -> None:
        """Takes the point if it is better."""
        if point and point.beats(self.point):
            self.point = point


def plan_flows(task: Task, problem: Problem, clock: Clock, foresight: Foresight | None = None) -> Flows | None:
    """The plan may still miss a rule. None if time runs out before there is any."""
    recursion, strategy = Recursion(task.posed(problem), task.tuning), task.strategy
    clock.report("looking over the whole horizon")
    foresight = foresight or coarse_foresight(task, recursion.pooling, clock)
    if foresight is None:
        return None
    has_many_modes = strategy.has_decisions and not strategy.by_day
    if strategy.is_large or not (strategy.by_day or has_many_modes):
        return _with_coarse_foresight(task, problem, recursion, foresight, clock)
    if strategy.wants_windows or has_many_modes:
        foresight = daily_foresight(recursion, foresight.start, clock.share(1 / 2)) or foresight
        return rolled_flows(task, problem, recursion, foresight, clock)
    clock.report("planning plants and trucks")
    arguments = problem.chain, recursion, foresight.start, clock, task.tuning.tolerance / 10
    point = plan_modes(*arguments) or plan_softly(*arguments)
    return Flows(task, problem, recursion, point, foresight) if point else None


def _with_coarse_foresight(
    task: Task, problem: Problem, recursion: Recursion, foresight: Foresight, clock: Clock
) -> Flows:
    """The roll is the last check of a coarse view: if it falls far short of the promise, the periods are halved."""
    foresight = checked(task, recursion.pooling, foresight, clock.share(1 / 4))
    best, ends = rolled_flows(task, problem, recursion, foresight, clock), foresight.ends
    while (
        best.rounding_loss > task.tuning.tolerated_regret and ends is not None and len(ends) <= problem.chain.days / 4
    ):
        ends = np.union1d(ends, (ends[1:] + ends[:-1]) // 2)
        finer = coarse_foresight(task, recursion.pooling, clock, ends)
        flows = finer and rolled_flows(task, problem, recursion, finer, clock)
        if not (flows and flows.point.beats(best.point, by=task.tuning.least_gain)):
            break
        best = flows
    return best


def rolled_flows(
    task: Task, problem: Problem, recursion: Recursion, foresight: Foresight, clock: Clock, roll: type[Roll] = Roll
) -> Flows:
    pooling, guide = recursion.pooling, foresight.guide
    stages = [[np.ones(len(pooling.rows), dtype=bool)]]
    if task.strategy.is_large:
        pooling = with_cargoes_fixed(pooling, guide.x)
        guide, stages = guide.within(pooling), stages_of(pooling)
    rolled = roll(task, pooling, guide).through(stages, clock)
    point = recursion.judge(with_best_claims(recursion, rolled.x, clock), rolled.ci)
    flows = Flows(task, problem, recursion, point, foresight, was_rolled=True, unplanned=rolled.unplanned)
    if task.strategy.is_large:
        flows.prices = rolled.prices
        flows.prices.add_averages(problem.chain, recursion, point, guide.duals)
        flows.prices.complete &= not rolled.unplanned
    return flows
