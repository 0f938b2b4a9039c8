"""The keys of `kind: chain`."""

import datetime
import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from scenarios.chain import scale
from scenarios.chain.events import Day, Surprise, Uncertainty
from scenarios.errors import suggest
from scenarios.fields import (
    Amount,
    Count,
    Fault,
    Frozen,
    Name,
    Named,
    Number,
    Positive,
    Record,
    Scenario,
    Series,
    Share,
    one_or_each,
    pick_from,
    refers_to,
)
from scenarios.policy import CarbonPolicy
from scenarios.tables.dates import to_start

MOST_DAYS = 10_000
CI_TOLERANCE = 1e-6  # A plan may pass a CI limit by this much, times max(1, CI)
CATEGORIES = ("supplies", "ships", "plants", "trucks", "links", "storage")


def _category(name: str) -> str:
    if name not in CATEGORIES:
        raise ValueError(f"'{name}' is no category of emissions; {suggest(name, CATEGORIES)}")
    return name


Daily = Annotated[Series, one_or_each(Amount, "days")]
SignedDaily = Annotated[Series, one_or_each(Number, "days")]
TankName = Annotated[Name, refers_to("tanks")]
Recipe = Annotated[dict[TankName, Amount], AfterValidator(Frozen)]
Latitude = Annotated[float, Field(ge=-90, le=90, allow_inf_nan=False)]
Longitude = Annotated[float, Field(ge=-180, le=180, allow_inf_nan=False)]


class Tank(Record):
    material: str = ""
    capacity: Amount | None = None
    minimum: Amount = 0.0
    initial: Amount = 0.0
    initial_ci: Amount = 0.0
    final: Amount = 0.0
    holding_cost: Amount = 0.0
    holding_co2: Amount = 0.0
    loss: Annotated[float, Field(ge=0, lt=1, allow_inf_nan=False)] = 0.0
    port_fee: Amount = 0.0
    berths: Daily | None = None
    position: tuple[Latitude, Longitude] | None = None

    @model_validator(mode="after")
    def _stocks_fit(self) -> Self:
        for key in ("minimum", "initial", "final"):
            if getattr(self, key) > self.room:
                raise ValueError(f"{key} {getattr(self, key):g} is above capacity {self.room:g}; change one of them")
        return self

    @property
    def room(self) -> float:
        return math.inf if self.capacity is None else self.capacity


class Supply(Record):
    tank: TankName
    rate: Daily | None = None
    ci: Daily = 0.0
    price: Daily = 0.0
    unused_cost: Amount = 0.0

    @model_validator(mode="after")
    def _unused_needs_a_rate(self) -> Self:
        if self.unused_cost and self.rate is None:
            raise ValueError("unused_cost is charged on the rate not taken; add a rate")
        return self


class Arrival(Record):
    tank: TankName
    day: Day
    amount: Amount
    ci: Amount = 0.0


class Speed(Record):
    knots: Annotated[float, Field(ge=0.01, le=1000, allow_inf_nan=False)]
    laden_co2: Amount = 0.0
    ballast_co2: Amount = 0.0
    laden_cost: Amount = 0.0
    ballast_cost: Amount = 0.0


class Ship(Record):
    home: TankName
    capacity: Positive
    available: Annotated[Count, Field(ge=1)] = 1
    day_cost: Amount = 0.0
    port_days: Count = 0
    min_drop: Share = 0.3
    routes: Annotated[tuple[Annotated[tuple[TankName, ...], Field(max_length=2)], ...], Field(max_length=10_000)]
    speeds: Named[Speed]

    @model_validator(mode="after")
    def _routes_can_be_sailed(self) -> Self:
        if not self.routes or not self.speeds or not all(self.routes):
            raise ValueError("needs a speed, and routes of one or two stops, such as [[north], [north, south]]")
        for route in self.routes:
            if len({self.home, *route}) <= len(route):
                raise ValueError(f"route [{', '.join(route)}] calls at home or twice at one tank; list other stops")
        return self


class Between(Record):
    """Anything that joins two tanks."""

    origin: TankName = Field(alias="from")
    to: TankName

    @model_validator(mode="after")
    def _ends_differ(self) -> Self:
        if self.origin == self.to:
            raise ValueError(f"from and to are both '{self.to}', a loop; name two tanks")
        return self


class SeaDistance(Between):
    miles: Positive


