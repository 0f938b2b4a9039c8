"""Proven lower bounds from the relaxed form."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from opt.chain.model import formulations
from opt.chain.model.coarse import Periods, equal_periods, summed
from opt.chain.model.families import Trait
from opt.chain.model.fleet import Schedule
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.steps import schedule_of
from opt.chain.model.structure import Structure
from opt.chain.task import Task
from opt.solvers import QUICK_MILP, Highs, Solution
from scenarios.errors import InputError
from scenarios.job import Clock


class Bound(NamedTuple):
    value: float  # infinite if even the relaxation has no plan
    schedule: Schedule | None = None  # the relaxation's own ships, where they are whole


def lower_bound(task: Task, pooling: PoolingProgram, clock: Clock) -> Bound:
    """With modes mixing freely, and with the rows added up over periods where all days would take too long."""
    strategy, structure, voyages = task.strategy, task.problem.structure, int(pooling.columns.among("sail").sum())
    if 0 < voyages <= task.tuning.whole_voyages:
        periods = Periods(equal_periods(pooling, task.tuning.whole_ship_periods), ships=structure.days)
        coarse = summed(pooling, structure, periods)
        program = formulations.relaxed(coarse)
        nodes = min(task.tuning.nodes * 3, math.ceil(task.tuning.bound_work / voyages / len(program.row_low)))
        found = Highs(program, options=QUICK_MILP | {"mip_lp_solver": "ipm"}).solve(
            clock, task.tuning.least_gain, nodes
        )
        return Bound(bound_of(found), None if found.x is None else schedule_of(coarse.columns, found.x))
    # Many possible voyages or legs make an LP as slow as many rows do.
    by_day = (
        not strategy.is_large
        and (strategy.by_day or not voyages)
        and len(pooling.columns) <= 2 * task.tuning.large_rows
    )
    quick = _least(task, pooling, False, clock) if clock.limited or not by_day else -math.inf
    return Bound(max(quick, _least(task, pooling, True, clock)) if by_day else quick)


def _least(task: Task, pooling: PoolingProgram, by_day: bool, clock: Clock) -> float:
    """With every yes/no a fraction. With crossover, the interior point method ends at a checked optimum."""
    if not by_day:
        pooling = summed(pooling, task.problem.structure, Periods(equal_periods(pooling, task.strategy.few_periods)))
    return bound_of(Highs(formulations.relaxed(pooling).continuous(), options={"solver": "ipm"}).solve(clock))


def unavoidable_penalties(task: Task, by_day: bool, clock: Clock) -> float:
    """The least that any plan pays for shortage, excess carbon, unused supply and contracts."""
    (rates, fixed), pooling = task.bounding.penalties, task.posed(task.bounding)
    penalties = pooling.using(replace(pooling.program, cost=rates, offset=fixed))
    least = _least(task, penalties, by_day, clock) if rates.any() else 0.0
    return least if 0 < least < math.inf else 0.0


def refuse_unbounded_earnings(pooling: PoolingProgram, structure: Structure, clock: Clock) -> None:
    """Only a flow on land that earns and has no limit of its own could be without limit."""
    program, columns = pooling.program, pooling.columns
    earns = ((program.cost < 0) & np.isinf(program.high)) | columns.among("carbon cost")
    if (earns & ~columns.having(Trait.AT_SEA)).any():
        whole_horizon = summed(pooling, structure, Periods(equal_periods(pooling, 1)))
        if Highs(formulations.relaxed(whole_horizon).continuous()).solve(clock).status == "unbounded":
            refuse_if_unbounded(Highs(formulations.relaxed(pooling).continuous()).solve(clock))


def bound_of(found: Solution) -> float:
    return math.inf if found.status == "infeasible" else found.bound


def refuse_if_unbounded(found: Solution) -> None:
    if found.status == "unbounded":
        raise InputError("the plan could earn without limit; give each supply a rate, or each market a demand")
