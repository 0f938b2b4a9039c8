"""Lays a scenario of any kind out as grids, by its schema: the general keys, each table, and each daily series."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from carbonwake.workbench.state.data import Data
from carbonwake.workbench.state.overlay import found_at
from scenarios.document import KeyPath
from scenarios.shapes import Shape

GENERAL = "general"
_FIXED = ("format", "kind")


class Line(NamedTuple):
    """A row or a column."""

    label: str
    path: KeyPath
    unit: str = ""


@dataclass(frozen=True)
class Sheet:
    title: str
    heading: str  # of the column of labels
    rows: list[Line]
    columns: list[Line]
    section: str = ""  # the key to which rows can be added
    is_by_day: bool = False

    @property
    def is_named(self) -> bool:
        return bool(self.section) and self.heading == "name"

    def path(self, row: Line, column: Line) -> KeyPath:
        return column.path + row.path if self.is_by_day else row.path + column.path

    def new_row(self, name: str, after: int = 0) -> Line:
        """`after` other new rows of a list."""
        return Line(name, (self.section, name if self.is_named else len(self.rows) + after))


def sheets(data: Data) -> dict[str, Sheet]:
    tables = list(_tables(data))
    series = [one for table in tables for one in _series(table, data)]
    return {sheet.title: sheet for sheet in (*tables, *series)}


def _tables(data: Data) -> Iterator[Sheet]:
    shape = data.source.shape
    general = [key for key in _keys(shape) if key.path[0] not in _FIXED and not shape.at(key.path[0]).row]
    yield Sheet(GENERAL, "key", general, [Line("value", ())])
    for section, part in shape.keys.items():
        if part.row:
            rows = _rows(data.as_typed, (section,))
            yield Sheet(section, "name" if part.entry else "row", rows, _columns(data, rows, part.row), section)
            yield from _inner_tables(data, section, rows, part.row)


def _inner_tables(data: Data, section: str, owners: list[Line], shape: Shape) -> Iterator[Sheet]:
    """Such as the ships' speeds."""
    for key, part in shape.keys.items():
        rows = [
            Line(f"{owner.label} · {row.label}", row.path)
            for owner in owners
            for row in (_rows(data.as_typed, (*owner.path, key)) if part.row else ())
        ]
        if rows and part.row:
            yield Sheet(f"{section}: {key}", key, rows, _columns(data, rows, part.row))


def _rows(document: Any, path: KeyPath) -> list[Line]:
    entries = found_at(document, path)
    if isinstance(entries, dict):
        return [Line(name, (*path, name)) for name in entries]
    return [Line(str(at + 1), (*path, at)) for at in range(len(entries))] if isinstance(entries, list) else []


def _keys(record: Shape, above: KeyPath = ()) -> Iterator[Line]:
    for key, part in record.keys.items():
        path = (*above, key)
        yield from _keys(part, path) if part.record else [Line(".".join(map(str, path)), path, _unit(part))]


def _unit(shape: Shape) -> str:
    """The first is the one that a bare number has."""
    return shape.unit.partition("|")[0].strip()


def _columns(data: Data, rows: list[Line], record: Shape) -> list[Line]:
    """First those that the user's own file fills, so that no edit moves a column."""
    own = [found_at(data.source.reading.document, row.path) for row in rows]
    return sorted(_keys(record), key=lambda column: all(found_at(row, column.path) is None for row in own))


def _series(table: Sheet, data: Data) -> Iterator[Sheet]:
    shape = data.source.shape
    for column in table.columns:
        daily = [
            Line(row.label, path, _unit(shape.at(*path)))
            for row in table.rows
            if shape.at(*(path := table.path(row, column))).each and found_at(data.reading.document, path) is not None
        ]
        if daily:
            length_key = str(shape.at(*daily[0].path).each)
            step = length_key.removesuffix("s")
            name = table.title if table.title == GENERAL else f"{table.title}: {column.label}"
            yield Sheet(f"{name} by {step}", step, _steps(data.scenario, length_key), daily, is_by_day=True)


def _steps(scenario: Any, length_key: str) -> list[Line]:
    start, steps = getattr(scenario, "start", None), range(getattr(scenario, length_key))
    return [Line(str(start + datetime.timedelta(at) if start else at + 1), (at,)) for at in steps]
