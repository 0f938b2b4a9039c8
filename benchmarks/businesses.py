"""Businesses unlike the examples, beside their best known plans: `python -m benchmarks.businesses CASES [PART...]`.

CASES is the folder that has `businesses`, `faults` and `tramp`, each with an answers.json.
"""

import argparse
import json
from pathlib import Path

import yaml

from benchmarks.whole_command import Row, above, plot_bars, run

PLANT = "plants.hydrotreater"
REAL_TERMS = (
    *(f"{PLANT}.start_cost=60000", f"{PLANT}.switch_cost=8000", f"{PLANT}.min_run=5", f"{PLANT}.min_stop=3"),
    *("links.soy-in.lot=450", "supplies.tallow.contract={per: month, min: 6000, shortfall_cost: 200}"),
)
CREDITS = "markets.west.credit={benchmark: 3.5, price: 120}", "supplies.electrolyser.ci=-30"
BEST_KEYS = ("best_known", "cost_at_most", "best_known_with_shuttles")
OF_FAULTS = ("ammonia-trader", "green-and-grey", "hard-monthly-limit")


class Businesses:
    def __init__(self, folder: Path, plot: Path) -> None:
        self.plot, self.cases = plot, {}
        for part in ("businesses", "tramp", "faults"):
            for answer in json.loads((folder / part / "answers.json").read_text()):
                path, best = folder / part / answer["case"], [answer[key] for key in BEST_KEYS if key in answer]
                if best and (part != "faults" or path.stem in OF_FAULTS):
                    self.cases[path.stem] = path.resolve(), best[0]

    def row(
        self, name: str, label: str = "", *settings: str, best: float | None = None, seed: int | None = None
    ) -> float:
        path, best = self.cases[name][0], best or self.cases[name][1]
        row: Row = run(path, *_flags(settings), *(() if seed is None else ("--seed", str(seed))))
        gap = "none" if row["gap"] is None else f"{row['gap']:.1%}"
        figures = f"{best:,.0f} | {row['cost']:,.0f} | {above(row['cost'], best):+.2f} | {gap} | {row['wall']:.0f}"
        print(f"| {name}{label} | {figures} |", flush=True)
        return above(row["cost"], best)

    def plain(self) -> None:
        plot_bars(self.plot, list(self.cases), {"carbonwake, no flags": [self.row(name) for name in self.cases]})

    def terms(self) -> None:
        """With credits, the best known plan is priced under the new terms."""
        import carbonwake

        self.row("refinery-0", ", run lengths, lots and a contract", *REAL_TERMS)
        for name in ("refinery-0", "refinery-1"):
            path = self.cases[name][0]
            known = carbonwake.simulate(path, path.with_name(f"{name}-plan.csv"), set=CREDITS).cost
            self.row(name, ", credits", *CREDITS, best=known)

    def seeds(self) -> None:
        """Without its uncertainty, a chain's seed steers only the search."""
        print("\n| business | best of five seeds | worst | apart |\n|---|--:|--:|--:|", flush=True)
        for name, (path, _) in self.cases.items():
            if (scenario := yaml.safe_load(path.read_text())).get("ships"):
                calm = _flags(("uncertainty=null",) * ("uncertainty" in scenario))
                costs = [run(path, *calm, "--seed", str(seed))["cost"] for seed in range(5)]
                best, worst = min(costs), max(costs)
                print(f"| {name} | {best:,.0f} | {worst:,.0f} | {above(worst, best):.2f}% |", flush=True)

    def nudges(self) -> None:
        """A sweep over a small change of the input, and `run` on its last row."""
        import carbonwake

        path, key, stocks = self.cases["ammonia-trader"][0], "tanks.rotterdam.initial", (31_900, 32_100)
        swept = carbonwake.sweep(path, vary={key: stocks}, set=["uncertainty=null"]).tables["sweep"]["cost"].tolist()
        alone = run(path, *_flags(("uncertainty=null", f"{key}={stocks[-1]}")))["cost"]
        print(f"\nammonia-trader, {key} of {stocks}: sweep {[round(cost) for cost in swept]}, run {alone:,.0f}")


def _flags(settings: tuple[str, ...]) -> list[str]:
    return [word for setting in settings for word in ("--set", setting)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help="any of plain, terms, seeds, nudges; all by default")
    parser.add_argument("--plot", type=Path, default=Path("out/businesses.png"))
    arguments = parser.parse_args()
    print("| business | best known | ours | % above | proven gap | seconds |\n|---|--:|--:|--:|--:|--:|", flush=True)
    for part in arguments.parts or ("plain", "terms", "seeds", "nudges"):
        getattr(Businesses(arguments.folder, arguments.plot), part)()


if __name__ == "__main__":
    main()
