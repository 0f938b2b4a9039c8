"""How much the search may do. Work is guessed from the plan's size and never timed, so one input gives one plan."""

import math
from dataclasses import dataclass

import numpy as np

from coupling.chain.hedging.drafts import Depth
from scenarios.chain.plan import Plan
from scenarios.chain.schema import Chain
from scenarios.job import Hedge

# All work is in seconds of one core, roughly.
SEARCH_WORK = 200.0
TUNING_WORK, CHECKING_WORK = 4.0, 11.0  # for one plan's rollouts
TUNING_WORLDS, CHECKING_WORLDS = (36, 400), (120, 1000)  # the least and the most
FIRST_HEAT, FIRST_HEAT_FOR_RISK = 8, 60  # worlds, at the least; the worst 5% of a few say nothing
FAILURES_SEEN = 7  # among the tuning worlds, of a plan that just meets a target
ROLLOUT_WORK, ROW_WORK, UNDER_BOOKS = 1e-3, 3e-5, 2.3  # for a rollout, for each row of its plan, and a factor on both
DRAFT_WORK = {Depth.FLOWS: (0.1, 4e-4), Depth.NEARBY: (0.2, 5e-4), Depth.AFRESH: (0.3, 3e-3)}  # likewise
SHIP_SEARCH_WORK = {Depth.FLOWS: 0.0, Depth.NEARBY: 0.5, Depth.AFRESH: 1.3}
TASK_WORK = 0.15  # of the rollouts that a worker is given at a time


@dataclass(frozen=True)
class Effort:
    rows: int
    has_ships: bool
    rollout: float
    tuning_worlds: int
    checking_worlds: int
    first_heat: int

    @staticmethod
    def of(chain: Chain, plan: Plan, hedge: Hedge) -> "Effort":
        rows = max(len(plan), chain.days)
        rollout = (ROLLOUT_WORK + ROW_WORK * rows) * (UNDER_BOOKS if chain.books else 1.0)
        rarest = min(1 - (target or 0.0) for target in (hedge.target, hedge.service_target))
        needed = FAILURES_SEEN / max(rarest, FAILURES_SEEN / TUNING_WORLDS[1])
        tuning = round(np.clip(max(TUNING_WORK / rollout, needed), *TUNING_WORLDS))
        checking = round(np.clip(max(CHECKING_WORK / rollout, 2 * needed), *CHECKING_WORLDS), -1)
        first_heat = min(tuning, FIRST_HEAT_FOR_RISK if hedge.risk else FIRST_HEAT)
        return Effort(rows, bool(chain.ships), rollout, tuning, int(checking), first_heat)

    def draft(self, depth: Depth) -> float:
        least, each = DRAFT_WORK[depth]
        return least + each * self.rows + SHIP_SEARCH_WORK[depth] * self.has_ships

    @property
    def heats(self) -> list[int]:
        """The numbers of worlds after which poor plans are dropped, and then all."""
        return sorted(
            {max(self.first_heat, math.ceil(self.tuning_worlds * share)) for share in (1 / 14, 1 / 6, 2 / 5, 1)}
        )

    @property
    def worlds_of_a_task(self) -> int:
        return max(1, int(TASK_WORK / self.rollout))
