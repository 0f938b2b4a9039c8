"""Every figure of a green budget, worked out from its flows and investments alone."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from scenarios.green_budget.schema import Facility, Fleet, GreenBudget, Plan

TOLERANCE = 1e-6  # relative


class Audit:
    def __init__(self, green: GreenBudget, plan: Plan, weight: float) -> None:
        self.green, self.plan = green, plan
        self.investments = dict(zip(green.facilities, plan.facility_investments, strict=True))
        self.sent = dict.fromkeys([*green.suppliers, *green.facilities, *green.customers], 0.0)
        self.received = dict(self.sent)
        for lane, tonnes in zip(green.lanes, plan.flows, strict=True):
            self.sent[lane.origin] += tonnes
            self.received[lane.to] += tonnes
        self.lane_co2, self.facility_co2 = self._lane_co2(plan.fleet_investment), self._facility_co2(self.investments)
        self.co2 = sum(self.lane_co2) + sum(self.facility_co2)
        self.peak_facility, self.peak_lane = max(self.received[name] for name in green.facilities), max(plan.flows)
        share = green.facility_congestion_share
        self.congestion = share * self.peak_facility**2 + (1 - share) * self.peak_lane**2
        self.objective = weight * self.co2 + (1 - weight) * green.congestion_scale * self.congestion
        self.costs = {
            "fleet_investment": plan.fleet_investment,
            "facility_investment": sum(plan.facility_investments),
            "handling": sum(site.handling_cost * self.received[name] for name, site in green.facilities.items()),
        }

    def _left(self, target: Fleet | Facility, investment: float) -> float:
        """What an investment leaves of a target's emission rate."""
        return (self.green.top(target) - investment) / target.zero_co2_investment

    def _lane_co2(self, investment: float) -> list[float]:
        fleet = self.green.fleet
        rate = self._left(fleet, investment) * fleet.co2_per_km / fleet.vehicle_capacity
        return [
            rate * lane.distance_km * tonnes for lane, tonnes in zip(self.green.lanes, self.plan.flows, strict=True)
        ]

    def _facility_co2(self, investments: dict[str, float]) -> list[float]:
        return [
            self._left(site, investments.get(name, 0.0)) * site.co2_per_tonne * self.received[name]
            for name, site in self.green.facilities.items()
        ]

    def faults(self) -> Iterator[str]:
        """Each constraint that the plan breaks."""
        for rule, amount, limit, scale in self._limits():
            if not amount <= limit + TOLERANCE * abs(limit) + 1e-9 * scale:
                yield f"{rule}: {amount:.10g} against {limit:.10g}"

    def _limits(self) -> Iterator[tuple[str, float, float, float]]:
        green, plan, money = self.green, self.plan, self.green.budget
        tonnes = sum(customer.demand for customer in green.customers.values())
        yield "a flow is negative", 0.0, min(plan.flows), 0.0
        yield "an investment is negative", 0.0, min(plan.fleet_investment, *plan.facility_investments), 0.0
        yield "the budget is overspent", sum(self.costs.values()), money, money
        fleet_limit = min(green.fleet.max_budget_share * money, green.top(green.fleet))
        yield "the fleet takes too much", plan.fleet_investment, fleet_limit, money
        for name, supplier in green.suppliers.items():
            yield f"{name} sends more than its supply", self.sent[name], supplier.supply, tonnes
        for name, site in green.facilities.items():
            ends = self.sent[name], self.received[name]
            yield f"{name} does not send what it receives", max(ends), min(ends), tonnes
            yield f"{name} passes its capacity", self.received[name], site.capacity / site.capacity_per_tonne, tonnes
            yield f"{name} takes too much investment", self.investments[name], green.top(site), money
        for name, customer in green.customers.items():
            ends = self.received[name], customer.demand
            yield f"{name} does not get its demand", max(ends), min(ends), tonnes

    def summary(self) -> dict[str, Any]:
        spent = sum(self.costs.values())
        return {
            "objective": self.objective,
            "co2": self.co2,
            "congestion": self.congestion,
            "cost": spent,
            "costs": self.costs,
            "emissions": {"transport": sum(self.lane_co2), "facilities": sum(self.facility_co2)},
            "unspent": self.green.budget - spent if spent < self.green.budget * (1 - 1e-12) else 0.0,
            "peak_facility_tonnes": self.peak_facility,
            "peak_lane_tonnes": self.peak_lane,
            "co2_without_investment": sum(self._lane_co2(0.0)) + sum(self._facility_co2({})),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        green = self.green
        flows = [
            (lane.origin, lane.to, tonnes, tonnes / green.fleet.vehicle_capacity, co2)
            for lane, tonnes, co2 in zip(green.lanes, self.plan.flows, self.lane_co2, strict=True)
            if tonnes
        ]
        facilities = []
        for (name, site), co2 in zip(green.facilities.items(), self.facility_co2, strict=True):
            tonnes = self.received[name]
            utilisation = tonnes * site.capacity_per_tonne / site.capacity if site.capacity else 0.0
            facilities.append((name, tonnes, utilisation, self.investments[name], co2))
        return {
            "flows": pd.DataFrame(flows, columns=["from", "to", "tonnes", "vehicles", "co2"]),
            "facilities": pd.DataFrame(facilities, columns=["name", "tonnes", "utilisation", "investment", "co2"]),
        }
