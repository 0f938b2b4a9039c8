"""Works out cost, emissions and compliance from a ledger, and proves the balances."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scenarios.chain.schema import CATEGORIES, CI_TOLERANCE, Chain
from scenarios.chain.state import State, opening_state
from scenarios.errors import CarbonwakeError
from scenarios.fields import Series, spread
from sim.chain.flows import FlowKey, flows_of
from sim.chain.ledger import Ledger
from sim.chain.tank import EMPTY

BALANCE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Sales:
    """One market, day by day. `ci` is NaN where its tank was empty; the excess of an average falls on its last day."""

    demand: np.ndarray
    sold: np.ndarray
    short: np.ndarray
    ci: np.ndarray
    limit: np.ndarray
    excess: np.ndarray
    breach: np.ndarray
    starts: np.ndarray  # the first row of each period over which CI is averaged

    @property
    def limit_used(self) -> float:
        """The highest share of its limit that the CI of a period reaches. Limits of 0 are left out."""
        judged = (self.sold > EMPTY) & (self.ci - self.limit > -np.inf)
        cis = self.ci, self.limit
        carbon, allowed = (np.add.reduceat(np.where(judged, ci, 0.0) * self.sold, self.starts) for ci in cis)
        return float((carbon[allowed > 0] / allowed[allowed > 0]).max(initial=0.0))


class Audit:
    """The accounts of a whole horizon. Arrays have a row for each day."""

    def __init__(self, chain: Chain, ledger: Ledger, closing: State) -> None:
        self.chain, self.ledger, self.closing = chain, ledger, closing
        self.flows = flows_of(chain)
        self.column = {name: position for position, name in enumerate(chain.tanks)}
        self.levels = np.array(ledger.levels, dtype=float)
        self.cis = np.array(ledger.cis, dtype=float)
        self.opening = np.vstack([self.of_tanks("initial"), self.levels[:-1]]).clip(min=0)
        self.done = self._done()
        self.sales = {name: self._sales(name) for name in chain.markets}
        self.daily_co2 = self._daily_co2()
        self.emissions = {category: float(tonnes.sum()) for category, tonnes in self.daily_co2.items()}
        self.co2 = sum(self.emissions.values())
        self.daily_covered = np.sum([chain.policy.covered(name) * co2 for name, co2 in self.daily_co2.items()], axis=0)
        self.covered_co2 = float(self.daily_covered.sum())
        self.costs = self._costs()
        self.cost = sum(self.costs.values())
        self.sold = self._of_sales("sold")
        self.carbon_sold = sum(float(np.nansum(sales.ci * sales.sold)) for sales in self.sales.values())
        self.balance = {"mass": self._mass_error(), "carbon": self._carbon_error()}
        if not all(error <= BALANCE_TOLERANCE for error in self.balance.values()):
            raise CarbonwakeError(f"the audit's balances do not close ({self.balance}); please report this as a bug")

    @property
    def compliant(self) -> bool:
        return not any(sales.breach.any() for sales in self.sales.values())

    @property
    def over_cap(self) -> bool:
        cap = self.chain.policy.hard_cap
        return cap is not None and self.covered_co2 > cap + self.chain.tolerance

    @property
    def breaks_hard_limit(self) -> bool:
        hard = (name for name, market in self.chain.markets.items() if market.excess_cost is None)
        return self.over_cap or any(self.sales[name].breach.any() for name in hard)

    @property
    def below_final(self) -> float:
        """The tonnes by which closing stocks miss `final`. Nothing is charged for them."""
        missed = self.of_tanks("final") - self.levels[-1]
        return float(missed[missed > self.chain.tolerance].sum())

    def summary(self) -> dict[str, Any]:
        return {
            "cost": self.cost,
            "costs": self.costs,
            "co2": self.co2,
            "emissions": self.emissions,
            "covered_co2": self.covered_co2,
            "sold": self.sold,
            "shortage": self._of_sales("short"),
            "excess_co2": self._of_sales("excess"),
            "mean_ci": self.carbon_sold / self.sold if self.sold else None,
            "compliant": self.compliant,
            "deviations": len(self.ledger.deviations),
            "balance": self.balance,
        }

    def of_tanks(self, key: str) -> np.ndarray:
        return np.array([getattr(tank, key) for tank in self.chain.tanks.values()], dtype=float)

    def _done(self) -> dict[FlowKey, np.ndarray]:
        done = {key: [0.0] * self.chain.days for key in self.flows}
        for row, amounts in enumerate(self.ledger.done):
            for key, amount in amounts.items():
                done[key][row] = amount
        return {key: np.array(amounts, dtype=float) for key, amounts in done.items()}

    def _daily(self, value: Series | None) -> np.ndarray:
        return np.array(value) if isinstance(value, tuple) else np.full(self.chain.days, spread(value, 1)[0])

    def _of_sales(self, key: str) -> float:
        return float(sum(getattr(sales, key).sum() for sales in self.sales.values()))

    def _sales(self, name: str) -> Sales:
        market = self.chain.markets[name]
        sold, ci = self.done["sell", name, "", ""], self.cis[:, self.column[market.tank]]
        demand, limit = self._daily(market.demand), self._daily(market.ci_limit)
        short = np.where(demand < np.inf, demand - sold, 0.0).clip(min=0)
        excess, breach = np.zeros_like(sold), np.zeros(len(sold), dtype=bool)
        first = last = np.arange(len(sold))
        if market.ci_average != "day":
            first = np.flatnonzero(np.diff(self.chain.averaging_periods(market), prepend=0))
            last = np.append(first[1:], len(sold)) - 1
        if market.ci_limit is not None:
            over = np.add.reduceat(np.where(ci - limit > -np.inf, ci - limit, 0.0) * sold, first)
            excess[last] = over.clip(min=0)
            allowance = np.add.reduceat(CI_TOLERANCE * np.fmax(1.0, ci) * sold, first)
            breach[last] = (over > allowance) & (np.add.reduceat(sold, first) > EMPTY)
        return Sales(demand, sold, short, ci, limit, excess, breach, first)

    def _daily_co2(self) -> dict[str, np.ndarray]:
        co2 = {category: np.zeros(self.chain.days) for category in CATEGORIES}
        for key, flow in self.flows.items():
            if flow.category in co2:
                co2[flow.category] += self.done[key] * flow.co2
        for departure in self.ledger.departures:
            co2["ships"][departure.sailing.day - 1] += departure.co2
        co2["storage"] = self.opening @ self.of_tanks("holding_co2")
        return co2

    def _costs(self) -> dict[str, float]:
        chain, ledger = self.chain, self.ledger
        costs = dict.fromkeys((*CATEGORIES, "unused_supply", "shortage", "excess", "carbon", "revenue"), 0.0)
        for key, flow in self.flows.items():
            if flow.category in costs:
                costs[flow.category] += self.done[key] @ flow.cost
        costs["ships"] = sum(departure.cost for departure in ledger.departures)
        costs["ships"] += sum(chain.ships[lost.ship].day_cost * lost.days for lost in ledger.lost_days)
        costs["storage"] = self.levels.clip(min=0).sum(axis=0) @ self.of_tanks("holding_cost")
        for name, supply in chain.supplies.items():
            if supply.unused_cost:
                unused = (self._daily(supply.rate) - self.done["buy", name, "", ""]).clip(min=0)
                costs["unused_supply"] += unused @ self._daily(supply.unused_cost)
        for name, market in chain.markets.items():
            sales = self.sales[name]
            costs["shortage"] += sales.short @ self._daily(market.shortage_cost)
            costs["excess"] += (market.excess_cost or 0.0) * sales.excess.sum()
            costs["revenue"] -= sales.sold @ self._daily(market.price)
        costs["carbon"] = self.daily_covered @ self._daily(chain.policy.tax) + chain.policy.cap_cost(self.covered_co2)
        return {category: float(money) for category, money in costs.items()}

    def _mass_error(self) -> float:
        made = used = 0.0
        for key, flow in self.flows.items():
            if flow.category in ("supplies", "plants"):
                units = self.done[key].sum()
                made += units * sum(tonnes for _, tonnes, _ in flow.gives)
                used += units * sum(tonnes for _, tonnes in flow.takes)
        lost = self.opening.sum(axis=0) @ self.of_tanks("loss")
        before, after = _held(opening_state(self.chain), "mass"), _held(self.closing, "mass")
        return _relative_error(before + made, after + used + lost + self.sold)

    def _carbon_error(self) -> float:
        before, after = _held(opening_state(self.chain), "carbon"), _held(self.closing, "carbon")
        # Tonnes overdrawn within the tolerance leave at one day's CI, and are paid back at another's.
        overdrawn = np.nan_to_num(np.diff((-self.levels).clip(min=0), axis=0, prepend=0) * self.cis)
        lent, paid_back = overdrawn.clip(min=0).sum(), -overdrawn.clip(max=0).sum()
        return _relative_error(before + self.co2 + lent, after + self.carbon_sold + paid_back)


def _held(state: State, measure: str) -> float:
    """The mass or carbon in tanks and under way."""
    at_sea = (drop for voyage in state.voyages for drop in voyage.drops)
    return sum(getattr(lot, measure) for lot in (*state.stocks.values(), *state.transit, *at_sea))


def _relative_error(came: float, went: float) -> float:
    return float(abs(came - went) / max(1.0, abs(came)))
