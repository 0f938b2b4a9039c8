"""The mixed-integer model, over a chosen set of ways to serve each period."""

from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, NonNegativeIntegers, NonNegativeReals, Var
from pyomo.core.expr import LinearExpression

from opt.program import Compiled, Program
from opt.solvers import solve
from opt.sourcing.goal import Goal
from opt.sourcing.problem import Draft, Problem, Ways, containers
from opt.ties import optimal_face
from scenarios.job import Clock

# The solver's tolerances are absolute, so totals are scaled to these sizes whatever the scenario's units.
OBJECTIVE_SIZE = 1e6
ROW_SIZE = 1e3
LEAST_LIMIT = 1e-4  # on a share; a smaller one would come near those tolerances


class Model:
    """`typical` is any plan: it sets the scale. `most` limits the share of its period that each way may serve."""

    def __init__(self, problem: Problem, ways: Ways, goal: Goal, typical: Draft, most: Any = 1.0) -> None:
        self.most = np.broadcast_to(most, ways.size).clip(min=LEAST_LIMIT).tolist()
        self.problem, self.ways, self.goal = problem, ways, goal
        self.supplier, self.arrival, self.delivery = problem.deliveries(ways)
        self.boxed = np.flatnonzero(problem.boxed[self.supplier])
        self.tonnes = problem.tonnes(ways)
        self.co2_unit = (typical.co2 or 1.0) / ROW_SIZE
        self.unit = ((goal.value(typical) - goal.constant) or 1.0) / OBJECTIVE_SIZE
        model = self._build()
        compiled = Compiled(model)
        self.shares, self.made, self.containers = map(compiled.columns, (model.share, model.made, model.containers))
        self.emitted, self.offsets = compiled.columns([model.co2, model.offsets])
        self.money, self.co2 = np.zeros((2, len(compiled.variables)))
        self.money[: self.emitted], self.co2[: self.emitted] = self._charges()
        cost = goal.money * self.money + goal.price * self.co2
        cost[self.offsets] = goal.offset_price * self.co2_unit
        self.program = replace(compiled.program, cost=cost / self.unit)

    def _build(self) -> Any:
        model = ConcreteModel()
        model.share = Var(range(self.ways.size), bounds=(0, 1))  # of its period's demand, that a way serves
        model.made = Var(range(len(self.supplier)), domain=Binary)
        model.containers = Var(self.boxed.tolist(), domain=NonNegativeIntegers)
        model.co2 = Var(bounds=(0, self.goal.limit / self.co2_unit))
        model.offsets = Var(domain=NonNegativeReals)
        self._meet_demand(model)
        self._fill_containers(model)
        if not self.goal.has_one_price:
            self._count_carbon(model)
        return model

    def _meet_demand(self, model: Any) -> None:
        serving, delivery = _groups(self.problem.served(self.ways)), self.delivery.tolist()
        model.demand = Constraint(list(serving), rule=lambda m, period: sum(m.share[w] for w in serving[period]) == 1)
        model.delivered = Constraint(
            range(self.ways.size), rule=lambda m, w: m.share[w] <= self.most[w] * m.made[delivery[w]]
        )

    def _fill_containers(self, model: Any) -> None:
        drawing, loads = _groups(self.delivery), self.tonnes / self.problem.size[self.ways.supplier]

        def fit(m: Any, delivery: int) -> Any:
            return _total(loads[drawing[delivery]], [m.share[w] for w in drawing[delivery]]) <= m.containers[delivery]

        model.fit = Constraint(self.boxed.tolist(), rule=fit)
        model.one_at_least = Constraint(self.boxed.tolist(), rule=lambda m, d: m.made[d] <= m.containers[d])

    def _count_carbon(self, model: Any) -> None:
        decisions = [*model.share.values(), *model.made.values(), *model.containers.values()]
        model.emitted = Constraint(expr=_total(self._charges()[1] / self.co2_unit, decisions) <= model.co2)
        if self.goal.offset_price:
            model.offset = Constraint(expr=model.co2 - model.offsets <= self.goal.allowance / self.co2_unit)

    def _charges(self) -> np.ndarray:
        """The money and CO2 of each share, delivery and container."""
        problem, at = self.problem, (slice(None), self.supplier, self.arrival)
        return np.hstack([problem.charges(self.ways), problem.order[at], problem.container[at][:, self.boxed]])

    def value(self, objective: float) -> float:
        return objective * self.unit + self.goal.constant

    def tie_break(self, best: Draft) -> Program:
        """Among the plans as good as this one: least CO2 after cost, or least cost after CO2."""
        second, size = (self.co2, best.co2) if self.goal.money else (self.money, best.money)
        level = (self.goal.value(best) - self.goal.constant) / self.unit
        shrink = ROW_SIZE / OBJECTIVE_SIZE
        tied = self.program.with_rows(shrink * self.program.cost[None], -np.inf, shrink * level * (1 + 1e-9))
        return replace(tied, cost=second * OBJECTIVE_SIZE / (size or 1.0))

    def point(self, draft: Draft) -> np.ndarray:
        """A plan whose ways are all in the model, as a start for the solver."""
        x, shape = np.zeros(len(self.money)), (len(self.problem.names), self.problem.periods, self.problem.periods)
        at = np.searchsorted(np.ravel_multi_index(self.ways, shape), np.ravel_multi_index(draft.ways, shape))
        np.add.at(x, self.shares[at], draft.shares)
        loads = np.bincount(self.delivery, x[self.shares] * self.tonnes)
        x[self.made] = loads > 0
        x[self.containers] = containers(loads, self.problem.size[self.supplier])[self.boxed]
        x[self.emitted] = min(draft.co2, self.goal.limit) / self.co2_unit
        x[self.offsets] = max(0.0, draft.co2 - self.goal.allowance) / self.co2_unit
        return x

    def draft(self, x: np.ndarray) -> Draft | None:
        """The best quantities for a solution's deliveries and containers, with no tonne shipped in vain.

        Only such a plan is the same when the store issues its oldest goods first.
        """
        whole = np.flatnonzero(self.program.integer)
        program, shipped = self.program.fixing(whole, x), np.zeros(len(x))
        shipped[self.shares] = self.tonnes
        settled = None
        for cost in (self.program.cost, self.co2 if self.goal.money else self.money, shipped):
            program = replace(program, cost=cost * OBJECTIVE_SIZE / (float(cost @ x) or cost.max() or 1.0))
            solution = solve(program, Clock())
            if solution.x is None or solution.duals is None:
                break
            settled, program = solution.x, optimal_face(program, solution)
        return None if settled is None else self.problem.draft(self.ways, settled[self.shares])


def _total(coefficients: np.ndarray, variables: list[Any]) -> Any:
    return LinearExpression(constant=0, linear_coefs=coefficients.tolist(), linear_vars=variables)


def _groups(keys: np.ndarray) -> dict[int, list[int]]:
    groups: dict[int, list[int]] = {}
    for position, key in enumerate(keys.tolist()):
        groups.setdefault(key, []).append(position)
    return groups
