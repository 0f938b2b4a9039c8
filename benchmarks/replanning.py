"""Planning again: `python -m benchmarks.replanning CASES [PART...]`.

CASES is the folder that has `weekly` and `uncertain`.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

import carbonwake
from benchmarks.unlike_chains.generator import MEDIUM, generate
from benchmarks.unlike_chains.trial import rows_to_keep, size_of
from benchmarks.whole_command import above
from carbonwake import kinds
from coupling.chain.run import run
from scenarios.chain.reality import Prospects
from scenarios.chain.schema import Chain
from scenarios.errors import NoPlanError
from scenarios.job import Clock, Options
from scenarios.reader import load

LOOPS = ("trader", "hub", "bunkers", "trader-hard", "refinery")
CALM = ("uncertainty=null",)
MORNING = 15
IN_HINDSIGHT = 2  # worlds, each of which takes a whole run
KEPT_SEEDS = range(3000, 3020)


def _chain(path: Path) -> Chain:
    chain = load(path, (), kinds.schema_of).scenario
    assert isinstance(chain, Chain)
    return chain


def _changed_calls(result: carbonwake.Result, last_day: int) -> str:
    """Added, dropped or moved within the previous plan's days; and resized."""
    calls = result.tables["changes"].query("action != 'sell' and not (change == 'added' and day > @last_day)")
    resized = int((calls["change"] == "resized").sum())
    return f"{len(calls) - resized} | {resized}"


def _upsets(chain: Chain, plan: pd.DataFrame) -> Iterator[tuple[str, str]]:
    tank = max(
        chain.tanks, key=lambda name: chain.tanks[name].initial * any(m.tank == name for m in chain.markets.values())
    )
    yield "a stock 2% lower", f"tanks.{tank}.initial={0.98 * chain.tanks[tank].initial}"
    first = plan[plan["action"].isin(["sail", "load", "drop"])].iloc[0]
    yield "a ship two days late", f"ships.{first['asset']}.available={first['day'] + 2}"


def weeks(cases: Path, names: list[str], _: int) -> None:
    """Two weeks into each business, something is corrected. Costs are against the best of the three ways to go on."""
    print("| business | then | calls changed | resized | % above | with --change-cost 0 | planned afresh | seconds |")
    print("|---|---|--:|--:|--:|--:|--:|--:|", flush=True)
    for name in (name for name in names if _chain(cases / f"uncertain/{name}.yaml").ships):
        with tempfile.TemporaryDirectory() as scratch:
            path, folder = cases / f"uncertain/{name}.yaml", Path(scratch)
            carbonwake.run(path, set=CALM, out=folder / "first")
            plan = carbonwake.advance(path, folder / "first/plan.csv", MORNING, folder, set=CALM).tables["plan"]
            later, previous = folder / "scenario.yaml", folder / "plan.csv"
            for upset, setting in _upsets(_chain(later), plan):
                steady = carbonwake.run(later, set=[setting], previous=previous)
                free = carbonwake.run(later, set=[setting], previous=previous, change_cost=0)
                costs = [one.summary["cost"] for one in (steady, free, carbonwake.run(later, set=[setting]))]
                dearer = " | ".join(f"{above(cost, min(costs)):.2f}" for cost in costs)
                changed = _changed_calls(steady, plan["day"].max())
                print(f"| {name} | {upset} | {changed} | {dearer} | {steady.summary['seconds']:.0f} |", flush=True)


def late_ship(cases: Path, *_: object) -> None:
    folder = cases / "weekly/methanol-week-2"
    result = carbonwake.run(folder / "late-ship.yaml", keep=folder / "late-ship-keep.csv", previous=folder / "plan.csv")
    changed = _changed_calls(result, pd.read_csv(folder / "plan.csv")["day"].max())
    print(f"late-ship: calls changed | resized: {changed}; cost {result.summary['cost']:,.0f}", flush=True)


def _in_hindsight(world: tuple[Path, int]) -> float:
    """With that world's demands, CIs and outages known from the start, and with every ship on time."""
    return run(Prospects(_chain(world[0])).draw(world[1]).chain, Options(), Clock()).summary["cost"]


def loops(cases: Path, names: list[str], runs: int) -> None:
    print("| business | seconds | fixed plan | complies | planning again | complies | first worlds | in hindsight |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|", flush=True)
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            path, started = cases / f"uncertain/{name}.yaml", time.perf_counter()
            closed = carbonwake.stress(path, runs=runs, replan=True, out=folder)
            seconds, first = time.perf_counter() - started, closed.tables["runs"][:IN_HINDSIGHT]
            fixed = carbonwake.stress(path, runs=runs, plan=Path(folder, "plan.csv"))
        with ProcessPoolExecutor(2) as workers:
            hindsight = statistics.mean(workers.map(_in_hindsight, [(path, seed) for seed in first["seed"].tolist()]))
        both = (f"{one.summary['cost']:,.0f} | {one.summary['compliance_probability']:.0%}" for one in (fixed, closed))
        figures = f"{' | '.join(both)} | {first['cost'].mean():,.0f} | {hindsight:,.0f}"
        print(f"| {name} | {seconds:.0f} | {figures} |", flush=True)


def _with_rows_kept(seed: int) -> float:
    """By what share the plan is dearer than the one whose rows it keeps."""
    case = generate(seed, MEDIUM)
    kept = rows_to_keep(case, seed)
    try:
        summary = run(Chain.model_validate(case.scenario), Options(keep=kept), Clock()).summary
    except NoPlanError:
        return float("inf")
    return (summary["cost"] - case.cost) / size_of(summary)


def kept_rows(*_: object) -> None:
    with ProcessPoolExecutor(2) as workers:
        dearer = dict(zip(KEPT_SEEDS, workers.map(_with_rows_kept, KEPT_SEEDS), strict=True))
    worst = ", ".join(f"{dearer[seed]:+.2%} (seed {seed})" for seed in sorted(dearer, key=dearer.__getitem__)[-3:])
    print(f"rows of a planted plan kept in {len(dearer)} chains: at worst {worst}", flush=True)


PARTS = {"weeks": weeks, "late-ship": late_ship, "loops": loops, "kept-rows": kept_rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--only", nargs="+", metavar="NAME", default=LOOPS, help="these businesses alone")
    parser.add_argument("--runs", type=int, default=100)
    arguments = parser.parse_args()
    for part in arguments.parts or PARTS:
        PARTS[part](arguments.folder.resolve(), arguments.only, arguments.runs)


if __name__ == "__main__":
    main()
