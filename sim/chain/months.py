"""Each market's calendar months at a glance: tonnes against the contract, and CI against the limit."""

import math
from itertools import groupby

import numpy as np
import pandas as pd

from scenarios.chain.contracts import Terms
from sim.chain.audit import Audit
from sim.chain.sales import Sales
from sim.chain.tank import EMPTY

COLUMNS = ["market", "month", "demand", "sold", "min", "ci", "ci_limit", "sold_so_far", "shortfall", "breach"]


def months(audit: Audit) -> pd.DataFrame:
    """Needs a chain with a `start`."""
    chain, rows, by_books = audit.chain, [], []
    by_month = groupby(range(chain.days), key=lambda row: f"{chain.date_of(row + 1):%Y-%m}")
    spans = {month: np.array(list(days)) for month, days in by_month}
    for name, sales in audit.sales.items():
        terms = audit.contracts.get(("sell", name))
        contract, physical = chain.markets[name].contract, audit.cis[:, audit.column[chain.markets[name].tank]]
        monthly = contract is not None and contract.per == "month"
        owed, missed = _daily_minimum(terms, monthly, chain.days), np.full(chain.days, 0.0 if terms else math.nan)
        for shortfall in audit.shortfalls:
            if shortfall.contract == ("sell", name):
                missed[shortfall.period.last - 1] = shortfall.tonnes
        for month, days in spans.items():
            so_far = terms.so_far if terms and monthly and days[0] == 0 else math.nan
            tonnes = sales.demand[days].sum(), sales.sold[days].sum(), round(owed[days].sum(), 9)
            judged = so_far, missed[days].sum(), bool(sales.breach[days].any())
            rows.append((name, month, *tonnes, *_mean_ci_and_limit(sales, physical, days), *judged))
            by_books.append((_mean_ci_and_limit(sales, sales.ci, days)[0], sales.uncovered[days].sum()))
    table = pd.DataFrame(rows, columns=COLUMNS).replace(np.inf, np.nan)
    return table.join(pd.DataFrame(by_books, columns=["book_ci", "uncovered"])) if audit.books else table


def _daily_minimum(terms: Terms | None, monthly: bool, days: int) -> np.ndarray:
    """Each period's min, spread evenly over its days. Of a quarter or the horizon, only what is still owed."""
    if terms is None:
        return np.full(days, math.nan)
    owed = np.zeros(days)
    for number, (first, last, least, _) in enumerate(terms.periods):
        delivered = terms.so_far if number == 0 and not monthly else 0.0
        owed[first - 1 : last] = max(0.0, least - delivered) / (last - first + 1)
    return owed


def _mean_ci_and_limit(sales: Sales, cis: np.ndarray, days: np.ndarray) -> tuple[float, float]:
    """Weighted by the tonnes sold. A month with no sale has no CI, and the plain mean of its limits."""
    selling = days[(sales.sold[days] > EMPTY) & ~np.isnan(cis[days])]
    if not selling.size:
        return math.nan, float(sales.limit[days].mean())
    ci, limit = (float(np.average(values[selling], weights=sales.sold[selling])) for values in (cis, sales.limit))
    return ci, limit
