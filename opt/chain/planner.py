"""The way into the chain planner: splits a chain into pieces, plans each, and puts the plans together."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

from opt.chain import options as on_option
from opt.chain.change_costs import ChangeCosts, InForce
from opt.chain.explain.causes import Cause, cause_of_excess, cause_of_shortage
from opt.chain.explain.clashes import clashes, is_proven_impossible
from opt.chain.flows.planning import Flows
from opt.chain.flows.shadow_prices import shadow_prices
from opt.chain.memory import Memories, Memory
from opt.chain.model.books.outlook import Outlook
from opt.chain.model.goal import Goal
from opt.chain.model.problem import Problem
from opt.chain.model.steps import plan_of
from opt.chain.pipeline import Pipeline
from opt.chain.reduce.mentions import places
from opt.chain.reduce.pieces import Piece, pieces
from opt.chain.strategy import Stage
from opt.chain.task import Task
from opt.chain.tuning import Tuning
from scenarios.chain.assets import Asset, fixed_costs, used_by
from scenarios.chain.plan import TRAMP_ACTIONS, KeptRows, Plan, ships_rows
from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from scenarios.job import Clock, Options, OutOfTime


@dataclass(frozen=True)
class Draft:
    """A plan as the optimizer hands it over, in the user's units, and the means to explain it."""

    parts: list[tuple[Piece, Flows]]
    previous: Plan = ()

    @cached_property
    def plan(self) -> Plan:
        plans = (
            piece.units.users_plan(
                plan_of(f.problem, f.pooling.columns, f.point.x, piece.plan(ships_rows(self.previous)))
            )
            for piece, f in self.parts
        )
        return tuple(sorted((step for plan in plans for step in plan), key=lambda step: step.day))

    @property
    def is_sound(self) -> bool:
        """By the model, and with no slack on a hard rule."""
        return all(flows.point.sound and not flows.task.soft for _, flows in self.parts)

    @property
    def is_exact(self) -> bool:
        """Whether its books rest on no estimate."""
        return all(flows.problem.is_exact for _, flows in self.parts)

    def figures(self) -> tuple[float, float]:
        """The cost and the emissions of the days that it plans, by the model."""
        cost = co2 = 0.0
        for piece, flows in self.parts:
            program, x = flows.problem.posed(Goal()).program, flows.point.x
            cost += piece.units.money * (program.cost @ x + program.offset - _paid_in_vain(flows))
            co2 += piece.units.mass * (flows.problem.co2 @ x + flows.problem.opening.holding_co2)
        return cost, co2

    @property
    def near(self) -> float:
        """The share of its cost by which a compliant plan may be dearer than another, and still win."""
        return max(flows.recursion.near for _, flows in self.parts)

    @property
    def unplanned_days(self) -> list[tuple[int, int]]:
        """The first and last day of each window that only follows the foresight."""
        return sorted({(window.first, window.commit) for _, flows in self.parts for window in flows.unplanned})

    def shadow_prices(self, clock: Clock) -> dict[str, float]:
        found: dict[str, float] = {}
        for piece, flows in self.parts:
            prices = flows.prices or shadow_prices(flows.recursion, flows.point, clock)
            found |= {name: price * piece.units.money / piece.units.mass for name, price in prices.per_tonne().items()}
        return found

    def cause(self, market: str, of_shortage: bool, clock: Clock) -> Cause | None:
        """None where it could not be established, as on a chain that is too large to ask."""
        for piece, flows in self.parts:
            if market in piece.chain.markets and not flows.task.strategy.is_large:
                return (cause_of_shortage if of_shortage else cause_of_excess)(flows, market, clock)
        return None


@dataclass(frozen=True)
class Search:
    """What came of planning each piece for one goal."""

    results: list[tuple[Piece, list[Flows]]]  # ever better plans; none where the search failed
    bound: float
    unavoidable: float  # penalties that are part of the bound, since every plan pays them
    stages: list[str]  # that ran, in any piece
    is_cut_short: bool  # by the clock

    @property
    def is_complete(self) -> bool:
        return all(found for _, found in self.results)

    def drafts(self, previous: Plan) -> Iterator[Draft]:
        """The best first. The others are there in case the audit refuses it."""
        for back in range(1, max(len(found) for _, found in self.results) + 1):
            yield Draft([(piece, found[max(0, len(found) - back)]) for piece, found in self.results if found], previous)


