"""What happened in a simulation, as the audit receives it."""

from dataclasses import dataclass, field, fields
from typing import NamedTuple

from scenarios.chain.state import Cargo, Sailing
from sim.chain.flows import FlowKey


class Deviation(NamedTuple):
    day: int
    asset: str
    planned: float
    done: float
    cause: str

    @property
    def is_stock(self) -> bool:
        """Whether a tank closed below its floor, rather than an order being cut or put off."""
        return self.cause.startswith("closing stock")


class Departure(NamedTuple):
    """A voyage as it was booked on its loading day."""

    sailing: Sailing
    drops: tuple[Cargo, ...]
    back: int
    cost: float
    co2: float


class Landing(NamedTuple):
    day: int
    cargo: Cargo
    by_ship: bool


class LostDay(NamedTuple):
    """Days by which a voyage grew longer, and for which it pays. A fast leg gives some back."""

    day: int
    ship: str
    days: int = 1


@dataclass
class Ledger:
    """The first three lists have an entry for each day; tanks are in the scenario's order."""

    done: list[dict[FlowKey, float]] = field(default_factory=list)
    levels: list[list[float]] = field(default_factory=list)
    cis: list[list[float | None]] = field(default_factory=list)
    departures: list[Departure] = field(default_factory=list)
    landings: list[Landing] = field(default_factory=list)
    lost_days: list[LostDay] = field(default_factory=list)
    deviations: list[Deviation] = field(default_factory=list)

    def __add__(self, later: "Ledger") -> "Ledger":
        return Ledger(*(getattr(self, part.name) + getattr(later, part.name) for part in fields(self)))
