"""Theorems of the sourcing model, and agreement with the model written out in full, on small random scenarios."""

import os
import random

import pytest

from coupling.sourcing.run import Planning
from opt.sourcing import grid
from opt.sourcing.problem import Problem
from scenarios.errors import NoPlanError
from scenarios.job import Clock
from scenarios.sourcing.schema import Sourcing
from tests.sourcing.plain import optimum

MORE = int(os.environ.get("CARBONWAKE_DRAWS", "1"))  # times the usual number of draws


def seeds(count):
    return pytest.mark.parametrize("seed", range(count * MORE))


def drawn(seed, plain=False, boxed=True):
    rng = random.Random(seed)
    periods = rng.randint(1, 6)

    def rate(most):
        draws = [round(rng.uniform(0.3, 1) * most, 3) for _ in range(periods)]
        return rng.choice([0, draws[0], draws[0], draws[0], draws, draws])

    def supplier(lead):
        own = {"unit_cost": rate(30), "unit_co2": rate(0.3), "order_cost": rate(200), "order_co2": rate(2)}
        own |= {"lead_time": lead, "refrigerated": rng.random() < 0.3}
        if boxed and not plain and rng.random() < 0.5:
            own |= {"container_size": rng.choice([7, 15, 40]), "container_cost": rate(80), "container_co2": rate(1)}
        return own

    case = {"format": 1, "periods": periods, "storage": {"cost": rate(3), "co2": rate(0.03)}}
    case["demand"] = [rng.choice([0, 10, rng.randint(1, 30), rng.randint(1, 30)]) for _ in range(periods - 1)] + [9]
    rng.shuffle(case["demand"])
    case["suppliers"] = {f"s{n}": supplier(rng.randint(0, n)) for n in range(rng.randint(2, 4))}
    if not plain:
        case["repeating"] = rng.random() < 0.4
        case["product"] = {"decay": rng.choice([[0], [0.1], sorted(rng.uniform(0, 0.3) for _ in range(4))])}
        case["product"] |= rng.choice([{}, {"shelf_life": rng.randint(0, 4)}])
    return case


def solved(case, method="auto", minimize="cost", settle_ties=False, **changes):
    planning = Planning(Sourcing.model_validate(case | changes), method, None)
    return planning.best(minimize, Clock(), settle_ties=settle_ties).summary


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-5)


def rising(*values):
    return list(values) == near(sorted(values))


def between_the_ends(case, share):
    least = solved(case, minimize="co2")["co2"]
    return least + share * (solved(case)["co2"] - least)


@seeds(25)
def test_the_least_cost_and_co2_are_those_of_the_whole_model(seed):
    case = drawn(seed)
    cheapest, cleanest = solved(case), solved(case, minimize="co2")
    assert (cheapest["status"], cleanest["status"]) == ("optimal", "optimal")
    assert cheapest["cost"] == near(optimum(case))
    assert cleanest["co2"] == near(optimum(case, "co2"))
    assert cleanest["cost"] == pytest.approx(optimum(case, limit=cleanest["co2"] + 2e-6), rel=1e-4, abs=1e-2)


@seeds(15)
def test_the_search_over_the_stock_finds_the_optimum_of_the_whole_model(seed):
    case = drawn(500 + seed) | {"repeating": False, "product": {}, "policy": {"tax": 10}}
    case["suppliers"]["s0"] |= {"container_size": 6.5, "container_cost": 20, "unit_cost": 2}
    assert grid.step_of(Problem(Sourcing.model_validate(case))) == 0.5
    assert solved(case)["cost"] == near(optimum(case))


@seeds(30)
def test_caps_and_offsets_cost_what_they_do_in_the_whole_model(seed):
    case = drawn(1000 + seed, plain=seed % 3 == 0, boxed=seed % 3 == 1)
    policy = {"cap": between_the_ends(case, random.Random(seed).random()) + 1e-6, "tax": seed % 4}
    policy |= {"offset_price": 60} if seed % 2 else {}
    found = solved(case, policy=policy, settle_ties=seed % 5 == 0)
    assert found["status"] == "optimal"
    assert found["cost"] == pytest.approx(optimum(case | {"policy": policy}), rel=1e-5, abs=1e-3)