class Planner:
    """Plans the days after a state. One object serves many goals, and builds each model once."""

    def __init__(
        self,
        chain: Chain,
        state: State,
        options: Options,
        tuning: Tuning,
        in_force: InForce,
        memories: Memories | None = None,
        outlook: Outlook | None = None,
    ) -> None:
        """A chain with books needs an `outlook`."""
        self.chain, self.state, self.options, self.tuning, self.in_force = chain, state, options, tuning, in_force
        self._memories, self.outlook = memories, outlook
        self._pieces: dict[bool, list[Piece]] = {}
        self._problems: dict[tuple[int, bool], Problem] = {}
        self._decided: dict[tuple[int, on_option.Choice], Piece] = {}
        self._least_costs: dict[int, float] = {}  # so far, by the piece's chain

    def with_outlook(self, outlook: Outlook, skipped: tuple[str, ...], is_hasty: bool = False) -> "Planner":
        options = replace(self.options, hasty=self.options.hasty or is_hasty)
        tuning = replace(self.tuning, skipped=(*self.tuning.skipped, *skipped))
        other = Planner(self.chain, self.state, options, tuning, self.in_force, outlook=outlook)
        other._pieces = self._pieces
        return other

    def search(self, goal: Goal, clock: Clock, forgiving: bool = False, starts: Sequence[Plan] = ()) -> Search:
        """If `forgiving`, a piece that cannot keep its hard rules gets the plan that breaks them least.

        `starts` are plans to begin from, the likeliest first. Their ships' rows must be possible as written.
        """
        todo = self._pieces_for(goal)
        # One or two hard pieces get the full effort each, and more share that.
        effort = min(1.0, 2 / max(1, sum(piece.is_hard for piece in todo)))
        effort *= self.tuning.hasty_effort if self.options.hasty else 1.0
        searches = []
        for number, piece in enumerate(todo):
            share = piece.weight / sum(later.weight for later in todo[number:])
            own = [piece.plan(start) for start in starts]
            searches.append(self._with_options(piece, goal, effort, forgiving, own, clock.share(share)))
        bounds = [search.bound for search in searches]
        return Search(
            [result for search in searches for result in search.results],
            math.inf if math.inf in bounds else sum(bounds),
            sum(search.unavoidable for search in searches),
            [stage.value for stage in Stage if any(stage.value in search.stages for search in searches)],
            any(search.is_cut_short for search in searches),
        )

    def clashes(self, goal: Goal, search: Search, clock: Clock) -> list[str]:
        """What would have to give, in each piece that has no sound plan."""
        lines = []
        for piece, found in search.results:
            if not (found and found[-1].point.sound):
                lines += clashes(self._task(self._deciding(piece), goal, clock), piece.units.mass, clock)
        return lines

    def rules_out(self, kept: KeptRows, goal: Goal, clock: Clock) -> bool:
        """Whether it is proven, in the time given, that no plan has these rows."""
        with suppress(OutOfTime):
            for piece in self._pieces_for(goal):
                if own := piece.kept(kept):
                    has_tramps = any(row.least.action in TRAMP_ACTIONS for row in own)
                    problem = Problem(piece.chain, self._deciding(piece).state, clock, own, exact=has_tramps)
                    if is_proven_impossible(Task.of(problem, piece.goal(goal), self.options, self.tuning), clock):
                        return True
        return False

    def _deciding(self, piece: Piece, taken: on_option.Choice | None = None) -> Piece:
        """With its open options on land decided: these are taken, or else all."""
        if not (open_options := piece.open_options):
            return piece
        taken = frozenset(open_options) if taken is None else taken
        if (id(piece), taken) not in self._decided:
            decided = piece.state.options | {asset: asset in taken for asset in open_options}
            self._decided[id(piece), taken] = replace(piece, state=replace(piece.state, options=decided))
        return self._decided[id(piece), taken]

    def _with_options(
        self, piece: Piece, goal: Goal, effort: float, forgiving: bool, starts: list[Plan], clock: Clock
    ) -> Search:
        """One of very many plans keeps to the options that its start uses."""
        options, tries_all = piece.open_options, self.options.method == "exact"
        if not options:
            return self._plan(piece, goal, effort, forgiving, starts, clock)
        prices, own_goal = fixed_costs(piece.chain, optional=True), piece.goal(goal)
        weight = own_goal.scale * own_goal.tie_break if goal.minimize == "co2" else 1.0
        tried: dict[on_option.Choice, on_option.Tried] = {}
        searches: dict[on_option.Choice, Search] = {}
        choices = on_option.choices(options, tries_all, tried)
        tries = on_option.usual_tries(len(options), tries_all)
        if self.options.hasty and starts:
            choices, tries = iter([frozenset(used_by(piece.chain, starts[0])).intersection(options)]), 1
        for choice in choices:
            possible = [start for start in starts if used_by(piece.chain, start).intersection(options) <= choice]
            own_clock, decided = clock.share(1 / max(1, tries - len(tried))), self._deciding(piece, choice)
            search = searches[choice] = self._plan(
                decided, goal, effort * min(1, 2 / tries), forgiving, possible, own_clock
            )
            tried[choice] = _tried(search, choice, weight)
        best = searches[min(tried, key=lambda choice: tried[choice].rank)]
        money = piece.units.money * (goal.minimize == "cost")
        bound = on_option.bound(options, tried, lambda assets: money * sum(prices[asset] for asset in assets))
        is_cut_short = any(search.is_cut_short for search in searches.values())
        unavoidable = min(search.unavoidable for search in searches.values())
        return Search([(piece, best.results[0][1])], bound, unavoidable, best.stages, is_cut_short)

    def _plan(
        self, piece: Piece, goal: Goal, effort: float, forgiving: bool, starts: list[Plan], clock: Clock
    ) -> Search:
        try:
            task = self._task(piece, goal, clock, bool(starts))
        except OutOfTime:
            return Search([(piece, [])], -math.inf, 0.0, [], True)
        found: list[Flows] = []
        for soft in (False, True)[: 1 + forgiving]:
            pipeline = Pipeline(replace(task, soft=soft), effort, starts, clock)
            if clock.on_plan and goal.minimize == "cost" and self.state.day == 1 and not soft:
                pipeline.progress.on_better = partial(self._tell_cost, piece, goal, clock.on_plan)
            is_cut_short, progress = pipeline.run(insists=not (forgiving or self.options.hasty)), pipeline.progress
            found += progress.found
            if progress.is_sound or (found and starts and self.options.hasty):
                break
        bound = -math.inf if soft else piece.users_value(progress.true_bound, goal)
        unavoidable = progress.unavoidable * piece.units.money if progress.is_sound else 0.0
        return Search([(piece, found)], bound, unavoidable, [stage.value for stage in pipeline.ran], is_cut_short)

    def _tell_cost(self, piece: Piece, goal: Goal, tell: Callable[[float], None], flows: Flows) -> None:
        """The whole chain's, once every piece has a plan."""
        cost, costs = Draft([(piece, flows)], ()).figures()[0], self._least_costs
        costs[id(piece.chain)] = min(cost, costs.get(id(piece.chain), math.inf))
        if len(costs) == len(self._pieces_for(goal)):
            tell(float(sum(costs.values())))

    def _pieces_for(self, goal: Goal) -> list[Piece]:
        limits_co2 = goal.co2_limit is not None
        if limits_co2 not in self._pieces:
            self._pieces[limits_co2] = pieces(self.chain, self.state, limits_co2)
        return self._pieces[limits_co2]

    def _task(self, piece: Piece, goal: Goal, clock: Clock, has_start: bool = False) -> Task:
        in_force = piece.in_force(self.in_force, goal)
        is_steady = bool(self.in_force.change_cost or self.in_force.freeze)
        cargoes = in_force.possible if is_steady else ()
        task = Task.of(self._problem(piece, cargoes, clock), piece.goal(goal), self.options, self.tuning, has_start)
        if Stage.BOUND in task.strategy.stages and not task.problem.is_bound:
            task = replace(task, hopeful=self._problem(piece, cargoes, clock, is_hopeful=True))
        if self._memories is not None:
            key = (
                frozenset(places(piece.chain)),
                frozenset(piece.state.options.items()),
                piece.units.mass,
                piece.units.money,
                goal.minimize,
            )
            task = replace(task, memory=self._memories.setdefault(key, Memory()))
        if not is_steady:
            return task
        return replace(task, changes=ChangeCosts.of(task.problem, in_force, task.goal))

    def _problem(self, piece: Piece, in_force: Plan, clock: Clock, is_hopeful: bool = False) -> Problem:
        if (key := (id(piece), is_hopeful)) not in self._problems:
            clock.report("building the model")
            outlook = self.outlook and piece.outlook(
                Outlook(self.outlook.history, is_hopeful=True) if is_hopeful else self.outlook
            )
            kept = piece.kept(self.options.keep)
            self._problems[key] = Problem(piece.chain, piece.state, clock, kept, in_force, outlook=outlook)
        return self._problems[key]


def _used(flows: Flows) -> set[Asset]:
    return used_by(flows.problem.chain, plan_of(flows.problem, flows.pooling.columns, flows.point.x))


def _paid_in_vain(flows: Flows) -> float:
    """For options that were taken in order to plan, and that the plan has no use for."""
    decided, prices = flows.problem.state.options, fixed_costs(flows.problem.chain, optional=True)
    taken = [asset for asset in prices if decided.get(asset)]
    return sum(prices[asset] for asset in set(taken) - _used(flows)) if taken else 0.0


def _tried(search: Search, choice: on_option.Choice, weight: float) -> on_option.Tried:
    """`weight` is that of money in the goal."""
    ((_, found),) = search.results
    if not found:
        return on_option.Tried((math.inf, math.inf), choice, search.bound)
    (missed, cost), used = found[-1].rank, choice & _used(found[-1])
    prices = fixed_costs(found[-1].problem.chain, optional=True)
    rank = missed + found[-1].task.soft, cost - weight * sum(prices[asset] for asset in choice - used)
    return on_option.Tried(rank, used, search.bound)
