"""Checks a plan against every rule of a network."""

import math
from collections import defaultdict
from collections.abc import Iterator

from sim.network.accounts import Accounts, Shipment

# Quantities below a millionth are dropped from a plan, and several can be missing from one sum.
ABSOLUTE, RELATIVE = 1e-4, 1e-6


def breaches(accounts: Accounts) -> list[str]:
    """Each rule that the plan breaks, in words."""
    return [breach for check in (_quantities, _lanes, _balances, _limits) for breach in check(accounts)]


def _above(accounts: Accounts, amount: float, limit: float) -> bool:
    return amount - limit > ABSOLUTE * accounts.scale + RELATIVE * min(abs(amount), abs(limit))


def _quantities(accounts: Accounts) -> Iterator[str]:
    network, plan = accounts.network, accounts.plan
    for key, tonnes in (*plan.make.items(), *plan.flow.items(), *plan.surplus.items()):
        if not 0 < tonnes < math.inf:
            yield f"{key} has the quantity {tonnes}"
    for name, tonnes in plan.make.items():
        if _above(accounts, network.recipes[name].minimum_lot, tonnes):
            yield f"recipe {name} makes {tonnes:g} t, below its minimum lot"
    for site, material in plan.surplus:
        if network.materials[material].surplus is None or site not in network.sites:
            yield f"{material} is left over at {site}, where no treatment takes it"


def _lanes(accounts: Accounts) -> Iterator[str]:
    for shipment in accounts.shipments:
        if not _may_carry(accounts, shipment):
            yield f"lane {shipment.lane + 1} may not carry {shipment.material}"


def _may_carry(accounts: Accounts, shipment: Shipment) -> bool:
    network, material = accounts.network, shipment.material
    listed = network.lanes[shipment.lane].materials
    if listed is not None and material not in listed:
        return False
    if shipment.origin in network.suppliers:
        return (shipment.origin, material) in accounts.offers
    if shipment.to in network.markets:
        return (shipment.to, material) in accounts.demand
    return listed is not None or not network.materials[material].utility


def _balances(accounts: Accounts) -> Iterator[str]:
    network, plan = accounts.network, accounts.plan
    comes: dict[tuple[str, str], float] = defaultdict(float)
    goes = defaultdict(float, {key: row.quantity for key, row in accounts.demand.items()} | plan.surplus)
    for shipment in accounts.shipments:
        comes[shipment.to, shipment.material] += shipment.quantity
        if shipment.origin in network.sites:
            goes[shipment.origin, shipment.material] += shipment.quantity
    for name, tonnes in plan.make.items():
        recipe = network.recipes[name]
        for side, amounts in ((comes, recipe.outputs), (goes, recipe.inputs)):
            for material, each in amounts.items():
                side[network.site_of(recipe), material] += tonnes * each
    for place, material in {**comes, **goes}:
        has, needs = comes[place, material], goes[place, material]
        if _above(accounts, has, needs) or _above(accounts, needs, has):
            yield f"{place} gets {has:g} t of {material} and needs {needs:g} t"


def _limits(accounts: Accounts) -> Iterator[str]:
    for name, used, most in loads(accounts):
        if _above(accounts, used, most):
            yield f"{name} is at {used:g}, above its limit of {most:g}"
    cap = accounts.network.policy.hard_cap
    if cap is not None and _above(accounts, accounts.co2, cap):
        yield f"emissions are {accounts.co2:g} t CO2e, above the cap of {cap:g}"


def loads(accounts: Accounts) -> Iterator[tuple[str, float, float]]:
    """Each capacity's name, how much of it is used, and how much there is with all of its expansion."""
    for use in accounts.uses:
        if use.available is not None:
            yield f"{use.type} {use.name}", use.used, use.available + (use.expansion.limit if use.expansion else 0.0)
    for (supplier, material), offer in accounts.offers.items():
        if offer.capacity is not None:
            yield f"{supplier}'s offer of {material}", accounts.bought.get((supplier, material), 0.0), offer.capacity
    carried: dict[int, float] = defaultdict(float)
    for shipment in accounts.shipments:
        carried[shipment.lane] += shipment.quantity
    for position, lane in enumerate(accounts.network.lanes):
        if lane.capacity is not None:
            yield f"lane {position + 1} ({lane.origin} to {lane.to})", carried[position], lane.capacity
