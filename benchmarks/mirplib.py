"""MIRPLib's years beside the published values and a plain MILP: `python -m benchmarks.mirplib FOLDER`.

FOLDER has the instances as chains, and an answers.json. Their data is not ours to distribute.
"""

import argparse
import json
import statistics
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from benchmarks.chain_generator import shuffled
from benchmarks.whole_command import above, measure, plot_bars, run


def stricter_faults(scenario: Path, out: Path) -> list[str]:
    """The library's two rules that ours lack, checked on a run's tables."""
    ships = yaml.safe_load(scenario.read_text())["ships"]
    kinds = {name: repr((ship["capacity"], ship["speeds"])) for name, ship in ships.items()}
    calls, legs = pd.read_csv(out / "calls.csv"), pd.read_csv(out / "legs.csv")
    faults = ["same leg"] * bool(legs.assign(kind=legs.ship.map(kinds)).duplicated(["kind", "day", "from", "to"]).any())
    for name, ship in ships.items():
        own_calls, own_legs = calls[calls.ship == name], legs[legs.ship == name]
        last_port = own_legs.to.iloc[-1] if len(own_legs) else ship["at"]
        if own_calls.empty or (own_calls.tank.iloc[0], own_calls.tank.iloc[-1]) != (ship["at"], last_port):
            return [*faults, "no call at an end"]
    return faults


def _milp_cost(path: Path, seconds: float) -> float | None:
    return json.loads(measure("benchmarks.arc_flow", str(path), str(seconds))[1])


def variants(folder: Path, seconds: float, out: Path) -> None:
    """The shorter horizons whose optimum is known, and the smallest and the largest year under other names."""
    answers = json.loads((folder / "answers.json").read_text())
    cases = [(folder / answer["case"], answer["cost"]) for answer in answers["simulate"]]
    out.mkdir(parents=True, exist_ok=True)
    for answer in (answers["run"][0], answers["run"][-1]):
        path = out / f"shuffled-{answer['case']}"
        path.write_text(
            yaml.safe_dump(shuffled(yaml.safe_load((folder / answer["case"]).read_text()), 0), sort_keys=False)
        )
        cases.append((path, answer["best_known"]))
    print("| instance | best known | ours | % above |\n|---|--:|--:|--:|", flush=True)
    for path, best in cases:
        cost = run(path, "--time-limit", str(seconds))["cost"]
        print(f"| {path.stem} | {best:,.0f} | {cost:,.0f} | {above(cost, best):+.2f} |", flush=True)


def first_days(scenario: Any, days: int) -> Any:
    """The same data with each daily series cut short."""
    for table in ("supplies", "markets"):
        for entry in scenario[table].values():
            entry |= {key: value[:days] for key, value in entry.items() if isinstance(value, list)}
    return scenario | {"days": days}


def horizons(folder: Path, published: Path, flags: list[str], out: Path) -> None:
    """`published` has a line for each case: the library's name, the days, a lower bound and the best known cost."""
    out.mkdir(parents=True, exist_ok=True)
    excesses = []
    print("| instance | days | best known | ours | % above | s |\n|---|--:|--:|--:|--:|--:|", flush=True)
    for library_name, days, _, best in map(str.split, published.read_text().splitlines()):
        name = library_name.lower().removeprefix("lr1_").replace("_", "-")
        year, path = yaml.safe_load((folder / f"{name}.yaml").read_text()), out / f"{name}-{days}.yaml"
        path.write_text(yaml.safe_dump(first_days(year, int(days)), sort_keys=False))
        row = run(path, *flags)
        excesses.append(above(row["cost"], float(best)))
        figures = f"{float(best):,.0f} | {row['cost']:,.0f} | {excesses[-1]:+.2f} | {row['wall']:.0f}"
        print(f"| {name} | {days} | {figures} |", flush=True)
    print(f"| mean | | | | {statistics.mean(excesses):+.2f} | |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--milp-seconds", type=float, default=120, help="two run at a time, on one core each")
    parser.add_argument("--out", type=Path, default=Path("out/mirplib"))
    parser.add_argument("--variants", action="store_true", help="other horizons and shuffled names instead")
    parser.add_argument("--horizons", type=Path, metavar="FILE", help="the cases that this file lists instead")
    parser.add_argument("--no-limit", action="store_true", help="plans those horizons with no time limit")
    arguments = parser.parse_args()
    if arguments.horizons:
        flags = [] if arguments.no_limit else ["--time-limit", str(arguments.seconds)]
        horizons(arguments.folder, arguments.horizons, flags, arguments.out)
        return
    if arguments.variants:
        variants(arguments.folder, arguments.seconds, arguments.out)
        return
    answers, ours = json.loads((arguments.folder / "answers.json").read_text())["run"], []
    paths = [arguments.folder / answer["case"] for answer in answers]
    with ThreadPoolExecutor(2) as workers:
        milps = list(workers.map(lambda path: _milp_cost(path, arguments.milp_seconds), paths))
    beams = [above(answer["beam_search"], answer["best_known"]) for answer in answers]
    print(
        "| instance | best known | ours | % above | beam search, % | MILP, % | proven gap | s | GB | stricter rules |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|---|", flush=True)
    for path, answer, beam, milp in zip(paths, answers, beams, milps, strict=True):
        best, out = answer["best_known"], arguments.out / path.stem
        row = run(path, "--time-limit", str(arguments.seconds), out=out)
        ours.append(above(row["cost"], best))
        peer, gap = (
            "no plan" if milp is None else f"{above(milp, best):,.0f}",
            "none" if row["gap"] is None else f"{row['gap']:.1%}",
        )
        rules = ", ".join(stricter_faults(path, out)) or "kept"
        figures = f"{best:,.0f} | {row['cost']:,.0f} | {ours[-1]:+.2f} | {beam:+.2f} | {peer} | {gap}"
        print(f"| {path.stem} | {figures} | {row['wall']:.0f} | {row['memory']:.2f} | {rules} |", flush=True)
    print(f"| mean | | | {statistics.mean(ours):+.2f} | {statistics.mean(beams):+.2f} | | | | | |")
    series = {
        f"carbonwake, one run of {arguments.seconds:.0f} s": ours,
        "published beam search, best of ten runs": beams,
    }
    plot_bars(arguments.out / "mirplib.png", [path.stem for path in paths], series)


if __name__ == "__main__":
    main()
