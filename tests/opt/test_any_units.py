"""Networks, sourcing and green budgets get the same plan and the same proof in any unit of money, mass or CO2."""

import pytest

import carbonwake
from coupling.green_budget.run import run as run_budget
from coupling.sourcing.run import run as run_sourcing
from scenarios.green_budget.schema import GreenBudget
from scenarios.job import Clock, Options
from scenarios.sourcing.schema import Sourcing
from tests.green_budget.test_properties import drawn as random_budget
from tests.network.networks import CASES, solved
from tests.network.random_networks import random_network
from tests.sourcing.test_properties import drawn as random_sourcing
from tests.sourcing.test_properties import seeds

# What money, mass and CO2 are multiplied by.
UNITS = {
    "millions and kg": (1e-6, 1e3, 1e3),
    "billions and Mt": (1e-9, 1e-6, 1e-6),
    "cents and Mt": (1e2, 1e-6, 1),
    "billions": (1e-9, 1, 1),
    "thousands and grams": (1e-3, 1e6, 1),
}
in_each_unit = pytest.mark.parametrize(("money", "mass", "co2"), UNITS.values(), ids=UNITS)


def converted(keys, factors, path=()):
    """`factors` has one for each pattern of keys, such as ("lines", "hours"); the first that is on the path applies."""
    if isinstance(keys, dict):
        return {key: converted(value, factors, (*path, key)) for key, value in keys.items()}
    if isinstance(keys, list):
        return [converted(value, factors, path) for value in keys]
    factor = next((factor for pattern, factor in factors.items() if set(pattern.split()) <= set(path)), None)
    return keys if factor is None or isinstance(keys, str) else keys * factor


def assert_same(ours, theirs, figure, **factors):
    assert (ours["status"], theirs["status"]) == ("optimal", "optimal")
    for name, factor in factors.items():
        assert ours[name] / factor == pytest.approx(theirs[name], rel=1e-5, abs=1e-9)
    assert ours["bound"] / factors[figure] == pytest.approx(theirs[figure], rel=1e-5, abs=1e-9)


def policy_factors(money, co2):
    return {"policy cap": co2, "policy": money / co2}


@seeds(4)
@in_each_unit
def test_a_network_has_one_best_plan(seed, money, mass, co2):
    keys, minimize = random_network(seed), ("cost", "co2")[seed % 3 == 2]
    keys["treatments"]["tip"] = {"co2": 1.69, "cost": 9}
    factors = policy_factors(money, co2) | {"build cost": money, "build co2": co2}
    factors |= dict.fromkeys(["fixed_cost", "scale_up_cost", "waste_fixed_cost"], money)
    factors |= {"lines cost": money, "lines limit": 1, "cost": money / mass, "price": money / mass, "co2": co2 / mass}
    factors |= dict.fromkeys(["rate", "capacity", "quantity", "limit", "minimum_lot", "maximum_lot"], mass)
    try:
        usual = solved(keys, minimize).summary
    except carbonwake.NoPlanError:
        with pytest.raises(carbonwake.NoPlanError, match=r"^infeasible"):
            solved(converted(keys, factors), minimize)
    else:
        assert_same(
            solved(converted(keys, factors), minimize).summary, usual, minimize, cost=money, co2=co2, lead_time=1
        )


@seeds(4)
@in_each_unit
def test_sourcing_has_one_best_plan(seed, money, mass, co2):
    def best(keys):
        return run_sourcing(Sourcing.model_validate(keys), Options(), Clock()).summary

    policies = [{}, {"cap": 5, "offset_price": 40}, {"cap": 5, "trade_price": 40}]
    keys = random_sourcing(seed) | {"policy": policies[seed % 3]}
    factors = policy_factors(money, co2) | {"demand": mass, "container_size": mass}
    factors |= {"unit_cost": money / mass, "cost": money / mass, "order_cost": money, "container_cost": money}
    factors |= {"unit_co2": co2 / mass, "co2": co2 / mass, "order_co2": co2, "container_co2": co2}
    assert_same(best(converted(keys, factors)), best(keys), "cost", cost=money)


@seeds(2)
@in_each_unit
def test_a_green_budget_has_one_best_plan(seed, money, mass, co2):
    def best(keys):
        return run_budget(GreenBudget.model_validate(keys), Options(), Clock(600)).summary

    keys = random_budget(seed, even=seed % 2) | {"co2_weight": 0.9, "congestion_scale": 0.001}
    factors = {"budget": money, "zero_co2_investment": money, "handling_cost": money / mass}
    factors |= {"co2_per_km": co2, "co2_per_tonne": co2 / mass, "congestion_scale": co2 / mass**2}
    factors |= dict.fromkeys(["vehicle_capacity", "supply", "capacity", "demand"], mass)
    assert_same(best(converted(keys, factors)), best(keys), "objective", objective=co2)


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("network-small-prices", 1e6 * 2e-8 + 0.001),
        (
            "network-offsets",
            100 * 20 + 100,
        ),  # the usual recipe just fills the cap; a new site would need 24,500 of offsets
    ],
)
def test_a_network_is_proven_at_its_true_least_cost(name, cost):
    result = carbonwake.run(CASES / f"{name}.yaml")
    assert (result.status, result.cost, result.bound) == ("optimal", pytest.approx(cost), pytest.approx(cost))
