"""Says what stands between the nearest plan and a target."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from coupling.chain.hedging.drafts import Depth, Proposal, planned_for
from coupling.chain.hedging.results import Comparison
from coupling.chain.hedging.search import Search
from coupling.chain.hedging.standing import Demand
from coupling.chain.replay import replay
from scenarios.chain.buffers import Buffer, Guard, Place
from scenarios.chain.worth import worth_by_tank
from scenarios.errors import NoPlanError
from scenarios.job import Clock
from sim.chain.service import unserved

MOST_TRACED = 30  # worlds
AT_ANY_COST = 100  # times what a tonne is worth


def obstacles(search: Search, found: Comparison, seeds: range, clock: Clock) -> list[str]:
    lines = []
    for number, demand in enumerate(search.judge.demands(found.own)):
        if (share := float((~demand.failed).mean())) < demand.probability:
            does = "serves every market" if demand.is_service else "complies"
            lines.append(f"the nearest {does} in {share:.1%} of the worlds, against a target of {demand.probability:g}")
            lines += _worst_market(search, found, demand, clock)
            lines += _main_driver(search, found, number, seeds, clock) if found.is_fresh else []
    return lines


def _worst_market(search: Search, found: Comparison, demand: Demand, clock: Clock) -> Iterator[str]:
    chain, seen = search.forecast, found.chosen.seen
    risks = (found.own["unserved" if demand.is_service else "market_breached"] > 0).mean(axis=0)
    if not risks.any():
        yield "no market is in breach: it is a cargo's limit, or the cap"
        return
    row, calm = int(risks.argmax()), replay(chain, found.chosen.plan)
    name, market = list(chain.markets.items())[row]
    line = f"{name} is {'missed' if demand.is_service else 'in breach'} in {risks[row]:.1%}"
    if demand.is_service and unserved(calm, search.bench.options.service)[row]:
        yield f"{line}, and even if the forecast holds"
        yield from _why_short(search, clock)
    elif not demand.is_service and calm.sales[name].breach.any():
        yield f"{line}, and even if the forecast holds: too little that is clean enough can reach it"
    else:
        days = seen["no_stock"][:, calm.column[market.tank]] if demand.is_service else seen["over_limit"][:, row]
        often = (days > 0).sum(axis=0)
        yield line + f", most often from day {often.argmax() + 1}" * bool(often.any())


def _why_short(search: Search, clock: Clock) -> Iterator[str]:
    """Plans to serve all markets at any cost. What is short even then is held back by a limit, which is named."""
    from coupling.chain.causes import shortfalls  # the solvers are slow to load

    chain, worth = search.forecast, worth_by_tank(search.forecast)
    owed = (other for other, one in chain.markets.items() if one.demand is not None and not one.is_optional)
    buffers = tuple(Buffer(Place(Guard.PRIORITY, "markets", one), AT_ANY_COST * max(worth.values())) for one in owed)
    with suppress(NoPlanError):
        planned = planned_for(chain, search.bench.options, Proposal(buffers, (), Depth.AFRESH), clock)
        lines = [line for line in shortfalls(planned.best.audit, planned.draft, clock) if " short on " in line]
        yield from (f"served at any cost, {line}" for line in lines[:2] if not planned.failure)


def _main_driver(search: Search, found: Comparison, number: int, seeds: range, clock: Clock) -> Iterator[str]:
    """`number` is that of the target."""
    failed = list(search.judge.demands(found.own))[number].failed
    if len(failed) < len(seeds):  # time ran out, and it is not known which worlds were played
        return
    traced = [seeds[place] for place in np.flatnonzero(failed)[:MOST_TRACED]]
    without = search.bench.without_each_source(found.chosen.plan, traced, clock)
    cured = [float((~list(search.judge.demands(seen))[number].failed).mean()) for seen in without]
    if any(cured):
        source = search.bench.chain.uncertainty[int(np.argmax(cured))]
        yield f"the main driver is {source}, without which {max(cured):.0%} of those failures go"
