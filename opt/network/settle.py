"""The best quantities once the yes/no decisions are fixed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from opt.network.problem import Limits, Problem
from opt.program import Program
from opt.solvers import Highs, Solution
from opt.solvers.scaling import SMALL, Scaling
from scenarios.job import Clock

# A limit that was taken from a plan may be out of reach by a rounding error, or by the MILP solver's tolerance.
SLACKS = ((0.0, 0.0), (1e-9, 0.0), (1e-9, 2e-6))  # relative, absolute
NO_PRICE = 1e-9  # a smaller dual or reduced cost is rounding, in the solver's units


def settle(
    problem: Problem, on: np.ndarray, order: Sequence[str], limits: Limits, clock: Clock, basis: object = None
) -> Solution:
    """Minimizes each figure in turn. The result has the value and basis of the first, and the plan of the last."""
    decided = np.zeros(len(problem.rates(order[0])))
    decided[problem.switches] = on
    for slack in SLACKS if limits else SLACKS[:1]:
        program = problem.program(order[0], problem.loosened(limits, *slack)).fixing(problem.switches, decided)
        first = Highs(program, basis).solve(clock)
        if first.status != "infeasible":
            break
    last = first
    # Last of all the fewest tonnes, so that nothing which is free is made or moved for no reason.
    for rates in (*map(problem.rates, order[1:]), np.ones(len(decided))):
        if last.status != "optimal":
            break
        program = replace(_ties(program, last), cost=rates)
        found = Highs(program, last.basis).solve(clock)
        last = found if found.status == "optimal" else replace(last, status="stopped" if clock.expired else "failed")
    return replace(first, status=last.status, x=None if last.x is None else problem.tidy(last.x))


def _ties(program: Program, best: Solution) -> Program:
    """The plans that are as good as the best: whatever has a price stays at its limit.

    Holding the objective with a row would need slack, which the next stage would spend on trickles.
    """
    assert best.x is not None and best.duals is not None and best.reduced_costs is not None
    scaling = Scaling.of(program)
    size = np.abs(program.cost) + abs(program.matrix).T @ np.abs(best.duals)
    columns = np.abs(best.reduced_costs) > NO_PRICE * np.maximum(size, SMALL * scaling.objective / scaling.columns)
    reach = abs(program.matrix).multiply(scaling.columns).max(axis=1).toarray().ravel()
    rows = np.abs(best.duals) * reach > NO_PRICE * scaling.objective
    activity = program.matrix @ best.x
    limit = np.where(activity - program.row_low < program.row_high - activity, program.row_low, program.row_high)
    rows &= np.isfinite(limit)
    low, high = np.where(rows, limit, program.row_low), np.where(rows, limit, program.row_high)
    return replace(program.fixing(columns, best.x), row_low=low, row_high=high)
