"""Theorems of the green budget, and agreement between its two methods, on small random networks."""

import itertools
import os
import random

import numpy as np
import pytest

from coupling.green_budget.run import best
from opt.green_budget.corners import corners, count_corners
from opt.green_budget.planner import Planner
from scenarios.green_budget.schema import GreenBudget
from scenarios.job import Clock

MORE = int(os.environ.get("CARBONWAKE_DRAWS", "1"))  # times the usual number of draws


def seeds(count):
    return pytest.mark.parametrize("seed", range(count * MORE))


def drawn(seed, even=True, least_top=60):
    rng = random.Random(seed)
    suppliers, sites, customers = ([f"{layer}{n}" for n in range(rng.randint(2, 3))] for layer in "sfc")

    def site():
        own = {"capacity": rng.randint(110, 200), "capacity_per_tonne": rng.choice([1, 1.2])}
        own |= {"handling_cost": 0.2 if even else rng.uniform(0, 0.5), "co2_per_tonne": rng.uniform(0.01, 0.1)}
        return own | {"zero_co2_investment": least_top + rng.randint(0, 400)}

    pairs = [*itertools.product(suppliers, sites), *itertools.product(sites, customers)]
    fleet = {"vehicle_capacity": 20, "co2_per_km": 0.001, "zero_co2_investment": rng.randint(200, 1500)}
    return {
        "format": 1,
        "budget": rng.randint(100, 600),
        "facility_congestion_share": rng.choice([0, 0.3, 0.5, 1]),
        "fleet": fleet | {"max_budget_share": rng.choice([0, 0.4, 1])},
        "suppliers": {name: {"supply": rng.randint(90, 150)} for name in suppliers},
        "facilities": {name: site() for name in sites},
        "customers": {name: {"demand": rng.randint(10, 60)} for name in customers},
        "lanes": [{"from": origin, "to": to, "distance_km": rng.choice([200, 300, 450])} for origin, to in pairs],
    }


def solved(case, weight, method="auto", **changes):
    return best(Planner(GreenBudget.model_validate(case | changes), method, None), weight, Clock(600))


def rising(values):
    return values == pytest.approx(sorted(values), rel=2e-4, abs=1e-7)


@seeds(12)
def test_corners_and_the_global_search_agree(seed):
    weight = (1, 0.9, 0.5, 0)[seed % 4]
    one, other = (solved(drawn(seed), weight, method).summary for method in ("corners", "global"))
    assert (one["status"], other["status"]) == ("optimal", "optimal")
    assert one["objective"] == pytest.approx(other["objective"], rel=1e-6, abs=1e-9)
    assert (one["co2"], one["congestion"]) == pytest.approx((other["co2"], other["congestion"]), rel=1e-3, abs=1e-7)


@seeds(4)
def test_as_the_weight_rises_co2_never_rises_and_congestion_never_falls(seed):
    runs = [solved(drawn(100 + seed, even=seed % 2), weight).summary for weight in (0, 0.3, 0.9, 1)]
    assert {run["status"] for run in runs} == {"optimal"}
    assert rising([run["congestion"] for run in runs])
    assert rising([run["co2"] for run in reversed(runs)])


@seeds(4)
def test_more_budget_never_raises_the_objective(seed):
    case = drawn(200 + seed, even=seed % 2)
    assert rising([solved(case, 0.8, budget=budget).summary["objective"] for budget in (5000, 700, 300, 95)])


@seeds(6)
def test_while_no_facility_can_reach_its_limit_one_at_most_is_funded(seed):
    facilities = solved(drawn(300 + seed, least_top=700), 0.7).tables["facilities"]
    assert (facilities["investment"] > 0).sum() == 1 or facilities["investment"].sum() == 0


@seeds(30)
def test_the_corners_are_those_found_by_funding_the_targets_in_every_order(seed):
    rng = random.Random(seed)
    limits, money = np.array([float(rng.randint(0, 6)) for _ in range(5)]), rng.randint(0, 18)
    expected = set()
    for order in map(list, itertools.permutations(range(5))):
        split = np.zeros(5)
        split[order] = np.diff(np.minimum(np.append(0, limits[order].cumsum()), money))
        expected.add(tuple(split))
    assert sorted(map(tuple, corners(limits, money))) == sorted(expected)


def test_corners_are_counted_at_once_however_many_targets_there_are():
    assert count_corners(np.ones(200), 199.5) == 200
    assert count_corners(np.ones(200), 100.5) == 2001
