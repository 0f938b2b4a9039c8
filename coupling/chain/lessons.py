"""What the audit of a plan teaches the planner about its books.

The model estimates some rates, and lets the plan choose even where the rules assign in proportion or in order. So
the audit may find a breach that the model did not see. Each lesson is sterner than the last, until none is left.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from opt.chain.model.books.outlook import Outlook, rates_in
from opt.chain.model.labels import Key
from scenarios.chain.books.journal import Journal
from sim.chain.audit import Audit

CAUTIONS = (0.002, 0.01, 0.03, 0.1, 0.3, 1.0, 1.0)  # for each round
HOLDING_BACK = (0, 0, 1.01, 2, 8, np.inf, np.inf)  # times the tonnes in breach. At first, the right rates may do


def taught(outlook: Outlook, audit: Audit, first_day: int, rounds: int) -> Outlook:
    """`rounds` lessons have gone before."""
    assert audit.books
    journal, times = audit.books.journal, HOLDING_BACK[rounds]
    most, margins = (
        outlook.most | dict.fromkeys(_ways_round(journal, first_day) if rounds else (), 0.0),
        dict(outlook.margins),
    )
    if times:
        most |= dict(_sales_within(audit, journal, first_day, times))
        for name, above in _means_above(audit):
            margins[name] = margins.get(name, 0.0) + 2 * min(times, HOLDING_BACK[-3]) * above
    rates = outlook.rates | rates_in(journal)
    return replace(outlook, rates=rates, caution=CAUTIONS[rounds], most=most, margins=margins)


def _ways_round(journal: Journal, first_day: int) -> Iterator[Key]:
    """In each loop, the link that moves least. Without it, the other movements are free to choose again."""
    for stage in (stage for stage in journal.stages if len(stage) > 1):
        movements = [journal.movements[at] for book in stage for at in journal.books[book].exits if at in journal.loops]
        on_land = [one for one in movements if one.action in ("move", "truck")]
        tonnes = {one.asset: sum(other.tonnes for other in on_land if other.asset == one.asset) for one in on_land}
        for name in set(tonnes) - {one.asset for one in on_land if one.days[0] < first_day}:
            if tonnes[name] == min(tonnes.values()):
                one = next(one for one in on_land if one.asset == name)
                period = int(journal.calendar.period(one.days[0]))
                yield from ((one.action, name, "", one.to, period + month) for month in range(journal.calendar.length))


def _sales_within(audit: Audit, journal: Journal, first_day: int, times: float) -> Iterator[tuple[Key, float]]:
    """The most that each buyer may get in a month in which it got what it refuses."""
    months, is_ahead = (
        journal.calendar.month(np.arange(audit.chain.days) + 1),
        np.arange(audit.chain.days) >= first_day - 1,
    )
    for name, sales in audit.sales.items():
        market = audit.chain.markets[name]
        refused = sales.uncovered * (market.uncovered_cost is None) * sales.off_grade
        if market.excess_cost is None and market.ci_average == "day":
            above = np.where(sales.over_limit, sales.highest - sales.limit, np.inf)
            refused = refused + sales.excess / above
        elif market.excess_cost is None and times == np.inf and sales.over_limit.any():
            refused = sales.sold
        for month in np.unique(months[refused > 0]).tolist():
            sold = sales.sold[(months == month) & is_ahead].sum()
            yield ("sell", name, "", "", month), max(0.0, float(sold - times * refused[months == month].sum()))
    for name, one in audit.cargo_sales.items():
        if (one.is_over_limit and one.cargo.excess_cost is None) or (
            one.is_off_grade and one.cargo.uncovered_cost is None
        ):
            yield ("drop", name), max(0.0, one.tonnes - times * (one.uncovered or one.tonnes))


def _means_above(audit: Audit) -> Iterator[tuple[str, float]]:
    """For each hard limit on a mean CI that is passed, by how much at most."""
    for name, sales in audit.sales.items():
        market = audit.chain.markets[name]
        if market.ci_average != "day" and market.excess_cost is None and sales.over_limit.any():
            excess, sold = (np.add.reduceat(daily, sales.starts) for daily in (sales.excess, sales.sold))
            yield name, float((excess[sold > 0] / sold[sold > 0]).max(initial=0.0))
