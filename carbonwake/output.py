"""Writes results. Files appear whole or not at all, and no other file is touched."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from carbonwake.result import Result
from scenarios.cells import guard
from scenarios.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def check_folder(out: Path) -> None:
    """Refuses, before any long work, a folder that could not be written."""
    existing = next(path for path in (out, *out.absolute().parents) if os.path.exists(path))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"--out {out}: {existing} is not a folder that can be written; choose another")


def write_result(result: Result, out: Path) -> None:
    from carbonwake.report.page import render

    files = {f"{name}.csv": csv_bytes(table) for name, table in result.tables.items()}
    files["report.html"] = render(result).encode()
    # Last, so that a new summary always stands beside its own tables.
    files["summary.json"] = (json.dumps(result.summary, indent=1, allow_nan=False) + "\n").encode()
    if _is_among(out / "plan.csv", result._inputs):
        files.pop("plan.csv", None)  # the plan that was simulated is there already, as its author wrote it
    for name in files:
        if _is_among(out / name, result._inputs):
            raise InputError(f"--out {out}: the results would replace your input {out / name}; choose another folder")
    write_files(files, out)


def csv_bytes(table: "pd.DataFrame") -> bytes:
    safe = table.rename(columns=lambda name: guard(str(name)))
    for name, column in safe.items():
        if column.dtype.kind not in "biuf":
            guarded = {text: guard(text) for text in column.unique() if isinstance(text, str) and guard(text) != text}
            safe[name] = column.replace(guarded) if guarded else column
    return safe.to_csv(index=False, lineterminator="\n").encode()


def write_files(files: Mapping[str, bytes], out: Path) -> None:
    """Writes all files beside their places first, so that a full disk or a kill leaves the earlier ones whole."""
    for name in files:
        if os.path.isdir(out / name):
            raise InputError(f"{out / name}: is a folder, where a result is to go; move it, or choose another --out")
    try:
        out.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=".carbonwake-", dir=out))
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


def _is_among(path: Path, inputs: Iterable[Path]) -> bool:
    return os.path.exists(path) and any(os.path.exists(other) and path.samefile(other) for other in inputs)
