"""Puts a program into units that suit the solvers, and its solution back into the caller's.

The solvers' tolerances are absolute. To them a price of 2e-8 is no price at all, so they call a dear plan optimal.
Every unit here is a power of two, which changes no digit of a number.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from opt.program import Program
from opt.solvers.solution import Solution
from scenarios.errors import InputError

SMALL = 2.0**-10  # below it, the solvers' tolerance of 1e-7 is over a ten-thousandth of a coefficient
LARGE = 2.0**14  # above it, rounding in a sum of such coefficients times amounts comes near that tolerance
TOO_LARGE = 1e15  # HiGHS drops a matrix that holds such a coefficient, and then reports an optimum
TOO_COSTLY = 1e18  # the solvers take a cost of 1e20 for infinite


@dataclass(frozen=True)
class Scaling:
    """What 1 in the solver stands for: in the objective, in each column and in each row."""

    objective: float
    columns: np.ndarray
    rows: np.ndarray

    @staticmethod
    def of(program: Program) -> "Scaling":
        """Rows and columns are scaled only where the program states its `units`.

        From the numbers alone, a tiny amount cannot be told from rounding noise, nor a huge one from "no limit".
        """
        if program.units is None:
            columns, rows = np.ones(len(program.low)), np.ones(len(program.row_low))
        else:
            columns = np.where(program.integer, 1.0, power_of_two(program.units))
            rows = _row_units(program.matrix, columns)
        return Scaling(_objective_unit(program.cost, program.units, columns), columns, rows)

    def with_cost(self, cost: np.ndarray, program: Program) -> "Scaling":
        return replace(self, objective=_objective_unit(cost, program.units, self.columns))

    def with_rows(self, matrix: Any, program: Program) -> "Scaling":
        added = np.ones(matrix.shape[0]) if program.units is None else _row_units(matrix, self.columns)
        return replace(self, rows=np.append(self.rows, added))

    def cost(self, cost: np.ndarray) -> np.ndarray:
        return cost * self.columns / self.objective

    def applied_to(self, program: Program) -> Program:
        """The program as the solver gets it. Raises `InputError` if even that holds numbers that it cannot take."""
        scaled = replace(program, cost=self.cost(program.cost), offset=program.offset / self.objective)
        if program.units is not None:
            matrix = program.matrix.copy()
            matrix.data = matrix.data * self.columns[matrix.indices] / np.repeat(self.rows, np.diff(matrix.indptr))
            scaled = replace(scaled, matrix=matrix, low=program.low / self.columns, high=program.high / self.columns)
            scaled = replace(scaled, row_low=program.row_low / self.rows, row_high=program.row_high / self.rows)
        _refuse_unsafe_numbers(scaled)
        return scaled

    def restored(self, solution: Solution) -> Solution:
        """A solution of the scaled program, as one of the caller's."""
        unit, x, duals, reduced_costs = self.objective, solution.x, solution.duals, solution.reduced_costs
        return replace(
            solution,
            x=None if x is None else x * self.columns,
            value=solution.value * unit,
            bound=solution.bound * unit,
            duals=None if duals is None else duals * unit / self.rows,
            reduced_costs=None if reduced_costs is None else reduced_costs * unit / self.columns,
        )


def power_of_two(sizes: Any) -> Any:
    """The nearest one to each size."""
    return np.exp2(np.round(np.log2(sizes)))


def unit_of(rates: np.ndarray, columns: np.ndarray) -> float:
    """The unit of a row or objective with these rates, given the units of the columns."""
    return float(_row_units(sparse.csr_array(rates[None]), columns)[0])


def _row_units(matrix: Any, columns: np.ndarray) -> np.ndarray:
    """1 for a row that is comfortable. Otherwise its smallest term becomes 1, as far as its middle one stays in range.

    The middle one counts rather than the largest, which is often a number that was typed to mean "never".
    """
    sizes = np.abs(matrix.data) * columns[matrix.indices]
    row_of = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    sizes, row_of = sizes[sizes > 0], row_of[sizes > 0]
    ascending = sizes[np.lexsort((sizes, row_of))]
    rows, firsts, counts = np.unique(row_of, return_index=True, return_counts=True)
    smallest, middle = ascending[firsts], ascending[firsts + (counts - 1) // 2]
    units = np.ones(matrix.shape[0])
    units[rows] = power_of_two(np.maximum(np.where(smallest < SMALL, smallest, 1.0), middle / LARGE))
    return units


def _objective_unit(cost: np.ndarray, stated: np.ndarray | None, columns: np.ndarray) -> float:
    """Without stated units a tiny cost may be a tie-break, so the costs are scaled only if none is in range."""
    sizes = np.abs(cost[cost != 0])
    if stated is None and (not len(sizes) or (sizes.max() >= SMALL and sizes.min() <= LARGE)):
        return 1.0
    return unit_of(cost, columns) if math.isfinite(sizes.sum()) else 1.0


def _refuse_unsafe_numbers(program: Program) -> None:
    limits = np.concatenate([program.low, program.high, program.row_low, program.row_high])
    safe = (np.abs(program.matrix.data) < TOO_LARGE).all() and (np.abs(program.cost) < TOO_COSTLY).all()
    if not safe or np.isnan(limits).any():
        raise InputError("the scenario's numbers multiply to 1e15 or more, too much for the solvers; check their units")
