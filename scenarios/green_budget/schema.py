"""The keys of `kind: green-budget`, and its plan."""

from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from scenarios.fields import Amount, Fault, Name, Named, Positive, Record, Scenario, Share, refers_to

LAYERS = ("suppliers", "facilities", "customers")
MOST_LANES = 100_000

Place = Annotated[Name, refers_to(*LAYERS)]


class Fleet(Record):
    vehicle_capacity: Positive
    co2_per_km: Amount
    zero_co2_investment: Positive
    max_budget_share: Share = 1.0


class Supplier(Record):
    supply: Amount


class Facility(Record):
    capacity: Amount
    capacity_per_tonne: Positive = 1.0
    handling_cost: Amount = 0.0
    co2_per_tonne: Amount
    zero_co2_investment: Positive


class Customer(Record):
    demand: Amount


class Lane(Record):
    origin: Place = Field(alias="from")
    to: Place
    distance_km: Amount


class GreenBudget(Scenario):
    """Suppliers, facilities and customers, and one budget for cleaning up the fleet and the facilities."""

    kind: Literal["green-budget"] = "green-budget"
    budget: Amount
    co2_weight: Share = 1.0
    facility_congestion_share: Share = 0.5
    congestion_scale: Positive = 0.001
    baseline: Literal["fixed", "budget"] = "fixed"
    fleet: Fleet
    suppliers: Named[Supplier]
    facilities: Named[Facility]
    customers: Named[Customer]
    lanes: Annotated[tuple[Lane, ...], Field(max_length=MOST_LANES)]

    def faults(self) -> Iterator[Fault]:
        yield from self.faults_in_part()
        for section in (*LAYERS, "lanes"):
            if not getattr(self, section):
                yield (section,), f"there are no {section}; add at least one"

    def faults_in_part(self) -> Iterator[Fault]:
        layers: dict[str, list[str]] = {}
        for layer in LAYERS:
            for name in getattr(self, layer):
                if name in layers:
                    yield (layer, name), f"this name is used twice, also among the {layers[name][0]}; rename one"
                layers.setdefault(name, []).append(layer)
        seen = set()
        for position, lane in enumerate(self.lanes):
            which, ends = f"the lane from '{lane.origin}' to '{lane.to}'", (lane.origin, lane.to)
            if ends in seen:
                yield ("lanes", position), f"{which} is repeated; keep one"
            seen.add(ends)
            joined = [layer for name in ends for layer in layers.get(name, ())]
            if all(len(layers.get(name, ())) == 1 for name in ends) and tuple(joined) not in (LAYERS[:2], LAYERS[1:]):
                flaw = "skips a layer" if tuple(joined) == LAYERS[::2] else f"runs from {' to '.join(joined)}"
                yield ("lanes", position), f"{which} {flaw}; go from supplier to facility, or facility to customer"

    def top(self, target: Fleet | Facility) -> float:
        """The investment at which the fleet or a facility emits nothing."""
        return self.budget if self.baseline == "budget" else target.zero_co2_investment


class Plan(NamedTuple):
    """In the order of the scenario's lanes and facilities."""

    flows: tuple[float, ...]
    fleet_investment: float
    facility_investments: tuple[float, ...]
