"""Reads a file of rows that stands on its own, such as a plan."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from scenarios.document import Place
from scenarios.errors import InputError, suggest
from scenarios.tables.grid import Cell, as_key, read_csv
from scenarios.tables.table import Table, as_text
from scenarios.tables.workbook import Workbook, is_workbook


class Rows(Table):
    """Read its columns with `texts` and `numbers`, add faults of your own with `fault`, then `raise_faults`."""

    def place(self, row: int | None = None, heading: str | None = None) -> Place:
        place = super().place(row, heading)
        return Place(str(Place(place.source, place.line)) + f": {heading}" * bool(heading)) if self.delimiter else place

    def fill_blanks(self, name: str, values: Mapping[int, Cell]) -> None:
        """Gives these rows a value in a column, where their cell is blank."""
        if values and (heading := self.find(name, exact_wins=True)):
            cells = enumerate(self.columns[heading])
            self.columns[heading] = [values.get(row, cell) if as_text(cell) == "" else cell for row, cell in cells]


def read_rows(
    path: Path, columns: Sequence[str], *, sheet: str, texts: Collection[str] = (), optional: Collection[str] = ()
) -> Rows:
    """A plan in a CSV file or a workbook, with the `columns` and none but the `optional` ones beside them.

    `sheet` is the one to take from a workbook of several, and `texts` are the columns that hold names.
    A column that is among both `columns` and `optional` may be missing.
    """
    known = [*columns, *optional]
    book = Workbook(path) if is_workbook(path) else None
    rows = Rows(book.grid(book.sheet(None, sheet, known)) if book else read_csv(path, known), path, known)
    rows.text_columns |= set(texts)
    found = set(map(as_key, filter(None, rows.header)))
    if any(as_key(name) not in found for name in columns if name not in optional):
        has = f"has {','.join(rows.header)[:100]!r}" if found else "is empty"
        raise InputError(f"{rows.place()}: {has}; a plan starts with the columns {','.join(columns)}")
    present = {rows.find(name) for name in known}
    for heading in rows.columns:
        if heading not in present and not is_note(heading):
            raise InputError(f"{rows.place()}: unknown column '{heading}'; {suggest(heading, known)} {NOTES}")
    return rows


NOTES = "(to keep a column of your own, start its heading with #)"


def is_note(heading: str) -> bool:
    return heading.startswith("#") or as_key(heading).removesuffix("s") in ("note", "comment", "remark", "description")
