"""Plans a horizon that is small enough to be one window: decomposition, local search, and SCIP."""

import math
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from opt.chain.bound.relaxation import lower_bound
from opt.chain.flows.coarse_plan import CoarsePlan, look_ahead
from opt.chain.flows.modes import plan_modes
from opt.chain.flows.recursion import Point, Recursion
from opt.chain.improve.shake import Search
from opt.chain.model import formulations
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.problem import SMALL, Problem
from opt.chain.ships.schedule import sailing
from opt.chain.ships.scheduler import ROUNDS, Scheduler
from opt.solvers import LEAN_SCIP, QUICK_MILP, QUICK_SCIP, Highs, Solution, solve_with_products
from scenarios.chain.state import State
from scenarios.errors import InputError
from scenarios.job import Clock, Options

SEARCH_WORK = 12_000  # tries x rows, with no time limit
SETTLING_WORK = 150_000  # LPs x rows
TINY, TINY_NODES = 150, 200  # rows up to which SCIP often ends sooner than the search, and its nodes for that
MOST_TRIES = 100
PATIENCE = 25  # fruitless tries in a row
SCIP_NODES = 600
SCIP_SECONDS = 20
EXACT_SECONDS = 120  # with no time limit


class WholePlanner:
    """`plans` yields ever better solutions of `pooling`. `bound` is for `measure`, the same with no tie-break."""

    def __init__(
        self, problem: Problem, state: State, pooling: PoolingProgram, measure: PoolingProgram, options: Options
    ) -> None:
        self.problem, self.state, self.pooling, self.measure, self.options = problem, state, pooling, measure, options
        self.recursion, self.gap = Recursion(pooling, problem.near), 1e-6 if options.gap is None else options.gap
        self.small = len(pooling.rows) <= SMALL
        self.search = Search(self.recursion, options.seed or 0, 1e-7 if self.small else 1e-5)
        self.best: Point | None = None
        self.bound = -math.inf

    def plans(self, clock: Clock) -> Iterator[Point]:
        for point in self._exact(clock) if self.options.method == "exact" else self._heuristic(clock):
            if point and point.beats(self.best):
                self.best = point
                yield point

    @property
    def proven(self) -> bool:
        if self.best is None or self.best.hard_excess:
            return self.bound == math.inf
        value = self.measure.program.cost @ self.best.x + self.measure.program.offset
        return bool(value - self.bound <= self.gap * max(1.0, abs(value)))

    def _exact(self, clock: Clock) -> Iterator[Point | None]:
        """A good first plan lets SCIP cut off far more, and it seldom finds one by itself."""
        yield from self._decomposed(clock.share(0.5))
        if not self.proven:
            clock.report("solving the whole model in SCIP")
            yield from self._take(
                self._scip(clock.within(clock.left - 0.3 if clock.limited else EXACT_SECONDS), None), clock
            )

    def _decomposed(self, clock: Clock) -> Iterator[Point | None]:
        yield from self._from_relaxation(clock) if self.small else self._from_schedule(clock)
        if len(self.pooling.rows) <= TINY and self.options.method != "decomposition" and not self.proven:
            found = self._scip(clock.share(0.2), TINY_NODES)
            if found.status != "stopped":  # else the search runs just as in a decomposition, and so ends no worse
                yield from self._take(found, clock)
        tries = min(MOST_TRIES, SEARCH_WORK // len(self.pooling.rows))
        yield from self._search(tries, clock.share(0.6))

    def _heuristic(self, clock: Clock) -> Iterator[Point | None]:
        yield from self._decomposed(clock)
        stuck = self.best is None or bool(self.best.hard_excess)
        with_scip = self.options.method == "auto" and (self.small or stuck)
        if with_scip and not self.proven:
            clock.report("proving the plan with SCIP")
            yield from self._take(self._scip(clock.share(0.3).within(SCIP_SECONDS), SCIP_NODES), clock)
        if clock.limited and not self.proven:
            yield from self._use_the_time(with_scip, clock)

    def _from_relaxation(self, clock: Clock) -> Iterator[Point | None]:
        clock.report("choosing ships and modes")
        found = Highs(formulations.relaxed(self.measure), options=QUICK_MILP).solve(
            clock.share(0.5).within(30), self.gap, 3000
        )
        yield from self._take(found, clock)

    def _from_schedule(self, clock: Clock) -> Iterator[Point | None]:
        scheduler = Scheduler(self.problem, self.state, self.pooling, self.options.seed or 0)
        with ThreadPoolExecutor(1) as pool:
            bound = pool.submit(lower_bound, self.measure, self.problem.structure, clock.share(0.6))
            if self.options.jobs == 1:
                bound.result()
            clock.report("scheduling the ships")
            coarse_plan = scheduler.improve(ROUNDS, clock.share(0.4), clock)
            yield self._in_detail(coarse_plan, clock)
            self.bound, bolder = bound.result()
        # Steady flows are too cautious about a tight arrival, and the relaxation too bold: detail decides.
        if bolder is not None and not (self.proven or (coarse_plan and coarse_plan.schedule == bolder)):
            other = look_ahead(self.pooling, self.problem.structure, bolder, clock)
            if other and (coarse_plan is None or other.cost < coarse_plan.cost + 0.02 * abs(coarse_plan.cost)):
                yield self._in_detail(other, clock)
        if self.best is None and not self.proven:  # the coarse view misjudged what is feasible
            yield from self._take(
                Highs(formulations.relaxed(self.measure)).solve(clock.share(0.7).within(60), 1e-2, 200), clock
            )

    def _in_detail(self, coarse_plan: CoarsePlan | None, clock: Clock) -> Point | None:
        clock.report("planning plants and trucks")
        if coarse_plan is None:
            refuse_if_unbounded(Highs(self.recursion.pooling.program.continuous()).solve(clock))
            return None
        pooling, columns = sailing(self.pooling, coarse_plan.schedule)
        start = Point.guess(coarse_plan.x, coarse_plan.ci)
        found = plan_modes(self.problem.chain, Recursion(pooling, self.problem.near), start, clock, 3e-6)
        if found is None:
            return None
        x = np.zeros(len(columns))
        x[columns] = found.x
        return self.recursion.judge(x)

    def _search(self, tries: float, clock: Clock, rival: Future[Solution] | None = None) -> Iterator[Point | None]:
        search = self.search
        patience, most_work = (PATIENCE, SETTLING_WORK * (1 + self.small)) if tries < math.inf else (tries, tries)
        goal = search.tries + tries
        while self.best and search.is_useful and search.tries < goal and not (self.proven or clock.expired):
            if search.fruitless >= patience or self.recursion.work > most_work or (rival and rival.done()):
                return
            clock.report("searching for a better plan")
            yield search.step(self.best, clock)

    def _use_the_time(self, with_scip: bool, clock: Clock) -> Iterator[Point | None]:
        """Goes on until the limit, with SCIP beside the search if there is a core for it, or else after it."""
        working = clock.within(clock.left - 0.3)
        if not with_scip or self.options.jobs == 1:
            yield from self._search(math.inf, working.share(0.7) if with_scip else working)
        if with_scip and not self.proven:
            with ThreadPoolExecutor(1) as pool:
                rival = pool.submit(self._scip, working, None)
                try:
                    yield from self._search(math.inf if self.options.jobs > 1 else 0, working, rival=rival)
                    found = None if self.proven else rival.result()
                finally:
                    working.deadline = 0.0
            yield from self._take(found, clock) if found else ()

    def _scip(self, clock: Clock, nodes: int | None) -> Solution:
        exact = formulations.Exact(self.measure)
        start = None if self.best is None else exact.point(self.best.x, self.best.ci)
        options = {"limits/absgap": 1e-7} | ({} if start is None else QUICK_SCIP if nodes else LEAN_SCIP)
        return solve_with_products(exact.program, exact.products, clock, self.gap, nodes, start, options)

    def _take(self, found: Solution, clock: Clock) -> Iterator[Point | None]:
        """Keeps a solver's bound, and settles its answer, which holds only to the solver's own tolerance."""
        refuse_if_unbounded(found)
        if found.status == "infeasible" and (self.best is None or self.best.hard_excess):
            self.bound = math.inf
        self.bound = max(self.bound, found.bound)
        if found.x is not None:
            point = self.recursion.judge(found.x)
            exact = abs(point.cost - found.value) <= 1e-4 * max(1.0, abs(point.cost)) and point.hard_excess < 1e-2
            grace = clock if clock.left > 0.5 else Clock(0.5)
            if not exact or self.pooling is not self.measure:  # if exact, the tie is still to be broken
                yield self.recursion.settle(point, self.pooling.program.integer, grace)
            if exact:
                yield self.recursion.settle(point, self.pooling.program.integer, grace, step=1e-4)


def refuse_if_unbounded(found: Solution) -> None:
    if found.status == "unbounded":
        raise InputError("the plan could earn without limit; give each supply a rate, or each market a demand")
