"""What the stages of the pipeline have found so far, and what is proven about it."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import cached_property

from opt.chain.bound.exact import plans_near
from opt.chain.bound.relaxation import Bound, bound_of, refuse_if_unbounded, unavoidable_penalties
from opt.chain.change_costs import ChangeCosts
from opt.chain.flows.planning import Flows
from opt.chain.flows.recursion import Recursion
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.problem import Problem
from opt.chain.strategy import EXACT_GAP
from opt.chain.task import Task
from opt.solvers import Solution
from scenarios.job import Clock


class Progress:
    """`found` holds ever better plans. Values and bounds are of the goal without its tie-break or change costs."""

    def __init__(self, task: Task, clock: Clock) -> None:
        self.task, self.clock = task, clock
        self.found: list[Flows] = []
        self.relaxation: Future[Bound] | None = None  # under way beside the search
        self.on_better: Callable[[Flows], None] | None = None
        self._bound = -math.inf

    @property
    def best(self) -> Flows | None:
        return self.found[-1] if self.found else None

    @property
    def is_sound(self) -> bool:
        return self.best is not None and self.best.point.sound

    def keep(self, flows: Flows | None) -> None:
        if flows and flows.beats(self.best):
            self.found.append(flows)
            if self.on_better and flows.point.sound:
                self.on_better(flows)

    def take(self, found: Solution, problem: Problem, recursion: Recursion, most: float = math.inf) -> None:
        """Keeps a solver's plan, and its bound up to `most`. With a sound plan in hand, "infeasible" is rounding."""
        refuse_if_unbounded(found)
        if found.status != "infeasible" or not self.is_sound or most < math.inf:
            self._bound = max(self._bound, min(most, bound_of(found)))
        for point in plans_near(recursion, found, bool(self.task.goal.tie_break), self.clock):
            self.keep(Flows(self.task, problem, recursion, point))

    @property
    def bound(self) -> float:
        """On what the model can find. Waits for the relaxation."""
        return max(self._bound, self.relaxation.result().value if self.relaxation else -math.inf)

    @property
    def true_bound(self) -> float:
        """On any real plan. The model's own says nothing of those where its books are estimates."""
        if self.task.problem.is_bound:
            return self.bound
        return self.relaxation.result().value if self.relaxation and self.task.bounding.is_bound else -math.inf

    def measured(self, problem: Problem) -> PoolingProgram:
        task = replace(self.task, changes=ChangeCosts())
        return (task if task.soft else replace(task, goal=replace(task.goal, tie_break=0.0))).posed(problem)

    @property
    def value(self) -> float:
        """Of the best plan."""
        best = self.found[-1]
        is_steered = self.task.goal.tie_break or self.task.changes
        program = (self.measured(best.problem) if is_steered else best.pooling).program
        return program.cost @ best.point.x + program.offset

    @cached_property
    def unavoidable(self) -> float:
        """Penalties that every plan pays."""
        task, best = self.task, self.best
        paid = best.problem.penalties.at(best.point.x) / max(1.0, abs(self.value)) if best and self.is_sound else 1.0
        if (
            task.goal.minimize != "cost"
            or task.soft
            or task.options.hasty
            or paid <= EXACT_GAP
            or not task.bounding.is_bound
        ):
            return 0.0
        # An LP of all days is slow, and so is kept for where penalties are most of the cost.
        by_day = task.strategy.is_small or (paid > 1 / 2 and not task.strategy.is_large)
        return unavoidable_penalties(task, by_day, self.clock)

    def is_within(self, share: float, value: float) -> bool:
        """Whether no plan can beat this value by more than a share of the cost that can be steered."""
        gap = value - self.bound  # the first test spares most runs the second
        return gap <= share * abs(value) and gap <= share * abs(value - self.unavoidable)

    def tolerated(self, value: float) -> float:
        """By how much a plan of this value may miss the bound, for the search to stop."""
        gap = self.task.options.gap
        return EXACT_GAP * abs(value - self.unavoidable) if gap is None else gap * abs(value)

    @property
    def is_done(self) -> bool:
        """Whether the best plan is proven good enough, or none can exist."""
        if not self.is_sound:
            return (self.bound if self.found else self._bound) == math.inf
        return self.value - self.bound <= self.tolerated(self.value)
