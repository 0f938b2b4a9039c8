"""The month and the book period in which each day falls."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from scenarios.chain.days import MONTHS_IN
from scenarios.chain.keys import ChainKeys


class Calendar:
    """A month is known by its number since January 1970, and a period by its first month. Days may be arrays."""

    def __init__(self, chain: ChainKeys) -> None:
        assert chain.books and chain.start
        self._eve = np.datetime64(chain.start, "D") - 1
        self.length, self.last_day = MONTHS_IN[chain.books.period], chain.days
        self.periods = range(self.period(1), self.period(chain.days) + 1, self.length)

    def month(self, day: Any) -> Any:
        return (self._eve + day).astype("datetime64[M]").astype(int)

    def period(self, day: Any) -> Any:
        return self.period_of(self.month(day))

    def period_of(self, month: Any) -> Any:
        return month - month % self.length

    def first_day(self, month: int) -> int:
        return int((np.datetime64(int(month), "M").astype("datetime64[D]") - self._eve).astype(int))

    def closing_day(self, period: int) -> int:
        """The horizon's end closes the last."""
        return min(self.last_day, self.first_day(period + self.length) - 1)

    def name(self, period: int) -> str:
        year, month = divmod(period, 12)
        return f"{1970 + year}-Q{month // 3 + 1}" if self.length > 1 else month_name(period)

    def date(self, day: int) -> str:
        return str(self._eve + day)


def month_name(month: int) -> str:
    return str(np.datetime64(int(month), "M"))


def averaging_window(ci_average: str, month: Any) -> Any:
    """The same number for all months over which a market's CI is averaged together."""
    return month - month % MONTHS_IN[ci_average] if ci_average in MONTHS_IN else 0 * month


def runs_of(*keys: np.ndarray) -> Iterator[slice]:
    """The stretches over which all of these arrays stay the same."""
    changes = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    ends = [0, *(np.flatnonzero(changes) + 1).tolist(), len(keys[0])]
    return (slice(first, last) for first, last in pairwise(ends) if last > first)
