"""Finds a network's best plan for a goal, and has the audit say what it is worth."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from coupling.network.explain import why_no_plan
from opt.network.ceiling import best_plan
from opt.network.problem import Problem
from opt.network.search import OPTIMAL_GAP
from scenarios.errors import NoPlanError
from scenarios.job import SOLVER_FAILED, Clock, proven
from scenarios.network.schema import OBJECTIVES, Network
from sim.network.accounts import Accounts
from sim.network.rules import breaches

USUAL_SECONDS, SECONDS_PER_SWITCH = 18.0, 0.002  # for a plan, where the user has set no limit
PATIENCE = 10  # times as long again, rather than end with no plan


@dataclass(frozen=True)
class Planned:
    accounts: Accounts
    status: str
    proof: dict[str, Any]  # the bound and gap of the first objective
    solver_failed: bool


class Planning:
    """One model serves any number of goals."""

    def __init__(self, network: Network, gap: float | None = None) -> None:
        self.network, self.gap, self.problem = network, gap, Problem(network)
        self.usual_seconds = max(USUAL_SECONDS, SECONDS_PER_SWITCH * len(self.problem.switches))

    def best(self, first: Sequence[str], limits: Mapping[str, float], clock: Clock) -> Planned:
        """Minimizes the `first` objectives in turn, and then the others, within the limits and the policy's cap."""
        order, limits = list(dict.fromkeys([*first, *OBJECTIVES])), dict(limits)
        if (cap := self.network.policy.hard_cap) is not None:
            limits["co2"] = min(cap, limits.get("co2", math.inf))
        found = best_plan(self.problem, order, limits, self._allowance(clock, 1), self.gap)
        if found.x is None and not (found.complete or clock.limited):
            found = best_plan(self.problem, order, limits, self._allowance(clock, PATIENCE), self.gap)
        if found.x is None:
            if found.failed:
                raise NoPlanError(f"no plan was found, though one may exist: {SOLVER_FAILED}")
            if found.complete:
                raise NoPlanError(why_no_plan(self.network, self.problem, limits, self._allowance(clock, 1)))
            raise NoPlanError("no plan was found in the time allowed, though one may exist; give a longer --time-limit")
        accounts = self._audited(found.x)
        value = getattr(accounts, order[0])
        size = self.problem.size(order[0], value)
        proof = proven(value, found.bound, size)
        closed = proof["bound"] is not None and value - proof["bound"] <= OPTIMAL_GAP * size
        status = clock.cut_short if not found.complete else "optimal" if closed else "feasible"
        return Planned(accounts, status, proof, found.failed)

    def _allowance(self, clock: Clock, times: float) -> Clock:
        """A linear program has no plan to show until it is solved, so only the user's limit cuts it short."""
        return clock.or_usual(times * self.usual_seconds) if len(self.problem.switches) else clock

    def _audited(self, x: np.ndarray) -> Accounts:
        accounts = Accounts(self.network, self.problem.plan(x))
        if faults := breaches(accounts):
            advice = "this happens when numbers of very different sizes meet; check their units"
            raise NoPlanError(f"the solver's plan fails the audit ({'; '.join(faults[:3])}); {advice}")
        return accounts
