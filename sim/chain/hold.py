"""A tramp's hold, whose contents are perfectly mixed."""

from scenarios.chain.schema import Chain
from scenarios.chain.state import Tramp
from scenarios.chain.stops import Stop
from sim.chain.tank import EMPTY


class Hold:
    """An empty hold may have carbon: that of ballast legs, which falls on the next cargo."""

    def __init__(self, chain: Chain, name: str, state: Tramp) -> None:
        self.ship, self.cargoes, self.tolerance = chain.ships[name], chain.cargoes, chain.tolerance
        self.mass, self.carbon, self.material = state.aboard, state.carbon, state.material

    @property
    def is_laden(self) -> bool:
        return self.mass > EMPTY

    def boil_off(self) -> float:
        """Ages the cargo by a day, and returns the tonnes lost. They leave their carbon behind."""
        lost = self.mass * self.ship.boil_off
        self.mass -= lost
        return lost

    def put(self, mass: float, carbon: float) -> None:
        self.mass += mass
        self.carbon += carbon

    def take(self, mass: float) -> float:
        """Removes cargo, and returns its carbon."""
        carbon = self.carbon * (mass / self.mass)
        self.mass -= mass
        self.carbon -= carbon
        return carbon

    def change_to(self, material: str) -> float:
        """Before a load. Returns what the cleaning costs."""
        if not self.ship.carries:
            return 0.0
        before, self.material = self.material, material
        return self.ship.cleaning_cost if before and before != material else 0.0

    def refusal(self, stop: Stop, wanted: float) -> str:
        """Why what is aboard rules a call out, if it does."""
        if not self.ship.may_carry(stop.material):
            return f"the ship does not carry {stop.material or 'a cargo of no material'}"
        may_change = stop.action == "load" and self.mass <= self.tolerance
        if self.ship.carries and self.is_laden and stop.material != self.material and not may_change:
            return f"the ship has {self.material} aboard"
        if self.tonnes_for(stop, wanted):
            return ""
        if stop.cargo and self._most(stop):
            return f"the ship {'lacks the room for' if stop.action == 'load' else 'holds less than'} the cargo's min"
        return f"the ship is {'full' if stop.action == 'load' else 'empty'}"

    def tonnes_for(self, stop: Stop, wanted: float) -> float:
        """The amount nearest to a row's that a call may move; 0 if the ship is too full or too empty for any."""
        most = self._most(stop)
        least = min(self.ship.min_drop * self.ship.capacity, most)
        if stop.cargo:
            least, most = self.cargoes[stop.cargo].least, min(most, self.cargoes[stop.cargo].max)
        if not most or least > most + self.tolerance:
            return 0.0
        is_within = least - self.tolerance <= wanted <= most + self.tolerance
        tonnes = wanted if is_within else min(max(wanted, least), most)
        # A trace left aboard would make its next leg a laden one.
        return self.mass if stop.action == "drop" and tonnes >= self.mass - self.tolerance else tonnes

    def _most(self, stop: Stop) -> float:
        if stop.action == "drop":
            return self.mass if self.is_laden else 0.0
        room = self.ship.capacity - self.mass
        return room if room > min(self.tolerance, self.ship.capacity / 2) else 0.0
