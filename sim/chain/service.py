"""Whether each market was served: enough of its demand in every month, and all that its contract promises."""

import datetime
from functools import cache

import numpy as np

from sim.chain.audit import Audit


def unserved(audit: Audit, service: float) -> np.ndarray:
    """For each market, by how much it was missed: as a share of its worst month's demand, or of its contract's min.

    0 means served. Demand that is only an option does not count.
    """
    chain, missed = audit.chain, dict.fromkeys(audit.sales, 0.0)
    months = _first_days(chain.start, chain.days)
    for name, market in chain.markets.items():
        if market.demand is not None and not market.is_optional:
            sales = audit.sales[name]
            sold, short = np.add.reduceat(sales.sold, months), np.add.reduceat(sales.short, months)
            lacking = service * (sold + short) - sold
            failed = lacking > chain.tolerance
            missed[name] = float((lacking[failed] / (sold + short)[failed]).max(initial=0.0))
    for (action, name), period, tonnes in audit.shortfalls:
        if action == "sell" and tonnes > chain.tolerance:
            missed[name] = max(missed[name], tonnes / period.min)
    return np.array(list(missed.values()), dtype=float)


@cache
def _first_days(start: datetime.date | None, days: int) -> list[int]:
    """The rows on which a calendar month begins. Without dates, the horizon is one period."""
    return [0, *(row for row in range(1, days) if start and (start + datetime.timedelta(row)).day == 1)]
