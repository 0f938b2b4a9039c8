"""An exact search over the stock itself, for goods in containers that do not perish.

Where all demands and container sizes are multiples of one step, so is every delivery of some best plan. The least
charge for each number of steps shipped so far can then be carried from period to period.
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from scipy.ndimage import minimum_filter1d

from opt.sourcing.dp import Stretch, drafted
from opt.sourcing.problem import Draft, Problem, containers
from scenarios.job import Clock

MOST_STATES = 20_000_000  # periods x steps, which are kept in memory
MOST_WORK = 200_000_000  # suppliers x periods x steps
MOST_DIGITS = 9  # of the largest demand, among which a common step is looked for
TIE_WEIGHT = 1e-8  # of the second measure beside the first, so the plan is optimal to within this share


def step_of(problem: Problem) -> float | None:
    """The greatest common step, if there is one and the search is affordable."""
    if problem.repeating or not problem.keeps_for_ever or not problem.boxed.any():
        return None
    last_digit = 10.0 ** (np.ceil(np.log10(problem.demand.max())) - MOST_DIGITS)
    amounts = np.append(problem.demand, problem.size[problem.boxed]) / last_digit
    if amounts.max() >= np.iinfo(np.int64).max or not np.allclose(amounts, amounts.round(), rtol=1e-13, atol=0):
        return None
    step = np.gcd.reduce(amounts.round().astype(np.int64)) * last_digit
    states = problem.periods * problem.demand.sum() / step
    return float(step) if states <= min(MOST_STATES, MOST_WORK / len(problem.names)) else None


def best_on_grid(problem: Problem, weights: np.ndarray, step: float, known: Draft, clock: Clock) -> Draft | None:
    """None if the clock runs out. Any `known` plan gives the sizes of the two measures."""
    first, second = weights @ (known.money, known.co2)
    if not first:
        return None
    grid = _Grid(problem, weights[0] + TIE_WEIGHT * first / (second or np.inf) * weights[1], step)
    tables = [np.append(0.0, np.full(grid.needed[-1], np.inf))]
    for period in range(problem.periods):
        if clock.expired:
            return None
        *_, table = grid.stages(period, tables[-1])
        table = table[grid.needed[period + 1] - grid.needed[period] :]
        tables.append(table + grid.storage[period] * np.arange(len(table)))
    return drafted(problem, grid.stretches(tables))


class _Grid:
    """A table holds the least charge for each number of steps in store."""

    def __init__(self, problem: Problem, weights: np.ndarray, step: float) -> None:
        self.needed = np.append(0, (problem.demand / step).round().astype(int).cumsum())  # before each period
        self.unit, self.storage = step * np.tensordot(weights, problem.unit, 1), step * weights @ problem.storage
        self.order, self.container = (
            np.tensordot(weights, problem.order, 1),
            np.tensordot(weights, problem.container, 1),
        )
        self.size = np.minimum(problem.size / step, self.needed[-1]).round().astype(int)

    def stages(self, period: int, table: np.ndarray) -> Iterator[np.ndarray]:
        """The table as the period opens, and after each supplier in turn has had the chance to deliver."""
        yield table
        for supplier, size in enumerate(np.minimum(self.size, len(table))):
            goods = self.unit[supplier, period] * np.arange(len(table))
            # One container brings from 0 to `size` steps; any more containers are full.
            one = minimum_filter1d(table - goods, size + 1, mode="nearest", origin=size // 2)
            rows = np.pad(one, (0, -len(one) % size), mode="edge").reshape(-1, size)
            boxes = self.container[supplier, period] * np.arange(len(rows))[:, None]
            many = (np.minimum.accumulate(rows - boxes) + boxes).ravel()[: len(one)]
            table = np.minimum(table, many + goods + self.order[supplier, period] + self.container[supplier, period])
            yield table

    def stretches(self, tables: list[np.ndarray]) -> Iterator[Stretch]:
        """Traces the best plan back from an empty store."""
        shipped = self.needed[-1]
        for period in reversed(range(len(tables) - 1)):
            for supplier, table in reversed(list(enumerate(self.stages(period, tables[period])))[:-1]):
                loads = np.arange(shipped - self.needed[period] + 1)
                charges = self.unit[supplier, period] * loads + self.order[supplier, period] * (loads > 0)
                charges += self.container[supplier, period] * containers(loads, self.size[supplier])
                if load := int((charges + table[loads[::-1]]).argmin()):
                    yield supplier, period, self._place(shipped - load, "right"), self._place(shipped, "left")
                    shipped -= load

    def _place(self, steps: int, side: Literal["left", "right"]) -> float:
        """Where in time the demand reaches this many steps."""
        period = int(self.needed.searchsorted(steps, side)) - 1
        return period + (steps - self.needed[period]) / (self.needed[period + 1] - self.needed[period])
