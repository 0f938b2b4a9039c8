"""Plans one piece of a chain, by the stages that its strategy names. Each stage is a method here."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from opt.chain.bound.exact import solve_exactly
from opt.chain.bound.relaxation import lower_bound, refuse_unbounded_earnings
from opt.chain.flows.appraisal import Appraisal, Shortlist, appraised_beside
from opt.chain.flows.planning import Flows, plan_flows
from opt.chain.flows.point import Point
from opt.chain.flows.recursion import Recursion
from opt.chain.flows.warm_start import carried
from opt.chain.improve.choices import Chooser
from opt.chain.improve.search import Improver
from opt.chain.improve.shake import LocalSearch
from opt.chain.mend.resume import keeps_its_promise, resumed_flows
from opt.chain.mend.rules import mend
from opt.chain.model import formulations
from opt.chain.model.fleet import Schedule, Voyage
from opt.chain.model.problem import Problem
from opt.chain.progress import Progress
from opt.chain.strategy import EXACT_GAP, Stage
from opt.chain.task import Task
from opt.solvers import QUICK_MILP, Highs
from scenarios.chain.plan import Plan
from scenarios.job import Clock, OutOfTime

LAST_SECONDS = 0.3  # of a time limit, kept for settling and auditing what a search has found
EXACT_SECONDS = 120  # for --method exact with no time limit
NEARBY_APPRAISALS = 2  # the ship search knows the land only roughly, so its second best is often the better
SCIP_NODES = 600  # close most of the gaps that SCIP can close at all
ONLY_ONCE = (Stage.RELAXATION, Stage.BOUND, Stage.RESUME)
BEFORE_A_PLAN = (Stage.BOUND, Stage.RESUME, Stage.SHIPS, Stage.VOYAGES)  # a hasty search goes through these in any case


class Pipeline:
    def __init__(self, task: Task, effort: float, starts: list[Plan], clock: Clock) -> None:
        """`starts` are plans to begin from, the likeliest first. Their ships' rows must be possible as written."""
        self.task, self.effort, self.starts, self.clock = task, effort, starts, clock
        self.strategy, self.progress = task.strategy, Progress(task, clock)
        self.ran: list[Stage] = []
        self._shortlist, self._chooser = Shortlist(task), Chooser(task)
        self._planned: set[Schedule] = set()
        self._ship_search: Any = None
        self._resumed: Flows | None = None
        self._is_asked_for_more = clock.limited or task.options.gap is not None
        self._is_first_pass, self._is_settled = True, False

    def run(self, insists: bool = True) -> bool:
        """Under a time limit the stages are repeated, each time with twice the effort. Returns whether time ran out.

        Unless it `insists`, it gives up if the first pass has found no sound plan.
        """
        clock, stages = self.clock, self.strategy.stages
        working = clock.within(max(clock.left - LAST_SECONDS, clock.left / 2))
        with ThreadPoolExecutor(1) as self._helper:
            self._through(stages, working)
            goes_on = clock.limited and Stage.EXACT not in stages and (insists or self.progress.is_sound)
            while goes_on and not (working.expired or self._is_done):
                self.effort, self._is_first_pass = 2 * self.effort, False
                self._through(tuple(stage for stage in stages if stage not in ONLY_ONCE), working)
        self.task.memory.recursion = self.progress.best.recursion if self.progress.best else None
        return working.expired and not self._is_done

    @property
    def _is_done(self) -> bool:
        return self._is_settled or self.progress.is_done

    def _through(self, stages: tuple[Stage, ...], clock: Clock) -> None:
        for stage in stages:
            if self._is_done or (clock.expired and self.progress.best):
                return
            self.ran.append(stage)
            with suppress(OutOfTime):
                getattr(self, stage)(clock.share(self.strategy.time_share(stage)))
            self._is_settled |= self.task.options.hasty and self.progress.is_sound and stage not in BEFORE_A_PLAN

    def relaxation(self, clock: Clock) -> None:
        """One MILP picks voyages and modes, and gives the bound. For a linear chain it is the optimum itself."""
        clock.report("choosing ships and modes")
        program, gap = formulations.relaxed(self.progress.measured(self.task.problem)), self.task.options.gap
        left_out = self.progress.unavoidable if gap is None and program.integer.any() else 0.0
        highs = Highs(replace(program, offset=program.offset - left_out), options=QUICK_MILP)
        own_clock = clock if program.integer.any() else self.clock
        found = highs.solve(own_clock, self.strategy.relaxed_gap if gap is None else gap, self.strategy.relaxed_nodes)
        self.progress.take(replace(found, value=found.value + left_out, bound=found.bound + left_out), *self._whole)

    def bound(self, clock: Clock) -> None:
        """Begins the proof, which goes on beside the next stages."""
        measured = self.progress.measured(self.task.bounding)
        refuse_unbounded_earnings(measured, self.task.problem.structure, clock)
        self.progress.relaxation = self._helper.submit(lower_bound, self.task, measured, clock)
        if self.task.options.jobs == 1:
            self.progress.relaxation.result()

    def resume(self, clock: Clock) -> None:
        """Repairs a plan with as few changes as will do. On a large chain, that may make a search needless."""
        progress = self.progress
        for start in self._distinct_starts():
            if not progress.is_sound:
                progress.keep(resumed_flows(self.task, start, clock))
        if progress.best and self.task.changes and not self.strategy.is_large:
            # The model's own steps change few calls at a time, so the ship search must then beat those by its many.
            improver = Improver(self._chooser, progress.best)
            improver.at_sea([], 0.0 if self.task.options.hasty else self.effort, clock)
            progress.keep(improver.best)
        self._resumed = flows = progress.best
        is_hasty, is_large = self.task.options.hasty, self.strategy.is_large
        if flows and is_hasty and not (flows.problem.chain.ships or self.strategy.is_small):
            self._is_settled = flows.point.sound  # choosing all modes anew would take seconds
        elif flows and is_large and keeps_its_promise(flows):
            self._is_settled = is_hasty or (not self._is_asked_for_more and self._will_do(flows.point.cost))

    def _distinct_starts(self) -> list[Plan]:
        by_schedule: dict[frozenset[Voyage], Plan] = {}
        for start in self.starts:
            by_schedule.setdefault(frozenset(self.task.problem.schedule_in(start)), start)
        return list(by_schedule.values())

    def ships(self, clock: Clock) -> None:
        """Shortlists schedules: those in hand, the annealer's unless those will do, and at worst staying in port."""
        progress, shortlist = self.progress, self._shortlist
        if self.task.options.hasty and self._resumed and not self._resumed.was_rolled:
            return self._nearby_ships(self._resumed, clock)
        shortlist.consider(progress.best.schedule if progress.best else None, self.clock)
        if progress.relaxation and self.strategy.has_whole_bound:
            shortlist.consider(progress.relaxation.result().schedule, self.clock)
        if not (self._is_first_pass and ((self._has_tried_all and progress.is_sound) or self._has_a_good_schedule)):
            effort = self.effort * (self.task.tuning.ships_under_books if self.task.problem.outlook else 1.0)
            shortlist.add(*self._search(clock).run(effort, self._is_within, clock))
        if not shortlist.has_a_sound_one:
            shortlist.consider(self.task.problem.schedule_in(()), self.clock)
        return None

    def _nearby_ships(self, resumed: Flows, clock: Clock) -> None:
        """For one of very many plans: the schedule in hand, and the most promising of a short search around it."""
        schedules = [resumed.schedule, *self._search(clock).nearby(clock)[:NEARBY_APPRAISALS]]
        self._shortlist.add(*(appraised_beside(resumed, schedule, self.clock) for schedule in schedules))

    def _search(self, clock: Clock) -> Any:
        from opt.chain.ships.search import ShipSearch  # numba is slow to import

        self._ship_search = self._ship_search or ShipSearch(self.task, self._resumed, clock)
        self.task.memory.survey = self.task.memory.survey or (
            self._ship_search.survey if self.task.options.hasty else None
        )
        return self._ship_search

    @property
    def _has_tried_all(self) -> bool:
        """A small chain's relaxation tries all voyages, and needs no compiling."""
        return self.strategy.is_small and Stage.RELAXATION in self.ran

    @property
    def _has_a_good_schedule(self) -> bool:
        return self._shortlist.has_a_sound_one and self._will_do(self._shortlist.entries[0].cost)

    def _is_within(self, share: float, cost: float) -> bool:
        """Where the user has given time for more than one pass, no such share is near enough."""
        return self._is_first_pass and self.progress.is_within(share, cost)

    def _will_do(self, cost: float) -> bool:
        return self._is_within(self.task.tuning.good_gap, cost)

    def voyages(self, clock: Clock) -> None:
        """Improves the best schedule on the model itself, while plant modes still mix freely."""
        flows = self._shortlist.entries[0].flows if self._shortlist.entries else None
        if flows and self.progress.bound < math.inf and self._may_gain(flows):
            improver = Improver(self._chooser, flows)
            improver.at_sea(self._rivals, self.effort, clock)
            self._shortlist.add(Appraisal.of(improver.best, self.clock))

    @property
    def _rivals(self) -> list[Schedule]:
        """With the resumed one, so that changes which gain nothing can be undone."""
        return self._shortlist.schedules[1:] + ([self._resumed.schedule] if self._resumed else [])

    def _may_gain(self, flows: Flows) -> bool:
        """Whether other voyages are worth trying. A schedule that needed no search needs none of this either."""
        if not flows.point.sound or not self._is_first_pass:
            return True
        was_searched = self._ship_search or self.strategy.is_small
        is_wanted = was_searched and not (self.task.options.hasty or self.strategy.is_large)
        return is_wanted and not self._is_within(self.task.tuning.least_gain, flows.point.cost)

    def flows(self, clock: Clock) -> None:
        """Plans the land around the best schedule. If that falls far short of a coarse promise, the next are tried."""
        entries = self._shortlist.entries
        self._plan_around(entries[0] if entries else None, clock)
        for other in entries[1:]:
            if not (other.flows or self.strategy.is_large) and self._promises_much_more(other):
                self._plan_around(other, clock)

    def _promises_much_more(self, appraisal: Appraisal) -> bool:
        best, regret = self.progress.best, self.task.tuning.tolerated_regret
        return not (best and best.point.sound) or best.point.cost - appraisal.cost > regret * abs(appraisal.cost)

    def _plan_around(self, appraisal: Appraisal | None, clock: Clock) -> None:
        """And mends what that misses. With no appraisal, the ships stay in port."""
        schedule = appraisal.schedule if appraisal else self.task.problem.schedule_in(())
        if schedule in self._planned:
            return
        self._planned.add(schedule)
        problem = appraisal.problem if appraisal else self.task.problem.following(schedule, clock)
        if appraisal and appraisal.flows and not self.task.posed(problem).program.integer.any():
            # With no modes to choose, the appraisal is a plan, and its blends may be better than those found next.
            self.progress.keep(replace(appraisal.flows, task=self.task))
            if self.task.options.hasty:
                return
        if flows := plan_flows(self.task, problem, clock, appraisal.foresight if appraisal else None):
            mend(flows, clock)
            self.progress.keep(flows)

    def improve(self, clock: Clock) -> None:
        """Chooses modes and lots anew, a stretch at a time, and then voyages."""
        if not (best := self.progress.best):
            return
        improver, is_asked = Improver(self._chooser, best), not (self._is_first_pass and best.point.sound)
        if best.was_rolled:
            improver.settle_all_days(clock)
        is_rough = best.was_rolled or best.rounding_loss > self.task.tuning.least_gain
        has_room = is_rough and not self.strategy.is_large
        if self.strategy.has_decisions and (is_asked or has_room):
            improver.on_land(self.effort, clock.share(1 / 2) if self._shortlist.entries else clock)
        is_again = Stage.VOYAGES in self.ran  # then only whole modes could make other voyages better
        if self._shortlist.entries and self._may_gain(improver.best) and (is_asked or has_room or not is_again):
            is_in_doubt = self._is_in_doubt(improver.best)
            if is_in_doubt:
                improver.without_each_voyage(clock)
            effort = self.effort * (self.task.tuning.doubt_effort if is_in_doubt else 1.0)
            effort *= self.task.tuning.steps_under_books if self.task.problem.outlook and not is_in_doubt else 1.0
            improver.at_sea(self._rivals, effort / (1 + is_again), clock)
        if improver.best.point is not best.point:
            improver.settle_all_days(clock)
        self.progress.keep(improver.best)

    def _is_in_doubt(self, flows: Flows) -> bool:
        """A wide gap may mean that the ship search has misjudged the land. Steps on a small chain are cheap."""
        is_wide = self.strategy.is_small and not self.progress.is_within(self.task.tuning.wide_gap, flows.point.cost)
        return is_wide and not (self._has_tried_all or self.task.options.hasty)

    def shake(self, clock: Clock) -> None:
        """Looks for other blends than those in which recursion has settled."""
        if best := self.progress.best:
            problem, recursion = (best.problem, best.recursion) if self.task.problem.is_relaxed else self._whole
            search = LocalSearch(recursion, self._chooser.random)
            for point in search.run(self._best_in(recursion), self.effort, clock):
                self.progress.keep(Flows(self.task, problem, recursion, point))
                if self.progress.is_done:
                    return

    def scip(self, clock: Clock) -> None:
        """A short run on the exact model."""
        clock.report("proving the plan with SCIP")
        nodes = min(SCIP_NODES, self.task.tuning.scip_work / len(self._whole[1].pooling.rows) ** 2)
        self._solve_exactly(math.ceil(self.effort**2 * nodes), clock)

    def exact(self, clock: Clock) -> None:
        """SCIP until it has proven the optimum."""
        clock.report("solving the whole model in SCIP")
        self._solve_exactly(None, clock.or_usual(EXACT_SECONDS))

    def _solve_exactly(self, nodes: int | None, clock: Clock) -> None:
        (problem, recursion), progress = self._whole, self.progress
        # With tramps, the best plan is of another formulation. SCIP still gains much from knowing what it must beat.
        start = self._best_in(recursion) if progress.best and not problem.chain.tramps else None
        value = progress.value if progress.is_sound else math.inf
        slack = progress.tolerated(value) if progress.is_sound else 0.0
        most = value - slack / 2 if problem.chain.tramps else math.inf
        gap = slack / abs(value) if 0 < abs(value) < math.inf else EXACT_GAP
        found = solve_exactly(progress.measured(problem), start, most, gap, nodes, clock, problem.leg_carbon)
        progress.take(found, problem, recursion, most)

    @cached_property
    def _whole(self) -> tuple[Problem, Recursion]:
        """The model in which ships may make any voyage."""
        problem = self.task.problem
        if problem.is_relaxed:
            problem = Problem(problem.chain, problem.state, self.clock, problem.kept, problem.in_force, exact=True)
        return problem, Recursion(self.task.posed(problem), self.task.tuning)

    def _best_in(self, recursion: Recursion) -> Point:
        best = self.progress.found[-1]
        if best.recursion is recursion:
            return best.point
        start = carried(best.pooling, best.point, recursion.pooling)
        return recursion.judge(start.x, start.ci)
