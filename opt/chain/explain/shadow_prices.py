"""What each market's CI limit costs at the margin, with ships and plant modes held as they are."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from opt.chain.flows.recursion import Point, Recursion
from opt.solvers import Highs
from scenarios.job import Clock


@dataclass
class ShadowPrices:
    """Sums by market, so that windows and parts add up."""

    saving: Counter[str] = field(default_factory=Counter)  # per unit of CI by which the limit is raised
    sold: Counter[str] = field(default_factory=Counter)
    complete: bool = True

    def add(self, other: "ShadowPrices") -> None:
        self.saving.update(other.saving)
        self.sold.update(other.sold)
        self.complete &= other.complete

    def per_tonne(self) -> dict[str, float]:
        """Money saved for each tonne CO2e of room that a higher limit gives, on all days alike."""
        return {name: self.saving[name] / sold for name, sold in self.sold.items() if sold > 1e-6 and self.complete}


def shadow_prices(recursion: Recursion, point: Point, clock: Clock) -> ShadowPrices:
    """From the duals of the LP that is exact at the plan, weighted by each day's sales."""
    pooling, rows = recursion.pooling, recursion.limits[recursion.binding]
    if not len(rows):
        return ShadowPrices()
    program = recursion.linearized(point, recursion.hard_price)
    values = np.pad(point.x, (0, len(program.cost) - len(point.x)))
    duals = Highs(program.fixing(program.integer, values), recursion.basis).solve(clock).duals
    if duals is None:
        return ShadowPrices(complete=False)
    prices, sold = ShadowPrices(), pooling.carry @ (pooling.draws @ point.x)
    for row, (_, market), _ in pooling.rows.entries(np.isin(np.arange(len(sold)), rows)):
        prices.saving[market] -= duals[row] * sold[row]
        prices.sold[market] += sold[row]
    return prices
