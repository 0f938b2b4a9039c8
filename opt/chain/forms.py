"""Three ways to tie a draw's carbon to its mass. Each gives a program whose first rows and columns are the blend's."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from opt.chain.blend import EMPTY, Blend, picker, scaled_rows
from opt.program import Program

LEAST_SHARE = 1e-6  # smaller ones are solver noise, and would only spoil the scaling


def relaxed(blend: Blend) -> Program:
    """`low x mass <= carbon <= high x mass`. Every real plan obeys it, so its optimum is a true bound.

    The added columns are each draw's carbon above `low x mass`.
    """
    low, high = blend.ci_low[blend.pool], blend.ci_high[blend.pool]
    program = replace(blend.program, matrix=blend.program.matrix + blend.carry @ scaled_rows(blend.draws, low))
    program = program.with_columns(blend.carry, 0.0, np.inf)
    tied = np.flatnonzero(np.isfinite(high))
    room = scaled_rows(blend.draws[tied], (high - low)[tied])
    return program.with_rows(sparse.hstack([-room, picker(tied, len(low))]), -np.inf, 0.0)


def linearized(blend: Blend, ci: np.ndarray, masses: np.ndarray) -> Program:
    """`carbon = ci x mass + share x residual`: exact at the plan that gave `ci` and the draws' `masses`.

    The added columns are each pool's residual, which its draws share as they shared its mass. An empty pool's
    draws share it equally.
    """
    membership = blend.pool_of_draw
    totals = membership @ (masses @ membership)
    weights = np.where(totals > EMPTY, masses * (masses > LEAST_SHARE * totals), 1.0)
    shares = scaled_rows(membership, weights / (membership @ (weights @ membership)))
    matrix = blend.program.matrix + blend.carry @ scaled_rows(blend.draws, ci[blend.pool])
    return replace(blend.program, matrix=matrix).with_columns(blend.carry @ shares, -np.inf, np.inf)


class Exact:
    """`carbon = ci x mass`, as products for SCIP. The relaxed rows stay, as cuts.

    After the relaxed form's columns come each draw's mass, then each pool's CI above its `low`.
    """

    def __init__(self, blend: Blend) -> None:
        self.blend, pools, membership = blend, blend.pools, blend.pool_of_draw
        program, count = relaxed(blend), len(blend.pool)
        first_carbon, first_mass = len(blend.columns), len(program.cost)
        program = program.with_columns(sparse.csr_array((len(program.row_low), count)), 0.0, np.inf)
        masses = sparse.hstack([blend.draws, sparse.csr_array((count, count)), -sparse.eye_array(count)])
        program = program.with_rows(masses, 0.0, 0.0)
        spans = (blend.ci_high - blend.ci_low)[pools]
        self.program = program.with_columns(sparse.csr_array((len(program.row_low), len(pools))), 0.0, spans)
        # A pool's only draw takes all its carbon, and so needs no product.
        shared = np.flatnonzero(membership @ ((np.ones(count) @ membership > 1) & (spans > 0)))
        pool = membership.indices
        self.products = [
            (first_carbon + draw, first_mass + count + pool[draw], first_mass + draw) for draw in shared.tolist()
        ]

    def point(self, x: np.ndarray, ci: np.ndarray) -> np.ndarray:
        """All columns, for a plan and its CI."""
        blend, masses = self.blend, self.blend.draws @ x
        above = np.clip(ci, blend.ci_low, blend.ci_high) - blend.ci_low
        return np.concatenate([x, above[blend.pool] * masses, masses, above[blend.pools]])
