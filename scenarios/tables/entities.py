"""A table as a map of entities, or a list of rows."""

import datetime
import json
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from scenarios.document import Map, Place, Seq
from scenarios.errors import MOST_FAULTS, InputError, suggest
from scenarios.shapes import Shape, shape_of
from scenarios.tables import dates, units
from scenarios.tables.grid import Broken, Cell, as_key
from scenarios.tables.headings import NOTES, is_note, split
from scenarios.tables.lists import parts_of
from scenarios.tables.table import Table, as_text

ParseCell = Callable[[str, Place], Any]
_FLAGS = dict.fromkeys(("wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"), "true")
_FLAGS |= dict.fromkeys(("falsch", "faux", "falso", "onwaar"), "false")  # as Excel saves them in other languages
_LISTS = re.compile(r"\[[^][]*\]\s*,\s*\[")  # [north], [north, south]


class Column(NamedTuple):
    path: tuple[str, ...]  # of the key that it fills
    shape: Shape
    unit: str  # as its heading states it


def headings_of(section: Shape) -> list[str]:
    assert section.row
    return [*section.row.keys, *["name"] * bool(section.entry), *["date"] * section.row.at("day").day]


def read_entities(table: Table, section: Shape, parse_cell: ParseCell) -> Map | Seq:
    """An empty cell leaves its key out."""
    assert section.row
    columns = _columns(table, section)
    table.text_columns |= {"name", *(heading for heading, column in columns.items() if not column.shape.number)}
    table.take_row_of_units([heading for heading, column in columns.items() if column.shape.holds_numbers])
    conversions = _conversions(table, columns)
    records = [Map() for _ in range(len(table))]
    for heading, (path, shape, _) in columns.items():
        cells = table.with_plain_dates(heading) if shape.date or shape.day else table.columns[heading]
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and not cell.strip():
                continue
            place = table.place(row, heading)
            try:
                _put(records[row], path, _value(table, cell, shape, conversions[heading], place, parse_cell), place)
            except ValueError as error:
                table.fault(row, heading, str(error))
            except InputError as error:
                table.faults += [(row, fault) for fault in error.args]
                table.raise_faults()
    found = _by_name(table, records) if section.entry else _in_order(table, records)
    table.raise_faults()
    return found


def _columns(table: Table, section: Shape) -> dict[str, Column]:
    """By heading, shortest key first, so that dotted columns add to a cell of YAML."""
    assert section.row
    columns: dict[str, Column] = {}
    paths: dict[tuple[str, ...], str] = {}
    faults = []
    if not table.header:
        raise InputError(f"{table.source}: is empty; start it with the columns {', '.join(headings_of(section))}")
    name = table.find("name") if section.entry else None
    if section.entry and not name:
        faults.append(f"{table.place()}: has no column 'name'; add one that names each row")
    for heading in table.columns:
        if len(faults) >= MOST_FAULTS:
            break
        if heading == name or (is_note(heading) and as_key(heading) not in section.row.keys):
            continue
        try:
            columns[heading] = column = _column(heading, section.row)
            if paths.setdefault(column.path, heading) != heading:
                raise ValueError(f"is the same as the column '{paths[column.path]}'; keep one")
        except ValueError as error:
            faults.append(f"{table.place(None, heading)}: {error}")
    if faults:
        raise InputError(*faults)
    return {paths[path]: columns[paths[path]] for path in sorted(paths, key=len)}


def _column(heading: str, row: Shape) -> Column:
    """Brackets after a name of the user's own may be part of it, as in `inputs.feed (dry)`."""
    name, unit = split(heading)
    if as_key(name) == "date" and row.at("day").day:  # the scenario turns it into the row's day
        return Column(("date",), shape_of(datetime.date), unit)
    path = _path_of(name, row)
    if name != heading and not row.at(*path[:-1]).record and not units.is_unit(unit):
        path, unit = _path_of(heading, row), ""
    return Column(path, row.at(*path), unit)


def _conversions(table: Table, columns: dict[str, Column]) -> dict[str, units.Conversion]:
    """Brackets in the heading of names, dates or flags are a mere remark."""
    conversions, faults = dict.fromkeys(columns, units.Conversion()), list[str]()
    for heading, column in columns.items():
        try:
            if column.shape.holds_numbers:
                conversions[heading] = table.conversion(heading, column.unit, column.shape.unit, column.shape.day)
        except InputError as error:
            faults += error.args
    if faults:
        raise InputError(*faults)
    return conversions


