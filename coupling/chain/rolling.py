"""The rolling horizon: plan a window, let the simulator execute its first days, and plan on from where that ends."""

import itertools
import math
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

from coupling.chain.audited_plan import Draft, Past, executed_steps
from opt.chain.bound.relaxation import lower_bound
from opt.chain.flows.coarse_plan import CoarsePlan
from opt.chain.flows.window import Span, Window, rough_plan
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.problem import Goal, Problem
from opt.chain.model.structure import lead_time
from opt.chain.ships.scheduler import ROUNDS, Scheduler
from scenarios.chain.plan import Plan
from scenarios.job import Clock, Options
from sim.chain.simulator import execute

WINDOW, COMMIT = 36, 30
LAST_WINDOW_GRACE = 3.0  # seconds; only a planned last window is sure to leave the `final` stocks


class RollingHorizon:
    """Each pass schedules the ships with more care and, if that promises a gain, rolls through the horizon again.

    Passes repeat exactly unless time cuts one short, so more time gives a plan at least as good.
    """

    def __init__(self, problem: Problem, past: Past, goal: Goal, options: Options) -> None:
        self.problem, self.past, self.goal, self.options, self.chain = problem, past, goal, options, problem.chain
        self.commit = options.commit or (max(1, options.window * 2 // 3) if options.window else COMMIT)
        # What is sent today must be seen to arrive in detail: a coarse period would let it serve an earlier day.
        self.window = max(options.window or self.commit + WINDOW - COMMIT, self.commit + lead_time(self.chain))
        self.bound = -math.inf

    def plans(self, pooling: PoolingProgram, measure: PoolingProgram, clock: Clock) -> Iterator[Draft]:
        """`pooling` is the problem of the days that remain, and `measure` the same with no tie-break, for the bound."""
        problem, state = self.problem, self.past.state
        scheduler = Scheduler(problem, state, pooling, self.options.seed or 0)
        with ThreadPoolExecutor(self.options.jobs) as workers:
            bound = workers.submit(lower_bound, measure, problem.structure, clock.share(0.3))
            if self.options.jobs == 1:
                bound.result()
            rolled = math.inf
            for rounds in self._rounds(scheduler, clock):
                clock.report("scheduling the ships")
                coarse_plan = scheduler.improve(rounds, clock.share(0.3) if math.isinf(rolled) else clock, clock)
                self.bound = bound.result().value
                if self.bound == math.inf and state.day == 1:
                    return
                if coarse_plan and coarse_plan.cost < rolled - 1e-4 * abs(coarse_plan.cost):
                    if draft := self._roll(coarse_plan, workers, clock, hurry=math.isinf(rolled)):
                        yield draft
                    rolled = coarse_plan.cost

    def _rounds(self, scheduler: Scheduler, clock: Clock) -> Iterator[int]:
        """With a time limit, a quick pass comes first, and passes go on until the limit."""
        endless = itertools.chain([1, ROUNDS - 1], itertools.repeat(ROUNDS))
        return itertools.takewhile(
            lambda _: not clock.expired, endless if clock.limited and scheduler.anneals else [ROUNDS]
        )

    def _roll(self, coarse_plan: CoarsePlan, workers: Executor, clock: Clock, hurry: bool) -> Draft | None:
        """A first pass hurries to end in time; a later one is given up when time runs out."""
        chain, state, goal = self.chain, self.past.state, self.goal
        draft = Draft(())
        while state.day <= chain.days:
            clock.report(f"planning day {state.day} of {chain.days}", (state.day - 1) / chain.days)
            detail = min(chain.days, state.day + self.window - 1)
            span = Span(chain.days if detail == chain.days else state.day + self.commit - 1, detail)
            own = self._clock_for(span, state.day, clock) if hurry else clock
            steps = None
            if not own.expired:
                window = Window(self.problem, state, goal, coarse_plan, span)
                steps = window.plan(workers, self.options.jobs, own)
                draft.prices.add(window.prices)
            if steps is None and not hurry:
                return None
            if steps is None:
                why = "time ran out" if own.expired else "the solver failed"
                draft.prices.complete = False
                draft.warnings.append(f"{why} on days {state.day} to {span.commit}, which follow the coarse plan")
                steps = rough_plan(self.problem, state, coarse_plan, span.commit)
            state, ledger = execute(chain, steps, before := state, span.commit)
            state = replace(state, waiting=())  # what could not sail is not part of the plan
            steps = executed_steps(ledger, before.day) if ledger.deviations else steps
            goal = _remaining(goal, steps, state.co2 - before.co2)
            draft.plan += steps
        return draft

    def _clock_for(self, span: Span, day: int, clock: Clock) -> Clock:
        if span.commit == self.chain.days:
            return Clock(LAST_WINDOW_GRACE) if clock.interrupted else clock.within(clock.left - 0.03 * self._size)
        windows = math.ceil((self.chain.days - day + 1) / self.commit)
        return clock.within(min(1.5 / windows, 0.5) * (clock.left - 0.15 * self._size))

    @property
    def _size(self) -> float:
        return len(self.problem.whole.rows) / 10_000


def _remaining(goal: Goal, steps: Plan, emitted: float) -> Goal:
    sales = dict(goal.sales or {})
    for step in steps:
        if step.action == "sell" and step.asset in sales:
            sales[step.asset] = max(0.0, sales[step.asset] - step.amount)
    return replace(goal, sales=sales or None, co2_limit=None if goal.co2_limit is None else goal.co2_limit - emitted)
