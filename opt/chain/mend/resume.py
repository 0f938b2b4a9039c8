"""Resumes the plan in force: its ships sail as soon as they can, and only the days that no longer work are planned."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import spsolve

from opt.chain.flows.excerpt import Guide
from opt.chain.flows.planning import Flows, rolled_flows
from opt.chain.flows.point import Judge
from opt.chain.flows.recursion import Recursion
from opt.chain.flows.roll import Roll, Rolled, Window
from opt.chain.mend.rules import broken_rows, mend_rules
from opt.chain.model.kept import amounts_of
from opt.chain.model.pooling import Key, PoolingProgram
from opt.chain.model.problem import Problem
from opt.chain.ships.appraisal import Appraiser
from opt.chain.ships.schedule import schedule_in
from opt.chain.tuning import TUNING
from scenarios.chain.plan import Plan
from scenarios.job import Clock, Options

# Columns that a plan has no rows for, each with the equations that give it.
_GIVEN_BY = {"stock": "mass", "idle": "at home", "aboard": "hold", "lots": "whole lots"}


class _Repair(Roll):
    def _windows_of(self, pooling: PoolingProgram, rolled: Rolled) -> Iterator[Window]:
        """One around each fault. All its days are kept, since it ends where the plan in force goes on."""
        judge, last = Judge(pooling), self.windows[0].first - 1
        while True:
            point = judge.judge(rolled.x, rolled.ci)
            rolled.ci[:] = point.ci
            days = np.append(
                pooling.rows.day[broken_rows(judge, point)], pooling.rows.day[judge.limits[point.breaches]]
            )
            if not (days > last).any():
                return
            first = max(last + 1, int(days[days > last].min()) - TUNING.repair_lead)
            last = min(self.chain.days, first + TUNING.window - 1)
            yield Window(first, last, last)


def resumed_flows(appraiser: Appraiser, plan: Plan, near: float, options: Options, clock: Clock) -> Flows | None:
    """The ships' rows of `plan` must be possible as written. None if they leave out a kept one, or time runs out."""
    problem = appraiser.problem
    calls = {step[:-1] for step in plan}
    if any(step.asset in problem.chain.ships and step[:-1] not in calls for step in problem.kept):
        return None
    schedule = schedule_in(plan, problem.chain, problem.passages, problem.groups)
    clock.report("resuming the plan in force")
    appraiser.cost(schedule)
    posed = appraiser.posed(schedule)
    if posed.foresight is None:
        return None
    recursion = Recursion(posed.pooling, near)
    start = recursion.judge(_columns_of(plan, posed.problem, posed.pooling))
    foresight = replace(posed.foresight, guide=Guide(start.x, start.ci, posed.foresight.guide.duals))
    flows = rolled_flows(posed.problem, recursion, foresight, options, clock, _Repair)
    flows.foresight = posed.foresight
    if flows.prices:
        flows.prices.complete = False  # they are sums over the windows, and most days had none
    mend_rules(flows, clock)
    return flows


def is_still_good(flows: Flows, gap: float) -> bool:
    """Whether planning afresh could gain little, with these ships or with any. `gap` is to the bound, in money."""
    turnover, point = flows.recursion.turnover(flows.point.x), flows.point
    regret = point.cost - flows.foresight.promised if flows.foresight else np.inf
    return point.sound and regret <= TUNING.resumed_regret * turnover and gap <= TUNING.resumed_gap * turnover


def _columns_of(plan: Plan, problem: Problem, pooling: PoolingProgram) -> np.ndarray:
    """Within their limits, so that a tank which the plan would empty or overfill misses its balance instead."""
    program, columns = pooling.program, pooling.columns
    x = np.zeros(len(columns))
    by_series: dict[Key, dict[int, float]] = defaultdict(dict)
    for (key, day), amount in amounts_of(plan, problem.passages, problem.groups).items():
        by_series[key][day] = amount
    for number, key in enumerate(columns.keys):
        is_switch = key[0] == "running"
        if amounts := by_series.get(("run", *key[1:]) if is_switch else key):
            own = np.flatnonzero(columns.series == number)
            given = np.array([amounts.get(day, 0.0) for day in columns.day[own].tolist()])
            x[own] = given > 0 if is_switch else given
    x = np.clip(x, program.low, program.high)
    for family, equations in _GIVEN_BY.items():
        unknown, rows = columns.among(family), pooling.rows.among(equations)
        if unknown.any():
            x[unknown], matrix = 0.0, program.matrix[rows]
            x[unknown] = spsolve(matrix[:, unknown], program.row_high[rows] - matrix @ x)
    return np.clip(x, program.low, program.high)
