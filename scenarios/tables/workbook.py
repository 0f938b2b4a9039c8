"""The cells of a workbook's sheets."""

import datetime
import io
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, suggest
from scenarios.tables.grid import MOST_CELLS, Cell, Grid, Percent, as_key, find_header
from scenarios.text import read_bytes, tidy

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")  # the last three, to say how to save them


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES


class Workbook:
    def __init__(self, path: Path) -> None:
        from zipfile import ZipFile

        from python_calamine import CalamineWorkbook

        from scenarios.tables.survey import Package

        self.path, data = path, read_bytes(path)
        self._grids: dict[str, Grid] = {}
        with self._reading():
            self._package = Package(ZipFile(io.BytesIO(data)), str(path))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self.sheets = self._book.sheet_names

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # damage surfaces as many errors, and calamine's panics are no Exception
            raise InputError(
                f"{self.path}: is not an .xlsx workbook, or is damaged or has a password; open it and save it as .xlsx"
            ) from error

    def sheet(self, name: str | None, usual: str, expected: Collection[str]) -> str:
        """The sheet of that name. With no name: the one with the `usual` name, or the only one with such columns."""
        wanted = name or usual
        found = [wanted] if wanted in self.sheets else [one for one in self.sheets if as_key(one) == as_key(wanted)]
        if not found and not name:
            found = self.sheets
            if 1 < len(found) <= 20:
                found = [one for one in found if find_header(self.grid(one).rows, expected)[1] > 1]
        if len(found) != 1:
            raise InputError(f"{self.path}: has no sheet '{wanted}'; {suggest(wanted, self.sheets)}")
        return found[0]

    def grid(self, sheet: str) -> Grid:
        if sheet not in self._grids:
            with self._reading():
                rows = {line: row for line, row in enumerate(self._cells(sheet), 1) if row.count("") < len(row)}
            if sum(len(grid.rows) * len(grid.rows[0]) for grid in self._grids.values() if grid.rows) > MOST_CELLS:
                self._grids.clear()
            source = f"{self.path}, sheet {sheet}"
            self._grids[sheet] = Grid(source, list(rows.values()), list(rows), from_1904=self._package.from_1904)
        return self._grids[sheet]

    def _cells(self, name: str) -> list[list[Cell]]:
        broken, percentages = self._package.survey(name)
        sheet = self._book.get_sheet_by_name(name, load_merged_cells=True)
        cells = [list(map(_plain, row)) for row in sheet.to_python(skip_empty_area=False)]
        width = max([len(cells[0]) if cells else 0, *(column + 1 for _, column in broken)])
        cells += [[] for _ in range(len(cells), max((row + 1 for row, _ in broken), default=0))]
        for row in cells:
            row += [""] * (width - len(row))
        for line, column in percentages:
            if line < len(cells) and column < width and isinstance(number := cells[line][column], float):
                cells[line][column] = Percent(number)
        for (line, column), reason in broken.items():
            cells[line][column] = reason
        _unmerge(cells, sheet.merged_cell_ranges or [])
        return cells


def _unmerge(cells: list[list[Cell]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A merged cell counts for each row that it spans. Only a number counts across columns too: text is a title."""
    filled = 0
    for (top, left), (bottom, right) in ranges:
        if top < len(cells) and left < len(cells[top]) and (value := cells[top][left]) != "":
            width = 1 if isinstance(value, str) else min(right + 1, len(cells[top])) - left
            for row in cells[top : bottom + 1]:
                row[left : left + width] = [value] * width
                filled += width
            if filled > MOST_CELLS:
                raise ValueError("merged cells overlap")


def _plain(cell: Any) -> Cell:
    if isinstance(cell, float):
        return cell
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    return float(cell) if isinstance(cell, int) else tidy(str(cell)).strip()
