"""A chain plan, and its file."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from scenarios.chain.plan_days import days_of_rows, last_days_of_rows
from scenarios.chain.schema import Chain
from scenarios.chain.sea import SeaChart
from scenarios.chain.stops import destinations
from scenarios.errors import suggest
from scenarios.fields import LARGEST
from scenarios.gc_pause import collector_paused
from scenarios.letter_case import Spellings
from scenarios.tables.rows import Rows, read_rows

if TYPE_CHECKING:
    import pandas as pd


class Step(NamedTuple):
    """One row of a plan. A `leg` has the amount 0, never NaN, though its cell in a file is blank."""

    day: int
    action: str
    asset: str
    option: str
    to: str
    amount: float


class Kept(NamedTuple):
    """A row that every plan must have: on one of the days up to `last_day`, with an amount up to `max_amount`."""

    least: Step
    last_day: int
    max_amount: float

    @staticmethod
    def exactly(step: Step) -> "Kept":
        return Kept(step, step.day, step.amount)

    @property
    def days(self) -> range:
        return range(self.least.day, self.last_day + 1)

    @property
    def activity(self) -> tuple[str, str, str, str]:
        """Its action, asset, option and `to`."""
        return self.least[1:5]

    def __str__(self) -> str:
        day, *names, least = self.least
        when = f"day {day}" if day == self.last_day else f"days {day} to {self.last_day}"
        amount = f"{least:,.10g}" + f" to {self.max_amount:,.10g}" * bool(self.max_amount > least)
        return f"{when}: " + " ".join(filter(None, map(str, (*names, amount * (self.least.action != "leg")))))


Plan = tuple[Step, ...]
KeptRows = tuple[Kept, ...]
CALLS = ("load", "drop")
TRAMP_ACTIONS = (*CALLS, "leg")
_NAMES = ("action", "asset", "option", "to")
SECTION_OF = {
    "buy": "supplies",
    "sail": "ships",
    "run": "plants",
    "truck": "fleets",
    "move": "links",
    "sell": "markets",
}
SECTION_OF |= dict.fromkeys(TRAMP_ACTIONS, "ships")
_RANGES = ("last_day", "last_date", "max_amount")
_AMOUNT_UNITS = "t | t/day | units"
_OPTIONS = {"sail": "speeds", "leg": "speeds", "run": "modes"}


def in_working_order(steps: Iterable[Step]) -> list[Step]:
    """Tramps' rows. On one day a ship drops, then loads, and then leaves, whatever their order in the plan.

    It cannot both load and drop at one tank in a day, so two such rows keep their order and the second waits.
    """
    steps = list(steps)
    drops = {(step.day, *step[2:5]) for step in steps if step.action == "drop"}

    def turn(step: Step) -> tuple[int, bool, bool]:
        return step.day, step.action == "leg", step.action == "load" and (step.day, *step[2:5]) not in drops

    return sorted(steps, key=turn)


def ships_rows(plan: Plan) -> Plan:
    return tuple(step for step in plan if SECTION_OF[step.action] == "ships")


def plan_in(table: "pd.DataFrame") -> Plan:
    """In a result's table `plan`. Further columns, such as dates, are left out."""
    filled = table.fillna({"amount": 0.0})
    return tuple(map(Step, *(filled[column].tolist() for column in Step._fields)))


def by_activity(kept: KeptRows) -> dict[tuple[str, str, str, str], list[Kept]]:
    """Rows that name one and the same day add up, as in a plan."""
    found: dict[tuple[str, str, str, str], dict[object, Kept]] = defaultdict(dict)
    for number, row in enumerate(kept):
        own, slot = found[row.activity], row.days if len(row.days) == 1 else number
        if same := own.get(slot):
            least = row.least._replace(amount=row.least.amount + same.least.amount)
            row = Kept(least, row.last_day, row.max_amount + same.max_amount)
        own[slot] = row
    return {activity: list(own.values()) for activity, own in found.items()}


