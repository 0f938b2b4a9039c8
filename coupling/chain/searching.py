"""Has the optimizer search, and the audit judge what it finds. Under books, the two take turns until they agree."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from coupling.chain.audited_plan import AuditedPlan, Past
from coupling.chain.disagreement import disagreement
from coupling.chain.lessons import CAUTIONS, taught
from opt.chain.model.books.outlook import Outlook
from opt.chain.model.goal import Goal
from opt.chain.planner import Draft, Planner, Search
from scenarios.chain.plan import Plan
from scenarios.job import Clock, our_fault

FIRST_SHARE = 0.7  # of a time limit, where the books may need further rounds
MUCH_WORSE = 2e-3  # share of the cost by which a plan may miss its promise before the whole search is done again
MOST_SEARCHES = 3
ONLY_FLOWS = ("bound", "ships", "voyages", "flows", "scip", "exact")  # stages that a mere correction leaves out


@dataclass(frozen=True)
class Found:
    search: Search
    own: AuditedPlan | None  # the first of its plans that is sound, or else the least bad
    draft: Draft | None
    warnings: list[str]  # wherever the audit and the model disagree


class Searching:
    def __init__(
        self, planner: Planner, past: Past, goal: Goal, forgiving: bool, audit: Callable[[Plan], AuditedPlan]
    ) -> None:
        self.planner, self.past, self.goal, self.forgiving, self.audit = planner, past, goal, forgiving, audit

    def run(self, starts: list[Plan], clock: Clock) -> Found:
        if not self.planner.outlook:
            return self._search(self.planner, starts, clock)
        first = self._search(self.planner, starts, clock.share(FIRST_SHARE))
        best = self._until_agreed(first, self.planner.outlook, clock)
        return replace(best, search=replace(first.search, results=best.search.results))

    def _search(self, planner: Planner, starts: list[Plan], clock: Clock) -> Found:
        search = planner.search(self.goal, clock, self.forgiving, starts)
        tried: list[tuple[AuditedPlan, Draft]] = []
        warnings = []
        for draft in search.drafts(planner.options.previous or ()):
            proof = self.audit(draft.plan)
            tried.append((proof, draft))
            if search.is_complete and (found := disagreement(draft, proof, self.past)):
                warnings.append(our_fault(found))
            if proof.sound or (planner.outlook and draft.is_sound and not proof.cut):
                break
        least_bad, its_draft = min(tried, key=lambda pair: pair[0].rank(), default=(None, None))
        return Found(search, least_bad, its_draft, warnings[:1])

    def _until_agreed(self, first: Found, outlook: Outlook, clock: Clock) -> Found:
        """Each round corrects the flows for what the audit has shown. If that costs much, ships are planned anew."""
        best = latest = promising = first
        searches, is_hasty = 1, self.planner.options.hasty
        for rounds in range(len(CAUTIONS)):
            if not (latest.own and best.own) or clock.expired or self._is_borne_out(latest, rounds):
                break
            outlook = taught(outlook, latest.own.audit, self.past.state.day, rounds)
            latest = self._search(self._corrector(outlook), [latest.own.plan], clock.share(1 / 3))
            if latest.own and searches < MOST_SEARCHES - is_hasty and self._has_fallen(promising, latest):
                best, searches = _better(best, latest), searches + 1
                planner = self.planner.with_outlook(outlook, skipped=("bound",) * is_hasty)
                latest = promising = self._search(planner, [latest.own.plan], clock.share(1 / 2))
            before, best = best, _better(best, latest)
            if rounds and before.own and before.own.sound and latest.own and latest.own.sound and best is before:
                break
        return best

    def _corrector(self, outlook: Outlook) -> Planner:
        return self.planner.with_outlook(outlook, ONLY_FLOWS, is_hasty=True)

    def _is_borne_out(self, found: Found, rounds: int) -> bool:
        """A first plan may also gain from the true rates, where its estimates were too high."""
        assert found.own and found.draft
        if not found.own.sound:
            return not found.draft.is_sound and (found.draft.is_exact or rounds > 1)
        if self.goal.minimize != "cost" or self.past.under_way:  # the model's cost is then not the audit's
            return True
        dearer = found.own.audit.cost - found.draft.figures()[0]
        enough = self.planner.tuning.least_gain * abs(found.own.value)
        return abs(dearer) <= enough if not rounds else dearer <= enough

    def _has_fallen(self, promising: Found, corrected: Found) -> bool:
        if not (promising.draft and corrected.draft and corrected.draft.is_sound):
            return True
        promised, now = (
            found.draft.figures()[self.goal.minimize == "co2"] for found in (promising, corrected) if found.draft
        )
        return now - promised > MUCH_WORSE * abs(promised)


def _better(one: Found, other: Found) -> Found:
    return other if other.own and one.own and other.search.is_complete and other.own.rank() < one.own.rank() else one
