"""Rows that every plan keeps, but that a relaxation with half-open switches breaks.

Take some of the ways out of a pool, which together carry at most `room`. Each way in gives them no more than it
brings, and no more than `room` if its switch is on. So a plant that fills one small order pays its whole fixed cost,
and not just that order's share of its capacity.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from opt.network.problem import Problem
from opt.program import Program

BROKEN_BY = 1e-3  # of the room; a row that is broken by less is not worth its place

Row = dict[int, float]


def broken_rows(problem: Problem, program: Program, x: np.ndarray) -> sparse.csr_array:
    """Each is to be at most 0."""
    switch_of = _least_open_switches(problem, program, x)
    pools, openness = problem.pools, np.where(switch_of >= 0, x[switch_of], 1.0)
    doubtful = pools.maximum(0) @ ((openness < 1 - BROKEN_BY) & (x > 0)) > 0
    rows: list[Row] = []
    for pool in np.flatnonzero(doubtful):
        span = slice(pools.indptr[pool], pools.indptr[pool + 1])
        rows += _of_pool(pools.indices[span], pools.data[span], x, problem.most, switch_of)
    starts = np.cumsum([0, *map(len, rows)])
    columns = np.array([column for row in rows for column in row], dtype=int)
    return sparse.csr_array(([value for row in rows for value in row.values()], columns, starts), (len(rows), len(x)))


def _least_open_switches(problem: Problem, program: Program, x: np.ndarray) -> np.ndarray:
    """For each column, that of the undecided switch which holds it back most; -1 if it has none."""
    governed = problem.governed.tocoo()
    switches = problem.switches[governed.row]
    order = np.argsort(-x[switches], kind="stable")
    order = order[program.integer[switches[order]]]
    switch_of = np.full(len(x), -1)
    switch_of[governed.col[order]] = switches[order]
    return switch_of


def _of_pool(
    columns: np.ndarray, gains: np.ndarray, x: np.ndarray, most: np.ndarray, switch_of: np.ndarray
) -> Iterator[Row]:
    ways_in, brings = columns[gains > 0], gains[gains > 0]
    leaving = np.flatnonzero((gains < 0) & (x[columns] > 0) & np.isfinite(most[columns]) & (most[columns] > 0))
    leaving = leaving[np.argsort(-x[columns[leaving]] / most[columns[leaving]], kind="stable")]
    ways_out, takes = columns[leaving], -gains[leaving]
    if not len(ways_out):
        return
    # The sets to try: each way out alone, and the fullest two, three and so on.
    sets = np.vstack([np.eye(len(ways_out)), np.tri(len(ways_out))[1:]])
    taken, room = sets @ (takes * x[ways_out]), sets @ (takes * most[ways_out])
    switches = switch_of[ways_in]
    let_in = np.where(switches >= 0, np.outer(room, x[switches]), np.inf)
    broken = (taken - np.minimum(let_in, brings * x[ways_in]).sum(axis=1)) / room
    worst_set = int((broken * room).argmax())
    for chosen in {*np.flatnonzero(broken[: len(ways_out)] > BROKEN_BY), worst_set}:
        if broken[chosen] > BROKEN_BY:
            row = dict(zip(ways_out[sets[chosen] > 0], takes[sets[chosen] > 0], strict=True))
            for column, each, switch, allowed in zip(ways_in, brings, switches, let_in[chosen], strict=True):
                if allowed <= each * x[column]:
                    row[switch] = row.get(switch, 0.0) - min(room[chosen], each * most[column])
                else:
                    row[column] = -each
            yield row
