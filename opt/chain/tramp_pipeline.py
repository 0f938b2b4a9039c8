"""The pipeline for a chain with tramps, whose model is only a relaxation until their calls are fixed or set free."""

import math
from dataclasses import replace

import numpy as np

from opt.chain.bound.exact import solve_exactly
from opt.chain.model.fleet import tramp_legs
from opt.chain.model.pooling import Labels
from opt.chain.model.problem import Problem
from opt.chain.pipeline import LAST_SECONDS, Pipeline
from opt.chain.tuning import TUNING
from scenarios.job import Clock


class TrampPipeline(Pipeline):
    def _value(self) -> float:
        best = self.found[-1]
        if self.soft or not self.goal.tie_break:
            return best.point.cost
        measure = best.problem.posed(replace(self.goal, tie_break=0.0))
        costs = measure.program.cost[measure.columns.positions(best.pooling.columns)]
        return costs @ best.point.x + measure.program.offset

    def improve(self, clock: Clock) -> None:
        """With the best plan's calls held. What that proves holds only for those calls."""
        if self.best:
            held = Pipeline(self.best.problem, self.goal, self.options, self.effort, self.soft)
            held.found, held.bound = [self.best], self.bound
            held.improve(clock)
            self._keep(held.found[-1])

    def _prove(self, clock: Clock) -> None:
        """SCIP chooses among all legs, where they are few or the user asks for that."""
        problem, is_asked = self.problem, self.options.method == "exact"
        legs = sum(len(tramp_legs(problem.chain, ship)) for ship in problem.chain.tramps.values())
        is_few = (
            legs * (problem.chain.days - problem.state.day + 1) <= TUNING.free_tramp_legs
            and len(self.pooling.rows) <= TUNING.scip_rows
        )
        if self.is_done or clock.expired or not (is_asked or (is_few and self.options.method == "auto")):
            return
        clock.report("solving the whole model in SCIP")
        exact = Problem(problem.chain, problem.state, clock, problem.kept, exact=True)
        free = Pipeline(exact, self.goal, self.options, self.effort, self.soft)
        if is_asked:
            nodes, seconds = None, clock.left - LAST_SECONDS if clock.limited else TUNING.exact_seconds
        else:
            nodes, seconds = math.ceil(self.effort * TUNING.tiny_scip_nodes), TUNING.scip_seconds
        # Only a better plan is of use, and SCIP gets on much faster for knowing how much better.
        wanted = self._value() - self.gap * abs(self._value()) / 2 if self.is_sound else math.inf
        program = free.measure.program
        label = Labels.of({("better",): [problem.chain.days]})
        unit = np.abs(program.cost).max(initial=1.0)
        better = free.measure.with_rows(label, [program.cost / unit], -np.inf, (wanted - program.offset) / unit)
        free.take(solve_exactly(better, None, self.gap, nodes, clock.within(seconds), exact.leg_carbon), clock)
        self.bound = max(self.bound, min(free.bound, wanted))
        for flows in free.found:
            self._keep(flows)
