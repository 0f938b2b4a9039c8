"""Trades of cargoes, beside a plain MILP: `python -m benchmarks.cargoes [SCENARIO...] [--seeds N...]`.

The plain MILP is the exported model, which HiGHS gets for as long as our target allows.
"""

import argparse
import math
import tempfile
from pathlib import Path

import highspy
import yaml

import carbonwake
from benchmarks.unlike_chains.cargo_book import cargo_book
from benchmarks.whole_command import above, best_known, run

# Ships, ports, cargoes and days; and the seconds that the plain MILP gets.
BOOKS = {"small-book": ((4, 6, 24, 75), 60), "large-book": ((20, 15, 150, 120), 120)}


def plain_milp(scenario: Path, seconds: float) -> float:
    """The cost of its best plan, which is infinite if it finds none."""
    highs = highspy.Highs()
    highs.silent()
    with tempfile.TemporaryDirectory() as folder:
        carbonwake.export(scenario, Path(folder, "model.lp"))
        highs.readModel(str(Path(folder, "model.lp")))
    highs.setOptionValue("time_limit", float(seconds))
    highs.run()
    return highs.getObjectiveValue() if highs.getSolution().value_valid else math.inf


def row(scenario: Path, planted: float, seconds: float) -> None:
    ours = run(scenario)
    plain = plain_milp(scenario, seconds) if seconds else math.nan
    best = best_known(scenario.stem, ours["cost"], planted, plain)
    shares = [f"{above(cost, best):.2f}" if math.isfinite(cost) else "none" for cost in (ours["cost"], planted, plain)]
    bound = "none" if ours["bound"] is None else f"{-above(ours['bound'], ours['cost']):.1f}"
    cells = [scenario.stem, f"{ours['cost']:,.0f}", *shares, bound, f"{ours['wall']:.0f}", f"{ours['memory']:.1f}"]
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", type=Path, nargs="*")
    parser.add_argument("--seeds", type=int, nargs="*", default=[1, 2, 3])
    parser.add_argument("--no-milp", action="store_true")
    arguments = parser.parse_args()
    print("| trade | cost | % above the best | planted plan | plain MILP | proven gap, % | seconds | GB |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for scenario in arguments.scenarios:
        row(scenario, math.inf, 0)
    with tempfile.TemporaryDirectory() as folder:
        for name, (size, seconds) in BOOKS.items():
            for seed in arguments.seeds:
                case, path = cargo_book(seed, *size), Path(folder, f"{name}-{seed}.yaml")
                path.write_text(yaml.safe_dump(case.scenario))
                row(path, case.cost, 0 if arguments.no_milp else seconds)


if __name__ == "__main__":
    main()
