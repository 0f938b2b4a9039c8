"""A sheet's cells, with what has been changed and what is wrong."""

import json
from typing import Any

from carbonwake.workbench.state.cells import shown
from carbonwake.workbench.state.data import Data
from carbonwake.workbench.state.overlay import found_at
from carbonwake.workbench.state.sheets import Line, Sheet
from scenarios.overrides import HORIZON

LABELS = "labels"  # the id of the first column


def line_id(line: Line) -> str:
    """Free of any user's text, and the same when other lines come or go."""
    return json.dumps(line.path).encode().hex()


def grid(data: Data, sheet: Sheet) -> str:
    """As JSON. A row's cells begin with its label."""
    columns = [{"id": LABELS, "label": sheet.heading, "unit": ""}]
    columns += [{"id": line_id(column), "label": column.label, "unit": column.unit} for column in sheet.columns]
    own = data.source.under(data.overlay).document | {key: None for key in data.overlay if key in HORIZON}
    return json.dumps(
        {"title": sheet.title, "columns": columns, "rows": [_row(data, own, sheet, row) for row in sheet.rows]}
    )


def _row(data: Data, own: dict[str, Any], sheet: Sheet, row: Line) -> dict[str, Any]:
    cells, changed, faults = [f"{row.label} ({row.unit})" if row.unit else row.label], [], {}
    for position, column in enumerate(sheet.columns, 1):
        path = sheet.path(row, column)
        value = found_at(data.as_typed, path)
        cells.append(shown(value, data.source.shape.at(*path)))
        changed += [position] if data.overlay and value != found_at(own, path) else []
        if messages := [text for at, text in data.faults.items() if at[: len(path)] == path]:
            faults[position] = "; ".join(messages)
    if not (faults or sheet.is_by_day) and (
        messages := [text for at, text in data.faults.items() if at[: len(row.path)] == row.path]
    ):
        faults[0] = "; ".join(messages)
    return {"id": line_id(row), "cells": cells, "changed": changed, "faults": faults}


def has_faults(data: Data, sheet: Sheet) -> bool:
    lines = sheet.columns if sheet.is_by_day else sheet.rows
    return any(at[: len(line.path)] == line.path for at in data.faults for line in lines)
