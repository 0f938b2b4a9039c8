"""Executes a plan in the real world, and plans again from the simulator's state as that world shows itself."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from coupling.chain.audited_plan import AuditedPlan, Past, audited
from coupling.chain.auditing import audit_of
from coupling.chain.kept import still_ahead
from coupling.chain.planning import NO_GAIN, Planned
from coupling.chain.resumable import remaining
from opt.chain.model.goal import Goal
from scenarios.chain.plan import Plan
from scenarios.chain.reality import Reality, Upsets
from scenarios.chain.schema import Chain
from scenarios.errors import some
from scenarios.job import Clock, Options
from sim.chain.audit import Audit
from sim.chain.executed import executed_steps
from sim.chain.ledger import Ledger
from sim.chain.simulator import execute

REVIEW_DAYS, MOST_REVIEWS = 7, 12  # a drawn world is looked at weekly, or this often in a long horizon

Planner = Callable[[Chain, Past, Options, Clock, AuditedPlan], Planned]  # the chain as known, and a plan to beat


class Replan(NamedTuple):
    """Both costs are of the whole horizon, as foreseen that morning."""

    day: int
    cause: str
    cost_if_kept: float
    cost: float
    saves: str  # where it is dearer, the rules that the old plan would have broken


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
        self.options, self.goal = options, Goal(options.minimize or "cost")
        self.past, self.upsets = Past(reality.opening(), Ledger(), memories={}), reality.upsets
        self.done: Plan = ()  # what was carried out, as a plan
        self.replans: list[Replan] = []
        self.warnings: list[str] = []

    def run(self, plan: Plan, clock: Clock) -> Audit:
        days = self.reality.chain.days
        while (day := self.past.state.day) <= days:
            if day in self.causes:
                plan = self._plan_again(plan, clock.share(time_share(day, days, self.causes)))
            next_day = min((later for later in self.causes if later > day), default=days + 1)
            self._execute(plan, next_day - 1)
        return audit_of(self.reality.chain, self.past.ledger, self.past.state)

    def _execute(self, plan: Plan, last_day: int) -> None:
        before = self.past.state
        state, ledger = execute(self.reality.chain, plan, before, last_day, self.upsets)
        self.past = replace(self.past, state=state, ledger=self.past.ledger + ledger)
        rows = tuple(step for step in plan if before.day <= step.day <= last_day)
        self.done += executed_steps(ledger, before.day) if ledger.deviations or before.waiting else rows

    def _plan_again(self, plan: Plan, clock: Clock) -> Plan:
        state, day = self.past.state, self.past.state.day
        clock.report(f"planning again on day {day}")
        known = self.reality.known_on(day)
        _, ahead = execute(known, plan, state, upsets=Upsets(self.upsets.forecast))
        self.past = replace(self.past, state=state.without_orders())
        if any(surprise.day == day and surprise.key for surprise in self.reality.surprises):
            self.past = replace(self.past, memories={})  # it may have changed what the ports are worth
        keep = still_ahead(self.options.keep, self.done, day, known.tolerance)
        kept = best = audited(known, self.past, executed_steps(ahead, day), self.goal, keep)
        if clock.expired:
            self.warnings.append(f"no time was left to plan again on day {day}, so the plan was kept")
        else:
            options = replace(self.options, keep=keep, previous=remaining(plan, state))
            planned = self.planner(known, self.past, options, clock, kept)
            self.warnings += [f"planning again on day {day}: {warning}" for warning in planned.remarks]
            is_audited = planned.best.audit.chain is known
            best = planned.best if is_audited else audited(known, self.past, planned.best.plan, self.goal, keep)
        cause, saves = "; ".join(self.causes[day]), self._saved(kept, best)
        self.replans.append(Replan(day, cause, kept.audit.cost, best.audit.cost, saves))
        self.upsets = replace(self.upsets, forecast=known)
        return best.plan

    def _saved(self, kept: AuditedPlan, new: AuditedPlan) -> str:
        """Why a new plan is worth having although it is dearer."""
        if new.audit.cost <= kept.audit.cost + NO_GAIN * sum(map(abs, kept.audit.costs.values())):
            return ""
        rules = [rule for rule, tonnes in kept.faults.items() if new.faults.get(rule, 0.0) < tonnes]
        sales = kept.audit.sales.items()
        priced = [
            f"{name} passes its CI limit" if old.over_limit.any() else f"{name} gets a grade that it does not accept"
            for name, old in sales
            if old.breach.sum() > new.audit.sales[name].breach.sum()
        ]
        return some(rules or priced)
