"""Executes a plan in the real world, and plans again from the simulator's state as that world shows itself."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from coupling.chain.audited_plan import Past, audited
from coupling.chain.planning import Planned
from opt.chain.model.goal import Goal
from scenarios.chain.daily import Path, changed
from scenarios.chain.plan import Plan
from scenarios.chain.reality import Reality
from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from scenarios.job import Clock, Options
from sim.chain.audit import Audit
from sim.chain.executed import executed_steps
from sim.chain.ledger import Ledger
from sim.chain.simulator import execute

REVIEW_DAYS, MOST_REVIEWS = 7, 12  # a drawn world is looked at weekly, or this often in a long horizon

Planner = Callable[[Chain, Past, Clock, Plan], Planned]  # the chain as known, the past, and a plan to beat


class Replan(NamedTuple):
    """Both costs are of the whole horizon, as foreseen that morning."""

    day: int
    cause: str
    cost_if_kept: float
    cost: float


def replan_days(reality: Reality, options: Options) -> dict[int, list[str]]:
    """The mornings on which to plan again, and why."""
    causes, days = defaultdict(list), reality.chain.days
    for surprise in reality.surprises:
        causes[surprise.day].append(str(surprise))
    period = options.commit or max(REVIEW_DAYS, math.ceil(days / MOST_REVIEWS))
    for day in range(1 + period, days + 1, period) if reality.is_drawn else ():
        causes[day].append("regular review")
    return dict(causes)


def time_share(day: int, days: int, replans: dict[int, list[str]]) -> float:
    """The part of the time left that the plan made on this day may take; day 0 is the first plan."""
    own = days + 1 - max(day, 1)
    return own / (own + sum(days + 1 - later for later in replans if later > day))


class ClosedLoop:
    """The planner sees only `Reality.known_on` and the state, so it cannot act on what has yet to happen."""

    def __init__(self, reality: Reality, options: Options, planner: Planner) -> None:
        self.reality, self.planner, self.causes = reality, planner, replan_days(reality, options)
        self.goal = Goal(options.minimize or "cost")
        self.past, self.upsets = Past(reality.opening(), Ledger()), reality.upsets
        self.done: Plan = ()  # what was carried out, as a plan
        self.replans: list[Replan] = []
        self.warnings: list[str] = []

    def run(self, plan: Plan, clock: Clock) -> Audit:
        days = self.reality.chain.days
        while (day := self.past.state.day) <= days:
            if day in self.causes:
                plan = self._plan_again(plan, clock.share(time_share(day, days, self.causes)))
            next_day = min((later for later in self.causes if later > day), default=days + 1)
            self._execute(plan, day if self.past.state.delays else next_day - 1)
        return Audit(self.reality.chain, self.past.ledger, self.past.state)

    def _execute(self, plan: Plan, last_day: int) -> None:
        before = self.past.state
        state, ledger = execute(self.reality.chain, plan, before, last_day, self.upsets)
        self.past = Past(state, self.past.ledger + ledger)
        rows = tuple(step for step in plan if before.day <= step.day <= last_day)
        self.done += executed_steps(ledger, before.day) if ledger.deviations or before.waiting else rows
        for ship in sorted(before.delays.keys() - state.delays.keys()):
            self.causes.setdefault(state.day, []).append(f"ship {ship} has begun its delayed leg")

    def _plan_again(self, plan: Plan, clock: Clock) -> Plan:
        day = self.past.state.day
        clock.report(f"planning again on day {day}")
        known = self.reality.known_on(day)
        _, ahead = execute(known, plan, self.past.state, upsets=replace(self.upsets, delays={}, sailing_times={}))
        self.past = replace(self.past, state=replace(self.past.state, waiting=(), behind={}))
        kept = best = audited(known, self.past, executed_steps(ahead, day), self.goal)
        if clock.expired:
            self.warnings.append(f"no time was left to plan again on day {day}, so the plan was kept")
        else:
            chain, state = _with_slow_ships(known, self.past.state)
            planned = self.planner(chain, replace(self.past, state=state), clock, kept.plan)
            self.warnings += [f"planning again on day {day}: {warning}" for warning in planned.remarks]
            best = audited(known, self.past, planned.best.plan, self.goal)
            if state != self.past.state and self.goal.minimize == "cost" and kept.rank() < best.rank():
                best = kept
        self.replans.append(Replan(day, "; ".join(self.causes[day]), kept.audit.cost, best.audit.cost))
        self.upsets = replace(self.upsets, forecast=known)
        return best.plan


def _with_slow_ships(chain: Chain, state: State) -> tuple[Chain, State]:
    """The model has no one slow leg, so a ship that awaits a delay is slow on all legs until it has begun that one."""
    laden = {voyage.ship for voyage in state.voyages if voyage.drops}
    slower: dict[Path, int] = {
        ("ships", ship, "port_days"): chain.ships[ship].port_days + days
        for ship, days in state.delays.items()
        if ship not in laden
    }
    delays = {ship: days for ship, days in state.delays.items() if ship in laden}
    return changed(chain, slower), replace(state, delays=delays)
