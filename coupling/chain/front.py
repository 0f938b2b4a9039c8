"""A chain's front of cost against CO2, by epsilon-constraint."""

from dataclasses import replace
from typing import Any

from coupling.chain.audited_plan import Past, audited
from coupling.chain.planning import Planned, Planning
from coupling.chain.reuse import plan_in
from coupling.chain.run import cleanest_goal, outcome
from coupling.front import Front, FrontSearch, efficient, even_limits
from opt.chain.model.goal import Goal
from scenarios.chain.schema import Chain
from scenarios.job import Clock, Options, Outcome


def front(chain: Chain, options: Options, search: FrontSearch) -> Front:
    """Every plan sells to each market what the cheapest does, since selling nothing would otherwise be cleanest."""

    def solve(goals: list[Goal], known: list[Outcome], share: float) -> list[Outcome | None]:
        plans = [point.tables["plan"] for point in known]
        aims = [(vars(goal), plans) for goal in goals]
        return search.solve(_best, (chain, options), aims, prepare=_planning, share=share, needed=not known)

    left_out = chain.surprises or (chain.uncertainty and options.seed is not None)
    warnings = ["a front is planned for the forecast: surprises and uncertainty are left out"] if left_out else []
    end_share = 1 / min(search.points, 4)
    (cheapest,) = solve([Goal()], [], end_share)
    assert cheapest
    proof = audited(chain, Past.nothing(chain), plan_in(cheapest.tables["plan"]), Goal())
    least_co2 = cleanest_goal(Planned(proof))
    (cleanest,) = solve([least_co2], [cheapest], end_share / (1 - end_share))
    if cleanest is None:
        return Front([cheapest], warnings=warnings)
    limits = even_limits(cheapest.summary["co2"], cleanest.summary["co2"], search.points)[1:-1]
    same_sales = Goal(sales=least_co2.sales, cargo_sales=least_co2.cargo_sales)
    between = solve([replace(same_sales, co2_limit=limit) for limit in limits], [cleanest], 1.0)
    return Front(efficient([cheapest, cleanest, *between], search.objectives), warnings=warnings)


def _planning(shared: tuple[Chain, Options]) -> Planning:
    return Planning(*shared)


def _best(planning: Planning, aim: tuple[dict[str, Any], list[Any]], clock: Clock) -> Outcome:
    goal = Goal(**aim[0])
    planned = planning.best(goal, clock, tuple(map(plan_in, aim[1])))
    result = outcome(planned, replace(planning.options, minimize=goal.minimize), clock)
    result.summary["co2_limit"] = goal.co2_limit
    return result
