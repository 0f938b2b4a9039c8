"""The improving step: a MILP on the model itself, which may change a few yes/no decisions of the plan in hand.

It sees every rule, because it is the model. Blending is linearized at the plan in hand, and settled afterwards.
"""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from opt.chain.flows.excerpt import Excerpt, of_days
from opt.chain.flows.modes import held_steady, settled
from opt.chain.flows.planning import Flows
from opt.chain.flows.point import Point
from opt.chain.flows.recursion import Recursion
from opt.chain.flows.warm_start import carried
from opt.chain.model import formulations
from opt.chain.model.families import Trait
from opt.chain.model.fleet import Schedule
from opt.chain.model.labels import MISSING
from opt.chain.model.pooling import EMPTY, PoolingProgram
from opt.chain.model.slack import softened
from opt.chain.model.steps import schedule_of
from opt.program import Program
from opt.solvers import QUICK_MILP, Highs
from scenarios.job import Clock

STEP_WORK = 3e6  # simplex iterations x rows that take as long as building and presolving a step


@dataclass(frozen=True)
class Choice:
    """What one step may change."""

    days: range  # whose flows may make way
    freed: Schedule = ()  # voyages that may be given up
    offered: Schedule = ()  # and those that may be taken up
    decided: range = range(0)  # days whose modes and lots are chosen anew
    steady: frozenset[int] = frozenset()  # those of them on which a plant with run rules must do as on the day before
    barred: Schedule = ()  # voyages that must be given up


class Outcome(NamedTuple):
    before: Flows
    after: Flows | None  # None if the MILP kept every decision
    work: float


def reconsidered(flows: Flows, choice: Choice, clock: Clock) -> Outcome:
    """A plan that misses a hard rule is first of all brought closer to it."""
    task, problem, pooling = flows.task, flows.problem, flows.pooling
    if is_at_sea := bool(choice.freed or choice.offered or choice.barred):
        sure = tuple((Counter(flows.schedule) - Counter(choice.freed + choice.barred)).elements())
        problem = task.problem.offering(sure, (*choice.freed, *choice.offered), clock)
        pooling = task.posed(problem)
    pooling = softened(pooling) if flows.point.missed else pooling
    start = carried(flows.pooling, flows.point, pooling)
    # A voyage that is not made has no CI to be linearized at, so it is given that of its usual cargo.
    usual = np.pad(problem.usual, (0, len(start.x) - len(problem.usual)))
    is_new_hold = pooling.rows.among("hold carbon") & (flows.pooling.rows.find(pooling.rows) == MISSING)
    start = Point.guess(start.x, pooling.mix(usual, start.ci, ~is_new_hold))
    excerpt = _excerpt(pooling, start, choice)
    program, values = _milp(flows, excerpt, usual, choice)
    options = QUICK_MILP | {"mip_abs_gap": task.tuning.least_gain / 5 * flows.recursion.turnover(flows.point.x)}
    found = Highs(program, options=options).solve(clock, 0.0, task.tuning.nodes, values)
    if found.x is None or (not choice.barred and (np.abs(found.x - values)[program.integer] < 1 / 2).all()):
        return Outcome(flows, None, STEP_WORK + found.work)
    excerpt.write(Point.guess(found.x, excerpt.start.ci), start.x, start.ci)
    recursion = flows.recursion
    if is_at_sea:
        problem = task.problem.following(schedule_of(pooling.columns, start.x), clock)
        recursion = Recursion(task.posed(problem), task.tuning)
    point = _settled(recursion, carried(pooling, start, recursion.pooling), choice, clock)
    return Outcome(flows, replace(flows, problem=problem, recursion=recursion, point=point), STEP_WORK + found.work)


def _excerpt(pooling: PoolingProgram, point: Point, choice: Choice) -> Excerpt:
    return of_days(pooling, choice.days[0], choice.days[-1], point.x, point.ci).held_firm()


def _milp(flows: Flows, excerpt: Excerpt, usual: np.ndarray, choice: Choice) -> tuple[Program, np.ndarray]:
    """The program, and the plan in hand as its start."""
    recursion, start = Recursion(excerpt.pooling, flows.task.tuning), excerpt.start
    pooling, columns = recursion.pooling, recursion.pooling.columns
    masses = pooling.draws @ start.x
    in_empty_hold = pooling.rows.among("hold carbon")[pooling.pool] & (pooling.pool_totals(masses) <= EMPTY)
    masses = np.where(in_empty_hold, pooling.draws @ excerpt.of_columns(usual), masses)
    program = recursion.priced(formulations.opened(recursion.aimed, start.ci, masses), recursion.hard_price)
    program.cost[: len(columns)] += flows.task.changes.on_voyages(pooling)
    values = np.pad(start.x, (0, len(program.cost) - len(start.x)))
    held = pooling.program.integer & ~columns.having(Trait.AT_SEA) & ~np.isin(columns.day, choice.decided)
    program = program.fixing(np.flatnonzero(held), values)
    return held_steady(program, pooling, flows.problem.chain, list(choice.steady)), values


def _settled(whole: Recursion, start: Point, choice: Choice, clock: Clock) -> Point:
    excerpt = _excerpt(whole.pooling, start, choice)
    recursion = Recursion(excerpt.pooling, whole.tuning)
    if found := settled(recursion, excerpt.start, clock, whole.tuning.tolerance):
        excerpt.write(found, start.x, start.ci)
    return whole.judge(start.x, start.ci)
