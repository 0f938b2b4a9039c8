"""Stores what a release offers, in a folder named after its version. What is stored is never edited afterwards.

Run it in a checkout of the release: `PYTHONPATH=. python PATH/TO/tests/release/record.py [FOLDER NAME]`.
"""

import json
import sys
from pathlib import Path

import offers

import carbonwake
from carbonwake.workbench.state import variants
from carbonwake.workbench.state.cells import Edit
from carbonwake.workbench.state.voyages import voyages_in
from scenarios.chain.plan import read_plan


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
    _record_workspace(folder)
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


def _record_workspace(folder: Path) -> None:
    """With an edit, a wrong cell, a moved and pinned voyage, and a variant."""
    space = offers.workspace(folder)
    space.take("Opened a plan", read_plan(folder / "plans" / offers.ADVANCED / "plan.csv", space.now.data.scenario))
    market = next(iter(space.now.data.scenario.markets))
    space.edit([Edit(("markets", market, "demand", 2), "1"), Edit(("policy", "tax"), "high")], "Typed")
    voyage = voyages_in(space.now.plan)[0]
    space.pin(filter(None, [space.reschedule(voyage, voyage.moved(1), "Moved")]), True, "Pinned")
    variants.save(space, "Stored")
    space.journal.note(owner=None)
    (folder / "workspace.json").write_text(json.dumps(offers.workspace_state(space)) + "\n", "utf-8")


def _record_plan(example: str, table: str, folder: Path) -> None:
    carbonwake.run(example, out=folder, excel=True, jobs=1)
    for path in folder.iterdir():
        if path.name not in (table, "results.xlsx"):
            path.unlink()


if __name__ == "__main__":
    record(Path(__file__).parent / (sys.argv[1] if sys.argv[1:] else carbonwake.__version__))
