"""The cells of a CSV file, and the row among them that is the header."""

import contextlib
import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.tables.headings import split
from scenarios.text import read_text

MOST_CELLS = 5_000_000
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384  # as in Excel
MOST_TITLE_ROWS = 50
Cell = str | float  # only a workbook has numbers of its own


class Broken(str):
    """A workbook's cell that has no value to give. The text says what it holds instead."""

    @property
    def fault(self) -> str:
        return f"holds {self}; correct the cell, or open the workbook and save it so that it has a value"


class Percent(float):
    """A workbook's number that is shown as a percentage: 0.05 as 5%."""


class Grid(NamedTuple):
    """The rows that are not blank, and the number of each."""

    source: str
    rows: Sequence[Sequence[Cell]]
    lines: Sequence[int]
    delimiter: str = ""  # none in a workbook
    points: bool = False  # no cell can have a decimal comma
    from_1904: bool = False  # the workbook numbers its days from then, not from 1900


@lru_cache(maxsize=10_000)
def as_key(heading: Cell) -> str:
    """A heading as a key is spelt: `Initial CI` is `initial_ci`."""
    return re.sub(r"[\s_-]+", "_", str(heading).strip()).casefold()


def find_header(rows: Sequence[Sequence[Cell]], expected: Collection[str]) -> tuple[int, int]:
    """The position of the row with the most expected headings, and how many it has. Rows above it are a title."""
    keys = set(map(as_key, expected))

    def score(row: Sequence[Cell]) -> int:
        cells = set(row[:MOST_COLUMNS])
        headings = {as_key(name) for cell in cells for name in (cell, split(str(cell)).name)}
        return len(keys & (headings | {heading.partition(".")[0] for heading in headings}))

    scores = [(score(row), sum(cell != "" for cell in row) > 1) for row in rows[: MOST_TITLE_ROWS + 1]]
    best = max(scores, default=(0, False))
    return scores.index(best) if scores else 0, best[0]


def read_csv(path: Path, expected: Collection[str]) -> Grid:
    text = read_text(path)
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(",;\t|", key=lambda delimiter: _fit(text[:200_000], delimiter, expected))
    lines = max(text.count("\n"), text.count("\r"))
    if lines > MOST_ROWS or lines + text.count(delimiter) > MOST_CELLS:
        raise InputError(f"{path}: has more than the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells; split it")
    rows, numbers = [], []
    for number, row in _records(text, delimiter, str(path)):
        rows.append(row)
        numbers.append(number)
    points = delimiter == "," and '"' not in text and not re.search(r"\.\d{3}\.\d", text)
    return Grid(str(path), rows, numbers, delimiter, points)


def _records(text: str, delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter in '" \r\n':
        raise InputError(f"{source}: {delimiter!r} cannot separate cells; save it with commas, semicolons or tabs")
    if '"' in text:  # strict reading catches a quote left open, but would also refuse spaces after a closed one
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|\Z)', '"', text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            if row and (row[0].strip() or "".join(row).strip()):
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: not valid CSV ({error}); check the quotes") from error


def _fit(start: str, delimiter: str, expected: Collection[str]) -> tuple[int, int]:
    """How well a delimiter splits the header: the expected headings that it shows, then all that it shows."""
    reader = csv.reader(io.StringIO(start, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    with contextlib.suppress(csv.Error):
        rows += islice((row for row in reader if "".join(row).strip()), MOST_TITLE_ROWS + 1)
    position, score = find_header(rows, expected)
    return score, len(rows[position]) if rows else 0
