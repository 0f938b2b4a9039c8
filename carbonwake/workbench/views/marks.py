"""Where a plan goes wrong, and why: spells of days, each with its cause."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from carbonwake.report.chain.calendar import day_and_month
from carbonwake.report.chain.markets import Market
from carbonwake.report.words import CI, CO2, number
from carbonwake.workbench.state.workspace import Now
from scenarios.chain.schema import Chain
from scenarios.wording import rounded_tonnes

_ORIGINS = {"opening": "the opening stock"}  # the others read well as they are


class Mark(NamedTuple):
    first: int
    last: int
    kind: str  # deviation, shortage or breach
    text: str


def day_name(chain: Chain, day: int) -> str:
    return day_and_month(date) if (date := chain.date_of(day)) else f"day {day}"


class Marks:
    def __init__(self, now: Now, planners_warnings: Iterable[str] = ()) -> None:
        """The planner's warnings say why it has left a market short on purpose."""
        assert now.result
        self.chain, self.warnings = now.data.scenario, list(planners_warnings)
        self.causes: dict[str, dict[int, str]] = defaultdict(dict)
        deviations = now.result.tables["deviations"]
        for day, asset, cause in zip(*(deviations[key].tolist() for key in ("day", "asset", "cause")), strict=True):
            self.causes[asset].setdefault(day, cause)
        cargoes = now.result.tables.get("cargoes")
        self.breached_cargoes = [] if cargoes is None else cargoes[cargoes["breach"].eq(True)].to_dict("records")
        self.ordered: dict[tuple[str, int], float] = defaultdict(float)
        for step in now.plan:
            if step.action == "sell":
                self.ordered[step.asset, step.day] += step.amount

    def of_deviations(self, asset: str, which: str = "") -> list[Mark]:
        """A tank and a market may have one name, so a tank's are picked by how their cause begins."""
        own = {day: cause for day, cause in self.causes[asset].items() if cause.startswith(which)}
        return [self._mark(days, "deviation", cause) for days, cause in _spells(sorted(own), own.__getitem__)]

    def of_cargoes(self, ship: str) -> Iterator[Mark]:
        for cargo in (cargo for cargo in self.breached_cargoes if cargo["ship"] == ship):
            excess = (
                f"is {rounded_tonnes(cargo['excess_co2'])} {CO2} above its limit of {number(cargo['ci_limit'])} {CI}"
            )
            found = excess if cargo["excess_co2"] > 0 else "is of a grade that its buyer does not accept"
            yield self._mark([int(cargo["day"])], "breach", f"{cargo['cargo']} {found}")

    def of_market(self, market: Market) -> list[Mark]:
        return [*self._breaches(market), *self._shortages(market)]

    def _mark(self, days: list[int], kind: str, text: str) -> Mark:
        when = " to ".join(dict.fromkeys(day_name(self.chain, day) for day in (days[0], days[-1])))
        return Mark(days[0], days[-1], kind, f"{when}: {text}")

    def _shortages(self, market: Market) -> Iterator[Mark]:
        short_days = (np.flatnonzero(market.short > market.tolerance) + 1).tolist() if market.shortage else []
        for days, cause in _spells(short_days, lambda day: self._why_short(market, day)):
            tonnes = rounded_tonnes(market.short[days[0] - 1 : days[-1]].sum())
            yield self._mark(days, "shortage", f"{tonnes} t short; {cause}")

    def _why_short(self, market: Market, day: int) -> str:
        if self.ordered[market.name, day] > market.sold[day - 1] + market.tolerance:
            return self.causes[market.name].get(day, "the planned sale was cut")
        told = (one.rpartition("; ")[2] for one in self.warnings if one.startswith(f"{market.name} is "))
        return ": ".join(["the plan sells no more", *told])

    def _breaches(self, market: Market) -> Iterator[Mark]:
        """A breach of an average stands on its period's last day, and concerns all its days."""
        ends = (np.flatnonzero(market.breach) + 1).tolist()
        if market.average == "day":
            spells = [days for days, _ in _spells(ends, lambda _: "")]
        else:
            spells = [list(range(market.periods[day - 1], day + 1)) for day in ends]
        for days in spells:
            yield self._mark(days, "breach", _why_breached(market, slice(days[0] - 1, days[-1])))


def _why_breached(market: Market, days: slice) -> str:
    over = np.nan_to_num(market.judged_ci[days] - market.judged_limit[days])
    if not market.excess[days].sum() > 0:
        return "it gets a grade that it does not accept"
    excess = f"{rounded_tonnes(market.excess[days].sum())} {CO2} too much"
    if not over.max() > 0:
        return f"{excess}, with the carbon so far"
    worst = days.start + int(over.argmax())
    found = f"CI {number(market.judged_ci[worst])} against {number(market.judged_limit[worst])} {CI}, {excess}"
    origin = max(market.origins, key=lambda origin: market.origins[origin][days].sum())
    return f"{found}; most carbon is from {_ORIGINS.get(origin) or origin.replace('_', ' ', 1)}"


def _spells(days: list[int], cause_on: Callable[[int], str]) -> Iterator[tuple[list[int], str]]:
    """Days in a row with one cause."""
    for (_, cause), spell in groupby(enumerate(days), lambda entry: (entry[1] - entry[0], cause_on(entry[1]))):
        yield [day for _, day in spell], cause
