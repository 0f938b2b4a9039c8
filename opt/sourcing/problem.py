"""A sourcing scenario as arrays. Periods count from 0, and a first axis of two holds money and CO2."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from scenarios.errors import NoPlanError
from scenarios.fields import spread
from scenarios.sourcing.orders import Order
from scenarios.sourcing.schema import CONTAINER_TOLERANCE, Sourcing, Supplier

LEAST_KEPT = 1e-6  # goods of which a smaller share survives count as spoilt: the solvers cannot weigh them
NOISE = 1e-11  # relative


class Ways(NamedTuple):
    """Each entry is one way to serve a period: a supplier's delivery, and the periods that its goods then wait."""

    supplier: np.ndarray
    arrival: np.ndarray
    wait: np.ndarray

    @staticmethod
    def joined(*parts: Any) -> "Ways":
        return Ways(*np.unique(np.hstack([np.zeros((3, 0), dtype=int), *parts]), axis=1))

    @property
    def size(self) -> int:
        return len(self.supplier)


class Offers(NamedTuple):
    """Every way to serve one period's whole demand, by supplier and arrival."""

    period: int
    arrivals: Any  # an index into the periods, earliest first
    tonnes: np.ndarray  # to be shipped
    charges: np.ndarray  # for goods and storage, under each weighting; infinite where the goods would be too old


@dataclass(frozen=True, eq=False)
class Draft:
    """A plan as the optimizer sees it: the share of a period's demand that each way serves."""

    ways: Ways
    shares: np.ndarray
    orders: tuple[Order, ...]
    money: float  # before the carbon policy
    co2: float


class Problem:
    def __init__(self, sourcing: Sourcing) -> None:
        self.periods, self.repeating = sourcing.periods, sourcing.repeating
        self.demand = np.array(spread(sourcing.demand, self.periods))
        kept = {name: _kept(sourcing, supplier) for name, supplier in sourcing.suppliers.items()}
        self.names = [name for name in kept if kept[name][0]]
        if not self.names and self.demand.any():
            raise NoPlanError(_why_nothing_arrives(sourcing))
        suppliers = [sourcing.suppliers[name] for name in self.names]
        keep = np.array([kept[name] for name in self.names]).reshape(-1, self.periods)
        self.reach = np.count_nonzero(keep, axis=1)  # the periods that one delivery can serve
        self.keep = keep[:, : self.reach.max(initial=1)]  # by periods in store; 0 once the goods are too old
        self.need = np.divide(1, self.keep, out=np.zeros_like(self.keep), where=self.keep > 0)
        self.unit, self.order, self.container = (self._rates(suppliers, key) for key in ("unit", "order", "container"))
        self.storage = np.array([spread(rate, self.periods) for rate in (sourcing.storage.cost, sourcing.storage.co2)])
        self.boxed = np.asarray(self.container.any(axis=(0, 2)))  # containers that are free change no decision
        self.size = np.where(self.boxed, [supplier.container_size or 1.0 for supplier in suppliers], np.inf)

    def _rates(self, suppliers: list[Supplier], key: str) -> np.ndarray:
        rates = [spread(getattr(one, f"{key}_{end}"), self.periods) for end in ("cost", "co2") for one in suppliers]
        return np.array(rates, dtype=float).reshape(2, len(suppliers), self.periods)

    @property
    def is_plain(self) -> bool:
        """Whether some best plan orders only when the store is empty, so that `dp` is exact."""
        return self.keeps_for_ever and not (self.repeating or self.boxed.any())

    @property
    def keeps_for_ever(self) -> bool:
        return bool((self.keep == 1).sum() == self.unit[0].size)

    def offers(self, weights: np.ndarray, wrap: bool) -> Iterator[Offers]:
        """For each period with demand. Each row of `weights` says what money and CO2 count for."""
        unit, storage = np.tensordot(weights, self.unit, 1), weights @ self.storage
        longest = self.keep.shape[1]
        need, keep = self.need[:, ::-1].copy(), self.keep[:, ::-1].copy()
        barred = np.where(keep > 0, 0.0, np.inf)
        # For each tonne shipped: its price, and its storage so far. A wrapping plan starts a cycle early.
        early = longest - 1 if wrap else 0
        paid = np.concatenate([unit[:, :, self.periods - early :], unit], axis=2)
        for period in range(-early, self.periods):
            width = min(longest, period + early + 1)
            held = slice(period + early + 1 - width, period + early + 1)
            if period >= 0 and self.demand[period]:
                tonnes = self.demand[period] * need[:, -width:]
                first = period + 1 - width
                arrivals = slice(first, period + 1) if first >= 0 else np.arange(first, period + 1) % self.periods
                yield Offers(period, arrivals, tonnes, paid[:, :, held] * tonnes + barred[:, -width:])
            paid[:, :, held] += storage[:, period, None, None] * keep[:, -width:]

    def served(self, ways: Ways) -> np.ndarray:
        return (ways.arrival + ways.wait) % self.periods

    def tonnes(self, ways: Ways) -> np.ndarray:
        """What each way ships to serve its period's whole demand."""
        return self.demand[self.served(ways)] * self.need[ways.supplier, ways.wait]

    def charges(self, ways: Ways) -> np.ndarray:
        """The money and CO2 of those tonnes, for goods and storage."""
        rates, waiting = self.unit[:, ways.supplier, ways.arrival], np.arange(ways.size)
        for waited in range(ways.wait.max(initial=0)):
            waiting = waiting[ways.wait[waiting] > waited]
            period = (ways.arrival[waiting] + waited) % self.periods
            rates[:, waiting] += self.keep[ways.supplier[waiting], waited] * self.storage[:, period]
        return rates * self.tonnes(ways)

    def deliveries(self, ways: Ways) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The supplier and arrival of each delivery that the ways draw on, and each way's delivery."""
        keys, delivery = np.unique(ways.arrival * len(self.names) + ways.supplier, return_inverse=True)
        arrival, supplier = np.divmod(keys, max(1, len(self.names)))
        return supplier, arrival, delivery

    def draft(self, ways: Ways, shares: np.ndarray) -> Draft:
        """Clears the shares of rounding noise, and adds up what the plan costs and emits."""
        used = (shares > 100 * NOISE) & (self.tonnes(ways) > 0)
        ways, shares = Ways(*(part[used] for part in ways)), shares[used]
        shares = shares / np.bincount(self.served(ways), shares)[self.served(ways)]
        supplier, arrival, delivery = self.deliveries(ways)
        loads = np.bincount(delivery, shares * self.tonnes(ways))
        fixed = self.order[:, supplier, arrival]
        fixed += self.container[:, supplier, arrival] * containers(loads, self.size[supplier])
        money, co2 = (self.charges(ways) @ shares + fixed.sum(axis=1)).tolist()
        rows = zip(supplier, arrival.tolist(), loads, strict=True)
        orders = tuple(Order(self.names[who], when + 1, float(f"{load:.13g}")) for who, when, load in rows)
        return Draft(ways, shares, orders, money, co2)


