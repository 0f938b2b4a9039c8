"""Puts each table in the place of the `{table: ...}` that names it."""

import datetime
import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

from scenarios.document import MOST_ENTRIES, Allowance, Map, Place, Seq, parse_yaml, place_of, too_many_entries
from scenarios.errors import MOST_FAULTS, InputError, suggest
from scenarios.fence import refuse_if_outside
from scenarios.fields import length_in
from scenarios.letter_case import word_among
from scenarios.shapes import Shape
from scenarios.tables import dates, workbook
from scenarios.tables.entities import headings_of, read_entities
from scenarios.tables.grid import Grid, read_csv
from scenarios.tables.series import Horizon, read_series, rows_in_order
from scenarios.tables.table import Table

KEYS = ("table", "sheet", "column", "decimal")
MOST_STEPS = 100_000
_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


def is_reference(node: Any, shape: Shape) -> bool:
    """An entity may be called `table`, but then it holds keys rather than a file's name."""
    if not isinstance(node, Map) or not (shape.each or shape.row):
        return False
    return any(isinstance(node.get(key), str) for key in (KEYS if shape.each else KEYS[:2]))


class Tables:
    """The tables of one scenario. Each file is read once, however many keys name it."""

    def __init__(self, folder: Path, files: list[Path], faults: list[str], allowance: Allowance) -> None:
        self.folder, self.files, self.faults, self.allowance = folder, files, faults, allowance
        self.warnings: list[str] = []
        self._money: tuple[str, Place] | None = None  # the first currency that a heading names, and where
        self._books: dict[Path, workbook.Workbook] = {}
        self._series: dict[tuple[Any, ...], tuple[Table, list[int]] | InputError] = {}

    def fill(self, node: Any, shape: Shape, document: Map) -> list[tuple[str | int, ...]]:
        """Reads every table at or below a node. Returns the paths of those with faults."""
        broken: list[tuple[str | int, ...]] = []
        children: list[tuple[Any, Any]] = list(node.items() if isinstance(node, Map) else enumerate(node))
        for key, child in children:
            if not hasattr(child, "places"):
                continue
            part = shape.at(key)
            if is_reference(child, part):
                try:
                    child = node[key] = self.read(child, part, str(key), document)
                except InputError as error:
                    self.faults += error.args
                    broken.append((key,))
                    if self.allowance.spent or len(self.faults) >= MOST_FAULTS:
                        raise InputError(*dict.fromkeys(self.faults)) from error
                    continue
            if part.record or part.entry or part.row:
                broken += [(key, *path) for path in self.fill(child, part, document)]
        return broken

    def read(self, reference: Map, shape: Shape, key: str, document: Map) -> Map | Seq:
        _check_keys(reference, [name for name in KEYS if shape.each or name != "column"])
        path = self._locate(reference)
        if shape.each:
            return self._read_series(reference, path, key, _horizon(document, shape.each), shape)
        table = self._table(reference, path, key, headings_of(shape))
        if len(table) > MOST_ENTRIES:
            raise too_many_entries(table.place())
        self.allowance.spend(len(table) * (len(table.header) + 1), table.place())
        entities = read_entities(table, shape, self._parse_cell)
        self._check_currencies(table)
        if not entities:
            self.warnings.append(f"{table.source}: has a header but no rows, so there are no {key}")
        return entities

    def check_start(self, document: Map) -> None:
        """A setting may have reached into a column of dates, and a later one moved the day that they count from."""
        for (path, _, _, horizon), found in self._series.items():
            dated = not isinstance(found, InputError) and found[0].find("date")
            if dated and horizon.start != _horizon(document, f"{horizon.unit}s").start:
                self.faults.append(f"{path}: was changed day by day before start was; set start first")

    def _read_series(self, reference: Map, path: Path, key: str, horizon: Horizon, shape: Shape) -> Seq:
        column, sheet = reference.get("column"), reference.get("sheet")
        sheet = sheet or (workbook.is_workbook(path) and (key, column))  # which one is meant then depends on both
        known = (path, sheet, reference.get("decimal"), horizon)
        if known not in self._series:
            try:
                table = self._table(reference, path, key, [horizon.unit, "date", *filter(None, [column])])
                self._series[known] = table, rows_in_order(table, horizon)
            except InputError as error:
                self._series[known] = error
        found = self._series[known]
        if isinstance(found, InputError):
            raise InputError(*found.args)
        self.allowance.spend(horizon.length, found[0].place())
        values = read_series(found[0], column, found[1], horizon, shape)
        self._check_currencies(found[0])
        return values

    def _check_currencies(self, table: Table) -> None:
        """A scenario's money is all in one currency, and no rate of exchange is known."""
        for heading, conversion in table.conversions.items():
            if conversion.currency:
                place = table.place(None, heading)
                currency, first = self._money = self._money or (conversion.currency, place)
                if conversion.currency != currency:
                    found = f"is in {conversion.currency}, but {first} is in {currency}"
                    raise InputError(f"{place}: {found}; convert one, so that all money is in one currency")

    def _locate(self, reference: Map) -> Path:
        name = reference.get("table")
        place = reference.places["table" if name else next(iter(reference))]
        if not name:
            if place.file and workbook.is_workbook(place.file) and "sheet" in reference:
                return place.file  # a cell that names another sheet of its own workbook
            raise InputError(f"{place}: names no table; write {{table: FILE, ...}}")
        folders = [place.file.parent] if place.file else [Path(), self.folder]
        paths = [folder / spelt for folder in folders for spelt in (name.strip(), name.strip().replace("\\", "/"))]
        for candidate in paths:
            refuse_if_outside(candidate)
        path = next(filter(os.path.isfile, paths), None)
        if path is None:
            raise InputError(f"{place}: table: there is no file {paths[0]}; {_nearest_file(paths[0])}")
        if path not in self.files:
            self.files.append(path)
        return path

    def _table(self, reference: Map, path: Path, key: str, expected: Collection[str]) -> Table:
        table = Table(self._grid(reference, path, key, expected), path, expected)
        if (mark := reference.get("decimal")) is not None:
            if (mark := word_among(mark, _MARKS)) not in _MARKS:
                raise InputError(f"{reference.places['decimal']}: decimal: must be point or comma, but is '{mark}'")
            table.decimal_mark = _MARKS[mark]
        return table

    def _grid(self, reference: Map, path: Path, key: str, expected: Collection[str]) -> Grid:
        if workbook.is_workbook(path):
            if path not in self._books:
                self._books[path] = workbook.Workbook(path)
            book = self._books[path]
            return book.grid(book.sheet(reference.get("sheet"), key, expected))
        if reference.get("sheet") is not None:
            raise InputError(f"{reference.places['sheet']}: sheet: {path.name} is no workbook; leave sheet out")
        return read_csv(path, expected)

    def _parse_cell(self, text: str, place: Place) -> Any:
        return parse_yaml(text, place, self.faults, self.allowance)


def _nearest_file(path: Path) -> str:
    try:
        tables = [name for name in os.listdir(path.parent) if name.lower().endswith((".csv", ".tsv", ".xlsx"))]
    except (OSError, ValueError):
        tables = []
    return suggest(path.name, sorted(tables)) if tables else "a path starts from the file that names it"


def _check_keys(reference: Map, valid: list[str]) -> None:
    for key, value in reference.items():
        if key not in valid:
            raise InputError(f"{reference.places[key]}: {key}: unknown key beside table; {suggest(key, valid)}")
        if not isinstance(value, str | None):
            raise InputError(f"{reference.places[key]}: {key}: must be one name; put it in quotes")


def _horizon(document: Map, length_key: str) -> Horizon:
    length = length_in(document, length_key)
    if length is None or length > MOST_STEPS:
        where = place_of(document, [length_key], Place("the scenario"))
        raise InputError(f"{where}: {length_key}: must be a whole number within its limit before a table can be read")
    start: datetime.date | None = None
    if document.get("start") is not None:
        try:
            start = dates.to_start(str(document["start"]))
        except ValueError as error:
            raise InputError(f"{document.places['start']}: start: {error}") from None
    return Horizon(length_key.removesuffix("s"), length, start)
