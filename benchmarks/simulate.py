"""Times the replay of a year's plan, and the commands that must answer at once: `python -m benchmarks.simulate`."""

import csv
import gzip
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import cast

from carbonwake.kinds import schema_of
from coupling.chain.replay import replay
from scenarios.chain.plan import read_plan
from scenarios.chain.schema import Chain
from scenarios.reader import load
from sim.chain.tables import tables

PLAN = Path(__file__).parents[1] / "tests/sim/cases/global-plan.csv.gz"
REPEATS = 5


def show(label: str, work: Callable[[], object]) -> None:
    seconds = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    print(f"{label:<45}{statistics.median(seconds):6.2f} s")


def main() -> None:
    chain = cast(Chain, load("global", (), schema_of).scenario)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.csv"
        path.write_bytes(gzip.decompress(PLAN.read_bytes()))
        plan = read_plan(path, chain)
        show("baseline: split the plan with csv.reader", lambda: list(csv.reader(path.read_text().splitlines())))
        show(f"read and check the plan ({len(plan):,} rows)", lambda: read_plan(path, chain))
    show("execute and audit it", lambda: replay(chain, plan))
    show("build the tables, with CI by origin", partial(tables, replay(chain, plan), plan))
    too_much = tuple(step._replace(amount=step.amount * 1.1) if step.action == "sell" else step for step in plan)
    show("execute and audit it with all sales 10% up", lambda: replay(chain, too_much))
    python = partial(subprocess.run, check=True, capture_output=True)
    show("baseline: start Python, import typer", partial(python, [sys.executable, "-c", "import typer"]))
    for command in ("--help", "check one-port", "check global"):
        show(f"carbonwake {command}", partial(python, [sys.executable, "-m", "carbonwake", *command.split()]))


if __name__ == "__main__":
    main()
