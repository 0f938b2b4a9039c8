"""Times the chain planner beside its peers, and as chains grow: `python -m benchmarks.chain [PART...]`.

Each row is a whole command in a process of its own, report included.
"""

import argparse
import json
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from matplotlib.figure import Figure

from benchmarks.chain_generator import generate
from benchmarks.whole_command import Row, measure, run

NO_LIMITS = "--set", "markets.*.ci_limit=null"
HARD_MONTHLY = "--set", "markets.*.excess_cost=null", "--set", "markets.*.ci_average=month"
GLOBAL_AT_MOST = 463_167_109  # what release 0.1.0 reaches
BASE = {"days": 360, "ports": 6, "customers": 10}
PEER_SECONDS = 60


class Bench:
    def __init__(self, folder: Path, plot: Path, baseline: Path | None) -> None:
        self.folder, self.plot, self.baseline = folder, plot, baseline

    def ours(self, label: str, scenario: str | dict[str, Any], *flags: str) -> Row:
        if isinstance(scenario, dict):
            path = self.folder / "chain.yaml"
            path.write_text(yaml.safe_dump(scenario, default_flow_style=None, sort_keys=False))
            scenario = str(path)
        return _show(label, run(scenario, *flags, out=self.folder / "out"))

    def peer(self, label: str, peer: str, scenario: str) -> Row:
        row, output = measure("benchmarks.chain_peers", peer, scenario, str(PEER_SECONDS))
        return _show(label, json.loads(output) | row)

    def beside_baseline(self, scenario: str) -> Row:
        if self.baseline:
            _show(f"{scenario}, baseline", run(scenario, folder=self.baseline))
        return self.ours(scenario, scenario)

    def small(self) -> None:
        self.beside_baseline("one-port")
        self.beside_baseline("blender")

    def year(self) -> None:
        row = self.beside_baseline("global")
        if row["cost"] > GLOBAL_AT_MOST or row["shortage"] > 1e-3 or not row["compliant"]:
            print(f"global should be clean, and cost at most {GLOBAL_AT_MOST:,}")
        self._one_ship_late(shutil.copytree(self.folder / "out", self.folder / "first"))
        self.ours("global, hard monthly limits", "global", *HARD_MONTHLY)

    def _one_ship_late(self, first: Path) -> None:
        voyage = pd.read_csv(first / "voyages.csv").iloc[0]
        late = "--set", f"ships.{voyage.ship}.available={voyage.load_day + 3}"
        previous = "--previous", str(first / "plan.csv")
        self.ours("global, a ship 3 days late, --previous", "global", *late, *previous)
        cold, warm = (measure("carbonwake", "run", "global", *late, *flags)[0]["wall"] for flags in ((), previous))
        print(f"with that ship late and no files written: {cold:.1f} s cold, {warm:.1f} s with --previous", flush=True)

    def cap(self) -> None:
        free = self.ours("global, no CI limits", "global", *NO_LIMITS)
        self.ours("the same, capped 30% lower", "global", *NO_LIMITS, "--set", f"policy.cap={0.7 * free['co2']:.0f}")

    def peers(self) -> None:
        for scenario in ("one-port", "global"):
            self.peer(f"{scenario}, whole model in SCIP", "scip", scenario)
            self.peer(f"{scenario}, rolling MILP in HiGHS", "milp", scenario)

    def growth(self) -> None:
        base = self.ours("generated, seed 1", generate(**BASE, seed=1))
        rows = {key: list(self._resized(key, base)) for key in BASE}
        self.ours("generated, seed 1, twice the ships at half the size", _with_ships_halved(generate(**BASE, seed=1)))
        figure = Figure(figsize=(8, 3), layout="constrained")
        for axes, figure_key, unit in zip(
            figure.subplots(1, 2), ("wall", "memory"), ("seconds", "peak GB"), strict=True
        ):
            for (key, sizes), style in zip(rows.items(), ("o-", "s--", "^:"), strict=True):
                axes.plot([0.5, 1, 2], [row[figure_key] for row in sizes], style, label=f"{key} (1 = {BASE[key]})")
            axes.set(xlabel="size, relative to the base chain", ylabel=unit, ylim=(0, None), xticks=[0.5, 1, 2])
        axes.legend(frameon=False)
        self.plot.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(self.plot, dpi=110)

    def _resized(self, key: str, base: Row) -> Iterator[Row]:
        for size in (BASE[key] // 2, BASE[key], BASE[key] * 2):
            same = size == BASE[key]
            yield (
                base if same else self.ours(f"generated, seed 1, {size} {key}", generate(**BASE | {key: size}, seed=1))
            )


def _with_ships_halved(chain: dict[str, Any]) -> dict[str, Any]:
    halves = {
        f"{name}{half}": ship | {"capacity": ship["capacity"] / 2}
        for name, ship in chain["ships"].items()
        for half in "ab"
    }
    return chain | {"ships": halves}


def _show(label: str, row: Row) -> Row:
    result = "no plan | | |"
    if "cost" in row:
        gap = "none" if row["gap"] is None else f"{row['gap']:.2%}"
        faults = [f"{row['shortage']:,.0f} t short"] * (row["shortage"] > 1e-3)
        faults += [f"{row['excess_co2']:,.1f} t excess"] * (not row["compliant"])
        faults += [f"{row['deviations']} deviations"] * bool(row["deviations"])
        result = f"{row['cost']:,.0f} | {row['co2']:,.0f} | {gap} | {', '.join(faults) or 'clean'}"
    print(f"| {label} | {row['wall']:.1f} | {row['memory']:.2f} | {result} |", flush=True)
    return row


def main() -> None:
    parts = ("small", "year", "cap", "peers", "growth")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--plot", type=Path, default=Path("out/growth.png"), help="where the plot of growth goes")
    parser.add_argument("--baseline", type=Path, help="a checkout of another release, to run the examples with too")
    arguments = parser.parse_args()
    if not set(arguments.parts) <= set(parts):
        parser.error(f"choose from {', '.join(parts)}")
    print("| run | seconds | GB | cost | t CO2e | proven gap | audit |\n|---|--:|--:|--:|--:|--:|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for part in arguments.parts or parts:
            getattr(Bench(Path(folder), arguments.plot, arguments.baseline), part)()


if __name__ == "__main__":
    main()
