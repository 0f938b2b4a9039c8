"""What it costs to depart from the plan in force. This steers the search, and is no part of a plan's cost."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from opt.chain.model.families import Trait
from opt.chain.model.fleet import Berth, Schedule, Visit, Voyage
from opt.chain.model.goal import Goal
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.problem import Problem
from opt.chain.model.rows import PlannedCall
from opt.chain.model.slack import dearest_tonne
from scenarios.chain.plan import Plan

# Times the most that a cargo can be worth. That outweighs any gain, and stays below the price of a hard rule.
FROZEN = 5


class InForce(NamedTuple):
    """The ships' rows of the plan in force."""

    agreed: Plan = ()
    possible: Plan = ()  # the same, put off as far as late ships and taken berths require
    last_day: int = 0  # of all its rows
    change_cost: float = 0.0
    freeze: int = 0


@dataclass(frozen=True)
class ChangeCosts:
    """Prices are in the goal's measure. By default, every change is free."""

    agreed: Counter[Visit] = field(default_factory=Counter)
    last_day: int = 0
    price: float = 0.0
    frozen: Counter[Visit] = field(default_factory=Counter)
    frozen_until: int = 0
    frozen_price: float = 0.0

    @staticmethod
    def of(problem: Problem, in_force: InForce, goal: Goal) -> "ChangeCosts":
        agreed = problem.calls_in(in_force.agreed)
        costs = ChangeCosts(Counter(call.visit for call in agreed), in_force.last_day, in_force.change_cost)
        if not (in_force.freeze and problem.chain.ships):
            return costs
        pooling = problem.posed(goal)
        cargo = dearest_tonne(pooling) * max(ship.capacity for ship in problem.chain.ships.values())
        voyage = np.abs(pooling.program.cost[pooling.columns.having(Trait.AT_SEA)]).max(initial=0.0)
        frozen = _frozen(agreed, problem.calls_in(in_force.possible), in_force.freeze)
        return replace(costs, frozen=frozen, frozen_until=in_force.freeze, frozen_price=FROZEN * (cargo + voyage))

    def __bool__(self) -> bool:
        return bool(self.price or self.frozen_price)

    def of_schedule(self, schedule: Schedule) -> float:
        """A call that is added and one that is dropped, of one ship at one tank, make one that is moved."""
        visits = Counter(visit for voyage in schedule for visit in self._counted(voyage))
        added, dropped = (_by_berth(some) for some in (visits - self.agreed, self.agreed - visits))
        every = Counter(visit for voyage in schedule for visit in voyage.visits)
        thawed = (self.frozen - every).total() + sum(day <= self.frozen_until for _, day in every - self.frozen)
        return self.price * (added | dropped).total() + self.frozen_price * thawed

    def _counted(self, voyage: Voyage) -> list[Visit]:
        """A voyage that ends after the plan in force could not have been part of it, and so is free."""
        is_new = any(day > self.last_day for _, day in voyage.visits)
        return [visit for visit in voyage.visits if visit in self.agreed or not is_new]

    def of_visit(self, visit: Visit, is_counted: bool = True) -> float:
        """A stand-in that adds up call by call, for the searches. It is right for a call that is moved."""
        change = -1 / 2 if visit in self.agreed else 1 / 2 * (is_counted and visit[1] <= self.last_day)
        thaw = -1 if visit in self.frozen else visit[1] <= self.frozen_until
        return self.price * change + self.frozen_price * thaw

    def on_voyages(self, pooling: PoolingProgram) -> np.ndarray:
        """That stand-in, for each column."""
        costs = np.zeros(len(pooling.columns))
        for at, (_, route), day in pooling.columns.entries(pooling.columns.among("sail")) if self else ():
            voyage = Voyage(route, day)
            counted = self._counted(voyage)
            costs[at] = sum(self.of_visit(visit, visit in counted) for visit in voyage.visits)
        return costs

    def with_resizing(self, problem: Problem, pooling: PoolingProgram) -> PoolingProgram:
        """Resizing a call by a whole cargo costs as much as a change. So only a few calls take up a small surprise."""
        cost = pooling.program.cost.copy()
        for at, (_, fleet, *call, _), day in pooling.columns.entries(pooling.columns.among("resized")):
            price = self.frozen_price if (Berth(fleet, *call), day) in self.frozen else self.price
            cost[at] = price / problem.chain.ships[fleet].capacity
        return pooling.using(replace(pooling.program, cost=cost))


def _by_berth(visits: Counter[Visit]) -> Counter[Berth]:
    return Counter(berth for berth, _ in visits.elements())


def _frozen(agreed: list[PlannedCall], possible: list[PlannedCall], last_day: int) -> Counter[Visit]:
    """The calls that were agreed up to that day, each on the first day on which it is still possible."""
    left, frozen = Counter((call.ship, call.visit[0]) for call in agreed if call.visit[1] <= last_day), Counter[Visit]()
    for call in possible:
        if left[call.ship, call.visit[0]] > 0:
            left[call.ship, call.visit[0]] -= 1
            frozen[call.visit] += 1
    return frozen
