"""The records of a chain's file for all that has to do with the sea. Their fields are the file's keys."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from scenarios.chain.book_entities import Accepts
from scenarios.chain.values import AnyDay, Ci, Daily, DailyLoss, PortName, Position, TankName
from scenarios.errors import some
from scenarios.fields import Amount, Count, Name, Named, Number, OrText, Positive, Record, Share, refers_to

MOST_TANKS = 200  # at which a tramp may load, or drop; its legs grow with the square of that
SHUTTLE_KEYS = ("home", "routes")
HOLD_KEYS = ("cargo", "cargo_ci", "cargo_grade", "cargo_day", "hold_co2", "boil_off", "closing_value")
PRODUCT_KEYS = ("carries", "cargo_material", "cleaning_cost")
TRAMP_KEYS = ("loads_at", "drops_at", "at", "fee_paid", *HOLD_KEYS, *PRODUCT_KEYS)
KEYS_OF_ONE_SIDE = {"buy": ("ci", "grade"), "sell": ("ci_limit", "excess_cost", "accepts", "uncovered_cost")}

Tanks = Annotated[tuple[TankName, ...], Field(max_length=MOST_TANKS)]


def material_key(material: str) -> str:
    """Names of materials match in any letter case."""
    return material.strip().casefold()


class Port(Record):
    """A tank with no `port` has the first three keys itself."""

    position: Position | None = None
    berths: Daily | None = None
    port_fee: Amount = 0.0
    max_cargo: Amount | None = None

    @property
    def most_aboard(self) -> float:
        return math.inf if self.max_cargo is None else self.max_cargo


class Speed(Record):
    knots: Annotated[float, Field(ge=0.01, le=1000, allow_inf_nan=False)]
    laden_co2: Amount = 0.0
    ballast_co2: Amount = 0.0
    laden_cost: Amount = 0.0
    ballast_cost: Amount = 0.0


class Ship(Record):
    """A shuttle sails full from its `home` along one of its `routes`, and returns. A tramp goes where it is sent."""

    home: TankName = ""
    capacity: Positive
    available: Annotated[Count, Field(ge=1), OrText()] = 1
    day_cost: Amount = 0.0
    port_days: Count = 0
    min_drop: Share = 0.3
    routes: Annotated[tuple[Annotated[tuple[TankName, ...], Field(max_length=2)], ...], Field(max_length=10_000)] = ()
    speeds: Named[Speed]
    loads_at: Tanks = ()
    drops_at: Tanks = ()
    at: PortName = ""
    cargo: Amount = 0.0
    cargo_ci: Ci = 0.0
    cargo_day: Annotated[Count, Field(ge=1), OrText()] | None = None
    hold_co2: Amount = 0.0
    boil_off: DailyLoss = 0.0
    closing_value: Amount = 0.0
    fee_paid: bool = False  # for its visit to the port in `at`
    carries: Annotated[tuple[Name, ...], Field(max_length=100)] = ()
    cargo_material: str = ""
    cleaning_cost: Amount = 0.0
    fixed_cost: Amount = 0.0
    optional: bool = False
    cargo_grade: Name = ""

    @property
    def is_tramp(self) -> bool:
        return not self.home

    @property
    def boils_after(self) -> int:
        """The day on which `cargo` is aboard in full."""
        return self.cargo_day or self.available

    @property
    def tanks(self) -> tuple[str, ...]:
        """Each tank at which it may call, once; those at which it loads come first."""
        return tuple(dict.fromkeys((*self.loading_tanks, *self.dropping_tanks)))

    @property
    def loading_tanks(self) -> tuple[str, ...]:
        return (self.home,) if self.home else tuple(dict.fromkeys(self.loads_at))

    @property
    def dropping_tanks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.drops_at or (stop for route in self.routes for stop in route)))

    def may_carry(self, material: str) -> bool:
        return not self.carries or material_key(material) in map(material_key, self.carries)

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        of_shuttle = [key for key in SHUTTLE_KEYS if getattr(self, key)]
        of_tramp = [key for key in TRAMP_KEYS if getattr(self, key)]
        forms = "give home and routes for a shuttle, or loads_at, drops_at and at for a tramp"
        if of_shuttle and of_tramp:
            raise ValueError(f"has both a shuttle's {some(of_shuttle)} and a tramp's {some(of_tramp)}; {forms}")
        required = ("at",) if of_tramp else ("home",)
        if missing := [key for key in required if not getattr(self, key)]:
            raise ValueError(f"lacks {some(missing)}; {forms}")
        if of_tramp:
            self._check_tramp()
        else:
            self._check_shuttle()
        return self

    def _check_shuttle(self) -> None:
        if not self.routes or not self.speeds or not all(self.routes):
            raise ValueError("needs a speed, and routes of one or two stops, such as [[north], [north, south]]")
        for route in self.routes:
            if len({self.home, *route}) <= len(route):
                raise ValueError(f"route [{', '.join(route)}] calls at home or twice at one tank; list other stops")

    def _check_tramp(self) -> None:
        if not self.speeds:
            raise ValueError("needs a speed, such as speeds: {eco: {knots: 13}}")
        if given := [key for key in PRODUCT_KEYS if getattr(self, key) and not self.carries]:
            raise ValueError(f"without carries, {some(given)} would mean nothing; list the materials that it carries")
        if self.optional and self.cargo:
            raise ValueError("an optional ship cannot have cargo aboard; remove cargo, or optional")
        if self.cargo > self.capacity:
            raise ValueError(f"cargo {self.cargo:g} is above capacity {self.capacity:g}; change one of them")
        if self.boils_after > self.available:
            raise ValueError(f"cargo_day {self.cargo_day} is after available, day {self.available}; leave it out")


class SeaDistance(Record):
    origin: PortName = Field(alias="from")
    to: PortName
    miles: Positive

    @model_validator(mode="after")
    def _ends_differ(self) -> Self:
        if self.origin == self.to:
            raise ValueError(f"from and to are both '{self.to}', a loop; name two ports")
        return self


class TermCargo(Record):
    """One purchase or sale with a window. It passes between the other party and a tramp's hold, in one call."""

    action: Literal["buy", "sell"]
    at: PortName
    first: AnyDay
    last: AnyDay
    min: Amount | None = None
    max: Positive
    price: Number = 0.0
    material: str = ""
    ci: Ci = 0.0
    ci_limit: Ci | None = None
    excess_cost: Amount | None = None
    missed_cost: Amount | None = None  # without it, the cargo must be lifted
    late_cost: Amount | None = None  # without it, the cargo is lost after `last`
    ships: tuple[Annotated[Name, refers_to("ships")], ...] | None = None
    grade: Name = ""
    accepts: Accepts = None
    uncovered_cost: Amount | None = None  # without it, `accepts` is hard

    @property
    def call(self) -> str:
        """What the ship does."""
        return "load" if self.action == "buy" else "drop"

    @property
    def least(self) -> float:
        return self.max if self.min is None else self.min

    @property
    def cost(self) -> float:
        """Of a tonne; negative for a sale."""
        return self.price if self.action == "buy" else -self.price

    def is_open_to(self, ship: str) -> bool:
        return self.ships is None or ship in self.ships

    def is_owed_by(self, day: int) -> bool:
        return self.last <= day

    def is_lost_on(self, day: int) -> bool:
        return day > self.last and self.late_cost is None

    def days_within(self, first_day: int, last_day: int) -> range:
        """Those on which it can be lifted."""
        return range(max(first_day, self.first), (self.last if self.is_lost_on(last_day) else last_day) + 1)

    def days_late(self, day: int) -> int:
        return max(0, day - self.last)

    @model_validator(mode="after")
    def _can_be_lifted(self) -> Self:
        if self.last < self.first:
            found = f"its window ends on day {self.last}, before it begins on day {self.first}"
            raise ValueError(f"{found}; swap first and last")
        if self.least > self.max:
            raise ValueError(f"min {self.least:g} is above max {self.max:g}; change one of them")
        other = "sell" if self.action == "buy" else "buy"
        fields = type(self).model_fields
        if given := [key for key in KEYS_OF_ONE_SIDE[other] if getattr(self, key) != fields[key].default]:
            raise ValueError(f"only a cargo to {other} has {some(given)}; remove that, or change the action")
        return self
