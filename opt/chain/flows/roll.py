"""The rolling horizon: plans a window in detail, keeps its first days, and plans on from where those end."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from opt.chain.explain.shadow_prices import ShadowPrices
from opt.chain.flows.excerpt import Excerpt, Guide, of_days, of_rows
from opt.chain.flows.modes import plan_modes, plan_softly, round_modes
from opt.chain.flows.point import Point
from opt.chain.flows.recursion import Recursion
from opt.chain.flows.warm_start import basis_for
from opt.chain.model.pooling import PoolingProgram
from opt.chain.tuning import TUNING
from opt.solvers import SolverThreads
from scenarios.chain.schema import Chain
from scenarios.job import Clock, Options


class Window(NamedTuple):
    first: int
    commit: int  # the last day that is kept
    last: int  # the last day that is planned


def windows(first_day: int, last_day: int, options: Options) -> list[Window]:
    commit = options.commit or (max(1, options.window * 2 // 3) if options.window else TUNING.commit)
    length = options.window or commit + TUNING.window - TUNING.commit
    found = []
    while first_day + length <= last_day:
        found.append(Window(first_day, first_day + commit - 1, first_day + length - 1))
        first_day += commit
    return [*found, Window(first_day, last_day, last_day)]


def _monthly_windows(chain: Chain, first_day: int) -> list[Window]:
    """Each keeps a whole month. One that inherited most of a month could do nothing about its average."""
    foreseen, found = TUNING.window - TUNING.commit, []
    for day in range(first_day, chain.days - foreseen):
        if (tomorrow := chain.date_of(day + 1)) and tomorrow.day == 1:
            found.append(Window(first_day, day, day + foreseen))
            first_day = day + 1
    return [*found, Window(first_day, chain.days, chain.days)]


@dataclass
class Rolled:
    x: np.ndarray
    ci: np.ndarray
    prices: ShadowPrices = field(default_factory=ShadowPrices)  # of daily limits
    unplanned: list[Window] = field(default_factory=list)  # these follow the guide


class Roll:
    def __init__(self, chain: Chain, pooling: PoolingProgram, guide: Guide, near: float, options: Options) -> None:
        self.chain, self.pooling, self.guide, self.near, self.jobs = chain, pooling, guide, near, options.jobs
        self._are_asked_for = bool(options.window or options.commit)
        first_day = int(pooling.rows.day.min())
        if not self._are_asked_for and any(market.ci_average == "month" for market in chain.markets.values()):
            self.windows = _monthly_windows(chain, first_day)
        else:
            self.windows = windows(first_day, chain.days, options)
        self._grace: Clock | None = None

    def through(self, stages: list[list[np.ndarray]], clock: Clock) -> Rolled:
        """Rolls each part through the horizon. The parts of one stage need nothing from each other."""
        whole = Rolled(self.guide.x.copy(), self.guide.ci.copy())
        rows_left, all_rows = (sum(part.sum() for stage in stages for part in stage),) * 2
        with SolverThreads(self.jobs) as workers:
            for stage in stages:
                parts = [of_rows(self.pooling, rows, whole.x, whole.ci).as_it_is() for rows in stage]
                lanes, running = min(self.jobs, len(parts)), []
                for part in parts:
                    time_share, done = lanes * len(part.rows) / rows_left, 1 - rows_left / all_rows
                    running.append(workers.submit(self._roll_part, part, len(parts), time_share, done, clock))
                    rows_left -= len(part.rows)
                for part, rolled in zip(parts, [one.result() for one in running], strict=True):
                    part.write(Point.guess(rolled.x, rolled.ci), whole.x, whole.ci)
                    whole.prices.add(rolled.prices)
                    whole.unplanned += rolled.unplanned
        return whole

    def _roll_part(self, part: Excerpt, rivals: int, time_share: float, done: float, clock: Clock) -> Rolled:
        """`rivals` parts share the room that the guide leaves under a cap."""
        pooling, own_clock = part.pooling, clock.share(min(1.0, time_share))
        guide = Guide(part.of_columns(self.guide.x), part.of_rows(self.guide.ci), part.of_rows(self.guide.duals))
        activity, rolled = pooling.activity(guide.x, guide.ci), Rolled(guide.x.copy(), guide.ci.copy())
        own_rows = np.arange(len(pooling.rows)) < len(part.rows)
        room = np.where(own_rows, 1.0, 1 / rivals)
        recursion = None
        for window in self._windows_of(pooling, rolled):
            progress = done + (window.first - 1) / self.chain.days * len(part.rows) / len(self.pooling.rows)
            clock.report(f"planning day {window.first} of {self.chain.days}", progress)
            excerpt = of_days(pooling, window.first, window.last, rolled.x, rolled.ci, own_rows)
            excerpt.guided(guide, activity, room)
            # Most windows need far less than an even share of the time, so one may take twice that.
            fair = own_clock.share(min(1.0, 2 / sum(later.last >= window.last for later in self.windows)))
            recursion = self._recursion(excerpt, window, recursion)
            found = self._plan(recursion, excerpt, fair, clock, rolled.prices)
            if found is None:
                rolled.unplanned.append(window)
                found = replace(excerpt.start, x=round_modes(self.chain, excerpt.pooling, excerpt.start.x))
            excerpt.write(found, rolled.x, rolled.ci, window.commit)
        return rolled

    def _windows_of(self, pooling: PoolingProgram, rolled: Rolled) -> Iterator[Window]:
        """Each is planned, into `rolled`, before the next is asked for. A small part needs only one."""
        if len(pooling.rows) <= TUNING.small_rows and not self._are_asked_for:
            return iter([Window(self.windows[0].first, self.chain.days, self.chain.days)])
        return iter(self.windows)

    def _recursion(self, excerpt: Excerpt, window: Window, earlier: Recursion | None) -> Recursion:
        """Only the days that are kept get whole modes."""
        program = excerpt.pooling.program
        integer = program.integer & (excerpt.pooling.columns.day <= window.commit)
        recursion = Recursion(excerpt.pooling.using(replace(program, integer=integer)), self.near, window.commit)
        recursion.basis = basis_for(recursion.pooling, earlier)
        return recursion

    def _plan(
        self, recursion: Recursion, excerpt: Excerpt, fair: Clock, clock: Clock, prices: ShadowPrices
    ) -> Point | None:
        """Out of time, the first plan that fits will do."""
        found = plan_modes(self.chain, recursion, excerpt.start, fair, TUNING.window_tolerance)
        if found is None and fair.expired:
            clock = self._with_grace(clock)
            found = plan_modes(self.chain, recursion, excerpt.start, clock, TUNING.hurried_tolerance)
        if found is None:
            return plan_softly(self.chain, recursion, excerpt.start, clock, TUNING.window_tolerance)
        prices.add_daily(self.chain, recursion, found, clock)
        return found

    def _with_grace(self, clock: Clock) -> Clock:
        """Only planned windows are sure to keep the rules, so they may run a little past the end."""
        if clock.expired and self._grace is None:
            self._grace = Clock(TUNING.grace_seconds)
        return self._grace or clock
