"""A chain plan, and its file."""

from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from scenarios.chain.schema import Chain
from scenarios.errors import suggest
from scenarios.fields import LARGEST
from scenarios.gc_pause import collector_paused
from scenarios.tables.rows import Rows, read_rows
from scenarios.tables.series import Horizon, steps_of
from scenarios.tables.table import as_text


class Step(NamedTuple):
    """One row of a plan. A `leg` has the amount 0, never NaN, though its cell in a file is blank."""

    day: int
    action: str
    asset: str
    option: str
    to: str
    amount: float


Plan = tuple[Step, ...]
_NAMES = ("action", "asset", "option", "to")
_SECTIONS = {"buy": "supplies", "sail": "ships", "run": "plants", "truck": "fleets", "move": "links", "sell": "markets"}


@collector_paused()
def read_plan(path: Path, chain: Chain) -> Plan:
    """The plan in a CSV file or a workbook, or one error with every row that names nothing in the chain."""
    optional = ("day", "date", "option", "to")
    rows = read_rows(path, Step._fields, sheet="plan", texts=_NAMES, optional=optional)
    days = _days(rows, chain)
    amounts = rows.numbers("amount", -chain.tolerance, LARGEST)
    actions, *names = columns = [rows.texts(name) for name in _NAMES]
    # A year's plan repeats a few hundred activities, so each is looked up once.
    faults = cache(lambda cells: list(_name_faults(dict(zip(_NAMES, cells, strict=True)), chain)))
    if any(map(faults, set(zip(*columns, strict=True)))):
        for row, cells in enumerate(zip(*columns, strict=True)):
            for column, message in faults(cells):
                rows.fault(row, column, message)
    rows.raise_faults()
    tonnes = [amount if amount > 0 else 0.0 for amount in amounts]
    return tuple(map(Step._make, zip(map(int, days), map(cache(str.lower), actions), *names, tonnes, strict=True)))


def _days(rows: Rows, chain: Chain) -> list[float]:
    if rows.find("day") and not (rows.find("date") and chain.start):
        return rows.numbers("day", 1, chain.days, whole=True)
    horizon = Horizon("day", chain.days, chain.start)
    days = steps_of(rows, horizon)
    for row, day in enumerate(days):
        if day < 1 or day > chain.days:
            span = f"{horizon.name(1)} to {horizon.name(chain.days)}"
            rows.fault(row, "date", f"'{as_text(rows.cells('date')[row])}' lies outside {span}; correct it, or start")
    return days


def _name_faults(row: dict[str, str], chain: Chain) -> Iterator[tuple[str, str]]:
    action = row["action"].lower()
    if action not in _SECTIONS:
        yield "action", f"'{row['action']}' is no action; {suggest(action, _SECTIONS)}"
        return
    assets = getattr(chain, _SECTIONS[action])
    asset = assets.get(row["asset"])
    if asset is None:
        yield from _unknown(row, "asset", _SECTIONS[action], assets)
        return
    options = {"sail": "speeds", "run": "modes"}.get(action, "")
    yield from _unknown(row, "option", options, getattr(asset, options) if options else None)
    yield from _unknown(row, "to", "tanks", chain.tanks if action in ("sail", "truck") else None)


def _unknown(
    row: dict[str, str], column: str, section: str, names: Collection[str] | None
) -> Iterator[tuple[str, str]]:
    name = row[column]
    if names is None and name:
        yield column, f"'{row['action']}' takes none, but has '{name}'; leave it empty"
    elif names is not None and name not in names:
        yield column, f"'{name}' is not among the {section}; {suggest(name, names)}"
