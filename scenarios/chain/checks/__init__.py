"""Warnings of what cannot work in a valid chain, from arithmetic alone."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice

from scenarios.chain.checks.books import book_warnings
from scenarios.chain.checks.cargo import cargoes_too_large
from scenarios.chain.checks.cleanest import cleanest_paths, limits_out_of_reach
from scenarios.chain.checks.delivery import shortfalls
from scenarios.chain.checks.products import cargoes_out_of_reach, changes_of_material, routes_too_deep
from scenarios.chain.checks.terms import contracts_out_of_reach, lots_too_large
from scenarios.chain.checks.units import modes_that_make_mass, odd_units
from scenarios.chain.checks.ways import all_ways, trades
from scenarios.chain.schema import Chain, Market
from scenarios.chain.sea import FAR_FROM_LANES, FAR_INLAND, SeaChart, inland_miles, sea_route
from scenarios.errors import some
from scenarios.fields import Fault, pick_from, spread

MOST_OF_A_KIND = 10


def warnings(chain: Chain) -> Iterator[Fault]:
    ways = all_ways(chain)
    cleanest = cleanest_paths(chain, ways)
    unreached = chain.tanks.keys() - cleanest.keys()
    for faults in (
        book_warnings(chain, ways),
        odd_units(chain),
        modes_that_make_mass(chain),
        _unreached_markets(chain, unreached),
        shortfalls(chain, ways, unreached),
        limits_out_of_reach(chain, ways, cleanest),
        cargoes_too_large(chain, ways),
        contracts_out_of_reach(chain),
        lots_too_large(chain),
        changes_of_material(chain),
        cargoes_out_of_reach(chain),
        routes_too_deep(chain),
        _idle_markets(chain),
        _legs_without_distance(chain),
        _distances_worked_out(chain),
        _ports_on_closed_waters(chain),
    ):
        yield from _first_few(faults)


def _first_few(faults: Iterable[Fault]) -> list[Fault]:
    found = list(islice(faults, 1000))
    if len(found) <= MOST_OF_A_KIND + 1:
        return found
    others = some((".".join(map(str, path)) for path, _ in found[MOST_OF_A_KIND + 1 :]), 5)
    return [*found[:MOST_OF_A_KIND], (found[MOST_OF_A_KIND][0], f"has a like fault, as have {others}")]


def _unreached_markets(chain: Chain, unreached: set[str]) -> Iterator[Fault]:
    for name, market in chain.markets.items():
        if market.tank in unreached:
            yield ("markets", name), f"nothing reaches its tank '{market.tank}'; add a supply, road, link or route"


def _idle_markets(chain: Chain) -> Iterator[Fault]:
    links_pay = any(pick_from(link.cost, min) < 0 for link in chain.links.values())  # revenue may lie on links
    for name, market in chain.markets.items():
        if market.demand is None and not (market.contract and market.contract.max is not None):
            yield ("markets", name), "has no demand, so it buys any amount; add one unless that is meant"
        elif not (links_pay or _has_terms(market)):
            yield ("markets", name), "has no price and no shortage_cost, so a plan serves it only to be rid of stock"


def _has_terms(market: Market) -> bool:
    """A negative price is a fee for disposal, which says that the outlet is meant as one."""
    is_priced = any(spread(market.price, 1)) or any(spread(market.shortage_cost, 1))
    return is_priced or market.credit is not None or bool(market.contract and market.contract.min)


def _legs_without_distance(chain: Chain) -> Iterator[Fault]:
    chart, unknown = SeaChart(chain), dict[tuple[str, ...], str]()
    for name in chain.tramps:
        for origin, to in dict.fromkeys((load.port, drop.port) for load, drop in trades(chain, name)):
            if origin != to and math.isinf(chart.miles(origin, to)):
                unknown.setdefault(tuple(sorted((origin, to))), name)
    for (one, other), name in unknown.items():
        found = f"no distance between {one} and {other} is known, so no tramp sails that leg"
        yield ("ships", name), f"{found}; add it to sea_distances, or give both tanks a position"


def _distances_worked_out(chain: Chain) -> Iterator[Fault]:
    chart = SeaChart(chain)
    pairs = chart.unlisted()
    if pairs:
        found = "; ".join(f"{origin} to {to} {chart.miles(origin, to):,.0f}" for origin, to in pairs)
        yield (
            ("sea_distances",),
            f"worked out from positions by sea route, in nautical miles: {found}. List a pair to use your own",
        )
    for tank in dict.fromkeys(end for pair in pairs for end in pair):
        position = chain.port(tank).position
        if position and (miles := sea_route(position, position).approaches[0]) > FAR_FROM_LANES:
            found = f"is {miles:,.0f} nautical miles from the nearest sea lane, which count as a straight line"
            yield (
                _position_key(chain, tank),
                f"{found}; check that it is [latitude, longitude], or list its sea_distances",
            )


def _position_key(chain: Chain, port: str) -> tuple[str, ...]:
    return "ports" if port in chain.ports else "tanks", port, "position"


def _ports_on_closed_waters(chain: Chain) -> Iterator[Fault]:
    """Once for each port, with the first pair whose distance is in doubt."""
    doubted = set()
    for port, other in (ends for pair in SeaChart(chain).unlisted() for ends in (pair, pair[::-1])):
        here, there = chain.port(port).position, chain.port(other).position
        if here and there and port not in doubted and (miles := inland_miles(here, there)) > FAR_INLAND:
            doubted.add(port)
            found = f"is not on the open sea: its way to {other} starts with {miles:,.0f} nautical miles of closed sea,"
            found += " lake, river or canal, which a seagoing ship may be too large to pass"
            yield (
                _position_key(chain, port),
                f"{found}; if yours can, list the pair in sea_distances, or else use a link",
            )
