"""Plans one window: its days in detail, the rest of the horizon in coarse form, and the ships as scheduled."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from opt.chain.explain.shadow_prices import ShadowPrices, shadow_prices
from opt.chain.flows.coarse_plan import CoarsePlan
from opt.chain.flows.modes import plan_modes, round_modes
from opt.chain.flows.parts import SHARED, Parts
from opt.chain.flows.recursion import Point, Recursion
from opt.chain.model.coarse import Periods, growing_periods, steady
from opt.chain.model.pooling import PoolingProgram, scaled_rows
from opt.chain.model.problem import Goal, Problem
from opt.chain.model.slack import dear, softened
from opt.chain.model.steps import plan_of
from opt.chain.ships.schedule import sailing
from scenarios.chain.plan import Plan
from scenarios.chain.state import State
from scenarios.job import Clock

TOLERANCE = 1e-4
CAUTION, CAUTIOUS_DAYS = 0.01, 30
PATIENCE = 0.995  # later sales count a little less, so that a doubtful shortage is never brought forward


@dataclass(frozen=True)
class Span:
    commit: int  # the last day that will be executed
    detail: int  # the last day that is planned in detail


class _Found(NamedTuple):
    point: Point
    prices: ShadowPrices


class Window:
    """Only the days that will be executed get whole plant modes."""

    def __init__(self, problem: Problem, state: State, goal: Goal, coarse_plan: CoarsePlan, span: Span) -> None:
        self.problem, self.state, self.span, last = problem, state, span, problem.chain.days
        fine = sailing(problem.posed(state, goal), coarse_plan.schedule)[0]
        view = steady(fine, problem.structure, Periods(growing_periods(span.detail + 1, last), span.detail, last))
        program, columns = view.pooling.program, view.pooling.columns
        cost = np.where(columns.among("sell", "excess") & (columns.day > span.commit), PATIENCE, 1.0) * program.cost
        integer = program.integer & (columns.day <= span.commit)
        self.pooling = view.pooling.using(
            replace(program, matrix=self._cautious(view.pooling), cost=cost, integer=integer)
        )
        x, fine_ci, fine_duals = coarse_plan.on(fine)
        ci, self.duals = np.zeros((2, len(self.pooling.rows)))
        ci[view.row], self.duals[view.row] = fine_ci, fine_duals
        self.prices = ShadowPrices()  # of the plan, once there is one
        self.start = Point.guess((view.spread > 0).T @ x, ci)

    def _cautious(self, pooling: PoolingProgram) -> sparse.csr_array:
        """The matrix with ports drawn on a little faster in the weeks ahead, whose whole modes will need that."""
        ahead = pooling.rows.day - self.span.commit
        at_port = pooling.rows.each(lambda key: key[0] == "mass" and key in self.problem.structure.port_of)
        rows, ashore = at_port & (ahead > 0) & (ahead <= CAUTIOUS_DAYS), pooling.columns.among("run", "truck", "move")
        drawn = scaled_rows(pooling.program.matrix, CAUTION * rows).minimum(0) @ sparse.diags_array(1.0 * ashore)
        return sparse.csr_array(pooling.program.matrix + drawn)

    def plan(self, workers: Executor, jobs: int, clock: Clock) -> Plan | None:
        """The plan up to the span's `commit`; None if time runs out."""
        # A limit on the whole chain can be met to the tonne only by planning all of it at once.
        at_once = self.span.commit == self.problem.chain.days and self.pooling.rows.among(*SHARED).any()
        x = None if at_once else self._in_parts(workers, jobs, clock)
        if x is None:
            whole = self._plan(self.pooling, self.start, clock, clock) or self._plan_softly(clock)
            x, self.prices = (None, self.prices) if whole is None else (whole.point.x, whole.prices)
        return None if x is None else plan_of(self.problem, self.state, self.pooling, x, self.span.commit)

    def _in_parts(self, workers: Executor, jobs: int, clock: Clock) -> np.ndarray | None:
        """None if a part cannot keep its hard rules on its own."""
        start, pooling = self.start, _with_splits_fixed(self.pooling, self.start.x)
        parts, x, carbon = Parts(pooling), start.x.copy(), np.zeros(len(pooling.pool))

        def plan_part(part: int, waves_left: int) -> tuple[np.ndarray, np.ndarray, _Found | None]:
            piece, rows, columns = parts.pooling_of(part, carbon, self.duals, start.x)
            own = Point.guess(np.append(start.x[columns], 0.0), np.append(start.ci[rows], 0.0))
            return rows, columns, self._plan(piece, own, clock.share(1 / waves_left), clock)

        for stage in parts.stages:
            waves = [-(-(len(stage) - at) // jobs) for at in range(len(stage))]
            for part, (rows, columns, found) in zip(stage, list(workers.map(plan_part, stage, waves)), strict=True):
                if found is None or found.point.hard_excess:
                    return None
                self.prices.add(found.prices)
                x[columns], ci = found.point.x[:-1], np.zeros(len(pooling.rows))
                ci[rows] = found.point.ci[:-1]
                carbon += np.where(parts.of_row[pooling.pool] == part, ci[pooling.pool] * (pooling.draws @ x), 0.0)
        return x

    def _plan(self, pooling: PoolingProgram, start: Point, fair: Clock, clock: Clock) -> _Found | None:
        """Keeps to its `fair` share of the time, unless that gives no plan at all."""
        recursion = Recursion(pooling, self.problem.near, self.span.commit)
        found = plan_modes(self.problem.chain, recursion, start, fair, TOLERANCE)
        if found is None and fair.expired:
            found = plan_modes(self.problem.chain, recursion, start, clock, 100 * TOLERANCE)
        return None if found is None else _Found(found, shadow_prices(recursion, found, clock))

    def _plan_softly(self, clock: Clock) -> _Found | None:
        soft = softened(self.pooling, dear(self.pooling))
        x = np.pad(self.start.x, (0, len(soft.columns) - len(self.start.x)))
        ci = np.pad(self.start.ci, (0, len(soft.rows) - len(self.start.ci)))
        return self._plan(soft, Point.guess(x, ci), clock, clock)


def rough_plan(problem: Problem, state: State, coarse_plan: CoarsePlan, last_day: int) -> Plan:
    """The coarse plan itself, for when there is no time to refine it. The simulator cuts what does not fit."""
    days = coarse_plan.pooling.columns.day
    chosen = (days >= state.day) & (days <= last_day)
    pooling = coarse_plan.pooling.part(np.zeros(len(coarse_plan.pooling.rows), dtype=bool), chosen)
    return plan_of(problem, state, pooling, round_modes(problem.chain, pooling, coarse_plan.x[chosen]), last_day)


def _with_splits_fixed(pooling: PoolingProgram, x: np.ndarray) -> PoolingProgram:
    """Each milk run keeps the coarse_plan's split, made to add up exactly."""
    columns, values = pooling.columns, x.copy()
    ships = {(key[1], day): pooling.program.low[at] for at, key, day in columns.entries(columns.among("sail"))}
    first: dict[tuple[int, int], float] = {}
    for at, (_, number, side), day in columns.entries(columns.among("split")):
        share = first.setdefault((number, day), min(round(x[at], 7), ships[number, day]))
        values[at] = ships[number, day] - share if side else share
    return pooling.using(pooling.program.fixing(columns.among("split"), values))
