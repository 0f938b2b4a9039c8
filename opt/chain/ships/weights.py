"""What money and emissions count for in the ship search, with limits on the whole chain turned into prices."""

from dataclasses import dataclass

import numpy as np

from opt.chain.flows.excerpt import Guide
from opt.chain.model.goal import Goal
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.problem import Problem
from scenarios.fields import spread

LINKING = ("cap", "co2 limit", "sales")


@dataclass(frozen=True)
class Weights:
    money: float
    co2: float
    covered: np.ndarray  # by day
    columns: np.ndarray  # the cost of each of the pooling's columns

    @staticmethod
    def of(problem: Problem, pooling: PoolingProgram, goal: Goal, guide: Guide) -> "Weights":
        chain, rows = problem.chain, pooling.rows
        duals = np.where(rows.among(*LINKING), guide.duals, 0.0)
        money, co2 = (goal.scale * goal.tie_break, goal.scale) if goal.minimize == "co2" else (1.0, 0.0)
        tax = np.array(spread(chain.policy.tax, chain.days)[problem.state.day - 1 :]) + (chain.policy.trade_price or 0)
        covered = money * tax - duals[rows.among("cap")].sum()
        columns = pooling.program.cost - duals @ pooling.program.matrix
        return Weights(money, co2 - duals[rows.among("co2 limit")].sum(), covered, columns)