@collector_paused()
def read_plan(path: Path, chain: Chain) -> Plan:
    """The plan in a CSV file or a workbook, or one error with every row that names nothing in the chain."""
    rows = _rows_of(path)
    plan = _steps(rows, chain)
    _check_distances(rows, plan, chain)
    return plan


def read_kept(path: Path, chain: Chain) -> KeptRows:
    """Like a plan's rows, but each may give a range of days or amounts. A blank cell is no range."""
    rows = _rows_of(path, _RANGES)
    plan = _steps(rows, chain)
    last_days = last_days_of_rows(rows, chain, [step.day for step in plan])
    most = _max_amounts(rows, plan)
    rows.raise_faults()
    return tuple(map(Kept, plan, map(int, last_days), most))


def still_possible(plan: Plan, chain: Chain) -> Plan:
    """Without the rows that name a day or an entity which the chain no longer has."""
    fits = cache(lambda names: not any(_name_faults(dict(zip(_NAMES, names, strict=True)), chain)))
    return tuple(step for step in plan if step.day <= chain.days and fits(step[1:5]))


def _rows_of(path: Path, more: tuple[str, ...] = ()) -> Rows:
    optional = ("day", "date", "option", "to", *more)
    units = {name: _AMOUNT_UNITS for name in ("amount", *more) if name.endswith("amount")}
    return read_rows(path, Step._fields, sheet="plan", texts=_NAMES, optional=optional, units=units)


def _max_amounts(rows: Rows, plan: Plan) -> list[float]:
    given = rows.filled("max_amount")
    rows.fill_blanks("max_amount", dict.fromkeys(range(len(plan)), 0.0))
    numbers = rows.numbers("max_amount", 0, LARGEST) if given else []
    for row in given:
        if plan[row].action == "leg" and numbers[row] > 0:
            rows.fault(row, "max_amount", "a leg takes none, since it carries what is aboard; leave it empty")
        elif numbers[row] < plan[row].amount:
            found = f"{numbers[row]:,.10g} is below the amount of {plan[row].amount:,.10g}, which is the least"
            rows.fault(row, "max_amount", f"{found}; swap the two, or leave it empty")
    return [numbers[row] if row in given else step.amount for row, step in enumerate(plan)]


def _steps(rows: Rows, chain: Chain) -> Plan:
    days = days_of_rows(rows, chain)
    actions, *names = columns = _names(rows, chain)
    tonnes = _amounts(rows, actions, chain)
    # A year's plan repeats a few hundred activities, so each is looked up once.
    faults = cache(lambda cells: list(_name_faults(dict(zip(_NAMES, cells, strict=True)), chain)))
    if any(map(faults, set(zip(*columns, strict=True)))):
        for row, cells in enumerate(zip(*columns, strict=True)):
            for column, message in faults(cells):
                rows.fault(row, column, message)
    rows.raise_faults()
    return tuple(map(Step._make, zip(map(int, days), actions, *names, tonnes, strict=True)))


def _names(rows: Rows, chain: Chain) -> list[list[str]]:
    """The columns that hold names, each as the chain spells it. A leg, and a cargo's row, end at a port."""
    actions, places = Spellings(SECTION_OF), Spellings([*chain.tanks, *chain.ports])
    names_in = cache(lambda section: Spellings(getattr(chain, section)))

    @cache
    def mended(action: str, asset: str, option: str, to: str) -> tuple[str, ...]:
        action = actions(action)
        if not (section := SECTION_OF.get(action)):
            return action, asset, option, to
        asset = names_in(section)(asset)
        options = getattr(getattr(chain, section).get(asset), _OPTIONS.get(action, ""), ())
        if action in CALLS and option:
            option = names_in("cargoes")(option)
            own_port = chain.cargoes[option].at if option in chain.cargoes else ""
            return action, asset, option, chain.port_of(places(to)) or own_port
        return action, asset, Spellings(options)(option), chain.port_of(places(to)) if action == "leg" else places(to)

    cells = list(map(mended, *(rows.texts(name) for name in _NAMES)))
    return [[row[position] for row in cells] for position in range(len(_NAMES))]


