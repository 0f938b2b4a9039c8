"""Hedged plans: `python -m benchmarks.hedging CASES [plans] [targets] [loops] [generated]`; all four by default.

`CASES` has the folder `uncertain`. The baselines are the forecast's plan, and plans with the same buffers everywhere.
Plans are judged by `stress`, whose worlds the search never sees.
"""

import argparse
import json
import tempfile
import time
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import carbonwake
from benchmarks.unlike_chains.chance import Gain, gain
from benchmarks.unlike_chains.generator import MEDIUM, generate
from benchmarks.whole_command import run
from coupling.statistics import paired

WORLDS, REPLANNED_WORLDS = 1000, 40
GENERATED = range(301, 313, 2)  # odd seeds have no hard limit, and so no target


def tested(scenario: Path, **flags: Any) -> carbonwake.Result:
    return carbonwake.stress(scenario, runs=flags.pop("runs", WORLDS), **flags)


def gained(own: carbonwake.Result, other: carbonwake.Result) -> str:
    """In millions, with its 95% interval."""
    saved = paired(*(one.tables["runs"]["cost"].to_numpy() / 1e6 for one in (other, own)))
    return f"{saved.mean:.2f} ± {saved.high - saved.mean:.2f}"


def plans(cases: Path, folder: Path) -> None:
    print("| business | seconds | promised | forecast's plan | same buffers | hedged | gain |\n|---" + "|--:" * 6 + "|")
    for name in ("trader", "hub", "refinery", "bunkers"):
        scenario, crude = cases / f"{name}.yaml", cases / f"{name}-buffered.csv"
        seconds = run(scenario, "--hedge", out=folder / name)["wall"]
        hedged, plain = tested(scenario, plan=folder / name / "plan.csv"), tested(scenario)
        same = f"{-tested(scenario, plan=crude).cost / 1e6:.3f}" if crude.exists() else ""
        means = f"{-plain.planned_cost / 1e6:.2f} | {-plain.cost / 1e6:.2f} | {same} | {-hedged.cost / 1e6:.3f}"
        print(f"| {name} | {seconds:.0f} | {means} | {gained(hedged, plain)} |", flush=True)


def targets(cases: Path, folder: Path) -> None:
    print(
        "| business | flags | seconds | reached | complies | serves | mean profit |\n|---|---|--:|---"
        + "|--:" * 3
        + "|"
    )
    asked: list[tuple[str, dict[str, Any]]] = [
        ("trader", {"hedge": True, "target": 0.95}),
        ("trader", {"target": 0.95}),
    ]
    for name, flags in [*asked, *((name, {"service_target": 0.95}) for name in ("hub", "trader"))]:
        started = time.perf_counter()
        found = tested(cases / f"{name}.yaml", **flags)
        chances = f"{found.compliance_probability:.1%} | {found.service_probability:.1%}"
        head = f"| {name} | {json.dumps(flags)} | {time.perf_counter() - started:.0f} | {found.target_reached}"
        print(f"{head} | {chances} | {-found.cost / 1e6:.2f} |", *found.obstacles, flush=True)


def loops(cases: Path, folder: Path) -> None:
    print("| business | unhedged | complies | hedged | complies | gain |\n|---" + "|--:" * 5 + "|")
    for name in ("trader", "bunkers", "trader-hard"):
        both = [tested(cases / f"{name}.yaml", replan=True, hedge=one, runs=REPLANNED_WORLDS) for one in (False, True)]
        figures = " | ".join(f"{-one.cost / 1e6:.2f} | {one.compliance_probability:.1%}" for one in both)
        print(f"| {name} | {figures} | {gained(both[1], both[0])} |", flush=True)


def _generated(seed: int) -> Gain:
    return gain(generate(seed, MEDIUM, ships=seed % 3 == 0, booked=seed % 5 == 0), seed, WORLDS)


def generated(cases: Path, folder: Path) -> None:
    with Pool() as pool:
        for seed, found in zip(GENERATED, pool.imap(_generated, GENERATED), strict=True):
            print(f"seed {seed}: gains {found.mean:.2%}, and at most {found.at_most:.2%}", flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (plans, targets, loops, generated)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("parts", nargs="*")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.parts or parts:
            parts[name](arguments.cases / "uncertain", Path(folder))


if __name__ == "__main__":
    main()
