"""A tank whose contents are perfectly mixed."""

from scenarios.chain import schema
from scenarios.chain.state import Stock

EMPTY = 1e-9  # tonnes; less than this is rounding, and has no CI


class Tank:
    """Each day: `open`, any inflows, any outflows, `close`. The day's phases keep that order."""

    __slots__ = ("carbon", "ci", "depth", "mass", "name", "room", "spec")

    def __init__(self, name: str, spec: schema.Tank, depth: int, stock: Stock) -> None:
        self.name, self.spec, self.depth, self.room = name, spec, depth, spec.room
        self.mass, self.carbon = stock
        self.ci: float | None = None

    def open(self) -> float:
        """Ages the stock by a day, and returns what holding it emitted. Lost mass leaves its carbon behind."""
        self.ci = None
        if self.mass <= 0:
            return 0.0
        emitted = self.spec.holding_co2 * self.mass
        self.carbon += emitted
        self.mass -= self.spec.loss * self.mass
        return emitted

    def put(self, mass: float, carbon: float) -> None:
        self.mass += mass
        self.carbon += carbon

    def take(self, mass: float) -> float:
        """Removes product at the day's CI, and returns its carbon."""
        if self.ci is None and self.mass > EMPTY:
            self.ci = self.carbon / self.mass
        carbon = mass * (self.ci or 0.0)
        self.mass -= mass
        self.carbon -= carbon
        return carbon

    def close(self) -> None:
        if self.ci is not None:
            self.carbon = self.mass * self.ci  # so that a drained tank keeps no rounding error as carbon
        elif self.mass > EMPTY:
            self.ci = self.carbon / self.mass
