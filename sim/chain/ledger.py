"""What happened in a simulation, as the audit receives it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import NamedTuple

import numpy as np

from scenarios.chain.state import Cargo, Sailing
from scenarios.chain.stops import Stop
from sim.chain.flows import FlowKey

TOO_SHORT_A_RUN = "ends before its min_run"
TOO_SHORT_A_REST = "starts before its min_stop is over"
TOO_DEEP = "has more aboard than max_cargo allows"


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

    @property
    def breaks_rule(self) -> bool:
        """Whether the simulator could only record the fault, where it mends or cuts others."""
        return self.is_stock or self.cause.endswith((TOO_SHORT_A_RUN, TOO_SHORT_A_REST, TOO_DEEP))


class Departure(NamedTuple):
    """A shuttle's voyage as it was booked on its loading day."""

    sailing: Sailing
    drops: tuple[Cargo, ...]
    back: int
    cost: float
    co2: float
    covered: float  # the part of `co2` that the policy counts


class Leg(NamedTuple):
    """A tramp's leg as it was booked on the day that it began."""

    day: int
    ship: str
    speed: str
    origin: str
    to: str
    due: int
    aboard: float
    cost: float
    co2: float
    covered: float  # the part of `co2` that the policy counts
    material: str = ""  # of what is aboard, where the ship has `carries`


class PortCall(NamedTuple):
    """At a tank, or for a cargo."""

    day: int
    ship: str
    stop: Stop
    tonnes: float
    carbon: float
    aboard: float  # tonnes after the call
    charges: float = 0.0  # a tramp's port fee and cleaning


class Start(NamedTuple):
    """A plant begins a mode: from rest, or by a switch from another."""

    day: int
    plant: str
    is_switch: bool


class Landing(NamedTuple):
    """Cargo from a link, a shuttle or `arrivals` enters a tank."""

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
    starts: list[Start] = field(default_factory=list)
    # Of tramps alone:
    calls: list[PortCall] = field(default_factory=list)
    legs: list[Leg] = field(default_factory=list)
    laden_waits: list[LostDay] = field(default_factory=list)  # days that a ship closed in port with cargo aboard
    boiled_off: list[float] = field(default_factory=list)  # tonnes

    def __add__(self, later: "Ledger") -> "Ledger":
        return Ledger(*(getattr(self, part.name) + getattr(later, part.name) for part in fields(self)))


def amounts_by_day(ledger: Ledger, keys: Iterable[FlowKey]) -> dict[FlowKey, np.ndarray]:
    done = {key: [0.0] * len(ledger.done) for key in keys}
    for row, amounts in enumerate(ledger.done):
        for key, amount in amounts.items():
            done[key][row] = amount
    return {key: np.array(amounts, dtype=float) for key, amounts in done.items()}
