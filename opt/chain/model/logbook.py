"""Follows a tramp through its rows of a plan, to learn what each leg costs and what is aboard at each call."""

from typing import NamedTuple

from opt.chain.model.fleet import Leg, leg_of
from scenarios.chain.plan import Plan, Step, working_order
from scenarios.chain.schema import Chain
from scenarios.chain.sea import SeaChart
from scenarios.chain.state import State

EMPTY = 1e-7  # share of the capacity


class Call(NamedTuple):
    action: str
    port: str
    tonnes: float
    aboard: float  # after it
    added_carbon: float  # what joined the hold since the call before; for the first, all that is in it


class Logbook:
    """The rows must be possible as written: in time, in the right ports, and within the ship's capacity."""

    def __init__(self, chain: Chain, state: State, name: str, rows: Plan) -> None:
        self.chain, self.ship, self.chart = chain, chain.ships[name], SeaChart(chain)
        self.legs: dict[int, Leg] = {}  # by day
        self.calls: dict[int, Call] = {}
        self.laden_waits = 0  # days that it closes in port with cargo
        self.first_cargo = 0.0  # tonnes aboard just before its first call
        self.most_added_ci = 0.0  # by legs, to any cargo of these sizes or half of them
        self._port, self._day, self._mass, self._added, _ = state.tramps[name]
        self._own_carbon = 0.0 if self._mass else self._added
        for step in sorted(rows, key=working_order):
            self._wait_until(step.day)
            (self._sail if step.action == "leg" else self._call)(step)
        self._wait_until(chain.days + 1)

    def _wait_until(self, day: int) -> None:
        days = max(0, day - self._day)
        self.laden_waits += days * (self._mass > 0)
        self._pass(days)

    def _pass(self, days: int) -> None:
        self._day += days
        self._mass *= (1 - self.ship.boil_off) ** days

    def _sail(self, step: Step) -> None:
        leg = leg_of(self.chain, self.chart, self.ship, self._port, step.to, step.option, self._mass > 0)
        self.legs[step.day], self._port = leg, step.to
        self._added += leg.co2
        self._own_carbon += leg.co2
        self._pass(leg.days)

    def _call(self, step: Step) -> None:
        before = self._mass
        self.first_cargo = self.first_cargo if self.calls else before
        self._mass = min(self.ship.capacity, before + (step.amount if step.action == "load" else -step.amount))
        if self._mass <= EMPTY * self.ship.capacity:
            self._mass = 0.0
        mixed = max(before, self._mass, EMPTY * self.ship.capacity)
        self.most_added_ci = max(self.most_added_ci, 2 * self._own_carbon / mixed)
        self._own_carbon *= self._mass / mixed
        self.calls[step.day] = Call(step.action, step.to, step.amount, self._mass, self._added)
        self._added = 0.0