class Mode(Record):
    inputs: Recipe = Frozen()
    outputs: Recipe
    shares: Annotated[dict[TankName, Share], AfterValidator(Frozen)] | None = None
    min: Amount = 0.0
    max: Daily | None = None
    cost: Daily = 0.0
    co2: Daily = 0.0

    @model_validator(mode="after")
    def _carbon_has_somewhere_to_go(self) -> Self:
        if not any(self.outputs.values()):
            raise ValueError("needs an output above 0 to carry its carbon; add a tank for its product or waste")
        if 0 < pick_from(self.max, max) < self.min:
            raise ValueError(f"min {self.min:g} is above max, so the mode could never run; change one of them")
        for tank, share in (self.shares or {}).items():
            if tank not in self.outputs or (share and not self.outputs[tank]):
                raise ValueError(f"shares names '{tank}', of which the mode makes nothing; name its outputs")
        if self.shares is not None and abs(sum(self.shares.values()) - 1) > 1e-6:
            raise ValueError(f"shares add up to {sum(self.shares.values()):g}; make them add up to 1")
        return self

    def carbon_shares(self) -> dict[str, float]:
        weights = self.outputs if self.shares is None else self.shares
        return {tank: weights.get(tank, 0.0) / sum(weights.values()) for tank in self.outputs}


class Plant(Record):
    one_mode_per_day: bool = False
    capacity: Daily | None = None
    modes: Named[Mode]


class Fleet(Record):
    base: TankName
    trucks: Amount | None = None
    hours: Amount = 24.0
    payload: Annotated[Positive, Field(ge=1e-6)]
    km_cost: Amount = 0.0
    km_co2: Amount = 0.0

    @property
    def daily_hours(self) -> float:
        return math.inf if self.trucks is None else self.trucks * self.hours


class Road(Between):
    km: Amount
    hours: Amount | None = None


class Link(Between):
    max: Daily | None = None
    days: Count = 0
    cost: SignedDaily = 0.0
    co2: Daily = 0.0


class Market(Record):
    tank: TankName
    demand: Daily | None = None
    price: Daily = 0.0
    ci_limit: Daily | None = None
    ci_average: Literal["day", "month", "horizon"] = "day"
    shortage_cost: Daily = 0.0
    excess_cost: Amount | None = None

    @model_validator(mode="after")
    def _shortage_needs_demand(self) -> Self:
        if self.demand is None and pick_from(self.shortage_cost, max):
            raise ValueError("shortage_cost is charged on demand not met; add a demand")
        return self


class ChainPolicy(CarbonPolicy):
    tax: Daily = 0.0
    covers: Annotated[dict[Annotated[str, AfterValidator(_category)], Share], AfterValidator(Frozen)] = Frozen()

    def covered(self, category: str) -> float:
        return self.covers.get(category, 1.0)


class Chain(Scenario):
    """Sources, ships, tanks, plants, trucks and markets, day by day."""

    kind: Literal["chain"] = "chain"
    days: Annotated[int, Field(ge=1, le=MOST_DAYS)]
    start: Annotated[datetime.date, BeforeValidator(lambda value: to_start(str(value)))] | None = None
    voyage_allocation: Literal["mass", "leg", "tonne_mile"] = "mass"
    policy: ChainPolicy = Field(default_factory=ChainPolicy)
    tanks: Named[Tank]
    supplies: Named[Supply] = Frozen()
    arrivals: tuple[Arrival, ...] = ()
    ships: Named[Ship] = Frozen()
    sea_distances: tuple[SeaDistance, ...] = ()
    plants: Named[Plant] = Frozen()
    fleets: Named[Fleet] = Frozen()
    roads: tuple[Road, ...] = ()
    links: Named[Link] = Frozen()
    markets: Named[Market] = Frozen()
    surprises: tuple[Surprise, ...] = ()
    uncertainty: tuple[Uncertainty, ...] = ()

    @cached_property
    def typical_tonnes(self) -> float:
        """An amount of the size that this chain moves or holds, in whatever unit of mass it is written."""
        return scale.typical_tonnes(self)

    @property
    def tolerance(self) -> float:
        """The tonnes by which a plan may pass a limit: 0.001, or that share of a typical amount below 1."""
        return scale.USUAL_TOLERANCE * min(1.0, self.typical_tonnes)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Pydantic would hand the cached value on to a copy with other amounts."""
        copy = super().model_copy(update=update, deep=deep)
        vars(copy).pop("typical_tonnes", None)
        return copy

    def faults(self) -> Iterator[Fault]:
        from scenarios.chain.consistency import faults_between_entities
        from scenarios.chain.size import too_large

        yield from self.faults_in_part()
        if not any(too_large(self)):
            yield from faults_between_entities(self)

    def faults_in_part(self) -> Iterator[Fault]:
        from scenarios.chain.layout import same_day_loops
        from scenarios.chain.size import too_large

        yield from list(too_large(self)) or same_day_loops(self)

    def averaging_periods(self, market: Market) -> list[int]:
        """For each day, the first day of the period over which the market's CI is averaged."""
        days = range(1, self.days + 1)
        if market.ci_average == "month" and self.start:
            return [max(1, day + 1 - (self.start + datetime.timedelta(day - 1)).day) for day in days]
        return [1] * self.days if market.ci_average == "horizon" else list(days)
