"""Schedules the ships for the whole horizon: many quick coolings, each from one of the best schedules so far."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product

import numpy as np

from opt.chain.flows.appraisal import SHORTLISTED, Appraisal, appraised
from opt.chain.flows.planning import Flows
from opt.chain.in_turn import in_turn
from opt.chain.model.fleet import Schedule
from opt.chain.ships.annealing import LAST_STRETCH, Cooling, Found, annealed
from opt.chain.ships.kinds import Kinds, Tried
from opt.chain.ships.machine_code import load
from opt.chain.ships.queueing import Queueing
from opt.chain.ships.routing import routed_trips
from opt.chain.ships.survey import Survey
from opt.chain.task import Task
from scenarios.job import Clock

UNDER_WAY = 4  # coolings, however many cores there are
# Where the coolings around a plan in hand begin, from hot (0) to cold (1).
FIRST_NEARBY_STARTS, LATER_NEARBY_STARTS = (0.85, 0.6, 0.4), (0.55, 0.4, 0.2)
MOST_ORDERINGS = 6  # searches over the order of cargoes; each may stick at another order
FEW_CALLS = 12  # with fewer, there are few orders to try
WIDE_GAP = 0.1  # a first plan that may be further than this from the best doubles the search
USUAL_ROUNDS = 5  # of recursion, in an appraisal
MOST_OF_THE_TIME = 0.9  # the rest is for the model to appraise what was found

Job = Callable[[], Tried]


class ShipSearch:
    def __init__(self, task: Task, resumed: Flows | None, clock: Clock) -> None:
        self.task, self.tuning, self.random = task, task.tuning, np.random.default_rng(task.options.seed or 0)
        load(clock)
        clock.report("weighing up the ports")
        self.survey = Survey(task, clock)
        self.kinds = Kinds(self.survey.sea)
        self.in_hand = [self.survey.trips_of(resumed)] if resumed else []
        self.appraisals: list[Appraisal] = []  # the best first

    def run(self, effort: float, is_within: Callable[[float, float], bool], clock: Clock) -> list[Appraisal]:
        """The best schedules that the model has appraised. `is_within` says if a cost is proven within a share."""
        clock.report("scheduling the ships")
        tuning, survey = self.tuning, self.survey
        starts = int(np.clip(self._moves(effort) * tuning.fresh_share / self._usual_moves, 2, tuning.most_kinds))
        first = self._first_coolings(2 if self.task.strategy.is_large else starts, clock)
        cost = next((one.cost for one in self.appraisals if not one.rank[0]), None)
        # A large chain's windows lose about as much as a longer search could gain.
        if cost is not None and is_within(tuning.good_gap if self.task.strategy.is_large else tuning.least_gain, cost):
            return self.appraisals
        # Three coolings do not end at nearly the same cost by luck.
        agree = len(first) > 2 and first[2] - first[0] <= tuning.least_gain * survey.scale.stake
        is_settled = agree or self._ordering_wins(effort, first, clock)
        moves = self._moves(effort) * (tuning.settled_share if is_settled else 1 - tuning.fresh_share)
        moves *= 1 if cost is not None and is_within(WIDE_GAP, cost) else 2
        if clock.limited and self._crowding == 1:  # the improving step changes too few of so many calls at a time
            moves = math.inf
        self._reheat(moves * tuning.learning_share, starts, 2, clock.share(tuning.learning_share))
        if self._is_in_doubt() and self.appraisals and (flows := self.appraisals[0].flows):
            survey.learn(flows, clock)
            leaders, self.kinds = self.kinds.leaders()[:starts], Kinds(survey.sea)
            self._do(partial(self._cooled, one.trips, self._cooling(LAST_STRETCH), clock) for one in leaders)
            self._appraise(2, clock)
        self._reheat(moves * (1 - tuning.learning_share), starts, SHORTLISTED, clock)
        return self.appraisals

    def nearby(self, clock: Clock) -> list[Schedule]:
        """Only reheats the plan in hand. Returns what then looks better, the best first.

        Most mornings need no change. But where a first few coolings gain, something is amiss, and more gain more.
        """
        (in_hand,), survey, tuning = self.in_hand, self.survey, self.tuning
        survey.calls = max(FEW_CALLS, int(in_hand["calls"].sum()))
        (as_it_is,) = self._do([partial(self._cooled, in_hand, Cooling(), clock)])
        enough = as_it_is - tuning.nearby_gain * survey.scale.stake
        self._do(self._plain(in_hand, start, clock) for start in FIRST_NEARBY_STARTS)
        for _ in range(tuning.nearby_rounds):
            leader = self.kinds.leaders()[:1]
            if not leader or leader[0].cost >= enough:
                break
            parents = product((in_hand, leader[0].trips), LATER_NEARBY_STARTS)
            self._do(self._plain(trips, start, clock) for trips, start in parents)
        return [survey.fleets.schedule_of(one.trips) for one in self.kinds.leaders() if one.cost < enough]

    def _moves(self, effort: float) -> float:
        survey = self.survey
        return effort * min(self.tuning.moves * survey.calls**3, self.tuning.most_work / survey.work_of_a_move)

    @property
    def _crowding(self) -> float:
        """From 0 to 1. With many calls, no single cooling from hot could catch up with the best schedule."""
        return min(1.0, self.survey.calls / self.tuning.many_calls) ** 2

    @property
    def _usual_moves(self) -> int:
        return int(math.sqrt(math.prod(self.tuning.cooling_moves)) * self.survey.calls)

    def _plain(self, trips: np.ndarray, start: float, clock: Clock) -> Job:
        """A cooling by the recipe that suits most chains."""
        return partial(self._cooled, trips, Cooling(start, self._usual_moves, self._seed()), clock)

    def _first_coolings(self, count: int, clock: Clock) -> list[float]:
        """Returns their costs, the least first. The best, and ready-made ones, get another that keeps their shape."""
        survey, own_clock = self.survey, clock.share(1 / 4)
        # The search knows the land only roughly, and might lead away from kept rows that fit as they are.
        priced = (self._cooled(trips, Cooling(), clock).found for trips in self.in_hand if len(survey.sea.pins))
        self._do([partial(self._appraised, found, clock) for found in priced if found.cost < math.inf])
        plain = [self._plain(survey.first_trips, 1 - self.tuning.coolest_reheat, own_clock) for _ in range(2)]
        costs = self._do([*plain, *(partial(self._cooled, *self._fresh(), own_clock) for _ in range(count - 2))])
        ready = self.in_hand + routed_trips(survey.sea, survey.scale.stake, clock.share(1 / 2))
        good = [one.trips for one in self.kinds.leaders()[:2]] + ready
        self._do([self._plain(trips, self.tuning.coolest_reheat, clock.share(1 / 4)) for trips in good])
        self._do([self._plain(trips, LAST_STRETCH, clock.share(1 / 4)) for trips in ready])
        self._appraise(2, clock)
        survey.calls = max([survey.calls, *(int(one.trips["calls"].sum()) for one in self.kinds.leaders()[:1])])
        return sorted(costs)

    def _do(self, jobs: Iterable[Job]) -> list[float]:
        """Returns the annealer's cost of each result."""
        costs = []
        for tried in in_turn(jobs, UNDER_WAY, self.task.options.jobs):
            self.kinds.add(tried)
            costs.append(tried.found.cost)
            if tried.appraisal:
                self.appraisals = sorted([*self.appraisals, tried.appraisal], key=lambda one: one.rank)[:SHORTLISTED]
        return costs

    def _reheat(self, moves: float, breadth: int, appraisals: int, clock: Clock) -> None:
        self._do(self._reheats(moves, breadth, clock.share(MOST_OF_THE_TIME)))
        self._appraise(appraisals, clock)

    def _reheats(self, moves: float, breadth: int, clock: Clock) -> Iterator[Job]:
        """The choice of where to start narrows from `breadth` kinds to the best two, as moves or time run out."""
        spent, judged, seconds, tuning = 0.0, 0.0, clock.left, self.tuning
        while spent < moves and not clock.expired:
            done = max(spent / moves, 1 - clock.left / seconds if clock.limited else 0.0)
            if judged < spent * self.survey.work_of_a_move and self._is_in_doubt():
                for found in self.kinds.to_appraise(among=3, most=1):
                    judged += self._work_of_an_appraisal
                    yield partial(self._appraised, found, clock)
            leaders = self.kinds.leaders()[: math.ceil(breadth ** (1 - done) * 2**done)]
            if leaders and self.random.random() > tuning.fresh_share * (1 - done) * (1 - self._crowding):
                parent = leaders[int(len(leaders) * self.random.random() ** 1.5)]  # the first more often
                start = tuning.coolest_reheat * self.random.uniform(self._crowding / 2, 1)
                cooling = self._cooling(start, self.random.random() < 1 / 2)
                yield partial(self._cooled, parent.trips, cooling, clock, self.kinds.error_of(parent))
            else:
                trips, cooling = self._fresh()
                yield partial(self._cooled, trips, cooling, clock)
            spent += cooling.moves

    @property
    def _work_of_an_appraisal(self) -> float:
        solved = [one.flows.recursion.work / USUAL_ROUNDS for one in self.appraisals if one.flows]
        return self.tuning.appraisal_work * max([self.task.strategy.rows, *solved])

    def _is_in_doubt(self) -> bool:
        return self.kinds.spread_of_errors() > self.tuning.doubt * self.survey.scale.stake

    def _fresh(self) -> tuple[np.ndarray, Cooling]:
        """A hot start. Where few calls are to be found, every other one has no trips but the kept ones."""
        is_blank = self.random.random() < 1 / 2 and self.survey.calls < self.tuning.many_calls
        trips = self.survey.pinned_trips if is_blank else self.survey.first_trips
        return trips, self._cooling(self.random.uniform(0, 1 - self.tuning.coolest_reheat))

    def _cooling(self, start: float, is_focused: bool = False) -> Cooling:
        def drawn(limits: tuple[float, float]) -> float:
            return math.exp(self.random.uniform(*np.log(limits)))

        tuning, days = self.tuning, self.survey.fleets.days
        width = math.ceil(days * drawn(tuning.focus)) if is_focused else days
        first = int(np.clip(self.random.integers(days) - width // 2, 0, days - width))
        return Cooling(
            start=start,
            moves=int(drawn(tuning.cooling_moves) * self.survey.calls),
            seed=self._seed(),
            hottest=drawn(tuning.hottest),
            coldest=drawn(tuning.coldest),
            first_tonne=drawn(tuning.first_tonne),
            first_carbon=drawn(tuning.first_carbon),
            whim=drawn(tuning.whim),
            days=range(first, first + width),
        )

    def _seed(self) -> int:
        return int(self.random.integers(2**31))

    def _cooled(self, trips: np.ndarray, cooling: Cooling, clock: Clock, error: float | None = None) -> Tried:
        return Tried(annealed(self.survey.sea, self.survey.scale, trips, cooling, clock), error)

    def _appraise(self, count: int, clock: Clock) -> None:
        self._do(partial(self._appraised, found, clock) for found in self.kinds.to_appraise(count, count))

    def _appraised(self, found: Found, clock: Clock) -> Tried:
        appraisal = appraised(self.task, self.survey.fleets.schedule_of(found.trips), clock)
        return Tried(found, appraisal.cost - found.cost if appraisal else None, appraisal)

    def _ordering_wins(self, effort: float, rivals: list[float], clock: Clock) -> bool:
        """Gives the search over the order of cargoes a short trial, and the real one if it beats a usual cooling."""
        survey, tuning = self.survey, self.tuning
        if survey.sees_ci or not Queueing.suits(survey.sea, tuning):
            return False
        queueing = Queueing(survey.sea, tuning)
        work = effort * tuning.queue_work * survey.calls * min(1, survey.calls / FEW_CALLS) ** 2
        with ThreadPoolExecutor(self.task.options.jobs) as workers:

            def ordered(work: float, clock: Clock, use_the_time: bool = True) -> float:
                trips = queueing.search(work, self._seed(), workers, clock, use_the_time).trips
                polish = Cooling(moves=int(tuning.cooling_moves[0] * survey.calls // 4))
                return self._do([partial(self._cooled, trips, polish, clock.quiet(keep_deadline=False))])[0]

            if ordered(work * tuning.queue_trial, clock.share(2 * tuning.queue_trial), False) >= np.median(rivals):
                return False
            searches = math.ceil(min(MOST_ORDERINGS, (tuning.many_calls / survey.calls) ** 2))
            own_clock = clock.share(1 - 2 * tuning.queue_trial)
            return min(ordered(work, own_clock.share(1 / left)) for left in range(searches, 0, -1)) < rivals[0]
