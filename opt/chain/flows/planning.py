"""Plans supplies, plants, trucks and sales around ships that are fixed."""

from dataclasses import dataclass, field

import numpy as np

from opt.chain.explain.shadow_prices import ShadowPrices
from opt.chain.flows.foresight import Foresight, checked, coarse_foresight, daily_foresight, first_periods
from opt.chain.flows.modes import plan_modes, plan_softly
from opt.chain.flows.parts import stages_of, with_cargoes_fixed
from opt.chain.flows.point import Point
from opt.chain.flows.recursion import Recursion
from opt.chain.flows.roll import Roll, Window, windows
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.problem import Problem
from opt.chain.model.slack import dearest_tonne
from opt.chain.tuning import TUNING
from scenarios.job import Clock, Options


@dataclass
class Flows:
    """A plan on the daily model. Later steps replace `point` with better ones."""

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
    def is_large(self) -> bool:
        return len(self.pooling.rows) > TUNING.daily_rows

    def offer(self, point: Point | None) -> bool:
        """Takes the point if it is better."""
        if point is None or not point.beats(self.point):
            return False
        self.point = point
        return True


def wants_windows(problem: Problem, options: Options) -> bool:
    asked = bool(options.window or options.commit) and options.method != "exact"
    return asked and len(windows(problem.state.day, problem.chain.days, options)) > 1


def plan_flows(
    problem: Problem, recursion: Recursion, options: Options, clock: Clock, foresight: Foresight | None = None
) -> Flows | None:
    """The plan may still miss a rule. None if time runs out before there is any."""
    pooling = recursion.pooling
    clock.report("looking over the whole horizon")
    foresight = foresight or coarse_foresight(pooling, problem.structure, first_periods(pooling), clock)
    if foresight is None:
        return None
    if len(pooling.rows) > TUNING.daily_rows:
        return _with_coarse_foresight(problem, recursion, foresight, options, clock)
    many_modes = pooling.program.integer.any() and len(pooling.rows) > TUNING.one_window_rows
    if many_modes or wants_windows(problem, options):
        rounds = max(TUNING.foresight_rounds, TUNING.foresight_work // len(pooling.rows))
        own_clock = clock.share(TUNING.daily_foresight_time)
        foresight = daily_foresight(recursion, foresight.start, own_clock, rounds) or foresight
        return rolled_flows(problem, recursion, foresight, options, clock)
    clock.report("planning plants and trucks")
    arguments = problem.chain, recursion, foresight.start, clock, TUNING.whole_tolerance
    point = plan_modes(*arguments) or plan_softly(*arguments)
    return Flows(problem, recursion, point, foresight) if point else None


def _with_coarse_foresight(
    problem: Problem, recursion: Recursion, foresight: Foresight, options: Options, clock: Clock
) -> Flows:
    """The roll is the last check of a coarse view: if it falls far short of the promise, the periods are halved."""
    pooling, structure = recursion.pooling, problem.structure
    foresight = checked(pooling, structure, foresight, clock.share(TUNING.checking_time))
    best = flows = rolled_flows(problem, recursion, foresight, options, clock)
    while _disappoints(flows) and foresight.ends is not None and len(foresight.ends) <= problem.chain.days / 4:
        halves = np.union1d(foresight.ends, (foresight.ends[1:] + foresight.ends[:-1]) // 2)
        finer = coarse_foresight(pooling, structure, halves, clock)
        if finer is None:
            break
        foresight, flows = finer, rolled_flows(problem, recursion, finer, options, clock)
        if not flows.point.beats(best.point, by=TUNING.near_if_large):
            break
        best = flows
    return best


def _disappoints(flows: Flows) -> bool:
    point = flows.point
    cost = point.cost + dearest_tonne(flows.pooling) * (point.missed + point.hard_excess)
    promised = flows.foresight.promised if flows.foresight else cost
    return cost - promised > TUNING.tolerated_regret * flows.recursion.turnover(point.x)


def rolled_flows(
    problem: Problem,
    recursion: Recursion,
    foresight: Foresight,
    options: Options,
    clock: Clock,
    roll: type[Roll] = Roll,
) -> Flows:
    pooling, guide = recursion.pooling, foresight.guide
    large = len(pooling.rows) > TUNING.daily_rows
    stages = [[np.ones(len(pooling.rows), dtype=bool)]]
    if large:
        pooling = with_cargoes_fixed(pooling, guide.x)
        guide = guide.within(pooling)
        stages = stages_of(pooling)
    rolled = roll(problem.chain, pooling, guide, recursion.near, options).through(stages, clock)
    flows = Flows(problem, recursion, recursion.judge(rolled.x, rolled.ci), foresight, True, None, rolled.unplanned)
    if large:
        flows.prices = rolled.prices
        flows.prices.add_averages(problem.chain, recursion, flows.point, guide.duals)
        flows.prices.complete &= not rolled.unplanned
    return flows
