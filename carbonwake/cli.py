"""The `carbonwake` command."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import carbonwake
from carbonwake.kinds import KINDS
from carbonwake.public_result import Result
from carbonwake.serving import USUAL_PORT
from carbonwake.terminal import error_text, result_text, say, warn
from scenarios.errors import CarbonwakeError, InputError

app = typer.Typer(
    help="Plan low-carbon supply chains, and prove each plan by simulation.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _option(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, show_default=False)


ScenarioName = Annotated[str, typer.Argument(help="A YAML file, or the name of a bundled example.")]
Set = Annotated[list[str] | None, _option("Change a key; null removes it, * matches every name.", "KEY=VALUE")]
Out = Annotated[Path | None, _option("Write summary.json, the tables and report.html here.", "DIR")]
Excel = Annotated[bool, typer.Option("--excel", help="Also write the tables as one workbook, results.xlsx.")]
Method = Annotated[str, _option("How to solve; auto by default. A chain also takes decomposition and exact.", "NAME")]
_OBJECTIVES = "; ".join(f"{name}: {', '.join(kind.objectives)}" for name, kind in KINDS.items())
Minimize = Annotated[str | None, _option(f"What to minimize; by default the first ({_OBJECTIVES}).", "NAME")]
TimeLimit = Annotated[float | None, _option("Seconds for the whole command; the best plan so far is returned.", "S")]
Gap = Annotated[float | None, _option("Stop once the plan is proven this close to the best, such as 0.01.", "G")]
Window = Annotated[int | None, _option("Days planned in detail at a time.", "DAYS")]
Commit = Annotated[int | None, _option("Days executed before planning again.", "DAYS")]
ChangeCost = Annotated[float | None, _option("What each change to a ship call must gain when planning again.", "X")]
Seed = Annotated[int | None, _option("Seed of the random draws.", "N")]
Jobs = Annotated[int | None, _option("Cores to use; all by default.", "N")]
Scheduler = Annotated[str | None, _option("Work on this Dask cluster, such as tcp://host:8786.", "ADDRESS")]
Vary = Annotated[list[str] | None, _option("A key and its values; repeat for a grid.", "KEY=A:B:STEP|KEY=V1,V2")]
Objectives = Annotated[str | None, _option("What to trade off; for most kinds cost,co2 by default.", "A,B[,C]")]
Replan = Annotated[bool, typer.Option("--replan", help="Plan again as each rollout unfolds.")]
Hedging = Annotated[bool, typer.Option("--hedge", help="Plan for the least mean cost under the uncertainty.")]
Target = Annotated[float | None, _option("Find the cheapest plan that complies this often: 0.95.", "P")]
ServiceTarget = Annotated[float | None, _option("Hedge, so as to serve every market this often.", "P")]
Risk = Annotated[float | None, _option("With --hedge, the weight of the worst 5% of the costs.", "W")]
Service = Annotated[float | None, _option("The share of a month's demand that counts as served: 0.98.", "S")]
Debug = Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"carbonwake {carbonwake.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
    debug: Debug = False,
) -> None:
    """Holds the options that come before a command. `main` acts on --debug, wherever it stands."""


@app.command()
def run(
    scenario: ScenarioName,
    set: Set = None,
    out: Out = None,
    excel: Excel = False,
    method: Method = "auto",
    minimize: Minimize = None,
    time_limit: TimeLimit = None,
    gap: Gap = None,
    window: Window = None,
    commit: Commit = None,
    seed: Seed = None,
    jobs: Jobs = None,
    keep: Annotated[Path | None, _option("Plan rows to carry out, such as nominations.", "ORDERS")] = None,
    previous: Annotated[Path | None, _option("The plan in force; changes.csv lists what changes.", "PLAN")] = None,
    change_cost: ChangeCost = None,
    freeze: Annotated[int | None, _option("Keep the ship calls of the first N days of --previous.", "N")] = None,
    hedge: Hedging = False,
    target: Target = None,
    service_target: ServiceTarget = None,
    risk: Risk = None,
    service: Service = None,
    scheduler: Scheduler = None,
) -> None:
    """Plan a scenario, execute the plan and audit it."""
    flags: dict[str, Any] = {"method": method, "minimize": minimize, "time_limit": time_limit, "gap": gap}
    flags |= {"window": window, "commit": commit, "seed": seed, "jobs": jobs, "keep": keep, "previous": previous}
    flags |= {"change_cost": change_cost, "freeze": freeze, "scheduler": scheduler}
    flags |= {"hedge": hedge, "target": target, "service_target": service_target, "risk": risk, "service": service}
    _show(carbonwake.run(scenario, set=set or (), out=out, excel=excel, progress=True, **flags), out)


@app.command()
def simulate(
    scenario: ScenarioName,
    plan: Annotated[Path, typer.Argument(help="The plan's file, such as a plan.csv that run wrote.")],
    set: Set = None,
    out: Out = None,
    excel: Excel = False,
    seed: Seed = None,
) -> None:
    """Execute and audit a plan made anywhere."""
    _show(carbonwake.simulate(scenario, plan, set=set or (), out=out, excel=excel, seed=seed), out)


@app.command()
def advance(
    scenario: ScenarioName,
    plan: Annotated[Path, typer.Argument(help="The plan in force.")],
    to: Annotated[str, _option("The day, or date, on whose morning the new scenario starts.", "DAY_OR_DATE")],
    out: Annotated[Path, _option("Write scenario.yaml and the plan's remaining rows here.", "DIR")],
    days: Annotated[int | None, _option("Length of the new horizon; by default it ends as before.", "N")] = None,
    set: Set = None,
    excel: Annotated[bool, typer.Option("--excel", help="Put the new scenario's data in a workbook.")] = False,
) -> None:
    """Execute a plan up to a morning, and write the scenario that starts there."""
    _show_files(carbonwake.advance(scenario, plan, to, out, days=days, set=set or (), excel=excel), out)


@app.command()
def stress(
    scenario: ScenarioName,
    runs: Annotated[int | None, _option("How many rollouts; 1,000 by default, or 20 with --replan.", "N")] = None,
    plan: Annotated[Path | None, _option("The plan to test; by default, the one that run would make.", "FILE")] = None,
    replan: Replan = False,
    hedge: Hedging = False,
    target: Target = None,
    service_target: ServiceTarget = None,
    risk: Risk = None,
    service: Service = None,
    set: Set = None,
    out: Out = None,
    excel: Excel = False,
    commit: Commit = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    change_cost: ChangeCost = None,
) -> None:
    """Test a plan in many random worlds, or find one that is safe enough."""
    flags: dict[str, Any] = {"runs": runs, "plan": plan, "replan": replan, "commit": commit}
    flags |= {"hedge": hedge, "target": target, "service_target": service_target, "risk": risk, "service": service}
    flags |= {"seed": seed, "jobs": jobs, "scheduler": scheduler, "change_cost": change_cost}
    _show(carbonwake.stress(scenario, set=set or (), out=out, excel=excel, progress=True, **flags), out)


@app.command()
def sweep(
    scenario: ScenarioName,
    vary: Vary = None,
    set: Set = None,
    out: Out = None,
    excel: Excel = False,
    method: Method = "auto",
    minimize: Minimize = None,
    time_limit: TimeLimit = None,
    gap: Gap = None,
    window: Window = None,
    commit: Commit = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a scenario for each value of a key, or a grid of keys."""
    flags: dict[str, Any] = {"method": method, "minimize": minimize, "time_limit": time_limit, "gap": gap}
    flags |= {"window": window, "commit": commit, "seed": seed, "jobs": jobs, "scheduler": scheduler}
    _show(carbonwake.sweep(scenario, vary or (), set=set or (), out=out, excel=excel, progress=True, **flags), out)


