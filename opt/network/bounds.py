"""The most that each recipe and link can be worth using.

These tie quantities to their yes/no decisions. The tighter they are, the faster the search, and the less a solver can
pass through a switch that is off within its tolerance.
"""

import math

import numpy as np
from scipy import sparse

from scenarios.network.checks import at_most, most_made
from scenarios.network.reach import Link, Pool, Reach

MOST_ROUNDS = 100  # each round passes demand one stage upstream; the bounds are true after any of them


class Bounds:
    """No recipe makes more than can be used downstream, unless it can be treated as surplus."""

    def __init__(self, reach: Reach, ceiling: float) -> None:
        network = reach.network
        ends = (pool for link in reach.links for pool in ((link.origin, link.material), (link.to, link.material)))
        pools = dict.fromkeys([*ends, *reach.pools(made=True), *reach.pools(made=False)])
        self._place: dict[Pool, int] = {pool: position for position, pool in enumerate(pools)}
        self._reach, self._offers = reach, {(offer.supplier, offer.material): offer for offer in network.offers}
        demand = {(row.market, row.material): row.quantity for row in network.demand}
        wanted, downstream, net = np.array([demand.get(pool, 0.0) for pool in pools]), self._downstream(), self._net()
        uses, makes = (-net).maximum(0), net.maximum(0).tocoo()
        makes.eliminate_zeros()  # older SciPy keeps what it has raised to 0, and we divide by these
        kept = np.array([network.materials[material].surplus is None for _, material in pools], dtype=bool)[makes.row]
        most = np.array([min(ceiling, most_made(network, network.recipes[name])) for name in reach.recipes])
        for _ in range(MOST_ROUNDS):
            self._need, before = downstream @ (wanted + uses @ most), most.copy()
            np.minimum.at(most, makes.col[kept], self._need[makes.row[kept]] / makes.data[kept])
            if (most >= 0.999 * before).all():
                break
        self.make: dict[str, float] = dict(zip(reach.recipes, most.tolist(), strict=True))

    def flow(self, link: Link) -> float:
        """Sending goods round in a circle never pays, so a link carries no more than is used beyond it."""
        offer = self._offers.get((link.origin, link.material))
        on_sale = at_most(offer.capacity, None) if offer else math.inf
        room = at_most(self._reach.network.lanes[link.lane].capacity, None)
        return min(float(self._need[self._place[link.to, link.material]]), on_sale, room)

    def _net(self) -> sparse.csr_array:
        """Pools by recipes."""
        network = self._reach.network
        net = sparse.dok_array((len(self._place), len(self._reach.recipes)))
        for column, (name, yields) in enumerate(self._reach.recipes.items()):
            for material, tonnes in yields.items():
                net[self._place[network.site_of(network.recipes[name]), material], column] = tonnes
        return net.tocsr()

    def _downstream(self) -> sparse.csr_array:
        """1 where links lead from the row's pool to the column's, or the two are the same."""
        size, links = len(self._place), self._reach.links
        starts = [*range(size), *(self._place[link.origin, link.material] for link in links)]
        ends = [*range(size), *(self._place[link.to, link.material] for link in links)]
        leads = sparse.csr_array((np.ones(len(starts), dtype=bool), (starts, ends)), (size, size))
        while (further := leads @ leads).nnz > leads.nnz:
            leads = further
        return leads.astype(float)
