"""Tries to break the planner: `python -m benchmarks.unlike_chains [--first N] [--count N] [--save DIR]`.

Prints each chain that fails a check, and then the totals. `--save` writes the chains that fail as YAML.
Chains from `--first 100000` on also have ports, products, cargoes and options, and from 200000 on books.
"""

import argparse
import math
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import yaml

from benchmarks.unlike_chains.trial import Trial, case_of, trial


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--small", action="store_true", help="of those, only the small ones")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--save", type=Path)
    arguments, started = parser.parse_args(), time.perf_counter()
    seeds = range(arguments.first, arguments.first + arguments.count)
    trials: list[Trial] = []
    with ProcessPoolExecutor(arguments.jobs) as workers:
        for done in workers.map(trial, [seed for seed in seeds if not (arguments.small and seed % 3)]):
            trials.append(done)
            if done.fault:
                print(f"seed {done.seed}: {done.fault} ({done.seconds:.0f} s)", flush=True)
            if done.fault and arguments.save:
                arguments.save.mkdir(parents=True, exist_ok=True)
                (arguments.save / f"{done.seed}.yaml").write_text(yaml.safe_dump(case_of(done.seed).scenario))
    slowest, failed = max(trials, key=lambda one: one.seconds), sum(bool(one.fault) for one in trials)
    print(f"{failed} of {len(trials)} chains failed a check, in {time.perf_counter() - started:.0f} s")
    median = statistics.median(one.seconds for one in trials)
    print(f"one core a chain: median {median:.1f} s, slowest {slowest.seconds:.0f} s (seed {slowest.seed})")
    for name, is_proven in (("their proven optimum", True), ("their planted plan", False)):
        if above := [one.above for one in trials if one.is_proven == is_proven and not math.isnan(one.above)]:
            print(f"{len(above)} against {name}: mean {statistics.mean(above):+.2%}, worst {max(above):+.2%}")
    planted = statistics.median(one.planted_gap for one in trials if not math.isnan(one.planted_gap))
    print(f"the median planted plan is proven within {planted:.1%} of the best")
    raise SystemExit(bool(failed))


if __name__ == "__main__":
    main()
