"""Tells the ship search about the model's rules that add up flows over days, whichever those are.

Each such row is one of three things, by the columns in it:

- A row on one flow at a port is a *quota*, of which the search keeps a running tally.
- A row on flows behind the ports stays in their hinterlands' LPs.
- Any other, such as a cap, becomes a price: its dual in the plan that guides the search.

The rows of the books are left out. At their prices all grades would pay alike, and the search would ship any. Instead,
no purchase or sale may be much larger than in an ideal plan, so that a cheap grade cannot take the place of one that is
needed.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from opt.chain.flows.excerpt import Guide
from opt.chain.model.families import Trait
from opt.chain.model.goal import Goal
from opt.chain.model.labels import Key
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.problem import Problem
from scenarios.fields import spread

HEADROOM = 0.05  # share by which a flow may pass the ideal plan's, under books


class Quota(NamedTuple):
    first: int
    last: int
    least: float
    most: float
    shortfall_cost: float  # infinite where the least is hard


class Rules:
    """Money here is the goal's measure, with the priced rows in it."""

    def __init__(self, problem: Problem, pooling: PoolingProgram, goal: Goal, guide: Guide, ideal: np.ndarray) -> None:
        """`ideal` is a plan in which ships may be fractions."""
        self.pooling, chain, rows = pooling, problem.chain, pooling.rows
        self.at_ports = _flows_at_ports(problem, pooling)
        self.quotas: dict[Key, list[Quota]] = defaultdict(list)
        at_ports = pooling.columns.each(self.at_ports.__contains__, bool) | pooling.columns.having(Trait.AT_SEA)
        # The rows that no hinterland has.
        self.taken = rows.having(Trait.TOTAL) & (
            (pooling.magnitudes @ at_ports > 0) | rows.having(Trait.WHOLE_CHAIN | Trait.BOOKS)
        )
        duals = np.where(self.taken & ~rows.having(Trait.AT_SEA | Trait.BOOKS), guide.duals, 0.0)
        for row in np.flatnonzero(self.taken & ~rows.having(Trait.AT_SEA | Trait.BOOKS)).tolist():
            duals[row] *= not self._add_quota(row)
        self.costs = pooling.program.cost - duals @ pooling.program.matrix  # of each column
        self.most = _near(pooling, ideal) if rows.having(Trait.BOOKS).any() else pooling.program.high
        self.money, co2 = (goal.scale * goal.tie_break, goal.scale) if goal.minimize == "co2" else (1.0, 0.0)
        self.co2 = co2 - duals[rows.among("co2 limit")].sum()
        tax = np.array(spread(chain.policy.tax, chain.days)[problem.state.day - 1 :]) + (chain.policy.trade_price or 0)
        self.covered = self.money * tax - duals[rows.among("cap")].sum()  # by day, the price of a covered tonne

    def _add_quota(self, row: int) -> bool:
        """If the row counts one flow's tonnes on a run of days, which no other quota does."""
        program, columns = self.pooling.program, self.pooling.columns
        terms = program.matrix[[row]]
        terms.data[columns.having(Trait.TOTAL)[terms.indices] & (program.high[terms.indices] == 0)] = 0.0
        terms.eliminate_zeros()
        is_slack = columns.having(Trait.TOTAL)[terms.indices]
        if is_slack.all():
            return False
        flow, rates = columns[terms.indices[~is_slack]], terms.data[~is_slack]
        key, first, last = flow.keys[flow.series[0]], flow.day.min(), flow.day.max()
        is_plain = np.ptp(flow.series) == 0 and np.ptp(rates) == 0 and len(flow) == last - first + 1
        is_new = all(last < other.first or other.last < first for other in self.quotas.get(key, ()))
        if not (key in self.at_ports and is_plain and is_new and (terms.data > 0).all()):
            return False
        slacks = zip(terms.indices[is_slack], terms.data[is_slack], strict=True)
        cost = min((program.cost[at] / rate for at, rate in slacks), default=math.inf)
        least, most = (max(0.0, limit[row] / rates[0]) for limit in (program.row_low, program.row_high))
        self.quotas[key].append(Quota(first, last, least, most, cost * rates[0]))
        return True


def _near(pooling: PoolingProgram, ideal: np.ndarray) -> np.ndarray:
    """The limit of each column. A purchase or sale keeps the shape of its own, at the size of the ideal's."""
    columns, high = pooling.columns, pooling.program.high
    shape = np.where(np.isfinite(high), high, 1.0)
    planned, allowed = (np.bincount(columns.series, amounts)[columns.series] for amounts in (ideal, shape))
    scaled = (1 + HEADROOM) * shape * planned / np.where(allowed > 0, allowed, 1.0)
    return np.where(columns.among("buy", "sell") & np.isfinite(high), np.minimum(high, scaled), high)


def _flows_at_ports(problem: Problem, pooling: PoolingProgram) -> set[Key]:
    """The supplies and markets that the search knows as they stand: those at a port, in no daily row but their own."""
    chain, rows, columns = problem.chain, pooling.rows, pooling.columns
    ports = {port for ship in chain.ships.values() for port in ship.tanks}
    others = ~(rows.having(Trait.TOTAL) | rows.among("mass", "carbon", "ci limit"))
    is_tied = (others @ pooling.magnitudes > 0) | (others @ abs(pooling.carry) @ pooling.draws > 0)
    tied = {key for _, key, _ in columns.entries(is_tied | (pooling.program.low > 0))}
    flows = {("buy", name) for name, supply in chain.supplies.items() if supply.tank in ports}
    return (flows | {("sell", name) for name, market in chain.markets.items() if market.tank in ports}) - tied
