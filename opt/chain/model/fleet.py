"""Ships as the model sees them. A *route* is what a ship does on one voyage, in days from its beginning."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise, product
from typing import NamedTuple

from scenarios.chain.aims import rest_days
from scenarios.chain.assets import Asset
from scenarios.chain.schema import Chain, Ship
from scenarios.chain.sea import SeaChart, leg_days
from scenarios.chain.state import State
from scenarios.chain.stops import Stop, destinations, ports_of, stops_of, tank_stop

LEAST_DROP = 1e-5  # share of a cargo; a stop that bears a leg's emissions needs some product to carry them
LEAST_CARGO = 2e-3  # share of a tramp's capacity: a call that moves less, or a ship that keeps less, is a rounding


class Call(NamedTuple):
    day: int  # within a route, the days since its beginning
    stop: Stop
    tops_up: bool = False  # a load that fills the ship, and so may be below its min_drop

    @property
    def action(self) -> str:
        return self.stop.action

    @property
    def port(self) -> str:
        return self.stop.port

    def may_follow(self, before: "Call") -> bool:
        """On one day a ship makes one call at each stop of a port, and drops before it loads."""
        if self.day != before.day:
            return self.day > before.day
        is_in_order = (before.action, self.action) != ("load", "drop")
        return is_in_order and self.port == before.port and self.stop.site != before.stop.site


class Berth(NamedTuple):
    """What tells a ship's calls apart, besides their days. Like shuttles count as one fleet."""

    fleet: str
    action: str
    cargo: str
    to: str

    @staticmethod
    def at(fleet: str, stop: Stop) -> "Berth":
        return Berth(fleet, stop.action, stop.cargo, stop.to)


Visit = tuple[Berth, int]  # and its day


class Leg(NamedTuple):
    origin: str
    to: str
    speed: str
    laden: bool
    days: int
    cost: float
    co2: float
    covered: float


@dataclass(frozen=True)
class Passage:
    """A shuttle's route at one speed, for any ship of a group."""

    group: str  # the name of its first ship
    home: str
    speed: str
    stops: tuple[str, ...]
    calls: tuple[Call, ...]  # the load, and a drop at each stop
    days: int
    cost: float
    co2: float
    covered: float  # the part of `co2` that the policy counts
    splits: tuple[tuple[float, ...], ...]  # the extreme ways to share the cargo; every other is a mix of them
    burdens: tuple[tuple[float, ...], ...]  # for each split, the emissions that each stop bears
    tonne_miles: tuple[float, ...] | None  # each stop's miles from home, where burdens are not linear in the split
    delay: int = 0  # of its first leg: only the next voyage of a ship that awaits a delay has one

    @property
    def drop_days(self) -> tuple[int, ...]:
        """After loading."""
        return tuple(call.day for call in self.calls[1:])

    def __str__(self) -> str:
        return " ".join((self.group, self.speed, *self.stops)) + " delayed" * bool(self.delay)

    def drops(self, split: float) -> list[float]:
        """The tonnes for each stop, from its first extreme split (0) to its second (1)."""
        return [one + (other - one) * split for one, other in zip(self.splits[0], self.splits[-1], strict=True)]

    def delayed(self, days: int, day_cost: float) -> "Passage":
        calls = self.calls[0], *(call._replace(day=call.day + days) for call in self.calls[1:])
        return replace(self, calls=calls, days=self.days + days, cost=self.cost + day_cost * days, delay=days)


class Trip(NamedTuple):
    """A tramp's route: from a load until it is empty again, or a way in ballast, which has no calls."""

    group: str  # the ship
    origin: str
    to: str
    days: int  # until it can leave again
    legs: tuple[tuple[int, Leg], ...]  # each with the day on which it begins
    calls: tuple[Call, ...] = ()
    starts_laden: bool = False  # with the cargo that the ship has when it is first free, and on that day
    ends_laden: bool = False  # it keeps some cargo to the end of the horizon
    awaits_delay: bool = False  # it begins before the ship's delayed leg, which is its own first if it has any

    @property
    def is_ballast(self) -> bool:
        return not (self.calls or self.starts_laden)


class Voyage(NamedTuple):
    route: Passage | Trip
    day: int  # on which it begins

    @property
    def calls(self) -> list[Call]:
        """By the day of the horizon."""
        return [call._replace(day=self.day + call.day) for call in self.route.calls]

    @property
    def visits(self) -> list[Visit]:
        return [(Berth.at(self.route.group, call.stop), call.day) for call in self.calls]

    @property
    def end(self) -> int:
        return self.day + self.route.days


Schedule = tuple[Voyage, ...]  # where two like shuttles make the same voyage, it is listed twice


def home_of(group: str, awaits_delay: bool) -> tuple[str, ...]:
    """A shuttle whose next leg is delayed waits apart, where only a delayed passage can begin."""
    return (group, "awaits a delay") if awaits_delay else (group,)


def leg_of(chain: Chain, chart: SeaChart, ship: Ship, origin: str, to: str, label: str, laden: bool) -> Leg:
    speed, miles = ship.speeds[label], chart.miles(origin, to)
    days = leg_days(ship, speed, miles)
    cost = ship.day_cost * days + miles * (speed.laden_cost if laden else speed.ballast_cost)
    co2 = miles * (speed.laden_co2 if laden else speed.ballast_co2)
    return Leg(origin, to, label, laden, days, cost, co2, co2 * chain.policy.covered_at_sea(origin, to))


