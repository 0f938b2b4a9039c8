"""Has the optimizer plan from a state, and keeps the best plan that the simulator's audit accepts."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

from coupling.chain.audited_plan import AuditedPlan, Past, audited
from coupling.chain.kept import clashing_rows, unkept
from coupling.chain.lessons import taught
from coupling.chain.resumable import resumable
from coupling.chain.searching import Searching
from opt.chain.change_costs import InForce
from opt.chain.model.books.outlook import Outlook
from opt.chain.model.goal import Goal
from opt.chain.planner import Draft, Planner, Search
from opt.chain.tuning import Tuning
from scenarios.chain.plan import KeptRows, Plan, ships_rows
from scenarios.chain.schema import Chain
from scenarios.errors import NoPlanError
from scenarios.job import Clock, Options
from sim.chain.audit import Audit
from sim.chain.books.carrying import carried
from sim.chain.books.posting import postings_of

NO_GAIN = 1e-6  # share of all costs and revenues; a smaller saving is no reason to change the plan in force
CHANGE_SHARE = 0.01  # of the costs and revenues that fall to one ship call: what changing it must gain, by default
PENALTIES = ("shortage", "excess", "unused_supply", "contracts")
NAMING_SECONDS = 120  # to find out which kept rows clash, with no time limit


@dataclass(frozen=True)
class Planned:
    best: AuditedPlan
    bound: float = -math.inf
    warnings: list[str] = field(default_factory=list)
    draft: Draft | None = None  # where `best` is the optimizer's own
    failure: str | None = None  # why the search has no plan to show; `best` is then a mere stand-in
    search: Search | None = None
    unavoidable: float = 0.0  # penalties that every plan is proven to pay
    stand_in: str | None = None  # why the search has no plan to show, where `best` is the plan in force
    change_cost: float = 0.0
    is_hedged: bool = False  # it is dearer than need be under the forecast, on purpose

    @property
    def remarks(self) -> list[str]:
        return [self.failure, *self.warnings] if self.failure else self.warnings


class Planning:
    """Plans the days after `past` in a chain that is taken to be the truth. One object serves many goals.

    With a past, which may have left no way to keep every rule, the least bad plan is returned instead of an error.
    """

    def __init__(self, chain: Chain, options: Options, past: Past | None = None, tuning: Tuning | None = None) -> None:
        self.chain, self.options, self.forgiving, self.tuning = chain, options, past is not None, tuning or Tuning()
        self.past = past or Past.nothing(chain)
        self._resumable = resumable(chain, self.past.state, options.previous) if options.previous else ()
        self._previous: tuple[Goal, AuditedPlan] | None = None  # its latest audit, which takes long on a large chain
        self.in_force = InForce() if options.previous is None else self._in_force(options.previous)
        outlook = self._outlook() if chain.books else None
        self._planner = Planner(
            chain, self.past.state, options, self.tuning, self.in_force, self.past.memories, outlook
        )

    def _outlook(self) -> Outlook:
        """Closed periods stay as the plan in force has them. It also shows what rates to expect."""
        state, previous = self.past.state, self.options.previous
        history = postings_of(self.chain, self.past.ledger, state)
        if previous is None and state.day == 1:
            return Outlook(tuple(history.all()))
        audit = self._audited(() if previous is None else previous, Goal()).audit
        assert audit.books
        history = carried(audit.books.journal, audit.assignment, history, state.day)
        return taught(Outlook(tuple(history.all())), audit, state.day, 0)

    def _in_force(self, previous: Plan) -> InForce:
        change_cost, last_day = self.options.change_cost, max((step.day for step in previous), default=0)
        if change_cost is None:
            change_cost = usual_change_cost(self._audited(previous, Goal()).audit)
        return InForce(
            ships_rows(previous), ships_rows(self._resumable), last_day, change_cost, self.options.freeze or 0
        )

    def _audited(self, plan: Plan, goal: Goal) -> AuditedPlan:
        if plan is not self.options.previous:
            return audited(self.chain, self.past, plan, goal, self.options.keep)
        if self._previous is None or self._previous[0] != goal:
            self._previous = goal, audited(self.chain, self.past, plan, goal, self.options.keep)
        return self._previous[1]

    def best(self, goal: Goal, clock: Clock, known: tuple[Plan, ...] = ()) -> Planned:
        """`goal` is for the days that remain. The result is no worse than any sound plan among the `known` ones.

        The search starts from the plan in force, or else from the best of those.
        """
        if self.options.keep and self.options.previous is None and not known:
            with suppress(NoPlanError):  # the kept rows may yet show the way to a plan
                free = self._without_kept_rows(goal, clock.share(1 / 3))
                if not (free.failure or unkept(self.options.keep, free.best.plan, self.chain.tolerance)):
                    return free
                known = (free.best.plan,)
        previous = [] if self.options.previous is None else [self._audited(self.options.previous, goal)]
        others = [*previous, *sorted((self._audited(plan, goal) for plan in known), key=AuditedPlan.rank)]
        starts = [self._resumable] * len(previous) + [one.plan for one in others[:1]]
        searching = Searching(self._planner, self.past, goal, self.forgiving, lambda plan: self._audited(plan, goal))
        found = searching.run(starts, clock)
        search, own, draft = found.search, found.own, found.draft
        best = self._chosen(own, others, goal, draft.near if draft else NO_GAIN)
        if not best.sound and not self.forgiving:
            raise NoPlanError(self._why_not(goal, search, best, bool(known), clock))
        has_failed = own is None or not search.is_complete or (best.sound and not own.sound)
        is_known = any(best is other for other in others)
        failure = _failure(own, best, search, clock) if has_failed and not is_known else None
        stand_in = _why_no_plan(own, search, clock) if has_failed and any(best is one for one in previous) else None
        draft = draft if best is own else None
        warnings = [*found.warnings, *self._warnings(draft, search)]
        return Planned(
            best,
            search.bound,
            warnings,
            draft,
            failure,
            search,
            search.unavoidable,
            stand_in,
            self.in_force.change_cost,
        )

    def _without_kept_rows(self, goal: Goal, clock: Clock, hasty: bool = False) -> Planned:
        past = self.past if self.forgiving else None
        return Planning(self.chain, replace(self.options, keep=(), hasty=hasty), past, self.tuning).best(goal, clock)

    def _chosen(self, own: AuditedPlan | None, others: list[AuditedPlan], goal: Goal, near: float) -> AuditedPlan:
        """Doing nothing would be the largest change of all, so beside a plan in force it is a last resort."""
        plans, has_previous = [own, *others] if own else others, self.options.previous is not None
        if not (has_previous and (self.forgiving or any(plan.sound for plan in plans))):
            plans = [*plans, self._audited((), goal)]
        best = min(plans, key=lambda plan: plan.rank(near))
        return others[0] if has_previous and _is_as_good(others[0], best, near) else best

    def _warnings(self, draft: Draft | None, search: Search) -> list[str]:
        why = "time ran out" if search.is_cut_short else "the solver failed"
        days = draft.unplanned_days if draft else []
        warnings = [f"{why} on days {first} to {last}, which follow the coarse plan" for first, last in days]
        if self.options.method == "exact" and (self.options.window or self.options.commit):
            warnings.append("--method exact plans the whole horizon at once, so --window and --commit are not used")
        if self.options.method == "exact" and self.chain.books and self.chain.tramps:
            warnings.append("--method exact cannot follow a tramp's books, so the usual search was made")
        return warnings

    def _why_not(self, goal: Goal, search: Search, nearest: AuditedPlan, has_plan_without: bool, clock: Clock) -> str:
        proven = search.bound == math.inf
        head = "no feasible plan exists" if proven else "no feasible plan was found"
        if search.is_cut_short and not proven:
            return f"{head} in the time allowed; allow more with --time-limit"
        if self.options.keep:
            return self._why_not_kept(goal, proven, has_plan_without, clock)
        if lines := self._planner.clashes(goal, search, clock):
            clash = "the hard rules are infeasible together" if proven else "the hard rules may be infeasible together"
            return "\n  ".join([f"{head}: {clash}. The least that would have to give:", *lines])
        remedy = "Relax that rule" if proven else "Try a longer --time-limit, or --method exact"
        return f"{head}; in the nearest, {next(iter(nearest.faults))}. {remedy}"

    def _why_not_kept(self, goal: Goal, proven: bool, has_plan_without: bool, clock: Clock) -> str:
        """Raises the usual error if there is no plan even without them."""

        def is_ruled_out(kept: KeptRows) -> bool:
            return self._planner.rules_out(kept, goal, naming)

        if not has_plan_without:
            self._without_kept_rows(goal, clock.quiet(), hasty=True)
        naming = clock.or_usual(NAMING_SECONDS).quiet()
        if proven or is_ruled_out(self.options.keep):
            head = "no plan can keep these rows of --keep together; change or remove one of them:"
            return "\n  ".join([head, *clashing_rows(self.options.keep, is_ruled_out)])
        remedy = "Try a longer --time-limit or another --seed, or give a plan that has those rows as --previous"
        return f"the search failed to find a plan with all rows of --keep, though none is proven to clash. {remedy}"


def usual_change_cost(audit: Audit) -> float:
    """Penalties are left out, since the plan may be outdated."""
    money = [amount for category, amount in audit.costs.items() if category not in PENALTIES]
    calls = len(audit.ledger.calls) + sum(1 + len(departure.drops) for departure in audit.ledger.departures)
    return CHANGE_SHARE * sum(map(abs, money)) / calls if calls else 0.0


def _is_as_good(in_force: AuditedPlan, best: AuditedPlan, near: float) -> bool:
    parts = best.audit.costs if best.value == best.audit.cost else best.audit.emissions
    return in_force.sound and in_force.rank(near)[2] <= best.rank(near)[2] + NO_GAIN * sum(map(abs, parts.values()))


def _why_no_plan(own: AuditedPlan | None, search: Search, clock: Clock) -> str:
    if search.is_cut_short:
        return ("the search was interrupted" if clock.interrupted else "time ran out") + " before a sound plan was made"
    return "the search failed" + (f": in its best plan, {next(iter(own.faults))}" if own and own.faults else "")


def _failure(own: AuditedPlan | None, best: AuditedPlan, search: Search, clock: Clock) -> str:
    scope = " in a part of the chain" if best.plan else ""
    return f"{_why_no_plan(own, search, clock)}, so the figures are those of doing nothing{scope}"
