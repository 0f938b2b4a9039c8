"""Hedged plans against the newsvendor formula, and what the commands say of them."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
import yaml
from distributed import LocalCluster

import carbonwake
from benchmarks.unlike_chains.chance import gain
from benchmarks.unlike_chains.generator import SMALL, generate
from carbonwake.kinds import schema_of
from coupling.chain.hedging.search import Search
from coupling.chain.run import closed_loop
from coupling.statistics import Highest, describe, weighed
from scenarios.chain.buffers import Buffer, Guard, Place
from scenarios.chain.plan import Step
from scenarios.chain.reality import Prospects
from scenarios.job import Clock, Hedge, Options
from scenarios.reader import load

KIOSK = {
    "format": 1,
    "days": 2,
    "tanks": {"shelf": {}},
    "supplies": {"press": {"tank": "shelf", "rate": [1000, 0], "price": 2}},
    "markets": {"street": {"tank": "shelf", "demand": [0, 100], "price": 9, "shortage_cost": 1}},
    "uncertainty": [{"key": "markets.street.demand", "sd": 0.3}],
}
BLEND = {
    "format": 1,
    "days": 1,
    "tanks": {"works": {"capacity": 0}},
    "supplies": {"grey": {"tank": "works", "ci": 2, "price": 300}, "green": {"tank": "works", "ci": 0, "price": 700}},
    "markets": {"town": {"tank": "works", "demand": 100, "shortage_cost": 5000, "ci_limit": 1}},
    "uncertainty": [{"key": "supplies.grey.ci", "sd": 0.1}],
}
# The port's stock lasts 20 days, and the passage takes 10. So the forecast's plan loads on day 11.
FERRY = {
    "format": 1,
    "days": 32,
    "tanks": {"home": {"initial": 1000}, "port": {"initial": 1000, "holding_cost": 0.1}},
    "ships": {"ferry": {"home": "home", "capacity": 1000, "routes": [["port"]], "speeds": {"one": {"knots": 10}}}},
    "sea_distances": [{"from": "home", "to": "port", "miles": 2400}],
    "markets": {"town": {"tank": "port", "demand": 50, "shortage_cost": 20}},
    "uncertainty": [{"ship": "ferry", "sailing_sd": 0.2}],
}


@pytest.fixture
def file_of(tmp_path):
    def file_of(scenario, name="chain"):
        (tmp_path / f"{name}.yaml").write_text(yaml.safe_dump(scenario))
        return tmp_path / f"{name}.yaml"

    return file_of


def factor_at(share, sd):
    """The quantile of a lognormal factor whose mean is 1."""
    spread = math.sqrt(math.log1p(sd**2))
    return math.exp(spread * NormalDist().inv_cdf(share) - spread**2 / 2)


def tonnes(result, action, asset):
    return result.plan.query("action == @action and asset == @asset").amount.sum()


def test_the_safety_stock_is_the_newsvendors(file_of, tmp_path):
    """A tonne costs 2 and earns or saves 10, so it pays to cover 80% of the worlds."""
    result = carbonwake.run(file_of(KIOSK), hedge=True, out=tmp_path / "out", jobs=1)
    best = 100 * factor_at(0.8, 0.3)
    assert tonnes(result, "buy", "press") == pytest.approx(best, abs=4)
    stock, total = result.buffers.iloc[0], result.buffers.iloc[-1]
    assert (stock.place, stock["size"], stock.kept) == ("shelf", pytest.approx(best - 100, abs=4), 1)
    assert total["size"] == pytest.approx(2 * stock["size"]) == pytest.approx(result.cost + 700)
    hedge = result.hedge
    assert (
        hedge["difference_low"] < hedge["mean_cost"] - hedge["forecast_plan_mean_cost"] < hedge["difference_high"] < 0
    )
    assert (result.ok, result.deviations, hedge["target"]) == (True, 0, None)
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert all(words in page for words in ("Spread of the profit", "Chance of being missed", "What was bought"))


def test_the_slack_is_the_newsvendors(file_of):
    """A day early costs 100 in holding, and a day late 1,000 in shortage: be in time in 90% of the worlds."""
    result = carbonwake.run(file_of(FERRY), hedge=True, jobs=1)
    slack = math.ceil(10 * factor_at(0.9, 0.2)) - 10
    assert (slack, list(result.plan.query("action == 'sail'").day)) == (3, [11 - slack])


def test_a_kept_or_frozen_call_stays_though_slack_would_pay(file_of, tmp_path):
    ferry = file_of(FERRY)
    plain = carbonwake.run(ferry, out=tmp_path / "plain")
    plain.plan.query("asset == 'ferry'").to_csv(tmp_path / "orders.csv", index=False)
    for flags in ({"keep": tmp_path / "orders.csv"}, {"previous": tmp_path / "plain" / "plan.csv", "freeze": 12}):
        hedged = carbonwake.run(ferry, hedge=True, jobs=1, **flags)
        assert list(hedged.plan.query("action == 'sail'").day) == [11]


def test_a_pool_and_a_cluster_find_the_plan_of_one_core(file_of):
    kiosk = file_of(KIOSK)
    ours = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **ours) as running:
        elsewhere = carbonwake.run(kiosk, hedge=True, scheduler=running.scheduler_address)
    alone, pooled = (carbonwake.run(kiosk, hedge=True, jobs=jobs) for jobs in (1, 2))
    assert alone.hedge == pooled.hedge == elsewhere.hedge


def test_the_margin_of_a_priced_limit_is_the_newsvendors(file_of):
    """A tonne of grey saves 400, and above the limit costs 2 t CO2e at 2,000. So about 10% of the worlds may breach."""
    result = carbonwake.run(file_of(BLEND), hedge=True, set={"markets.town.excess_cost": 2000}, jobs=1)
    assert tonnes(result, "buy", "grey") == pytest.approx(50 / factor_at(0.915, 0.1), abs=1)


def test_a_hard_limit_brings_a_target_of_95_percent(file_of):
    result = carbonwake.stress(file_of(BLEND), hedge=True, runs=400, jobs=1)
    assert (result.ok, result.target_reached, result.hedge["target"]) == (True, True, 0.95)
    assert 50 / factor_at(0.99, 0.1) < tonnes(result, "buy", "grey") < 50 / factor_at(0.94, 0.1)
    assert result.compliance_interval[1] > 0.95 > 0.6 > result.hedge["forecast_plan_compliance_probability"]


def test_a_service_target_buys_more_than_pays(file_of):
    result = carbonwake.run(file_of(KIOSK), service_target=0.95, service=1, jobs=1)
    assert result.ok
    assert 100 * factor_at(0.94, 0.3) < tonnes(result, "buy", "press") < 100 * factor_at(0.99, 0.3)


def test_weight_on_the_worst_worlds_widens_the_margin(file_of):
    """Only the worst 5% count, so a tenth of those may breach."""
    result = carbonwake.run(file_of(BLEND), hedge=True, risk=1, set={"markets.town.excess_cost": 2000}, jobs=1)
    assert tonnes(result, "buy", "grey") == pytest.approx(50 / factor_at(0.995, 0.1), abs=1.5)
    assert result.hedge["minimized"] == pytest.approx(result.hedge["cvar95"])


def test_a_missed_final_is_no_gain(file_of):
    """Demand above the forecast is served from the final stock, for which the simulator charges nothing."""
    hedge = carbonwake.run(file_of(KIOSK), hedge=True, set={"tanks.shelf.final": 500}, jobs=1).hedge
    mean_above = 100 * (2 * NormalDist().cdf(math.sqrt(math.log1p(0.3**2)) / 2) - 1)
    assert hedge["forecast_plan_mean_charge"] == pytest.approx(10 * mean_above, rel=0.15)
    assert hedge["mean_cost"] > hedge["forecast_plan_mean_cost"]
    assert hedge["minimized"] < hedge["forecast_plan_minimized"]


def test_where_buffers_do_not_pay_the_verdict_says_that_the_plan_is_the_forecasts(cli, file_of):
    ran = cli("run", file_of(KIOSK), "--hedge", "--set", "supplies.press.price=8", "--jobs", "1")
    assert (ran.status, "this is the forecast's plan" in ran.stdout.splitlines()[0]) == (0, True)


@pytest.mark.parametrize(("rate", "why"), [(105, "the main driver is markets.street.demand"), (80, "supply rate")])
def test_a_target_out_of_reach_exits_1_with_the_nearest_plan_and_the_obstacle(cli, file_of, tmp_path, rate, why):
    flags = "--service-target", "0.95", "--set", f"supplies.press.rate=[{rate}, 0]", "--jobs", "1"
    ran = cli("run", file_of(KIOSK), *flags, "--out", tmp_path / "out")
    assert (ran.status, "NOT reached" in ran.stdout, why in ran.stderr) == (1, True, True)
    assert pd.read_csv(tmp_path / "out/plan.csv").query("action == 'buy'").amount.sum() == pytest.approx(rate)


def test_ctrl_c_returns_the_best_plan_so_far_and_says_that_it_is_unconfirmed(file_of, monkeypatch):
    one_round = Search._round

    def interrupted(self, leader, tries, clock):
        found = one_round(self, leader, tries, clock)
        clock.interrupt()
        return found

    monkeypatch.setattr(Search, "_round", interrupted)
    result = carbonwake.run(file_of(KIOSK), hedge=True, jobs=1)
    assert (result.status, result.hedge["plan"], result.hedge["fresh"]) == ("interrupted", "hedged", False)
    assert any("tuned on" in warning for warning in result.warnings)


def test_new_plans_on_the_way_keep_the_margin(file_of):
    flags = {"set": {"days": 4}, "runs": 40, "replan": True, "commit": 1, "jobs": 1}
    plain, safe = (carbonwake.stress(file_of(BLEND), hedge=hedge, **flags) for hedge in (False, True))
    assert plain.compliance_probability < 0.3 < 0.85 < safe.compliance_probability


@pytest.mark.parametrize(("hedge", "paid"), [(Hedge(), 0), (Hedge(service_target=0.9), 50 * 2)])
def test_only_a_target_makes_a_new_plan_pay_to_restore_a_buffer(file_of, hedge, paid):
    """The plan in force has used up its closing stock of 50 t, which costs 2 a tonne."""
    daily = {
        "supplies": {"press": {"tank": "shelf", "price": 2}},
        "markets": {"street": {"tank": "shelf", "demand": 100, "price": 9}},
    }
    scenario = KIOSK | daily | {"days": 10, "uncertainty": [{"key": "supplies.press.ci", "sd": 0.1}]}
    plan = tuple(
        Step(day, *row, "", "", 100.0) for day in range(1, 11) for row in (("buy", "press"), ("sell", "street"))
    )
    world = Prospects(load(file_of(scenario), (), schema_of).scenario).draw(1)
    loop = closed_loop(world, Options(hedge=hedge), (Buffer(Place(Guard.CLOSING, "tanks", "shelf"), 50),))
    assert loop.run(plan, Clock()).cost == pytest.approx(-7 * 1000 + paid)


def test_a_scenario_compared_with_itself_differs_by_exactly_0(file_of):
    same, dearer = file_of(KIOSK, "same"), {"extends": "same.yaml", "supplies": {"press": {"price": 3}}}
    table = carbonwake.compare(same, same, file_of(dearer, "dearer"), runs=50, seed=4, jobs=1).compare
    differences = table[["difference", "difference_low", "difference_high"]].to_numpy()
    assert (differences[:2] == 0).all()
    assert differences[2] == pytest.approx(100)  # 100 t at 1 more, in every world
    assert table.mean_cost[0] == pytest.approx(carbonwake.stress(same, runs=50, seed=4, jobs=1).cost)


def test_a_comparison_can_hedge_each_scenario(file_of, tmp_path):
    short = file_of(KIOSK | {"tanks": {"shelf": {"capacity": 100}}}, "short")
    result = carbonwake.compare(file_of(KIOSK), short, runs=300, hedge=True, jobs=1, out=tmp_path / "out")
    assert result.compare.difference_low[1] > 0
    assert [plan.hedge["plan"] for plan in result.plans] == ["hedged", "forecast"]
    assert "With chance counted" in (tmp_path / "out/report.html").read_text("utf-8")


def test_the_chance_of_being_missed_is_the_closed_forms(file_of):
    """100 t are at hand, which is 98% of any demand up to 102.04 t."""
    outlet = {"markets.outlet": {"tank": "shelf", "demand": 5}}
    result = carbonwake.stress(file_of(KIOSK), runs=2000, set=outlet, jobs=1)
    spread = math.sqrt(math.log1p(0.3**2))
    served = NormalDist(-(spread**2) / 2, spread).cdf(math.log(1 / 0.98))
    assert result.service_interval[0] < served < result.service_interval[1]
    risk = result.market_risk.set_index("market")
    assert dict(risk.miss_probability) == {"street": pytest.approx(1 - result.service_probability), "outlet": 0}
    assert risk.shortage_p95["street"] == pytest.approx(100 * factor_at(0.95, 0.3) - 100, abs=6)
    assert result.drivers.cost_removed[0] == pytest.approx(1)


def test_service_is_judged_month_by_month(file_of):
    """January's 10 t are lacking, which is under 1% of the two days."""
    keys = {"supplies.press.rate": [0, 5000], "markets.street.demand": [10, 1000], "uncertainty": []}
    by_horizon, by_month = (keys | dates for dates in ({}, {"start": "2027-01-31"}))
    found = [carbonwake.stress(file_of(KIOSK), runs=1, set=own).service_probability for own in (by_horizon, by_month)]
    assert found == [1, 0]


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        ("run --hedge --set uncertainty=[]", "add an uncertainty list"),
        ("run --hedge --target 95", "such as 0.95"),
        ("run --target 0.9", "add --hedge"),
        ("run --hedge --minimize co2", "leave one of them out"),
        ("stress --service-target 0", "such as 0.95"),
        ("stress --hedge --risk 2", "from 0 to 1"),
        ("stress --service 98", "such as 0.98"),
        ("stress --hedge --plan plan.csv", "cannot take --plan"),
        ("compare one-port --hedge", "add --runs"),
    ],
)
def test_bad_flags_exit_2_with_the_remedy(cli, file_of, flags, remedy):
    command, *rest = flags.split()
    ran = cli(command, file_of(KIOSK), *rest)
    assert (ran.status, remedy in ran.stderr) == (2, True)


@pytest.mark.parametrize("count", [1, 7, 20, 333])
def test_the_statistics_agree_with_their_definitions(count):
    values, highest = np.random.default_rng(count).normal(size=(count, 2)), Highest(333)
    for row in values:
        highest.add(row)
    assert highest.p95() == pytest.approx(np.percentile(values, 95, axis=0))
    costs = values[:, 0]
    assert weighed(costs, 0.3).mean() == pytest.approx(0.7 * costs.mean() + 0.3 * describe(costs)["cvar95"])


@pytest.mark.parametrize(("seed", "keys"), [(1, {}), (2, {"ships": False, "booked": True}), (3, {"cargoes": True})])
def test_on_a_generated_chain_the_hedged_plan_is_sound_and_never_clearly_worse(seed, keys, monkeypatch):
    monkeypatch.setattr("coupling.chain.hedging.hedge.SEARCH_WORK", 4)
    monkeypatch.setattr("coupling.chain.hedging.effort.TUNING_WORK", 0.1)
    monkeypatch.setattr("coupling.chain.hedging.effort.CHECKING_WORK", 0.1)
    found = gain(generate(seed, SMALL, **keys), seed, 100, from_planted=True)
    assert found.deviations == 0
    assert found.has_target or found.at_most >= 0