@seeds(8)
def test_as_a_tax_rises_co2_never_rises_and_cost_never_falls(seed):
    runs = [solved(drawn(2000 + seed), policy={"tax": tax}) for tax in (0, 20, 100, 900)]
    assert rising(*(run["cost"] for run in runs))
    assert rising(*(run["co2"] for run in reversed(runs)))


@seeds(8)
def test_trading_is_a_tax_less_the_worth_of_the_cap_and_beats_offsets_which_beat_a_hard_cap(seed):
    case = drawn(3000 + seed)
    cap = between_the_ends(case, 0.5)
    policies = {"tax": 50}, {"cap": cap, "trade_price": 50}, {"cap": cap, "offset_price": 50}, {"cap": cap}
    tax, trading, offsets, hard = (solved(case, policy=policy, settle_ties=True) for policy in policies)
    assert (trading["cost"], trading["co2"]) == near((tax["cost"] - 50 * cap, tax["co2"]))
    assert rising(trading["cost"], offsets["cost"], hard["cost"])
    assert trading["co2"] < cap or offsets["cost"] == near(trading["cost"])
    free = solved(case)
    assert solved(case, policy={"cap": free["co2"], "offset_price": 50})["cost"] == near(free["cost"])


@seeds(8)
def test_a_hard_cap_fails_exactly_below_the_least_co2_and_a_tighter_one_never_costs_less(seed):
    case = drawn(4000 + seed)
    case["suppliers"] = {name: own | {"order_co2": 0.5} for name, own in case["suppliers"].items()}
    least = solved(case, minimize="co2")["co2"]
    assert rising(*(solved(case, policy={"cap": least * slack})["cost"] for slack in (2, 1.2, 1)))
    with pytest.raises(NoPlanError, match=f"below the least possible co2, {least:.8g} t"):
        solved(case, policy={"cap": least * 0.9999})


@seeds(6)
@pytest.mark.parametrize("aim", ["cost", "co2"])
def test_perishing_never_helps_and_repeating_never_hurts(seed, aim):
    case = drawn(5000 + seed)
    products = {}, {"decay": 0.05}, {"decay": [0.05, 0.2]}, {"decay": [0.05, 0.2], "shelf_life": 1}
    assert rising(*(solved(case, minimize=aim, product=product)[aim] for product in products))
    assert rising(*(solved(case, minimize=aim, repeating=repeating)[aim] for repeating in (True, False)))


@seeds(10)
@pytest.mark.parametrize("aim", ["cost", "co2"])
def test_dp_equals_the_milp_where_it_is_exact(seed, aim):
    dp, milp = (solved(drawn(6000 + seed, plain=True), method, aim, settle_ties=True) for method in ("dp", "milp"))
    assert (dp["status"], dp["gap"]) == ("optimal", 0)
    assert (dp["cost"], dp["co2"]) == near((milp["cost"], milp["co2"]))


@seeds(25)
def test_a_heuristic_lies_above_the_optimum_and_reports_the_relaxation_below_it(seed):
    case = drawn(7000 + seed) | {"policy": {"cap": 3, "trade_price": 10}}
    milp, full, dp = (solved(case, method) for method in ("milp", "full-load", "dp"))
    assert rising(dp["bound"], milp["cost"], full["cost"], dp["cost"])
    assert (dp["bound"], full["bound"]) == near((optimum(case, relaxed=True),) * 2)
    assert all((run["status"] == "optimal") == (run["gap"] == 0) for run in (full, dp))


@seeds(4)
def test_the_plan_does_not_depend_on_the_units(seed):
    def scaled(node, key=""):
        if isinstance(node, dict):
            return {name: scaled(value, name) for name, value in node.items()}
        if isinstance(node, list):
            return [scaled(value, key) for value in node]
        factors = {"demand": 1e4, "container_size": 1e4, "order_cost": 1e7, "container_cost": 1e7, "cap": 1e-4}
        factors |= {"cost": 1e3, "unit_cost": 1e3, "co2": 1e-8, "unit_co2": 1e-8}
        return node * factor if (factor := (factors | {"order_co2": 1e-4, "container_co2": 1e-4}).get(key)) else node

    case = drawn(8000 + seed)
    case["policy"] = {"cap": between_the_ends(case, 0.4)}
    assert solved(scaled(case))["cost"] / 1e7 == near(solved(case)["cost"])
