"""Completes a plan with the best claims on its books."""

import numpy as np

from opt.chain.flows.excerpt import Excerpt
from opt.chain.flows.recursion import Recursion
from opt.chain.model.families import Trait
from scenarios.job import Clock


def with_best_claims(whole: Recursion, x: np.ndarray, clock: Clock) -> np.ndarray:
    """All other columns stay as they are."""
    pooling, x, ci = whole.pooling, x.copy(), whole.usual_ci.copy()
    if (rows := pooling.rows.having(Trait.BOOKS)).any():
        excerpt = Excerpt(pooling, rows, pooling.columns.having(Trait.BOOKS), x, ci).as_it_is()
        recursion = Recursion(excerpt.pooling, whole.tuning)
        recursion.hard_price = whole.hard_price
        if found := recursion.settle(excerpt.start, excerpt.pooling.program.integer, clock):
            excerpt.write(found, x, ci)
    return x
