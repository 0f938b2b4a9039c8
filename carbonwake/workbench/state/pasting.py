"""Turns a block of cells that was copied in a spreadsheet into edits."""

import csv
import io
from collections.abc import Iterator

from carbonwake.workbench.state.cells import NEW_ROW, Edit, shown
from carbonwake.workbench.state.data import Data
from carbonwake.workbench.state.overlay import found_at
from carbonwake.workbench.state.sheets import Line, Sheet
from scenarios.errors import InputError, suggest
from scenarios.letter_case import Spellings
from scenarios.tables import dates
from scenarios.tables.numbers import marks_shown, readings, to_number
from scenarios.text import tidy

Block = list[list[str]]


def pasted(data: Data, sheet: Sheet, row: int, column: int | None, text: str) -> list[Edit]:
    """The block's corner goes on that cell. On the column of labels (None), rows go by their labels instead."""
    block = _cells(text)
    columns = sheet.columns[column or 0 :]
    if column is None and block and block[0][0].strip().casefold() in (sheet.heading, "date"):
        columns = [_labelled(sheet.columns, heading, "column") for heading in block.pop(0)[1:]]
    rows = _by_label(sheet, [cells.pop(0) for cells in block]) if column is None else _downward(sheet, row, len(block))
    if (width := max(map(len, block), default=0)) > len(columns):
        raise InputError(
            f"you pasted {width} columns, but only {len(columns)} follow here; paste further left, or fewer"
        )
    known = set(sheet.rows)
    edits = [Edit(line.path, NEW_ROW) for line in rows if line not in known]
    for line, cells in zip(rows, block, strict=True):
        edits += [Edit(sheet.path(line, one), cell.strip()) for one, cell in zip(columns, cells, strict=False)]
    return list(_with_plain_numbers(data, [edit for edit in edits if is_a_change(data, edit)]))


def is_a_change(data: Data, edit: Edit) -> bool:
    return edit.text != shown(found_at(data.as_typed, edit.path), data.source.shape.at(*edit.path))


def _cells(text: str) -> Block:
    try:
        return [cells or [""] for cells in csv.reader(io.StringIO(tidy(text), newline=""), delimiter="\t")]
    except csv.Error as error:
        raise InputError(f"what you pasted is no block of cells ({error}); copy it again") from error


def _downward(sheet: Sheet, first: int, count: int) -> list[Line]:
    rows = sheet.rows[first : first + count]
    if len(rows) < count and (sheet.is_named or not sheet.section):
        remedy = "to add rows, paste them with their names on the first column" if sheet.is_named else "paste fewer"
        raise InputError(f"you pasted {count} rows, but only {len(rows)} follow here; {remedy}")
    return rows + [sheet.new_row("", after) for after in range(count - len(rows))]


def _by_label(sheet: Sheet, labels: list[str]) -> list[Line]:
    if sheet.is_by_day:
        order = dates.order_shown(labels)
        labels = [_as_date(label, order) for label in labels]
    if not sheet.is_named:
        return [_labelled(sheet.rows, label, "row") for label in labels]
    known = {row.label: row for row in sheet.rows}
    names = list(map(Spellings(known), map(str.strip, labels)))
    if "" in names or len(set(names)) < len(names):
        raise InputError("a name in the first column is blank or given twice; give each row its own")
    return [known.get(name) or sheet.new_row(name) for name in names]


def _as_date(label: str, order: str | None) -> str:
    try:
        return dates.to_date(label, order).isoformat() if dates.is_date(label) else label
    except ValueError as error:
        raise InputError(str(error)) from error


def _labelled(lines: list[Line], label: str, what: str) -> Line:
    by_label = {line.label: line for line in lines}
    if (name := Spellings(by_label)(label.strip())) not in by_label:
        raise InputError(f"this table has no {what} '{label}'; {suggest(label, by_label)}")
    return by_label[name]


def _with_plain_numbers(data: Data, edits: list[Edit]) -> Iterator[Edit]:
    """As in a file, 1.250 and 1,250 are read by the decimal mark that the other numbers show."""
    shape = data.source.shape
    numbers = {edit for edit in edits if shape.at(*edit.path).number and readings(edit.text)}
    marks = marks_shown(edit.text for edit in numbers)
    mark = marks.pop() if len(marks) == 1 else None
    for edit in edits:
        if edit in numbers and len(set(readings(edit.text).values())) > 1:
            try:
                edit = Edit(edit.path, repr(to_number(edit.text, lambda _: mark)))
            except ValueError as error:
                raise InputError(f"nothing was pasted, since {error}") from error
        yield edit
