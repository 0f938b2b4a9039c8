"""What a tonne is worth at the most, tank by tank. It sets the scale of prices that no scenario gives."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

from scenarios.chain.schema import Chain
from scenarios.fields import Series, pick_from


class _Way(NamedTuple):
    takes: Mapping[str, float]  # tonnes by tank
    gives: Mapping[str, float]
    cost: float


def worth_by_tank(chain: Chain) -> dict[str, float]:
    """The most that a tonne costs there, or that it can earn or save there or further on. It is always above 0."""
    dearest_cargo = max((abs(cargo.price) for cargo in chain.cargoes.values()), default=0.0)
    by_cargo = [(tank, dearest_cargo) for ship in chain.tramps.values() for tank in ship.tanks]
    sales = [(one.tank, _dearest(one.price) + _dearest(one.shortage_cost)) for one in chain.markets.values()]
    kept = [(name, tank.closing_value) for name, tank in chain.tanks.items()]
    purchases = [(supply.tank, _dearest(supply.price)) for supply in chain.supplies.values()]
    ways = list(_ways(chain))
    earned = _passed_on(chain, [*sales, *kept, *by_cargo], [_Way(way.gives, way.takes, 0.0) for way in ways])
    paid = _passed_on(chain, [*purchases, *by_cargo], ways)
    worth = {name: max(earned[name], paid[name]) for name in chain.tanks}
    return {name: money or max(worth.values()) or 1.0 for name, money in worth.items()}


def _dearest(price: Series) -> float:
    return max(pick_from(price, max), -pick_from(price, min))


def _passed_on(chain: Chain, prices: list[tuple[str, float]], ways: list[_Way]) -> dict[str, float]:
    """What a way takes, and its cost, are shared by the tonnes that it gives."""
    worth = dict.fromkeys(chain.tanks, 0.0) | dict(sorted(prices, key=lambda pair: pair[1]))
    for _ in chain.tanks:  # no path without a loop has more steps
        before = dict(worth)
        for takes, gives, cost in (way for way in ways if any(way.gives.values())):
            each = (cost + sum(tonnes * before[tank] for tank, tonnes in takes.items())) / sum(gives.values())
            worth |= {tank: max(worth[tank], each) for tank in gives}
        if worth == before:
            break
    return worth


def _ways(chain: Chain) -> Iterator[_Way]:
    """Freight by road and by sea is left out."""
    yield from (_Way({road.origin: 1.0}, {road.to: 1.0}, 0.0) for road in chain.roads)
    yield from (_Way({link.origin: 1.0}, {link.to: 1.0}, _dearest(link.cost)) for link in chain.links.values())
    by_sea = {pair for ship in chain.ships.values() for pair in product(ship.loading_tanks, ship.dropping_tanks)}
    yield from (_Way({origin: 1.0}, {to: 1.0}, 0.0) for origin, to in by_sea)
    for plant in chain.plants.values():
        yield from (_Way(mode.inputs, mode.outputs, _dearest(mode.cost)) for mode in plant.modes.values())
