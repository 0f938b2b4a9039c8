"""Resumes a plan: its ships sail as they would, and its flows make way. On a large chain, only where they must."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from opt.chain.flows.appraisal import Appraisal, appraised
from opt.chain.flows.claims import with_best_claims
from opt.chain.flows.excerpt import Guide
from opt.chain.flows.planning import Flows, rolled_flows
from opt.chain.flows.point import Judge, Point
from opt.chain.flows.recursion import Recursion
from opt.chain.flows.roll import Roll, Rolled
from opt.chain.flows.warm_start import basis_for
from opt.chain.mend.rules import broken_rows, mend, replanned
from opt.chain.model.families import Trait
from opt.chain.model.pooling import PoolingProgram, completed
from opt.chain.model.problem import Problem
from opt.chain.model.rows import amounts_of
from opt.chain.task import Task
from opt.chain.windows import Window
from scenarios.chain.plan import CALLS, Plan
from scenarios.job import Clock

FEW_ROUNDS, FIRST_STEP = 5, 1.0  # of recursion, from a plan whose blends are nearly right


class _Repair(Roll):
    def _windows_of(self, pooling: PoolingProgram, rolled: Rolled) -> Iterator[Window]:
        """One around each fault. It begins early enough to build up stock or make room. All its days are kept,
        since it ends where the plan in force goes on."""
        judge, last = Judge(pooling), self.windows[0].first - 1
        while True:
            point = judge.judge(rolled.x, rolled.ci)
            rolled.ci[:] = point.ci
            days = np.append(
                pooling.rows.day[broken_rows(judge, point)], pooling.rows.day[judge.limits[point.breaches]]
            )
            if not (days > last).any():
                return
            first = max(last + 1, int(days[days > last].min()) - self.tuning.window // 3)
            last = min(self.chain.days, first + self.tuning.window - 1)
            yield Window(first, last, last)


def resumed_flows(task: Task, plan: Plan, clock: Clock) -> Flows | None:
    """The ships' rows of `plan` must be possible as written. The result may miss a rule; None if time runs out."""
    clock.report("resuming the plan in force")
    schedule = task.problem.schedule_in(plan)
    if task.strategy.is_large:
        return _in_windows(task, plan, appraisal, clock) if (appraisal := appraised(task, schedule, clock)) else None
    problem = task.problem.following(schedule, clock)
    recursion = Recursion(task.posed(problem), task.tuning)
    start = recursion.judge(_columns_of(plan, problem, recursion.pooling, recursion.pooling.program.low))
    recursion.basis = basis_for(recursion.pooling, task.memory.recursion)
    point = _in_a_few_rounds(recursion, start, clock) if task.options.hasty else None
    point = point or replanned(problem.chain, recursion, start, clock)
    return Flows(task, problem, recursion, point) if point else None


def _in_a_few_rounds(recursion: Recursion, start: Point, clock: Clock) -> Point | None:
    """With the modes as they are. None unless that keeps every hard rule."""
    if not (held := recursion.pooling.program.integer).any():
        return None  # it then settles quickly in any case
    point = recursion.settle(start, held, clock, FEW_ROUNDS, recursion.tuning.window_tolerance, step=FIRST_STEP)
    return point if point and point.sound else None


def _in_windows(task: Task, plan: Plan, appraisal: Appraisal, clock: Clock) -> Flows:
    recursion, guide = Recursion(task.posed(appraisal.problem), task.tuning), appraisal.foresight.guide
    x = _columns_of(plan, appraisal.problem, recursion.pooling, guide.x)
    start = recursion.judge(with_best_claims(recursion, x, clock))
    foresight = replace(appraisal.foresight, guide=Guide(start.x, start.ci, guide.duals))
    flows = rolled_flows(task, appraisal.problem, recursion, foresight, clock, _Repair)
    flows.foresight = appraisal.foresight
    if flows.prices:
        flows.prices.complete = False  # they are sums over the windows, and most days had none
    mend(flows, clock)
    return flows


def keeps_its_promise(flows: Flows) -> bool:
    """Whether planning afresh around these ships could gain little. A fresh roll falls short by half as much."""
    return flows.point.sound and flows.rounding_loss <= flows.task.tuning.tolerated_regret / 5


def _columns_of(plan: Plan, problem: Problem, pooling: PoolingProgram, at_sea: np.ndarray) -> np.ndarray:
    """Within their limits, so that a tank which the plan would empty or overfill misses its balance instead.

    What the schedule alone decides is taken from `at_sea`.
    """
    program, columns = pooling.program, pooling.columns
    amounts = amounts_of(plan, problem.passages, problem.groups)
    amounts |= {(("running", *key[1:]), day): 1.0 for (key, day), units in amounts.items() if key[0] == "run" and units}
    amounts |= {(step[1:5], step.day): step.amount for step in plan if step.action in CALLS}
    x = np.where(columns.having(Trait.AT_SEA), at_sea, 0.0)
    for at, key, day in columns.entries(columns.having(Trait.ACTION) | columns.among("running", "split")):
        x[at] = amounts.get((key[:4], day), 0.0)
    x = completed(pooling, np.clip(x, program.low, program.high), np.ones(len(x), dtype=bool))
    return np.clip(x, program.low, program.high)
