"""What a plan uses, costs and emits, site by site."""

from collections import defaultdict
from typing import NamedTuple

from scenarios.network.plan import NOTHING, Plan
from scenarios.network.schema import Expansion, Network

_TRANSPORT = ("transport_inbound", "transport_between_sites", "transport_outbound")
_MAKING = ("production", "production_fixed", "scale_up", "waste")
COSTS = ("revenue", "raw_materials", "utilities", *_MAKING, *_TRANSPORT, "expansion", "construction", "carbon")
EMISSIONS = ("raw_materials", "utilities", "production", "waste", *_TRANSPORT, "construction")


class Shipment(NamedTuple):
    """Cost, CO2e and hours are those of the transport alone."""

    lane: int
    origin: str
    to: str
    material: str
    quantity: float
    cost: float
    co2: float
    hours: float


class Use(NamedTuple):
    """Of a site's tonnes, a line's hours or a recipe's largest lot."""

    type: str
    name: str
    site: str
    used: float
    available: float | None
    expansion: Expansion | None
    nothing: float  # a smaller excess is rounding

    @property
    def added(self) -> float:
        if self.expansion is None or self.available is None:
            return 0.0
        over = self.used - self.available
        return min(over, self.expansion.limit) if over >= self.nothing + 1e-11 * self.available else 0.0


class Accounts:
    """`money` and `carbon` hold amounts by (category, site). The policy's money belongs to no site."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.plan = network, plan
        self.scale = min(1.0, network.mass_unit)  # absolute tolerances shrink with tiny quantities, and never grow
        self.offers = {(offer.supplier, offer.material): offer for offer in network.offers}
        self.demand = {(row.market, row.material): row for row in network.demand}
        self.money: dict[tuple[str, str], float] = defaultdict(float)
        self.carbon: dict[tuple[str, str], float] = defaultdict(float)
        self.treated: dict[tuple[str, str], float] = defaultdict(float)  # by (site, treatment)
        self.bought: dict[tuple[str, str], float] = defaultdict(float)  # by (supplier, material)
        self.made, self.hours = dict.fromkeys(network.sites, 0.0), dict.fromkeys(network.lines, 0.0)
        self.shipments = [self._ship(lane, material, tonnes) for (lane, material), tonnes in plan.flow.items()]
        for name, tonnes in plan.make.items():
            self._make(name, tonnes)
        self._treat()
        self.uses = self._expand()
        self.built = self._build()
        self.emissions = _by_category(self.carbon, EMISSIONS)
        self.co2 = sum(self.emissions.values())
        self.costs = _by_category(self.money, COSTS) | {"carbon": network.policy.cost(self.co2)}
        self.cost = sum(self.costs.values())
        self.lead_time = sum(self.hours.values()) + sum(shipment.hours for shipment in self.shipments)

    def masses(self, recipe: str) -> dict[str, float]:
        """t of each output that has mass, per t of product."""
        outputs = self.network.recipes[recipe].outputs
        return {
            material: tonnes for material, tonnes in outputs.items() if not self.network.materials[material].utility
        }

    def _book(self, category: str, site: str, cost: float, co2: float = 0.0) -> None:
        self.money[category, site] += cost
        if co2:
            self.carbon[category, site] += co2

    def _ship(self, position: int, material: str, tonnes: float) -> Shipment:
        network, lane = self.network, self.network.lanes[position]
        cost, co2 = tonnes * lane.cost + lane.fixed_cost, tonnes * network.co2e(lane.co2)
        if lane.mode is not None:
            mode, tonne_km = network.modes[lane.mode], tonnes * (lane.distance or 0.0)
            cost, co2 = cost + tonne_km * mode.cost, co2 + tonne_km * network.co2e(mode.co2)
        if offer := self.offers.get((lane.origin, material)):
            self.bought[lane.origin, material] += tonnes
            category = "utilities" if network.materials[material].utility else "raw_materials"
            self._book(category, lane.to, tonnes * offer.price, tonnes * network.co2e(offer.co2))
            self._book("transport_inbound", lane.to, cost, co2)
        elif row := self.demand.get((lane.to, material)):
            self._book("revenue", lane.origin, -tonnes * row.price)
            self._book("transport_outbound", lane.origin, cost, co2)
        else:
            self._book("transport_between_sites", lane.origin, cost, co2)
        return Shipment(position, lane.origin, lane.to, material, tonnes, cost, co2, lane.hours)

    def _make(self, name: str, tonnes: float) -> None:
        recipe = self.network.recipes[name]
        site = self.network.site_of(recipe)
        self.hours[recipe.line] += tonnes / recipe.rate
        self.made[site] += tonnes * sum(self.masses(name).values())
        self._book("production", site, tonnes * recipe.cost, tonnes * self.network.co2e(recipe.co2))
        self._book("production_fixed", site, recipe.fixed_cost)
        self._book("scale_up", site, recipe.scale_up_cost)
        self._book("waste", site, recipe.waste_fixed_cost)
        for treatment, share in recipe.waste.items():
            self.treated[site, treatment] += tonnes * share

    def _treat(self) -> None:
        network = self.network
        for (site, material), tonnes in self.plan.surplus.items():
            if treatment := network.materials[material].surplus:
                self.treated[site, treatment] += tonnes
        for (site, name), tonnes in self.treated.items():
            self._book("waste", site, tonnes * network.treatments[name].cost, tonnes * network.treatment_co2(name))

    def _expand(self) -> list[Use]:
        network, nothing = self.network, NOTHING * self.scale
        uses = [
            Use("site", n, n, self.made[n], site.capacity, site.expansion, nothing) for n, site in network.sites.items()
        ]
        uses += [
            Use("line", n, ln.site, self.hours[n], ln.hours, ln.expansion, nothing) for n, ln in network.lines.items()
        ]
        for name, tonnes in self.plan.make.items():
            recipe = network.recipes[name]
            uses.append(
                Use("recipe", name, network.site_of(recipe), tonnes, recipe.maximum_lot, recipe.expansion, nothing)
            )
        for use in uses:
            if use.expansion and use.added:
                self._book("expansion", use.site, use.added * use.expansion.cost + use.expansion.fixed_cost)
        return uses

    def _build(self) -> list[str]:
        network = self.network
        busy = {network.site_of(network.recipes[name]) for name in self.plan.make}
        busy.update(end for shipment in self.shipments for end in (shipment.origin, shipment.to))
        built = {name: site.build for name, site in network.sites.items() if site.build and name in busy}
        for name, build in built.items():
            self._book("construction", name, build.cost / build.years, network.co2e(build.co2) / build.years)
        return list(built)


def _by_category(amounts: dict[tuple[str, str], float], categories: tuple[str, ...]) -> dict[str, float]:
    totals = dict.fromkeys(categories, 0.0)
    for (category, _), amount in amounts.items():
        totals[category] += amount
    return totals
