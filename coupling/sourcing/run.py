"""`run` for a sourcing scenario."""

import math

from opt.sourcing.goal import CLEANEST, Found, Goal
from opt.sourcing.planner import GAP, HEURISTICS, Planner, require_within
from scenarios.job import Clock, Options, Outcome, proven
from scenarios.sourcing.schema import Sourcing
from sim.sourcing.audit import Audit

USUAL_SECONDS = 60  # for a search with no --time-limit
OPTIMAL_GAP = 5 * GAP  # the search's own gap, with room for the replay's rounding
ROUNDING = 1e-10  # of a figure's size; a bound that is this near to the figure is the figure


def run(sourcing: Sourcing, options: Options, clock: Clock) -> Outcome:
    return Planning(sourcing, options.method, options.gap).best(options.minimize or "cost", clock)


class Planning:
    def __init__(
        self, sourcing: Sourcing, method: str, gap: float | None, usual_seconds: float = USUAL_SECONDS
    ) -> None:
        self.sourcing, self.planner, self.usual_seconds = sourcing, Planner(sourcing, method, gap), usual_seconds

    def best(
        self, minimize: str, clock: Clock, limit: float = math.inf, surcharge: float = 0.0, settle_ties: bool = False
    ) -> Outcome:
        """The audited plan. `limit` is on CO2; `surcharge` is a price on it that steers the plan but is not paid."""
        search = clock.or_usual(self.usual_seconds)
        cheapest = Goal.cheapest(self.sourcing.policy, limit, surcharge)
        goal = CLEANEST if minimize == "co2" else cheapest
        found = self.planner.best(goal, search, settle_ties or goal is CLEANEST)
        require_within(cheapest, found)
        audit = self._audited(found)
        value, bound = getattr(audit, minimize), found.bound - surcharge * audit.co2
        size = audit.co2 if minimize == "co2" else sum(map(abs, audit.costs.values()))
        proof = proven(value, value if abs(value - bound) <= ROUNDING * size else bound, size)
        allowed = 0 if found.method in HEURISTICS else OPTIMAL_GAP * abs(value)
        closed = proof["bound"] is not None and value - proof["bound"] <= allowed
        ending = clock.cut_short if search.expired else "feasible"
        status = "optimal" if closed and found.settled else ending
        summary = {"status": status, "method": found.method, "minimize": minimize}
        return Outcome(summary | audit.summary() | proof, audit.tables(), clock.advice(status, self.usual_seconds))

    def _audited(self, found: Found) -> Audit:
        """The replay has the last word, and a plan on which the two disagree is not handed out."""
        draft = found.draft
        audit = Audit(self.sourcing, draft.orders)
        faults = list(audit.faults())
        totals = {"cost": (draft.money, audit.cost - audit.costs["carbon"]), "co2": (draft.co2, audit.co2)}
        for name, (planned, replayed) in totals.items():
            if not math.isclose(planned, replayed, rel_tol=1e-6, abs_tol=1e-12 * abs(audit.cost) * (name == "cost")):
                faults.append(f"its {name} is {planned:.10g} as planned, but {replayed:.10g} as replayed")
        if faults:
            raise RuntimeError(f"the plan fails its audit: {'; '.join(faults)}")
        return audit
