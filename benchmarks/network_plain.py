"""A network's equations written straight into Pyomo, and solved through its HiGHS interface.

It is the benchmark's baseline and the tests' second opinion, so it uses nothing of `opt`.
"""

from collections import defaultdict

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

from scenarios.network.schema import OBJECTIVES


class Plain:
    def __init__(self, network):
        self.network, self.model = network, pyo.ConcreteModel()
        self.model.amounts, self.model.switches = pyo.VarList(bounds=(0, None)), pyo.VarList(domain=pyo.Binary)
        self.model.rules, self.model.goal = pyo.ConstraintList(), pyo.Objective(expr=0)
        self.terms, self.gains = defaultdict(list), defaultdict(list)
        self.most = defaultdict(float)  # of each material that one link could need to carry
        self.built = {
            name: self.switch(site.build.cost / site.build.years, network.co2e(site.build.co2) / site.build.years)
            for name, site in network.sites.items()
            if site.build
        }
        self.add_recipes()
        self.add_lanes()
        self.add_balances()
        self.add_policy()
        self.solver = SolverFactory("highs")

    def amount(self, cost=0.0, co2=0.0, lead_time=0.0, of=None):
        variable = (self.model.amounts if of is None else of).add()
        for name, rate in zip(OBJECTIVES, (cost, co2, lead_time), strict=True):
            self.terms[name] += [rate * variable] if rate else []
        return variable

    def switch(self, *rates):
        return self.amount(*rates, of=self.model.switches)

    def at_most(self, terms, limit, expansion=None):
        if expansion:
            added = self.amount(expansion.cost)
            self.model.rules.add(added <= expansion.limit * self.switch(expansion.fixed_cost))
            limit = limit + added
        if terms and limit is not None:
            self.model.rules.add(sum(terms) <= limit)

    def add_recipes(self):
        network, hours, mass = self.network, defaultdict(list), defaultdict(list)
        for recipe in network.recipes.values():
            line = network.lines[recipe.line]
            most = recipe.rate * (line.hours + (line.expansion.limit if line.expansion else 0))
            cost = recipe.cost + sum(t * network.treatments[name].cost for name, t in recipe.waste.items())
            co2 = network.co2e(recipe.co2) + sum(t * network.treatment_co2(name) for name, t in recipe.waste.items())
            make = self.amount(cost, co2, 1 / recipe.rate)
            once = recipe.fixed_cost + recipe.waste_fixed_cost + recipe.scale_up_cost
            if once or recipe.minimum_lot:
                runs = self.switch(once)
                self.at_most([make], most * runs)
                self.at_most([recipe.minimum_lot * runs], make)
            if line.site in self.built:
                self.at_most([make], most * self.built[line.site])
            self.at_most([make], recipe.maximum_lot, recipe.expansion)
            hours[recipe.line].append(make / recipe.rate)
            for material, tonnes in recipe.outputs.items():
                self.gains[line.site, material].append(tonnes * make)
                mass[line.site] += [] if network.materials[material].utility else [tonnes * make]
                self.most[material] += tonnes * most if network.materials[material].surplus else 0
            for material, tonnes in recipe.inputs.items():
                self.gains[line.site, material].append(-tonnes * make)
                self.most[material] += tonnes * most
        for name, line in network.lines.items():
            self.at_most(hours[name], line.hours, line.expansion)
        for name, site in network.sites.items():
            self.at_most(mass[name], site.capacity, site.expansion)

    def add_lanes(self):
        network, sold = self.network, defaultdict(list)
        offers = {(offer.supplier, offer.material): offer for offer in network.offers}
        demand = {(row.market, row.material): row.quantity for row in network.demand}
        goods = [name for name, material in network.materials.items() if not material.utility]
        for row in network.demand:
            self.most[row.material] += row.quantity
        for lane in network.lanes:
            flows, bought = [], lane.origin in network.suppliers
            for material in lane.materials or (network.materials if bought else goods):
                offer = offers.get((lane.origin, material))
                if (offer or not bought) and (lane.to in network.sites or (lane.to, material) in demand):
                    flows.append(self.add_link(lane, material, offer, demand.get((lane.to, material))))
                    sold[lane.origin, material].append(flows[-1])
            self.at_most(flows, lane.capacity)
        for key, offer in offers.items():
            self.at_most(sold[key], offer.capacity)

    def add_link(self, lane, material, offer, demand):
        network, most = self.network, self.most[material] if demand is None else demand
        cost, co2 = lane.cost, network.co2e(lane.co2)
        if mode := network.modes.get(lane.mode):
            cost, co2 = cost + lane.distance * mode.cost, co2 + lane.distance * network.co2e(mode.co2)
        flow = self.amount(cost + offer.price, co2 + network.co2e(offer.co2)) if offer else self.amount(cost, co2)
        if lane.fixed_cost or lane.hours:
            self.at_most([flow], most * self.switch(lane.fixed_cost, 0, lane.hours))
        for site in (end for end in (lane.origin, lane.to) if end in self.built):
            self.at_most([flow], most * self.built[site])
        self.gains[lane.to, material].append(flow)
        if not offer:
            self.gains[lane.origin, material].append(-flow)
        return flow

    def add_balances(self):
        network = self.network
        for row in network.demand:
            self.gains[row.market, row.material].append(-row.quantity)
            self.terms["cost"].append(-row.price * row.quantity)
        for (place, material), terms in self.gains.items():
            if place in network.sites and (name := network.materials[material].surplus):
                terms.append(-self.amount(network.treatments[name].cost, network.treatment_co2(name)))
            if not pyo.is_constant(total := sum(terms)):
                self.model.rules.add(total == 0)

    def add_policy(self):
        policy, co2 = self.network.policy, sum(self.terms["co2"])
        self.terms["cost"].append(policy.tax * co2 + (policy.trade_price or 0) * (co2 - (policy.cap or 0)))
        if policy.offset_price is not None:
            self.at_most([co2 - policy.cap], self.amount(policy.offset_price))
        self.at_most(self.terms["co2"], policy.hard_cap)

    def best(self, order, limits=None, slacks=(1e-9, 1e-6, 0), **options):
        """Each objective's value after minimizing them in turn, or None if the solver has no plan."""
        model, held = self.model, pyo.ConstraintList()
        figures = {name: sum(self.terms[name]) for name in OBJECTIVES}
        model.del_component("held")
        model.held = held
        for name, most in (limits or {}).items():
            held.add(figures[name] <= most + 1e-9 * max(1, abs(most)))
        for name, slack in zip(order, slacks, strict=False):
            model.goal.expr = figures[name]
            found = self.solver.solve(
                model, threads=1, load_solutions=False, raise_exception_on_nonoptimal_result=False, **options
            )
            if found.incumbent_objective is None:
                return None
            found.solution_loader.load_vars()
            if not pyo.is_constant(figures[name]):
                held.add(figures[name] <= found.incumbent_objective + slack * max(1, abs(found.incumbent_objective)))
        return {name: pyo.value(figure) for name, figure in figures.items()}
