"""Warnings of what cannot work in a valid green budget, from arithmetic alone."""

from collections.abc import Iterator

from scenarios.fields import Fault
from scenarios.green_budget.schema import GreenBudget

ROUNDING = 1 + 1e-12


def warnings(green: GreenBudget) -> Iterator[Fault]:
    yield from obstacles(green)
    demand = sum(customer.demand for customer in green.customers.values())
    least = demand * min(facility.handling_cost for facility in green.facilities.values())
    if least > green.budget * ROUNDING:
        yield ("budget",), f"{green.budget:,.10g} cannot pay for handling, which costs {least:,.10g} or more; raise it"
    if green.baseline == "budget":
        flaw = "emission rates are proportional to the budget, so a larger budget makes the same vehicle dirtier"
        yield ("baseline",), f"in this published form, {flaw}; use 'fixed' to compare budgets"


def obstacles(green: GreenBudget) -> Iterator[Fault]:
    """Plain reasons why the demand cannot be delivered."""
    demand = sum(customer.demand for customer in green.customers.values())
    supply = sum(supplier.supply for supplier in green.suppliers.values())
    capacity = sum(facility.capacity / facility.capacity_per_tonne for facility in green.facilities.values())
    for section, key, total in (("suppliers", "supply", supply), ("facilities", "capacity", capacity)):
        if total * ROUNDING < demand:
            yield (section,), f"total {key} of {total:,.10g} t is below the total demand of {demand:,.10g} t; add {key}"
    fed = {lane.to for lane in green.lanes if lane.origin in green.suppliers}
    reached = {lane.to for lane in green.lanes if lane.origin in fed}
    for name, customer in green.customers.items():
        if customer.demand and name not in reached:
            yield ("customers", name), "no lane reaches this customer from a facility that has a supplier; add one"
