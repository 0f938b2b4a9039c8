"""The ways by which product enters a tank, each at its very best: a warning built on them is never a false alarm."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate, product
from typing import NamedTuple

from scenarios.chain.schema import Chain, Ship, Speed
from scenarios.chain.sea import SeaChart, leg_days
from scenarios.chain.sea_entities import material_key
from scenarios.chain.stops import Stop, can_lift, stops_of
from scenarios.fields import Series, pick_from


class Way(NamedTuple):
    """A link, a road, a ship between two ports, or a mode to one output. Amounts are per tonne that enters `to`."""

    section: str
    name: str  # in its section; for trucks, their base
    label: str
    to: str
    takes: Mapping[str, float]  # tonnes from each tank
    carries: Mapping[str, float]  # tonnes from each tank whose carbon comes along
    co2: float
    most: Series  # tonnes a day; for a ship, a voyage
    delay: int = 0  # days before the first tonne can arrive
    cycle: int = 0  # days between a ship's voyages
    hours: float = 0.0  # of a round trip by road
    alone: bool = True  # False for one of several outputs

    def limit(self, until: int) -> float:
        """The most tonnes that can have arrived by the end of a day."""
        days = max(0, until - self.delay)
        return total(self.most, math.ceil(days / self.cycle) if self.cycle else days)


def total(value: Series | None, days: int) -> float:
    """Over the first days. A limit that is not given is infinite."""
    if isinstance(value, tuple):
        return sum(value[:days])
    return (math.inf if value is None else value) * days if days else 0.0


def truck_capacity(chain: Chain) -> dict[str, float]:
    """For each base, its fleets' hours a day times their payloads."""
    capacity: dict[str, float] = defaultdict(float)
    for fleet in chain.fleets.values():
        capacity[fleet.base] += fleet.daily_hours * fleet.payload
    return capacity


def all_ways(chain: Chain) -> list[Way]:
    return [*_links(chain), *_roads(chain), *_shuttles(chain), *_tramps(chain), *_modes(chain)]


def _links(chain: Chain) -> Iterator[Way]:
    for name, link in chain.links.items():
        one, most = {link.origin: 1.0}, math.inf if link.max is None else link.max
        yield Way("links", name, f"link {name}", link.to, one, one, pick_from(link.co2, min), most, link.days)


def _roads(chain: Chain) -> Iterator[Way]:
    capacity = truck_capacity(chain)
    by_co2 = sorted(((fleet.km_co2 / fleet.payload, name) for name, fleet in chain.fleets.items()), reverse=True)
    cleanest = {chain.fleets[name].base: (co2, name) for co2, name in by_co2}
    for road in chain.roads:
        if road.origin in cleanest:
            (co2, fleet), one = cleanest[road.origin], {road.origin: 1.0}
            most = capacity[road.origin] / road.hours if road.hours else math.inf
            way = Way("fleets", road.origin, f"fleet {fleet}", road.to, one, one, 2 * road.km * co2, most)
            yield way._replace(hours=road.hours or 0.0)


def _shuttles(chain: Chain) -> Iterator[Way]:
    chart = SeaChart(chain)
    for name, ship in chain.shuttles.items():
        cleanest: dict[str, tuple[float, str]] = {}
        soonest: dict[str, int] = {}
        cycles = []
        for route in ship.routes:
            legs = chart.legs(ship, route)
            for label, speed in ship.speeds.items():
                *drops, back = accumulate(leg_days(ship, speed, miles) for miles in legs)
                cycles.append(back)
                for stop, day, co2 in zip(route, drops, _least_co2(chain, ship, speed, legs), strict=True):
                    cleanest[stop] = min(cleanest.get(stop, (co2, label)), (co2, label))
                    soonest[stop] = min(soonest.get(stop, day), day)
        one, cycle = {ship.home: 1.0}, min(cycles)
        for stop, (co2, label) in cleanest.items():
            delay = ship.available - 1 + soonest[stop]
            yield Way("ships", name, f"ship {name} ({label})", stop, one, one, co2, ship.capacity, delay, cycle)


def _least_co2(chain: Chain, ship: Ship, speed: Speed, legs: list[float]) -> list[float]:
    """Per tonne at each stop, however the cargo is split."""
    *laden, back = legs
    voyage = sum(laden) * speed.laden_co2 + back * speed.ballast_co2
    if len(laden) == 1 or chain.voyage_allocation == "mass":
        return [voyage / ship.capacity] * len(laden)
    if chain.voyage_allocation == "leg":
        return [(miles * speed.laden_co2 + back * speed.ballast_co2 / 2) / ship.capacity for miles in laden]
    direct = laden[0], back
    return [voyage * miles / (max(direct) or 1.0) / ship.capacity for miles in direct]


