"""Traces a plan's emissions to the deliveries. All of a material at a site is one well-mixed pool."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from sim.network.accounts import Accounts

Pool = tuple[str, str]  # (site or market, material)


class Footprint(NamedTuple):
    market: str
    material: str
    quantity: float
    traced_co2: float
    shared_co2: float


def footprints(accounts: Accounts) -> list[Footprint]:
    """The shared part is added up from its pieces, so that the total is a real check on the tracing."""
    network, pools = accounts.network, _Pools(accounts)
    intensity = pools.intensities()
    shared = sum(
        tonnes * (intensity.get(pool, 0.0) + network.treatment_co2(network.materials[pool[1]].surplus or ""))
        for pool, tonnes in accounts.plan.surplus.items()
    )
    shared += sum(
        accounts.carbon.get(("construction", site), 0.0) for site in accounts.built if not accounts.made[site]
    )
    shared += sum(pools.burden(pool, intensity) for pool in pools.direct if pool not in intensity)
    rows = {pool: row.quantity for pool, row in accounts.demand.items() if row.quantity}
    total = sum(rows.values())
    return [
        Footprint(*pool, tonnes, pools.burden(pool, intensity) if pool in intensity else 0.0, shared * tonnes / total)
        for pool, tonnes in rows.items()
    ]


class _Pools:
    """Each pool takes in `tonnes`, which bring `direct` emissions and those of the tonnes it `draws` from others."""

    def __init__(self, accounts: Accounts) -> None:
        self.accounts = accounts
        self.tonnes: dict[Pool, float] = defaultdict(float)
        self.direct: dict[Pool, float] = defaultdict(float)
        self.draws: dict[Pool, list[tuple[Pool, float]]] = defaultdict(list)
        for shipment in accounts.shipments:
            source, pool = (shipment.origin, shipment.material), (shipment.to, shipment.material)
            self.tonnes[pool] += shipment.quantity
            self.direct[pool] += shipment.co2
            if offer := accounts.offers.get(source):
                self.direct[pool] += shipment.quantity * accounts.network.co2e(offer.co2)
            else:
                self.draws[pool].append((source, shipment.quantity))
        for name, tonnes in accounts.plan.make.items():
            self._add_recipe(name, tonnes)

    def _add_recipe(self, name: str, tonnes: float) -> None:
        accounts, network = self.accounts, self.accounts.network
        recipe, masses = network.recipes[name], accounts.masses(name)
        site = network.site_of(recipe)
        each = network.co2e(recipe.co2) + sum(t * network.treatment_co2(way) for way, t in recipe.waste.items())
        if accounts.made[site]:
            each += accounts.carbon.get(("construction", site), 0.0) * sum(masses.values()) / accounts.made[site]
        for material, amount in recipe.outputs.items():
            self.tonnes[site, material] += tonnes * amount
        weights = recipe.shares or (masses if recipe.product in masses else {recipe.product: 1.0})
        for material, weight in weights.items():
            if borne := tonnes * weight / sum(weights.values()):
                self.direct[site, material] += borne * each
                self.draws[site, material] += [((site, m), borne * t) for m, t in recipe.inputs.items() if t]

    def burden(self, pool: Pool, intensity: dict[Pool, float]) -> float:
        return self.direct[pool] + sum(tonnes * intensity.get(source, 0.0) for source, tonnes in self.draws[pool])

    def intensities(self) -> dict[Pool, float]:
        """t CO2e per t in each pool that leads to a delivery or a surplus. A closed loop would have no solution."""
        place: dict[Pool, int] = {}
        waiting = [*self.accounts.demand, *self.accounts.plan.surplus]
        while waiting:
            if (pool := waiting.pop()) not in place and self.tonnes.get(pool):
                place[pool] = len(place)
                waiting += [source for source, _ in self.draws[pool]]
        if not place:
            return {}
        entries = [(row, row, 1.0) for row in place.values()]
        for pool, row in place.items():
            entries += [
                (row, place[source], -t / self.tonnes[pool]) for source, t in self.draws[pool] if source in place
            ]
        rows, columns, values = zip(*entries, strict=True)
        mixing = sparse.csc_array((values, (rows, columns)), (len(place), len(place)))
        solved = spsolve(mixing, np.array([self.direct[pool] / self.tonnes[pool] for pool in place]))
        return dict(zip(place, solved.tolist(), strict=True))
