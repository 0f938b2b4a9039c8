"""Tanks and ships that are planned with something in hand. No file has these keys: `buffers.py` adds them."""

from collections.abc import Iterator
from typing import NamedTuple

from scenarios.chain.entities import Tank
from scenarios.chain.keys import ChainKeys
from scenarios.chain.sea_entities import Ship
from scenarios.fields import Series

UNITS = {f"tanks.{key}": "t" for key in ("at_least", "at_most")}
UNITS |= {f"tanks.{key}": "money/t" for key in ("below_cost", "above_cost")}


class GuardedTank(Tank):
    """Its closing stocks may leave their aims, at a price for each tonne and day."""

    at_least: Series | None = None
    at_most: Series | None = None
    below_cost: Series = 0.0
    above_cost: Series = 0.0


class RestedShuttle(Ship):
    rest_days: int = 0  # at home after each voyage, unpaid


class Aim(NamedTuple):
    tank: str
    side: float  # 1 for a stock to stay under, and -1 for one to stay over
    stock: Series
    cost: Series


def aims(chain: ChainKeys) -> Iterator[Aim]:
    for name, tank in chain.tanks.items():
        if isinstance(tank, GuardedTank) and tank.at_least is not None:
            yield Aim(name, -1.0, tank.at_least, tank.below_cost)
        if isinstance(tank, GuardedTank) and tank.at_most is not None:
            yield Aim(name, 1.0, tank.at_most, tank.above_cost)


def rest_days(ship: Ship) -> int:
    return ship.rest_days if isinstance(ship, RestedShuttle) else 0
