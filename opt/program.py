"""A Pyomo model as sparse arrays.

Handing a model to a solver through Pyomo costs more than most of our solves, so each model is compiled once,
and the algorithms change, slice and re-solve its arrays.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyomo.core import Constraint, Objective, Var
from pyomo.core.base.var import VarData
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn import generate_standard_repn
from scipy import sparse

from scenarios.job import Clock


@dataclass(frozen=True)
class Program:
    """Minimize `cost @ x + offset`, with `row_low <= matrix @ x <= row_high` and `low <= x <= high`."""

    matrix: sparse.csr_array
    row_low: np.ndarray
    row_high: np.ndarray
    low: np.ndarray
    high: np.ndarray
    integer: np.ndarray
    cost: np.ndarray
    offset: float = 0.0
    # For each column, the amount that the solver should see as 1. A program whose numbers are in the user's units
    # states these, and the solver wrapper then scales its rows too. None where they are known to be comfortable.
    units: np.ndarray | None = None

    def with_rows(self, matrix: Any, low: Any, high: Any) -> "Program":
        rows = sparse.csr_array(matrix)
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows], format="csr"),
            row_low=np.append(self.row_low, np.broadcast_to(low, rows.shape[0])),
            row_high=np.append(self.row_high, np.broadcast_to(high, rows.shape[0])),
        )

    def with_columns(self, matrix: Any, low: Any, high: Any, cost: Any = 0.0) -> "Program":
        """Adds continuous columns."""
        columns = sparse.csr_array(matrix)
        count = columns.shape[1]
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, columns], format="csr"),
            low=np.append(self.low, np.broadcast_to(low, count)),
            high=np.append(self.high, np.broadcast_to(high, count)),
            integer=np.append(self.integer, np.zeros(count, dtype=bool)),
            cost=np.append(self.cost, np.broadcast_to(cost, count)),
            units=None if self.units is None else np.append(self.units, np.ones(count)),
        )

    def part(self, rows: np.ndarray, columns: np.ndarray) -> "Program":
        """These rows and columns alone, as if every other column were 0."""
        limits = self.row_low[rows], self.row_high[rows], self.low[columns], self.high[columns]
        objective = self.cost[columns], self.offset
        units = None if self.units is None else self.units[columns]
        return Program(self.matrix[rows][:, columns], *limits, self.integer[columns], *objective, units)

    def fixing(self, columns: np.ndarray, values: np.ndarray) -> "Program":
        """Holds the chosen columns at what `values`, which has all columns, gives them."""
        low, high, integer = self.low.copy(), self.high.copy(), self.integer.copy()
        low[columns] = high[columns] = np.where(self.integer, np.round(values), values)[columns]
        integer[columns] = False
        return replace(self, low=low, high=high, integer=integer)

    def continuous(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))


class RowReader:
    """Reads linear Pyomo expressions as the rows of a matrix."""

    def __init__(self, column: dict[int, int], width: int, clock: Clock | None) -> None:
        """`column` is by the `id` of each variable. With a clock, raises `OutOfTime` once that has run out."""
        self._column, self._width, self._clock = column, width, clock

    def constraints(self, constraints: list[Any]) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        """The matrix, and the least and the most of each row."""
        limited = [constraint.to_bounded_expression(evaluate_bounds=True) for constraint in constraints]
        matrix, constants = self.rows([body for _, body, _ in limited])
        low, high = _limits([(low, high) for low, _, high in limited])
        return matrix, low - constants, high - constants

    def rows(self, expressions: list[Any]) -> tuple[sparse.csr_array, np.ndarray]:
        starts, columns, coefficients, constants = [0], [], [], []
        for number, expression in enumerate(expressions):
            if not number % 5000 and self._clock:
                self._clock.check()
            terms, constant = _terms(expression)
            for coefficient, variable in terms:
                coefficients.append(coefficient)
                columns.append(self._column[id(variable)])
            starts.append(len(columns))
            constants.append(constant)
        shape = len(expressions), self._width
        matrix = sparse.csr_array((np.array(coefficients, dtype=float), np.array(columns, dtype=int), starts), shape)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix, np.array(constants, dtype=float)


class Compiled(RowReader):
    """A linear Pyomo model's program. Columns and rows keep the order of the model's components and their indices."""

    def __init__(self, model: Any, clock: Clock | None = None) -> None:
        self.variables = list(model.component_data_objects(Var))
        column = {id(variable): position for position, variable in enumerate(self.variables)}
        super().__init__(column, len(column), clock)
        matrix, row_low, row_high = self.constraints(list(model.component_data_objects(Constraint, active=True)))
        low, high = _limits([(v.value, v.value) if v.fixed else v.bounds for v in self.variables])
        integer = np.array([not variable.is_continuous() for variable in self.variables], dtype=bool)
        objective = next(model.component_data_objects(Objective, active=True), None)
        cost, offset = self.linear(0 if objective is None else objective.expr)
        self.program = Program(matrix, row_low, row_high, low, high, integer, cost, offset)

    def columns(self, variables: Any) -> np.ndarray:
        """The columns of an indexed variable, or of any list of single ones."""
        singles = variables.values() if isinstance(variables, Var) else variables
        return np.array([self._column[id(variable)] for variable in singles], dtype=int)

    def linear(self, expression: Any) -> tuple[np.ndarray, float]:
        """An expression's coefficient for each column, and its constant."""
        matrix, constants = self.rows([expression])
        return matrix.toarray()[0], float(constants[0])


def _terms(expression: Any) -> tuple[Iterable[tuple[float, Any]], float]:
    """Each coefficient and variable, and the constant. A plain sum is read directly, three times as fast."""
    if type(expression) is LinearExpression:
        terms = [term.args if type(term) is MonomialTermExpression else (1.0, term) for term in expression.args]
        if all(type(coefficient) is float and type(variable) is VarData for coefficient, variable in terms):
            return terms, 0.0
    general = generate_standard_repn(expression, quadratic=False)
    if general.nonlinear_expr is not None:
        raise ValueError(f"not linear; give products to solve_with_products: {expression}")
    return zip(general.linear_coefs, general.linear_vars, strict=True), general.constant


def _limits(pairs: list[tuple[float | None, float | None]]) -> tuple[np.ndarray, np.ndarray]:
    low = [-np.inf if low is None else low for low, _ in pairs]
    high = [np.inf if high is None else high for _, high in pairs]
    return np.array(low, dtype=float), np.array(high, dtype=float)
