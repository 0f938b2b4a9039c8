"""Known optima, the audit, the front, and bad input. The large network is checked by `benchmarks.green_budget`."""

import json
from pathlib import Path

import pytest

import carbonwake
from carbonwake.kinds import schema_of
from carbonwake.report.page import render
from coupling.green_budget.run import best
from opt.green_budget.planner import Planner
from scenarios.green_budget.schema import Plan
from scenarios.job import Clock
from scenarios.reader import load
from sim.green_budget.audit import Audit

CASES = Path(__file__).parent / "cases"
ROWS = [row for row in json.loads((CASES / "answers.json").read_text()) if row["case"] != "large.yaml"]
TWO_PLANTS = load("quarry", (), schema_of).scenario


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['case']}{row['set']}")
def test_a_known_optimum_is_found(row):
    source = CASES / row["case"] if row["case"].endswith(".yaml") else row["case"]
    if row.get("infeasible"):
        with pytest.raises(carbonwake.NoPlanError, match="no feasible plan"):
            carbonwake.run(source, set=row["set"])
        return
    result = carbonwake.run(source, set=row["set"], minimize=row["minimize"], time_limit=600)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(row["objective"], rel=1e-6)
    assert "co2" not in row or result.co2 == pytest.approx(row["co2"], rel=1e-4)


def test_two_plants_share_the_goods_and_north_takes_what_the_fleet_leaves(cli):
    result = carbonwake.run("quarry")
    assert result.costs == pytest.approx({"fleet_investment": 200, "facility_investment": 140, "handling": 60})
    assert result.facilities[["tonnes", "investment"]].to_numpy().ravel() == pytest.approx([60, 140, 60, 0])
    assert (result.congestion, result.unspent, result.co2_without_investment) == pytest.approx((3600, 0, 6.024))
    assert "do not diminish" in render(result)
    assert "objective      4.8034" in cli("run", "quarry").stdout


@pytest.mark.parametrize("weight", [0.5, 0.25])
def test_five_plants_give_the_published_figures(weight):
    result = carbonwake.run("five-plants", set={"co2_weight": weight})
    assert (result.emissions["facilities"], result.costs["fleet_investment"]) == pytest.approx((4.94523, 500), rel=1e-5)
    assert result.facilities["tonnes"].tolist() == pytest.approx([65.8] * 5)


def test_money_that_saves_nothing_is_left_over():
    result = carbonwake.run("quarry", set=["budget=10000"])
    assert (result.co2, result.unspent) == (0, pytest.approx(10000 - 1000 - 2 * 800 - 60))


def test_no_demand_needs_no_plan_and_no_money(tmp_path):
    result = carbonwake.run("quarry", set=["customers.city.demand=0"], out=tmp_path)
    assert (result.status, result.objective, result.unspent) == ("optimal", 0, 400)


def test_the_published_baseline_comes_with_a_warning():
    result = carbonwake.run("quarry", set=["baseline=budget"])
    assert "a larger budget makes the same vehicle dirtier" in result.warnings[0]


@pytest.mark.parametrize("method", ["corners", "global"])
def test_with_no_time_left_there_is_still_a_plan_and_no_false_claim(method):
    summary = best(Planner(TWO_PLANTS, method, None), 0.8, Clock(0)).summary
    assert summary["status"] == "time_limit"
    assert summary["bound"] <= 4.80336 <= summary["objective"]


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (Plan((60, 60, 60, 60), 200, (141, 0)), "the budget is overspent"),
        (Plan((60, 60, 60, 60), 201, (0, 0)), "the fleet takes too much"),
        (Plan((60, 60, 60, 60), 0, (-1, 0)), "an investment is negative"),
        (Plan((60, 60, 60, 59), 0, (0, 0)), "city does not get its demand"),
        (Plan((61, 59, 60, 60), 0, (0, 0)), "north does not send what it receives"),
        (Plan((110, 10, 110, 10), 0, (0, 0)), "north passes its capacity"),
        (Plan((80, 80, 80, 80), 0, (0, 0)), "quarry sends more than its supply"),
        (Plan((60, 60, 60, 60), 0, (801, 0)), "north takes too much investment"),
    ],
)
def test_the_audit_finds_each_broken_rule(plan, fault):
    assert any(found.startswith(fault) for found in Audit(TWO_PLANTS, plan, 0.8).faults())


def test_a_front_runs_from_the_cleanest_plan_to_the_least_congested_without_repeats():
    front = carbonwake.front("quarry", 5, jobs=1).tables["front"]
    assert front[["co2", "congestion"]].to_numpy().ravel() == pytest.approx([4.573, 10000, 5.1042, 3600])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "policy={tax: 1}"], "policy"),
        (["--set", "budget=null"], "budget: is required"),
        (["--set", "co2_weight=1.5"], "co2_weight: must be at most 1"),
        (["--set", "congestion_scale=0"], "congestion_scale: must be above 0"),
        (["--set", "customers.north={demand: 1}"], "customers.north: this name is used twice"),
        (["--set", "lanes.1.to=north"], "from 'quarry' to 'north' is repeated"),
        (["--set", "lanes.1.to=sooth"], "did you mean 'south'?"),
        (["--set", "lanes.1.to=city"], "skips a layer"),
        (["--set", "lanes.2.to=south"], "runs from facilities to facilities"),
        (["--set", "facilities.north.handling_cost=1", "--method", "corners"], "use --method global"),
        (["--minimize", "cost"], "does not take 'cost'"),
    ],
)
def test_bad_input_is_named_with_its_remedy(cli, arguments, message):
    ran = cli("run", "quarry", *arguments)
    assert (ran.status, message in ran.stderr) == (2, True), ran.stderr


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("suppliers.quarry.supply=100", "total supply of 100 t is below the total demand of 120 t"),
        ("facilities.*.capacity_per_tonne=2", "total capacity of 100 t is below the total demand of 120 t"),
        ("customers.town={demand: 1}", "customers.town: no lane reaches"),
        ("lanes.1=null", "the lanes can carry only 100 t of the demand of 120 t"),
        ("facilities.south.handling_cost=20", "below the least handling bill, 450"),
    ],
)
def test_an_infeasible_scenario_says_why(setting, message):
    with pytest.raises(carbonwake.NoPlanError, match=message):
        carbonwake.run("quarry", set=[setting])
