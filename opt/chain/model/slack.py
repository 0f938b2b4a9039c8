"""Gives each hard rule a named slack: to plan the least bad way out, and to say why no plan exists."""

from dataclasses import replace

import numpy as np

from opt.chain.model.pooling import PoolingProgram, picker


def softened(pooling: PoolingProgram, price: float) -> PoolingProgram:
    """Lets stock fall below its floor, cargo go unlanded and whole-horizon limits be passed, at a price a tonne."""
    program, columns, rows = pooling.program, pooling.columns, pooling.rows
    floors = np.flatnonzero(columns.among("stock") & (program.low > 0))
    by_ship = program.matrix[:, columns.among("sail", "split")].maximum(0).sum(axis=1) > 0
    landings = np.flatnonzero(rows.among("mass") & (by_ship | (program.row_high < 0)))
    lowered = program.low.copy()
    lowered[floors] = 0.0
    labels = replace(columns[floors], keys=tuple(("floor", *key[1:]) for key in columns.keys))
    soft = pooling.using(replace(program, low=lowered))
    soft = soft.with_rows(labels, picker(floors, len(columns)), program.low[floors], np.inf)
    soft = soft.with_slack("short of", np.flatnonzero(soft.rows.among("floor", "sales")), 1.0, price)
    soft = soft.with_slack("over", np.flatnonzero(soft.rows.among("cap", "co2 limit", "sales")), -1.0, price / 10)
    return soft.with_slack("over", landings, -1.0, 10 * price)


def dear(pooling: PoolingProgram) -> float:
    """A price a tonne that outweighs any real cost of a tonne."""
    flows = ~pooling.columns.among("sail", "short of", "over")
    return 100 * max(1.0, float(np.abs(pooling.program.cost[flows]).max(initial=0.0)))
