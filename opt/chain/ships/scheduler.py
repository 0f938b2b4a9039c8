"""Schedules the ships for the whole horizon: many quick searches, of whose schedules the exact model picks the best."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from opt.chain.model.goal import Goal
from opt.chain.model.problem import Problem
from opt.chain.ships.annealing import Found, annealed
from opt.chain.ships.coolings import COLD, WARM, Coolings, calls_of, loading
from opt.chain.ships.kernels.anneal import anneal
from opt.chain.ships.ordering import ordering_wins
from opt.chain.ships.schedule import Schedule
from opt.chain.ships.scouting import scout
from opt.chain.ships.survey import Survey
from opt.chain.tuning import TUNING, Cooling
from scenarios.chain.plan import Plan
from scenarios.job import Clock, Options

LEAST_SECONDS = 2.0  # of a time limit, for one more batch of coolings and their appraisal


def _three_tie(found: list[Found]) -> bool:
    """Three coolings do not end at the very same cost by luck."""
    costs = sorted(one.cost for one in found)
    return len(costs) > 2 and math.isclose(costs[0], costs[2], rel_tol=1e-7) and costs[0] < math.inf


class Scheduler:
    """`appraise` gives what a schedule costs by the model itself, and infinity if no flows fit it."""

    def __init__(
        self, problem: Problem, goal: Goal, options: Options, appraise: Callable[[Schedule], float], clock: Clock
    ) -> None:
        self.problem, self.options, self.appraise = problem, options, appraise
        survey = self.survey = Survey(problem, goal, options.jobs, clock)
        self.sea, self.scale, self.fleets, self.calls = survey.sea, survey.scale, survey.fleets, survey.calls

    def best(self, effort: float, previous: Plan | None, clock: Clock) -> Schedule:
        with loading(anneal, clock):
            annealed(self.sea, self.scale, self.survey.relaxed_trips, COLD, 0, 0, clock)
        with ThreadPoolExecutor(self.options.jobs) as workers:
            coolings = self.coolings = Coolings(self.survey, effort, self.options, self.appraise, workers)
            if previous is not None:
                self._from_previous(previous, clock)
            if not coolings.has_plan:
                self._from_nothing(clock)
            self._go_on(clock)
        return coolings.ranked[0].schedule if coolings.ranked else Schedule()

    def _from_nothing(self, clock: Clock) -> None:
        """Two coolings, and as much more searching as the chain needs. Then the best are reheated."""
        coolings, survey = self.coolings, self.survey
        share = TUNING.large_first_moves if survey.is_large else 1.0
        found = coolings.fresh(range(2), share, clock.share(TUNING.first_coolings_time))
        coolings.judge(found)
        is_outdone = ordering_wins(coolings, found, clock) and not survey.sees_ci
        if survey.is_large and coolings.agree(found, TUNING.large_agreement):
            return
        least, most, scouts = self._coolings_allowed()
        found = self._more(found, least, least if is_outdone else most, clock.share(TUNING.coolings_time))
        if scouts and not (is_outdone or _three_tie(found)) and clock.left > LEAST_SECONDS:
            scout(coolings, scouts, clock.share(TUNING.scouting_time))
        for _ in range(1 + len(found) // TUNING.coolings_per_reheat):
            if clock.left > LEAST_SECONDS and coolings.has_plan:
                self._reheat(TUNING.reheats[: len(found)], clock.share(TUNING.reheat_time))
        if len(found) > 2 and coolings.has_plan and survey.covered_inland.any() and clock.left > LEAST_SECONDS:
            self._try_later_cargoes(clock.share(TUNING.reheat_time))

    def _coolings_allowed(self) -> tuple[float, float, int]:
        """The least and the most full coolings, and the scouts. Where luck asks for many, scouts replace some."""
        work = self.coolings.moves * self.survey.work_of_a_move / max(1.0, self.calls / TUNING.many_calls)
        most = self.coolings.effort * min(TUNING.coolings, TUNING.most_work / work)
        least = min(most, self.coolings.tries_against_luck)
        replaced = TUNING.scouted_share * least if least >= TUNING.scouted_from else 0.0
        return least - replaced, most - replaced, int(replaced / TUNING.scout_moves)

    def _more(self, found: list[Found], least: float, most: float, clock: Clock) -> list[Found]:
        """Adds full coolings, two at a time, until the best two agree."""
        coolings = self.coolings
        while (
            len(found) + 1 < (least if coolings.agree(found) else most)
            and clock.left > LEAST_SECONDS
            and not _three_tie(found)
        ):
            if not coolings.has_plan:
                self.survey.keep_clear_of_the_limits()
                found = [one._replace(cost=math.inf) for one in found]
            own_clock = clock.share(2 / max(2.0, least - len(found)))
            found = found + coolings.fresh(range(len(found), len(found) + 2), 1.0, own_clock)
            coolings.judge(found)
        return found

    def _try_later_cargoes(self, clock: Clock) -> None:
        """The search does not know that tanks inland can bridge a few days. So it is told, and the model checks."""
        seas = [self.survey.with_cover(days) for days in TUNING.bold_days]
        starts = [(self.coolings.ranked[0].found.trips, WARM)] * len(seas)
        self.coolings.judge(self.coolings.cooled(starts, TUNING.bold_moves, clock, seas))

    def _from_previous(self, previous: Plan, clock: Clock) -> None:
        """Calls that the plan in force does not have cost a little more, so that none changes for nothing."""
        coolings, kept = self.coolings, {step.asset for step in self.problem.kept}
        trips = self.fleets.trips_of(tuple(step for step in previous if step.asset not in kept) + self.problem.kept)
        self.sea.change_cost[:] = TUNING.change_cost * self.scale.small_voyage
        for trip in self.fleets.trips_of(previous):
            self.sea.change_cost[calls_of(trip)] = 0.0
        is_small = coolings.moves * self.survey.work_of_a_move < TUNING.cooling_work / 2
        starts = [(trips, Cooling(start)) for start in TUNING.from_previous[: None if is_small else 2]]
        share = 1.0 if is_small else TUNING.previous_moves
        coolings.judge(coolings.cooled(starts, share, clock.share(TUNING.previous_time)))
        coolings.judge(coolings.cooled([(trips, COLD)], 0.0, clock))

    def _go_on(self, clock: Clock) -> None:
        """A time limit is used up by reheating and scouting, for as long as there is time for a whole round."""
        coolings, took = self.coolings, 0.0
        is_worth_it = self.calls > TUNING.few_calls and not self.options.hasty and coolings.has_plan
        while is_worth_it and clock.limited and clock.left > TUNING.go_on_margin * took + LEAST_SECONDS:
            left = clock.left
            starts = coolings.random.uniform(TUNING.hottest_reheat, TUNING.coolest_reheat, len(TUNING.reheats))
            self._reheat(tuple(starts), clock.share(TUNING.go_on_time))
            if scouts := self._coolings_allowed()[2]:
                scout(coolings, scouts, clock.share(TUNING.scouting_time))
            took = left - clock.left

    def _reheat(self, starts: tuple[float, ...], clock: Clock) -> None:
        """Every third start is for the second best."""
        best = [one.found.trips for one in self.coolings.ranked[:2]]
        reheats = [(best[-(number % 3 == 1)], Cooling(start)) for number, start in enumerate(starts)]
        self.coolings.judge(self.coolings.cooled(reheats, TUNING.reheat_moves, clock))
