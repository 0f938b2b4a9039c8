"""Faults that lie between a chain's entities rather than in one of them."""

import math
from collections.abc import Iterator

from scenarios.chain.daily import event_faults
from scenarios.chain.schema import Chain
from scenarios.chain.sea import MOST_WORKED_OUT, SeaChart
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
    chart = SeaChart(chain)
    pairs = chart.unlisted()
    for (origin, to), route in pairs.items():
        if not (chain.tanks[origin].position and chain.tanks[to].position):
            yield route, f"no distance from {origin} to {to}; add it to sea_distances, or give both tanks a position"
        elif len(pairs) > MOST_WORKED_OUT:
            yield (
                ("sea_distances",),
                f"lacks {len(pairs):,} pairs; at most {MOST_WORKED_OUT} are worked out, so list more",
            )
            return
        elif math.isinf(chart.miles(origin, to)):
            yield (
                route,
                f"no way by sea from {origin} to {to} is known; check their positions, or add it to sea_distances",
            )


def _road_faults(chain: Chain) -> Iterator[Fault]:
    timed = {fleet.base for fleet in chain.fleets.values() if fleet.trucks is not None}
    seen = set()
    for position, road in enumerate(chain.roads):
        if (road.origin, road.to) in seen:
            yield ("roads", position), f"a second road from {road.origin} to {road.to}; keep one"
        seen.add((road.origin, road.to))
        if road.hours is None and road.origin in timed:
            yield ("roads", position, "hours"), "is required where a fleet has a number of trucks; add the round trip"
