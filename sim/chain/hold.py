"""A tramp's hold, whose contents are perfectly mixed."""

from scenarios.chain.plan import Step
from scenarios.chain.schema import Ship
from sim.chain.tank import EMPTY


class Hold:
    """An empty hold may have carbon: that of ballast legs, which falls on the next cargo."""

    def __init__(self, ship: Ship, mass: float, carbon: float, tolerance: float) -> None:
        self.ship, self.mass, self.carbon, self.tolerance = ship, mass, carbon, tolerance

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

    def tonnes_for(self, call: Step) -> float:
        """The amount nearest to a row's that a call may move; 0 if the ship is too full or too empty for any."""
        if call.action == "load":
            most = self.ship.capacity - self.mass
            if most <= min(self.tolerance, self.ship.capacity / 2):
                return 0.0
        else:
            most = self.mass if self.is_laden else 0.0
            if call.amount >= most - self.tolerance:
                return most  # a trace left aboard would make its next leg a laden one
        least = min(self.ship.min_drop * self.ship.capacity, most)
        if least - self.tolerance <= call.amount <= most + self.tolerance:
            return call.amount
        return min(max(call.amount, least), most)
