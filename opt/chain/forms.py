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

    Each pool's whole contents get a product too. It follows from its draws', but their sum is known far better
    than any one of them, which tightens SCIP's bound a great deal.
    """

    def __init__(self, blend: Blend) -> None:
        self.blend, membership = blend, blend.pool_of_draw
        spans = (blend.ci_high - blend.ci_low)[blend.pools]
        # A pool's only draw takes all its carbon, and so needs no product.
        self.mixing = np.flatnonzero((membership.sum(axis=0) > 1) & (spans > 0))
        shared = np.flatnonzero(np.isin(membership.indices, self.mixing))
        self.lots = sparse.vstack([picker(shared, len(blend.pool)), membership.T[self.mixing]], format="csr")
        pool = np.searchsorted(self.mixing, np.append(membership.indices[shared], self.mixing)).tolist()
        program, count = relaxed(blend), len(pool)
        first = len(program.cost)  # then come each lot's mass, its carbon above `low`, and each pool's CI above `low`
        highs = np.append(np.full(2 * count, np.inf), spans[self.mixing])
        program = program.with_columns(sparse.csr_array((len(program.row_low), len(highs))), 0.0, highs)
        sums = sparse.block_diag([self.lots @ blend.draws, self.lots])
        self.program = program.with_rows(sparse.hstack([sums, -sparse.eye_array(2 * count, len(highs))]), 0.0, 0.0)
        self.products = [(first + count + lot, first + 2 * count + pool[lot], first + lot) for lot in range(count)]

    def point(self, x: np.ndarray, ci: np.ndarray) -> np.ndarray:
        """All columns, for a plan and its CI."""
        blend, masses = self.blend, self.blend.draws @ x
        above = np.clip(ci, blend.ci_low, blend.ci_high) - blend.ci_low
        carbon = above[blend.pool] * masses
        return np.concatenate([x, carbon, self.lots @ masses, self.lots @ carbon, above[blend.pools[self.mixing]]])
