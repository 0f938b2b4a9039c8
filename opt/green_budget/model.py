"""The Pyomo model of a green budget. A target of investment is the fleet (0) or a facility (1 onward).

The solvers' tolerances are absolute, so the model counts in units of its own, whatever the scenario's.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, Constraint, Var, quicksum

from opt.program import Compiled, Program
from scenarios.green_budget.schema import GreenBudget, Plan

SIZE = 1000.0  # of the total demand and of the budget, in the model's units


@dataclass(frozen=True, eq=False)
class Draft:
    x: np.ndarray  # the columns of the flow program
    investments: np.ndarray
    co2: float
    congestion: float  # times congestion_scale

    def value(self, weight: float) -> float:
        return weight * self.co2 + (1 - weight) * self.congestion


@dataclass(frozen=True)
class Found:
    draft: Draft
    bound: float
    complete: bool = True  # False where the clock ended the search
    failed: bool = False  # the solver gave up on a part of the search


class Model:
    """`program` routes the goods. Its columns `loads` hold what each target emits for: distance, or tonnes."""

    def __init__(self, green: GreenBudget) -> None:
        self.green, fleet, sites = green, green.fleet, list(green.facilities.values())
        self.demand = sum(customer.demand for customer in green.customers.values())
        self.tonne, self.money = (self.demand or 1.0) / SIZE, (green.budget or 1.0) / SIZE
        self.km = float(np.mean([lane.distance_km for lane in green.lanes])) or 1.0
        self.budget = green.budget / self.money
        targets: list[Any] = [fleet, *sites]
        rates = [fleet.co2_per_km * self.km / fleet.vehicle_capacity, *(site.co2_per_tonne for site in sites)]
        # What a unit of investment takes off the CO2 of a unit of load.
        self.returns = np.array(rates) * self.tonne * self.money / [target.zero_co2_investment for target in targets]
        self.tops = np.array([green.top(target) for target in targets]) / self.money
        self.limits = np.where(self.returns > 0, self.tops, 0.0)
        self.limits[0] = min(self.limits[0], fleet.max_budget_share * self.budget)
        self.handling = np.array([0, *(site.handling_cost for site in sites)]) * self.tonne / self.money
        share = green.facility_congestion_share
        self.crowding = np.array([share, 1 - share]) * green.congestion_scale * self.tonne**2
        self.pyomo = self._build()
        compiled, model = Compiled(self.pyomo), self.pyomo
        self.flows, self.loads = compiled.columns(model.flow), compiled.columns(model.load_of)
        self.peaks, self.squares = compiled.columns(model.peak), compiled.columns(model.square)
        self.short, self.spare = compiled.columns(model.short), compiled.columns(model.spare)
        self.program = compiled.program

    def _build(self) -> Any:
        green, model = self.green, ConcreteModel()
        total = self.demand / self.tonne
        capacities = [site.capacity / site.capacity_per_tonne / self.tonne for site in green.facilities.values()]
        most = [2 * total * max(lane.distance_km for lane in green.lanes) / self.km, *np.minimum(capacities, total)]
        model.flow = Var(range(len(green.lanes)), bounds=(0, total))
        model.load_of = Var(range(len(most)), bounds=lambda _, target: (0, most[target]))
        model.peak = Var(range(2), bounds=(0, max(most[1:])))  # of the facilities, and of the lanes
        model.square = Var(range(2), bounds=(0, max(most[1:]) ** 2))
        model.short = Var(range(len(green.customers)), bounds=(0, 0))  # freed only to explain why no plan exists
        model.spare = Var(bounds=(0, self.budget))  # what handling leaves to invest
        self._route(model)
        self._find_peaks(model)
        bill = quicksum(cost * model.load_of[target] for target, cost in enumerate(self.handling.tolist()))
        model.budget = Constraint(expr=bill + model.spare == self.budget)
        return model

    def _route(self, model: Any) -> None:
        green = self.green
        names = [*green.suppliers, *green.facilities, *green.customers]
        sent: dict[str, list[Any]] = {name: [] for name in names}
        received: dict[str, list[Any]] = {name: [] for name in names}
        for lane, flow in zip(green.lanes, model.flow.values(), strict=True):
            sent[lane.origin].append(flow)
            received[lane.to].append(flow)
        site = dict(zip(green.facilities, list(model.load_of.values())[1:], strict=True))
        short = dict(zip(green.customers, model.short.values(), strict=True))
        supply = {
            name: min(one.supply, self.demand) / self.tonne for name, one in green.suppliers.items() if sent[name]
        }
        demand = {name: customer.demand / self.tonne for name, customer in green.customers.items()}
        model.supply = Constraint(list(supply), rule=lambda _, name: quicksum(sent[name]) <= supply[name])
        model.inflow = Constraint(list(site), rule=lambda _, name: quicksum(received[name]) == site[name])
        model.outflow = Constraint(list(site), rule=lambda _, name: quicksum(sent[name]) == site[name])
        model.demand = Constraint(list(demand), rule=lambda _, c: quicksum(received[c]) + short[c] == demand[c])
        driven = (lane.distance_km / self.km * model.flow[number] for number, lane in enumerate(green.lanes))
        model.distance = Constraint(expr=quicksum(driven) == model.load_of[0])

    def _find_peaks(self, model: Any) -> None:
        model.busiest_site = Constraint(range(1, len(self.tops)), rule=lambda m, site: m.load_of[site] <= m.peak[0])
        model.busiest_lane = Constraint(model.flow.index_set(), rule=lambda m, lane: m.flow[lane] <= m.peak[1])

    def objective(self, weight: float, investments: np.ndarray) -> np.ndarray:
        """For fixed investments it is linear, in the loads and the two squares."""
        cost = np.zeros(len(self.program.low))
        cost[self.loads] = weight * self.returns * (self.tops - investments)
        cost[self.squares] = (1 - weight) * self.crowding
        return cost

    def draft(self, x: np.ndarray) -> Draft:
        """These flows, with the best investments for them: the greatest saving first, and none that saves nothing."""
        x = np.where(x[: len(self.program.low)] > 1e-9, x[: len(self.program.low)], 0.0)
        loads = x[self.loads]
        x[self.peaks] = loads[1:].max(), x[self.flows].max()
        x[self.squares] = x[self.peaks] ** 2
        x[self.spare] = spare = max(0.0, self.budget - self.handling @ loads)
        investments = np.zeros(len(loads))
        for target in np.argsort(-self.returns * loads, kind="stable"):
            investments[target] = min(spare, self.limits[target]) if loads[target] and spare > 1e-9 else 0.0
            spare -= investments[target]
        co2 = self.returns * (self.tops - investments) @ loads
        return Draft(x, investments, float(co2), float(self.crowding @ x[self.squares]))

    def no_more_congested(self, draft: Draft) -> Program:
        high = self.program.high.copy()
        counted = self.peaks[self.crowding > 0]
        high[counted] = np.minimum(high[counted], draft.x[counted] * (1 + 1e-12))
        return replace(self.program, high=high)

    def plan(self, draft: Draft) -> Plan:
        def tidy(values: np.ndarray) -> tuple[float, ...]:
            return tuple(float(f"{value:.12g}") for value in values)

        exact = [self.green.top(self.green.fleet), *map(self.green.top, self.green.facilities.values())]
        invested = np.where(
            draft.investments >= self.tops, exact, np.minimum(exact, tidy(draft.investments * self.money))
        )
        fleet, *facilities = invested.tolist()
        return Plan(tidy(draft.x[self.flows] * self.tonne), fleet, tuple(facilities))
