"""Tramps: a SimPy process for each ship, which works through its rows in order."""

import math
from collections import deque
from collections.abc import Iterable
from copy import copy
from typing import NamedTuple

from scenarios.chain.plan import Step
from scenarios.chain.sea import leg_days
from scenarios.chain.state import State, Tramp
from scenarios.chain.stops import Stop, destinations, shared_ports, stop_of
from sim.chain.appointments import Appointments
from sim.chain.harbour import DROPS, LOADS, TRAMPS, Call
from sim.chain.hold import Hold
from sim.chain.ledger import Leg, LostDay, PortCall
from sim.chain.passages import DELAYED, Passages
from sim.chain.world import INFLOW, OPEN, Process, World


class _Row(NamedTuple):
    position: int  # among the rows of all tramps, which settles ties in a port
    step: Step


class Tramping:
    """All the tramps of a chain."""

    def __init__(
        self, world: World, state: State, passages: Passages, orders: Iterable[Step], appointments: Appointments
    ) -> None:
        self.passages = passages
        self.ships = {name: _Tramp(name, tramp, world, passages, appointments) for name, tramp in state.tramps.items()}
        overdue = (order for order in state.waiting if isinstance(order, Step))
        for position, step in enumerate([*overdue, *orders]):
            self.ships[step.asset].rows.append(_Row(position, step))
        for ship in self.ships.values():
            world.env.process(ship.work())
        for name, days in passages.delays_on(1, self.ships) if state.day == 1 else ():
            if name not in state.delays:  # the opening state shows this delay already, but no ledger does
                passages.record(1, name, state.tramps[name].port, state.tramps[name].day - days, days, DELAYED)

    def delay(self, day: int) -> None:
        """Takes in a day's delays on its eve, so that the state of its morning shows them."""
        for name, days in self.passages.delays_on(day, self.ships):
            if self.ships[name].arrives >= day:
                self.ships[name].lengthen_leg(days, day, DELAYED)
            else:
                self.passages.keep_for_next_leg(name, days)

    def places(self, day: int) -> dict[str, Tramp]:
        return {name: ship.on_the_morning_of(day) for name, ship in self.ships.items()}

    def overdue(self) -> list[Step]:
        rows = sorted(row for ship in self.ships.values() for row in ship.rows)
        return [row.step for row in rows]


