"""The files of a bundled example, as they are or as a workbook."""

from itertools import takewhile
from pathlib import Path

from carbonwake import kinds
from carbonwake.workbooks import workbook_bytes
from scenarios import bundled
from scenarios.reader import load
from scenarios.tables.sheets import Layout


def example_files(path: Path, name: str, excel: bool) -> dict[str, bytes]:
    """With the tables that it names, what it extends, and its sample plan. The copy is called `name`."""
    loaded = load(path, (), kinds.schema_of)
    plans = {plan.name: plan.read_bytes() for plan in bundled.sample_plan(path)}
    if not excel:
        others = {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in loaded.files[1:]}
        return {f"{name}.yaml": path.read_bytes()} | others | plans
    workbook = f"{name}.xlsx"
    layout = Layout(loaded.scenario, loaded.document, workbook)
    comment = "".join(takewhile(lambda line: line.startswith("#"), path.read_text("utf-8").splitlines(keepends=True)))
    return {f"{name}.yaml": (comment + layout.yaml()).encode(), workbook: workbook_bytes(layout.sheets)} | plans
