"""Good plans without a proof, for any handling costs: route for the investments, then invest for the routes."""

import numpy as np

from opt.green_budget.corners import better
from opt.green_budget.model import Draft, Model
from opt.green_budget.routing import ERROR, Router
from scenarios.job import Clock

MOST_STEPS = 30


def from_each_target(router: Router, weight: float, start: Draft, clock: Clock) -> Draft:
    """Money draws traffic and traffic draws money, so each target in turn gets a head start."""
    model, best = router.model, descend(router, weight, start, clock)
    for target in np.flatnonzero(model.limits):
        split = best.investments.copy()
        split[target] = min(model.limits[target], float(best.x[model.spare][0]))
        split[1:][np.arange(1, len(split)) != target] = 0
        if draft := router.best(model.objective(weight, split), clock)[0]:
            best = better(weight, best, descend(router, weight, draft, clock))
    return best


def descend(router: Router, weight: float, draft: Draft, clock: Clock) -> Draft:
    for _ in range(MOST_STEPS):
        toward = router.best(slope(router.model, weight, draft), clock)[0]
        step = _best_between(router.model, weight, draft, toward) if toward else draft
        if step.value(weight) >= draft.value(weight) * (1 - ERROR):
            break
        draft = step
    return draft


def slope(model: Model, weight: float, draft: Draft) -> np.ndarray:
    """The objective at a plan's investments, where handling also costs the CO2 that its money could have saved."""
    savings = (model.returns * draft.x[model.loads])[draft.investments < model.limits]
    cost = model.objective(weight, draft.investments)
    cost[model.loads] += weight * savings.max(initial=0.0) * model.handling
    return cost


def _best_between(model: Model, weight: float, one: Draft, other: Draft) -> Draft:
    low, high, best = 0.0, 1.0, other
    for _ in range(8):
        shares = np.linspace(low, high, 9)
        drafts = [model.draft(one.x + share * (other.x - one.x)) for share in shares]
        at = int(np.argmin([draft.value(weight) for draft in drafts]))
        low, high, best = shares[max(at - 1, 0)], shares[min(at + 1, 8)], drafts[at]
        if shares[at] == 1:
            break
    return best
