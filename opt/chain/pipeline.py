"""Plans one piece of a chain: schedule ships, plan flows, mend, improve, bound."""

import math
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from opt.chain.bound.exact import plans_near, solve_exactly
from opt.chain.bound.relaxation import Bound, bound_of, lower_bound, refuse_if_unbounded
from opt.chain.flows.planning import Flows, plan_flows, wants_windows
from opt.chain.flows.point import Point
from opt.chain.flows.recursion import Recursion
from opt.chain.improve import stretches
from opt.chain.improve.shake import LocalSearch
from opt.chain.mend.resume import is_still_good, resumed_flows
from opt.chain.mend.rules import mend_rules
from opt.chain.mend.voyages import mended_sailings
from opt.chain.model import formulations
from opt.chain.model.coarse import Periods, equal_periods, summed
from opt.chain.model.goal import Goal
from opt.chain.model.problem import Problem
from opt.chain.model.slack import softened
from opt.chain.ships.appraisal import Appraiser
from opt.chain.ships.schedule import Schedule
from opt.chain.tuning import TUNING
from opt.solvers import QUICK_MILP, Highs, Solution
from scenarios.chain.plan import Plan
from scenarios.job import Clock, Options

EXACT_GAP = 1e-6  # where the user asks for no other
LAST_SECONDS = 0.3  # of a time limit, kept for settling and auditing what a search has found


