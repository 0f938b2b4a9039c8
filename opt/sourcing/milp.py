"""`milp`: the exact search. The model holds only the deliveries that a better plan than the best known could make."""

import math

from opt.program import Program
from opt.solvers import QUICK_MILP, Highs, Solution
from opt.sourcing.ascent import Ascent
from opt.sourcing.goal import Found, Goal
from opt.sourcing.model import Model
from opt.sourcing.problem import Draft, Problem, Ways
from opt.sourcing.splits import worth_keeping
from scenarios.job import Clock

MOST_WAYS = 200_000  # a larger model takes gigabytes, and is not solved in any useful time
WAYS_A_SECOND = 15_000  # that Pyomo builds
FIRST_WAYS = 12  # for each period
FIRST_NODES = 200
FEW_WAYS = 300
OPTIONS = {"mip_feasibility_tolerance": 1e-7, "mip_allow_restart": False, "mip_heuristic_run_feasibility_jump": False}


class Search:
    """Improves on `start`, which keeps the goal's limit. `price` is a good guess of what a tonne of CO2 is worth."""

    def __init__(self, problem: Problem, goal: Goal, start: Draft, price: float, gap: float, clock: Clock) -> None:
        self.problem, self.goal, self.best, self.gap, self.clock = problem, goal, start, gap, clock
        self.ascent = Ascent(problem, goal.weights(price), clock)
        self.floor = self.bound = self.ascent.bound + goal.rebate(price)
        self.whole: Model | None = None

    def run(self, known_bound: float, settle_ties: bool) -> Found:
        self.bound, each = max(self.bound, known_bound), FIRST_WAYS
        while not self.clock.expired:
            possible = self._possible()
            if possible and (each > FIRST_WAYS or possible.size <= 3 * each * self.problem.periods):
                self._prove(possible)
                break
            promising = Ways.joined(self.ascent.promising(self._margin(), each), self.best.ways)
            if promising.size > self._affordable():
                break
            self._improve(promising, self.clock.share(0.3 if possible else 0.6))
            if not possible and (self._closed() or each > self.problem.keep.size):
                break
            each *= 4
        settled = not settle_ties or self._settle_ties()
        return Found(self.best, self.bound, "milp", settled)

    def _margin(self) -> float:
        value = self.goal.value(self.best)
        return value - self.floor + 1e-9 * (value - self.goal.constant)

    def _closed(self) -> bool:
        value = self.goal.value(self.best)
        return value - self.bound <= self.gap * abs(value)

    def _affordable(self) -> int:
        return int(min(MOST_WAYS, self.clock.left * WAYS_A_SECOND / 2))

    def _possible(self) -> Ways | None:
        """All the ways that a plan as good as the best can use; None if they are too many."""
        unsplit = self.goal.has_one_price and not self.problem.boxed.any()
        ways = self.ascent.within(self._margin(), unsplit, self._affordable())
        if ways and not unsplit and not self.problem.boxed.any():
            ways = worth_keeping(self.problem, ways, self.ascent.most_shares(ways, self._margin()))
        return ways and Ways.joined(ways, self.best.ways)

    def _model(self, ways: Ways) -> Model:
        return Model(self.problem, ways, self.goal, self.best, self.ascent.most_shares(ways, self._margin()))

    def _improve(self, ways: Ways, clock: Clock) -> None:
        """A quick look among the promising ways. The better its plan, the fewer ways the proof has to hold."""
        model = self._model(ways)
        self._solve(model, model.program, clock, FIRST_NODES)

    def _prove(self, ways: Ways) -> None:
        self.whole = model = self._model(ways)
        self.bound = max(self.bound, model.value(self._solve(model, model.program, self.clock).bound))

    def _settle_ties(self) -> bool:
        if self.whole is None and self._closed() and (ways := self._possible()):
            self.whole = self._model(ways)
        if self.whole is None or self.clock.expired:
            return False
        return self._solve(self.whole, self.whole.tie_break(self.best), self.clock).status not in ("stopped", "failed")

    def _solve(self, model: Model, program: Program, clock: Clock, nodes: int | None = None) -> Solution:
        value = self.goal.value(self.best)
        self.clock.report(f"choosing deliveries; the best so far is within {self._proven_gap():.2%}")
        # The solver does not see the constant that trading takes off, so its gap is of a larger figure.
        gap = self.gap * min(1.0, abs(value) / (value - self.goal.constant or 1.0))
        options = OPTIONS | (QUICK_MILP if model.ways.size <= FEW_WAYS else {})
        solution = Highs(program, options=options).solve(clock, gap, nodes, model.point(self.best))
        if solution.x is not None:
            self.best = self.goal.best(self.best, model.draft(solution.x))
        return solution

    def _proven_gap(self) -> float:
        value = self.goal.value(self.best)
        return max(0.0, value - self.bound) / max(1.0, abs(value)) if math.isfinite(self.bound) else 1.0
