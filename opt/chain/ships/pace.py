"""Spreads what a contract obliges over its days, for the ship search.

The search sees tonnes a day, not totals. Left free, an LP would put a whole contract on its few best-priced days, and
the search would give up on tonnes that no ship can bring so fast.
"""

from dataclasses import replace

import numpy as np

from opt.chain.model.pooling import PoolingProgram


def at_even_pace(pooling: PoolingProgram) -> PoolingProgram:
    """Each hard minimum becomes a minimum for each day, in proportion to that day's demand or rate."""
    program, trades = pooling.program, pooling.columns.among("buy", "sell")
    low = program.low.copy()
    for row in np.flatnonzero(pooling.rows.among("contract") & (program.row_low > 0)):
        counted = program.matrix[[row]].indices
        days, shortfall = counted[trades[counted]], counted[~trades[counted]]
        most = program.high[days]
        shares = 1.0 * np.isinf(most) if np.isinf(most).any() else most
        if shares.any() and not program.high[shortfall].any():
            low[days] = np.clip(program.row_low[row] * shares / shares.sum(), low[days], most)
    return pooling.using(replace(program, low=low))
