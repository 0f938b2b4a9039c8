"""Times each sourcing method beside the textbook model, and checks known optima: `python -m benchmarks.sourcing`."""

import argparse
import json
import random
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, cast

from pyomo.core import Binary, ConcreteModel, Constraint, NonNegativeReals, Objective, Var, quicksum

import carbonwake
from benchmarks.answers import check_answers, timed
from carbonwake.kinds import schema_of
from opt.program import Compiled
from opt.solvers import solve
from scenarios.fields import spread
from scenarios.job import Clock
from scenarios.reader import load
from scenarios.sourcing.schema import Sourcing

CASES = Path(__file__).parents[1] / "tests/sourcing/cases"


def textbook(sourcing: Sourcing) -> Any:
    """The stock-balance model of goods that do not perish, with no containers and no policy."""
    periods, model = range(sourcing.periods), ConcreteModel()
    demand, storage = spread(sourcing.demand, len(periods)), spread(sourcing.storage.cost, len(periods))
    names = list(sourcing.suppliers)
    model.tonnes = Var(names, periods, domain=NonNegativeReals)
    model.made = Var(names, periods, domain=Binary)
    model.stock = Var(periods, domain=NonNegativeReals)

    def balance(m: Any, t: int) -> Any:
        return (m.stock[t - 1] if t else 0) + quicksum(m.tonnes[name, t] for name in names) == demand[t] + m.stock[t]

    model.balance = Constraint(periods, rule=balance)
    model.ordered = Constraint(names, periods, rule=lambda m, i, t: m.tonnes[i, t] <= sum(demand[t:]) * m.made[i, t])
    charges = [storage[t] * model.stock[t] for t in periods]
    for name, supplier in sourcing.suppliers.items():
        unit, order = spread(supplier.unit_cost, len(periods)), spread(supplier.order_cost, len(periods))
        charges += [unit[t] * model.tonnes[name, t] + order[t] * model.made[name, t] for t in periods]
    model.cost = Objective(expr=quicksum(charges))
    return model


def year(suppliers: int, boxed: bool) -> dict[str, Any]:
    """A synthetic plan of 365 days, in which the cheaper goods come with dearer orders."""
    rng = random.Random(1)

    def supplier() -> dict[str, float]:
        far = rng.random()
        own = {"unit_cost": 48 - 9 * far + rng.random(), "order_cost": 80 + 3000 * far**2, "unit_co2": 0.015 * far}
        return own | (
            {"container_size": rng.choice([24, 60]), "container_cost": rng.uniform(150, 300)} if boxed else {}
        )

    plan = {"format": 1, "kind": "sourcing", "periods": 365, "storage": {"cost": 0.05, "co2": 0.0003}}
    plan["demand"] = [rng.randint(20, 130) for _ in range(365)]
    return plan | {"suppliers": {f"s{number}": supplier() for number in range(suppliers)}}


def show(label: str, source: Path, repeats: int = 3, **flags: Any) -> tuple[float, float]:
    result, seconds = timed(partial(carbonwake.run, source, **flags), repeats)
    print(f"{label:<58}{result.method:<9}{seconds:6.2f} s  cost {result.cost:,.2f}, proven gap {result.gap:.3%}")
    return result.cost, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-seconds", type=float, default=120, help="time limit of the textbook model")
    peer_seconds = parser.parse_args().peer_seconds
    carbonwake.run("mill", method="milp")  # imports are not timed
    _, ours = show("weekly: 112 suppliers, 52 periods", CASES / "weekly.yaml", method="dp")
    program = Compiled(textbook(cast(Sourcing, load(CASES / "weekly.yaml", (), schema_of).scenario))).program
    peer, seconds = timed(lambda: solve(program, Clock(peer_seconds), gap=1e-7))
    label = "  the textbook model in HiGHS, solving only"
    print(f"{label:<58}{peer.status:<9}{seconds:6.2f} s  cost {peer.value:,.2f}, {seconds / ours:,.0f} times as long")
    with tempfile.TemporaryDirectory() as folder:
        plain, boxed = Path(folder) / "plain.yaml", Path(folder) / "boxed.yaml"
        plain.write_text(json.dumps(year(120, boxed=False)))
        boxed.write_text(json.dumps(year(5, boxed=True)))
        show("120 suppliers, 365 periods", plain, method="dp")
        show("  with decay, so with a bound too", plain, 1, method="dp", set=["product.decay=0.002"])
        show("5 suppliers with containers, 365 periods", boxed, 1)
    for case in ("produce", "dairy", "containers"):
        least, _ = show(case, CASES / f"{case}.yaml", 1)
        cost, _ = show(case, CASES / f"{case}.yaml", method="full-load")
        print(f"  full-load is {cost / least - 1:.2%} above the optimum")
    sys.exit(not check_answers(CASES, {"cost": 1e-6, "co2": 1e-5}))


if __name__ == "__main__":
    main()
