"""Warnings of what cannot work in a valid chain, from arithmetic alone."""

from collections.abc import Iterator

from scenarios.chain.schema import Chain
from scenarios.fields import Fault, pick_from


def warnings(chain: Chain) -> Iterator[Fault]:
    yield from _unreached_markets(chain)
    links_pay = any(pick_from(link.cost, min) < 0 for link in chain.links.values())  # revenue may lie on links
    for name, market in chain.markets.items():
        if market.demand is None:
            yield ("markets", name), "has no demand, so it buys any amount; add one unless that is meant"
        elif not (links_pay or pick_from(market.price, max) or pick_from(market.shortage_cost, max)):
            yield ("markets", name), "has no price and no shortage_cost, so a plan serves it only to be rid of stock"


def _unreached_markets(chain: Chain) -> Iterator[Fault]:
    bases = {fleet.base for fleet in chain.fleets.values()}
    ways = [({link.origin}, {link.to}) for link in chain.links.values()]
    ways += [({road.origin}, {road.to}) for road in chain.roads if road.origin in bases]
    ways += [({ship.home}, set(route)) for ship in chain.ships.values() for route in ship.routes]
    for mode in (mode for plant in chain.plants.values() for mode in plant.modes.values()):
        ways.append(({tank for tank, tonnes in mode.inputs.items() if tonnes}, set(mode.outputs)))
    reached = {name for name, tank in chain.tanks.items() if tank.initial}
    reached |= {supply.tank for supply in chain.supplies.values()} | {row.tank for row in chain.arrivals}
    while more := {tank for needs, gives in ways if needs <= reached for tank in gives} - reached:
        reached |= more
    for name, market in chain.markets.items():
        if market.tank not in reached:
            yield ("markets", name), f"nothing reaches its tank '{market.tank}'; add a supply, road, link or route"
