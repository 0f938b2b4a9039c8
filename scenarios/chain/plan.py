"""A chain plan, and its CSV file."""

import csv
import io
import math
from collections.abc import Collection, Iterator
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
    for line, row in _rows(path):
        found = [f"{path}, line {line}: {fault}" for fault in _faults(row, chain)]
        faults += found
        if len(faults) > 1000:
            break
        if not found:
            day, amount = int(float(row["day"])), max(0.0, float(row["amount"]))
            steps.append(Step(day, row["action"].lower(), row["asset"], row["option"], row["to"], amount))
    if faults:
        raise InputError(*faults)
    return tuple(steps)


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    reader = csv.reader(io.StringIO(read_text(path), newline=""))
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader if any(row)]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: not valid CSV ({error}); check the quotes") from error
    header = [name.lower() for name in rows[0][1]] if rows else []
    if sorted(header) != sorted(Step._fields):
        raise InputError(f"{path}, line 1: a plan starts with the columns {','.join(Step._fields)}")
    for line, cells in rows[1:]:
        if len(cells) != len(header):
            raise InputError(f"{path}, line {line}: has {len(cells)} cells, not {len(header)}; check the commas")
        yield line, dict(zip(header, map(unguard, cells), strict=True))


def _faults(row: dict[str, str], chain: Chain) -> Iterator[str]:
    day, amount, action = _number(row["day"]), _number(row["amount"]), row["action"].lower()
    if not (1 <= day <= chain.days and day.is_integer()):
        yield f"day: must be a whole number from 1 to {chain.days}, but is '{row['day']}'"
    if not -TONNES_TOLERANCE <= amount <= LARGEST:
        yield f"amount: must be a number from 0 to {LARGEST:g}, but is '{row['amount']}'"
    if action not in _SECTIONS:
        yield f"action: '{row['action']}' is no action; {suggest(action, _SECTIONS)}"
        return
    assets = getattr(chain, _SECTIONS[action])
    asset = assets.get(row["asset"])
    if asset is None:
        yield from _unknown(row, "asset", _SECTIONS[action], assets)
        return
    options = {"sail": "speeds", "run": "modes"}.get(action, "")
    yield from _unknown(row, "option", options, getattr(asset, options, None))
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
