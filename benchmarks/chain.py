"""Times the chain planner beside its peers, and as chains grow: `python -m benchmarks.chain [PART...]`.

Each row is a whole command in a process of its own, report included. All parts take about 20 minutes.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from matplotlib.figure import Figure

from benchmarks.chain_generator import generate, shuffled
from scenarios import bundled

NO_LIMITS = "--set", "markets.*.ci_limit=null"
BASE = {"days": 360, "ports": 6, "customers": 10}
PEER_SECONDS = 60
Row = dict[str, Any]


class Bench:
    def __init__(self, folder: Path, plot: Path) -> None:
        self.folder, self.plot = folder, plot

    def ours(self, label: str, scenario: str | dict[str, Any], *flags: str) -> Row:
        if isinstance(scenario, dict):
            path = self.folder / "chain.yaml"
            path.write_text(yaml.safe_dump(scenario, default_flow_style=None, sort_keys=False))
            scenario = str(path)
        row, _ = _measure("carbonwake", "run", scenario, *flags, "--out", str(self.folder / "out"))
        return _show(label, json.loads((self.folder / "out/summary.json").read_text()) | row)

    def peer(self, label: str, peer: str, scenario: str) -> Row:
        row, output = _measure("benchmarks.chain_peers", peer, scenario, str(PEER_SECONDS))
        return _show(label, json.loads(output) | row)

    def small(self) -> None:
        self.ours("one-port", "one-port")
        self.ours("one-port, no CI limits", "one-port", *NO_LIMITS)
        self.ours("one-port, window 30, commit 10", "one-port", "--window", "30", "--commit", "10")
        self.ours("blender, limit 15 s", "blender", "--time-limit", "15")
        for seed in (1, 2):
            self.ours(f"generated, 45 days, one port, seed {seed}", generate(45, 1, 10, seed))

    def year(self) -> None:
        self.ours("global", "global")
        self.ours("global, limit 60 s", "global", "--time-limit", "60")
        renamed = shuffled(yaml.safe_load(bundled.locate("global").read_text()), 1)
        self.ours("global, renamed and shuffled", renamed)
        self.ours("generated, seed 2", generate(**BASE, seed=2))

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
        figure = Figure(figsize=(8, 3), layout="constrained")
        for axes, measure, unit in zip(figure.subplots(1, 2), ("wall", "memory"), ("seconds", "peak GB"), strict=True):
            for (key, sizes), style in zip(rows.items(), ("o-", "s--", "^:"), strict=True):
                axes.plot([0.5, 1, 2], [row[measure] for row in sizes], style, label=f"{key} (1 = {BASE[key]})")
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


def _measure(module: str, *arguments: str) -> tuple[Row, str]:
    started = time.perf_counter()
    command = [sys.executable, "-m", module, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as child:
        output = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    gigabytes = usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
    return {"wall": time.perf_counter() - started, "memory": gigabytes}, output


def _show(label: str, row: Row) -> Row:
    result = "no plan | | |"
    if "cost" in row:
        gap = "none" if row["gap"] is None else f"{row['gap']:.2%}"
        faults = [f"{row['shortage']:,.0f} t short"] * (row["shortage"] > 1e-3)
        faults += [f"{row['excess_co2']:,.1f} t excess"] * (not row["compliant"])
        faults += [f"{row['deviations']} deviations"] * bool(row["deviations"])
        result = f"{row['cost']:,.0f} | {row['co2']:,.0f} | {gap} | {', '.join(faults) or 'clean'}"
    print(f"| {label} | {row['wall']:.0f} | {row['memory']:.2f} | {result} |", flush=True)
    return row


def main() -> None:
    parts = ("small", "year", "cap", "peers", "growth")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--plot", type=Path, default=Path("out/growth.png"), help="where the plot of growth goes")
    arguments = parser.parse_args()
    if not set(arguments.parts) <= set(parts):
        parser.error(f"choose from {', '.join(parts)}")
    print("| run | seconds | GB | cost | t CO2e | proven gap | audit |\n|---|--:|--:|--:|--:|--:|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for part in arguments.parts or parts:
            getattr(Bench(Path(folder), arguments.plot), part)()


if __name__ == "__main__":
    main()
