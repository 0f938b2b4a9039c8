"""Works out cost, emissions and compliance from a ledger, and proves the balances."""

from collections.abc import Iterator
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from scenarios.chain.aims import aims
from scenarios.chain.assets import fixed_costs
from scenarios.chain.books.routing import first_in_first_out
from scenarios.chain.contracts import ContractKey, Period, contracts
from scenarios.chain.schema import CATEGORIES, Chain
from scenarios.chain.state import State, opening_state
from scenarios.errors import CarbonwakeError
from scenarios.fields import Series
from sim.chain.balances import BALANCE_TOLERANCE, carbon_error, lent_carbon, mass_error
from sim.chain.books.judging import by_the_books
from sim.chain.books.keeping import Assigner, Bookkeeping
from sim.chain.flows import flows_of
from sim.chain.ledger import Ledger, PortCall, amounts_by_day
from sim.chain.liftings import Lifting, liftings
from sim.chain.relabelling import relabelled
from sim.chain.sales import by_day, judge

_OTHER_COSTS = ("unused_supply", "shortage", "excess", "carbon", "revenue", "closing", "contracts", "credits", "fixed")


class Shortfall(NamedTuple):
    """A period in which a contract stays below its min."""

    contract: ContractKey
    period: Period
    tonnes: float

    def __str__(self) -> str:
        action, name = self.contract
        days = f"days {self.period.first} to {self.period.last}"
        return f"{'supply' if action == 'buy' else 'market'} {name} misses its contract's min over {days}"


