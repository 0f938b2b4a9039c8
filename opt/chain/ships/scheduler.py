"""Schedules the ships for the whole horizon: many quick searches, of whose schedules the exact model picks the best."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from itertools import cycle, islice

import numpy as np

from opt.chain.model.goal import Goal
from opt.chain.model.problem import Problem
from opt.chain.ships.annealing import Found, annealed
from opt.chain.ships.kernels import tables
from opt.chain.ships.kernels.anneal import anneal
from opt.chain.ships.kernels.compiler import is_compiled
from opt.chain.ships.kernels.queue import anneal_order
from opt.chain.ships.queueing import Queueing
from opt.chain.ships.schedule import Schedule
from opt.chain.ships.survey import Survey
from opt.chain.tuning import TUNING, Cooling
from scenarios.chain.plan import Plan
from scenarios.job import COMPILING, Clock, Options

WARM, COOL, COLD = Cooling(0.7), Cooling(0.9), Cooling(1.0)  # a good schedule keeps its shape from these on
LEAST_SECONDS = 2.0  # of a time limit, for one more batch of coolings and their appraisal


@contextmanager
def _loading(kernel: object, clock: Clock) -> Iterator[None]:
    """Around a kernel's first, empty call, so that the real searches can time themselves."""
    is_new = not is_compiled(kernel)
    if is_new:
        clock.report(COMPILING)
    with clock.paused() if is_new else nullcontext():
        yield
    clock.report("scheduling the ships")


def _calls_of(trip: tables.Record) -> tuple[int, np.ndarray, np.ndarray]:
    """An index by fleet, port and day."""
    return trip["fleet"], trip["port"][: trip["calls"]], trip["day"][: trip["calls"]]


def _three_tie(found: list[Found]) -> bool:
    """Three coolings do not end at the very same cost by luck."""
    costs = sorted(one.cost for one in found)
    return len(costs) > 2 and math.isclose(costs[0], costs[2], rel_tol=1e-7) and costs[0] < math.inf


def _distinct(found: list[Found], apart: float) -> list[Found]:
    """The cheapest first, without those that cost less than `apart` more than one before them."""
    kept: list[Found] = []
    for one in sorted((one for one in found if one.cost < math.inf), key=lambda one: one.cost):
        if not kept or one.cost - kept[-1].cost > apart:
            kept.append(one)
    return kept