def _tramps(chain: Chain) -> Iterator[Way]:
    """A cargo may go by way of other ports, and ballast may fall on another cargo, so neither counts here."""
    chart = SeaChart(chain)
    for name, ship in chain.tramps.items():
        legs = chart.tramp_legs(name)
        nearest: dict[str, float] = defaultdict(lambda: math.inf)
        for ends, miles in legs.items():
            nearest |= {port: min(miles, nearest[port]) for port in ends}
        co2_a_mile, label = min((speed.laden_co2, label) for label, speed in ship.speeds.items())
        delay, cycle = _pace_of_tramp(chain, name, legs)
        for load, drop in trades_between_tanks(chain, name) if cycle else ():
            direct = legs.get((load.port, drop.port), math.inf) if load.port != drop.port else 0.0
            if (miles := min(direct, nearest[load.port] + nearest[drop.port])) < math.inf:
                one, co2 = {load.tank: 1.0}, miles * co2_a_mile / ship.capacity
                yield Way(
                    "ships", name, f"ship {name} ({label})", drop.tank, one, one, co2, ship.capacity, delay, cycle
                )


def trades(chain: Chain, name: str) -> Iterator[tuple[Stop, Stop]]:
    """Each load and drop between which a ship may carry product."""
    stops, keeps_apart = stops_of(chain, name), bool(chain.ships[name].carries)
    loads, drops = ([stop for stop in stops if stop.action == action] for action in ("load", "drop"))
    for load, drop in product(loads, drops):
        if load.site != drop.site and not (keeps_apart and load.material != drop.material):
            yield load, drop


def trades_between_tanks(chain: Chain, name: str) -> Iterator[tuple[Stop, Stop]]:
    return trades(chain.model_copy(update={"cargoes": {}}), name)


def bought_for_tanks(chain: Chain) -> Iterator[tuple[str, str]]:
    """Each cargo to buy, with each tank to which some ship could take it."""
    for name in (name for name, cargo in chain.cargoes.items() if cargo.action == "buy"):
        ships = (ship for label, ship in chain.tramps.items() if can_lift(chain, label, name))
        material = material_key(chain.cargoes[name].material)
        tanks = {
            tank: None
            for ship in ships
            for tank in ship.drops_at
            if not ship.carries or material_key(chain.tanks[tank].material) == material
        }
        yield from ((name, tank) for tank in tanks)


def _pace_of_tramp(chain: Chain, name: str, legs: Mapping[tuple[str, str], float]) -> tuple[int, int]:
    """The days before a cargo that it loads can first land, and between its cargoes; 0 if it can carry none."""
    ship = chain.ships[name]
    loads, drops = set(map(chain.port_of, ship.loads_at)), set(map(chain.port_of, ship.drops_at))
    if any(load.port == drop.port for load, drop in trades_between_tanks(chain, name)):
        return ship.available, 1  # it need not sail at all
    has_hub = bool(loads & drops)  # from which it can sail laden both ways
    may_go_round = has_hub or bool(chain.cargoes)
    crossings = [miles for (origin, to), miles in legs.items() if may_go_round or (origin in loads and to in drops)]
    days = min((leg_days(ship, speed, min(crossings)) for speed in ship.speeds.values() if crossings), default=0)
    return ship.available - 1 + days * (2 if ship.at in drops - loads else 1), days * (1 if has_hub else 2)


def _modes(chain: Chain) -> Iterator[Way]:
    for name, plant in chain.plants.items():
        for label, mode in plant.modes.items():
            made = {tank: tonnes for tank, tonnes in mode.outputs.items() if tonnes}
            shares, units = mode.carbon_shares(), min(pick_from(mode.max, max), pick_from(plant.capacity, max))
            for to, tonnes in made.items():
                takes = {tank: taken / tonnes for tank, taken in mode.inputs.items() if taken}
                carries = {tank: taken * shares[to] for tank, taken in takes.items()}
                co2 = pick_from(mode.co2, min) * shares[to] / tonnes
                way = Way("plants", name, f"plant {name} ({label})", to, takes, carries, co2, units * tonnes)
                yield way._replace(alone=len(made) == 1)
