"""The bookkeeping behind the chain's Pyomo model: variables by day, and the sums that families add to."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, Constraint

from opt.chain.model.ci_ranges import Inflow
from opt.chain.model.fleet import passages, ship_groups
from opt.chain.model.pooling import Key
from opt.chain.model.series import Amounts, Balance, Rates, Terms, Variable, on_days
from opt.chain.model.structure import tracked_tanks
from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from scenarios.fields import Series, spread
from scenarios.job import Clock

Days = Mapping[int, Any]  # Pyomo expressions
Delay = int | Mapping[int, int]  # the same for all days, or by day


class Builder:
    """The chain's model under construction.

    Rules of one family are Pyomo constraints. The costs and balances, which many families add to, are kept as arrays
    of terms, ten times as fast; `blending` writes those into the Pyomo model too, where the whole is wanted.
    """

    def __init__(self, chain: Chain, state: State, clock: Clock, apart: frozenset[str] = frozenset()) -> None:
        """Shuttles that are named in `apart` are not grouped with their likes."""
        self.chain, self.state, self.clock, self.days = chain, state, clock, range(state.day, chain.days + 1)
        self.model = ConcreteModel()
        self.tracked = tracked_tanks(chain)
        self.groups = ship_groups(chain, apart)
        self.passages = list(passages(chain, self.groups))
        self.inflows: dict[Key, list[Inflow]] = defaultdict(list)  # what tramps add to the range of each pool's CI
        self.columns: dict[Key, Variable] = {}  # by series
        self.column_count = 0
        self.rules: dict[Key, Any] = {}  # by series: an indexed constraint
        self.balances: dict[Key, Balance] = {}
        self.row_keys: list[Key] = []  # of both, in the order in which they were made
        self.draws: dict[Key, tuple[Key, Variable]] = {}  # by series: the balance that it draws on, and its carbon
        self.drawn: dict[Key, list[Terms]] = defaultdict(list)  # by series: its mass
        self.sums: dict[Key, list[Terms]] = defaultdict(list)
        self.costs: list[Terms] = []
        self.co2: list[Terms] = []
        self.covered: list[Terms] = []
        self.fixed_cost = [0.0] * (chain.days + 1)  # by day: what is paid for doing nothing

    def daily(self, value: Series | None) -> tuple[float, ...]:
        """A value indexed by the day itself."""
        return (math.nan, *spread(value, self.chain.days))

    def ignores(self, key: Key) -> bool:
        """Carbon that can reach no customer who asks about it need not be followed."""
        if key[0] == "hold carbon":
            return self.tracked.isdisjoint(self.chain.ships[key[1]].drops_at)
        return key[0] in ("carbon", "afloat carbon") and key[1] not in self.tracked

    def variable(
        self, key: Key, days: Any, high: Series | None = None, low: float = 0.0, whole: bool = False
    ) -> Variable:
        self.clock.check()
        own = np.array(list(days), dtype=int)
        columns = self.column_count + np.arange(len(own))
        self.column_count += len(own)
        self.columns[key] = Variable(own, columns, on_days(low, own), on_days(high, own), whole)
        return self.columns[key]

    def constrain(self, key: Key, rows: Mapping[int, tuple[float | None, Any, float | None]]) -> None:
        """Adds `low <= body <= high` for each day among the rows."""
        self.clock.check()
        if rows:
            self.rules[key] = Constraint(list(rows), rule=rows)
            self.model.add_component(f"{key[0]}_rule_{len(self.rules)}", self.rules[key])
            self.row_keys.append(key)

    def pay(self, amounts: Amounts, cost: Rates) -> None:
        self.costs.append(amounts.times(cost))

    def emit(self, amounts: Amounts, co2: Series, category: str) -> None:
        emitted, share = amounts.times(co2), self.chain.policy.covered(category)
        self._emit(emitted, emitted._replace(rates=share * emitted.rates), self.chain.policy.tax)

    def emit_at_sea(self, amounts: Amounts, co2: Rates, covered: Rates, tax: Series | None = None) -> None:
        """How much of a leg's emissions is covered depends on its two ends."""
        self._emit(amounts.times(co2), amounts.times(covered), tax or self.chain.policy.tax)

    def _emit(self, emitted: Terms, covered: Terms, tax: Series) -> None:
        price = on_days(tax, covered.days) + (self.chain.policy.trade_price or 0.0)
        self.co2.append(emitted)
        self.covered.append(covered)
        self.costs.append(covered._replace(rates=covered.rates * price))

    def add(self, key: Key, amounts: Amounts, factor: Rates = 1.0, delay: Delay = 0) -> None:
        """Adds `factor x amount` to each day's sum of that key, `delay` days later."""
        if not self.ignores(key):
            terms = amounts.times(factor)._replace(days=amounts.days + on_days(delay, amounts.days).astype(int))
            self.sums[key].append(terms.where((terms.days <= self.chain.days) & (terms.rates != 0)))

    def add_up(self, key: Key, last_days: np.ndarray) -> None:
        """Makes one sum of several days'. `last_days` has, for each day, the day on which its period's sum stands."""
        self.sums[key] = [terms._replace(days=last_days[terms.days]) for terms in self.sums[key]]

    def berth(self, port: str, calls: Amounts, share: float = 1.0, delay: int = 0) -> None:
        if self.chain.tanks[port].berths is not None:
            self.add(("berths", port), calls, share, delay)

    def feed(
        self, pool: Key, feeder: Key | None, weight: float = 1.0, low: float = 0.0, high: float = 0.0, delay: int = 0
    ) -> None:
        """Notes that `pool` takes in product at `weight` x the feeder's CI, plus between `low` and `high`."""
        added = spread(low, self.chain.days), spread(high, self.chain.days)
        self.inflows[pool].append(Inflow(((feeder, weight),) if feeder else (), delay, *added))

    def draw(
        self, key: Key, pool: Key, amounts: Amounts, mass: float, into: Mapping[Key, Series], delay: Delay = 0
    ) -> None:
        """Takes carbon from a balance and passes it on. Calls with one key share a draw, and so its destinations."""
        if self.ignores(pool):
            return
        if key not in self.draws:
            carbon = self.variable(("carbon of", *key), amounts.days, low=-math.inf)
            self.draws[key] = pool, carbon
            self.add(pool, carbon, -1.0)
            for target, share in into.items():
                self.add(target, carbon, share, delay)
        self.drawn[key].append(amounts.times(mass))

    def take(
        self, key: Key, tank: str, amounts: Amounts, tonnes: float, into: Mapping[Key, Series], delay: int = 0
    ) -> None:
        self.add(("mass", tank), amounts, -tonnes)
        self.draw(key, ("carbon", tank), amounts, tonnes, into, delay)

    def give(self, tank: str, amounts: Amounts, tonnes: float, co2: Series, delay: int = 0) -> None:
        self.add(("mass", tank), amounts, tonnes, delay)
        self.add(("carbon", tank), amounts, co2, delay)

    def hold_sums(self, key: Key, low: float | None, high: Series | None) -> None:
        terms = Terms.joined(self.sums.pop(key, []))
        if len(days := np.unique(terms.days)):
            lows = on_days(-math.inf if low is None else low, days)
            self.balances[key] = Balance(days, terms, lows, on_days(high, days))
            self.row_keys.append(key)