class Pipeline:
    """After `run`, `found` holds ever better plans, and `bound` is proven for the goal without its tie-break."""

    def __init__(self, problem: Problem, goal: Goal, options: Options, effort: float, soft: bool = False) -> None:
        """`effort` scales the optional searches. A `soft` pipeline may break hard rules, at a high price."""
        self.problem, self.goal, self.options, self.effort, self.soft = problem, goal, options, effort, soft
        self.pooling = softened(problem.posed(goal)) if soft else problem.posed(goal)
        self.measure = problem.posed(replace(goal, tie_break=0.0)) if goal.tie_break and not soft else self.pooling
        self.small = len(self.pooling.rows) <= TUNING.small_rows
        self.near = TUNING.near_if_small if self.small else TUNING.near_if_large
        self.gap = EXACT_GAP if options.gap is None else options.gap
        self.recursion = Recursion(self.pooling, self.near)
        tolerance = TUNING.small_tolerance if self.small else TUNING.improving_tolerance
        self.search = LocalSearch(self.recursion, options.seed or 0, tolerance)
        self.found: list[Flows] = []
        self.bound = -math.inf
        self._tried: set[frozenset[object]] = set()

    def run(self, clock: Clock, resumable: Plan = ()) -> None:
        """`resumable` is the plan in force, with its ships' rows as they can still be carried out."""
        searching = clock.share(TUNING.search_time) if self.options.method == "exact" else clock
        self._first_plans(resumable, searching)
        self.improve(searching)
        self._prove(clock)

    @property
    def best(self) -> Flows | None:
        return self.found[-1] if self.found else None

    @property
    def is_sound(self) -> bool:
        return self.best is not None and self.best.point.sound

    @property
    def is_done(self) -> bool:
        """Whether the best plan is proven good enough, or none can exist."""
        if not self.is_sound:
            return self.bound == math.inf
        return self.options.hasty or self._is_within(self.gap)

    def _is_within(self, gap: float) -> bool:
        if not self.is_sound:
            return False
        value = self._value()
        return bool(value - self.bound <= gap * abs(value))

    def _value(self) -> float:
        """Of the best plan, without the goal's tie-break."""
        return self.measure.program.cost @ self._best_point().x + self.measure.program.offset

    def _first_plans(self, resumable: Plan, clock: Clock) -> None:
        is_linear = not (self.pooling.program.integer.any() or len(self.recursion.limits))
        if (self.small or is_linear) and not self.problem.is_relaxed and not wants_windows(self.problem, self.options):
            self._from_relaxation(clock)
            if self.is_sound or self.is_done:
                return
        self._refuse_if_unbounded(clock)
        with ThreadPoolExecutor(1) as helper:
            bound = helper.submit(lower_bound, self.measure, self.problem.structure, clock.share(TUNING.bound_time))
            if self.options.jobs == 1:
                bound.result()
            appraiser = Appraiser(self.problem, self.goal, self.soft, clock)
            if not self._resumes(resumable, appraiser, bound, clock):
                for schedule in self._schedules(appraiser, bound, clock):
                    self._plan_around(appraiser, schedule, clock)
            self.bound = max(self.bound, bound.result().value)

    def _resumes(self, plan: Plan, appraiser: Appraiser, bound: Future[Bound], clock: Clock) -> bool:
        """Whether the plan in force, repaired, makes a search needless. A small chain is soon searched anyway."""
        if not plan or len(self.pooling.rows) <= TUNING.daily_rows:
            return False
        flows = resumed_flows(appraiser, plan, self.near, self.options, clock.share(TUNING.resume_time))
        if flows is None:
            return False
        self._keep(flows)
        is_asked_for_more = clock.limited or self.options.gap is not None
        return not is_asked_for_more and is_still_good(flows, self._value() - bound.result().value)

    def _refuse_if_unbounded(self, clock: Clock) -> None:
        """Only a flow that earns and has no limit of its own could do that."""
        program = self.pooling.program
        earns = ((program.cost < 0) & np.isinf(program.high)) | self.pooling.columns.among("carbon cost")
        if (earns & self.pooling.columns.among("buy", "sell", "run", "move", "stock", "carbon cost")).any():
            whole_horizon = summed(self.pooling, self.problem.structure, Periods(equal_periods(self.pooling, 1)))
            if Highs(formulations.relaxed(whole_horizon).continuous()).solve(clock).status == "unbounded":
                refuse_if_unbounded(Highs(formulations.relaxed(self.pooling).continuous()).solve(clock))

    def _from_relaxation(self, clock: Clock) -> None:
        """One solve picks ships and modes, and gives the bound. For a linear chain it is the optimum itself."""
        clock.report("choosing ships and modes")
        program = formulations.relaxed(self.measure)
        own = clock.share(TUNING.relaxation_time).within(TUNING.milp_seconds) if program.integer.any() else clock
        self.take(Highs(program, options=QUICK_MILP).solve(own, self.gap, TUNING.relaxed_nodes), clock)

    def _schedules(self, appraiser: Appraiser, bound: Future[Bound], clock: Clock) -> Iterator[Schedule]:
        """The search's best. Then the relaxation's, if that is better; and no voyage at all, if all else fails."""
        best = self._searched(appraiser, clock)
        if not (bound.done() and bound.result().value == math.inf):
            yield best
        self.bound = max(self.bound, bound.result().value)
        bolder = None if self.is_done or self.problem.is_relaxed else bound.result().schedule
        if bolder and (not self.is_sound or appraiser.cost(bolder) < self.found[-1].point.cost):
            yield bolder
        if not (self.is_sound or self.is_done or self.problem.kept):
            yield Schedule()

    def _searched(self, appraiser: Appraiser, clock: Clock) -> Schedule:
        if not (self.problem.chain.tramps or self.pooling.columns.among("sail").any()):
            return Schedule()
        from opt.chain.ships.scheduler import Scheduler  # numba is slow to import

        clock.report("weighing up the ports")
        flows_are_quick = len(self.pooling.rows) < TUNING.daily_rows and self.is_all_ships
        own_clock = clock.share(TUNING.only_ships_time if flows_are_quick else TUNING.ships_time)
        scheduler = Scheduler(self.problem, self.goal, self.options, appraiser.cost, clock)
        effort = self.effort * (TUNING.hasty_effort if self.options.hasty else 1.0)
        return scheduler.best(effort, self.options.previous, own_clock)

    @property
    def is_all_ships(self) -> bool:
        """Whether the flows leave nothing to choose but amounts, so that they need little of the time."""
        return not (self.pooling.program.integer & ~self.pooling.columns.among("sail")).any()

    def _plan_around(self, appraiser: Appraiser, schedule: Schedule, clock: Clock, may_mend: bool = True) -> None:
        if schedule.calls in self._tried:
            return
        self._tried.add(schedule.calls)
        posed = appraiser.posed(schedule)
        flows = plan_flows(posed.problem, Recursion(posed.pooling, self.near), self.options, clock, posed.foresight)
        if flows is None:
            return
        mend_rules(flows, clock)
        self._keep(flows)
        if not self.is_sound and may_mend and self.bound < math.inf:
            clock.report("mending the ships' schedule")
            if (mended := mended_sailings(posed.whole, flows, clock.share(TUNING.mending_time))) is not None:
                self._plan_around(appraiser, replace(schedule, sailings=mended), clock, may_mend=False)

    def improve(self, clock: Clock) -> None:
        if self.best and self.is_sound and not self.is_done:
            flows = replace(self.best)
            stretches.improve(flows, self.options.jobs, clock)
            self._keep(flows)
        if len(self.pooling.rows) <= TUNING.tiny_rows and self.options.method != "decomposition" and not self.is_done:
            found = self._scip(TUNING.tiny_scip_nodes, clock.share(TUNING.tiny_scip_time))
            if found.status != "stopped":  # else the search runs just as in a decomposition, and so ends no worse
                self.take(found, clock)
        tries = min(TUNING.most_shakes, TUNING.shake_work // len(self.pooling.rows))
        if tries > TUNING.few_shakes or not self._is_within(TUNING.shaken_gap):
            self._shake(int(self.effort * tries), clock.share(TUNING.shaking_time))

    def _prove(self, clock: Clock) -> None:
        if self.is_done:
            return
        if self.options.method == "exact":
            clock.report("solving the whole model in SCIP")
            seconds = clock.left - LAST_SECONDS if clock.limited else TUNING.exact_seconds
            self.take(self._scip(None, clock.within(seconds)), clock)
            return
        last_hope = not self.is_sound and len(self.pooling.rows) <= TUNING.one_window_rows
        with_scip = self.options.method == "auto" and (self.small or last_hope)
        if with_scip and (last_hope or len(self.pooling.rows) <= TUNING.scip_rows):
            clock.report("proving the plan with SCIP")
            nodes = math.ceil(self.effort * min(TUNING.scip_nodes, TUNING.scip_work / len(self.pooling.rows) ** 2))
            self.take(self._scip(nodes, clock.share(TUNING.scip_time).within(TUNING.scip_seconds)), clock)
        if clock.limited and not self.is_done:
            self._use_the_time(with_scip, clock)

    def _use_the_time(self, with_scip: bool, clock: Clock) -> None:
        """Goes on until the limit, with SCIP beside the search if there is a core for it, or else after it."""
        working = clock.within(clock.left - LAST_SECONDS)
        if self.best and self.is_sound and not self.small:
            flows = replace(self.best)
            stretches.go_on(flows, self.options.jobs, working)
            self._keep(flows)
        if not with_scip or self.options.jobs == 1:
            self._shake(math.inf, working.share(TUNING.go_on_time) if with_scip else working)
        if with_scip and not self.is_done:
            with ThreadPoolExecutor(1) as helper:
                rival = helper.submit(self._scip, None, working)
                try:
                    self._shake(math.inf if self.options.jobs > 1 else 0, working, rival)
                    found = None if self.is_done else rival.result()
                finally:
                    working.deadline = 0.0
            if found:
                self.take(found, clock)

    def _shake(self, tries: float, clock: Clock, rival: Future[Solution] | None = None) -> None:
        search, goal = self.search, self.search.tries + tries
        if len(self.pooling.rows) > TUNING.shaken_rows:
            return
        while self.best and search.is_useful and search.tries < goal and not (self.is_done or clock.expired):
            if (tries < math.inf and search.is_spent(self.small)) or (rival and rival.done()):
                return
            clock.report("searching for a better plan")
            if point := search.step(self._best_point(), clock):
                self._keep(Flows(self.problem, self.recursion, point))

    def _scip(self, nodes: int | None, clock: Clock) -> Solution:
        return solve_exactly(self.measure, self._best_point() if self.best else None, self.gap, nodes, clock)

    def take(self, found: Solution, clock: Clock) -> None:
        """Keeps a solver's bound and its plan. With a sound plan in hand, "infeasible" can only be rounding."""
        refuse_if_unbounded(found)
        if found.status != "infeasible" or not self.is_sound:
            self.bound = max(self.bound, bound_of(found))
        for point in plans_near(self.recursion, found, self.pooling is not self.measure, clock):
            self._keep(Flows(self.problem, self.recursion, point))

    def _keep(self, flows: Flows) -> None:
        if flows.point.beats(self.best.point if self.best else None):
            self.found.append(flows)

    def _best_point(self) -> Point:
        """The best plan, among the columns of all possible voyages."""
        best = self.found[-1]
        if best.recursion is self.recursion:
            return best.point
        x = np.zeros(len(self.pooling.columns))
        x[self.pooling.columns.positions(best.pooling.columns)] = best.point.x
        return self.recursion.judge(x)
