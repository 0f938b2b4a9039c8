"""What a new plan changes in the one in force: its ship calls, and each market's tonnes by month."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from scenarios.chain.plan import Plan, plan_in
from scenarios.chain.schema import Chain
from scenarios.chain.sea import SeaChart
from sim.chain.flows import flows_of
from sim.chain.orders import Orders

LEAST_CHANGE = 1e-6  # a smaller share of an amount is the solver's rounding


class _Place(NamedTuple):
    ship: str
    action: str
    tank: str
    cargo: str


class _Call(NamedTuple):
    day: int
    tonnes: float


class Change(NamedTuple):
    """A row of `changes.csv`."""

    change: str  # added, moved, resized or dropped; for a market, more or less
    asset: str
    action: str
    tank: str
    day: int | None
    previous_day: int | None
    amount: float
    previous_amount: float
    month: str | None = None  # of a market's sales; none where the chain has no start
    cargo: str | None = None  # `tank` is then its port


def changes(chain: Chain, previous_plan: Plan, plan_table: pd.DataFrame) -> pd.DataFrame:
    """The ship calls in order of their days, and then the markets. What stays as it was has no row."""
    new_plan = plan_in(plan_table)
    before, after = _calls(chain, previous_plan), _calls(chain, new_plan)
    berths = dict.fromkeys([*after, *before])
    calls = [
        change._replace(cargo=berth.cargo or None)
        for berth in berths
        for change in _call_changes(chain, berth, before[berth], after[berth])
    ]
    calls.sort(key=lambda change: change.day or change.previous_day or 0)
    table = pd.DataFrame([*calls, *_sales_changes(chain, previous_plan, new_plan)], columns=Change._fields)
    return table.astype({"day": "Int64", "previous_day": "Int64", "amount": float, "previous_amount": float})


def _calls(chain: Chain, plan: Plan) -> dict[_Place, list[_Call]]:
    calls: dict[_Place, list[_Call]] = defaultdict(list)
    for call in Orders(chain, plan, flows_of(chain)).appointments(chain, SeaChart(chain)):
        calls[_Place(*call[:3], call.cargo)].append(_Call(call.day, call.tonnes))
    return calls


def _call_changes(chain: Chain, berth: _Place, before: list[_Call], after: list[_Call]) -> Iterator[Change]:
    """Calls of one ship at one tank are paired, the nearest in time first. The rest were added or dropped."""
    unpaired_old, unpaired_new = dict(enumerate(before)), dict(enumerate(after))
    gaps = ((abs(old.day - new.day), i, j) for i, old in enumerate(before) for j, new in enumerate(after))
    for gap, i, j in sorted(gaps):
        if i in unpaired_old and j in unpaired_new:
            old, new = unpaired_old.pop(i), unpaired_new.pop(j)
            if gap or _differ(chain, old.tonnes, new.tonnes):
                yield Change("moved" if gap else "resized", *berth[:3], new.day, old.day, new.tonnes, old.tonnes)
    yield from (Change("added", *berth[:3], new.day, None, new.tonnes, 0.0) for new in unpaired_new.values())
    yield from (Change("dropped", *berth[:3], None, old.day, 0.0, old.tonnes) for old in unpaired_old.values())


def _sales_changes(chain: Chain, previous_plan: Plan, new_plan: Plan) -> Iterator[Change]:
    months = [f"{chain.date_of(day):%Y-%m}" if chain.start else None for day in range(1, chain.days + 1)]
    before, after = _sales(previous_plan, months), _sales(new_plan, months)
    for name, market in chain.markets.items():
        for month in dict.fromkeys(months):
            old, new = before[name, month], after[name, month]
            if _differ(chain, old, new):
                yield Change("more" if new > old else "less", name, "sell", market.tank, None, None, new, old, month)


def _sales(plan: Plan, months: list[str | None]) -> dict[tuple[str, str | None], float]:
    tonnes: dict[tuple[str, str | None], float] = defaultdict(float)
    for step in plan:
        if step.action == "sell":
            tonnes[step.asset, months[step.day - 1]] += step.amount
    return tonnes


def _differ(chain: Chain, one: float, other: float) -> bool:
    return abs(one - other) > max(chain.tolerance, LEAST_CHANGE * max(one, other))
