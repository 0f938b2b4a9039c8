"""`global`: the whole non-convex model, in SCIP."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.core import Constraint, Var, quicksum

from opt.green_budget.corners import better
from opt.green_budget.descent import descend, from_each_target, slope
from opt.green_budget.model import Draft, Found, Model
from opt.green_budget.routing import Router
from opt.program import Compiled, Program
from opt.solvers import Solution, solve_with_products
from scenarios.job import Clock

GAP = 1e-7
OBJECTIVE_SIZE = 1e3
OPTIONS = {"numerics/feastol": 1e-8, "heuristics/multistart/freq": -1}


def search(model: Model, program: Program, weight: float, start: Draft, gap: float, clock: Clock) -> Found:
    """At a weight of 1, the least congested of the cleanest plans."""
    router = Router(model, program, start)
    clock.report("finding a first plan")
    best = from_each_target(router, weight, start, clock.share(0.4))
    whole = _Whole(model, program, max(gap, GAP))
    clock.report(f"proving the plan, whose objective is {best.value(weight):.6g}")
    solution = whole.solve(weight, best, clock.share(0.8))
    best = better(weight, best, _exact(router, weight, whole, solution, clock))
    status = solution.status
    if weight == 1:
        best = _calmer(router, best, clock)
        if status == "optimal":
            calmest = whole.solve(0, best, clock, most_co2=best.co2)
            if rival := _exact(router, weight, whole, calmest, clock):
                best = better(weight, best, _calmer(router, rival, clock))
            status = calmest.status
    return Found(best, solution.bound, complete=status != "stopped", failed=status == "failed")


def _exact(router: Router, weight: float, whole: "_Whole", solution: Solution, clock: Clock) -> Draft | None:
    """SCIP's flows, cleared of its tolerances by the linear program that holds its investments."""
    if solution.x is None:
        return None
    model = router.model
    rough = model.draft(solution.x)
    router.highs.set_bounds(model.spare, min(rough.investments.sum(), whole.most_spare) * (1 - 1e-9), model.budget)
    draft = router.best(model.objective(weight, rough.investments), clock)[0]
    router.highs.set_bounds(model.spare, 0, model.budget)
    return draft and descend(router, weight, draft, clock)


def _calmer(router: Router, draft: Draft, clock: Clock) -> Draft:
    """The least congested flows that suit the same investments."""
    if router.best(slope(router.model, 1, draft), clock)[0] is None:
        return draft
    return better(1, draft, router.least_congested(clock))


class _Whole:
    """The flow model, with investments, and one product for each target: its investment times its load."""

    def __init__(self, model: Model, flows: Program, gap: float) -> None:
        self.model, self.gap = model, gap
        self.most_spare = model.budget - model.handling[1:].min() * model.demand / model.tonne
        whole = self._build()
        compiled = Compiled(whole)
        self.investments, self.savings = compiled.columns(whole.investment), compiled.columns(whole.saving)
        (self.reserved,) = compiled.columns(whole.reserved)
        high = np.append(flows.high, compiled.program.high[len(flows.high) :])
        self.program = replace(compiled.program, high=high)
        self.products = [
            *zip(self.savings, self.investments, model.loads, strict=True),
            *zip(model.squares, model.peaks, model.peaks, strict=True),
            (self.reserved, self.investments[0], model.peaks[0]),
        ]

    def _build(self) -> Any:
        whole, targets, most = self.model.pyomo.clone(), range(len(self.model.limits)), max(0.0, self.most_spare)
        whole.investment = Var(targets, bounds=lambda _, target: (0, min(self.model.limits[target], most)))
        whole.saving = Var(targets, bounds=(0, None))
        whole.invest = Constraint(expr=quicksum(whole.investment.values()) <= whole.spare)
        # The budget times the busiest facility's load. It adds no rule, but without it the relaxation lets every
        # facility save as if it had the whole budget.
        whole.reserved = Var(bounds=(0, None))
        saved = quicksum(whole.saving[target] for target in targets[1:])
        whole.shared = Constraint(expr=saved + whole.reserved <= most * whole.peak[0])
        return whole

    def _objective(self, weight: float) -> np.ndarray:
        cost = np.zeros(len(self.program.low))
        cost[: len(self.model.program.low)] = self.model.objective(weight, np.zeros(len(self.investments)))
        cost[self.savings] = -weight * self.model.returns
        return cost

    def solve(self, weight: float, start: Draft, clock: Clock, most_co2: float = math.inf) -> Solution:
        if not start.value(weight):
            return Solution("optimal", value=0.0, bound=0.0)
        unit = start.value(weight) / OBJECTIVE_SIZE
        program = replace(self.program, cost=self._objective(weight) / unit)
        if most_co2 < math.inf:
            scale = OBJECTIVE_SIZE / (most_co2 or self._objective(1).max() or 1.0)
            program = program.with_rows(scale * self._objective(1)[None], -np.inf, scale * most_co2)
        point = np.pad(start.x, (0, len(program.low) - len(start.x)))
        point[self.investments] = start.investments
        for product, first, second in self.products:
            point[product] = point[first] * point[second]
        solution = solve_with_products(program, self.products, clock, self.gap, start=point, options=OPTIONS)
        return replace(solution, bound=solution.bound * unit)
