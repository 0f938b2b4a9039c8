"""`front` for a green budget: a plan for each of some evenly spaced weights."""

import numpy as np

from coupling.front import Front, FrontSearch, efficient
from coupling.green_budget.run import best
from opt.green_budget.planner import Planner
from scenarios.green_budget.schema import GreenBudget
from scenarios.job import Clock, Options, Outcome

USUAL_SECONDS = 15  # for each point, with no --time-limit


def front(green: GreenBudget, options: Options, search: FrontSearch) -> Front:
    weights = np.linspace(1, 0, search.points).round(12).tolist()
    points = search.solve(_at_weight, (green, options), weights, prepare=_planner, needed=True)
    return Front(efficient(points, search.objectives))


def _planner(shared: tuple[GreenBudget, Options]) -> Planner:
    green, options = shared
    return Planner(green, options.method, options.gap)


def _at_weight(planner: Planner, weight: float, clock: Clock) -> Outcome:
    return best(planner, weight, clock, USUAL_SECONDS)
