"""A chain plan, and its CSV file."""

import csv
import io
import math
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from scenarios.cells import unguard
from scenarios.chain.schema import TONNES_TOLERANCE, Chain
from scenarios.errors import InputError, suggest
from scenarios.fields import LARGEST
from scenarios.text import read_text


class Step(NamedTuple):
    """One row of a plan."""

    day: int
    action: str
    asset: str
    option: str
    to: str
    amount: float


Plan = tuple[Step, ...]
_SECTIONS = {"buy": "supplies", "sail": "ships", "run": "plants", "truck": "fleets", "move": "links", "sell": "markets"}


def read_plan(path: Path, chain: Chain) -> Plan:
    """The plan in a file, or one error with every row that names nothing in the chain."""
    steps, faults = [], []

    @cache  # a year's plan repeats a few hundred activities
    def activity(*cells: str) -> tuple[tuple[str, ...], list[str]]:
        action, asset, option, to = (unguard(cell.strip()) for cell in cells)
        row = {"action": action, "asset": asset, "option": option, "to": to}
        return (action.lower(), asset, option, to), list(_name_faults(row, chain))

    for line, cells in _rows(path):
        if len(cells) == len(Step._fields):
            day, amount = _number(cells[0]), _number(cells[5])
            (action, asset, option, to), found = activity(*cells[1:5])
            if not -TONNES_TOLERANCE <= amount <= LARGEST:
                found = [f"amount: must be a number from 0 to {LARGEST:g}, but is '{cells[5].strip()}'", *found]
            if not (1 <= day <= chain.days and day.is_integer()):
                found = [f"day: must be a whole number from 1 to {chain.days}, but is '{cells[0].strip()}'", *found]
        else:
            found = [f"has {len(cells)} cells, not {len(Step._fields)}; check the commas"]
        if not found:
            steps.append(Step(int(day), action, asset, option, to, amount if amount > 0 else 0.0))
            continue
        faults += [f"{path}, line {line}: {fault}" for fault in found]
        if len(faults) > 1000:
            break
    if faults:
        raise InputError(*faults)
    return tuple(steps)


def _rows(path: Path) -> Iterator[tuple[int, Sequence[str]]]:
    """Each row that is not blank, with its line. The cells of a whole row come in the order of a `Step`."""
    reader = csv.reader(io.StringIO(read_text(path), newline=""))
    rows = (row for row in reader if "".join(row).strip())
    try:
        header = [name.strip().lower() for name in next(rows, [])]
        if sorted(header) != sorted(Step._fields):
            found = f"has {','.join(header)[:100]!r}" if header else "is empty"
            remedy = f"a plan starts with the columns {','.join(Step._fields)}"
            raise InputError(f"{path}, line {max(1, reader.line_num)}: {found}; {remedy}")
        in_order = itemgetter(*map(header.index, Step._fields))
        for row in rows:
            yield reader.line_num, in_order(row) if len(row) == len(header) else row
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: not valid CSV ({error}); check the quotes") from error


def _name_faults(row: dict[str, str], chain: Chain) -> Iterator[str]:
    action = row["action"].lower()
    if action not in _SECTIONS:
        yield f"action: '{row['action']}' is no action; {suggest(action, _SECTIONS)}"
        return
    assets = getattr(chain, _SECTIONS[action])
    asset = assets.get(row["asset"])
    if asset is None:
        yield from _unknown(row, "asset", _SECTIONS[action], assets)
        return
    options = {"sail": "speeds", "run": "modes"}.get(action, "")
    yield from _unknown(row, "option", options, getattr(asset, options) if options else None)
    yield from _unknown(row, "to", "tanks", chain.tanks if action in ("sail", "truck") else None)


def _unknown(row: dict[str, str], column: str, section: str, names: Collection[str] | None) -> Iterator[str]:
    name = row[column]
    if names is None and name:
        yield f"{column}: '{row['action']}' takes none, but has '{name}'; leave it empty"
    elif names is not None and name not in names:
        yield f"{column}: '{name}' is not among the {section}; {suggest(name, names)}"


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