class Scheduler:
    """`appraise` gives what a schedule costs by the model itself, and infinity if no flows fit it."""

    def __init__(
        self, problem: Problem, goal: Goal, options: Options, appraise: Callable[[Schedule], float], clock: Clock
    ) -> None:
        self.problem, self.options, self.appraise = problem, options, appraise
        self.random = np.random.default_rng(options.seed or 0)
        self._appraised: dict[frozenset[object], tuple[float, Found, Schedule]] = {}
        survey = self.survey = Survey(problem, goal, options.jobs, clock)
        self.sea, self.scale, self.fleets, self.calls = survey.sea, survey.scale, survey.fleets, survey.calls

    def best(self, effort: float, previous: Plan | None, clock: Clock) -> Schedule:
        with _loading(anneal, clock):
            annealed(self.sea, self.scale, self.survey.relaxed_trips, COLD, 0, 0, clock)
        self.effort = effort * min(1.0, self.calls / TUNING.full_effort_calls) ** 2
        affordable = TUNING.cooling_work * max(1.0, self.calls / TUNING.many_calls) / self.survey.work_of_a_move
        self.moves = math.ceil(self.effort**0.5 * min(TUNING.moves_per_call * self.calls, affordable))
        with ThreadPoolExecutor(self.options.jobs) as self.workers:
            if previous is not None:
                self._from_previous(previous, clock)
            if not self._has_plan():
                self._from_nothing(clock)
            self._go_on(clock)
        return self._ranked()[0][2] if self._appraised else Schedule()

    def _from_nothing(self, clock: Clock) -> None:
        """Two coolings, and as much more searching as the chain needs. Then the best are reheated."""
        first_moves = self._moves(TUNING.large_first_moves) if self.survey.is_large else self.moves
        found = self._fresh(range(2), first_moves, clock.share(TUNING.first_coolings_time))
        self._judge(found)
        is_outdone = self._ordering_wins(found, clock) and not self.survey.sees_ci
        if self.survey.is_large and self._agree(found, TUNING.large_agreement):
            return
        least, most, scouts = self._coolings_allowed()
        found = self._more(found, least, least if is_outdone else most, clock.share(TUNING.coolings_time))
        if scouts and not (is_outdone or _three_tie(found)) and clock.left > LEAST_SECONDS:
            self._scout(scouts, clock.share(TUNING.scouting_time))
        for _ in range(1 + len(found) // TUNING.coolings_per_reheat):
            if clock.left > LEAST_SECONDS and self._has_plan():
                self._reheat(TUNING.reheats[: len(found)], clock.share(TUNING.reheat_time))
        if len(found) > 2 and self._has_plan() and self.survey.covered_inland.any() and clock.left > LEAST_SECONDS:
            self._try_later_cargoes(clock.share(TUNING.reheat_time))

    def _coolings_allowed(self) -> tuple[float, float, int]:
        """The least and the most full coolings. Where luck asks for many, quick scouts replace some of them."""
        work = self.moves * self.survey.work_of_a_move / max(1.0, self.calls / TUNING.many_calls)
        most = self.effort * min(TUNING.coolings, TUNING.most_work / work)
        least = min(most, self._tries_against_luck)
        replaced = TUNING.scouted_share * least if least >= TUNING.scouted_from else 0.0
        return least - replaced, most - replaced, int(replaced / TUNING.scout_moves)

    def _more(self, found: list[Found], least: float, most: float, clock: Clock) -> list[Found]:
        """Adds full coolings, two at a time, until the best two agree."""
        while (
            len(found) + 1 < (least if self._agree(found) else most)
            and clock.left > LEAST_SECONDS
            and not _three_tie(found)
        ):
            if not self._has_plan():
                self.survey.keep_clear_of_the_limits()
                found = [one._replace(cost=math.inf) for one in found]
            own_clock = clock.share(2 / max(2.0, least - len(found)))
            found = found + self._fresh(range(len(found), len(found) + 2), self.moves, own_clock)
            self._judge(found)
        return found

    def _scout(self, count: int, clock: Clock) -> None:
        """Many quick coolings, of which the best that differ are refined.

        Slow coolings nearly all end in the widest valley. A quick one is as likely as they to hit a narrow, deeper one.
        """
        moves, refined = self._moves(TUNING.scout_moves), math.ceil(TUNING.refining_share * count)
        scouts = self._fresh(range(count - refined), moves, clock.share(1 - TUNING.refining_share))
        scouts += [found for _, found, _ in self._ranked()[:1]]
        best = _distinct(scouts, TUNING.same_scout * self.scale.small_voyage)[: TUNING.refined_scouts]
        starts = [(one.trips, TUNING.refining) for one in islice(cycle(best), refined)]
        self._judge(best + self._cooled(starts, moves, clock))

    def _try_later_cargoes(self, clock: Clock) -> None:
        """The search does not know that tanks inland can bridge a few days. So it is told, and the model checks."""

        def cool(days: float, seed: int) -> Found:
            sea, best = self.survey.with_cover(days), self._ranked()[0][1].trips
            return annealed(sea, self.scale, best, WARM, self._moves(TUNING.bold_moves), seed, clock)

        self._judge(list(self.workers.map(cool, TUNING.bold_days, [self._seed() for _ in TUNING.bold_days])))

    def _fresh(self, numbers: range, moves: int, clock: Clock) -> list[Found]:
        recipes = [TUNING.recipes[number % len(TUNING.recipes)] for number in numbers]
        pinned = self.fleets.trips_of(self.problem.kept)
        starts = [
            self.survey.relaxed_trips if recipe.from_relaxation and not len(pinned) else pinned for recipe in recipes
        ]
        return self._cooled(list(zip(starts, recipes, strict=True)), moves, clock)

    def _agree(self, found: list[Found], share: float = TUNING.agreement) -> bool:
        best, second = sorted(one.cost for one in found)[:2]
        return self._has_plan() and second - best <= share * abs(self._ranked()[0][0])

    def _ordering_wins(self, coolings: list[Found], clock: Clock) -> bool:
        """A short search over the order of cargoes; and long ones, if it can beat the annealer's coolings."""
        if not Queueing.suits(self.sea) or (self.survey.sees_ci and self._agree(coolings)):
            return False
        queueing, rival = Queueing(self.sea), min(one.cost for one in coolings)
        work = self.effort * TUNING.queue_work * self.calls
        with _loading(anneal_order, clock):
            queueing.search(0, 0, self.workers, Clock(0))
        tried = self._try_order(queueing, work * TUNING.queue_trial, clock.share(TUNING.queue_trial_time))
        if tried.cost >= rival and not (self.survey.sees_ci or self._agree(coolings)):
            # The annealer's lead may be mere luck.
            tried = self._try_order(queueing, work, clock.share(TUNING.queue_retrial_time))
        if tried.cost >= rival:
            return False
        self._judge([tried, *self._best_orders(queueing, work, clock)], 2)
        return self._has_plan() and self._ranked()[0][1].cost < rival

    def _try_order(self, queueing: Queueing, work: float, clock: Clock) -> Found:
        """The best order that this much work finds, priced as the annealer would."""
        trips = queueing.search(work, self._seed(), self.workers, clock.share(TUNING.before_polish_time)).trips
        return self._cooled([(trips, COLD)], self._moves(TUNING.polish_moves), clock)[0]

    def _best_orders(self, queueing: Queueing, work: float, clock: Clock) -> list[Found]:
        """The best of some long searches, refined by the annealer."""
        own_clock = clock.share(TUNING.blind_queue_time if self.survey.sees_ci else TUNING.queue_time)
        searches = math.ceil(min(self._tries_against_luck, TUNING.queue_searches))
        orders = [
            queueing.search(work, self._seed(), self.workers, own_clock.share(1 / left), use_the_time=True)
            for left in range(searches, 0, -1)
        ]
        trips = min(orders, key=lambda order: order.cost).trips
        starts = [(trips, COOL), (trips, COLD)]
        return self._cooled(starts, self._moves(TUNING.reheat_moves), clock.share(TUNING.after_queue_time))

    @property
    def _tries_against_luck(self) -> float:
        return (TUNING.lucky_calls / self.calls) ** 2

    def _from_previous(self, previous: Plan, clock: Clock) -> None:
        """Calls that the plan in force does not have cost a little more, so that none changes for nothing."""
        kept = {step.asset for step in self.problem.kept}
        trips = self.fleets.trips_of(tuple(step for step in previous if step.asset not in kept) + self.problem.kept)
        self.sea.change_cost[:] = TUNING.change_cost * self.scale.small_voyage
        for trip in self.fleets.trips_of(previous):
            self.sea.change_cost[_calls_of(trip)] = 0.0
        is_small = self.moves * self.survey.work_of_a_move < TUNING.cooling_work / 2
        starts = [(trips, Cooling(start)) for start in TUNING.from_previous[: None if is_small else 2]]
        moves = self.moves if is_small else self._moves(TUNING.previous_moves)
        self._judge(self._cooled(starts, moves, clock.share(TUNING.previous_time)))
        self._judge(self._cooled([(trips, COLD)], 0, clock))

    def _go_on(self, clock: Clock) -> None:
        """A time limit is used up by reheating and scouting, for as long as there is time for a whole round."""
        took, is_worth_it = 0.0, self.calls > TUNING.few_calls and not self.options.hasty and self._has_plan()
        while is_worth_it and clock.limited and clock.left > TUNING.go_on_margin * took + LEAST_SECONDS:
            left = clock.left
            starts = self.random.uniform(TUNING.hottest_reheat, TUNING.coolest_reheat, len(TUNING.reheats))
            self._reheat(tuple(starts), clock.share(TUNING.go_on_time))
            if scouts := self._coolings_allowed()[2]:
                self._scout(scouts, clock.share(TUNING.scouting_time))
            took = left - clock.left

    def _reheat(self, starts: tuple[float, ...], clock: Clock) -> None:
        """Every third start is for the second best."""
        best = [found.trips for _, found, _ in self._ranked()[:2]]
        coolings = [(best[-(number % 3 == 1)], Cooling(start)) for number, start in enumerate(starts)]
        self._judge(self._cooled(coolings, self._moves(TUNING.reheat_moves), clock))

    def _moves(self, share: float) -> int:
        return int(self.moves * share)

    def _has_plan(self) -> bool:
        return bool(self._appraised) and self._ranked()[0][0] < math.inf

    def _cooled(self, starts: list[tuple[np.ndarray, Cooling]], moves: int, clock: Clock) -> list[Found]:
        def cool(number: int, seed: int) -> Found:
            turns_left = math.ceil((len(starts) - number) / self.options.jobs)
            return annealed(self.sea, self.scale, *starts[number], moves, seed, clock.share(1 / turns_left))

        return list(self.workers.map(cool, range(len(starts)), [self._seed() for _ in starts]))

    def _judge(self, found: list[Found], most: int = TUNING.appraised) -> None:
        fresh: dict[frozenset[object], tuple[Found, Schedule]] = {}
        for one in sorted((one for one in found if one.cost < math.inf), key=lambda one: one.cost)[:most]:
            schedule = self.fleets.schedule_of(one.trips)
            if schedule.calls not in self._appraised:
                fresh.setdefault(schedule.calls, (one, schedule))
        costs = self.workers.map(self.appraise, [schedule for _, schedule in fresh.values()])
        self._appraised |= {
            calls: (cost + self._change_cost(one), one, schedule)
            for (calls, (one, schedule)), cost in zip(fresh.items(), costs, strict=True)
        }

    def _change_cost(self, found: Found) -> float:
        return sum(float(self.sea.change_cost[_calls_of(trip)].sum()) for trip in found.trips)

    def _ranked(self) -> list[tuple[float, Found, Schedule]]:
        return sorted(self._appraised.values(), key=lambda entry: (entry[0], entry[1].cost))

    def _seed(self) -> int:
        return int(self.random.integers(2**31))
