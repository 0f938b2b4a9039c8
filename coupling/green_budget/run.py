"""`run` for a green budget."""

import math

from opt.green_budget.planner import Planner
from scenarios.green_budget.schema import GreenBudget
from scenarios.job import SOLVER_FAILED, Clock, Options, Outcome, proven
from sim.green_budget.audit import TOLERANCE, Audit

USUAL_SECONDS = 30  # for a search with no --time-limit
OPTIMAL_GAP = 1e-6


def run(green: GreenBudget, options: Options, clock: Clock) -> Outcome:
    clock.report("building the model")
    weight = 1.0 if options.minimize == "co2" else green.co2_weight
    return best(Planner(green, options.method, options.gap), weight, clock)


def best(planner: Planner, weight: float, clock: Clock, usual_seconds: float = USUAL_SECONDS) -> Outcome:
    """The audit has the last word, and a plan on which the two disagree is not handed out."""
    found = planner.best(weight, clock.or_usual(usual_seconds))
    audit = Audit(planner.model.green, planner.model.plan(found.draft), weight)
    summary, faults = audit.summary(), list(audit.faults())
    noise = 1e-9 * summary["co2_without_investment"]
    for name, planned in (("objective", found.draft.value(weight)), ("co2", found.draft.co2)):
        if not math.isclose(planned, summary[name], rel_tol=TOLERANCE, abs_tol=noise):
            faults.append(f"its {name} is {planned:.10g} as planned, but {summary[name]:.10g} as audited")
    if faults:
        raise RuntimeError(f"the plan fails its audit: {'; '.join(faults)}")
    proof = proven(audit.objective, found.bound, summary["co2_without_investment"])
    closed = proof["bound"] is not None and audit.objective - proof["bound"] <= OPTIMAL_GAP * audit.objective + noise
    status = clock.cut_short if not found.complete else "optimal" if closed else "feasible"
    head = {"status": status, "method": planner.method, "minimize": "co2" if weight == 1 else "objective"}
    warnings = [f"the search ended early: {SOLVER_FAILED}"] if found.failed else clock.advice(status, usual_seconds)
    return Outcome(head | {"co2_weight": weight} | summary | proof, audit.tables(), warnings)
