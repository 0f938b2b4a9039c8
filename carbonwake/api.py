"""The commands that work on one scenario, as Python functions."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from carbonwake.command import Command, ScenarioSource, Settings, Source
from carbonwake.examples import example_files
from carbonwake.leftovers import is_among
from carbonwake.output import check_folder
from carbonwake.public_result import Result
from carbonwake.risk_flags import RiskFlags
from carbonwake.staging import write_files
from carbonwake.watch import Follower, Stop, Watch
from scenarios import bundled
from scenarios.errors import InputError, suggest
from scenarios.job import Clock, Options, Outcome

_LP_SUFFIXES = (".lp", ".txt", "")  # a solver takes any other for another format
_LP_READERS = "solvers of non-convex quadratic constraints, such as SCIP and Gurobi, but not HiGHS"


def run(
    scenario: ScenarioSource,
    *,
    set: Settings = (),
    out: Source | None = None,
    excel: bool = False,
    method: str = "auto",
    minimize: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    window: int | None = None,
    commit: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    keep: Source | None = None,
    previous: Source | None = None,
    change_cost: float | None = None,
    freeze: int | None = None,
    hedge: bool = False,
    target: float | None = None,
    service_target: float | None = None,
    risk: float | None = None,
    service: float | None = None,
    scheduler: str | None = None,
    progress: Follower = False,
    stop: Stop = None,
) -> Result:
    """Plans a scenario, executes the plan and audits it. Raises `NoPlanError` if no plan meets the hard rules.

    `scenario` is a file, the name of a bundled example, or a mapping with the keys of a file. `set` changes its keys,
    as `["days=30"]` or `{"days": 30}`. `progress` may be a function, and setting the event `stop` acts like Ctrl-C.
    `keep` is a file of plan rows to carry out. `previous` is the plan in force, with which the table `changes` compares
    the new one. Each change to a ship call must gain `change_cost`, and those up to the day `freeze` stay as they are.
    With `hedge` the plan is for the scenario's `uncertainty`, and the result is not `ok` if it misses a target.
    """
    command = Command("run", scenario, set, out, excel)
    if freeze is not None and previous is None:
        raise InputError("--freeze: keeps the first days of the plan in force; name that plan with --previous PLAN")
    flags: dict[str, Any] = {"method": method, "minimize": minimize, "gap": gap, "window": window, "commit": commit}
    options = command.options(jobs, seed=seed, change_cost=change_cost, freeze=freeze, **flags)
    options = RiskFlags(hedge, target, service_target, risk, service).applied(options, command)
    if scheduler is not None and not options.hedge:
        raise InputError("--scheduler: one plan is made on this machine; leave it out, or add --hedge")
    if keep is not None:
        options = replace(options, keep=command.plan_for("--keep", "read_kept", keep))
    if previous is not None:
        options = replace(options, previous=command.plan_for("--previous", "read_plan", previous))
    with command.clock(time_limit, Watch(progress, stop)) as clock:
        outcome = _planned(command, options, scheduler, clock)
    if previous is not None and "failure" not in outcome.summary:
        outcome.tables["changes"] = command.part("changes")(command.scenario, options.previous, outcome.tables["plan"])
    return command.finish(outcome, seed)


def _planned(command: Command, options: Options, scheduler: str | None, clock: Clock) -> Outcome:
    if not options.hedge:
        return command.part("run")(command.scenario, options, clock)
    from coupling.batch import Batch

    with Batch(options.jobs, scheduler) as batch:
        batch.warm_ups.append(command.warm_up)
        return command.part("hedge")(command.scenario, options, batch, clock)


def simulate(
    scenario: ScenarioSource,
    plan: Source,
    *,
    set: Settings = (),
    out: Source | None = None,
    excel: bool = False,
    seed: int | None = None,
) -> Result:
    """Executes and audits a plan made anywhere. The result is not `ok` if the plan deviates or breaches a limit."""
    command = Command("simulate", scenario, set, out, excel)
    command.inputs += (Path(plan),)
    return command.finish(command.part("simulate")(command.scenario, Path(plan), command.options(seed=seed)), seed)


def check(scenario: ScenarioSource, *, set: Settings = (), out: Source | None = None) -> Result:
    """Validates a scenario without solving it. The result's `warnings` say what cannot work."""
    return Command("check", scenario, set, out).finish(Outcome({"status": "valid"}, {}))


def export(scenario: ScenarioSource, out: Source, *, set: Settings = ()) -> Result:
    """Writes a chain's exact model to the file `out`, such as `model.lp`, for another solver.

    It is LP text with non-convex quadratic constraints, which SCIP and Gurobi take, and HiGHS does not.
    """
    command, target = Command("export", scenario, set, None), Path(out)
    write_model = command.part("export")
    if target.is_dir():
        raise InputError(f"--out {target}: is a folder; name the file to write, such as {target / 'model.lp'}")
    if is_among(target, command.inputs):
        raise InputError(f"--out {target}: the model would replace your input; choose another name, such as model.lp")
    if target.suffix.lower() not in _LP_SUFFIXES:
        found = f"the model is written as LP text, not as {target.suffix}"
        raise InputError(
            f"--out {target}: {found}; name it {target.with_suffix('.lp').name}, which is read by {_LP_READERS}"
        )
    check_folder(target.parent)
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch) / target.name
        write_model(command.scenario, draft)
        write_files({target.name: draft.read_bytes()}, target.parent)
    return command.result(Outcome({"status": "exported", "files": [target.name], "read_by": _LP_READERS}, {}))


def example(name: str | None = None, directory: Source = ".", *, excel: bool = False) -> Result:
    """Lists the bundled examples in the table `examples`, or copies one out and lists its `files`.

    With `excel` its data goes into a workbook, beside a few lines of YAML.
    """
    import pandas as pd

    known = bundled.examples()
    if name is None:
        rows = [(name, bundled.title(path)) for name, path in known.items()]
        return Result({"command": "example"}, {"examples": pd.DataFrame(rows, columns=["name", "title"])}, [], True)
    if (path := bundled.find(name)) is None:
        raise InputError(f"'{name}' is no bundled example; {suggest(name, known)}")
    files = example_files(path, name, excel)
    for file, content in files.items():
        target = Path(directory) / file
        if os.path.lexists(target) and not (target.is_file() and target.read_bytes() == content):
            raise InputError(f"{target}: is there already, and differs; move it, or choose another folder")
    write_files(files, Path(directory))
    written = pd.DataFrame({"file": [str(Path(directory) / file) for file in files]})
    return Result({"command": "example", "name": name}, {"files": written}, [], True)
