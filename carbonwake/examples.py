"""The files of a bundled example, as they are or as a workbook."""

from itertools import takewhile
from pathlib import Path

from carbonwake import kinds
from carbonwake.workbooks import workbook_bytes
from scenarios import bundled
from scenarios.reader import load
from scenarios.tables.sheets import Layout


def example_files(path: Path, excel: bool) -> dict[str, bytes]:
    """With the tables that it names, what it extends, and its sample plan."""
    loaded = load(path, (), kinds.schema_of)
    plans = {plan.name: plan.read_bytes() for plan in bundled.sample_plan(path)}
    if not excel:
        return {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in loaded.files} | plans
    workbook = f"{path.stem}.xlsx"
    layout = Layout(loaded.scenario, loaded.document, workbook)
    comment = "".join(takewhile(lambda line: line.startswith("#"), path.read_text("utf-8").splitlines(keepends=True)))
    return {path.name: (comment + layout.yaml()).encode(), workbook: workbook_bytes(layout.sheets)} | plans