def _amounts(rows: Rows, actions: list[str], chain: Chain) -> list[float]:
    """A leg's cell is blank, or 0."""
    legs = [row for row, action in enumerate(actions) if action == "leg"] if "leg" in actions else []
    rows.fill_blanks("amount", dict.fromkeys(legs, 0.0))
    amounts = rows.numbers("amount", -chain.tolerance, LARGEST)
    for row in (row for row in legs if amounts[row] > 0):
        rows.fault(row, "amount", "a leg takes none, since it carries what is aboard; leave it empty")
    return [amount if amount > 0 else 0.0 for amount in amounts]


def _check_distances(rows: Rows, plan: Plan, chain: Chain) -> None:
    """Follows each tramp from port to port."""
    chart, ports = SeaChart(chain), {name: ship.at for name, ship in chain.tramps.items()}
    for day, row in sorted((step.day, row) for row, step in enumerate(plan) if step.action == "leg"):
        ship, to = plan[row].asset, plan[row].to
        if to != ports[ship] and math.isinf(chart.miles(ports[ship], to)):
            found = f"{ship} is at {ports[ship]} on day {day}, and no distance from there to {to} is known"
            rows.fault(row, "to", f"{found}; add it to sea_distances, or give both tanks a position")
        ports[ship] = to
    rows.raise_faults()


def _name_faults(row: dict[str, str], chain: Chain) -> Iterator[tuple[str, str]]:
    action = row["action"].lower()
    if action not in SECTION_OF:
        yield "action", f"'{row['action']}' is no action; {suggest(action, SECTION_OF)}"
        return
    assets = getattr(chain, SECTION_OF[action])
    asset = assets.get(row["asset"])
    if asset is None:
        yield from _unknown(row, "asset", SECTION_OF[action], assets)
        return
    if SECTION_OF[action] == "ships" and asset.is_tramp != (action in TRAMP_ACTIONS):
        form = "a tramp; give it load, leg and drop rows" if asset.is_tramp else "a shuttle; give it sail rows"
        yield "action", f"'{action}' is not for '{row['asset']}', which is {form}"
        return
    if action in CALLS and row["option"] and chain.cargoes:
        yield from _cargo_faults(row, chain)
        return
    options = _OPTIONS.get(action, "")
    yield from _unknown(row, "option", options, getattr(asset, options) if options else None)
    if action == "leg":
        yield from _unknown(row, "to", f"ports of {row['asset']}", destinations(chain, row["asset"]))
    elif action in CALLS and row["to"] in chain.ports:
        yield "to", f"'{row['to']}' is a port; name one of its tanks, or a cargo under option"
    elif action in CALLS:
        yield from _unknown(row, "to", f"{action}s_at of {row['asset']}", getattr(asset, f"{action}s_at"))
    else:
        yield from _unknown(row, "to", "tanks", chain.tanks if action in ("sail", "truck") else None)


def _cargo_faults(row: dict[str, str], chain: Chain) -> Iterator[tuple[str, str]]:
    name = row["option"]
    if (cargo := chain.cargoes.get(name)) is None:
        yield from _unknown(row, "option", "cargoes", chain.cargoes)
    elif row["action"] != cargo.call:
        yield "action", f"{name} is a cargo to {cargo.action}; write {cargo.call}"
    elif row["to"] != cargo.at:
        yield "to", f"{name} is at {cargo.at}, not at '{row['to']}'; write that, or leave it empty"
    elif not cargo.is_open_to(row["asset"]):
        yield "asset", f"'{row['asset']}' is not among the ships of {name}; add it there, or use one that is"


def _unknown(
    row: dict[str, str], column: str, section: str, names: Collection[str] | None
) -> Iterator[tuple[str, str]]:
    name = row[column]
    if names is None and name:
        yield column, f"'{row['action']}' takes none, but has '{name}'; leave it empty"
    elif names is not None and name not in names:
        yield column, f"'{name}' is not among the {section}; {suggest(name, names)}"
