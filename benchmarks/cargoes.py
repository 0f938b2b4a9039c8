"""Trades of cargoes, beside a plain MILP: `python -m benchmarks.cargoes [SCENARIO...] [--seeds N...]`.

HiGHS gets the plain MILP for as long as our target allows.
"""

import argparse
import math
import tempfile
from pathlib import Path

import yaml

from benchmarks.cargo_plain import plain_cost
from benchmarks.unlike_chains.cargo_book import cargo_book
from benchmarks.whole_command import above, best_known, run
from scenarios.chain.schema import Chain

# Ships, ports, cargoes and days; and the seconds that the plain MILP gets.
BOOKS = {"small-book": ((4, 6, 24, 75), 60), "large-book": ((20, 15, 150, 120), 120)}


def row(scenario: Path, planted: float, plain: float) -> None:
    ours = run(scenario)
    best = best_known(scenario.stem, ours["cost"], planted, plain)
    shares = [f"{above(cost, best):.2f}" if math.isfinite(cost) else "none" for cost in (ours["cost"], planted, plain)]
    bound = "none" if ours["bound"] is None else f"{-above(ours['bound'], ours['cost']):.1f}"
    cells = [scenario.stem, f"{ours['cost']:,.0f}", *shares, bound, f"{ours['wall']:.0f}", f"{ours['memory']:.1f}"]
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", type=Path, nargs="*")
    parser.add_argument("--seeds", type=int, nargs="*", default=[1, 2])
    arguments = parser.parse_args()
    print("| trade | cost | % above the best | planted plan | plain MILP | proven gap, % | seconds | GB |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for scenario in arguments.scenarios:
        row(scenario, math.inf, math.inf)
    with tempfile.TemporaryDirectory() as folder:
        for name, (size, seconds) in BOOKS.items():
            for seed in arguments.seeds:
                case, path = cargo_book(seed, *size), Path(folder, f"{name}-{seed}.yaml")
                path.write_text(yaml.safe_dump(case.scenario))
                row(path, case.cost, plain_cost(Chain.model_validate(case.scenario), seconds))


if __name__ == "__main__":
    main()
