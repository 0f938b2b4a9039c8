"""Where a chain stands between two days. Plain data, so a simulation can stop anywhere and go on."""

from dataclasses import dataclass, field
from typing import NamedTuple

from scenarios.chain.schema import Chain


class Stock(NamedTuple):
    """A tank that was overdrawn within the tolerance has a mass just below 0."""

    mass: float
    carbon: float


class Cargo(NamedTuple):
    """Product on its way to a tank."""

    tank: str
    due: int
    mass: float
    carbon: float
    carrier: str = ""  # the ship or link; none for the scenario's own arrivals
    origin: str = ""  # the tank that it left
    sent: int = 0
    added: float = 0.0  # the part of `carbon` that the carrier emitted


class Voyage(NamedTuple):
    """A ship away from home. Each drop's `due` and `back` assume no further wait."""

    ship: str
    drops: tuple[Cargo, ...]  # those still on board, in calling order
    back: int
    speed: str = ""


class Sailing(NamedTuple):
    """An order to load and sail."""

    day: int
    ship: str
    speed: str
    stops: tuple[str, ...]
    tonnes: tuple[float, ...]


@dataclass(frozen=True)
class State:
    """The morning of `day`."""

    day: int
    stocks: dict[str, Stock]
    transit: tuple[Cargo, ...] = ()  # arrivals, and what links carry
    voyages: tuple[Voyage, ...] = ()
    waiting: tuple[Sailing, ...] = ()  # orders whose ships could not yet load
    co2: float = 0.0  # emissions so far
    covered_co2: float = 0.0  # those of them that count against the policy's cap
    over_limit: dict[str, float] = field(default_factory=dict)  # by market, so far in its averaging period
    delays: dict[str, int] = field(default_factory=dict)  # by ship, the days that its next leg will take more
    behind: dict[str, float] = field(default_factory=dict)  # by tank, the tonnes that demand drew beyond the plan


def opening_state(chain: Chain) -> State:
    stocks = {name: Stock(tank.initial, tank.initial * tank.initial_ci) for name, tank in chain.tanks.items()}
    transit = tuple(Cargo(row.tank, row.day, row.amount, row.amount * row.ci) for row in chain.arrivals if row.amount)
    return State(1, stocks, transit)
