"""The time and size of report.html, beside plain matplotlib drawing as many axes with one line in each.

Each is timed in a new process, with its imports. Run it from a checkout: python -m benchmarks.report
"""

import gzip
import io
import multiprocessing
import statistics
import tempfile
import time
from pathlib import Path

import carbonwake

ROOT = Path(__file__).parents[1]
REPEATS = 5


def report(name: str, plan: Path) -> tuple[float, int, int]:
    result = carbonwake.simulate(name, plan)
    started = time.perf_counter()
    from carbonwake.report.page import render

    page = render(result)
    return time.perf_counter() - started, len(page.encode()), page.count("<clipPath")


def plain(axes: int) -> float:
    import pandas  # noqa: F401 (a command has it loaded before its report starts)

    started = time.perf_counter()
    from matplotlib.figure import Figure

    for _ in range(axes):
        figure = Figure()
        figure.subplots().plot(range(45))
        figure.savefig(io.StringIO(), format="svg")
    return time.perf_counter() - started


def main() -> None:
    spawn = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, spawn.Pool(1, maxtasksperchild=1) as fresh:
        year = Path(folder) / "plan.csv"
        year.write_bytes(gzip.decompress((ROOT / "tests/sim/cases/global-plan.csv.gz").read_bytes()))
        print(f"{'scenario':<10}{'axes':>6}{'MB':>7}{'report, s':>11}{'plain, s':>10}   (median of {REPEATS})")
        for name, plan in {"one-port": ROOT / "scenarios/examples/one-port-plan.csv", "global": year}.items():
            ours, theirs = [], []
            for _ in range(REPEATS):
                seconds, size, axes = fresh.apply(report, (name, plan))
                ours.append(seconds)
                theirs.append(fresh.apply(plain, (axes,)))
            medians = f"{statistics.median(ours):>11.2f}{statistics.median(theirs):>10.2f}"
            print(f"{name:<10}{axes:>6}{size / 1e6:>7.2f}{medians}")


if __name__ == "__main__":
    main()
