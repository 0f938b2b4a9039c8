"""What a chain's data allows a coarse view to merge. Names play no part."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from opt.chain.model.labels import Key
from scenarios.chain.layout import upstream_of
from scenarios.chain.schema import Chain
from scenarios.chain.stops import can_lift
from scenarios.fields import spread


@dataclass(frozen=True)
class Structure:
    days: int
    port_of: dict[Key, int]  # series that move in steps when a ship calls, by the port or group of ships (from 1)
    alias: dict[Key, Key]  # series of customers that can be merged, and the series that they merge into
    weight: dict[Key, float]  # each merged road's part of the traffic
    averaged: frozenset[Key]  # series that already have one entry for each averaging period


def find_structure(chain: Chain, groups: Iterable[str]) -> Structure:
    ports = dict.fromkeys(port for ship in chain.ships.values() for port in ship.tanks)
    number = {port: position for position, port in enumerate(ports, 1)}
    port_of: dict[Key, int] = {(family, port): number[port] for port in ports for family in ("mass", "stock", "berths")}
    port_of |= {("buy", name): number[supply.tank] for name, supply in chain.supplies.items() if supply.tank in ports}
    for position, group in enumerate(groups, len(ports) + 1):
        port_of |= {("at home", group): position, ("idle", group): position}
    port_of |= {
        ("berths", port): position for position, port in enumerate(chain.ports, max(port_of.values(), default=0) + 1)
    }
    averaged = [name for name, market in chain.markets.items() if market.ci_average != "day"]
    series: frozenset[Key] = frozenset((family, name) for name in averaged for family in ("ci limit", "excess"))
    return Structure(chain.days, port_of, *_merged_customers(chain, set(ports)), series)


def _merged_customers(chain: Chain, ports: set[str]) -> tuple[dict[Key, Key], dict[Key, float]]:
    alias: dict[Key, Key] = {}
    weight: dict[Key, float] = {}
    for names in _like_customers(chain, ports):
        first = chain.markets[names[0]].tank
        for name in names:
            market = chain.markets[name]
            alias |= {(family, name): (family, names[0]) for family in ("sell", "ci limit", "excess")}
            alias |= {(family, market.tank): (family, first) for family in ("mass", "carbon", "stock")}
            alias |= {("truck", fleet, market.tank): ("truck", fleet, first) for fleet in chain.fleets}
            weight |= {("truck", fleet, market.tank): sum(spread(market.demand, chain.days)) for fleet in chain.fleets}
    return alias, weight


def _like_customers(chain: Chain, ports: set[str]) -> list[list[str]]:
    """Markets on equal terms, each with a tank of its own that one road from the same depot feeds."""
    uses = Counter(
        [*ports, *(supply.tank for supply in chain.supplies.values()), *(row.tank for row in chain.arrivals)]
    )
    uses.update(end for way in (*chain.roads, *chain.links.values()) for end in (way.origin, way.to))
    uses.update(market.tank for market in chain.markets.values())
    for mode in (mode for plant in chain.plants.values() for mode in plant.modes.values()):
        uses.update([*mode.inputs, *mode.outputs])
    depot = {road.to: road.origin for road in chain.roads}
    alike = defaultdict(list)
    for name, market in chain.markets.items():
        tank = chain.tanks[market.tank]
        is_plain = market.ci_average == "day" and market.demand is not None and not (market.contract or market.credit)
        if is_plain and uses[market.tank] == 2 and market.tank in depot:
            terms: tuple[object, ...] = market.price, market.ci_limit, market.shortage_cost, market.excess_cost
            terms += (market.accepts, market.uncovered_cost) if chain.books else ()
            alike[depot[market.tank], terms, tank.capacity is None, not tank.room].append(name)
    return [names for names in alike.values() if len(names) > 1]


def tracked_tanks(chain: Chain) -> set[str]:
    """The tanks whose CI matters: those of markets that limit it or pay by it, and all upstream of them."""
    if chain.books:
        return set()
    tanks = {one.tank for one in chain.markets.values() if one.ci_limit is not None or one.credit}
    ships = _with_limited_cargo(chain)
    while True:  # a hold is one pool to the model, whatever products take turns in it
        tanks = upstream_of(chain, tanks | {tank for name in ships for tank in chain.ships[name].loads_at})
        if (more := tracked_holds(chain, tanks)) == ships:
            return tanks
        ships = more


def tracked_holds(chain: Chain, tanks: set[str]) -> set[str]:
    """The tramps whose CI matters, given the tanks whose CI does."""
    return {name for name, ship in chain.tramps.items() if tanks & {*ship.drops_at}} | _with_limited_cargo(chain)


def _with_limited_cargo(chain: Chain) -> set[str]:
    limited = [name for name, cargo in chain.cargoes.items() if cargo.ci_limit is not None and not chain.books]
    return {name for name in chain.tramps if any(can_lift(chain, name, cargo) for cargo in limited)}
