"""Everything a plan can do in a day, ships aside, described in one way."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from scenarios.chain.scale import USUAL_TOLERANCE
from scenarios.chain.schema import Chain
from scenarios.fields import spread

FlowKey = tuple[str, str, str, str]  # a plan row's action, asset, option and to


@dataclass(slots=True, eq=False)
class Flow:
    """One activity, per unit of a plan row's amount. Each sequence has a value for each day.

    Within a day, amounts are kept by the flow itself, which is much quicker to look up than its key.
    """

    key: FlowKey
    category: str
    takes: tuple[tuple[str, float], ...]  # tank, tonnes
    gives: tuple[tuple[str, float, float], ...]  # tank, tonnes, share of the carbon
    most: Sequence[float]
    cost: Sequence[float]
    co2: Sequence[float]
    limit_name: str
    least: float = 0.0
    delay: int = 0
    lot: float = 0.0  # it moves whole multiples of this, if above 0
    changes: list[tuple[str, float]] = field(init=False)  # tank, and the tonnes that it gains the same day
    label: str = field(init=False)  # tells a deviation's row from the others of its asset

    def __post_init__(self) -> None:
        self.changes = [(tank, -tonnes) for tank, tonnes in self.takes]
        self.changes += [] if self.delay else [(tank, tonnes) for tank, tonnes, _ in self.gives]
        _, _, option, to = self.key
        self.label = f"{option}: " if option else f"to {to}: " if to else ""


@dataclass(frozen=True, slots=True, eq=False)
class SharedLimit:
    """A plant's capacity or a fleet's hours, and how much of it a unit of each flow uses."""

    uses: dict[Flow, float]
    most: Sequence[float]
    name: str
    tolerance: float  # by which it may be passed
    one_at_a_time: bool = False


def flows_of(chain: Chain) -> dict[FlowKey, Flow]:
    families = (_purchases, _runs, _truck_trips, _moves, _sales)
    return {flow.key: flow for family in families for flow in family(chain)}


def shared_limits(chain: Chain, flows: dict[FlowKey, Flow]) -> Iterator[SharedLimit]:
    for name, plant in chain.plants.items():
        uses = {flows["run", name, mode, ""]: 1.0 for mode in plant.modes}
        capacity = spread(plant.capacity, chain.days)
        yield SharedLimit(uses, capacity, "plant capacity", chain.tolerance, plant.one_mode_per_day)
    for name, fleet in chain.fleets.items():
        roads = (road for road in chain.roads if road.origin == fleet.base)
        uses = {flows["truck", name, "", road.to]: (road.hours or 0.0) / fleet.payload for road in roads}
        # Hours are hours in any unit of mass, so their tolerance does not shrink with the chain's.
        yield SharedLimit(uses, spread(fleet.daily_hours, chain.days), "truck hours", USUAL_TOLERANCE)


def _purchases(chain: Chain) -> Iterator[Flow]:
    for name, supply in chain.supplies.items():
        rate, price, ci = (spread(value, chain.days) for value in (supply.rate, supply.price, supply.ci))
        yield Flow(("buy", name, "", ""), "supplies", (), ((supply.tank, 1.0, 1.0),), rate, price, ci, "supply rate")


def _runs(chain: Chain) -> Iterator[Flow]:
    for name, plant in chain.plants.items():
        for label, mode in plant.modes.items():
            takes = tuple((tank, tonnes) for tank, tonnes in mode.inputs.items() if tonnes)
            shares = mode.carbon_shares()
            gives = tuple((tank, tonnes, shares[tank]) for tank, tonnes in mode.outputs.items() if tonnes)
            most, cost, co2 = (spread(value, chain.days) for value in (mode.max, mode.cost, mode.co2))
            yield Flow(("run", name, label, ""), "plants", takes, gives, most, cost, co2, "mode max", least=mode.min)


def _truck_trips(chain: Chain) -> Iterator[Flow]:
    for name, fleet in chain.fleets.items():
        most = spread(math.inf if fleet.daily_hours else 0.0, chain.days)
        for road in (road for road in chain.roads if road.origin == fleet.base):
            km_per_tonne = 2 * road.km / fleet.payload
            cost, co2 = (spread(rate * km_per_tonne, chain.days) for rate in (fleet.km_cost, fleet.km_co2))
            takes, gives = ((road.origin, 1.0),), ((road.to, 1.0, 1.0),)
            yield Flow(("truck", name, "", road.to), "trucks", takes, gives, most, cost, co2, "truck hours")


def _moves(chain: Chain) -> Iterator[Flow]:
    for name, link in chain.links.items():
        most, cost, co2 = (spread(value, chain.days) for value in (link.max, link.cost, link.co2))
        takes, gives = ((link.origin, 1.0),), ((link.to, 1.0, 1.0),)
        key = "move", name, "", ""
        yield Flow(key, "links", takes, gives, most, cost, co2, "link max", delay=link.days, lot=link.lot or 0.0)


def _sales(chain: Chain) -> Iterator[Flow]:
    none = spread(0.0, chain.days)
    for name, market in chain.markets.items():
        demand = spread(market.demand, chain.days)
        yield Flow(("sell", name, "", ""), "sales", ((market.tank, 1.0),), (), demand, none, none, "demand")
