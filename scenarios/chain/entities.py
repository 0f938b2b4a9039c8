"""The records of a chain's file, one for each kind of entity on land. Their fields are the file's keys."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from scenarios.chain.book_entities import Accepts, Consignments
from scenarios.chain.events import Day, Duration
from scenarios.chain.values import (
    AnyDay,
    Ci,
    Daily,
    DailyCi,
    DailyLoss,
    Date,
    PortName,
    Position,
    Recipe,
    SignedDaily,
    TankName,
)
from scenarios.errors import some, suggest
from scenarios.fields import (
    Amount,
    Count,
    Frozen,
    Name,
    Named,
    Number,
    OrText,
    Positive,
    Record,
    Share,
    UnknownWordError,
    pick_from,
    refers_to,
)
from scenarios.policy import CarbonPolicy

CATEGORIES = ("supplies", "ships", "plants", "trucks", "links", "storage")
PORT_KEYS = ("position", "berths", "port_fee")
RUN_KEYS = ("start_cost", "switch_cost", "min_run", "min_stop", "running", "since")


def _category(name: str) -> str:
    if name not in CATEGORIES:
        raise UnknownWordError(name, "category of emissions", CATEGORIES)
    return name


class Material(Record):
    lhv: Annotated[Positive, Field(le=1000)]  # the lower heating value, in MJ/kg


class Tank(Record):
    material: str = ""
    capacity: Amount | None = None
    minimum: Amount = 0.0
    initial: Amount = 0.0
    initial_ci: Ci = 0.0
    final: Amount = 0.0
    holding_cost: Amount = 0.0
    holding_co2: Amount = 0.0
    loss: DailyLoss = 0.0
    port_fee: Amount = 0.0
    berths: Daily | None = None
    position: Position | None = None
    closing_value: Amount = 0.0
    port: Annotated[Name, refers_to("ports")] = ""
    fixed_cost: Amount = 0.0
    optional: bool = False
    book: Consignments = ()

    @model_validator(mode="after")
    def _leaves_the_port_its_keys(self) -> Self:
        if self.port and (own := [key for key in PORT_KEYS if key in self.model_fields_set]):
            raise ValueError(f"is in the port {self.port}, so it has no {some(own)} of its own; set that under ports")
        return self

    @model_validator(mode="after")
    def _an_option_needs_no_stock(self) -> Self:
        if self.optional and (given := [key for key in ("initial", "minimum", "final") if getattr(self, key)]):
            raise ValueError(f"an optional tank may stay empty, so it has no {some(given)}; remove that, or optional")
        return self

    @model_validator(mode="after")
    def _stocks_fit(self) -> Self:
        for key in ("minimum", "initial", "final"):
            if getattr(self, key) > self.room:
                raise ValueError(f"{key} {getattr(self, key):g} is above capacity {self.room:g}; change one of them")
        return self

    @property
    def room(self) -> float:
        return math.inf if self.capacity is None else self.capacity

    @property
    def most_aboard(self) -> float:
        """As a port of its own, it has no draught limit."""
        return math.inf


class Contract(Record):
    """Bounds on the tonnes bought or sold in each period. `contracts.py` lays its periods over the horizon."""

    per: Literal["month", "quarter", "year", "horizon"]
    min: Amount = 0.0
    max: Amount | None = None
    shortfall_cost: Amount | None = None  # without it, `min` is hard
    counts_from: Date | None = Field(None, alias="from")

    @model_validator(mode="after")
    def _can_be_kept(self) -> Self:
        if self.max is not None and self.min > self.max:
            raise ValueError(f"min {self.min:g} is above max {self.max:g}; change one of them")
        return self


class Supply(Record):
    tank: TankName
    rate: Daily | None = None
    ci: DailyCi = 0.0
    price: SignedDaily = 0.0
    unused_cost: Daily = 0.0
    contract: Contract | None = None
    bought_so_far: Amount | None = None  # 0 differs from none: it makes the days before `start` count
    grade: Name = ""

    @model_validator(mode="after")
    def _unused_needs_a_rate(self) -> Self:
        if pick_from(self.unused_cost, max) and self.rate is None:
            raise ValueError("unused_cost is charged on the rate not taken; add a rate")
        return self


class Arrival(Record):
    tank: TankName
    day: Day
    amount: Amount
    ci: Ci = 0.0
    ship: Annotated[Name, refers_to("ships")] | None = None  # the shuttle that has it aboard
    link: Annotated[Name, refers_to("links")] | None = None  # or the link that it is on
    grade: Name = ""
    book: Consignments = ()  # where it holds several
    sent: AnyDay | None = None  # where it left in the open period, so that its consignments are still to be chosen
    sent_co2: Amount = 0.0  # what the way then adds to each tonne


class Between(Record):
    """Anything that joins two tanks."""

    origin: TankName = Field(alias="from")
    to: TankName

    @model_validator(mode="after")
    def _ends_differ(self) -> Self:
        if self.origin == self.to:
            raise ValueError(f"from and to are both '{self.to}', a loop; name two tanks")
        return self


class Mode(Record):
    inputs: Recipe = Frozen()
    outputs: Recipe
    shares: Annotated[dict[TankName, Share], AfterValidator(Frozen), OrText()] | None = None  # or `energy`
    min: Amount = 0.0
    max: Daily | None = None
    cost: Daily = 0.0
    co2: SignedDaily = 0.0
    feed: TankName = ""
    grade: Name = ""

    @model_validator(mode="after")
    def _has_a_feed_or_a_grade(self) -> Self:
        if self.feed and not self.inputs.get(self.feed):
            raise ValueError(f"feed '{self.feed}' is not among its inputs; {suggest(self.feed, self.inputs)}")
        if self.grade and any(self.inputs.values()):
            raise ValueError("passes on the grade of its feed, so it has none of its own; put grade on the supply")
        return self

    @property
    def feeds(self) -> list[str]:
        """The input whose consignments pass to the outputs. None without inputs, and several on a tie."""
        heaviest = max(self.inputs.values(), default=0.0)
        return [self.feed] if self.feed else [tank for tank, tonnes in self.inputs.items() if 0 < tonnes == heaviest]

    @property
    def side_inputs(self) -> dict[str, float]:
        """The others, of which only the carbon passes."""
        return {tank: tonnes for tank, tonnes in self.inputs.items() if tonnes and tank not in self.feeds}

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
    start_cost: Amount = 0.0
    switch_cost: Amount = 0.0
    min_run: Duration = 1
    min_stop: Duration = 1
    running: Name | None = None
    since: Duration | None = None
    fixed_cost: Amount = 0.0
    optional: bool = False

    @property
    def has_run_rules(self) -> bool:
        """Whether what it did yesterday bears on today."""
        return bool(self.start_cost or self.switch_cost or self.min_run > 1 or self.min_stop > 1)

    @model_validator(mode="after")
    def _runs_can_be_told_apart(self) -> Self:
        if self.running is not None and self.running not in self.modes:
            raise ValueError(f"running '{self.running}' is not among its modes; {suggest(self.running, self.modes)}")
        given = [key for key in RUN_KEYS if getattr(self, key) != type(self).model_fields[key].default]
        if given and len(self.modes) > 1 and not self.one_mode_per_day:
            raise ValueError(f"with {some(given)} it must run one mode at a time; add one_mode_per_day: true")
        if given and (free := [name for name, mode in self.modes.items() if not mode.min]):
            raise ValueError(f"with {some(given)} a trickle must not count as running; give {some(free)} a min above 0")
        return self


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
    lot: Annotated[Positive, Field(ge=1e-6)] | None = None
    fixed_cost: Amount = 0.0
    optional: bool = False


class Credit(Record):
    """Each tonne sold earns `price x (benchmark - CI)`."""

    benchmark: DailyCi
    price: Daily
    floor: bool = False  # a day's credit is never below 0


class Market(Record):
    tank: TankName
    demand: Daily | None = None
    price: SignedDaily = 0.0
    ci_limit: DailyCi | None = None
    ci_average: Literal["day", "month", "quarter", "year", "horizon"] = "day"
    shortage_cost: Daily = 0.0
    excess_cost: Amount | None = None
    contract: Contract | None = None
    sold_so_far: Amount | None = None  # 0 differs from none: it makes the days before `start` count
    carbon_so_far: Number = 0.0
    credit: Credit | None = None
    accepts: Accepts = None
    uncovered_cost: Amount | None = None  # without it, `accepts` is hard

    @property
    def is_optional(self) -> bool:
        """Whether its demand is a mere outlet, as for a co-product: nothing is owed on what it does not get."""
        return self.contract is None and not pick_from(self.shortage_cost, max)

    @model_validator(mode="after")
    def _shortage_needs_demand(self) -> Self:
        if self.demand is None and pick_from(self.shortage_cost, max):
            raise ValueError("shortage_cost is charged on demand not met; add a demand")
        return self

    @model_validator(mode="after")
    def _carbon_so_far_needs_an_average(self) -> Self:
        if self.carbon_so_far and self.ci_average == "day":
            raise ValueError("carbon_so_far counts toward an average; add ci_average: month or horizon, or remove it")
        return self


class ChainPolicy(CarbonPolicy):
    tax: Daily = 0.0
    covers: Annotated[dict[Annotated[str, AfterValidator(_category)], Share], AfterValidator(Frozen)] = Frozen()
    area: tuple[PortName, ...] | None = None
    emitted_so_far: Number = 0.0

    @field_validator("area")
    @classmethod
    def _area_names_a_tank(cls, area: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if area == ():
            raise ValueError("names no tank; list the ports inside the scheme, or leave it out to cover every leg")
        return area

    def covered(self, category: str) -> float:
        """The share of a category's emissions that counts. For ships, see `covered_at_sea`."""
        return self.covers.get(category, 1.0)

    def covered_at_sea(self, origin: str, to: str) -> float:
        """The share of a leg's emissions that counts: half for each end inside the `area`, times `covers.ships`."""
        ends_inside = 2 if self.area is None else (origin in self.area) + (to in self.area)
        return self.covered("ships") * ends_inside / 2
