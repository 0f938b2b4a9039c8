"""`front` for a sourcing scenario."""

import math
from itertools import pairwise

from coupling.front import Aim, Front, FrontSearch, efficient
from coupling.sourcing.run import Planning
from opt.sourcing.planner import HEURISTICS
from scenarios.errors import InputError
from scenarios.job import Clock, Options, Outcome
from scenarios.sourcing.schema import Sourcing

OBJECTIVES = ("cost", "co2")
USUAL_SECONDS = 20  # for each point, with no --time-limit


def front(sourcing: Sourcing, options: Options, search: FrontSearch) -> Front:
    if options.method in HEURISTICS:
        raise InputError(f"--method {options.method}: cannot keep a front's limits on CO2; use auto, milp or weighted")
    asked, search.objectives = search.objectives, OBJECTIVES  # the limits are on CO2, whichever is named first
    if options.method == "weighted":
        points = _hull((sourcing, "auto", options.gap), search)
    else:
        points = search.by_limits(_within_limit, (sourcing, options.method, options.gap), prepare=_planning)
    search.objectives = asked
    return Front(efficient(points, asked))


def _hull(shared: tuple[Sourcing, str, float | None], search: FrontSearch) -> list[Outcome]:
    """Prices CO2 at the slope between two neighbours, the widest apart first, until none has a point below it."""
    ends = [Aim(OBJECTIVES, {}), Aim(OBJECTIVES[::-1], {})]
    found = search.solve(_within_limit, shared, ends, prepare=_planning, share=2 / search.points, needed=True)
    points, tried = efficient(found, OBJECTIVES), set()
    while (wanted := search.points - len(points)) > 0 and not search.clock.expired:
        spans = sorted(pairwise(point.summary for point in points), key=lambda pair: pair[1]["co2"] - pair[0]["co2"])
        slopes = [(clean["cost"] - cheap["cost"]) / (cheap["co2"] - clean["co2"]) for cheap, clean in spans]
        prices = [slope for slope in dict.fromkeys(slopes) if slope not in tried][:wanted]
        if not prices:
            break
        tried.update(prices)
        found = search.solve(_at_price, shared, prices, prepare=_planning, share=len(prices) / wanted)
        points = efficient([*points, *found], OBJECTIVES)
    return points


def _planning(shared: tuple[Sourcing, str, float | None]) -> Planning:
    return Planning(*shared, usual_seconds=USUAL_SECONDS)


def _within_limit(planning: Planning, aim: Aim, clock: Clock) -> Outcome:
    return planning.best(aim.order[0], clock, limit=aim.limits.get("co2", math.inf), settle_ties=True)


def _at_price(planning: Planning, price: float, clock: Clock) -> Outcome:
    return planning.best("cost", clock, surcharge=price)