def containers(tonnes: np.ndarray, size: Any) -> np.ndarray:
    return np.maximum(np.ceil(tonnes / size - CONTAINER_TOLERANCE), tonnes > 0)


def least(pairs: np.ndarray) -> np.ndarray:
    """Where along the last axis the first of each pair is least; the second settles ties."""
    tied = pairs[0] <= pairs[0].min(axis=-1, keepdims=True) * (1 + NOISE)
    return np.where(tied, pairs[1], np.inf).argmin(axis=-1)


def _kept(sourcing: Sourcing, supplier: Supplier) -> np.ndarray:
    """The share of a shipment that can be used after 0, 1, ... periods in store."""
    decay, lead, life = sourcing.product.decay, supplier.lead_time, sourcing.product.shelf_life
    ages = np.arange(lead + sourcing.periods)
    survival = 1 - np.array(decay)[np.minimum(ages, len(decay) - 1)]
    if supplier.refrigerated:
        survival[:lead] = 1
    kept = np.cumprod(np.append(1.0, survival))[lead:-1]
    return np.where((kept >= LEAST_KEPT) & (life is None or ages[lead:] <= life), kept, 0.0)


def _why_nothing_arrives(sourcing: Sourcing) -> str:
    if any(map(sourcing.arrives_in_time, sourcing.suppliers.values())):
        return "no feasible plan: all goods decay in transit; lower product.decay, or add a refrigerated supplier"
    shortest = min(supplier.lead_time for supplier in sourcing.suppliers.values())
    return (
        f"no feasible plan: every lead time exceeds the shelf life of {sourcing.product.shelf_life}; "
        f"raise product.shelf_life to {shortest}, the shortest lead_time, or add a faster supplier"
    )