class Audit:
    """The accounts of a whole horizon. Arrays have a row for each day."""

    def __init__(self, chain: Chain, ledger: Ledger, closing: State, assign: Assigner | None = None) -> None:
        """A chain with books needs someone to `assign` its consignments."""
        self.chain, self.ledger, self.closing = chain, ledger, closing
        self.flows = flows_of(chain)
        self.column = {name: position for position, name in enumerate(chain.tanks)}
        self.levels = np.array(ledger.levels, dtype=float)
        self.cis = np.array(ledger.cis, dtype=float)
        self.opening = np.vstack([self.of_tanks("initial"), self.levels[:-1]]).clip(min=0)
        self.done = amounts_by_day(ledger, self.flows)
        self.sales = {
            name: judge(chain, market, self.done["sell", name, "", ""], self.cis[:, self.column[market.tank]])
            for name, market in chain.markets.items()
        }
        self.liftings = liftings(chain, ledger)
        self.contracts = contracts(chain)
        self.shortfalls = list(self._shortfalls())
        self.daily_co2 = self._daily_co2()
        self.emissions = {category: float(tonnes.sum()) for category, tonnes in self.daily_co2.items()}
        self.co2 = sum(self.emissions.values())
        self.daily_covered = self._daily_covered()
        self.covered_co2 = float(self.daily_covered.sum())
        self.against_cap = self.covered_co2 + chain.policy.emitted_so_far
        self.sold = self._of_sales("sold") + sum(one.tonnes for one in self.cargo_sales.values())
        self.carbon_sold = sum(float(np.nansum(sales.ci * sales.sold)) for sales in self.sales.values())
        self.carbon_sold += sum(one.carbon for one in self.cargo_sales.values())
        self.balance = self._balance_errors()
        if not all(error <= BALANCE_TOLERANCE for error in self.balance.values()):
            raise CarbonwakeError(f"the audit's balances do not close ({self.balance}); please report this as a bug")
        self.books = Bookkeeping(chain, ledger, closing, self.co2) if chain.books else None
        self._settle(assign)

    def _settle(self, assign: Assigner | None) -> None:
        """Judges the sales by the books, if there are any, and adds up the money."""
        if self.books:
            assert assign, "the books have nobody to assign them"
            self.assignment = self.books.proven(assign)
            self.sales, self.liftings = by_the_books(self.books.journal, self.assignment, self.sales, self.liftings)
        self.costs = self._costs()
        self.cost = sum(self.costs.values())

    def first_in_first_out(self) -> "Audit":
        """The same plan, with the books as a spreadsheet would keep them."""
        other = copy(self)
        other._settle(first_in_first_out)
        return other

    @property
    def cargo_sales(self) -> dict[str, Lifting]:
        return {name: one for name, one in self.liftings.items() if one.cargo.action == "sell"}

    @property
    def excess_co2(self) -> float:
        return self._of_sales("excess") + sum(one.excess for one in self.cargo_sales.values())

    @property
    def uncovered(self) -> float:
        return self._of_sales("uncovered") + sum(one.uncovered for one in self.cargo_sales.values())

    @property
    def compliant(self) -> bool:
        by_cargo = any(one.is_breach for one in self.cargo_sales.values())
        return not (by_cargo or any(sales.breach.any() for sales in self.sales.values()))

    @property
    def over_cap(self) -> bool:
        cap = self.chain.policy.hard_cap
        return cap is not None and self.against_cap > cap + self.chain.tolerance

    @property
    def breaks_hard_limit(self) -> bool:
        return self.over_cap or bool(self.broken_contracts or self.broken_cargoes() or self.broken_markets())

    def _first_open_day(self, day: int) -> int:
        """What is sold from then on is not yet settled on that day."""
        calendar = self.books and self.books.journal.calendar
        return max(1, calendar.first_day(calendar.period(day))) if calendar else day

    def broken_markets(self, first_day: int = 1) -> dict[str, float]:
        """Those that get what they refuse at any price, unless that was settled before a day."""
        broken, rows = {}, slice(self._first_open_day(first_day) - 1, None)
        for name, market in self.chain.markets.items():
            sales = self.sales[name]
            if market.excess_cost is None and sales.over_limit[rows].any():
                broken[f"{name} passes its hard CI limit"] = float(sales.excess[rows].sum())
            if market.uncovered_cost is None and sales.off_grade[rows].any():
                broken[f"{name} gets a grade that it does not accept"] = float(sales.uncovered[rows].sum())
        return broken

    @property
    def broken_contracts(self) -> list[Shortfall]:
        """The shortfalls that have no price."""
        hard = (one for one in self.shortfalls if self.contracts[one.contract].shortfall_cost is None)
        return [one for one in hard if one.tonnes > self.chain.tolerance]

    def broken_cargoes(self, first_day: int = 1) -> dict[str, float]:
        """Likewise, and those that are not lifted though they must be."""
        broken = {}
        for name, one in self.liftings.items():
            is_open = (one.call.day if one.call else 1) >= self._first_open_day(first_day)
            if is_open and one.is_over_limit and one.cargo.excess_cost is None:
                broken[f"cargo {name} passes its hard CI limit"] = one.excess
            if is_open and one.is_off_grade and one.cargo.uncovered_cost is None:
                broken[f"cargo {name} gets a grade that it does not accept"] = one.uncovered
            if one.breaks_contract and (first_day == 1 or not one.cargo.is_lost_on(first_day)):
                broken[f"cargo {name} is not lifted"] = one.cargo.max
        return broken

    def broken_rules(self, first_day: int = 1) -> dict[str, float]:
        """Each hard rule that is broken on or after a day, and by how many tonnes; for a plant's run or rest, days.

        Orders that the simulator cut or put off are not among them: those are in the ledger's deviations.
        """
        broken = self.broken_cargoes(first_day) | self.broken_markets(first_day)
        if self.over_cap:
            broken["emissions pass the cap"] = self.against_cap - (self.chain.policy.cap or 0.0)
        broken |= {str(one): one.tonnes for one in self.broken_contracts if one.period.last >= first_day}
        recorded = (row for row in self.ledger.deviations if row.day >= first_day and row.breaks_rule)
        return broken | {f"{row.asset}, day {row.day}: {row.cause}": abs(row.planned - row.done) for row in recorded}

    @property
    def below_final(self) -> float:
        """The tonnes by which closing stocks miss `final`. Nothing is charged for them."""
        missed = self.of_tanks("final") - self.levels[-1]
        return float(missed[missed > self.chain.tolerance].sum())

    def summary(self) -> dict[str, Any]:
        if not self.books:
            return self.figures()
        other = self.first_in_first_out().figures()
        return self.figures() | {"fifo": {key: other[key] for key in ("cost", "uncovered", "excess_co2", "compliant")}}

    def figures(self) -> dict[str, Any]:
        outlets = (name for name, market in self.chain.markets.items() if market.is_optional)
        return {
            "cost": self.cost,
            "costs": self.costs,
            "co2": self.co2,
            "emissions": self.emissions,
            "covered_co2": self.covered_co2,
            "sold": self.sold,
            "shortage": self._of_sales("short"),
            "excess_co2": self.excess_co2,
            "mean_ci": self.carbon_sold / self.sold if self.sold else None,
            "compliant": self.compliant,
            "deviations": len(self.ledger.deviations),
            "balance": self.balance,
            "optional_shortage": float(sum(self.sales[name].short.sum() for name in outlets)),
            "relabelled": relabelled(self.chain, self.ledger, self.flows, self.done),
            "missed_cargoes": sum(one.outcome == "missed" for one in self.liftings.values()),
            "basis": "books" if self.books else "physical",
        } | ({"uncovered": self.uncovered} if self.books else {})

    def of_tanks(self, key: str) -> np.ndarray:
        return np.array([getattr(tank, key) for tank in self.chain.tanks.values()], dtype=float)

    def _daily(self, value: Series | None) -> np.ndarray:
        return by_day(value, self.chain.days)

    def _of_sales(self, key: str) -> float:
        return float(sum(getattr(sales, key).sum() for sales in self.sales.values()))

    def _shortfalls(self) -> Iterator[Shortfall]:
        for key, terms in self.contracts.items():
            for number, period in enumerate(terms.periods):
                tonnes = self.done[(*key, "", "")][period.first - 1 : period.last].sum()
                if (missed := period.min - tonnes - (terms.so_far if number == 0 else 0.0)) > 0:
                    yield Shortfall(key, period, float(missed))

    def _daily_co2(self) -> dict[str, np.ndarray]:
        co2 = {category: np.zeros(self.chain.days) for category in CATEGORIES}
        for key, flow in self.flows.items():
            if flow.category in co2:
                co2[flow.category] += self.done[key] * flow.co2
        for call in self._cargoes_bought():
            co2["supplies"][call.day - 1] += call.carbon
        co2["ships"] = self._booked_at_sea("co2")
        co2["storage"] = self.opening @ self.of_tanks("holding_co2")
        return co2

    def _cargoes_bought(self) -> list[PortCall]:
        return [one.call for one in self.liftings.values() if one.call and one.cargo.action == "buy"]

    def _daily_covered(self) -> np.ndarray:
        covered = {name: self.chain.policy.covered(name) * co2 for name, co2 in self.daily_co2.items()}
        covered["ships"] = self._booked_at_sea("covered")
        return np.sum(list(covered.values()), axis=0)

    def _booked_at_sea(self, figure: str) -> np.ndarray:
        """A shuttle's whole voyage counts on its loading day, and a tramp's leg on the day that it begins."""
        daily = np.zeros(self.chain.days)
        for departure in self.ledger.departures:
            daily[departure.sailing.day - 1] += getattr(departure, figure)
        for leg in self.ledger.legs:
            daily[leg.day - 1] += getattr(leg, figure)
        return daily

    def _costs(self) -> dict[str, float]:
        chain, policy = self.chain, self.chain.policy
        costs = dict.fromkeys((*CATEGORIES, *_OTHER_COSTS), 0.0)
        for key, flow in self.flows.items():
            if flow.category in costs:
                costs[flow.category] += self.done[key] @ flow.cost
        costs["ships"] = self._cost_of_ships()
        for start in self.ledger.starts:
            plant = chain.plants[start.plant]
            costs["plants"] += plant.switch_cost if start.is_switch else plant.start_cost
        costs["storage"] = self.levels.clip(min=0).sum(axis=0) @ self.of_tanks("holding_cost")
        for aim in aims(chain):
            missed = aim.side * (self.levels[:, self.column[aim.tank]] - self._daily(aim.stock))
            costs["storage"] += missed.clip(min=0) @ self._daily(aim.cost)
        for name, supply in chain.supplies.items():
            if supply.unused_cost:
                unused = (self._daily(supply.rate) - self.done["buy", name, "", ""]).clip(min=0)
                costs["unused_supply"] += unused @ self._daily(supply.unused_cost)
        for name, market in chain.markets.items():
            sales = self.sales[name]
            costs["shortage"] += sales.short @ self._daily(market.shortage_cost)
            costs["excess"] += (market.excess_cost or 0.0) * sales.excess.sum()
            costs["excess"] += (market.uncovered_cost or 0.0) * sales.uncovered.sum()
            costs["revenue"] -= sales.sold @ self._daily(market.price)
            costs["credits"] -= sales.credit.sum()
        costs["carbon"] = self.daily_covered @ self._daily(policy.tax) + policy.cap_cost(self.against_cap)
        costs["closing"] -= self._closing_value()
        for shortfall in self.shortfalls:
            costs["contracts"] += (self.contracts[shortfall.contract].shortfall_cost or 0.0) * shortfall.tonnes
        for category, money in (part for one in self.liftings.values() for part in one.costs.items()):
            costs[category] += money
        options = fixed_costs(chain, optional=True)
        costs["fixed"] = sum(fixed_costs(chain, optional=False).values())
        costs["fixed"] += sum(options[asset] for asset, is_taken in self.closing.options.items() if is_taken)
        return {category: float(money) for category, money in costs.items()}

    def _cost_of_ships(self) -> float:
        chain, ledger = self.chain, self.ledger
        # A delay before a tramp's first leg only puts off the day on which it is available.
        paid_from = dict.fromkeys(chain.shuttles, 0) | {leg.ship: leg.day for leg in reversed(ledger.legs)}
        longer = [lost for lost in ledger.lost_days if lost.day >= paid_from.get(lost.ship, np.inf)]
        booked = sum(departure.cost for departure in ledger.departures) + sum(leg.cost for leg in ledger.legs)
        waits = sum(chain.ships[lost.ship].day_cost * lost.days for lost in (*longer, *ledger.laden_waits))
        return booked + waits + sum(call.charges for call in ledger.calls)

    def _closing_value(self) -> float:
        in_holds = sum(self.chain.ships[name].closing_value * one.aboard for name, one in self.closing.tramps.items())
        return self.levels[-1].clip(min=0) @ self.of_tanks("closing_value") + in_holds

    def _balance_errors(self) -> dict[str, float]:
        before = opening_state(self.chain)
        lost = self.opening.sum(axis=0) @ self.of_tanks("loss") + sum(self.ledger.boiled_off)
        emitted = [*self.daily_co2.values(), lent_carbon(self.levels, self.cis)]
        bought = sum(call.tonnes for call in self._cargoes_bought())
        return {
            "mass": mass_error(before, self.closing, self.flows, self.done, bought, lost + self.sold),
            "carbon": carbon_error(before, self.closing, emitted, self.carbon_sold),
        }
