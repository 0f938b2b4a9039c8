"""Times both full-size networks beside a plain Pyomo model with HiGHS's defaults: `python -m benchmarks.network`.

Each figure is a whole process. Ours include the audit, the footprints, the tables and the report; the plain model's
include none of these.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.large_networks import write_both

ANSWERS = json.loads((Path(__file__).parents[1] / "tests/network/cases/answers.json").read_text("utf-8"))["large"]
LEAST = {name: plan[name] for name, plan in ANSWERS["large_chain"]["minimize"].items()}
LEAST_PLANTS = {name: plan["value"] for name, plan in ANSWERS["large_plants"]["first_objective_only"].items()}
CASES = (  # scenario, objective, points of a front, time limit
    ("large_chain", "cost", 0, 0),
    ("large_chain", "cost", 20, 0),
    ("large_plants", "cost", 0, 30),
    ("large_plants", "cost", 0, 0),
    ("large_plants", "lead_time", 0, 30),
)


def timed(*arguments):
    """Seconds, peak MB and the last line printed."""
    started = time.perf_counter()
    command = [sys.executable, "-m", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        lines = process.stdout.read().splitlines()
        _, status, usage = os.wait4(process.pid, 0)
    return time.perf_counter() - started, usage.ru_maxrss / 1024, None if status else lines[-1]


def ours(file, objective, points, limit):
    out = Path(tempfile.mkdtemp(dir=file.parent))
    command = ["front", file, "--points", points] if points else ["run", file, "--minimize", objective]
    seconds, memory, done = timed("carbonwake", *command, "--out", out, *(["--time-limit", limit] if limit else []))
    summary = out / ("front/1/summary.json" if points else "summary.json")
    return seconds, memory, json.loads(summary.read_text("utf-8"))[objective] if done else None


def plain(file, objective, points, limit):
    seconds, memory, line = timed("benchmarks.network", file, objective, points, limit)
    return seconds, memory, json.loads(line) if line else None


def solve_plainly(file, objective, points, limit):
    """With a time limit, all that is left of it goes to the first objective, and no tie is broken."""
    started = time.monotonic()
    from benchmarks.network_plain import Plain
    from carbonwake.kinds import schema_of
    from scenarios.reader import load

    model = Plain(load(file, (), schema_of).scenario)
    if limit:
        found = model.best([objective], time_limit=max(0.1, limit - (time.monotonic() - started)))
        return found and found[objective]
    cheapest = model.best(["cost", "co2", "lead_time"])
    if points:
        high, low = cheapest["co2"], model.best(["co2", "cost", "lead_time"])["co2"]
        for step in range(1, points - 1):
            model.best(["cost", "co2", "lead_time"], {"co2": high + (low - high) * step / (points - 1)})
    return cheapest["cost"]


def main():
    with tempfile.TemporaryDirectory() as folder:
        write_both(Path(folder))
        for name, objective, points, limit in CASES:
            least = (LEAST if name == "large_chain" else LEAST_PLANTS)[objective]
            task = f"front of {points}" if points else f"least {objective}" + f", limit {limit} s" * bool(limit)
            for way in (ours, plain) if limit or name == "large_chain" else (ours,):
                seconds, memory, value = way(Path(folder) / f"{name}.yaml", objective, points, limit)
                above = "no plan" if value is None else f"{(value - least) / abs(least):+.4%} on the best known"
                print(f"{name:<14}{task:<30}{way.__name__:<7}{seconds:6.1f} s{memory:6.0f} MB  {above}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print("\n" + json.dumps(solve_plainly(Path(sys.argv[1]), sys.argv[2], *map(int, sys.argv[3:]))))
    else:
        main()
