"""Ships: the orders that wait to load, and a SimPy process for each voyage."""

from collections.abc import Iterable

from scenarios.chain.sea import SeaChart
from scenarios.chain.state import Sailing, State, Voyage
from sim.chain.harbour import Call
from sim.chain.ledger import LostDay
from sim.chain.voyages import book, days_after_loading
from sim.chain.world import INFLOW, OPEN, Process, World


class Shipping:
    def __init__(self, world: World, state: State) -> None:
        self.world, self.chart = world, SeaChart(world.chain)
        self.voyages = {voyage.ship: voyage for voyage in state.voyages}  # each ship's latest, in order of loading
        self.waiting = list(state.waiting)
        for voyage in state.voyages:
            world.env.process(self._voyage(voyage))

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
                world.env.process(self._loading(order, world.call(ship.home, -tonnes, (order.day, 2, turn))))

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
        self.voyages[order.ship] = Voyage(order.ship, departure.drops, departure.back)
        yield from self._voyage(self.voyages[order.ship])

    def _voyage(self, voyage: Voyage) -> Process:
        """Sails to each stop in turn. A day spent waiting puts off all that follows."""
        world = self.world
        while voyage.drops:
            cargo, *later = voyage.drops
            yield world.until(cargo.due, OPEN)
            call = world.call(cargo.tank, cargo.mass, (cargo.due, 1, list(self.voyages).index(voyage.ship)))
            yield call.answered
            yield world.until(world.day, INFLOW)
            if call.refusal:
                world.deviate(voyage.ship, cargo.mass, 0.0, call.refusal)
                world.ledger.lost_days.append(LostDay(world.day, voyage.ship))
                put_off = (drop._replace(due=drop.due + 1) for drop in later)
                voyage = Voyage(voyage.ship, (cargo, *put_off), voyage.back + 1)
            else:
                world.land(cargo, by_ship=True)
                voyage = voyage._replace(drops=tuple(later))
            self.voyages[voyage.ship] = voyage
            yield world.until(world.day + 1, OPEN)
