"""The store in SimPy. It knows only the orders, keeps its stock by age, and issues the oldest goods first."""

import math
from collections.abc import Generator, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import simpy

from scenarios.fields import spread
from scenarios.sourcing.orders import Order
from scenarios.sourcing.schema import Sourcing

MOST_CYCLES = 100
Stock = dict[int, float]  # tonnes by age


class Period(NamedTuple):
    received: float
    shortage: float
    lost: float  # in store, after the period's close
    closing: Stock


@dataclass
class Ledger:
    opening: Stock
    received: dict[Order, float] = field(default_factory=dict)
    periods: list[Period] = field(default_factory=list)
    carried: Stock = field(default_factory=dict)  # into the period after the last
    closes: bool = True  # False for a repeating plan that does not end with the stock that it began with


def replay(sourcing: Sourcing, orders: Iterable[Order]) -> Ledger:
    """A repeating plan is run from an empty store, cycle after cycle, until it ends as it began."""
    orders = tuple(orders)
    ledger = _Store(sourcing, {}).run(orders)
    if not sourcing.repeating:
        return ledger
    second = None
    for _ in range(MOST_CYCLES):
        if _same(ledger.opening, ledger.carried, sum(spread(sourcing.demand, sourcing.periods))):
            return ledger
        ledger = _Store(sourcing, ledger.carried).run(orders)
        second = second or ledger
    assert second
    second.closes = False  # the stock keeps growing, so later cycles say no more than the first that is fully supplied
    return second


def _same(one: Stock, other: Stock, scale: float) -> bool:
    return sum(abs(one.get(age, 0.0) - other.get(age, 0.0)) for age in one | other) <= 1e-7 * scale


class _Store:
    """Deliveries arrive at whole times; half a period later the store serves demand, closes, and its goods age."""

    def __init__(self, sourcing: Sourcing, opening: Stock) -> None:
        self.sourcing, self.stock, self.ledger = sourcing, dict(opening), Ledger(opening)
        self.env = simpy.Environment()
        self.received = 0.0
        self.demand = spread(sourcing.demand, sourcing.periods)
        self.crumb = 1e-12 * sum(self.demand)  # what rounding leaves of a lot that was used up

    def run(self, orders: Iterable[Order]) -> Ledger:
        for order in orders:
            self.env.process(self._deliver(order))
        self.env.run(self.env.process(self._keep()))
        self.ledger.carried = self.stock
        return self.ledger

    def _deliver(self, order: Order) -> Generator[Any, Any, None]:
        supplier = self.sourcing.suppliers[order.supplier]
        yield self.env.timeout(order.arrival)
        ages = range(0 if supplier.refrigerated else supplier.lead_time)
        tonnes = order.tonnes * math.prod(map(self._survival, ages)) * self._usable(supplier.lead_time)
        self.stock[supplier.lead_time] = self.stock.get(supplier.lead_time, 0.0) + tonnes
        self.ledger.received[order] = tonnes
        self.received += tonnes

    def _keep(self) -> Generator[Any, Any, None]:
        yield self.env.timeout(0.5)
        for demand in self.demand:
            yield self.env.timeout(1)
            shortage = self._issue(demand)
            closing = {age: tonnes for age, tonnes in sorted(self.stock.items()) if tonnes > self.crumb}
            aged = {age + 1: tonnes * self._survival(age) for age, tonnes in closing.items()}
            self.stock = {age: tonnes for age, tonnes in aged.items() if self._usable(age)}
            lost = sum(closing.values()) - sum(self.stock.values())
            self.ledger.periods.append(Period(self.received, shortage, lost, closing))
            self.received = 0.0

    def _issue(self, demand: float) -> float:
        """Returns what is missing."""
        missing = demand
        for age in sorted(self.stock, reverse=True):
            taken = min(missing, self.stock[age])
            self.stock[age] -= taken
            missing -= taken
        return missing if missing > 1e-6 * demand + 100 * self.crumb else 0.0

    def _survival(self, age: int) -> float:
        decay = self.sourcing.product.decay
        return 1 - decay[min(age, len(decay) - 1)]

    def _usable(self, age: int) -> bool:
        life = self.sourcing.product.shelf_life
        return life is None or age <= life
