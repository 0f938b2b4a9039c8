"""A value for each column of a pooling, judged by the CI that those flows really give."""

from dataclasses import dataclass

import numpy as np

from opt.chain.model.families import Trait
from opt.chain.model.pooling import LEAST_FLOW, PoolingProgram
from scenarios.chain.schema import CI_TOLERANCE

ROUNDING = 1e-5  # tonnes by which a solver's answer may miss a row or a bound


@dataclass(frozen=True)
class Point:
    x: np.ndarray
    ci: np.ndarray
    cost: float
    hard_excess: float  # tonnes of CO2e above hard CI limits
    breaches: np.ndarray  # for each limit, hard or priced
    missed: float = 0.0  # tonnes by which it misses all other rules
    handicap: float = 0.0  # what a plan with a breach must save to win over one without

    @staticmethod
    def guess(x: np.ndarray, ci: np.ndarray) -> "Point":
        return Point(x, ci, np.inf, 0.0, np.zeros(0, dtype=bool))

    @property
    def sound(self) -> bool:
        return not (self.missed or self.hard_excess)

    @property
    def rank(self) -> tuple[float, float]:
        return self.missed + self.hard_excess, self.cost + self.handicap

    def beats(self, other: "Point | None", by: float = 0.0) -> bool:
        return other is None or (self.rank[0], self.rank[1] + by * abs(self.cost)) < other.rank


class Judge:
    """Knows a pooling's rows that hold carbon under a limit. Each has a column for what lies above it."""

    def __init__(self, pooling: PoolingProgram, near: float = 0.0, last_day: float = np.inf) -> None:
        """A compliant plan wins over one that is cheaper by less than the share `near`.

        Limits after `last_day` are only foresight, so a small breach of them need not be worked off.
        """
        self.pooling, self.near, self.last_day, program = pooling, near, last_day, pooling.program
        self.excess = np.flatnonzero(pooling.columns.having(Trait.ABOVE_LIMIT))
        entries = program.matrix[:, self.excess].tocsc()
        self.limits, self.unit = entries.indices, -entries.data
        self.hard = program.high[self.excess] == 0
        self.is_limit = pooling.columns.among("excess", "breach")[self.excess]  # the others only put a price on carbon
        self.binding = self.is_limit & (pooling.rows.day[self.limits] <= last_day)
        self.usual_ci = pooling.usual_ci
        self._limit_rows = program.matrix[self.limits], pooling.carry[self.limits]
        self._rewarded = pooling.columns.among("sell", "buy") & (program.cost < 0)

    def judge(self, x: np.ndarray, usual: np.ndarray | None = None) -> Point:
        pooling, (direct, carry) = self.pooling, self._limit_rows
        x = x[: len(pooling.columns)].copy()
        x[self.excess] = 0.0
        ci, masses = pooling.mix(x, self.usual_ci if usual is None else usual), pooling.draws @ x
        carbon, sold = carry @ (ci[pooling.pool] * masses), carry @ masses
        over = direct @ x + carbon - pooling.program.row_high[self.limits]
        # A quarter of the audit's tolerance, so that its own rounding cannot turn the verdict.
        allowed = CI_TOLERANCE / 4 * np.maximum(sold, np.abs(carbon)) + ROUNDING * (sold < LEAST_FLOW / 2)
        breach = self.binding & (over > allowed)
        x[self.excess] = np.where(self.hard, 0.0, np.maximum(over / self.unit, pooling.program.low[self.excess]))
        cost = float(pooling.program.cost @ x + pooling.program.offset)
        missed = sum(float(tonnes.sum()) for tonnes in self.misses(x))
        handicap = self.near * self.turnover(x) if breach.any() else 0.0
        return Point(x, ci, cost, float(over[breach & self.hard].sum()), breach, missed, handicap)

    def misses(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By how much each row that holds no carbon, and each column, lies outside its limits."""
        program = self.pooling.program
        activity = program.matrix @ x
        rows = np.maximum(program.row_low - activity, activity - program.row_high)
        columns = np.maximum(program.low - x, x - program.high)
        rows[self.pooling.holds_carbon] = 0.0
        return np.where(rows > ROUNDING, rows, 0.0), np.where(columns > ROUNDING, columns, 0.0)

    def turnover(self, x: np.ndarray) -> float:
        """The size of the costs at stake. What an unmet demand would cost is no part of it."""
        money, sales = self.pooling.program.cost * x, self._rewarded
        return max(1.0, float(np.abs(money[~sales]).sum()), 1e-3 * float(np.abs(money[sales]).sum()))