class _Tramp:
    def __init__(self, name: str, state: Tramp, world: World, passages: Passages, appointments: Appointments) -> None:
        self.name, self.world, self.passages, self.spec = name, world, passages, world.chain.ships[name]
        self.port, self.arrives, self.appointments = state.port, state.day, appointments
        self.hold = Hold(world.chain, name, state)
        self.fee_paid, self.destinations = state.fee_paid, destinations(world.chain, name)
        self.rows: deque[_Row] = deque()

    def on_the_morning_of(self, day: int) -> Tramp:
        free, hold = max(day, self.arrives), self.hold
        mornings = max(0, free - max(day - 1, self.spec.boils_after))
        on_arrival = hold.mass * (1 - self.spec.boil_off) ** mornings
        return Tramp(self.port, free, on_arrival, hold.carbon, hold.mass, hold.material, self.fee_paid)

    def work(self) -> Process:
        world = self.world
        while True:
            day = world.day
            if day > self.spec.boils_after and self.spec.boil_off:
                world.ledger.boiled_off.append(self.hold.boil_off())
            yield from self._follow_rows(day)
            if self.arrives <= day and self.hold.is_laden:
                world.ledger.laden_waits.append(LostDay(day, self.name))
            yield world.until(day + 1, OPEN)

    def _follow_rows(self, day: int) -> Process:
        """Carries out the rows that are due, until the ship leaves or has to wait."""
        asked: dict[int, Call] = {}  # by the position of their rows
        while self.rows and self.rows[0].step.day <= day:
            position, step = self.rows[0]
            if self.arrives > day:
                coming = self.world.day < self.spec.available
                return self._put_off(f"is not available until day {self.arrives}" if coming else "is still at sea")
            if step.action == "leg":
                self._sail(step)
            elif refusal := self._never_possible(step, self.hold):
                self._deviate(step, refusal)
                if not step.option:
                    self.appointments.end((self.name, step.action, step.to))
            elif self._is_early(step):
                return self._put_off(f"waits for the window of {step.option}")
            elif position not in (asked := asked or self._ask_for_berth()):
                return self._put_off(self._why_not_today())
            else:
                call = asked[position]
                yield call.answered
                if call.refusal:
                    self.world.deviate(self.name, step.amount, 0.0, call.refusal)
                    return self._put_off("waits for an earlier row", first=1)
                yield from self._handle_cargo(step, abs(call.tonnes))
            self.rows.popleft()
        return None

    def _why_not_today(self) -> str:
        is_shared = self.port in shared_ports(self.world.chain)
        return "calls at a tank once a day, and drops before it loads" if is_shared else "makes one call a day"

    def _put_off(self, cause: str, first: int = 0) -> None:
        """A row joins the port's queue only once its turn has come, so its day moves on until then."""
        day = self.world.day
        for place in range(first, len(self.rows)):
            position, step = self.rows[place]
            if step.day > day:
                return
            self._deviate(step, cause)
            self.rows[place] = _Row(position, step._replace(day=day + 1))

    def _deviate(self, step: Step, cause: str, done: float = 0.0) -> None:
        """A leg has no tonnes, so it counts as 1."""
        if step.action == "leg":
            self.world.deviate(self.name, 1.0, 0.0, f"leg to {step.to}: {cause}")
        else:
            call = " ".join(filter(None, (step.action, step.option, "at", step.to)))
            self.world.deviate(self.name, step.amount, done, f"{call}: {cause}")

    def _stop(self, step: Step) -> Stop:
        return stop_of(self.world.chain, step.action, step.option, step.to)

    def _is_early(self, step: Step) -> bool:
        return bool(step.option) and self.world.day < self.world.chain.cargoes[step.option].first

    def _never_possible(self, step: Step, hold: Hold) -> str:
        """Why waiting would not help this call, if so."""
        stop = self._stop(step)
        if stop.port != self.port:
            return f"the ship is at {self.port}"
        if stop.cargo in self.world.lifted:
            return "the cargo is lifted already"
        if stop.cargo and self.world.chain.cargoes[stop.cargo].is_lost_on(self.world.day):
            return "the cargo is lost, since its window has closed"
        if stop.tank and stop.tank not in (self.spec.loads_at if stop.action == "load" else self.spec.drops_at):
            return f"not among its {step.action}s_at"
        return hold.refusal(stop, step.amount)

    def _ask_for_berth(self) -> dict[int, Call]:
        """For all the calls that it can make today. Each moves what the hold allows if those before it are made."""
        asked: dict[int, Call] = {}
        hold, sites, last = copy(self.hold), set[tuple[str, str]](), None
        for position, step in self.rows:
            if step.day > self.world.day or step.action == "leg":
                break
            if self._never_possible(step, hold):
                continue
            stop, loads = self._stop(step), step.action == "load"
            if self._is_early(step) or stop.site in sites or (last and last.tonnes < 0 and not loads):
                break
            turn = step.day, LOADS if loads else DROPS, TRAMPS, position
            tonnes = hold.tonnes_for(stop, step.amount)
            asked[position] = last = self.world.ask_to_call(self.name, stop, tonnes, turn, last)
            sites.add(stop.site)
            hold.change_to(stop.material)
            hold.put(-last.tonnes, 0.0)
        return asked

    def _handle_cargo(self, step: Step, tonnes: float) -> Process:
        world, stop = self.world, self._stop(step)
        yield world.until(world.day, world.load_phase if stop.action == "load" else INFLOW)
        charges = self._port_fee() + self.hold.change_to(stop.material)
        carbon = self._load(stop, tonnes) if stop.action == "load" else self._drop(stop, tonnes)
        world.lifted += [stop.cargo] if stop.cargo else []
        world.ledger.calls.append(PortCall(world.day, self.name, stop, tonnes, carbon, self.hold.mass, charges))
        if abs(tonnes - step.amount) > self.hold.tolerance:
            self._deviate(step, _why_resized(stop, tonnes < step.amount), tonnes)

    def _port_fee(self) -> float:
        """A declared port charges once a visit, and a tank that is its own port for every call."""
        chain = self.world.chain
        fee = 0.0 if self.fee_paid and self.port in chain.ports else chain.port(self.port).port_fee
        self.fee_paid = self.port in chain.ports
        return fee

    def _load(self, stop: Stop, tonnes: float) -> float:
        """Returns the carbon that comes with it."""
        if stop.cargo:
            carbon = tonnes * self.world.chain.cargoes[stop.cargo].ci
            self.world.emitted["supplies"] += carbon
        else:
            carbon = self.world.tanks[stop.tank].take(tonnes)
        self.hold.put(tonnes, carbon)
        return carbon

    def _drop(self, stop: Stop, tonnes: float) -> float:
        carbon = self.hold.take(tonnes)
        if stop.tank:
            self.world.tanks[stop.tank].put(tonnes, carbon)
        return carbon

    def _sail(self, step: Step) -> None:
        world, origin = self.world, self.port
        step = step._replace(to=world.chain.port_of(step.to))
        if step.to == origin:
            return self._deviate(step, "the ship is there already")
        miles = self.passages.chart.miles(origin, step.to)
        if step.to not in self.destinations or miles == math.inf:
            return self._deviate(step, f"it has no way there from {origin}")
        leg = self._booked(step, miles)
        world.ledger.legs.append(leg)
        world.emitted["ships"] += leg.co2
        self.hold.put(0.0, leg.co2)
        world.check_draught(self.name, origin, step.to, leg.aboard)
        self.port, self.arrives, self.fee_paid = step.to, leg.due, False
        for days, cause in self.passages.extra_days(self.name, step.option, origin, step.to, leg.due):
            self.lengthen_leg(days, world.day, cause)
        return None

    def _booked(self, step: Step, miles: float) -> Leg:
        day, speed, laden = self.world.day, self.spec.speeds[step.option], self.hold.is_laden
        days = leg_days(self.spec, speed, miles)
        cost = self.spec.day_cost * days + miles * (speed.laden_cost if laden else speed.ballast_cost)
        co2 = miles * (speed.laden_co2 if laden else speed.ballast_co2)
        covered = co2 * self.world.chain.policy.covered_at_sea(self.port, step.to)
        aboard, material = (self.hold.mass, self.hold.material) if laden else (0.0, "")
        return Leg(day, self.name, step.option, self.port, step.to, day + days, aboard, cost, co2, covered, material)

    def lengthen_leg(self, days: int, day: int, cause: str) -> None:
        self.passages.record(day, self.name, self.port, self.arrives, days, cause)
        self.world.ledger.lost_days.append(LostDay(day, self.name, days))
        self.arrives += days


def _why_resized(stop: Stop, is_less: bool) -> str:
    if stop.cargo:
        return "the nearest that the cargo's min and max and the hold allow"
    if is_less:
        return "the ship is then full" if stop.action == "load" else "the ship is then empty"
    return "a call moves at least min_drop"
