"""The Pyomo model of a network."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from pyomo.core import Binary, ConcreteModel, ConstraintList, NonNegativeReals, VarList, quicksum

from opt.network.bounds import Bounds
from scenarios.network.reach import Link, Pool, Reach
from scenarios.network.schema import OBJECTIVES, Expansion, Network


class Model:
    """Its `figures` are the three objectives; the search sets the hard cap on them, like any other limit.

    An `elastic` model may leave demand unmet, and has a fourth figure, `shortfall`.
    Switches are sized for plans in which no recipe makes more than `ceiling`.
    """

    def __init__(self, network: Network, elastic: bool, ceiling: float) -> None:
        self.network, self.reach, self.ceiling = network, Reach(network), ceiling
        self.pyomo = model = ConcreteModel()
        model.quantities, model.switches = VarList(domain=NonNegativeReals), VarList(domain=Binary)
        model.rules = ConstraintList()
        self.make = self._quantities(self.reach.recipes)
        self.flow = self._quantities(self.reach.links)
        self.surplus = self._quantities(p for p in self.reach.pools(made=True) if network.materials[p[1]].surplus)
        self.short = self._quantities(sorted(self.reach.wanted) if elastic else ())
        self.governed: list[list[Any]] = []  # for each switch, the quantities that are 0 while it is off
        self.gates: list[int] = []  # the rules that say so
        self.lots: list[tuple[Any, float]] = []  # the switches that force a minimum lot, each with its lot
        self.pools: list[Any] = []  # what each site gains less what it loses, of each material
        self.floors: list[tuple[Any, Any]] = []  # a quantity that need only cover an expression
        self.runs: dict[str, Any] = {}
        self._terms: dict[str, list[Any]] = defaultdict(list)
        for add in (self._balances, self._production, self._transport, self._purchases, self._capacities, self._builds):
            add()
        self._carbon()
        self.figures = {name: quicksum(self._terms[name]) for name in OBJECTIVES}
        if elastic:
            self.figures["shortfall"] = quicksum(self.short.values())

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds(self.reach, self.ceiling)

    def _quantities(self, keys: Iterable[Any]) -> dict[Any, Any]:
        return {key: self.pyomo.quantities.add() for key in keys}

    def _charge(self, variable: Any, **rates: float) -> None:
        for figure, rate in rates.items():
            if rate:
                self._terms[figure].append(rate * variable)

    def _switch(self, governed: list[tuple[Any, float]], **rates: float) -> Any:
        """A yes/no decision without which these quantities, each given with its bound, are 0."""
        switch = self.pyomo.switches.add()
        for quantity, most in governed:
            self.gates.append(len(self.pyomo.rules))
            self.pyomo.rules.add(quantity - most * switch <= 0)
        self.governed.append([quantity for quantity, _ in governed])
        self._charge(switch, **rates)
        return switch

    def _balances(self) -> None:
        network = self.network
        gains: dict[Pool, list[Any]] = defaultdict(list)
        for link, flow in self.flow.items():
            gains[link.to, link.material].append(flow)
            if link.origin in network.sites:
                gains[link.origin, link.material].append(-flow)
        for name, make in self.make.items():
            for material, tonnes in self.reach.recipes[name].items():
                gains[network.site_of(network.recipes[name]), material].append(tonnes * make)
        for pool, surplus in self.surplus.items():
            gains[pool].append(-surplus)
            self._treat(surplus, network.materials[pool[1]].surplus or "", 1.0)
        for pool, short in self.short.items():
            gains[pool].append(short)
        demand = {(row.market, row.material): row.quantity for row in network.demand}
        for pool, terms in gains.items():
            gain = quicksum(terms)
            self.pyomo.rules.add(gain == demand.get(pool, 0.0))
            self.pools += [gain] * (pool[0] in network.sites)
        self._terms["cost"].append(-sum(row.price * row.quantity for row in network.demand))

    def _treat(self, variable: Any, treatment: str, tonnes: float) -> None:
        cost, co2 = self.network.treatments[treatment].cost, self.network.treatment_co2(treatment)
        self._charge(variable, cost=tonnes * cost, co2=tonnes * co2)

    def _production(self) -> None:
        for name, make in self.make.items():
            recipe = self.network.recipes[name]
            self._charge(make, cost=recipe.cost, co2=self.network.co2e(recipe.co2), lead_time=1 / recipe.rate)
            for treatment, tonnes in recipe.waste.items():
                self._treat(make, treatment, tonnes)
            once = recipe.fixed_cost + recipe.waste_fixed_cost + recipe.scale_up_cost
            if once or recipe.minimum_lot:
                self.runs[name] = self._switch([(make, self.bounds.make[name])], cost=once)
            if recipe.minimum_lot:
                self.pyomo.rules.add(make - recipe.minimum_lot * self.runs[name] >= 0)
                self.lots.append((self.runs[name], recipe.minimum_lot))

    def _transport(self) -> None:
        network = self.network
        for position, links in _grouped((link.lane, link) for link in self.flow):
            lane = network.lanes[position]
            cost, co2 = lane.cost, network.co2e(lane.co2)
            if lane.mode and lane.distance:
                cost += lane.distance * network.modes[lane.mode].cost
                co2 += lane.distance * network.co2e(network.modes[lane.mode].co2)
            for link in links:
                self._charge(self.flow[link], cost=cost, co2=co2)
                if lane.fixed_cost or lane.hours:
                    self._switch([self._bounded(link)], cost=lane.fixed_cost, lead_time=lane.hours)
            self._limit([self.flow[link] for link in links], lane.capacity)

    def _bounded(self, link: Link) -> tuple[Any, float]:
        return self.flow[link], self.bounds.flow(link)

    def _purchases(self) -> None:
        leaving = dict(_grouped(((link.origin, link.material), flow) for link, flow in self.flow.items()))
        for offer in self.network.offers:
            flows = leaving.get((offer.supplier, offer.material), [])
            for flow in flows:
                self._charge(flow, cost=offer.price, co2=self.network.co2e(offer.co2))
            self._limit(flows, offer.capacity)

    def _capacities(self) -> None:
        network = self.network
        hours: dict[str, list[tuple[float, str]]] = defaultdict(list)
        made: dict[str, list[tuple[float, str]]] = defaultdict(list)
        for name in self.make:
            recipe = network.recipes[name]
            mass = sum(tonnes for m, tonnes in recipe.outputs.items() if not network.materials[m].utility)
            hours[recipe.line].append((1 / recipe.rate, name))
            made[network.site_of(recipe)] += [(mass, name)] if mass else []
            self._capacity([(1.0, name)], recipe.maximum_lot, recipe.expansion)
        for name, uses in hours.items():
            self._capacity(uses, network.lines[name].hours, network.lines[name].expansion)
        for name, uses in made.items():
            self._capacity(uses, network.sites[name].capacity, network.sites[name].expansion)

    def _capacity(self, uses: list[tuple[float, str]], available: float | None, expansion: Expansion | None) -> None:
        """`uses` are recipes, each with what a tonne of its product takes of this capacity."""
        terms = [each * self.make[name] for each, name in uses]
        if terms and expansion and available is not None:
            added = self.pyomo.quantities.add()
            added.setub(expansion.limit)
            self._charge(added, cost=expansion.cost)
            if expansion.fixed_cost:
                needed = max(0.0, sum(each * self.bounds.make[name] for each, name in uses) - available)
                self._switch([(added, min(expansion.limit, needed))], cost=expansion.fixed_cost)
            self._cover(added, quicksum(terms) - available)
        else:
            self._limit(terms, available)

    def _limit(self, terms: list[Any], most: float | None) -> None:
        if terms and most is not None:
            self.pyomo.rules.add(quicksum(terms) <= most)

    def _cover(self, quantity: Any, need: Any) -> None:
        self.pyomo.rules.add(quantity - need >= 0)
        self.floors.append((quantity, need))

    def _builds(self) -> None:
        """What leaves a site was made there or came in, so those two are all that a build has to govern."""
        network = self.network
        recipes = dict(_grouped((network.site_of(network.recipes[name]), name) for name in self.make))
        arriving = dict(_grouped((link.to, link) for link in self.flow))
        for name, site in network.sites.items():
            if build := site.build:
                governed = [(self.make[recipe], self.bounds.make[recipe]) for recipe in recipes.get(name, ())]
                governed += map(self._bounded, arriving.get(name, ()))
                self._switch(governed, cost=build.cost / build.years, co2=network.co2e(build.co2) / build.years)

    def _carbon(self) -> None:
        policy, co2 = self.network.policy, quicksum(self._terms["co2"])
        if policy.tax:
            self._terms["cost"].append(policy.tax * co2)
        if policy.trade_price:
            self._terms["cost"].append(policy.trade_price * (co2 - policy.cap))
        if policy.offset_price:
            offsets = self.pyomo.quantities.add()
            self._cover(offsets, co2 - policy.cap)
            self._charge(offsets, cost=policy.offset_price)


def _grouped(pairs: Iterable[tuple[Any, Any]]) -> Iterator[tuple[Any, list[Any]]]:
    groups = defaultdict(list)
    for key, member in pairs:
        groups[key].append(member)
    yield from groups.items()
