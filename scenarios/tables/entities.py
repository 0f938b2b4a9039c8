"""A table as a map of entities, or a list of rows."""

from collections.abc import Callable
from typing import Any

from scenarios.document import Map, Place, Seq
from scenarios.errors import MOST_FAULTS, InputError, suggest
from scenarios.shapes import Shape
from scenarios.tables import dates
from scenarios.tables.grid import Broken, Cell, as_key
from scenarios.tables.rows import NOTES, is_note
from scenarios.tables.table import Table, as_text

ParseCell = Callable[[str, Place], Any]
_FLAGS = dict.fromkeys(("wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"), "true")
_FLAGS |= dict.fromkeys(("falsch", "faux", "falso", "onwaar"), "false")  # as Excel saves them in other languages


def headings_of(section: Shape) -> list[str]:
    assert section.row
    return [*section.row.keys, *["name"] * bool(section.entry)]


def read_entities(table: Table, section: Shape, parse_cell: ParseCell) -> Map | Seq:
    """An empty cell leaves its key out."""
    assert section.row
    paths = _key_paths(table, section)
    shapes = {heading: section.row.at(*path) for heading, path in paths.items()}
    table.text_columns |= {"name", *(heading for heading, shape in shapes.items() if not shape.number)}
    records = [Map() for _ in range(len(table))]
    for heading, path in paths.items():
        for row, cell in enumerate(table.columns[heading]):
            if isinstance(cell, str) and not cell.strip():
                continue
            place = table.place(row, heading)
            try:
                _put(records[row], path, _value(table, cell, shapes[heading], place, parse_cell), place)
            except ValueError as error:
                table.fault(row, heading, str(error))
            except InputError as error:
                table.faults += [(row, fault) for fault in error.args]
                table.raise_faults()
    found = _by_name(table, records) if section.entry else _in_order(table, records)
    table.raise_faults()
    return found


def _key_paths(table: Table, section: Shape) -> dict[str, tuple[str, ...]]:
    """The key that each column fills, shortest first, so that dotted columns add to a cell of YAML."""
    assert section.row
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
            recased = heading in (heading.upper(), heading.title())
            path = _key_path([word.strip() for word in heading.split(".")], section.row, recased)
            if paths.setdefault(path, heading) != heading:
                raise ValueError(f"is the same as the column '{paths[path]}'; keep one")
        except ValueError as error:
            faults.append(f"{table.place(None, heading)}: {error}")
    if faults:
        raise InputError(*faults)
    return {paths[path]: path for path in sorted(paths, key=len)}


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


def _value(table: Table, cell: Cell, shape: Shape, place: Place, parse_cell: ParseCell) -> Any:
    if isinstance(cell, Broken):
        raise ValueError(cell.fault)
    text = as_text(cell)
    if shape.text:
        return text
    if text.startswith(("{", "[")):
        return parse_cell(text, place)
    if text.lower() in ("null", "~"):
        return None
    if shape.number and not (shape.entry and ":" in text):
        value = table.number(cell)
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    if shape.date:
        return dates.to_date(text).isoformat()
    if shape.flag:
        return _FLAGS.get(text.lower(), text)
    if shape.item:  # a cell needs no outer brackets
        return parse_cell(f"[{text}]", place)
    return parse_cell(f"{{{text}}}", place) if (shape.record or shape.entry) and ":" in text else text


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
