"""Picks the method for a goal, and gives each plan its bound."""

import math
from itertools import combinations

from opt.sourcing.ascent import Ascent
from opt.sourcing.dp import cheapest_runs
from opt.sourcing.full_load import full_load
from opt.sourcing.goal import CLEANEST, Found, Goal
from opt.sourcing.problem import NOISE, Draft, Problem
from scenarios.errors import InputError, NoPlanError
from scenarios.job import Clock
from scenarios.sourcing.schema import Sourcing

HEURISTICS = {"dp": cheapest_runs, "full-load": full_load}
GAP = 1e-7  # purchases dwarf the costs being decided, so the usual 1e-4 can hide a needless order
MOST_RELAXED_WAYS = 10_000  # beyond it a heuristic's bound is the ascent's, so that the method stays quick
MOST_PRICES = 20


class Planner:
    def __init__(self, sourcing: Sourcing, method: str, gap: float | None) -> None:
        policy = sourcing.policy
        if method in HEURISTICS and policy.cap is not None and policy.trade_price is None:
            rule = "a hard cap" if policy.offset_price is None else "a cap with offsets"
            raise InputError(f"--method {method}: cannot take the policy, {rule}; use --method milp, or auto")
        self.problem, self.method, self.gap = Problem(sourcing), method, max(gap or 0.0, GAP)

    def best(self, goal: Goal, clock: Clock, settle_ties: bool = False) -> Found:
        """With `settle_ties`, the cleanest of the cheapest plans, or the cheapest of the cleanest."""
        if self.method in HEURISTICS:
            return self._heuristic(goal, clock)
        if not self.problem.demand.any():
            return Found(self._runs(goal, goal.price, clock), goal.constant, "milp" if self.method == "milp" else "dp")
        drafts = [self._runs(goal, goal.price, clock)]
        if self.method == "auto" and self.problem.is_plain and (found := self._shortcut(goal, drafts, clock)):
            return found
        if not any(map(goal.allows, drafts)):
            drafts.append(self._within(goal, clock))
        price = self._carbon_price(goal, drafts, clock.share(0.2))
        bound = self._container_plans(goal, price, drafts, clock.share(0.4)) if self.problem.boxed.any() else -math.inf
        start = goal.best(*drafts)
        if goal.has_one_price and bound > -math.inf:
            return Found(start, goal.value(start), "milp")
        from opt.sourcing.milp import Search  # the other methods need no solver, and start faster without one

        return Search(self.problem, goal, start, price, self.gap, clock).run(bound, settle_ties)

    def _container_plans(self, goal: Goal, price: float, drafts: list[Draft], clock: Clock) -> float:
        """Adds plans that fill their containers to `drafts`, and returns any bound that they prove."""
        from opt.sourcing import grid

        step, weights = grid.step_of(self.problem), goal.weights(price)
        if step and (exact := grid.best_on_grid(self.problem, weights, step, drafts[-1], clock)):
            drafts.append(exact)
            return (1 - 2 * grid.TIE_WEIGHT) * float(weights[0] @ (exact.money, exact.co2)) + goal.rebate(price)
        drafts.append(full_load(self.problem, weights, clock))
        return -math.inf

    def _runs(self, goal: Goal, price: float, clock: Clock) -> Draft:
        return cheapest_runs(self.problem, goal.weights(price), clock)

    def _heuristic(self, goal: Goal, clock: Clock) -> Found:
        if not goal.has_one_price:
            raise InputError(f"--method {self.method}: cannot keep a limit on CO2; use --method milp, auto or weighted")
        draft = HEURISTICS[self.method](self.problem, goal.weights(), clock)
        if self.problem.is_plain and not clock.expired:
            return Found(draft, goal.value(draft), self.method)
        return Found(draft, self._relaxation(goal, draft, clock), self.method)

    def _relaxation(self, goal: Goal, draft: Draft, clock: Clock) -> float:
        ascent = Ascent(self.problem, goal.weights(), clock)
        bound = ascent.bound + goal.constant
        if goal.value(draft) - bound <= NOISE * ascent.bound or clock.expired:
            return bound
        if not (ways := ascent.of_the_relaxation(MOST_RELAXED_WAYS)):
            return bound
        from opt.solvers import solve
        from opt.sourcing.model import Model

        model = Model(self.problem, ways, goal, draft)
        return max(bound, model.value(solve(model.program.continuous(), clock).bound))

    def _shortcut(self, goal: Goal, drafts: list[Draft], clock: Clock) -> Found | None:
        """A cheapest plan that needs no offsets is optimal; so is one that pays for every tonne, and needs them."""
        draft = drafts[0]
        if goal.offset_price and draft.co2 > goal.allowance:
            drafts.append(draft := self._runs(goal, goal.price + goal.offset_price, clock))
            if draft.co2 < goal.allowance:
                return None
        return Found(draft, goal.value(draft), "dp") if goal.allows(draft) and not clock.expired else None

    def _within(self, goal: Goal, clock: Clock) -> Draft:
        """Any plan that keeps the limit on CO2."""
        if goal.allows(draft := self._runs(CLEANEST, 1.0, clock)):
            return draft
        cleanest = self.best(CLEANEST, clock.share(0.7))
        require_within(goal, cleanest)
        return cleanest.draft

    def _carbon_price(self, goal: Goal, drafts: list[Draft], clock: Clock) -> float:
        """The price of CO2 that gives the best bound, as far as `dp` can tell. The plans it meets join `drafts`."""

        def bound_at(price: float) -> float:
            return min(draft.money + price * draft.co2 for draft in drafts) + goal.rebate(price)

        price = goal.price
        for _ in range(0 if goal.has_one_price else MOST_PRICES):
            pairs = (pair for pair in combinations(drafts, 2) if not math.isclose(pair[0].co2, pair[1].co2))
            slopes = [(one.money - other.money) / (other.co2 - one.co2) for one, other in pairs]
            prices = sorted(
                price for price in (goal.price, goal.price + goal.offset_price, *slopes) if price >= goal.price
            )
            price = max(prices, key=bound_at)
            hoped = bound_at(price)
            drafts.append(self._runs(goal, price, clock))
            if bound_at(price) >= hoped - NOISE * abs(hoped) or clock.expired:
                break
        return price


def require_within(goal: Goal, cleanest: Found) -> None:
    """Says why there is no plan, if even the cleanest passes the limit."""
    if goal.allows(cleanest.draft):
        return
    co2, cap, remedy = (
        cleanest.draft.co2,
        f"the cap of {goal.limit:.10g} t CO2e",
        "or add a trade_price or offset_price",
    )
    if cleanest.bound >= co2 * (1 - 10 * GAP):
        found = f"no feasible plan: {cap} is below the least possible co2, {co2:.8g} t"
    elif cleanest.bound > goal.limit:
        found = f"no feasible plan: {cap} is below the least possible co2, from {cleanest.bound:.8g} to {co2:.8g} t"
    else:
        found = f"no plan within {cap} was found in time: the cleanest emits {co2:.8g} t"
        remedy = "or allow a longer --time-limit"
    raise NoPlanError(f"{found}; raise policy.cap, {remedy}")
