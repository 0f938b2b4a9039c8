"""Plans under books: `python -m benchmarks.books CASES [plans] [year] [rollouts]`; all three by default.

`CASES` has the folders `books` and `uncertain`. The baseline for time and memory is the same chain without books.
"""

import argparse
import json
import math
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from benchmarks.unlike_chains.cargo_book import cargo_book
from benchmarks.whole_command import above, best_known, measure, run

Scenario = dict[str, Any]
GRADES = ("rfnbo", "low-carbon")


def graded(source: Path) -> Scenario:
    """A business whose two cleanest supplies are certified, and whose strictest customers want a certificate."""
    scenario = yaml.safe_load(source.read_text()) | {"books": {"period": "month"}, "uncertainty": []}
    for grade, supply in zip(GRADES, sorted(scenario["supplies"].values(), key=lambda one: one["ci"]), strict=False):
        supply["grade"], tank = grade, scenario["tanks"][supply["tank"]]
        tank |= {"book": [{"amount": tank["initial"], "grade": grade}]} if tank.get("initial") else {}
    limited = sorted(
        (one for one in scenario["markets"].values() if "ci_limit" in one), key=lambda one: one["ci_limit"]
    )
    for count, market in enumerate(limited[:2], 1):
        market |= {"accepts": list(GRADES[:count]), "uncovered_cost": 0.2 * market["price"]}
    return scenario


def graded_cargoes(seed: int) -> tuple[Scenario, float]:
    """A trade in which most sales must have the grade that its planted plan brings. With that plan's cost."""
    case, rng, aboard = cargo_book(seed, 4, 6, 24, 75), random.Random(seed), {}
    scenario = case.scenario | {"start": "2027-01-01", "books": {"period": "quarter"}}
    for step in sorted((step for step in case.plan if step.action != "leg"), key=lambda step: (step.day, step.action)):
        cargo = scenario["cargoes"][step.option]
        if step.action == "load":
            aboard[step.asset] = cargo["grade"] = rng.choice((*GRADES, None))
        elif aboard[step.asset]:
            cargo["accepts"] = list(GRADES[: GRADES.index(aboard[step.asset]) + 1])
    return scenario, case.cost


def businesses(cases: Path, folder: Path) -> Iterator[tuple[str, str | Path, list[float]]]:
    """Each with the costs of plans from elsewhere."""
    for row in json.loads((cases / "books/answers.json").read_text())["run"]:
        yield Path(row["case"]).stem, cases / "books" / row["case"], [row["best_known"]]
    yield "methanol", "methanol", []
    made = {f"graded-{name}": (graded(cases / f"uncertain/{name}.yaml"), math.inf) for name in ("trader", "hub")}
    for name, (scenario, planted) in (made | {"graded-cargoes": graded_cargoes(1)}).items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(scenario))
        yield name, folder / f"{name}.yaml", [planted]


def plans(cases: Path, folder: Path) -> None:
    print("| business | cost | % above the best known | proven gap, % | seconds |\n|---|--:|--:|--:|--:|")
    for name, scenario, others in businesses(cases, folder):
        ours = run(scenario)
        shares = above(ours["cost"], best_known(f"books-{name}", ours["cost"], *others)), 100 * ours["gap"]
        print(f"| {name} | {ours['cost']:,.0f} | {shares[0]:.2f} | {shares[1]:.1f} | {ours['wall']:.0f} |", flush=True)


def year(cases: Path, folder: Path) -> None:
    """Two grades, and at each port a customer who wants the better."""
    supplies = {"pecem-plant": {"grade": GRADES[0]}, "houston-plant": {"grade": GRADES[1]}}
    ports = ("rotterdam", "hamburg", "fos", "genoa", "mumbai", "kandla")
    markets = {f"{port}-01": {"accepts": [GRADES[0]], "uncovered_cost": 1500} for port in ports}
    overlay = {"extends": "global", "books": {"period": "quarter"}, "supplies": supplies, "markets": markets}
    (folder / "global.yaml").write_text(yaml.safe_dump(overlay))
    for name, scenario in (("without books", "global"), ("with books", folder / "global.yaml")):
        ours = run(scenario)
        effort = f"{ours['wall']:.1f} s, {ours['memory']:.2f} GB"
        print(f"global {name}: {effort}, cost {ours['cost']:,.0f}, gap {ours['gap']:.1%}", flush=True)


def rollouts(cases: Path, folder: Path) -> None:
    uncertainty = yaml.safe_load((cases / "uncertain/trader.yaml").read_text())["uncertainty"]
    flags = ["--plan", str(cases / "books/importer-plan.csv"), "--set", f"uncertainty={json.dumps(uncertainty)}"]
    for name, more in (("without books", ["--set", "books=null"]), ("with books", [])):
        row, _ = measure("carbonwake", "stress", "importer", *flags, *more, "--out", str(folder / name))
        print(f"1,000 rollouts of importer {name}: {row['wall']:.1f} s", flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (plans, year, rollouts)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("parts", nargs="*")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.parts or parts:
            parts[name](arguments.cases, Path(folder))


if __name__ == "__main__":
    main()
