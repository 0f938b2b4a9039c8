"""Finds the best audited plan from a state: in one window if the chain is small, or else in a rolling horizon."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from coupling.chain.audited_plan import AuditedPlan, Draft, Past, audited
from coupling.chain.rolling import RollingHorizon
from opt.chain.explain.clashes import clashes
from opt.chain.explain.shadow_prices import shadow_prices
from opt.chain.model.problem import Goal, Problem
from opt.chain.model.slack import dear, softened
from opt.chain.model.steps import plan_of
from opt.chain.whole import WholePlanner
from scenarios.chain.plan import Plan
from scenarios.chain.schema import Chain
from scenarios.errors import NoPlanError
from scenarios.job import Clock, Options, OutOfTime

ONE_WINDOW_ROWS = 6500


@dataclass(frozen=True)
class Planned:
    best: AuditedPlan
    bound: float
    warnings: list[str]
    shadow_prices: dict[str, float] = field(default_factory=dict)


class Planning:
    """Plans the days after `past` in a chain that is taken to be the truth. One object serves many goals.

    With a past, which may have left no way to keep every rule, the least bad plan is returned instead of an error.
    """

    def __init__(self, chain: Chain, options: Options, past: Past | None = None) -> None:
        self.chain, self.options, self.forgiving = chain, options, past is not None
        self.past = past or Past.nothing(chain)
        self._problem: Problem | None = None
        self._any_sound = False
        self._bound, self._warnings = -math.inf, list[str]()

    def problem(self, clock: Clock) -> Problem:
        if self._problem is None:
            clock.report("building the model")
            self._problem = Problem(self.chain, self.past.state, clock)
        return self._problem

    def best(self, goal: Goal, clock: Clock, known: tuple[Plan, ...] = ()) -> Planned:
        """`goal` is for the days that remain. The result is no worse than any sound plan among the `known` ones."""
        self._bound, self._warnings = -math.inf, []
        best, draft = min((self._audited(plan, goal) for plan in (*known, ())), key=self._rank), None
        self._any_sound = False
        with suppress(OutOfTime):
            for candidate in self._plans(goal, clock):
                proof = self._audited(candidate.plan, goal)
                self._any_sound |= proof.sound
                if self._rank(proof) <= self._rank(best):
                    best, draft = proof, candidate
                if best.sound and best.value - self._bound <= (self.options.gap or 0.0) * max(1.0, abs(best.value)):
                    break
                if best.sound and self.options.hasty:
                    break
        if not best.sound and not self.forgiving:
            raise NoPlanError(self._why_not(goal, best, clock))
        if draft is None and not self._any_sound and not best.plan:
            why = "time ran out before" if clock.left < 1 else "the solvers failed before"
            self._warnings.append(f"{why} a sound plan was made, so this is the plan of doing nothing")
        prices = draft.prices.per_tonne() if draft and goal.minimize == "cost" else {}
        return Planned(best, self._bound, self._warnings + (draft.warnings if draft else []), prices)

    def _rank(self, proof: AuditedPlan) -> tuple[float, ...]:
        return proof.rank(self._problem.near if self._problem else 0.0)

    def _audited(self, plan: Plan, goal: Goal) -> AuditedPlan:
        return audited(self.chain, self.past, plan, goal)

    def _plans(self, goal: Goal, clock: Clock) -> Iterator[Draft]:
        problem, state, options = self.problem(clock), self.past.state, self.options
        days = self.chain.days - state.day + 1
        if options.method == "exact" and (options.window or options.commit):
            self._warnings.append(
                "--method exact plans the whole horizon at once, so --window and --commit are not used"
            )
        short_window = (options.window or options.commit or days) < days
        pooling = problem.posed(state, goal)
        measure = problem.posed(state, replace(goal, tie_break=0.0)) if goal.tie_break else pooling
        if options.method != "exact" and (short_window or len(pooling.rows) > ONE_WINDOW_ROWS):
            horizon = RollingHorizon(problem, self.past, goal, options)
            for draft in horizon.plans(pooling, measure, clock):
                self._bound = horizon.bound / goal.scale
                yield draft
            self._bound = horizon.bound / goal.scale
            hopeless = self.forgiving or self._bound == math.inf or len(pooling.rows) > 4 * ONE_WINDOW_ROWS
            if self._any_sound or hopeless or clock.expired:
                return
            self._warnings.append("the rolling horizon broke a hard rule, so the days were planned as one window")
        planner = WholePlanner(problem, state, pooling, measure, options)
        yield from self._whole_plans(planner, goal, clock)
        if self.forgiving and planner.best is None:
            soft = softened(pooling, dear(pooling))
            yield from self._whole_plans(WholePlanner(problem, state, soft, soft, options), goal, clock)
            self._bound = -math.inf

    def _whole_plans(self, planner: WholePlanner, goal: Goal, clock: Clock) -> Iterator[Draft]:
        for point in planner.plans(clock):
            self._bound = planner.bound / goal.scale
            plan = plan_of(planner.problem, planner.state, planner.pooling, point.x, self.chain.days)
            yield Draft(plan, shadow_prices(planner.recursion, point, clock if clock.left > 0.3 else Clock(0.3)))
        self._bound = planner.bound / goal.scale

    def _why_not(self, goal: Goal, nearest: AuditedPlan, clock: Clock) -> str:
        proven = self._bound == math.inf
        head = "no feasible plan exists" if proven else "no feasible plan was found"
        if clock.expired and not proven:
            return f"{head} in the time allowed; allow more with --time-limit"
        problem = self.problem(clock)
        lines = clashes(self.chain, problem.posed(self.past.state, goal), problem.structure, clock)
        if lines:
            return "\n  ".join(
                [f"{head}: the hard rules are infeasible together. The least that would have to give:", *lines]
            )
        return f"{head}; in the nearest, {next(iter(nearest.faults))}. Try a longer --time-limit, or --method exact"
