"""A chain's contracts, with their periods laid over the horizon."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from scenarios.chain.days import calendar_period
from scenarios.chain.entities import Contract
from scenarios.chain.schema import Chain

ContractKey = tuple[str, str]  # ("buy", a supply) or ("sell", a market), as in a plan's rows


class Period(NamedTuple):
    """The days of a period that lie within the horizon, and its bounds in tonnes.

    The bounds are scaled to the part of it that counts. The tonnes so far have not been taken off them.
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
        key: Terms(tuple(_periods(chain, key, contract, so_far)), contract.shortfall_cost, so_far or 0.0)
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


def _periods(chain: Chain, key: ContractKey, contract: Contract, so_far: float | None) -> Iterator[Period]:
    most = math.inf if contract.max is None else contract.max
    day = first_counted_day(chain, contract, so_far)
    while day <= chain.days:
        date, end, length = chain.date_of(day), chain.days, chain.days - day + 1
        if date and contract.per != "horizon":
            opens, next_opens = calendar_period(date, contract.per)
            end, length = day + (next_opens - date).days - 1, (next_opens - opens).days
        part = _Part(range(day, end + 1), length, chain.days, so_far, chain.trading_days(*key))
        least = min(part.readings(contract.min))
        yield Period(max(1, day), min(end, chain.days), least, max(part.readings(most)) if most < math.inf else most)
        day, so_far = end + 1, None


class _Part(NamedTuple):
    """The days of one period that count, with those before day 1 and after the horizon."""

    days: range
    length: int  # of the whole period
    last_day: int  # of the horizon
    so_far: float | None
    trading_days: tuple[bool, ...]

    def readings(self, bound: float) -> Iterator[float]:
        """Each fair way to say how much of a whole period's bound falls up to the last day."""
        end = self.days[-1]
        yield bound * ((min(end, self.last_day) - self.days[0] + 1) / self.length)
        if end <= self.last_day:
            return
        so_far, first = self.so_far or 0.0, max(1, self.days[0])
        left = bound * len(self.days) / self.length - so_far
        if self.so_far is not None:
            yield so_far + left * (self.last_day - first + 1) / (end - first + 1)
        if len(self.trading_days) >= end and (trading := sum(self.trading_days[first - 1 : end])):
            yield so_far + left * sum(self.trading_days[first - 1 : self.last_day]) / trading
