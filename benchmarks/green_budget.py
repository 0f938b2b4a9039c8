"""Times a 30 x 30 x 30 green budget beside SCIP, and checks the known optima: `python -m benchmarks.green_budget`."""

import argparse
import itertools
import json
import random
import sys
import tempfile
from pathlib import Path
from typing import Any

import pyscipopt
from pyscipopt import quicksum

import carbonwake
from benchmarks.answers import check_answers, timed

CASES = Path(__file__).parents[1] / "tests/green_budget/cases"


def large() -> dict[str, Any]:
    """A synthetic network with 30 places in each layer, and all 1,800 lanes."""
    rng, numbers = random.Random(1), range(1, 31)

    def draws(low: int, high: int, prefix: str) -> dict[str, int]:
        return {f"{prefix}{number}": low + int(rng.random() * (high - low + 1)) for number in numbers}

    demand, supply, capacity = draws(50, 100, "c"), draws(50, 100, "s"), draws(120, 240, "f")
    while sum(supply.values()) < sum(demand.values()):
        supply = draws(50, 100, "s")
    site = {"handling_cost": 0.001, "co2_per_tonne": 0.0167, "zero_co2_investment": 1000}
    pairs = [*itertools.product(supply, capacity), *itertools.product(capacity, demand)]
    return {
        "format": 1,
        "kind": "green-budget",
        "budget": 1000,
        "co2_weight": 0.5,
        "fleet": {"vehicle_capacity": 100, "co2_per_km": 0.00867, "zero_co2_investment": 1000, "max_budget_share": 0.5},
        "suppliers": {name: {"supply": tonnes} for name, tonnes in supply.items()},
        "facilities": {name: {"capacity": tonnes, **site} for name, tonnes in capacity.items()},
        "customers": {name: {"demand": tonnes} for name, tonnes in demand.items()},
        "lanes": [{"from": origin, "to": to, "distance_km": 800 + int(rng.random() * 401)} for origin, to in pairs],
    }


def published(case: dict[str, Any]) -> Any:
    """The model in its published form, with a square and a product for each lane. Congestion is shared evenly."""
    scip, fleet, budget, weight = pyscipopt.Model(), case["fleet"], case["budget"], case["co2_weight"]
    scip.hideOutput()
    flows = [(lane, scip.addVar()) for lane in case["lanes"]]

    def total(end: str, place: str) -> Any:
        return quicksum(flow for lane, flow in flows if lane[end] == place)

    spent = on_fleet = scip.addVar(ub=fleet["max_budget_share"] * budget)
    sites, lanes, objective = scip.addVar(), scip.addVar(), scip.addVar()
    rate = (1 - on_fleet / fleet["zero_co2_investment"]) * fleet["co2_per_km"] / fleet["vehicle_capacity"]
    co2 = quicksum(rate * lane["distance_km"] * flow for lane, flow in flows)
    for name, site in case["facilities"].items():
        tonnes, invested = total("to", name), scip.addVar(ub=site["zero_co2_investment"])
        scip.addConss([tonnes == total("from", name), tonnes <= site["capacity"], tonnes * tonnes <= sites])
        spent = spent + invested + site["handling_cost"] * tonnes
        co2 = co2 + (1 - invested / site["zero_co2_investment"]) * site["co2_per_tonne"] * tonnes
    scip.addConss([total("from", name) <= one["supply"] for name, one in case["suppliers"].items()])
    scip.addConss([total("to", name) == one["demand"] for name, one in case["customers"].items()])
    scip.addConss([spent <= budget, *(flow * flow <= lanes for _, flow in flows)])
    scip.addCons(weight * co2 + (1 - weight) * 0.001 * (sites + lanes) / 2 <= objective)
    scip.setObjective(objective)
    return scip


def show(label: str, seconds: float, objective: float, bound: float) -> None:
    found = f"objective {objective:.6f}, proven gap {1 - max(0, bound) / objective:.4%}"
    print(f"{label:<58}{seconds:15.2f} s  {found if objective < 1e19 else 'no plan'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-seconds", type=float, default=60, help="time limit of SCIP")
    limit = parser.parse_args().peer_seconds
    carbonwake.run("quarry")  # imports are not timed
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.yaml"
        path.write_text(json.dumps(large()))
        result, seconds = timed(lambda: carbonwake.run(path, method="corners"), 3)
        show("30 x 30 x 30: corners", seconds, result.objective, result.bound)
        result, seconds = timed(lambda: carbonwake.run(path, method="global", time_limit=limit))
        show("  global", seconds, result.objective, result.bound)
        scip = published(large())
        scip.setParam("limits/time", limit)
        _, seconds = timed(scip.optimize)
        show("  SCIP on the published model, solving only", seconds, scip.getPrimalbound(), scip.getDualbound())
        sys.exit(not check_answers(CASES, {"objective": 1e-6, "co2": 1e-4}, {"large.yaml": path}))


if __name__ == "__main__":
    main()
