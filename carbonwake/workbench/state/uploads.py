"""Files that a planner drops on the page. A lone workbook gets the few lines of YAML that name its sheets."""

import datetime
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from carbonwake import kinds
from carbonwake.workbench.state.folder import UPLOADS, Folder, digest, is_yaml
from carbonwake.workbench.state.overlay import with_value
from scenarios.errors import InputError, some
from scenarios.fields import FORMAT
from scenarios.shapes import Shape, shape_of
from scenarios.tables import dates
from scenarios.tables.entities import headings_of
from scenarios.tables.grid import as_key, find_header
from scenarios.tables.sheets import EACH_SHEET
from scenarios.tables.table import Table, as_text
from scenarios.tables.workbook import Workbook, is_workbook
from scenarios.text import MOST_BYTES
from scenarios.writer import as_yaml

_STEP_SHEETS = {sheet: length_key for length_key, sheet in EACH_SHEET.items()}


class Outline(NamedTuple):
    """What a lone workbook says of itself."""

    workbook: Path
    kind: str
    sheets: dict[str, str]  # by the key that each fills
    unused: list[str]  # sheets that are named like no key
    series: dict[str, str]  # the sheet of each general key, such as policy.tax, that has a column of its own
    questions: dict[str, str]  # the keys that no sheet can hold, each with a guess


def stored(folder: Folder, files: Mapping[str, bytes]) -> list[Path]:
    """Together in a new folder, under their own names, by which one may name another."""
    named = {PureWindowsPath(name).name: content for name, content in files.items()}
    for name, content in named.items():
        if not name.isprintable() or not (
            is_yaml(name) or name.lower().endswith((".csv", ".tsv")) or is_workbook(Path(name))
        ):
            raise InputError(f"{name}: is no workbook, YAML or CSV file; drop only those")
        if len(content) > MOST_BYTES:
            raise InputError(f"{name}: is larger than the limit of {MOST_BYTES // 1_000_000} MB; split it")
    home = folder.own / UPLOADS / digest(str(sorted((name, digest(content)) for name, content in named.items())))
    folder.write(named, home)
    return [home / name for name in named]


def outline(folder: Folder, paths: list[Path]) -> Outline:
    books = list(filter(is_workbook, paths))
    if len(books) != 1:
        raise InputError(
            f"{some(path.name for path in paths)}: drop one workbook, or a YAML file with all that it names"
        )
    with folder.reading():
        book = Workbook(books[0])
    fits = {kind: _sheets_for(shape_of(kinds.schema_of(kind)), book) for kind in kinds.KINDS}
    kind = max(fits, key=lambda kind: _known_columns(kind, fits[kind], book))
    if not fits[kind]:
        remedy = "name them like a scenario's tables, such as tanks and markets ('carbonwake example one-port --excel')"
        raise InputError(f"{books[0].name}: has the sheets {some(book.sheets, 8)}; {remedy}")
    unused = [name for name in book.sheets if name not in fits[kind].values() and as_key(name) not in _STEP_SHEETS]
    guesses, series = _horizon(book), _series_for(shape_of(kinds.schema_of(kind)), book)
    fields = kinds.schema_of(kind).model_fields
    asked = (key for key, one in fields.items() if one.is_required() or key == "start" or key in guesses)
    questions = {key: guesses.get(key, "") for key in asked if key not in ("format", "kind", *fits[kind], *series)}
    return Outline(books[0], kind, fits[kind], unused, series, questions)


def _sheets_for(shape: Shape, book: Workbook) -> dict[str, str]:
    return {as_key(name): name for name in book.sheets if shape.at(as_key(name)).row}


def _known_columns(kind: str, sheets: dict[str, str], book: Workbook) -> tuple[int, int]:
    """Several kinds have a table of suppliers, so the headings must tell."""
    shape = shape_of(kinds.schema_of(kind))
    return len(sheets), sum(
        find_header(book.grid(sheet).rows, headings_of(shape.at(key)))[1] for key, sheet in sheets.items()
    )


def _series_for(shape: Shape, book: Workbook) -> dict[str, str]:
    sheets = (name for name in book.sheets if as_key(name) in _STEP_SHEETS)
    headings = ((as_text(cell), name) for name in sheets for row in book.grid(name).rows[:1] for cell in row)
    return {
        key: name for key, name in headings if not shape.at(key.split(".")[0]).row and shape.at(*key.split(".")).each
    }


def _horizon(book: Workbook) -> dict[str, str]:
    """Only a guess, which the planner confirms."""
    guesses = {}
    for name in (name for name in book.sheets if as_key(name) in _STEP_SHEETS):
        with suppress(InputError, ValueError):
            table = Table(book.grid(name), book.path, ["day", "date", "period"])
            guesses[_STEP_SHEETS[as_key(name)]] = str(len(table))
            if table.find("date") and len(table):
                first: datetime.date = dates.to_date(as_text(table.cells("date")[0]))
                guesses["start"] = first.isoformat()
    return guesses


def scenario_for(folder: Folder, outline: Outline, answers: Mapping[str, str]) -> Path:
    keys: dict[str, Any] = {"format": FORMAT, "kind": outline.kind, "name": outline.workbook.stem}
    keys |= {key: text.strip() for key, text in answers.items() if text.strip()}
    keys |= {key: {"table": outline.workbook.name, "sheet": sheet} for key, sheet in outline.sheets.items()}
    for key, sheet in outline.series.items():
        reference = {"table": outline.workbook.name, "sheet": sheet, "column": key}
        keys = with_value(keys, tuple(key.split(".")), reference, Shape())
    path = outline.workbook.with_suffix(".yaml")
    folder.write({path.name: as_yaml(keys, Shape()).encode()}, path.parent)
    return path
