"""Settles ties between the optimal solutions of a linear program."""

from dataclasses import replace

import numpy as np

from opt.program import Program
from opt.solvers import Solution

FLAT = 1e-7  # the solver's own tolerance on reduced costs


def optimal_face(program: Program, solution: Solution) -> Program:
    """The program, cut down to its optimal solutions.

    Whatever has a price is held where it is. A limit on the objective would need slack, and the next objective would
    spend that slack on crumbs.
    """
    assert solution.x is not None and solution.duals is not None and solution.reduced_costs is not None
    duals, largest = solution.duals, abs(program.matrix).max(axis=1).toarray().ravel()
    at_low, at_high = duals * largest > FLAT, duals * largest < -FLAT
    row_low = np.where(at_high & np.isfinite(program.row_high), program.row_high, program.row_low)
    row_high = np.where(at_low & np.isfinite(program.row_low), program.row_low, program.row_high)
    held = program.fixing(np.flatnonzero(np.abs(solution.reduced_costs) > FLAT), solution.x)
    return replace(held, row_low=row_low, row_high=row_high)
