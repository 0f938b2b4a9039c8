"""Ships as the model sees them: groups of identical ships, and the voyages that each group can make."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from scenarios.chain.schema import Chain, Ship
from scenarios.chain.sea import SeaChart, leg_days

LEAST_DROP = 1e-5  # share of a cargo; a stop that bears a leg's emissions needs some product to carry them


@dataclass(frozen=True)
class Passage:
    """One route at one speed, for any ship of a group."""

    group: str  # the name of its first ship
    home: str
    speed: str
    stops: tuple[str, ...]
    drop_days: tuple[int, ...]  # after loading
    days: int
    cost: float
    co2: float
    splits: tuple[tuple[float, ...], ...]  # the extreme ways to share the cargo; every other is a mix of them
    burdens: tuple[tuple[float, ...], ...]  # for each split, the emissions that each stop bears
    tonne_miles: tuple[float, ...] | None  # each stop's miles from home, where burdens are not linear in the split


def ship_groups(chain: Chain) -> dict[str, list[str]]:
    """Ships that differ only in name and first day. As one flow they spare the solver from trying every swap."""
    groups: dict[object, list[str]] = {}
    for name, ship in chain.ships.items():
        alike = ship.home, ship.capacity, ship.day_cost, ship.port_days, ship.min_drop, frozenset(ship.routes)
        # Two such voyages on one day are not the same as twice their average, so these ships stay apart.
        alone = chain.voyage_allocation == "tonne_mile" and any(len(route) > 1 for route in ship.routes)
        groups.setdefault(name if alone else (alike, frozenset(ship.speeds.items())), []).append(name)
    return {names[0]: names for names in groups.values()}


def passages(chain: Chain) -> Iterator[Passage]:
    chart = SeaChart(chain)
    for group in ship_groups(chain):
        ship = chain.ships[group]
        for route in dict.fromkeys(ship.routes):
            if ship.min_drop * len(route) <= 1:
                yield from (_passage(chain, chart, group, route, speed) for speed in ship.speeds)


def _passage(chain: Chain, chart: SeaChart, group: str, route: tuple[str, ...], label: str) -> Passage:
    ship = chain.ships[group]
    speed, legs = ship.speeds[label], chart.legs(ship, route)
    *drop_days, days = accumulate(leg_days(ship, speed, miles) for miles in legs)
    cost = ship.day_cost * days + speed.laden_cost * sum(legs[:-1]) + speed.ballast_cost * legs[-1]
    cost += sum(chain.tanks[port].port_fee for port in (ship.home, *route))
    by_leg = [speed.laden_co2 * miles + speed.ballast_co2 * legs[-1] / len(route) for miles in legs[:-1]]
    by_distance = chain.voyage_allocation == "tonne_mile" and len(route) > 1
    miles = tuple(chart.miles(ship.home, stop) if by_distance else 1.0 for stop in route)
    splits = _splits(ship, len(route), LEAST_DROP if chain.voyage_allocation == "leg" else 0.0)
    burdens = []
    for split in splits:
        weights = [tonnes * distance for tonnes, distance in zip(split, miles, strict=True)]
        by_weight = [sum(by_leg) * weight / sum(weights) for weight in weights]
        burdens.append(tuple(by_leg if chain.voyage_allocation == "leg" else by_weight))
    schedule = route, tuple(drop_days), days
    return Passage(
        group, ship.home, label, *schedule, cost, sum(by_leg), splits, tuple(burdens), miles if by_distance else None
    )


def _splits(ship: Ship, stops: int, floor: float) -> tuple[tuple[float, ...], ...]:
    if stops == 1:
        return ((ship.capacity,),)
    least = max(ship.min_drop, floor) * ship.capacity
    return (least, ship.capacity - least), (ship.capacity - least, least)
