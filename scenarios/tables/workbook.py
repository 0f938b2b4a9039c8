"""The cells of a workbook's sheets."""

import datetime
import io
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, suggest
from scenarios.tables.grid import Cell, Grid, as_key
from scenarios.text import read_bytes

SUFFIXES = (".xlsx", ".xlsm")


class Workbook:
    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineError, CalamineWorkbook

        self.path = path
        try:
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path)))
        except CalamineError as error:
            raise InputError(f"{path}: is not a workbook that can be read; save it as .xlsx") from error
        self.sheets = self._book.sheet_names

    def find(self, name: str) -> str | None:
        return name if name in self.sheets else next((s for s in self.sheets if as_key(s) == as_key(name)), None)

    def grid(self, name: str | None, usual: str) -> Grid:
        """The sheet of that name. With no name: the only sheet, or the one with the `usual` name."""
        sheet = self.sheets[0] if name is None and len(self.sheets) == 1 else self.find(name or usual)
        if sheet is None:
            raise InputError(f"{self.path}: has no sheet '{name or usual}'; {suggest(name or usual, self.sheets)}")
        cells = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        rows = {line: [*map(_plain, row)] for line, row in enumerate(cells, 1) if any(str(c).strip() for c in row)}
        return Grid(f"{self.path}, sheet {sheet}", list(rows.values()), list(rows))


def _plain(cell: Any) -> Cell:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    return float(cell) if isinstance(cell, int | float) else str(cell)
