"""Judges each term cargo: whether and when it was lifted, its CI against its limit, and its money."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from scenarios.chain.schema import CI_TOLERANCE, Chain, TermCargo
from sim.chain.ledger import Ledger, PortCall


class Booked(NamedTuple):
    """A sale, by its consignments."""

    ci: float
    highest: float
    excess: float
    uncovered: float
    is_over_limit: bool
    is_off_grade: bool


@dataclass(frozen=True)
class Lifting:
    cargo: TermCargo
    call: PortCall | None
    is_owed: bool  # its window closes within the horizon
    booked: Booked | None = None

    @property
    def tonnes(self) -> float:
        return self.call.tonnes if self.call else 0.0

    @property
    def carbon(self) -> float:
        return self.call.carbon if self.call else 0.0

    @property
    def ci(self) -> float:
        return self.carbon / self.tonnes if self.call else math.nan

    @property
    def days_late(self) -> int:
        return self.cargo.days_late(self.call.day) if self.call else 0

    @property
    def is_missed(self) -> bool:
        return self.is_owed and not self.call

    @property
    def breaks_contract(self) -> bool:
        return self.is_missed and self.cargo.missed_cost is None

    @property
    def excess(self) -> float:
        """In t CO2e."""
        if self.booked:
            return self.booked.excess
        return 0.0 if self.cargo.ci_limit is None else max(0.0, self.carbon - self.cargo.ci_limit * self.tonnes)

    @property
    def uncovered(self) -> float:
        return self.booked.uncovered if self.booked else 0.0

    @property
    def is_over_limit(self) -> bool:
        if self.booked:
            return self.booked.is_over_limit
        return self.excess > CI_TOLERANCE * max(self.tonnes, abs(self.carbon))

    @property
    def is_off_grade(self) -> bool:
        return bool(self.booked and self.booked.is_off_grade)

    @property
    def is_breach(self) -> bool:
        return self.is_over_limit or self.is_off_grade

    @property
    def costs(self) -> dict[str, float]:
        """By the categories of the summary."""
        cargo = self.cargo
        return {
            "supplies" if cargo.action == "buy" else "revenue": cargo.cost * self.tonnes,
            "contracts": (cargo.late_cost or 0.0) * self.days_late + (cargo.missed_cost or 0.0) * self.is_missed,
            "excess": (cargo.excess_cost or 0.0) * self.excess + (cargo.uncovered_cost or 0.0) * self.uncovered,
        }

    @property
    def outcome(self) -> str:
        if self.call:
            return "late" if self.days_late else "lifted"
        if not self.is_owed:
            return "open"
        return "left" if self.cargo.missed_cost == 0 else "missed"


def liftings(chain: Chain, ledger: Ledger) -> dict[str, Lifting]:
    calls = {call.stop.cargo: call for call in ledger.calls}
    return {name: Lifting(one, calls.get(name), one.is_owed_by(chain.days)) for name, one in chain.cargoes.items()}
