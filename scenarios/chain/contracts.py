"""A chain's contracts, with their periods laid over the horizon."""

import datetime
import math
from collections.abc import Iterator
from typing import NamedTuple

from scenarios.chain.entities import Contract
from scenarios.chain.schema import Chain

_MONTHS_IN = {"month": 1, "quarter": 3}

ContractKey = tuple[str, str]  # ("buy", a supply) or ("sell", a market), as in a plan's rows


class Period(NamedTuple):
    """The days of a period that lie within the horizon, and its bounds in tonnes.

    The bounds are scaled to the share of its days that count. The tonnes so far have not been taken off them.
    """

    first: int
    last: int
    min: float
    max: float  # infinite where there is none


class Terms(NamedTuple):
    """One contract. Its periods follow one another to the last day; days before its `from` lie in none."""

    periods: tuple[Period, ...]
    shortfall_cost: float | None  # per tonne below a period's min; with None, the min is hard
    so_far: float  # tonnes before day 1, toward the first period

    def period_on(self, day: int) -> Period | None:
        return next((period for period in self.periods if period.first <= day <= period.last), None)


def contracts(chain: Chain) -> dict[ContractKey, Terms]:
    signed = [(("buy", name), one.contract, one.bought_so_far) for name, one in chain.supplies.items()]
    signed += [(("sell", name), one.contract, one.sold_so_far) for name, one in chain.markets.items()]
    return {
        key: Terms(tuple(_periods(chain, contract, so_far)), contract.shortfall_cost, so_far or 0.0)
        for key, contract, so_far in signed
        if contract
    }


def first_counted_day(chain: Chain, contract: Contract, so_far: float | None) -> int:
    """The first day that counts toward the first period. It lies before day 1 only where tonnes so far are given."""
    if chain.start is None:
        return 1
    period_start = chain.start if contract.per == "horizon" else calendar_period(chain.start, contract.per)[0]
    earliest = chain.start if so_far is None else period_start
    return (max(earliest, contract.counts_from or earliest) - chain.start).days + 1


def _periods(chain: Chain, contract: Contract, so_far: float | None) -> Iterator[Period]:
    most = math.inf if contract.max is None else contract.max
    day = first_counted_day(chain, contract, so_far)
    while day <= chain.days:
        date, last, share = chain.date_of(day), chain.days, 1.0
        if date and contract.per != "horizon":
            opens, next_opens = calendar_period(date, contract.per)
            last = min(chain.days, day + (next_opens - date).days - 1)
            share = (last - day + 1) / (next_opens - opens).days
        yield Period(max(1, day), last, contract.min * share, most * share)
        day = last + 1


def calendar_period(date: datetime.date, per: str) -> tuple[datetime.date, datetime.date]:
    """The first date of the month or quarter that holds a date, and that of the next."""
    months = _MONTHS_IN[per]
    first = (date.month - 1) // months * months  # counted from 0
    years_on, following = divmod(first + months, 12)
    return datetime.date(date.year, first + 1, 1), datetime.date(date.year + years_on, following + 1, 1)
