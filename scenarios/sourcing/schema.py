"""The keys of `kind: sourcing`."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from scenarios.fields import (
    Amount,
    Count,
    Fault,
    Name,
    Named,
    Positive,
    Record,
    Scenario,
    Series,
    one_or_each,
    pick_from,
)
from scenarios.policy import Policy

MOST_PERIODS = 10_000
MOST_CHOICES = 500_000_000  # suppliers x periods x the periods that one delivery can serve
CONTAINER_TOLERANCE = 1e-6  # a load may pass a whole number of containers by this share of one
CAP_TOLERANCE = 1e-6  # relative

Periodic = Annotated[Series, one_or_each(Amount, "periods")]


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _never_falling(decay: tuple[float, ...]) -> tuple[float, ...]:
    if not decay:
        raise ValueError("is an empty list; give a share for age 0 at least")
    for age, (younger, older) in enumerate(pairwise(decay), 1):
        if older < younger:
            raise ValueError(f"must never fall with age, but goes from {younger:g} to {older:g} at age {age}; raise it")
    return decay


Loss = Annotated[float, Field(ge=0, lt=1, allow_inf_nan=False)]
_LOSS = {"type": "number", "minimum": 0, "exclusiveMaximum": 1}
Decay = Annotated[
    tuple[Loss, ...],
    BeforeValidator(_as_list),
    AfterValidator(_never_falling),
    WithJsonSchema({"anyOf": [_LOSS, {"type": "array", "items": _LOSS}]}),
]


class Storage(Record):
    cost: Periodic = 0.0
    co2: Periodic = 0.0


class Product(Record):
    decay: Decay = (0.0,)
    shelf_life: Count | None = None


class Supplier(Record):
    """One firm, using one mode of transport."""

    mode: Name | None = None
    unit_cost: Periodic
    unit_co2: Periodic = 0.0
    order_cost: Periodic = 0.0
    order_co2: Periodic = 0.0
    container_size: Positive | None = None
    container_cost: Periodic = 0.0
    container_co2: Periodic = 0.0
    lead_time: Annotated[int, Field(ge=0, le=MOST_PERIODS)] = 0
    refrigerated: bool = False

    @model_validator(mode="after")
    def _container_charges_need_a_size(self) -> Self:
        for key in ("container_cost", "container_co2"):
            if self.container_size is None and pick_from(getattr(self, key), max):
                raise ValueError(f"{key} is charged for each container; add a container_size")
        return self


class Sourcing(Scenario):
    """One site's demand over time, and the suppliers that can meet it."""

    kind: Literal["sourcing"] = "sourcing"
    periods: Annotated[int, Field(ge=1, le=MOST_PERIODS)]
    demand: Periodic
    repeating: bool = False
    storage: Storage = Field(default_factory=Storage)
    product: Product = Field(default_factory=Product)
    policy: Policy = Field(default_factory=Policy)
    suppliers: Named[Supplier]

    def faults(self) -> Iterator[Fault]:
        if not self.suppliers:
            yield ("suppliers",), "there are no suppliers; add at least one"
        life = self.product.shelf_life
        choices = len(self.suppliers) * self.periods * (self.periods if life is None else min(self.periods, life + 1))
        if choices > MOST_CHOICES:
            size = f"suppliers x periods x periods in store is {choices:,}, above the limit of {MOST_CHOICES:,}"
            yield ("periods",), f"{size}; use longer periods or fewer suppliers, or add a product.shelf_life"

    def mode_of(self, supplier: str) -> str:
        return self.suppliers[supplier].mode or supplier

    def arrives_in_time(self, supplier: Supplier) -> bool:
        return self.product.shelf_life is None or supplier.lead_time <= self.product.shelf_life
