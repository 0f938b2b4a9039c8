"""What a version offers its users, as plain data. Each release is asked only for what its folder holds."""

import inspect
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import typer

import carbonwake
from carbonwake.cli import app
from carbonwake.kinds import schema_of
from carbonwake.workbench.state import variants
from carbonwake.workbench.state.folder import Folder
from carbonwake.workbench.state.source import Source
from carbonwake.workbench.state.workspace import Workspace
from scenarios.reader import load

# A small example of each kind, and a setting to vary in it.
KINDS = {
    "blend": "policy.tax=0,10",
    "mill": "policy.tax=0,10",
    "two_plants": "policy.tax=0,10",
    "two-plants": "co2_weight=0.5,1",
}
SCENARIOS = (*KINDS, "milk-run", "five-plants", "tramp-trader", "renewable-fuels")
# The examples whose plans are stored and read back.
PLANS = {"milk-run": "plan.csv", "mill": "orders.csv", "tramp-trader": "plan.csv", "renewable-fuels": "plan.csv"}
ADVANCED, ADVANCED_TO = "tramp-trader", 45  # its stored plan is carried on to that day, with ships at sea
UNCERTAIN = ["uncertainty=[{ship: '*', sailing_sd: 0.1}]"]


def functions() -> dict[str, list[list[str]]]:
    """Each public function's arguments, in order: name, how it is passed, and default."""
    public = {name: getattr(carbonwake, name) for name in carbonwake.__all__} | {"Result.save": carbonwake.Result.save}
    return {name: _arguments(one) if inspect.isfunction(one) else [] for name, one in public.items()}


def _arguments(function: Callable[..., Any]) -> list[list[str]]:
    return [
        [one.name, one.kind.name, "required" if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
    ]


def commands() -> dict[str, list[str]]:
    """Each command's arguments and flags. The key '' has the flags that come before a command."""
    root: Any = typer.main.get_command(app)
    every = {"": root, **root.commands}
    return {name: [flag for one in command.params for flag in one.opts] for name, command in every.items()}


def calls(folder: Path) -> dict[str, Callable[[], carbonwake.Result]]:
    """Every command on every kind that it applies to, with the files stored in `folder`."""
    found: dict[str, Callable[[], carbonwake.Result]] = {}
    for name, vary in KINDS.items():
        path = folder / "yaml" / f"{name}.yaml"
        found[f"check {name}"] = lambda path=path: carbonwake.check(path)
        found[f"run {name}"] = lambda path=path: carbonwake.run(path, jobs=1)
        found[f"sweep {name}"] = lambda path=path, vary=vary: carbonwake.sweep(path, vary, jobs=1)
        found[f"front {name}"] = lambda path=path: carbonwake.front(path, 2, jobs=1)
        found[f"compare {name}"] = lambda path=path: carbonwake.compare(path, folder / "workbooks" / path.name, jobs=1)
    for name in (name for name in PLANS if (folder / "plans" / name).exists()):
        for file in (PLANS[name], "results.xlsx"):
            paths = folder / "yaml" / f"{name}.yaml", folder / "plans" / name / file
            found[f"simulate {name} {file}"] = lambda paths=paths: carbonwake.simulate(*paths)
    blend = folder / "yaml" / "blend.yaml"
    found["stress blend"] = lambda: carbonwake.stress(blend, runs=5, set=UNCERTAIN, jobs=1)
    found["stress blend --target"] = lambda: carbonwake.stress(blend, runs=5, target=0.5, set=UNCERTAIN, jobs=1)
    if (folder / "advanced").exists():
        week = folder / "advanced" / "scenario.yaml", folder / "advanced" / "plan.csv"
        found["simulate advanced"] = lambda: carbonwake.simulate(*week)
        found["run advanced --previous"] = lambda: carbonwake.run(week[0], previous=week[1], gap=0.1, jobs=1)
    return found


def outputs(result: carbonwake.Result) -> dict[str, Any]:
    """The names in a result, and its figures where they cannot rightly change: a replay, or a proven optimum."""
    summary = result.summary
    settled = summary["command"] == "simulate" or (summary["command"], summary["status"]) == ("run", "optimal")
    figures = ("cost", "co2") if summary["command"] == "simulate" else (summary.get("minimize") or "cost",)
    return {
        "keys": _keys(summary),
        "files": summary["files"],
        "columns": {name: list(map(str, table.columns)) for name, table in result.tables.items()},
        "figures": {name: summary[name] for name in figures if settled},
    }


def _keys(summary: dict[str, Any]) -> list[str]:
    nested = (f"{key}.{part}" for key, value in summary.items() if isinstance(value, dict) for part in value)
    return [*summary, *nested]


def workspace(folder: Path) -> Workspace:
    own = Folder(folder)
    return Workspace(Source(own, own.path / "yaml" / f"{ADVANCED}.yaml"))


def workspace_state(space: Workspace) -> dict[str, float]:
    found = {
        "steps": len(space.journal.drafts),
        "wrong cells": len(space.now.data.held),
        "pins": len(space.now.draft.pins),
    }
    states = {"now": space.now} | {one.title: variants.recalled(space, one) for one in variants.variants(space)}
    return found | {title: now.result.cost for title, now in states.items() if now.result}


def reading(path: Path) -> dict[str, Any]:
    """What a scenario file means, with every default filled in."""
    return json.loads(load(path, (), schema_of).scenario.model_dump_json())
