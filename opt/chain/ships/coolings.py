"""Runs coolings side by side, and keeps the schedules that the model itself has appraised."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

import numpy as np

from opt.chain.ships.annealing import Found, annealed
from opt.chain.ships.kernels import tables
from opt.chain.ships.kernels.compiler import is_compiled
from opt.chain.ships.schedule import Schedule
from opt.chain.ships.survey import Survey
from opt.chain.tuning import TUNING, Cooling
from scenarios.job import COMPILING, Clock, Options

WARM, COOL, COLD = Cooling(0.7), Cooling(0.9), Cooling(1.0)  # a good schedule keeps its shape from these on


class Appraised(NamedTuple):
    cost: float  # by the model itself; infinite if no flows fit
    found: Found
    schedule: Schedule


@contextmanager
def loading(kernel: object, clock: Clock) -> Iterator[None]:
    """Around a kernel's first, empty call, so that the real searches can time themselves."""
    is_new = not is_compiled(kernel)
    if is_new:
        clock.report(COMPILING)
    with clock.paused() if is_new else nullcontext():
        yield
    clock.report("scheduling the ships")


def calls_of(trip: tables.Record) -> tuple[int, np.ndarray, np.ndarray]:
    """An index by fleet, port and day."""
    return trip["fleet"], trip["port"][: trip["calls"]], trip["day"][: trip["calls"]]


class Coolings:
    """`appraise` gives what a schedule costs by the model itself. A `share` is of a fresh cooling's moves."""

    def __init__(
        self, survey: Survey, effort: float, options: Options, appraise: Callable[[Schedule], float], workers: Executor
    ) -> None:
        self.survey, self.appraise, self.workers, self._jobs = survey, appraise, workers, options.jobs
        self.random = np.random.default_rng(options.seed or 0)
        self.effort = effort * min(1.0, survey.calls / TUNING.full_effort_calls) ** 2
        affordable = TUNING.cooling_work * max(1.0, survey.calls / TUNING.many_calls) / survey.work_of_a_move
        self.moves = math.ceil(self.effort**0.5 * min(TUNING.moves_per_call * survey.calls, affordable))
        self._appraised: dict[frozenset[object], Appraised] = {}

    def fresh(self, numbers: range, share: float, clock: Clock) -> list[Found]:
        """Each number has its recipe."""
        recipes = [TUNING.recipes[number % len(TUNING.recipes)] for number in numbers]
        pinned, relaxed = self.survey.pinned_trips, self.survey.relaxed_trips
        starts = [(relaxed if recipe.from_relaxation and not len(pinned) else pinned, recipe) for recipe in recipes]
        return self.cooled(starts, share, clock)

    def cooled(
        self, starts: list[tuple[np.ndarray, Cooling]], share: float, clock: Clock, seas: list[tables.Sea] | None = None
    ) -> list[Found]:
        """`seas` gives each start other tables than the survey's."""

        def cool(number: int, seed: int) -> Found:
            sea, moves = seas[number] if seas else self.survey.sea, int(self.moves * share)
            turns_left = math.ceil((len(starts) - number) / self._jobs)
            return annealed(sea, self.survey.scale, *starts[number], moves, seed, clock.share(1 / turns_left))

        return list(self.workers.map(cool, range(len(starts)), [self.seed() for _ in starts]))

    def judge(self, found: list[Found], most: int = TUNING.appraised) -> None:
        """Has the model appraise the best of these."""
        fresh: dict[frozenset[object], tuple[Found, Schedule]] = {}
        for one in sorted((one for one in found if one.cost < math.inf), key=lambda one: one.cost)[:most]:
            schedule = self.survey.fleets.schedule_of(one.trips)
            if schedule.calls not in self._appraised:
                fresh.setdefault(schedule.calls, (one, schedule))
        costs = self.workers.map(self.appraise, [schedule for _, schedule in fresh.values()])
        self._appraised |= {
            calls: Appraised(cost + self._change_cost(one), one, schedule)
            for (calls, (one, schedule)), cost in zip(fresh.items(), costs, strict=True)
        }

    def _change_cost(self, found: Found) -> float:
        return sum(float(self.survey.sea.change_cost[calls_of(trip)].sum()) for trip in found.trips)

    @property
    def ranked(self) -> list[Appraised]:
        return sorted(self._appraised.values(), key=lambda one: (one.cost, one.found.cost))

    @property
    def has_plan(self) -> bool:
        return any(one.cost < math.inf for one in self._appraised.values())

    def agree(self, found: list[Found], share: float = TUNING.agreement) -> bool:
        """Whether the best two are within this share of the cost."""
        best, second = sorted(one.cost for one in found)[:2]
        return self.has_plan and second - best <= share * abs(self.ranked[0].cost)

    @property
    def tries_against_luck(self) -> float:
        """Few voyages leave more to luck."""
        return (TUNING.lucky_calls / self.survey.calls) ** 2

    def seed(self) -> int:
        return int(self.random.integers(2**31))
