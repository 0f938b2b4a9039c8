"""A tank whose contents are perfectly mixed."""

from scenarios.chain import schema
from scenarios.chain.state import Stock

EMPTY = 1e-9  # tonnes; less than this is rounding, and has no CI


class Tank:
    """Each day: `open`, any inflows, any outflows, `close`. The day's phases keep that order.

    A plan may overdraw a tank within the tolerance. The tonnes owed then hold no carbon and stay out of the mix,
    where they would drive the CI of a small inflow to any value; they are paid back as one more outflow.
    """

    __slots__ = ("carbon", "ci", "depth", "mass", "minimum", "name", "owed", "room", "spec")

    def __init__(self, name: str, spec: schema.Tank, depth: int, stock: Stock) -> None:
        self.name, self.spec, self.depth, self.minimum, self.room = name, spec, depth, spec.minimum, spec.room
        self.mass, self.carbon = stock
        self.owed = 0.0
        self.ci: float | None = None

    def open(self) -> float:
        """Ages the stock by a day, and returns what holding it emitted. Lost mass leaves its carbon behind."""
        self.ci = None
        if self.mass <= 0:
            self.mass, self.owed = 0.0, -self.mass
            return 0.0
        emitted = self.spec.holding_co2 * self.mass
        self.carbon += emitted
        self.mass *= 1 - self.spec.loss
        return emitted

    def put(self, mass: float, carbon: float) -> None:
        self.mass += mass
        self.carbon += carbon

    def take(self, mass: float) -> float:
        """Removes product at the day's CI, and returns its carbon."""
        if self.ci is None and self.mass > EMPTY:
            self.ci = self.carbon / self.mass
        self.mass -= mass
        return mass * self.ci if self.ci else 0.0

    def close(self) -> None:
        self.take(self.owed)
        self.owed = 0.0
        if self.ci is not None:
            self.carbon = self.mass * self.ci if self.mass > 0 else 0.0
