"""Times `stress`: `python -m benchmarks.rollouts [speed] [memory] [target]`; all three by default."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from scenarios import bundled

PLAN = bundled.FOLDER / "one-port-plan.csv"


def timed(label: str, *arguments: object) -> None:
    """Runs a whole command, and shows its time and the peak memory of its largest process."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "carbonwake", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode > 1:
        raise SystemExit(f"{label}: exit status {process.returncode}")
    print(f"{label:<50}{time.perf_counter() - started:7.1f} s{usage.ru_maxrss / 1024:7.0f} MB", flush=True)


def stress(label: str, out: Path, *flags: object) -> dict[str, Any]:
    timed(label, "stress", "one-port-uncertain", "--out", out, *flags)
    return json.loads((out / "summary.json").read_text())


def speed(out: Path) -> None:
    timed("baseline: one rollout by simulate --seed", "simulate", "one-port-uncertain", PLAN, "--seed", 1)
    stress("baseline: one rollout, with its report", out, "--plan", PLAN, "--runs", 1)
    stress("1,000 rollouts, --jobs 1", out, "--plan", PLAN, "--jobs", 1)
    stress("1,000 rollouts, --jobs 2", out, "--plan", PLAN, "--jobs", 2)


def memory(out: Path) -> None:
    """A rollout's result has one size whatever the plan, so a short plan shows the same in less time."""
    header, *rows = PLAN.read_text().splitlines()
    short = out / "short.csv"
    short.write_text("\n".join([header, *(row for row in rows if int(row.partition(",")[0]) <= 5)]))
    for runs in (1000, 10_000):
        stress(f"{runs:,} rollouts of the plan's first 5 days", out, "--plan", short, "--jobs", 2, "--runs", runs)


def target(out: Path) -> None:
    found = stress("--target 0.95", out / "found", "--target", 0.95)
    print(f"  margin {found['margin']:.1%}, extra cost {found['extra_cost']:,.0f} on {found['planned_cost']:,.0f}")
    print((out / "found/margins.csv").read_text(), end="")
    again = stress("its plan on 1,000 new seeds", out, "--plan", out / "found/plan.csv", "--seed", 1)
    print(f"  complies in {found['compliance_probability']:.1%}, and then in {again['compliance_probability']:.1%}")


def main() -> None:
    parts = {part.__name__: part for part in (speed, memory, target)}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
