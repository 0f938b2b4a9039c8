"""The examples that ship with the package. All their data is synthetic."""

import os
import re
from pathlib import Path

from scenarios.errors import InputError, suggest
from scenarios.fence import refuse_if_outside

FOLDER = Path(__file__).parent / "examples"
FORMER_NAMES = {"two_plants": "resin", "value_chain": "value-chain", "two-plants": "quarry"}  # these still work


def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.yaml"), key=lambda path: path.stem)}


def find(name: str) -> Path | None:
    """The example that has this name, or once had it."""
    return examples().get(FORMER_NAMES.get(name, name))


def locate(source: str | Path, beside: Path = Path()) -> Path:
    """The file of that name, or else the bundled example."""
    path, known = beside / source, examples()
    refuse_if_outside(path)
    if os.path.isfile(path):
        return path
    if example := find(str(source)):
        return example
    if os.path.isdir(path):
        raise InputError(f"{path}: is a folder; name the scenario file in it")
    nearby = [file.name for file in path.parent.glob("*.y*ml")] if os.path.isdir(path.parent) else []
    raise InputError(f"{path}: no such file or bundled example; {suggest(path.name, [*nearby, *known])}")


def title(path: Path) -> str:
    found = re.search(r"^name: *(.+)$", path.read_text(encoding="utf-8"), re.MULTILINE)
    return found[1].strip("'\"") if found else path.stem


def sample_plan(path: Path) -> list[Path]:
    """The plan that comes with an example, if one does."""
    return list(FOLDER.glob(f"{path.stem}-plan.csv"))
