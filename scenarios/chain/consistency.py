"""Faults that lie between a chain's entities rather than in one of them."""

import math
from collections import defaultdict
from collections.abc import Iterator

from scenarios.chain.daily import event_faults
from scenarios.chain.days import MONTHS_IN
from scenarios.chain.keys import ChainKeys
from scenarios.chain.scale import USUAL_TOLERANCE
from scenarios.chain.sea import MOST_WORKED_OUT, SeaChart
from scenarios.chain.sea_faults import cargo_faults, port_faults, product_faults
from scenarios.fields import Fault


def faults_between_entities(chain: ChainKeys) -> Iterator[Fault]:
    if not (chain.tanks or chain.tramps):
        yield ("tanks",), "needs at least one tank, or else ports and a ship that lifts cargoes"
    if faults := list(port_faults(chain)):  # distances mean nothing until these are mended
        yield from faults
        return
    yield from product_faults(chain)
    yield from cargo_faults(chain)
    yield from _distances_that_disagree(chain)
    yield from _missing_distances(chain)
    yield from _road_faults(chain)
    yield from event_faults(chain)
    yield from _contract_faults(chain)
    yield from _arrival_faults(chain)
    for name, market in chain.markets.items():
        if market.ci_average in MONTHS_IN and chain.start is None:
            remedy = "add start: 2027-01-01"
            yield ("markets", name, "ci_average"), f"calendar {market.ci_average}s need the date of day 1; {remedy}"


def _contract_faults(chain: ChainKeys) -> Iterator[Fault]:
    signed = [("supplies", name, one.contract, one.bought_so_far) for name, one in chain.supplies.items()]
    signed += [("markets", name, one.contract, one.sold_so_far) for name, one in chain.markets.items()]
    for section, name, contract, so_far in signed:
        if contract is None:
            continue
        path, remedy = (section, name, "contract"), "the date of day 1; add start: 2027-01-01"
        if chain.start is None and contract.per != "horizon":
            yield (*path, "per"), f"calendar {contract.per}s need {remedy}"
        elif chain.start is None and contract.counts_from:
            yield (*path, "from"), f"a date needs {remedy}"
        elif so_far and chain.start and contract.counts_from and contract.counts_from > chain.start:
            yield (*path, "from"), f"is after start, {chain.start}, so nothing can have counted so far; correct one"


def _arrival_faults(chain: ChainKeys) -> Iterator[Fault]:
    aboard: dict[str, float] = defaultdict(float)
    for position, row in enumerate(chain.arrivals):
        if chain.tanks[row.tank].optional and row.amount:
            yield ("arrivals", position), f"{row.tank} is optional, so nothing can be on its way there; make it not so"
        if row.link and (row.ship or chain.links[row.link].to != row.tank):
            yield ("arrivals", position, "link"), f"must end at {row.tank}, in a row with no ship; correct or clear it"
        if row.ship not in chain.ships:
            continue
        path, ship = ("arrivals", position, "ship"), chain.ships[row.ship]
        aboard[row.ship] += row.amount
        if ship.is_tramp:
            yield path, f"'{row.ship}' is a tramp; give it at, available and cargo instead of this row"
        elif ship.optional:
            yield path, f"'{row.ship}' is under way, so it is no longer an option; remove its optional"
        elif aboard[row.ship] > ship.capacity + USUAL_TOLERANCE:
            found = f"has {aboard[row.ship]:g} t aboard, above its capacity of {ship.capacity:g}"
            yield path, f"'{row.ship}' {found}; list only the cargo that it carries on day 1"


def _distances_that_disagree(chain: ChainKeys) -> Iterator[Fault]:
    first: dict[frozenset[str], float] = {}
    for position, row in enumerate(chain.sea_distances):
        miles = first.setdefault(frozenset((row.origin, row.to)), row.miles)
        if miles != row.miles:
            yield ("sea_distances", position), f"{row.origin} to {row.to} is already {miles:g} miles; keep one row"


def _missing_distances(chain: ChainKeys) -> Iterator[Fault]:
    chart = SeaChart(chain)
    pairs = chart.unlisted()
    for (origin, to), route in pairs.items():
        if not (chain.port(origin).position and chain.port(to).position):
            yield route, f"no distance from {origin} to {to}; add it to sea_distances, or give both tanks a position"
        elif len(pairs) > MOST_WORKED_OUT:
            yield (
                ("sea_distances",),
                f"lacks {len(pairs):,} pairs; at most {MOST_WORKED_OUT} are worked out, so list more",
            )
            return
        elif "routes" in route[2:] and math.isinf(chart.miles(origin, to)):
            yield (
                route,
                f"no way by sea from {origin} to {to} is known; check their positions, or add it to sea_distances",
            )
        elif doubt := chart.doubt(origin, to):
            remedy = f"add {{from: {origin}, to: {to}, miles: ...}} to sea_distances"
            yield route, f"the distance from {origin} to {to} cannot be worked out: {doubt}; {remedy}"


def _road_faults(chain: ChainKeys) -> Iterator[Fault]:
    timed = {fleet.base for fleet in chain.fleets.values() if fleet.trucks is not None}
    seen = set()
    for position, road in enumerate(chain.roads):
        if (road.origin, road.to) in seen:
            yield ("roads", position), f"a second road from {road.origin} to {road.to}; keep one"
        seen.add((road.origin, road.to))
        if road.hours is None and road.origin in timed:
            yield ("roads", position, "hours"), "is required where a fleet has a number of trucks; add the round trip"
