"""Plans one window: its days in detail, the rest of the horizon in coarse form, and the ships as scheduled."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from opt.chain.blend import Blend, scaled_rows
from opt.chain.coarse import Periods, growing_periods, steady
from opt.chain.modes import plan_modes, round_modes
from opt.chain.outlook import Outlook
from opt.chain.parts import SHARED, Parts
from opt.chain.problem import Goal, Problem
from opt.chain.recursion import Point, Recursion
from opt.chain.schedule import sailing
from opt.chain.shadow import ShadowPrices, shadow_prices
from opt.chain.slack import dear, softened
from opt.chain.steps import plan_of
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

    def __init__(self, problem: Problem, state: State, goal: Goal, outlook: Outlook, span: Span) -> None:
        self.problem, self.state, self.span, last = problem, state, span, problem.chain.days
        fine = sailing(problem.posed(state, goal), outlook.schedule)[0]
        view = steady(fine, problem.structure, Periods(growing_periods(span.detail + 1, last), span.detail, last))
        program, columns = view.blend.program, view.blend.columns
        cost = np.where(columns.among("sell", "excess") & (columns.day > span.commit), PATIENCE, 1.0) * program.cost
        integer = program.integer & (columns.day <= span.commit)
        self.blend = view.blend.using(replace(program, matrix=self._cautious(view.blend), cost=cost, integer=integer))
        x, fine_ci, fine_duals = outlook.on(fine)
        ci, self.duals = np.zeros((2, len(self.blend.rows)))
        ci[view.row], self.duals[view.row] = fine_ci, fine_duals
        self.prices = ShadowPrices()  # of the plan, once there is one
        self.start = Point.guess((view.spread > 0).T @ x, ci)

    def _cautious(self, blend: Blend) -> sparse.csr_array:
        """The matrix with ports drawn on a little faster in the weeks ahead, whose whole modes will need that."""
        ahead = blend.rows.day - self.span.commit
        at_port = blend.rows.each(lambda key: key[0] == "mass" and key in self.problem.structure.quay)
        rows, ashore = at_port & (ahead > 0) & (ahead <= CAUTIOUS_DAYS), blend.columns.among("run", "truck", "move")
        drawn = scaled_rows(blend.program.matrix, CAUTION * rows).minimum(0) @ sparse.diags_array(1.0 * ashore)
        return sparse.csr_array(blend.program.matrix + drawn)

    def plan(self, workers: Executor, jobs: int, clock: Clock) -> Plan | None:
        """The plan up to the span's `commit`; None if time runs out."""
        # A limit on the whole chain can be met to the tonne only by planning all of it at once.
        at_once = self.span.commit == self.problem.chain.days and self.blend.rows.among(*SHARED).any()
        x = None if at_once else self._in_parts(workers, jobs, clock)
        if x is None:
            whole = self._plan(self.blend, self.start, clock, clock) or self._plan_softly(clock)
            x, self.prices = (None, self.prices) if whole is None else (whole.point.x, whole.prices)
        return None if x is None else plan_of(self.problem, self.state, self.blend, x, self.span.commit)

    def _in_parts(self, workers: Executor, jobs: int, clock: Clock) -> np.ndarray | None:
        """None if a part cannot keep its hard rules on its own."""
        start, blend = self.start, _with_splits_fixed(self.blend, self.start.x)
        parts, x, carbon = Parts(blend), start.x.copy(), np.zeros(len(blend.pool))

        def plan_part(part: int, waves_left: int) -> tuple[np.ndarray, np.ndarray, _Found | None]:
            piece, rows, columns = parts.blend_of(part, carbon, self.duals, start.x)
            own = Point.guess(np.append(start.x[columns], 0.0), np.append(start.ci[rows], 0.0))
            return rows, columns, self._plan(piece, own, clock.share(1 / waves_left), clock)

        for stage in parts.stages:
            waves = [-(-(len(stage) - at) // jobs) for at in range(len(stage))]
            for part, (rows, columns, found) in zip(stage, list(workers.map(plan_part, stage, waves)), strict=True):
                if found is None or found.point.hard_excess:
                    return None
                self.prices.add(found.prices)
                x[columns], ci = found.point.x[:-1], np.zeros(len(blend.rows))
                ci[rows] = found.point.ci[:-1]
                carbon += np.where(parts.of_row[blend.pool] == part, ci[blend.pool] * (blend.draws @ x), 0.0)
        return x

    def _plan(self, blend: Blend, start: Point, fair: Clock, clock: Clock) -> _Found | None:
        """Keeps to its `fair` share of the time, unless that gives no plan at all."""
        recursion = Recursion(blend, self.problem.near, self.span.commit)
        found = plan_modes(self.problem.chain, recursion, start, fair, TOLERANCE)
        if found is None and fair.expired:
            found = plan_modes(self.problem.chain, recursion, start, clock, 100 * TOLERANCE)
        return None if found is None else _Found(found, shadow_prices(recursion, found, clock))

    def _plan_softly(self, clock: Clock) -> _Found | None:
        soft = softened(self.blend, dear(self.blend))
        x = np.pad(self.start.x, (0, len(soft.columns) - len(self.start.x)))
        ci = np.pad(self.start.ci, (0, len(soft.rows) - len(self.start.ci)))
        return self._plan(soft, Point.guess(x, ci), clock, clock)


def rough_plan(problem: Problem, state: State, outlook: Outlook, last_day: int) -> Plan:
    """The coarse plan itself, for when there is no time to refine it. The simulator cuts what does not fit."""
    days = outlook.blend.columns.day
    chosen = (days >= state.day) & (days <= last_day)
    blend = outlook.blend.part(np.zeros(len(outlook.blend.rows), dtype=bool), chosen)
    return plan_of(problem, state, blend, round_modes(problem.chain, blend, outlook.x[chosen]), last_day)


def _with_splits_fixed(blend: Blend, x: np.ndarray) -> Blend:
    """Each milk run keeps the outlook's split, made to add up exactly."""
    columns, values = blend.columns, x.copy()
    ships = {(key[1], day): blend.program.low[at] for at, key, day in columns.entries(columns.among("sail"))}
    first: dict[tuple[int, int], float] = {}
    for at, (_, number, side), day in columns.entries(columns.among("split")):
        share = first.setdefault((number, day), min(round(x[at], 7), ships[number, day]))
        values[at] = ships[number, day] - share if side else share
    return blend.using(blend.program.fixing(columns.among("split"), values))
