"""The wall time of a sweep, a front and a comparison on two cores, beside the same command on one.

Each is timed as a user runs it: a new process, with --out. Run it from a checkout: python -m benchmarks.studies
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

STUDIES = {
    "sweep": ["one-port", "--set", "markets.*.ci_limit=null", "--vary", "policy.tax=0:200:20"],
    "front": ["one-port", "--points", "8"],
    "compare": ["one-port-no-limits", "one-port"],
}


def timed(study: str, jobs: int) -> tuple[float, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "carbonwake", study, *STUDIES[study], "--jobs", str(jobs), "--out", out]
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        seconds = time.perf_counter() - started
        return seconds, pd.read_csv(Path(out) / f"{study}.csv").drop(columns="seconds", errors="ignore")


def finding(study: str, table: pd.DataFrame) -> str:
    if study == "compare":
        return f"abatement cost {table['abatement_cost'].iloc[-1]:.1f}"
    if study == "sweep":
        return f"CO2 rises by at most {max(0.0, table['co2'].pct_change().max()):.2%}"
    return f"largest gap {table['gap'].max():.2%}"


def main() -> None:
    print(f"{'study':<9}{'rows':>5}{'2 jobs, s':>11}{'1 job, s':>10}{'same rows':>11}")
    for study in sys.argv[1:] or STUDIES:
        (two, table), (one, serial) = timed(study, 2), timed(study, 1)
        same = "yes" if table.equals(serial) else "NO"
        print(f"{study:<9}{len(table):>5}{two:>11.1f}{one:>10.1f}{same:>11}   {finding(study, table)}", flush=True)


if __name__ == "__main__":
    main()
