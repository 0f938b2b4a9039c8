"""Plans one window: its days in detail, the rest of the horizon in coarse form, and the ships as scheduled."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from opt.chain.blend import Blend
from opt.chain.coarse import Periods, growing_periods, steady
from opt.chain.modes import plan_modes, round_modes
from opt.chain.outlook import Outlook
from opt.chain.parts import SHARED, Parts
from opt.chain.problem import Goal, Problem
from opt.chain.recursion import Point, Recursion
from opt.chain.schedule import sailing
from opt.chain.slack import dear, softened
from opt.chain.steps import plan_of
from scenarios.chain.plan import Plan
from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from scenarios.job import Clock

TOLERANCE = 1e-4
PATIENCE = 0.995  # far sales count a little less, so that a doubtful shortage is never brought forward


@dataclass(frozen=True)
class Span:
    commit: int  # the last day that will be executed
    detail: int  # the last day that is planned in detail


def plan_window(
    problem: Problem, state: State, goal: Goal, outlook: Outlook, span: Span, workers: Executor, jobs: int, clock: Clock
) -> Plan | None:
    """The plan up to the span's `commit`; None if time runs out."""
    chain = problem.chain
    fine = sailing(problem.posed(state, goal), outlook.schedule)[0]
    view = steady(
        fine, problem.structure, Periods(growing_periods(span.detail + 1, chain.days), span.detail, chain.days)
    )
    blend, columns = view.blend, view.blend.columns
    far = columns.among("sell", "excess") & (columns.day > span.detail)
    cost = np.where(far, PATIENCE, 1.0) * blend.program.cost
    blend = blend.using(replace(blend.program, cost=cost, integer=blend.program.integer & (columns.day <= span.commit)))
    x, fine_ci, fine_duals = outlook.on(fine)
    ci, duals = np.zeros((2, len(blend.rows)))
    ci[view.row], duals[view.row] = fine_ci, fine_duals
    start = Point((view.spread > 0).T @ x, ci, np.inf, 0.0, False)
    # A limit on the whole chain can be met to the tonne only by planning all of it at once.
    at_once = span.commit == chain.days and blend.rows.among(*SHARED).any()
    found = None if at_once else _in_parts(chain, blend, start, duals, workers, jobs, clock)
    if found is None:
        whole = _plan(chain, blend, start, clock) or _plan_softly(chain, blend, start, clock)
        found = None if whole is None else whole.x
    return None if found is None else plan_of(problem, state, blend, found, span.commit)


def rough_plan(problem: Problem, state: State, outlook: Outlook, last_day: int) -> Plan:
    """The coarse plan itself, for when there is no time to refine it. The simulator cuts what does not fit."""
    days = outlook.blend.columns.day
    chosen = (days >= state.day) & (days <= last_day)
    blend = outlook.blend.part(np.zeros(len(outlook.blend.rows), dtype=bool), chosen)
    return plan_of(problem, state, blend, round_modes(problem.chain, blend, outlook.x[chosen]), last_day)


def _in_parts(
    chain: Chain, blend: Blend, start: Point, duals: np.ndarray, workers: Executor, jobs: int, clock: Clock
) -> np.ndarray | None:
    """None if a part cannot keep its hard rules on its own."""
    blend = _with_splits_fixed(blend, start.x)
    parts, x, carbon = Parts(blend), start.x.copy(), np.zeros(len(blend.pool))

    def plan_part(part: int, waves_left: int) -> tuple[np.ndarray, np.ndarray, Point | None]:
        piece, rows, columns = parts.blend_of(part, carbon, duals, start.x)
        own = replace(start, x=np.append(start.x[columns], 0.0), ci=np.append(start.ci[rows], 0.0))
        return rows, columns, _plan(chain, piece, own, clock, clock.share(1 / waves_left))

    for stage in parts.stages:
        waves = [-(-(len(stage) - at) // jobs) for at in range(len(stage))]
        for part, (rows, columns, point) in zip(stage, list(workers.map(plan_part, stage, waves)), strict=True):
            if point is None or point.hard_excess:
                return None
            x[columns], ci = point.x[:-1], np.zeros(len(blend.rows))
            ci[rows] = point.ci[:-1]
            carbon += np.where(parts.of_row[blend.pool] == part, ci[blend.pool] * (blend.draws @ x), 0.0)
    return x


def _with_splits_fixed(blend: Blend, x: np.ndarray) -> Blend:
    """Each milk run keeps the outlook's split, made to add up exactly."""
    columns, values = blend.columns, x.copy()
    ships = {(key[1], day): blend.program.low[at] for at, key, day in columns.entries(columns.among("sail"))}
    first: dict[tuple[int, int], float] = {}
    for at, (_, number, side), day in columns.entries(columns.among("split")):
        share = first.setdefault((number, day), min(round(x[at], 7), ships[number, day]))
        values[at] = ships[number, day] - share if side else share
    return blend.using(blend.program.fixing(columns.among("split"), values))


def _plan(chain: Chain, blend: Blend, start: Point, clock: Clock, fair: Clock | None = None) -> Point | None:
    """Keeps to its `fair` share of the time, unless that gives no plan at all."""
    recursion = Recursion(blend)
    found = plan_modes(chain, recursion, start, fair or clock, TOLERANCE)
    if found is None and fair and fair.expired:
        return plan_modes(chain, recursion, start, clock, 100 * TOLERANCE)
    return found


def _plan_softly(chain: Chain, blend: Blend, start: Point, clock: Clock) -> Point | None:
    soft = softened(blend, dear(blend))
    x, ci = (
        np.pad(part, (0, len(labels) - len(part))) for part, labels in ((start.x, soft.columns), (start.ci, soft.rows))
    )
    return _plan(chain, soft, replace(start, x=x, ci=ci), clock)
