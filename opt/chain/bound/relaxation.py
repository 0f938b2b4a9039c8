"""Proven lower bounds from the relaxed form."""

import math
from typing import NamedTuple

from opt.chain.model import formulations
from opt.chain.model.coarse import Periods, equal_periods, summed
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.structure import Structure
from opt.chain.ships.schedule import Schedule, sailings_of
from opt.chain.tuning import TUNING
from opt.solvers import QUICK_MILP, Highs, Solution
from scenarios.errors import InputError
from scenarios.job import Clock


class Bound(NamedTuple):
    value: float  # infinite if even the relaxation has no plan
    schedule: Schedule | None = None  # the relaxation's own ships, where they are whole


def lower_bound(pooling: PoolingProgram, structure: Structure, clock: Clock) -> Bound:
    """With modes mixing freely, and with the rows added up over periods where all days would take too long."""
    voyages = int(pooling.columns.among("sail").sum())
    if 0 < voyages <= TUNING.whole_voyages:
        periods = Periods(equal_periods(pooling, TUNING.whole_ship_periods), ships=structure.days)
        return _solved(summed(pooling, structure, periods), voyages, clock)
    is_large = len(pooling.rows) > (TUNING.one_window_rows if voyages else TUNING.daily_rows)
    quick = Bound(-math.inf)
    if is_large or clock.limited:  # a time limit may cut the LP of all days short
        quick = _solved(summed(pooling, structure, Periods(equal_periods(pooling, TUNING.bound_periods))), 0, clock)
    return quick if is_large else Bound(max(quick.value, _solved(pooling, 0, clock).value))


def _solved(pooling: PoolingProgram, voyages: int, clock: Clock) -> Bound:
    """`voyages` is how many possible ones are to stay whole: all, or none."""
    whole_ships = voyages > 0
    program = formulations.relaxed(pooling) if whole_ships else formulations.relaxed(pooling).continuous()
    # With crossover, the interior point method ends at a vertex whose optimality the solver has checked.
    options = QUICK_MILP | {"mip_lp_solver": "ipm"} if whole_ships else {"solver": "ipm"}
    nodes = min(TUNING.bound_nodes, math.ceil(TUNING.bound_work / max(1, voyages) / len(program.row_low)))
    found = Highs(program, options=options).solve(clock, TUNING.near_if_large, nodes)
    schedule = Schedule(sailings_of(pooling, found.x)) if whole_ships and found.x is not None else None
    return Bound(bound_of(found), schedule)


def bound_of(found: Solution) -> float:
    return math.inf if found.status == "infeasible" else found.bound


def refuse_if_unbounded(found: Solution) -> None:
    if found.status == "unbounded":
        raise InputError("the plan could earn without limit; give each supply a rate, or each market a demand")
