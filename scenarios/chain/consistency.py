"""Faults that lie between a chain's entities rather than in one of them."""

from collections.abc import Iterator
from itertools import pairwise

from scenarios.chain.daily import event_faults
from scenarios.chain.schema import Chain
from scenarios.chain.sea import SeaChart
from scenarios.fields import Fault


def faults_between_entities(chain: Chain) -> Iterator[Fault]:
    if not chain.tanks:
        yield ("tanks",), "needs at least one tank"
    yield from _distances_that_disagree(chain)
    yield from _missing_distances(chain)
    yield from _road_faults(chain)
    yield from event_faults(chain)
    for name, market in chain.markets.items():
        if market.ci_average == "month" and chain.start is None:
            yield ("markets", name, "ci_average"), "calendar months need the date of day 1; add start: 2027-01-01"


def _distances_that_disagree(chain: Chain) -> Iterator[Fault]:
    first: dict[frozenset[str], float] = {}
    for position, row in enumerate(chain.sea_distances):
        miles = first.setdefault(frozenset((row.origin, row.to)), row.miles)
        if miles != row.miles:
            yield ("sea_distances", position), f"{row.origin} to {row.to} is already {miles:g} miles; keep one row"


def _missing_distances(chain: Chain) -> Iterator[Fault]:
    chart, seen = SeaChart(chain), set()
    for name, ship in chain.ships.items():
        for position, route in enumerate(ship.routes):
            for origin, to in pairwise((ship.home, *route, ship.home)):
                if frozenset((origin, to)) not in seen and not chart.knows(origin, to):
                    seen.add(frozenset((origin, to)))
                    remedy = "add it to sea_distances, or give both tanks a position"
                    yield ("ships", name, "routes", position), f"no distance from {origin} to {to}; {remedy}"


def _road_faults(chain: Chain) -> Iterator[Fault]:
    timed = {fleet.base for fleet in chain.fleets.values() if fleet.trucks is not None}
    seen = set()
    for position, road in enumerate(chain.roads):
        if (road.origin, road.to) in seen:
            yield ("roads", position), f"a second road from {road.origin} to {road.to}; keep one"
        seen.add((road.origin, road.to))
        if road.hours is None and road.origin in timed:
            yield ("roads", position, "hours"), "is required where a fleet has a number of trucks; add the round trip"
