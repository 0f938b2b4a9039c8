"""`run` for a chain."""

from coupling.chain.planning import Planned, Planning
from opt.chain.problem import Goal
from scenarios.chain.schema import Chain
from scenarios.job import Clock, Options, Outcome, proven
from sim.chain.tables import tables

OPTIMAL_GAP = 1e-5
TIE_BREAK = 1e-5  # the weight of the cheapest plan's costs beside its emissions, when emissions are minimized


def run(chain: Chain, options: Options, clock: Clock) -> Outcome:
    planning = Planning(chain, options)
    if options.minimize == "co2":
        cheapest = planning.best(Goal(), clock.share(0.5))
        planned = planning.best(cleanest_goal(cheapest), clock, (cheapest.best.plan,))
    else:
        planned = planning.best(Goal(), clock)
    return outcome(planned, options, clock)


def cleanest_goal(cheapest: Planned) -> Goal:
    """Least CO2 with each market's sales held, since selling nothing would otherwise win."""
    audit = cheapest.best.audit
    sales = {name: float(sales.sold.sum()) for name, sales in audit.sales.items()}
    money = sum(abs(cost) for cost in audit.costs.values())
    return Goal("co2", sales, tie_break=TIE_BREAK * max(1.0, audit.co2) / max(1.0, money))


def outcome(planned: Planned, options: Options, clock: Clock) -> Outcome:
    best = planned.best
    proof = proven(best.value, planned.bound)
    if proof["gap"] is not None and proof["gap"] <= OPTIMAL_GAP:
        status = "optimal"
    else:
        status = "interrupted" if clock.interrupted else "time_limit" if clock.left < 1 else "feasible"
    summary = {"status": status, "method": options.method, "minimize": options.minimize or "cost"}
    return Outcome(summary | best.audit.summary() | proof, tables(best.audit, best.plan), planned.warnings)
