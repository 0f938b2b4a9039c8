"""The bookkeeping behind the chain's Pyomo model: variables by day, and the sums that families add to."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, Constraint

from opt.chain.model.books.outlook import Outlook
from opt.chain.model.books.streams import Streams
from opt.chain.model.ci_ranges import Inflow
from opt.chain.model.families import family
from opt.chain.model.fleet import Berth, Passage, Schedule, Trip, Visit
from opt.chain.model.labels import Key
from opt.chain.model.series import Amounts, Balance, Rates, Terms, Variable, on_days
from opt.chain.model.structure import tracked_holds, tracked_tanks
from scenarios.chain.plan import KeptRows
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

    def __init__(
        self,
        chain: Chain,
        state: State,
        clock: Clock,
        groups: dict[str, list[str]],
        passages: list[Passage],
        kept: KeptRows,
        sizes: Mapping[Visit, float],
        offered: Schedule | None,
        outlook: Outlook | None = None,
    ) -> None:
        """Ships choose among the `offered` voyages, or without those among all. `sizes` are the cargoes in force."""
        self.chain, self.state, self.clock, self.days = chain, state, clock, range(state.day, chain.days + 1)
        self.model = ConcreteModel()
        self.tracked = tracked_tanks(chain)
        self.tracked_holds = tracked_holds(chain, self.tracked)
        self.streams = Streams(chain, state, outlook) if outlook else None
        self.is_bound = True  # no real plan costs less than the model says
        self.groups, self.passages, self.kept, self.sizes = groups, passages, kept, sizes
        self.recorded: dict[Key, list[Terms]] = {row.activity: [] for row in kept}
        self.calls: dict[Berth, list[Terms]] = {berth: [] for berth, _ in sizes}
        self.cargoes: dict[Berth, list[Terms]] = {berth: [] for berth in self.calls}
        days_of_routes: dict[Passage | Trip, set[int]] = {}
        for route, day in offered or ():
            days_of_routes.setdefault(route, set()).add(day)
        self.offered = None if offered is None else days_of_routes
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
        self.penalties: list[Terms] = []  # are among the costs too
        self.co2: list[Terms] = []
        self.covered: list[Terms] = []
        self.usual: list[Terms] = []  # what the voyages on offer would carry, to guess their CI from
        self.fixed_cost = self.fixed_penalty = 0.0  # what is paid for doing nothing

    def daily(self, value: Series | None) -> tuple[float, ...]:
        """A value indexed by the day itself."""
        return (math.nan, *spread(value, self.chain.days))

    def days_offered(self, route: Passage | Trip) -> list[int]:
        if self.offered is None:
            return list(range(self.days[0], self.chain.days - route.calls[-1].day + 1))
        return sorted(self.offered.get(route, ()))

    def ignores(self, key: Key) -> bool:
        """Carbon that can reach no customer who asks about it need not be followed."""
        if key[0] == "hold carbon":
            return key[1] not in self.tracked_holds
        return key[0] in ("carbon", "afloat carbon") and key[1] not in self.tracked

    def variable(
        self, key: Key, days: Any, high: Series | None = None, low: float = 0.0, whole: bool = False
    ) -> Variable:
        self.clock.check()
        family(key[0])
        own = np.array(list(days), dtype=int)
        columns = self.column_count + np.arange(len(own))
        self.column_count += len(own)
        self.columns[key] = Variable(own, columns, on_days(low, own), on_days(high, own), whole)
        return self.columns[key]

    def constrain(self, key: Key, rows: Mapping[int, tuple[float | None, Any, float | None]]) -> None:
        """Adds `low <= body <= high` for each day among the rows."""
        self.clock.check()
        if rows:
            family(key[0])
            self.rules[key] = Constraint(list(rows), rule=rows)
            self.model.add_component(f"{key[0]}_rule_{len(self.rules)}", self.rules[key])
            self.row_keys.append(key)

    def pay(self, amounts: Amounts, cost: Rates) -> None:
        self.costs.append(amounts.times(cost))

    def penalize(self, amounts: Amounts, cost: Rates, fixed: float = 0.0) -> None:
        """A cost for missing something. It is `fixed` where all amounts are 0."""
        self.pay(amounts, cost)
        self.penalties.append(amounts.times(cost))
        self.fixed_cost += fixed
        self.fixed_penalty += fixed

    def emit(self, amounts: Amounts, co2: Series, category: str) -> None:
        emitted, share = amounts.times(co2), self.chain.policy.covered(category)
        self._emit(emitted, emitted._replace(rates=share * emitted.rates), self.chain.policy.tax)

    def emit_at_sea(self, amounts: Amounts, co2: Rates, covered: Rates, tax: Series | None = None) -> None:
        """How much of a leg's emissions is covered depends on its two ends."""
        self._emit(amounts.times(co2), amounts.times(covered), self.chain.policy.tax if tax is None else tax)

    def _emit(self, emitted: Terms, covered: Terms, tax: Series) -> None:
        price = on_days(tax, covered.days) + (self.chain.policy.trade_price or 0.0)
        self.co2.append(emitted)
        self.covered.append(covered)
        self.costs.append(covered._replace(rates=covered.rates * price))

    def add(self, key: Key, amounts: Amounts, factor: Rates = 1.0, delay: Delay = 0) -> None:
        """Adds `factor x amount` to each day's sum of that key, `delay` days later."""
        family(key[0])
        if not self.ignores(key):
            terms = amounts.times(factor)._replace(days=amounts.days + on_days(delay, amounts.days).astype(int))
            self.sums[key].append(terms.where((terms.days <= self.chain.days) & (terms.rates != 0)))

    def record(self, activity: Key, amounts: Amounts, tonnes: float = 1.0) -> None:
        """Notes that these amounts count toward a ship's row of the plan: its action, asset, option and `to`."""
        if activity in self.recorded:
            self.recorded[activity].append(amounts.times(tonnes))

    def call(self, berth: Berth, calls: Amounts) -> None:
        if berth in self.calls:
            self.calls[berth].append(calls.times(1.0))

    def cargo(self, berth: Berth, amounts: Amounts, tonnes: float = 1.0) -> None:
        """What those calls move."""
        if berth in self.cargoes:
            self.cargoes[berth].append(amounts.times(tonnes))

    def at_most(self, key: Key, amounts: Amounts, each: float, *counts: Amounts) -> None:
        """`amount <= each x the sum of the counts`, on each day."""
        self._less(key, amounts, each, counts)
        self.hold_sums(key, None, 0.0)

    def at_least(self, key: Key, amounts: Amounts, each: float, *counts: Amounts) -> None:
        self._less(key, amounts, each, counts)
        self.hold_sums(key, 0.0, None)

    def _less(self, key: Key, amounts: Amounts, each: float, counts: tuple[Amounts, ...]) -> None:
        self.add(key, amounts)
        for count in counts:
            self.add(key, count, -each)

    def carried_on(self, key: Key, balance: Key) -> Variable:
        """Closes a balance that has terms on only some days. Returns what is left over from each to the next."""
        days = self.days_with(balance)
        left = self.variable(key, days)
        self.add(balance, left, -1.0)
        self.add(balance, left, 1.0, self.to_the_next(days))
        self.hold_sums(balance, 0.0, 0.0)
        return left

    def add_up(self, key: Key, last_days: np.ndarray) -> None:
        """Makes one sum of several days'. `last_days` has, for each day, the day on which its period's sum stands."""
        self.sums[key] = [terms._replace(days=last_days[terms.days]) for terms in self.sums[key]]

    def add_all_up(self, key: Key, day: int) -> None:
        """Makes one sum, on that day, of all days'."""
        self.add_up(key, np.full(self.chain.days + 1, day))

    def days_with(self, *keys: Key) -> list[int]:
        """Those on which any of these sums has a term."""
        return np.unique(Terms.joined([terms for key in keys for terms in self.sums.get(key, ())]).days).tolist()

    def to_the_next(self, days: list[int]) -> dict[int, int]:
        """The delay from each of these days to the next of them. The last has none within the horizon."""
        return {day: later - day for day, later in pairwise([*days, self.chain.days + 1])}

    def berth(self, port: str, calls: Amounts, share: float = 1.0, delay: int = 0) -> None:
        if self.chain.port(port).berths is not None:
            self.add(("berths", self.chain.port_of(port)), calls, share, delay)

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

    def hold_sums(self, key: Key, low: Rates | None, high: Rates | None, days: list[int] | None = None) -> None:
        """Makes a row of each day's sum: on the given `days`, or else on all that have terms."""
        terms = Terms.joined(self.sums.pop(key, []))
        own = np.unique(terms.days if days is None else days)
        if len(own):
            terms = terms if days is None else terms.where(np.isin(terms.days, own))
            self.balances[key] = Balance(
                own, terms, on_days(-math.inf if low is None else low, own), on_days(high, own)
            )
            self.row_keys.append(key)
