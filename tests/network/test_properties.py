"""Random networks with loops, against a model that shares no code with ours, and at full size."""

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import carbonwake
from benchmarks.large_networks import write_both
from benchmarks.network_plain import Plain
from coupling.network.planning import Planning
from opt.network import search
from opt.solvers import QUICK_MILP
from scenarios.job import Clock
from scenarios.network.schema import OBJECTIVES
from tests.network.networks import ANSWERS, scenario, solved
from tests.network.random_networks import random_network

SEEDS, AIMS = st.integers(0, 10**6), st.sampled_from(OBJECTIVES)


def figures(keys, minimize):
    try:
        summary = solved(keys, minimize).summary
    except carbonwake.NoPlanError as error:
        assert str(error).startswith("infeasible")
        return None
    assert summary["status"] == "optimal"
    return {name: summary[name] for name in OBJECTIVES}


@settings(max_examples=30)
@given(SEEDS, AIMS)
def test_footprints_and_breakdowns_add_up(seed, minimize):
    try:
        outcome = solved(random_network(seed) | {"policy": {"tax": 5}}, minimize)
    except carbonwake.NoPlanError as error:
        assert str(error).startswith("infeasible")
        reject()
    summary, rows = outcome.summary, outcome.tables["footprints"]
    assert rows["co2"].sum() == pytest.approx(summary["co2"], rel=1e-6)
    assert (rows[["traced_co2", "shared_co2"]] >= 0).all(axis=None)
    totals = outcome.tables["breakdown"].groupby("measure")["value"].sum()
    assert (totals["cost"], totals["co2"]) == pytest.approx((summary["cost"], summary["co2"]))


@settings(max_examples=15)
@given(SEEDS, AIMS)
def test_the_optimum_is_that_of_the_plain_equations(seed, minimize):
    keys = random_network(seed)
    options = {"mip_feasibility_tolerance": 1e-9, **QUICK_MILP}
    plain = Plain(scenario(keys)).best([minimize], rel_gap=1e-9, solver_options=options)
    ours = figures(keys, minimize)
    assert (ours and ours[minimize]) == (plain and pytest.approx(plain[minimize], rel=1e-6))


@settings(max_examples=8)
@given(SEEDS, AIMS)
def test_the_cuts_for_large_networks_lose_no_optimum(seed, minimize):
    expected = figures(random_network(seed), minimize)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "FEW_SWITCHES", 0)
        assert figures(random_network(seed), minimize) == (expected and pytest.approx(expected, rel=1e-5))


@pytest.mark.parametrize("seed", [638, 639, 640, 641])
def test_hours_that_stand_for_no_limit_change_nothing(seed):
    expected = figures(random_network(seed, hours=5000), "lead_time")
    assert figures(random_network(seed, hours=1e9), "lead_time") == (expected and pytest.approx(expected, rel=1e-6))


def test_a_search_that_is_cut_short_keeps_its_plan_and_says_so():
    clock = Clock(None, lambda doing, _: doing.startswith("breaking ties") and clock.interrupt())
    planned = Planning(scenario(random_network(1) | {"policy": {}})).best(["cost"], {}, clock)
    assert planned.status == "interrupted"
    assert planned.accounts.cost == pytest.approx(figures(random_network(1) | {"policy": {}}, "cost")["cost"])


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    folder = tmp_path_factory.mktemp("large")
    write_both(folder)
    return folder


@pytest.mark.parametrize("minimize", OBJECTIVES)
def test_the_large_chain_has_the_reference_optima(large, minimize):
    result, answer = carbonwake.run(large / "large_chain.yaml", minimize=minimize), ANSWERS["large"]["large_chain"]
    for name in OBJECTIVES:
        assert result.summary[name] == pytest.approx(answer["minimize"][minimize][name], rel=1e-5)
    assert result.footprints["co2"].sum() == pytest.approx(result.co2, rel=1e-6)


def test_the_large_plants_come_within_a_thousandth_of_the_least_cost(large):
    least = ANSWERS["large"]["large_plants"]["first_objective_only"]["cost"]["value"]
    result = carbonwake.run(large / "large_plants.yaml", gap=0.05, time_limit=600)  # the gap ends it, not the clock
    assert result.bound <= least <= result.cost * (1 + 1e-9) <= 1.001 * least
    assert result.footprints["co2"].sum() == pytest.approx(result.co2, rel=1e-6)
