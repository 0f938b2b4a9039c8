"""Stores what a release offers, in a folder named after its version. What is stored is never edited afterwards.

Run it in a checkout of the release: `PYTHONPATH=. python PATH/TO/tests/release/record.py [FOLDER NAME]`.
"""

import json
import sys
from pathlib import Path

import offers

import carbonwake


def record(folder: Path) -> None:
    folder.mkdir()
    for name in offers.SCENARIOS:
        carbonwake.example(name, folder / "yaml")
        carbonwake.example(name, folder / "workbooks", excel=True)
    for sample in folder.glob("*/*-plan.csv"):
        sample.unlink()  # the plans to keep are those that `run` writes
    for name, table in offers.PLANS.items():
        _record_plan(name, table, folder / "plans" / name)
    stored = folder / "yaml" / f"{offers.ADVANCED}.yaml", folder / "plans" / offers.ADVANCED / "plan.csv"
    carbonwake.advance(*stored, to=offers.ADVANCED_TO, out=folder / "advanced")
    pins = {
        "functions": offers.functions(),
        "commands": offers.commands(),
        "examples": {name: carbonwake.check(name).kind for name in carbonwake.example().examples["name"]},
        "readings": {name: offers.reading(folder / "yaml" / f"{name}.yaml") for name in offers.SCENARIOS},
        "outputs": {name: offers.outputs(call()) for name, call in offers.calls(folder).items()},
    }
    for part, entries in pins.items():
        lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        (folder / f"{part}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def _record_plan(example: str, table: str, folder: Path) -> None:
    carbonwake.run(example, out=folder, excel=True, jobs=1)
    for path in folder.iterdir():
        if path.name not in (table, "results.xlsx"):
            path.unlink()


if __name__ == "__main__":
    record(Path(__file__).parent / (sys.argv[1] if sys.argv[1:] else carbonwake.__version__))
