"""Judges what one market bought: its shortage, its CI against the limit, and its credits."""

from dataclasses import dataclass

import numpy as np

from scenarios.chain.schema import CI_TOLERANCE, Chain, Credit, Market
from scenarios.fields import Series, spread
from sim.chain.tank import EMPTY


@dataclass(frozen=True)
class Sales:
    """One market, day by day. `ci` is NaN where its tank was empty; the excess of an average falls on its last day."""

    demand: np.ndarray
    sold: np.ndarray
    short: np.ndarray
    ci: np.ndarray
    limit: np.ndarray
    excess: np.ndarray
    over_limit: np.ndarray  # whether that excess is a breach
    starts: np.ndarray  # the first row of each period over which CI is averaged
    credit: np.ndarray  # money earned; negative where it is paid
    highest: np.ndarray  # the CI that the limit holds for: under books, that of the dirtiest consignment
    uncovered: np.ndarray  # tonnes of a grade that it does not accept
    off_grade: np.ndarray  # whether those are a breach
    carbon_so_far: float = 0.0  # above the limit before day 1, toward the first period

    @property
    def breach(self) -> np.ndarray:
        return self.over_limit | self.off_grade

    @property
    def limit_used(self) -> float:
        """The highest share of its limit that the CI of a period reaches. Limits of 0 are left out.

        Above 1 is a breach, also of a negative limit: a CI of -9 uses 1.1 of a limit of -10.
        """
        judged = (self.sold > EMPTY) & (self.ci - self.limit > -np.inf)
        cis = self.highest, self.limit
        carbon, allowed = (np.add.reduceat(np.where(judged, ci, 0.0) * self.sold, self.starts) for ci in cis)
        carbon[0] += self.carbon_so_far
        shares = carbon[allowed != 0] / allowed[allowed != 0]
        return float(np.where(allowed[allowed != 0] > 0, shares, 2 - shares).max(initial=0.0))


def by_day(value: Series | None, days: int) -> np.ndarray:
    return np.array(value) if isinstance(value, tuple) else np.full(days, spread(value, 1)[0])


def judge(chain: Chain, market: Market, sold: np.ndarray, ci: np.ndarray) -> Sales:
    demand, limit = by_day(market.demand, chain.days), by_day(market.ci_limit, chain.days)
    short = np.where(demand < np.inf, demand - sold, 0.0).clip(min=0)
    excess, breach = np.zeros_like(sold), np.zeros(len(sold), dtype=bool)
    first = last = np.arange(len(sold))
    if market.ci_average != "day":
        first = np.flatnonzero(np.diff(chain.averaging_periods(market), prepend=0))
        last = np.append(first[1:], len(sold)) - 1
    if market.ci_limit is not None:
        over = np.add.reduceat(np.where(ci - limit > -np.inf, ci - limit, 0.0) * sold, first)
        allowance = np.add.reduceat(CI_TOLERANCE * np.fmax(1.0, np.abs(ci)) * sold, first)
        has_sales = np.add.reduceat(sold, first) > EMPTY
        if market.carbon_so_far:
            over[0] += market.carbon_so_far
            allowance[0] += chain.tolerance  # for the rounding in those earlier sales
            has_sales[0] = True
        excess[last], breach[last] = over.clip(min=0), (over > allowance) & has_sales
    credit = _credit(market.credit, sold, ci)
    any_grade = np.zeros_like(sold), np.zeros_like(breach)
    return Sales(demand, sold, short, ci, limit, excess, breach, first, credit, ci, *any_grade, market.carbon_so_far)


def _credit(credit: Credit | None, sold: np.ndarray, ci: np.ndarray) -> np.ndarray:
    if credit is None:
        return np.zeros_like(sold)
    saved = np.nan_to_num(by_day(credit.benchmark, len(sold)) - ci) * sold
    return by_day(credit.price, len(sold)) * (saved.clip(min=0) if credit.floor else saved) + 0.0
