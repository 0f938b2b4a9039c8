"""Shuttles: the orders that wait to load, and a SimPy process for each voyage."""

from collections.abc import Iterable

from scenarios.chain.state import Sailing, State, Voyage
from scenarios.chain.stops import tank_stop
from sim.chain.harbour import DROPS, LOADS, SHUTTLES, Call
from sim.chain.ledger import LostDay
from sim.chain.passages import DELAYED, Passages
from sim.chain.voyages import book, days_after_loading
from sim.chain.world import INFLOW, OPEN, Process, World


class Shipping:
    def __init__(self, world: World, state: State, passages: Passages) -> None:
        self.world, self.passages, self.chart = world, passages, passages.chart
        self.ships = world.chain.shuttles
        self.voyages = {voyage.ship: voyage for voyage in state.voyages}  # each ship's latest, in order of loading
        self.waiting = [order for order in state.waiting if isinstance(order, Sailing)]
        for voyage in state.voyages:
            world.env.process(self._voyage(voyage.ship))
        if state.day == 1:
            self._record_opening_delays()

    def is_away(self, ship: str) -> bool:
        voyage = self.voyages.get(ship)
        return voyage is not None and (bool(voyage.drops) or voyage.back > self.world.day)

    def ask_to_load(self, new_orders: Iterable[Sailing]) -> None:
        """Each ship that is at home asks to load for its oldest order."""
        world, chain, asked = self.world, self.world.chain, set()
        orders, self.waiting = [*self.waiting, *new_orders], []
        for turn, order in enumerate(orders):
            ship, tonnes = chain.ships[order.ship], sum(order.tonnes)
            if world.day + days_after_loading(chain, self.chart, order)[-2] > chain.days:
                world.deviate(order.ship, tonnes, 0.0, "would arrive after the last day")
            elif world.day < ship.available:
                self._put_off(order, f"is not available until day {ship.available}")
            elif order.ship in asked or self.is_away(order.ship):
                self._put_off(order, "waits for its own return")
            else:
                asked.add(order.ship)
                self.waiting.append(order)
                call = world.ask_to_call(
                    order.ship, tank_stop(chain, "load", ship.home), tonnes, (order.day, LOADS, SHUTTLES, turn)
                )
                world.env.process(self._loading(order, call))

    def _put_off(self, order: Sailing, cause: str) -> None:
        """An order joins the port's queue only once its ship is there, so its day moves on until then."""
        self.world.deviate(order.ship, sum(order.tonnes), 0.0, cause)
        self.waiting.append(order._replace(day=self.world.day + 1))

    def _loading(self, order: Sailing, call: Call) -> Process:
        world = self.world
        yield call.answered
        if call.refusal:
            world.deviate(order.ship, -call.tonnes, 0.0, call.refusal)
            return
        yield world.until(world.day, world.load_phase)
        self.waiting.remove(order)
        carbon = world.tanks[call.tank].take(-call.tonnes)
        departure = book(world.chain, self.chart, order._replace(day=world.day), carbon)
        world.ledger.departures.append(departure)
        world.emitted["ships"] += departure.co2
        self.voyages.pop(order.ship, None)
        self.voyages[order.ship] = Voyage(order.ship, departure.drops, departure.back, order.speed)
        self._leave(order.ship, call.tank)
        yield from self._voyage(order.ship)

    def _voyage(self, ship: str) -> Process:
        """Sails to each stop in turn. A day spent waiting puts off all that follows."""
        world = self.world
        while self.voyages[ship].drops:
            yield world.until(self.voyages[ship].drops[0].due, OPEN)
            voyage = self.voyages[ship]
            cargo, *later = voyage.drops
            if cargo.due > world.day:  # it was delayed on the way
                continue
            turn = cargo.due, DROPS, SHUTTLES, list(self.voyages).index(ship)
            call = world.ask_to_call(ship, tank_stop(world.chain, "drop", cargo.tank), cargo.mass, turn)
            yield call.answered
            yield world.until(world.day, INFLOW)
            if call.refusal:
                world.deviate(ship, cargo.mass, 0.0, call.refusal)
                self._lose(ship, 1, reached=1)
            else:
                world.land(cargo, by_ship=True)
                self.voyages[ship] = voyage._replace(drops=tuple(later))
                self._leave(ship, cargo.tank)
            yield world.until(world.day + 1, OPEN)

    def delay(self, day: int) -> None:
        """Takes in a day's delays on its eve, so that the state of its morning shows them."""
        for ship, days in self.passages.delays_on(day, self.ships):
            if ship in self.voyages and self._leg_end(ship)[1] >= day:
                self._lengthen_leg(ship, days, day, DELAYED)
            else:
                self.passages.keep_for_next_leg(ship, days)

    def _record_opening_delays(self) -> None:
        """The opening state shows the delays of day 1 already, but no ledger does."""
        for ship, days in self.passages.delays_on(1, self.voyages):
            to, due = self._leg_end(ship)
            self.passages.record(1, ship, to, due - days, days, DELAYED)
            self.world.ledger.lost_days.append(LostDay(1, ship, days))

    def _leave(self, ship: str, port: str) -> None:
        aboard = sum(drop.mass for drop in self.voyages[ship].drops)
        self.world.check_draught(ship, port, self._leg_end(ship)[0], aboard)
        for days, cause in self.passages.extra_days(ship, self.voyages[ship].speed, port, *self._leg_end(ship)):
            self._lengthen_leg(ship, days, self.world.day, cause)

    def _leg_end(self, ship: str) -> tuple[str, int]:
        voyage = self.voyages[ship]
        return voyage.drops[0][:2] if voyage.drops else (self.ships[ship].home, voyage.back)

    def _lengthen_leg(self, ship: str, days: int, day: int, cause: str) -> None:
        self.passages.record(day, ship, *self._leg_end(ship), days, cause)
        self._lose(ship, days)

    def _lose(self, ship: str, days: int, reached: int = 0) -> None:
        self.voyages[ship] = self.voyages[ship].put_off(days, reached)
        self.world.ledger.lost_days.append(LostDay(self.world.day, ship, days))