def open_stops(chain: Chain, state: State, name: str) -> list[Stop]:
    """Those at which a ship can still call."""

    def is_open(stop: Stop) -> bool:
        if stop.cargo:
            return stop.cargo not in state.lifted and bool(chain.cargoes[stop.cargo].days_within(state.day, chain.days))
        return state.options.get(Asset("tanks", stop.tank), True)

    return list(filter(is_open, stops_of(chain, name)))


def tramp_legs(chain: Chain, name: str) -> list[Leg]:
    chart, ship = SeaChart(chain), chain.ships[name]
    ways = product(chart.tramp_legs(name), ship.speeds, (False, True))
    return [leg_of(chain, chart, ship, origin, to, speed, laden) for (origin, to), speed, laden in ways]


def tramp_groups(chain: Chain) -> dict[str, list[str]]:
    """Tramps that differ only in name, and in where and how they start."""
    groups: dict[object, list[str]] = {}
    for name, ship in chain.tramps.items():
        rates = ship.capacity, ship.day_cost, ship.port_days, ship.min_drop, ship.boil_off, ship.closing_value
        places = map(frozenset, (stops_of(chain, name), destinations(chain, name), ports_of(chain, name)))
        groups.setdefault((rates, *places, bool(ship.carries), frozenset(ship.speeds.items())), []).append(name)
    return {names[0]: names for names in groups.values()}


def ship_groups(chain: Chain, apart: frozenset[str]) -> dict[str, list[str]]:
    """Shuttles that differ only in name and first day. As one flow they spare the solver from trying every swap."""
    groups: dict[object, list[str]] = {}
    for name, ship in chain.shuttles.items():
        alike = ship.home, ship.capacity, ship.day_cost, ship.port_days, ship.min_drop, frozenset(ship.routes)
        by_speed = frozenset(ship.speeds.items()), rest_days(ship)
        # Two such voyages on one day are not the same as twice their average, so these ships stay apart.
        alone = chain.voyage_allocation == "tonne_mile" and any(len(route) > 1 for route in ship.routes)
        groups.setdefault(name if alone or ship.optional or name in apart else (alike, by_speed), []).append(name)
    return {names[0]: names for names in groups.values()}


def passages(chain: Chain, groups: Iterable[str], delays: Mapping[str, int]) -> list[Passage]:
    """Those with a delay come last."""
    usual = list(_usual_passages(chain, groups))
    late = (one for one in usual if one.group in delays)
    return [*usual, *(one.delayed(delays[one.group], chain.ships[one.group].day_cost) for one in late)]


def _usual_passages(chain: Chain, groups: Iterable[str]) -> Iterator[Passage]:
    chart = SeaChart(chain)
    for group in groups:
        ship = chain.ships[group]
        for route in dict.fromkeys(ship.routes):
            if _splits(chain, ship, route):
                yield from (_passage(chain, chart, group, route, speed) for speed in ship.speeds)


def _passage(chain: Chain, chart: SeaChart, group: str, route: tuple[str, ...], label: str) -> Passage:
    ship = chain.ships[group]
    ends = enumerate(pairwise((ship.home, *route, ship.home)))
    legs = [leg_of(chain, chart, ship, origin, to, label, number < len(route)) for number, (origin, to) in ends]
    *drop_days, days = accumulate(leg.days for leg in legs)
    cost = sum(leg.cost + chain.port(leg.origin).port_fee for leg in legs)
    by_leg = [leg.co2 + legs[-1].co2 / len(route) for leg in legs[:-1]]
    by_distance = chain.voyage_allocation == "tonne_mile" and len(route) > 1
    miles = tuple(chart.miles(ship.home, stop) if by_distance else 1.0 for stop in route)
    splits = _splits(chain, ship, route)
    burdens = []
    for split in splits:
        weights = [tonnes * distance for tonnes, distance in zip(split, miles, strict=True)]
        by_weight = [sum(by_leg) * weight / sum(weights) for weight in weights]
        burdens.append(tuple(by_leg if chain.voyage_allocation == "leg" else by_weight))
    drops = (Call(day, tank_stop(chain, "drop", stop)) for day, stop in zip(drop_days, route, strict=True))
    schedule = route, (Call(0, tank_stop(chain, "load", ship.home)), *drops), days + rest_days(ship)
    totals = cost, sum(by_leg), sum(leg.covered for leg in legs)
    return Passage(group, ship.home, label, *schedule, *totals, splits, tuple(burdens), miles if by_distance else None)


def _splits(chain: Chain, ship: Ship, route: tuple[str, ...]) -> tuple[tuple[float, ...], ...]:
    """None where `min_drop` or a draught limit rules the route out."""
    if ship.capacity > chain.most_aboard(ship.home, route[0]):
        return ()
    if len(route) == 1:
        return ((ship.capacity,),)
    least = max(ship.min_drop, LEAST_DROP if chain.voyage_allocation == "leg" else 0.0) * ship.capacity
    least_first = max(least, ship.capacity - chain.most_aboard(*route))
    if ship.min_drop > 1 / 2 or least_first > ship.capacity - least:
        return ()
    return (least_first, ship.capacity - least_first), (ship.capacity - least, least)
