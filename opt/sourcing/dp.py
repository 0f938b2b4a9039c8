"""`dp`: cuts the plan into runs of periods, each served by one delivery into an empty store."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from opt.sourcing.problem import Draft, Problem, Ways, containers, least
from scenarios.job import Clock

if TYPE_CHECKING:
    from opt.sourcing.full_load import FullLoads

# A supplier, its arrival, and the stretch of demand served: 2.0 to 4.5 is periods 2 and 3, and half of period 4.
Stretch = tuple[int, int, float, float]


def cheapest_runs(problem: Problem, weights: np.ndarray, clock: Clock, richer: "FullLoads | None" = None) -> Draft:
    """The best cut by the first row of `weights`, then by the second. `richer` offers more runs to choose from."""
    fixed, container = np.tensordot(weights, problem.order, 1), np.tensordot(weights, problem.container, 1)
    loads, runs = np.zeros(fixed.shape[1:]), fixed.copy()  # of the run from each arrival up to the present period
    best = np.zeros((2, problem.periods + 1))  # of all periods before each
    last_runs: dict[int, list[Stretch]] = {}
    done = 0
    for period, arrivals, tonnes, charges in problem.offers(weights, wrap=False):
        best[:, done + 1 : period + 1] = best[:, done, None]
        done = period + 1
        if clock.expired:  # a delivery for each period still makes a plan
            arrivals, tonnes, charges = slice(period, done), tonnes[:, -1:], charges[:, :, -1:]
        runs[:, :, arrivals] += charges
        totals = runs[:, :, arrivals] + best[:, None, arrivals]
        if problem.boxed.any():
            loads[:, arrivals] += tonnes
            totals += container[:, :, arrivals] * containers(loads[:, arrivals], problem.size[:, None])
        supplier, offset = divmod(int(least(totals.reshape(2, -1))), totals.shape[2])
        first = arrivals.start + offset
        best[:, done], last_runs[done] = totals[:, supplier, offset], [(supplier, first, first, done)]
        if richer:
            total, stretches = richer.best_run(period, best)
            if least(np.stack([best[:, done], total], axis=1)):
                best[:, done], last_runs[done] = total, stretches
    chosen: list[Stretch] = []
    while done:
        chosen += last_runs.get(done, ())
        done = last_runs[done][0][1] if done in last_runs else done - 1
    return drafted(problem, chosen)


def drafted(problem: Problem, stretches: Iterable[Stretch]) -> Draft:
    rows = [
        (supplier, arrival, period - arrival, min(end, period + 1) - max(start, period))
        for supplier, arrival, start, end in stretches
        for period in range(math.floor(start), min(math.ceil(end), arrival + problem.reach[supplier]))
    ]
    table = np.array(rows, dtype=float).reshape(-1, 4).T
    return problem.draft(Ways(*table[:3].astype(int)), table[3])
