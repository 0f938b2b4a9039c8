"""Says why a network has no plan."""

import math

from opt.network.ceiling import best_plan
from opt.network.problem import Limits, Problem
from scenarios.errors import some
from scenarios.job import Clock
from scenarios.network.schema import Network
from sim.network.accounts import Accounts
from sim.network.rules import loads

MOST_ROWS = 20


def why_no_plan(network: Network, problem: Problem, limits: Limits, clock: Clock) -> str:
    clock.report("finding out why there is no plan")
    if not limits:
        return _shortfall(network, clock)
    figure = "co2" if "co2" in limits else next(iter(limits))
    least = best_plan(problem, [figure], {}, clock)
    if least.x is None:
        return _shortfall(network, clock) if least.complete and not least.failed else _unexplained()
    value = problem.values(least.x)[figure]
    if value <= limits[figure]:
        return f"infeasible: no plan keeps {some(f'{name} at most {most:.10g}' for name, most in limits.items())}"
    reached = _rounded_up(value)
    if not least.complete:
        reached = f"between {max(least.bound, limits[figure]):.10g} and {reached}"
    remedy = "raise the cap, or give it a trade_price or offset_price"
    if figure == "co2" and limits[figure] == network.policy.hard_cap:
        return (
            f"infeasible: the cap is {limits[figure]:.15g} t CO2e, but the least reachable co2 is {reached}; {remedy}"
        )
    return f"infeasible: {figure} is limited to {limits[figure]:.10g}, but the least reachable {figure} is {reached}"


def _shortfall(network: Network, clock: Clock) -> str:
    problem = Problem(network, elastic=True)
    found = best_plan(problem, ["shortfall"], {}, clock)
    if found.x is None or not (short := problem.quantities("short", found.x)):
        return _unexplained()
    accounts = Accounts(network, problem.plan(found.x))
    least = "the least total shortfall" if found.complete else "the least total shortfall found in the time allowed"
    lines = [f"infeasible: not all demand can be met; {least} is {sum(short.values()):.8g} t, as in this plan:"]
    for (market, material), tonnes in sorted(short.items(), key=lambda row: -row[1])[:MOST_ROWS]:
        wanted = accounts.demand[market, material].quantity
        lines.append(f"  {market} is {tonnes:.8g} t short of its {wanted:.10g} t of {material}")
    if len(short) > MOST_ROWS:
        lines.append(f"  and {len(short) - MOST_ROWS} more demand rows")
    if full := [name for name, used, most in loads(accounts) if used >= most * (1 - 1e-6)]:
        lines.append(f"at their limit: {some(full, 10)}")
    if lots := [
        name for name, recipe in network.recipes.items() if recipe.minimum_lot and name not in accounts.plan.make
    ]:
        lines.append(f"idle, with a minimum_lot: {some(lots, 10)}")
    coproducts = (material for recipe in network.recipes.values() for material, t in recipe.coproducts.items() if t)
    if bound := [name for name in dict.fromkeys(coproducts) if network.materials[name].surplus is None]:
        remedy = "all that is made must be used or sold, unless the material is given a surplus treatment"
        lines.append(f"co-products without surplus: {some(bound, 10)}; {remedy}")
    return "\n".join(lines)


def _unexplained() -> str:
    return "infeasible: no plan meets every rule; a longer --time-limit may show which demand falls short"


def _rounded_up(value: float) -> str:
    """So that it works as a cap: to four decimals, or to five digits of a figure below 1."""
    step = 1e-4 * 10.0 ** min(0, math.floor(math.log10(abs(value) or 1.0)))
    return f"{math.ceil(round(value / step, 3)) * step:.14g}"
