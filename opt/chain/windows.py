"""Where the rolling horizon is cut."""

from typing import NamedTuple

from opt.chain.tuning import Tuning
from scenarios.chain.days import MONTHS_IN
from scenarios.chain.schema import Chain
from scenarios.job import Options


class Window(NamedTuple):
    first: int
    commit: int  # the last day that is kept
    last: int  # the last day that is planned


def windows(chain: Chain, first_day: int, options: Options, tuning: Tuning) -> list[Window]:
    """Where a CI limit is monthly, each keeps a calendar month: one that inherited most of it could mend nothing."""
    commit = options.commit or (max(1, options.window * 2 // 3) if options.window else tuning.commit)
    foreseen = options.window - commit if options.window else tuning.window - tuning.commit
    by_month = any(market.ci_average in MONTHS_IN for market in chain.markets.values())
    found = []
    for day in range(first_day, chain.days - foreseen):
        tomorrow = chain.date_of(day + 1) if by_month and not (options.window or options.commit) else None
        if tomorrow.day == 1 if tomorrow else day + 1 == first_day + commit:
            found.append(Window(first_day, day, day + foreseen))
            first_day = day + 1
    return [*found, Window(first_day, chain.days, chain.days)]
