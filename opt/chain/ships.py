"""Schedules the ships for the whole horizon, against a coarse view of everything else."""

import numpy as np

from opt.chain import forms
from opt.chain.anneal import Annealer
from opt.chain.blend import Blend
from opt.chain.coarse import Periods, even_periods, steady
from opt.chain.prices import find_prices
from opt.chain.problem import Problem
from opt.chain.schedule import Schedule, schedule_in, ships_of
from opt.chain.slack import dear, softened
from opt.solvers import QUICK_MILP, Highs
from scenarios.chain.state import State
from scenarios.job import Clock

MILP_ALONE_UP_TO = 500  # possible voyages
MILP_UP_TO = 4000
MOVES_PER_VOYAGE = 600


class Scheduler:
    """A MILP where the voyages are few; otherwise annealing, which a MILP polishes where it can."""

    def __init__(self, problem: Problem, state: State, blend: Blend, seed: int) -> None:
        self.problem, self.state, self.blend, self.seed = problem, state, blend, seed
        self.choices = int(blend.columns.among("sail").sum())
        self.anneals = self.choices > MILP_ALONE_UP_TO
        self.annealer: Annealer | None = None

    def schedule(self, effort: int, clock: Clock) -> Schedule:
        """Each call goes on from the last; `effort` multiplies the work."""
        if not self.choices:
            return {}
        annealed = self._anneal(effort, clock) if self.anneals else None
        if annealed is not None and self.choices > MILP_UP_TO:
            return annealed
        return self._by_milp(annealed, effort, clock) or annealed or {}

    def _anneal(self, effort: int, clock: Clock) -> Schedule | None:
        problem, fresh = self.problem, self.annealer is None
        if self.annealer is None:
            prices = find_prices(problem.chain, self.blend, problem.structure, clock)
            prices = prices or find_prices(problem.chain, self._soft(), problem.structure, clock)
            if prices is None:
                return None
            free = problem.free_days(self.state)
            fleets = {group: [free[ship] for ship in ships] for group, ships in problem.groups.items()}
            self.annealer = Annealer(prices, problem.passages, fleets, self.seed)
        days = problem.chain.days - self.state.day + 1
        voyages = len(problem.chain.ships) * (1 + days / np.median([passage.days for passage in problem.passages]))
        return self.annealer.search(int(MOVES_PER_VOYAGE * effort * voyages), clock, again=not fresh)

    def _soft(self) -> Blend:
        return softened(self.blend, dear(self.blend))

    def _by_milp(self, start: Schedule | None, effort: int, clock: Clock) -> Schedule | None:
        first, last = self.state.day, self.problem.chain.days
        periods = Periods(even_periods(first, last, -(-(last - first + 1) // 9)), ships=last)
        for blend in (self.blend, self._soft()):
            coarse = steady(blend, self.problem.structure, periods).blend
            program = forms.relaxed(coarse)
            point = None if start is None else np.append(ships_of(coarse, start), np.zeros(len(coarse.pool)))
            found = Highs(program, options=QUICK_MILP).solve(
                clock.within(30 * effort), 1e-4, (1000 if start is None else 100) * effort, point
            )
            if found.x is not None:
                return schedule_in(coarse, found.x)
        return None