def _path_of(heading: str, row: Shape) -> tuple[str, ...]:
    recased = heading in (heading.upper(), heading.title())
    return _key_path([word.strip() for word in heading.split(".")], row, recased)


def _key_path(words: list[str], shape: Shape, recased: bool) -> tuple[str, ...]:
    """Where a whole heading is in capitals, so that its names have lost their case, they take lower case."""
    if not words:
        return ()
    if shape.record:
        key = as_key(words[0])
        if key not in shape.keys:
            raise ValueError(f"unknown key; {suggest(words[0], shape.keys)} {NOTES}")
        return (key, *_key_path(words[1:], shape.keys[key], recased))
    if shape.entry is None and not shape.number:
        raise ValueError(f"has no part '{words[0]}'; put the whole value in one cell")
    if shape.entry is None or not shape.entry.record:
        return (".".join(words),)
    keys = shape.entry.keys  # a name may itself hold dots
    length = next((n for n in range(1, len(words)) if as_key(words[n]) in keys), 1)
    name = ".".join(words[:length])
    return (name.lower() if recased else name, *_key_path(words[length:], shape.entry, recased))


def is_one_number(text: str, shape: Shape) -> bool:
    """Whether a cell is meant as one, be it well written or not."""
    return shape.number and not text.startswith(("{", "[")) and not (shape.entry and ":" in text)


def _value(
    table: Table, cell: Cell, shape: Shape, conversion: units.Conversion, place: Place, parse_cell: ParseCell
) -> Any:
    if isinstance(cell, Broken):
        raise ValueError(cell.fault)
    text = as_text(cell)
    if shape.text:
        return text
    if text.lower() in ("null", "~"):
        return None
    if is_one_number(text, shape):
        value = table.value(cell, conversion, shape)
        return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
    if conversion.factor != 1 or conversion.by_energy:
        remedy = "give each value a column of its own, or take the unit out of this heading"
        raise ValueError(f"holds several values or names a table, which '{conversion.stated}' cannot convert; {remedy}")
    return other_than_a_number(text, shape, place, parse_cell)


def other_than_a_number(text: str, shape: Shape, place: Place, parse_cell: ParseCell) -> Any:
    """What a cell means as a list, map, date, flag or word."""
    if shape.item:
        return _list(text, shape.item, place, parse_cell)
    if text.startswith(("{", "[")):
        return parse_cell(text, place)
    if shape.date:
        return dates.to_date(text).isoformat()
    if shape.flag:
        return _FLAGS.get(text.lower(), text)
    is_map = (shape.record or shape.entry) and ":" in text
    return parse_cell(f"{{{', '.join(parts_of(text))}}}", place) if is_map else text


def _list(text: str, item: Shape, place: Place, parse_cell: ParseCell) -> Any:
    """A cell needs no outer brackets. Semicolons part its entries, as commas do where they can mean nothing else."""
    parts = parts_of(text)
    if len(parts) == 1 and (text.startswith("{") or (text.startswith("[") and not _LISTS.match(text))):
        return parse_cell(text, place)
    if item.item and (len(parts) > 1 or "," not in text):  # each part is a list itself, such as a route
        parts = [part if part.startswith("[") else f"[{part}]" for part in parts]
    elif item.number and len(parts) > 1:  # a comma is then a decimal mark
        parts = [json.dumps(part) for part in parts]
    return parse_cell(f"[{', '.join(parts)}]", place)


def _put(record: Map, path: tuple[str, ...], value: Any, place: Place) -> None:
    for key in path[:-1]:
        if key not in record:
            record.put(key, Map(), place)
        record = record[key]
        if not isinstance(record, Map):
            raise ValueError(f"another column gives '{key}' whole; keep one of them")
    if path[-1] in record:
        raise ValueError(f"another column gives '{path[-1]}' too; keep one of them")
    record.put(path[-1], value, place)


def _by_name(table: Table, records: list[Map]) -> Map:
    entities = Map()
    for row, (name, record) in enumerate(zip(table.texts("name"), records, strict=True)):
        if name in entities:
            table.fault(row, "name", f"'{name}' is given twice (first in row {entities.places[name].line}); keep one")
        elif name:
            entities.put(name, record, table.place(row))
        elif record:
            table.fault(row, "name", "is blank; name the row, or remove it")
    return entities


def _in_order(table: Table, records: list[Map]) -> Seq:
    rows = Seq()
    for row, record in enumerate(records):
        if record:
            rows.add(record, table.place(row))
    return rows
