"""Minimizes one figure after another, each time holding the earlier ones at their optimum."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from opt.network.problem import Limits, Problem
from opt.network.relaxation import Relaxation
from opt.network.settle import settle
from opt.program import Program
from opt.solvers import QUICK_MILP, Highs
from scenarios.job import Clock

SAME = 1e-9  # figures that differ by less, relatively, are tied
HOLD_SLACKS = (1e-9, 1e-8, 1e-7, 1e-6)
OPTIMAL_GAP = 1e-5  # a plan that is proven this close is called optimal
FEW_SWITCHES = 300
EXACT_GAP, LARGE_GAP = 1e-9, 1e-6
NEAR_GAP, NEAR_NODES = 1e-4, 500  # for the search near a known plan


@dataclass(frozen=True)
class Found:
    """`x` is None if there is no plan, which is proven if the search is `complete` and has not `failed`."""

    x: np.ndarray | None
    bound: float  # on the first figure
    complete: bool  # no stage was cut short
    failed: bool = False  # the solver gave up on a stage, so having no plan proves nothing


class Search:
    """Every plan that it keeps has been settled, so a held figure is one that whole decisions really reach."""

    def __init__(self, problem: Problem, order: Sequence[str], limits: Limits, gap: float | None = None) -> None:
        self.problem, self.order, self.limits = problem, order, limits
        self.small = len(problem.switches) <= FEW_SWITCHES
        self.gap = (EXACT_GAP if self.small else LARGE_GAP) if gap is None else gap
        self.best: np.ndarray | None = None
        self.open = problem.harmless(order)  # the switches that the stage in hand has no reason to turn off
        self.failed = False
        self.settling = 0.0  # the most seconds that settling a plan has taken

    def run(self, clock: Clock, start: np.ndarray | None = None) -> Found:
        """`start` is a plan within the limits, if one is known."""
        if not len(self.problem.switches):
            found = settle(self.problem, np.zeros(0), self.order, self.limits, clock)
            return Found(found.x, found.bound, found.status != "stopped", found.status == "failed")
        self.best = start
        bound, complete = self._stage(0, clock)
        if self.best is not None and self.gap > OPTIMAL_GAP:
            value = self.problem.values(self.best)[self.order[0]]
            # A plan that is only near the best has no ties worth a search.
            if value - bound > OPTIMAL_GAP * self.problem.size(self.order[0], value):
                return Found(self.best, bound, complete, self.failed)
        for stage in range(1, len(self.order)):
            if complete and self.best is not None:
                _, complete = self._stage(stage, clock)
        return Found(self.best, bound, complete, self.failed)

    def _stage(self, stage: int, clock: Clock) -> tuple[float, bool]:
        """The stage's bound, and whether it ran to its end."""
        problem, figure = self.problem, self.order[stage]
        clock.report(f"{'breaking ties by' if stage else 'minimizing'} {figure.replace('_', ' ')}")
        held = {} if self.best is None else {name: problem.values(self.best)[name] for name in self.order[:stage]}
        self.open = problem.harmless([figure, *held, *self.limits])
        for slack in HOLD_SLACKS:
            program = problem.program(figure, problem.loosened({**self.limits, **held}, slack))
            program = program.fixing(problem.switches[self.open], np.ones(len(program.low)))
            program, relaxed = (program, -math.inf) if self.small else self._head_start(program, figure, clock)
            if self._within_gap(figure, relaxed):
                return relaxed, True
            bound, complete = self._branch(program, figure, clock)
            if bound < math.inf or self.best is None:  # with a plan in hand, "infeasible" is a rounding error
                return max(bound, relaxed), complete
        return -math.inf, True

    def _head_start(self, program: Program, figure: str, clock: Clock) -> tuple[Program, float]:
        """A tighter program and its bound. On the way it finds good plans far sooner than the solver would."""
        relaxation = Relaxation(self.problem, program, self._before_settling(clock))
        if relaxation.x is None:
            return program, -math.inf
        program, switches = relaxation.program, self.problem.switches
        if (rounded := relaxation.with_whole_lots()) is not None:
            self._offer(self.problem.carried(rounded) > 0)
        if (start := self._start(program)) is not None and not self._within_gap(figure, relaxation.bound):
            # The decisions on which the best plan and the relaxation agree are seldom wrong, and the rest are few.
            agreed = switches[np.abs(start - relaxation.x)[switches] < 1e-6]
            rest = Highs(program.fixing(agreed, start), options=QUICK_MILP)
            near = rest.solve(self._before_settling(clock).share(0.3), max(self.gap, NEAR_GAP), NEAR_NODES, start)
            if near.x is not None:
                self._offer(self.problem.carried(near.x) >= self.problem.nothing)
        return program, relaxation.bound

    def _within_gap(self, figure: str, bound: float) -> bool:
        if self.best is None:
            return False
        value = self.problem.values(self.best)[figure]
        return value - bound <= self.gap * self.problem.size(figure, value)

    def _before_settling(self, clock: Clock) -> Clock:
        return clock.within(clock.left - 1.5 * self.settling)

    def _branch(self, program: Program, figure: str, clock: Clock) -> tuple[float, bool]:
        """Solves a program, and does not let the solver pass goods through a switch that is all but off."""
        problem = self.problem
        solver = Highs(program, options=QUICK_MILP if self.small else {})
        found = solver.solve(self._before_settling(clock), self.gap, start=self._start(program))
        self.failed |= found.status == "failed"
        if found.x is None:
            return math.inf if found.status == "infeasible" else found.bound, found.status != "stopped"
        carried, on = problem.carried(found.x), found.x[problem.switches] > 0.5
        self._offer(on & (carried > 0))
        leaks = np.where(on | (program.high[problem.switches] == 0), 0.0, carried)
        reached = math.inf if self.best is None else problem.values(self.best)[figure]
        if leaks.max() < problem.nothing or reached <= found.value + LARGE_GAP * problem.size(figure, found.value):
            return found.bound, found.status != "stopped"
        self._offer(carried > 0)
        switch = int(leaks.argmax())
        column, everywhere = problem.switches[[switch]], np.ones(len(program.low))
        shut = program.fixing(np.append(column, problem.governed_by(switch)), 0 * everywhere)
        sides = [self._branch(side, figure, clock) for side in (program.fixing(column, everywhere), shut)]
        return max(found.bound, min(bound for bound, _ in sides)), all(complete for _, complete in sides)

    def _start(self, program: Program) -> np.ndarray | None:
        if self.best is None or not program.integer.any():
            return None
        return np.clip(self.best, program.low, program.high)

    def _offer(self, on: np.ndarray) -> None:
        """Settles a plan with these switches on, and keeps it if it is the best so far."""
        started = time.monotonic()
        x = settle(self.problem, on | self.open, self.order, self.limits, Clock()).x
        self.settling = max(self.settling, time.monotonic() - started)
        if x is not None and (self.best is None or self._beats(x, self.best)):
            self.best = x

    def _beats(self, x: np.ndarray, other: np.ndarray) -> bool:
        ours, theirs = self.problem.values(x), self.problem.values(other)
        for figure in self.order:
            if abs(ours[figure] - theirs[figure]) > SAME * self.problem.size(figure, theirs[figure]):
                return ours[figure] < theirs[figure]
        return False