@app.command()
def front(
    scenario: ScenarioName,
    points: Annotated[int, _option("How many plans to look for; 8 by default.", "N")] = 8,
    objectives: Objectives = None,
    set: Set = None,
    out: Out = None,
    excel: Excel = False,
    method: Method = "auto",
    time_limit: TimeLimit = None,
    gap: Gap = None,
    window: Window = None,
    commit: Commit = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Trace the trade-off between cost and CO2, or other objectives."""
    flags: dict[str, Any] = {"method": method, "objectives": objectives, "time_limit": time_limit, "gap": gap}
    flags |= {"window": window, "commit": commit, "seed": seed, "jobs": jobs, "scheduler": scheduler}
    _show(carbonwake.front(scenario, points, set=set or (), out=out, excel=excel, progress=True, **flags), out)


@app.command()
def compare(
    scenarios: Annotated[list[str], typer.Argument(help="Two or more files or examples; the first is the baseline.")],
    set: Set = None,
    out: Out = None,
    excel: Excel = False,
    method: Method = "auto",
    minimize: Minimize = None,
    time_limit: TimeLimit = None,
    gap: Gap = None,
    window: Window = None,
    commit: Commit = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    runs: Annotated[int | None, _option("Also meet every plan with the same N random worlds.", "N")] = None,
    replan: Replan = False,
    hedge: Hedging = False,
    target: Target = None,
    service_target: ServiceTarget = None,
    risk: Risk = None,
    service: Service = None,
) -> None:
    """Run scenarios, and set each against the first."""
    flags: dict[str, Any] = {"method": method, "minimize": minimize, "time_limit": time_limit, "gap": gap}
    flags |= {"window": window, "commit": commit, "seed": seed, "jobs": jobs, "scheduler": scheduler}
    flags |= {"runs": runs, "replan": replan}
    flags |= {"hedge": hedge, "target": target, "service_target": service_target, "risk": risk, "service": service}
    _show(carbonwake.compare(*scenarios, set=set or (), out=out, excel=excel, progress=True, **flags), out)


@app.command()
def check(scenario: ScenarioName, set: Set = None, out: Out = None) -> None:
    """Validate a scenario, and warn of what cannot work."""
    _show(carbonwake.check(scenario, set=set or (), out=out), out)


@app.command()
def export(
    scenario: ScenarioName,
    out: Annotated[Path, _option("The LP file to write, such as model.lp.", "FILE")],
    set: Set = None,
) -> None:
    """Write a chain's exact model as LP text, for SCIP or Gurobi."""
    _show_files(carbonwake.export(scenario, out, set=set or ()), out.parent)


@app.command()
def serve(
    scenario: Annotated[str | None, typer.Argument(help="The scenario to open; none lets you pick one.")] = None,
    plan: Annotated[Path | None, typer.Argument(help="Its plan; without one, it is planned.")] = None,
    port: Annotated[int, _option(f"Listen here, or on the next free port; {USUAL_PORT} by default.", "N")] = USUAL_PORT,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
    folder: Annotated[Path, _option("Read and write only here; by default the current folder.", "DIR")] = Path(),
) -> None:
    """Open the workbench in a browser."""
    carbonwake.serve(scenario, plan, port=port, no_browser=no_browser, folder=folder)


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(help="The example to copy; none lists them.")] = None,
    directory: Annotated[Path, typer.Argument(help="Where to copy it.")] = Path(),
    excel: Annotated[
        bool, typer.Option("--excel", help="Put its data in a workbook, beside a small YAML file.")
    ] = False,
) -> None:
    """List the bundled examples, or copy one out to edit."""
    (table,) = carbonwake.example(name, directory, excel=excel).tables.values()
    for first, *rest in table.itertuples(index=False):
        say(f"{first:<22}{' '.join(rest)}".rstrip())


def _show(result: Result, out: Path | None) -> None:
    if result.summary.keys() & {"failure", "stand_in"}:  # nothing may come before that
        say(result_text(result))
        warn(result.warnings)
    else:
        warn(result.warnings)
        say(result_text(result))
    if out:
        say(f"  {'report':<15}{out / 'report.html'}")
    if not result.ok:
        raise typer.Exit(1)


def _show_files(result: Result, folder: Path) -> None:
    _show(result, None)
    for name in result.summary["files"]:
        say(f"  {'wrote':<15}{folder / name}")


def main() -> None:
    """Runs a command, and turns any error into a message and an exit status."""
    # Our arrays are too small to gain from threads, which would only spin against the solvers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Modules, plans and models are many small objects that live long; searching them for cycles is wasted time.
    gc.freeze()
    gc.set_threshold(50_000)
    arguments = [argument for argument in sys.argv[1:] if argument != "--debug"]
    try:
        app(arguments, prog_name="carbonwake")
    except Exception as error:
        if "--debug" in sys.argv:
            raise
        expected = isinstance(error, CarbonwakeError)
        say(error_text(error), error=True)
        sys.exit(2 if isinstance(error, InputError) else 1 if expected else 3)
