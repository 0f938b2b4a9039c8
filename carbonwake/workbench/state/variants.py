"""Named states. Each is a small scenario that extends the source, with its plan and its pins beside it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from carbonwake.workbench.state.cells import shown
from carbonwake.workbench.state.data import Data, laid_over
from carbonwake.workbench.state.folder import file_name
from carbonwake.workbench.state.journal import Draft
from carbonwake.workbench.state.overlay import found_at
from carbonwake.workbench.state.source import Reading
from carbonwake.workbench.state.store import plan_bytes
from carbonwake.workbench.state.workspace import Now, Workspace, simulated
from scenarios.chain.plan import Plan, read_plan
from scenarios.document import Allowance, KeyPath, Place, parse_yaml
from scenarios.errors import InputError
from scenarios.shapes import Shape
from scenarios.text import read_text, tidy

LONGEST_TITLE = 80


@dataclass(frozen=True)
class Variant:
    title: str
    path: Path

    def beside(self, what: str) -> Path:
        return self.path.with_name(f"{self.path.stem}.{what}.csv")


def variants(space: Workspace) -> list[Variant]:
    """The oldest first."""
    paths = sorted(_home(space).glob("*.yaml"), key=lambda path: path.lstat().st_mtime_ns)
    return [Variant(_title(space, path), path) for path in paths]


def _home(space: Workspace) -> Path:
    return space.source.folder.inside(space.home / "variants")


def _title(space: Workspace, path: Path) -> str:
    """A damaged one is still listed, and says what is wrong when it is opened."""
    try:
        with space.source.folder.reading():
            keys = parse_yaml(read_text(path), Place(str(path)), [], Allowance())
    except InputError:
        return path.stem
    return str((isinstance(keys, dict) and keys.get("name")) or path.stem)


def save(space: Workspace, title: str) -> Variant:
    """The scenario is written last and nothing is replaced, so a variant is there whole or not at all."""
    title, now, home = " ".join(tidy(title).split()), space.now, _home(space)
    if not 0 < len(title) <= LONGEST_TITLE:
        raise InputError(f"give the variant a name of 1 to {LONGEST_TITLE} letters")
    if title in (one.title for one in variants(space)):
        raise InputError(f"there is a variant '{title}' already; choose another name")
    stems = (file_name(title) + f"-{number}" * (number > 1) for number in count(1))
    variant = Variant(title, next(home / f"{stem}.yaml" for stem in stems if not any(home.glob(f"{stem}.*"))))
    space.store.scenario_file(now.data)  # checks that a file gives the same data
    plans = {"plan": now.plan, "pins": now.draft.pins} if now.result else {}
    files = {variant.beside(what).name: plan_bytes(rows) for what, rows in plans.items() if rows or what == "plan"}
    files[variant.path.name] = space.source.as_file(now.data.overlay | {"name": title}, home)
    space.source.folder.write(files, home)
    space.variants_saved += 1
    return variant


def recalled(space: Workspace, variant: Variant) -> Now:
    """From its files as they are, just as a command would read them."""
    source = space.source
    if source.changed_files():
        raise InputError("the scenario's files have changed; read them again first")
    with source.folder.reading(source.files):
        reading = Reading.of(variant.path)
        if reading.loaded.scenario.kind != source.reading.loaded.scenario.kind:
            raise InputError(f"{variant.path}: is of another kind than {source.path.name}; move it elsewhere")
        plan, pins = (_rows(variant.beside(what), reading) for what in ("plan", "pins"))
    overlay = {key: value for key, value in source.overlay_for(reading.document).items() if key != "name"}
    data = laid_over(source, overlay)
    if plan is None:
        return Now(Draft(variant.title, data.overlay), data)
    plan_file = space.store.plan_file(plan)
    return Now(
        Draft(variant.title, data.overlay, (), plan_file.name, pins or ()), data, plan, simulated(data, plan_file)
    )


def _rows(path: Path, reading: Reading) -> Plan | None:
    scenario: Any = reading.loaded.scenario
    return read_plan(path, scenario) if path.exists() else None


def go_on_from(space: Workspace, variant: Variant) -> None:
    then = recalled(space, variant)
    space.take(f"Opened the variant {variant.title}", then.plan if then.result else None, then.data, then.draft.pins)


def differences(all_data: list[Data]) -> Iterator[tuple[str, list[str]]]:
    """Each key in which they differ, with its value in each. Days and rows count from 1."""
    shape = all_data[0].source.shape
    for path, values in _differing([data.reading.document for data in all_data], shape, ()):
        key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in path)
        if each := shape.at(*path[:-1]).each:
            key = f"{key.rpartition('.')[0]}, {each.removesuffix('s')} {key.rpartition('.')[2]}"
        yield key, [shown(value, shape.at(*path)) for value in values]


def _differing(values: list[Any], shape: Shape, path: KeyPath) -> Iterator[tuple[KeyPath, list[Any]]]:
    if all(value == values[0] for value in values):
        return
    keys: list[Any] = []
    if all(isinstance(value, dict) or (value is None and not shape.record) for value in values):
        keys = list(dict.fromkeys(key for value in values for key in value or ()))
    elif shape.row or (shape.each and None not in values):
        keys = list(range(max(len(value) if isinstance(value, list) else 0 for value in values)))
    if not keys:
        yield path, values
    for key in keys:
        yield from _differing([found_at(value, (key,)) for value in values], shape.at(key), (*path, key))
