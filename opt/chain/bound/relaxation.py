"""Proven lower bounds for chains too large for their own relaxed form."""

import math
from typing import NamedTuple

from opt.chain.model import formulations
from opt.chain.model.coarse import Periods, equal_periods, summed
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.structure import Structure
from opt.chain.ships.schedule import Schedule, schedule_in
from opt.solvers import QUICK_MILP, Highs
from scenarios.job import Clock

WHOLE_SHIPS_UP_TO = 1200  # possible voyages


class Bound(NamedTuple):
    value: float
    schedule: Schedule | None  # the relaxation's own ships, where they are whole


def lower_bound(pooling: PoolingProgram, structure: Structure, clock: Clock) -> Bound:
    """The optimum of the relaxed form with its rows added up over periods; infinite if even that has no plan."""
    last = structure.days
    whole_ships = pooling.columns.among("sail").sum() <= WHOLE_SHIPS_UP_TO
    periods = Periods(equal_periods(pooling, 9), ships=last if whole_ships else 0)
    coarse = summed(pooling, structure, periods)
    program = formulations.relaxed(coarse)
    # With crossover, the interior point method ends at a vertex whose optimality the solver has checked.
    options = QUICK_MILP | {"mip_lp_solver": "ipm"} if program.integer.any() else {"solver": "ipm"}
    found = Highs(program, options=options).solve(clock, 5e-4, min(300, 100_000 // max(1, program.integer.sum())))
    schedule = schedule_in(coarse, found.x) if whole_ships and found.x is not None else None
    return Bound(math.inf if found.status == "infeasible" else found.bound, schedule)
