"""Cargo on links, and the scenario's own arrivals: a SimPy process for each lot."""

from scenarios.chain.reality import Upsets
from scenarios.chain.sea import whole_days
from scenarios.chain.state import Cargo, State
from sim.chain.harbour import LOTS
from sim.chain.ledger import Deviation
from sim.chain.passages import ARRIVAL, DELAYED
from sim.chain.world import INFLOW, OPEN, Process, World


class Transit:
    def __init__(self, world: World, state: State, upsets: Upsets) -> None:
        self.world, self.upsets = world, upsets
        self.under_way: dict[object, Cargo] = {}
        for cargo in state.transit:
            self._follow(cargo)
        late = upsets.link_delays.get(1, {}) if state.day == 1 else {}
        for cargo in (cargo for cargo in state.transit if cargo.carrier in late):
            self._record(1, cargo, late[cargo.carrier], DELAYED)  # the opening state shows it, but no ledger does

    def send(self, cargo: Cargo) -> None:
        """How long it takes is known once it has left."""
        if factors := self.upsets.transit_times.get(cargo.carrier):
            planned = cargo.due - cargo.sent
            if more := whole_days(planned * factors[cargo.sent - 1]) - planned:
                cargo = cargo._replace(due=cargo.due + more)
                self._record(cargo.sent, cargo, more, "slow transit" if more > 0 else "fast transit")
        self._follow(cargo)

    def delay(self, day: int) -> None:
        """Takes in a day's delays on its eve, so that the state of its morning shows them."""
        late = self.upsets.link_delays.get(day, {})
        for ticket, cargo in self.under_way.items() if late else ():
            if cargo.carrier in late and cargo.due >= day:
                self.under_way[ticket] = cargo._replace(due=cargo.due + late[cargo.carrier])
                self._record(day, self.under_way[ticket], late[cargo.carrier], DELAYED)

    def _record(self, day: int, cargo: Cargo, days: int, cause: str) -> None:
        row = Deviation(day, cargo.carrier, cargo.due - days, cargo.due, f"{ARRIVAL} {cargo.tank}: {cause}")
        self.world.ledger.deviations.append(row)

    def _follow(self, cargo: Cargo) -> None:
        ticket = object()
        self.under_way[ticket] = cargo
        self.world.env.process(self._delivery(ticket))

    def _delivery(self, ticket: object) -> Process:
        """What does not fit waits at the gate."""
        world = self.world
        while (cargo := self.under_way[ticket]).due > world.day:
            yield world.until(cargo.due, OPEN)
        while True:
            call = world.ask_to_land(cargo, (cargo.due, LOTS, cargo.sent))
            yield call.answered
            yield world.until(world.day, INFLOW)
            if not call.refusal:
                world.land(cargo, by_ship=False)
                del self.under_way[ticket]
                return
            world.deviate(cargo.carrier or cargo.tank, cargo.mass, call.served, call.refusal)
            if call.served:
                world.land(_part(cargo, call.served), by_ship=False)
                cargo = self.under_way[ticket] = _part(cargo, cargo.mass - call.served)
            yield world.until(world.day + 1, OPEN)


def _part(cargo: Cargo, mass: float) -> Cargo:
    share = mass / cargo.mass
    return cargo._replace(mass=mass, carbon=cargo.carbon * share, added=cargo.added * share)
