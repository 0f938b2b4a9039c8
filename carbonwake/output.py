"""Writes results. Files appear whole or not at all, and no file of the user's is touched."""

import json
import os
import traceback
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from carbonwake.leftovers import is_among, leftover_plans, leftovers
from carbonwake.result import Result
from carbonwake.staging import write_files
from carbonwake.workbooks import Sheet, workbook_bytes
from scenarios.cells import guard
from scenarios.errors import InputError
from scenarios.job import STRICT

if TYPE_CHECKING:
    import pandas as pd

WORKBOOK = "results.xlsx"


def check_folder(out: Path) -> None:
    """Refuses, before any long work, a folder that could not be written."""
    existing = next(filter(os.path.exists, (out, *out.absolute().parents)), None)
    if existing is None:
        raise InputError(f"--out {out}: there is no drive {out.absolute().anchor}; connect it, or choose another")
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"--out {out}: {existing} is not a folder that can be written; choose another")


def file_names(tables: Iterable[str], excel: bool) -> list[str]:
    """`summary.json` is last, so that a new summary always stands beside its own tables."""
    return [*(f"{name}.csv" for name in tables), *[WORKBOOK] * excel, "report.html", "summary.json"]


def write_result(result: Result, out: Path, excel: bool) -> None:
    command, inputs = result.summary["command"], result._inputs
    plans = {
        f"{command}/{row}": _files_of(plan, result._plan_pages, result)
        for row, plan in enumerate(result.plans, 1)
        if plan
    }
    files = {f"{folder}/{name}": content for folder, own in plans.items() for name, content in own.items()}
    files |= _files_of(result, True, result, excel)
    stale, _ = leftovers(out, command, files, inputs)
    stale += leftover_plans(out, command, plans, inputs) if result.plans else []
    if is_among(out / "plan.csv", inputs):
        files.pop("plan.csv", None)  # the plan that was simulated is there already, as its author wrote it
    for name in files:
        if is_among(out / name, inputs):
            raise InputError(f"--out {out}: the results would replace your input {out / name}; choose another folder")
    write_files(files, out, stale)


def _files_of(result: Result, page: bool, whole: Result, excel: bool = False) -> dict[str, bytes]:
    """`whole` is the command's own result, which is told of a report that could not be drawn."""
    files = {f"{name}.csv": csv_bytes(table) for name, table in result.tables.items()}
    if excel:
        files[WORKBOOK] = result_workbook(result)
    if page:
        files["report.html"] = _report(result, whole).encode()
    summary = result.summary | {"files": [*files, "summary.json"]}
    return files | {"summary.json": (json.dumps(summary, indent=1, allow_nan=False) + "\n").encode()}


def _report(result: Result, whole: Result) -> str:
    """The results may have taken hours, so a fault in drawing them must not stop their being written."""
    try:
        from carbonwake.report.page import render

        return render(result)
    except Exception as error:
        if os.environ.get(STRICT):
            raise
        frame = traceback.extract_tb(error.__traceback__)[-1]
        fault = f"{error!r:.200} in {Path(frame.filename).name}, line {frame.lineno}"
        warning = f"a report could not be drawn, but the tables and summary.json are complete; please report: {fault}"
        for warnings in (whole.warnings, whole.summary["warnings"]):
            warnings += [warning] * (warning not in warnings)
        return f'<!DOCTYPE html>\n<meta charset="utf-8">\n<title>No report</title>\n<p>Sorry: {escape(warning)}</p>\n'


def result_workbook(result: Result) -> bytes:
    sheets: dict[str, Sheet] = {"summary": (["key", "value"], _flat(result.summary))}
    for name, table in result.tables.items():
        cells = table.astype(object).where(table.notna(), None)
        sheets[name] = list(map(str, table.columns)), cells.to_numpy().tolist()
    return workbook_bytes(sheets)


def _flat(entries: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in entries.items() if isinstance(entries, dict) else enumerate(entries, 1):
        if isinstance(value, dict | list):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def csv_bytes(table: "pd.DataFrame") -> bytes:
    safe = table.rename(columns=lambda name: guard(str(name)))
    for name, column in safe.items():
        if column.dtype == "float64":
            safe[name] = _as_text(column)
        elif column.dtype.kind not in "biuf":
            guarded = {text: guard(text) for text in column.unique() if isinstance(text, str) and guard(text) != text}
            safe[name] = column.replace(guarded) if guarded else column
    text = safe.to_csv(index=False, lineterminator="\n")
    # Without a byte-order mark Excel garbles all but ASCII. Some programs trip over one, so it comes only when needed.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _as_text(numbers: "pd.Series") -> "pd.Series":
    """As pandas would write them, but each number once: a year's tables repeat most of theirs."""
    import numpy as np
    import pandas as pd

    codes, distinct = pd.factorize(numbers.to_numpy())
    texts = np.array([*map(repr, (distinct + 0.0).tolist()), ""], dtype=object)  # a blank has the code -1
    return pd.Series(texts[codes], numbers.index, dtype=object)
