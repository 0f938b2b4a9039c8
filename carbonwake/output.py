"""Writes results. Files appear whole or not at all, and no file of the user's is touched."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from carbonwake.leftovers import STAGING, clear_staging, is_among, leftover_plans, leftovers
from carbonwake.result import Result
from carbonwake.workbooks import Sheet, workbook_bytes
from scenarios.cells import guard
from scenarios.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

WORKBOOK = "results.xlsx"


def check_folder(out: Path) -> None:
    """Refuses, before any long work, a folder that could not be written."""
    existing = next(path for path in (out, *out.absolute().parents) if os.path.exists(path))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"--out {out}: {existing} is not a folder that can be written; choose another")


def file_names(tables: Iterable[str], excel: bool) -> list[str]:
    """`summary.json` is last, so that a new summary always stands beside its own tables."""
    return [*(f"{name}.csv" for name in tables), *[WORKBOOK] * excel, "report.html", "summary.json"]


def write_result(result: Result, out: Path, excel: bool) -> None:
    command, inputs = result.summary["command"], result._inputs
    plans = {
        f"{command}/{row}": _files_of(plan, result._plan_pages) for row, plan in enumerate(result.plans, 1) if plan
    }
    files = {f"{folder}/{name}": content for folder, own in plans.items() for name, content in own.items()}
    files |= _files_of(result, True, excel)
    stale, _ = leftovers(out, command, files, inputs)
    stale += leftover_plans(out, command, plans, inputs) if result.plans else []
    if is_among(out / "plan.csv", inputs):
        files.pop("plan.csv", None)  # the plan that was simulated is there already, as its author wrote it
    for name in files:
        if is_among(out / name, inputs):
            raise InputError(f"--out {out}: the results would replace your input {out / name}; choose another folder")
    write_files(files, out)
    for path in stale:
        with suppress(OSError):
            path.unlink()
            path.parent.rmdir()  # only a plan's folder can have become empty


def _files_of(result: Result, page: bool, excel: bool = False) -> dict[str, bytes]:
    from carbonwake.report.page import render

    files = {f"{name}.csv": csv_bytes(table) for name, table in result.tables.items()}
    if excel:
        files[WORKBOOK] = workbook_bytes(_sheets(result))
    if page:
        files["report.html"] = render(result).encode()
    summary = result.summary | {"files": [*files, "summary.json"]}
    return files | {"summary.json": (json.dumps(summary, indent=1, allow_nan=False) + "\n").encode()}


def _sheets(result: Result) -> dict[str, Sheet]:
    sheets: dict[str, Sheet] = {"summary": (["key", "value"], _flat(result.summary))}
    for name, table in result.tables.items():
        cells = table.astype(object).where(table.notna(), None)
        sheets[name] = list(map(str, table.columns)), cells.to_numpy().tolist()
    return sheets


def _flat(entries: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in entries.items() if isinstance(entries, dict) else enumerate(entries, 1):
        if isinstance(value, dict | list):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def csv_bytes(table: "pd.DataFrame") -> bytes:
    safe = table.rename(columns=lambda name: guard(str(name)))
    for name, column in safe.items():
        if column.dtype.kind not in "biuf":
            guarded = {text: guard(text) for text in column.unique() if isinstance(text, str) and guard(text) != text}
            safe[name] = column.replace(guarded) if guarded else column
    text = safe.to_csv(index=False, lineterminator="\n")
    # Without a byte-order mark Excel garbles all but ASCII. Some programs trip over one, so it comes only when needed.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def write_files(files: Mapping[str, bytes], out: Path) -> None:
    """Writes all files beside their places first, so that a full disk or a kill leaves the earlier ones whole."""
    for name in files:
        if os.path.isdir(out / name):
            raise InputError(f"{out / name}: is a folder, where a result is to go; move it, or choose another --out")
    try:
        out.mkdir(parents=True, exist_ok=True)
        clear_staging(out)
        staging = Path(tempfile.mkdtemp(prefix=STAGING, dir=out))
        try:
            for number, content in enumerate(files.values()):
                with (staging / str(number)).open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
            for number, name in enumerate(files):
                (out / name).parent.mkdir(parents=True, exist_ok=True)
                (staging / str(number)).replace(out / name)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be written ({error.strerror}); free it, or choose another folder") from error
