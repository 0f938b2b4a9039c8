"""A stage's program with its switches free to stand half open."""

import math
from dataclasses import replace

import numpy as np

from opt.network.cuts import broken_rows
from opt.network.problem import Problem
from opt.program import Program
from opt.solvers import Highs
from scenarios.job import Clock

MOST_ROUNDS = 4  # of cuts; later rounds add next to nothing


class Relaxation:
    """`program` is the one given, with the cuts that were found. `x` is None if there was no solution in time."""

    def __init__(self, problem: Problem, program: Program, clock: Clock) -> None:
        self.problem, self.program, self.clock = problem, program, clock
        self.x: np.ndarray | None = None
        self.bound = -math.inf
        self._solver = Highs(program.continuous())
        for rounds in range(MOST_ROUNDS + 1):
            found = self._solver.solve(clock)
            if found.status != "optimal" or found.x is None:
                break
            self.x, self.bound = found.x, found.bound
            if rounds == MOST_ROUNDS or not (cuts := broken_rows(problem, program, found.x)).nnz:
                break
            self._solver.add_rows(cuts, -np.inf, 0.0)
            self.program = replace(self._solver.program, integer=program.integer)

    def with_whole_lots(self) -> np.ndarray | None:
        """Quantities in which every recipe makes its minimum lot or nothing; other switches can simply be turned on."""
        x, lots, nothing = self.x, self.problem.lots, self.problem.nothing
        while x is not None:
            made = self.problem.carried(x)
            undecided = (self._solver.low < self._solver.high)[self.problem.switches]
            partial = np.flatnonzero(undecided & (made >= nothing) & (made < lots - nothing))
            if not len(partial):
                break
            filled = made[partial] / lots[partial]
            clearest = np.argsort(-np.abs(filled - 0.5), kind="stable")[: max(1, len(partial) // 2)]
            x = self._decide(self.problem.switches[partial[clearest]], filled[clearest].round())
        return x

    def _decide(self, switches: np.ndarray, on: np.ndarray) -> np.ndarray | None:
        """Fixes as many of the switches as leave a solution, or else the first one the other way."""
        solver = self._solver
        while len(switches):
            solver.set_bounds(switches, on, on)
            if (x := solver.solve(self.clock).x) is not None:
                return x
            if len(switches) == 1:
                solver.set_bounds(switches, 1 - on, 1 - on)
                break
            solver.set_bounds(switches, 0.0, 1.0)
            switches, on = switches[: len(switches) // 2], on[: len(on) // 2]
        return solver.solve(self.clock).x
