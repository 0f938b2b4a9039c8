"""The pipeline for a chain with tramps, whose model is only a relaxation until their calls are fixed or set free."""

import math
from dataclasses import replace

from opt.chain.model.fleet import tramp_legs
from opt.chain.model.problem import Problem
from opt.chain.pipeline import LAST_SECONDS, Pipeline
from opt.chain.tuning import TUNING
from scenarios.job import Clock


class TrampPipeline(Pipeline):
    def _value(self) -> float:
        best = self.found[-1]
        if not self.goal.tie_break:
            return best.point.cost
        measure = best.problem.posed(replace(self.goal, tie_break=0.0))
        costs = measure.program.cost[measure.columns.positions(best.pooling.columns)] if not self.soft else None
        return best.point.cost if costs is None else costs @ best.point.x + measure.program.offset

    def _improve(self, clock: Clock) -> None:
        """With the best plan's calls held. What that proves holds only for those calls."""
        if self.best:
            held = Pipeline(self.best.problem, self.goal, self.options, self.effort, self.soft)
            held.found, held.bound = [self.best], self.bound
            held._improve(clock)
            self._keep(held.found[-1])

    def _prove(self, clock: Clock) -> None:
        """SCIP chooses among all legs, where they are few or the user asks for that."""
        problem, is_asked = self.problem, self.options.method == "exact"
        legs = sum(len(tramp_legs(problem.chain, ship)) for ship in problem.chain.tramps.values())
        is_few = legs * (problem.chain.days - problem.state.day + 1) <= TUNING.free_tramp_legs and self.small
        if self.is_done or clock.expired or not (is_asked or (is_few and self.options.method == "auto")):
            return
        clock.report("solving the whole model in SCIP")
        exact = Problem(problem.chain, problem.state, clock, problem.kept, exact=True)
        free = Pipeline(exact, self.goal, self.options, self.effort, self.soft)
        if is_asked:
            nodes, seconds = None, clock.left - LAST_SECONDS if clock.limited else TUNING.exact_seconds
        else:
            nodes, seconds = math.ceil(self.effort * TUNING.tiny_scip_nodes), TUNING.scip_seconds
        free._take(free._scip(nodes, clock.within(seconds)), clock)
        if free.bound < math.inf or not self.is_sound:
            self.bound = max(self.bound, free.bound)
        for flows in free.found:
            self._keep(flows)
