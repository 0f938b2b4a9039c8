"""`corners`: where handling costs the same everywhere, the money to invest is known, and a best split is a corner."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from opt.green_budget.model import Draft, Found, Model
from opt.green_budget.routing import ERROR, Router
from opt.program import Program
from scenarios.job import Clock

MOST_CORNERS = 2000  # for `auto`


def corners(limits: np.ndarray, money: float) -> Iterator[np.ndarray]:
    """Each split that funds some targets to their limit and gives the rest to one more; or all, if the money lasts."""
    if limits.sum() <= money:
        yield limits
        return
    targets = [int(target) for target in np.argsort(limits, kind="stable") if limits[target]]
    # Smallest first, so that a branch ends as soon as its next target does not fit, or all that are left do.
    later = np.append(np.cumsum(limits[targets][::-1])[::-1], 0.0)
    stack: list[tuple[tuple[int, ...], int, float, float]] = [((), 0, money, 0.0)]
    while stack:
        full, place, rest, largest_skipped = stack.pop()
        if rest - later[place] >= largest_skipped and rest > later[place]:
            continue
        if place < len(targets) and (limit := limits[targets[place]]) <= rest:
            stack += [
                (full, place + 1, rest, limit),
                ((*full, targets[place]), place + 1, rest - limit, largest_skipped),
            ]
            continue
        split = np.zeros(len(limits))
        split[list(full)] = limits[list(full)]
        if rest <= 0:
            yield split
        for last in (target for target in targets if 0 < rest < limits[target] and target not in full):
            yield np.where(np.arange(len(limits)) == last, rest, split)


def count_corners(limits: np.ndarray, money: float) -> int:
    """Up to one more than `auto` takes."""
    return sum(1 for _ in islice(corners(limits, money), MOST_CORNERS + 1))


def search(model: Model, program: Program, weight: float, start: Draft, gap: float, clock: Clock) -> Found:
    """At a weight of 1, the least congested of the cleanest plans."""
    money, router = float(start.x[model.spare][0]), Router(model, program, start)
    best, bound, count = start, math.inf, count_corners(model.limits, money)
    for number, split in enumerate(corners(model.limits, money)):
        clock.report(f"corner {number + 1:,}", number / count if count <= MOST_CORNERS else None)
        # At a weight of 1 a corner that only equals the best may still be less congested.
        cutoff = best.value(weight) * (1 - gap if gap or weight < 1 else 1 + ERROR) + (weight == 1) * 1e-300
        draft, lowest = router.best(model.objective(weight, split), clock, cutoff)
        bound = min(bound, lowest)
        if draft:
            best = better(weight, best, draft, router.least_congested(clock) if weight == 1 else None)
        if clock.expired:
            return Found(best, -math.inf, complete=False)
    return Found(best, bound)


def better(weight: float, *drafts: Draft | None) -> Draft:
    """The least objective, and in a tie the least congestion."""
    known = [draft for draft in drafts if draft]
    lowest = min(draft.value(weight) for draft in known)
    tied = (draft for draft in known if draft.value(weight) <= lowest * (1 + ERROR * (weight == 1)))
    return min(tied, key=lambda draft: draft.congestion)
