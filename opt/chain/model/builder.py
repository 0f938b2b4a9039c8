"""The bookkeeping behind the chain's Pyomo model: variables by day, and the sums that families add to."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from pyomo.core import ConcreteModel, Constraint, Integers, Reals, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from opt.chain.model.ci_ranges import Inflow
from opt.chain.model.fleet import passages, ship_groups
from opt.chain.model.pooling import Key
from opt.chain.model.structure import tracked_tanks
from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from scenarios.fields import Series, spread
from scenarios.job import Clock

Days = dict[int, Any]
Rates = Series | Mapping[int, float]
Delay = int | Mapping[int, int]  # the same for all days, or by day


def _term(coefficient: float, variable: Any) -> Any:
    """`coefficient * variable`, without the operator's dispatch, which a year's model would pay a million times."""
    return MonomialTermExpression((coefficient, variable))


class Builder:
    """A Pyomo model under construction, and the sums that several families add to."""

    def __init__(self, chain: Chain, state: State, clock: Clock, apart: frozenset[str] = frozenset()) -> None:
        """Shuttles that are named in `apart` are not grouped with their likes."""
        self.chain, self.state, self.clock, self.days = chain, state, clock, range(state.day, chain.days + 1)
        self.model = ConcreteModel()
        self.tracked = tracked_tanks(chain)
        self.groups = ship_groups(chain, apart)
        self.passages = list(passages(chain, self.groups))
        self.inflows: dict[Key, list[Inflow]] = defaultdict(list)  # what tramps add to the range of each pool's CI
        self.columns: dict[Key, Any] = {}  # by series: an indexed variable
        self.rows: dict[Key, Any] = {}
        self.draws: dict[Key, tuple[Key, Any]] = {}  # by series: the carbon balance that it draws on, and its carbon
        self.drawn: dict[Key, dict[int, list[Any]]] = {}  # by series: its mass
        self.sums: dict[Key, dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
        self.costs: list[Any] = []
        self.co2: list[Any] = []
        self.covered: list[Any] = []
        self.fixed_cost = [0.0] * (chain.days + 1)  # by day: what is paid for doing nothing
        self.tax = self.daily(chain.policy.tax)

    def daily(self, value: Rates | None) -> Any:
        """A value indexed by the day itself."""
        return value if isinstance(value, Mapping) else (math.nan, *spread(value, self.chain.days))

    def ignores(self, key: Key) -> bool:
        """Carbon that can reach no customer who asks about it need not be followed."""
        if key[0] == "hold carbon":
            return self.tracked.isdisjoint(self.chain.ships[key[1]].drops_at)
        return key[0] in ("carbon", "afloat carbon") and key[1] not in self.tracked

    def variable(self, key: Key, days: Any, high: Series | None = None, low: float = 0.0, whole: bool = False) -> Days:
        self.clock.check()
        if isinstance(high, tuple):
            bounds: Any = lambda _, day: (low, high[day - 1])  # noqa: E731
        else:
            bounds = low, high
        self.columns[key] = Var(days, domain=Integers if whole else Reals, bounds=bounds)
        self.model.add_component(f"{key[0]}_{len(self.columns)}", self.columns[key])
        return dict(self.columns[key].items())

    def constrain(self, key: Key, rows: Mapping[int, tuple[float | None, Any, float | None]]) -> None:
        """Adds `low <= body <= high` for each day among the rows."""
        self.clock.check()
        if rows:
            self.rows[key] = Constraint(list(rows), rule=rows)
            self.model.add_component(f"{key[0]}_rule_{len(self.rows)}", self.rows[key])

    def pay(self, amounts: Days, cost: Rates) -> None:
        rates = self.daily(cost)
        self.costs += [_term(rates[day], amount) for day, amount in amounts.items() if rates[day]]

    def emit(self, amounts: Days, co2: Series, category: str) -> None:
        self._emit(amounts, self.daily(co2), self.daily(co2), self.chain.policy.covered(category), self.tax)

    def emit_at_sea(self, amounts: Days, co2: Rates, covered: Rates, tax: Series | None = None) -> None:
        """How much of a leg's emissions is covered depends on its two ends."""
        self._emit(amounts, self.daily(co2), self.daily(covered), 1.0, self.daily(tax) if tax else self.tax)

    def _emit(self, amounts: Days, co2: Any, covered: Any, share: float, tax: Any) -> None:
        policy = self.chain.policy
        emitting = {day: amount for day, amount in amounts.items() if co2[day]}
        self.co2 += [_term(co2[day], amount) for day, amount in emitting.items()]
        if policy.cap is not None or policy.tax or policy.trade_price:
            for day, amount in emitting.items():
                self.covered.append(_term(share * covered[day], amount))
                self.costs.append(_term(share * covered[day] * (tax[day] + (policy.trade_price or 0.0)), amount))

    def add(self, key: Key, amounts: Days, factor: Rates = 1.0, delay: Delay = 0) -> None:
        """Adds `factor x amount` to each day's sum of that key, `delay` days later."""
        if self.ignores(key):
            return
        sums, factors, last = self.sums[key], self.daily(factor), self.chain.days
        for day, amount in amounts.items():
            later = day + (delay if isinstance(delay, int) else delay[day])
            if later <= last and (rate := factors[day]):
                sums[later].append(amount if rate == 1 else _term(rate, amount))

    def berth(self, port: str, calls: Days, share: float = 1.0, delay: int = 0) -> None:
        if self.chain.tanks[port].berths is not None:
            self.add(("berths", port), calls, share, delay)

    def feed(
        self, pool: Key, feeder: Key | None, weight: float = 1.0, low: float = 0.0, high: float = 0.0, delay: int = 0
    ) -> None:
        """Notes that `pool` takes in product at `weight` x the feeder's CI, plus between `low` and `high`."""
        added = spread(low, self.chain.days), spread(high, self.chain.days)
        self.inflows[pool].append(Inflow(((feeder, weight),) if feeder else (), delay, *added))

    def draw(
        self, key: Key, pool: Key, amounts: Days, mass: float, into: Mapping[Key, Series], delay: Delay = 0
    ) -> None:
        """Takes carbon from a balance and passes it on. Calls with one key share a draw, and so its destinations."""
        if self.ignores(pool):
            return
        if key not in self.draws:
            carbon = self.variable(("carbon of", *key), list(amounts), low=-math.inf)
            self.draws[key], self.drawn[key] = (pool, self.columns["carbon of", *key]), defaultdict(list)
            self.add(pool, carbon, -1.0)
            for target, share in into.items():
                self.add(target, carbon, share, delay)
        for day, amount in amounts.items():
            self.drawn[key][day].append(_term(mass, amount))

    def take(
        self, key: Key, tank: str, amounts: Days, tonnes: float, into: Mapping[Key, Series], delay: int = 0
    ) -> None:
        self.add(("mass", tank), amounts, -tonnes)
        self.draw(key, ("carbon", tank), amounts, tonnes, into, delay)

    def give(self, tank: str, amounts: Days, tonnes: float, co2: Series, delay: int = 0) -> None:
        self.add(("mass", tank), amounts, tonnes, delay)
        self.add(("carbon", tank), amounts, co2, delay)

    def hold_sums(self, key: Key, low: float | None, high: Series | None) -> None:
        highs = self.daily(high)
        sums = sorted(self.sums.pop(key, {}).items())
        self.constrain(key, {day: (low, LinearExpression(terms), highs[day]) for day, terms in sums if terms})
