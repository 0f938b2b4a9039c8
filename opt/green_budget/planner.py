"""Picks the method for a green budget, and says why it has no plan where it has none."""

from dataclasses import replace

import numpy as np

from opt.green_budget import corners, whole
from opt.green_budget.model import Draft, Found, Model
from opt.green_budget.routing import Router
from opt.program import Program
from opt.solvers import solve
from scenarios.errors import InputError, NoPlanError
from scenarios.green_budget.checks import obstacles
from scenarios.green_budget.schema import GreenBudget
from scenarios.job import SOLVER_FAILED, Clock

SEARCHES = {"corners": corners.search, "global": whole.search}


class Planner:
    def __init__(self, green: GreenBudget, method: str, gap: float | None) -> None:
        costs = {site.handling_cost for site in green.facilities.values()}
        if method == "corners" and len(costs) > 1:
            spread = f"every facility's handling_cost equal, but they run from {min(costs):g} to {max(costs):g}"
            raise InputError(f"--method corners: needs {spread}; use --method global, or auto")
        if reasons := [f"{'.'.join(map(str, key))}: {reason}" for key, reason in obstacles(green)]:
            raise NoPlanError(f"no feasible plan: {'. '.join(reasons[:10])}")
        self.model, self.gap = Model(green), gap or 0.0
        self.start = _first_plan(self.model)
        self.money = float(self.start.x[self.model.spare][0])  # the most that handling can leave
        if method == "auto":
            few = len(costs) == 1 and corners.count_corners(self.model.limits, self.money) <= corners.MOST_CORNERS
            method = "corners" if few else "global"
        self.method = method

    def best(self, weight: float, clock: Clock) -> Found:
        """At a weight of 0 the cleanest of the least congested plans, and at 1 the least congested of the cleanest."""
        model = self.model
        hopeful, floor = self._hopeful(model.program, weight, clock.share(0.5))
        if weight:
            found = SEARCHES[self.method](model, model.program, weight, hopeful, self.gap, clock)
            return replace(found, bound=max(found.bound, floor))
        found = SEARCHES[self.method](model, model.no_more_congested(hopeful), 1.0, hopeful, self.gap, clock)
        return replace(found, bound=floor)

    def _hopeful(self, program: Program, weight: float, clock: Clock) -> tuple[Draft, float]:
        """The flows that would be best if every target could have all the money, and the bound that they give."""
        cost = self.model.objective(weight, np.minimum(self.model.limits, self.money))
        draft, bound = Router(self.model, program, self.start).best(cost, clock)
        return corners.better(weight, self.start, draft), max(0.0, bound)


def _first_plan(model: Model) -> Draft:
    """The flows that cost least to handle."""
    program, cost = model.program, np.zeros(len(model.program.low))
    low, high = program.low.copy(), program.high.copy()
    low[model.spare], cost[model.spare] = -np.inf, -1
    solution = solve(replace(program, low=low, cost=cost), Clock())
    if solution.status == "failed":
        raise NoPlanError(f"no plan was found, though one may exist: {SOLVER_FAILED}")
    if solution.x is None:
        high[model.short], cost[model.short], cost[model.spare] = np.inf, 1, 0
        raise NoPlanError(_why_lanes_fail(model, replace(program, low=low, high=high, cost=cost)))
    if solution.x[model.spare][0] < -1e-9 * model.budget:
        bill = model.handling @ solution.x[model.loads] * model.money
        raise NoPlanError(
            f"no feasible plan: the budget of {model.green.budget:,.10g} is below the least handling bill, "
            f"{bill:,.10g}; raise budget to that at least"
        )
    return model.draft(solution.x)


def _why_lanes_fail(model: Model, least_short: Program) -> str:
    solution = solve(least_short, Clock())
    assert solution.x is not None
    short = [name for name, tonnes in zip(model.green.customers, solution.x[model.short], strict=True) if tonnes > 1e-8]
    carried = model.demand - solution.value * model.tonne
    return (
        f"no feasible plan: the lanes can carry only {carried:,.10g} t of the demand of {model.demand:,.10g} t, which "
        f"leaves customers short, such as {', '.join(short[:5])}; add lanes, or supply and capacity on their routes"
    )
