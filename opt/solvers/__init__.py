"""The one way to HiGHS and SCIP. It guards against their traps, so that no caller has to."""

from opt.solvers.highs import Highs, solve
from opt.solvers.options import INTERIOR_POINT, LEAN_SCIP, QUICK_MILP, QUICK_SCIP
from opt.solvers.scip import solve_with_products
from opt.solvers.solution import Solution, Status
from opt.solvers.turns import SolverThreads

__all__ = [
    "INTERIOR_POINT",
    "LEAN_SCIP",
    "QUICK_MILP",
    "QUICK_SCIP",
    "Highs",
    "Solution",
    "SolverThreads",
    "Status",
    "solve",
    "solve_with_products",
]
