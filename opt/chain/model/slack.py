"""Gives each hard rule a named slack: to plan the least bad way out, and to say why no plan exists."""

from dataclasses import replace

import numpy as np

from opt.chain.model.families import Trait, Unit, family
from opt.chain.model.pooling import PoolingProgram, picker

LEAST_PRICE = 1e-3  # stands in where a chain has no prices, or no carbon


def softened(pooling: PoolingProgram, price: float | None = None) -> PoolingProgram:
    """Lets stocks, cargoes, totals, kept rows and runs under way miss their limits, at a price a tonne.

    By default that price outweighs any real cost of a tonne.
    """
    program, columns, rows = pooling.program, pooling.columns, pooling.rows
    price = price or 100 * max(1.0, dearest_tonne(pooling))
    floors = np.flatnonzero(columns.among("stock") & (program.low > 0))
    by_ship = program.matrix[:, columns.having(Trait.DATED)]
    landings = np.flatnonzero(rows.among("mass") & ((by_ship.maximum(0).sum(axis=1) > 0) | (program.row_high < 0)))
    loadings = np.flatnonzero(rows.among("mass") & (by_ship.minimum(0).sum(axis=1) < 0))
    lowered = program.low.copy()
    lowered[floors] = 0.0
    labels = columns[floors].renamed(lambda key: ("floor", *key[1:]))
    soft = pooling.using(replace(program, low=lowered))
    soft = soft.with_rows(labels, picker(floors, len(columns)), program.low[floors], np.inf)
    totals = soft.rows.having(Trait.TOTAL) | soft.rows.among("floor")
    least, most = totals & np.isfinite(soft.program.row_low), totals & np.isfinite(soft.program.row_high)
    soft = soft.with_slack("short of", np.flatnonzero(least), 1.0, price)
    # Emissions give way first, and cargo last: the simulator would keep a ship waiting, which upsets all that follows.
    soft = soft.with_slack("over", np.flatnonzero(most), -1.0, price / 10)
    runs_under_way = np.flatnonzero(rows.among("min run") & (program.row_high < 0))
    soft = soft.with_slack("over", runs_under_way, -1.0, 10 * price)
    kept = np.flatnonzero(rows.among("kept"))
    soft = soft.with_slack("short of", np.append(loadings, kept), 1.0, 10 * price)
    return soft.with_slack("over", np.append(landings, kept), -1.0, 10 * price)


def dearest_tonne(pooling: PoolingProgram) -> float:
    """The most money that hangs on one tonne of any flow."""
    columns = pooling.columns
    flows = columns.each(lambda key: family(key[0]).unit in (Unit.TONNES, Unit.CARBON), bool)
    flows &= ~(columns.having(Trait.AT_SEA) | columns.among("carbon cost"))
    flows |= columns.among("load", "drop", "handed over")  # a term cargo has its price at sea
    return max(LEAST_PRICE, float(np.abs(pooling.program.cost[flows]).max(initial=0.0)))


def dearest_carbon(pooling: PoolingProgram) -> float:
    """A guess at what a tonne of CO2e could be worth: the dearest tonne of product, over a usual CI."""
    if pooling.rows.having(Trait.BOOKS).any():  # a breach is then in tonnes of product, or of carbon at a CI near 1
        return 2 * dearest_tonne(pooling)
    credits = pooling.program.cost[pooling.columns.among("carbon cost")].max(initial=0.0)
    tonnes = np.abs(pooling.draws).sum(axis=0) + pooling.columns.among("handed over")
    per_tonne = np.abs(pooling.program.cost[tonnes > 0]) / tonnes[tonnes > 0]
    ci = np.abs(pooling.usual_ci[pooling.pool])
    usual_ci = float(np.median(ci)) if len(ci) else 1.0
    return 2 * max(float(credits), max(LEAST_PRICE, float(per_tonne.max(initial=0))) / max(LEAST_PRICE, usual_ci))
