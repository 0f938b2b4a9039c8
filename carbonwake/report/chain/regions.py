"""Sorts tanks, plants and markets by the port that feeds them."""

from collections import defaultdict
from dataclasses import dataclass, field

from carbonwake.report.chain.markets import Market
from scenarios.chain.layout import same_day_flows
from scenarios.chain.schema import Chain


@dataclass
class Region:
    port: str | None  # None for what several ports feed, or none
    tanks: list[str] = field(default_factory=list)
    plants: list[str] = field(default_factory=list)
    markets: list[Market] = field(default_factory=list)


def ports(chain: Chain) -> list[str]:
    called = {tank for ship in chain.ships.values() for tank in ship.tanks}
    return [tank for tank in chain.tanks if tank in called]


def regions(chain: Chain, markets: list[Market]) -> list[Region]:
    """In the order of their first market in `markets`; those with no market come last."""
    port_of = _port_of_tanks(chain)
    first = (port_of[chain.markets[market.name].tank] for market in markets)
    found = {port: Region(port) for port in (*first, *port_of.values(), None)}
    for tank, port in port_of.items():
        found[port].tanks.append(tank)
    for market in markets:
        found[port_of[chain.markets[market.name].tank]].markets.append(market)
    for name, plant in chain.plants.items():
        near = {port_of[tank] for mode in plant.modes.values() for tank in mode.outputs}
        found[near.pop() if len(near) == 1 else None].plants.append(name)
    return list(found.values())


def _port_of_tanks(chain: Chain) -> dict[str, str | None]:
    downstream = defaultdict(list)
    for origin, to in (*same_day_flows(chain), *((link.origin, link.to) for link in chain.links.values())):
        downstream[origin].append(to)
    harbours = set(ports(chain))
    feeders: dict[str, set[str]] = {tank: set() for tank in chain.tanks}
    waiting = [(port, port) for port in harbours]
    while waiting:
        port, tank = waiting.pop()
        if port not in feeders[tank] and len(feeders[tank]) < 2:
            feeders[tank].add(port)
            waiting += [(port, to) for to in downstream[tank] if to not in harbours]
    return {tank: fed.pop() if len(fed) == 1 else None for tank, fed in feeders.items()}
