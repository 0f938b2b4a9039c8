"""Keeps a capacity that stands for "no limit", such as a billion hours, out of the switches' bounds.

With a bound that far above the quantities, HiGHS now and then calls a poor plan optimal. So the search runs under a
modest ceiling on what a recipe makes, and a linear program then shows that no better plan lies above it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from opt.network.problem import Limits, Problem
from opt.network.search import Found, Search
from opt.solvers import solve
from scenarios.job import Clock

CEILING, TOO_LOOSE = 100, 1000  # times the total demand, or the largest minimum lot


def best_plan(problem: Problem, order: Sequence[str], limits: Limits, clock: Clock, gap: float | None = None) -> Found:
    def search(ceiling: float, start: np.ndarray | None = None) -> Found:
        return Search(Problem(problem.network, problem.elastic, ceiling), order, limits, gap).run(clock, start)

    size = max(sum(row.quantity for row in problem.network.demand), problem.lots.max(initial=0.0))
    if not len(problem.switches) or problem.most[problem.makes].max(initial=0.0) <= TOO_LOOSE * size:
        return Search(problem, order, limits, gap).run(clock)
    found = search(CEILING * size)
    no_worse = {} if found.x is None else {order[0]: problem.values(found.x)[order[0]]}
    most = _most_made(problem, {**limits, **no_worse})
    if most <= CEILING * size:
        return found
    return search(most, found.x) if found.complete else replace(found, bound=-np.inf)


def _most_made(problem: Problem, limits: Limits) -> float:
    """By all recipes together, in any plan within the limits."""
    program = problem.ungoverned(problem.program("cost", problem.loosened(limits, 1e-6)))
    gain = np.zeros(len(program.low))
    gain[problem.makes] = -1.0
    found = solve(replace(program, cost=gain, offset=0.0), Clock())
    return {"optimal": -found.value, "infeasible": 0.0}.get(found.status, np.inf)
