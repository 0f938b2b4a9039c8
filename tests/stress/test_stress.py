"""`stress` against closed forms, and its search for a margin."""

import json
import math
import signal
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

import carbonwake
from coupling.chain.trials import Trials
from coupling.statistics import describe, wilson
from scenarios import bundled
from tests.report.pages import captions

ONE = """
format: 1
days: 1
tanks: {t: {}}
supplies: {s: {tank: t, ci: 1, price: 1}}
markets: {m: {tank: t, demand: 10, ci_limit: 1.2, shortage_cost: 100}}
uncertainty: [{key: supplies.s.ci, sd: 0.2}]
"""
BLEND = {"supplies": {"s": {"tank": "t", "ci": 2, "price": 1}, "clean": {"tank": "t", "price": 11}}}
SIGMA = math.sqrt(math.log(1 + 0.2**2))
phi = NormalDist().cdf


@pytest.fixture
def stress(write):
    def stressed(changes=None, **flags):
        return carbonwake.stress(write(yaml.safe_load(ONE) | (changes or {})), jobs=1, **flags)

    return stressed


def assert_within_three_errors(result, probability):
    error = math.sqrt(probability * (1 - probability) / result.runs)
    assert result.compliance_probability == pytest.approx(probability, abs=3 * error)


def test_a_dirty_batch_breaches_as_often_as_the_lognormal_says(stress):
    result = stress(runs=4000)
    assert phi((math.log(1.2) + SIGMA**2 / 2) / SIGMA) == pytest.approx(0.8460, abs=1e-4)
    assert_within_three_errors(result, 0.8460)
    runs = result.tables["runs"]
    assert (len(runs), runs.seed.nunique(), runs.compliant.mean()) == (4000, 4000, result.compliance_probability)
    assert result.statistics["co2"]["p95"] == pytest.approx(10 * math.exp(1.645 * SIGMA - SIGMA**2 / 2), rel=0.02)
    assert result.daily_risk.breach_probability[0] == pytest.approx(1 - result.compliance_probability)
    assert result.daily_risk.ci_p50[0] == pytest.approx(math.exp(-(SIGMA**2) / 2), rel=0.03)


@pytest.mark.parametrize("persistence", [0, 0.9])
def test_persistence_gives_the_odds_of_correlated_days(stress, persistence):
    changes = {"days": 3, "tanks": {"t": {"capacity": 0}}}
    result = stress(changes | {"uncertainty": [{"key": "supplies.s.ci", "sd": 0.2, "persistence": persistence}]})
    correlation = persistence ** np.abs(np.subtract.outer(range(3), range(3)))
    edge = (math.log(1.2) + SIGMA**2 / 2) / SIGMA
    assert_within_three_errors(result, stats.multivariate_normal(cov=correlation).cdf([edge] * 3))


def test_an_outage_of_the_clean_supply_breaches_at_its_rate(stress):
    outages = [{"key": "supplies.clean.rate", "outage_rate": 0.1, "mean_days": 2}]
    result = stress(BLEND | {"days": 3, "tanks": {"t": {"capacity": 0}}, "uncertainty": outages})
    assert_within_three_errors(result, 0.9**3)


def test_a_ship_is_late_as_often_as_its_sailing_time_says(stress, write):
    """Clean cargo is due after 2.5 days at sea, and late after 3."""
    changes = {
        "days": 4,
        "tanks": {"t": {"initial": 10, "initial_ci": 2}, "home": {"initial": 10}},
        "ships": {"one": {"home": "home", "capacity": 10, "routes": [["t"]], "speeds": {"v": {"knots": 10}}}},
        "sea_distances": [{"from": "home", "to": "t", "miles": 600}],
        "uncertainty": [{"ship": "*", "sailing_sd": 0.2}],
    }
    plan = write("day,action,asset,option,to,amount\n1,sail,one,v,t,10\n4,sell,m,,,10\n", "plan.csv")
    assert_within_three_errors(stress(changes, plan=plan), phi((math.log(3 / 2.5) + SIGMA**2 / 2) / SIGMA))


def test_passing_a_hard_cap_is_a_breach(stress):
    result = stress({"markets": {"m": {"tank": "t", "demand": 10, "shortage_cost": 100}}, "policy": {"cap": 12}})
    assert_within_three_errors(result, 0.8460)
    assert result.tables["runs"].over_cap.mean() == pytest.approx(1 - result.compliance_probability)


@pytest.mark.parametrize(("successes", "trials"), [(0, 10), (10, 10), (846, 1000), (1, 3)])
def test_the_interval_is_wilsons(successes, trials):
    assert wilson(successes, trials) == pytest.approx(stats.binomtest(successes, trials).proportion_ci(method="wilson"))


def test_cvar_is_the_mean_of_the_worst_twentieth():
    assert describe(np.arange(1.0, 101)) == pytest.approx(
        {"mean": 50.5, "p5": 5.95, "p50": 50.5, "p95": 95.05, "cvar95": 98}
    )
    assert describe(np.arange(1.0, 31))["cvar95"] == pytest.approx((30 + 0.5 * 29) / 1.5)


def test_more_runs_add_to_the_same_rollouts_and_another_seed_shares_none(stress):
    few, more, other = (stress(runs=runs, seed=seed).tables["runs"] for runs, seed in ((5, 1), (9, 1), (9, 2)))
    assert few.equals(more[:5])
    assert not set(more.seed) & set(other.seed)


def test_the_source_that_causes_the_breaches_ranks_first(stress):
    uncertainty = [{"key": "supplies.s.price", "sd": 0.9}, {"key": "supplies.s.ci", "sd": 0.2}]
    drivers = stress({"uncertainty": uncertainty}, runs=200).drivers
    assert drivers.iloc[:, :4].values.tolist() == [["supplies.s.ci", 20, 1, 1], ["supplies.s.price", 20, 0, 0]]


def test_simulate_repeats_a_rollout_and_the_report_shows_the_risks(cli, tmp_path):
    plan = bundled.FOLDER / "one-port-plan.csv"
    ran = cli("stress", "one-port-uncertain", "--plan", plan, "--runs", 4, "--jobs", 1, "--out", tmp_path)
    assert ran.status == 0
    assert "of 4 rollouts" in ran.stdout
    row = pd.read_csv(tmp_path / "runs.csv").iloc[3]
    again = carbonwake.simulate("one-port-uncertain", plan, seed=int(row.seed)).summary
    for key in ("cost", "co2", "shortage", "excess_co2", "compliant", "deviations"):
        assert again[key] == pytest.approx(row[key], rel=1e-12)
    shown = " ".join(captions((tmp_path / "report.html").read_text()))
    for chart in ("CI at rotterdam-", "Stock at rotterdam", "Cost of a rollout", "by market and day", "What drives"):
        assert chart in shown


def test_a_chain_with_nothing_in_it_is_stressed_with_a_warning(tmp_path, write):
    result = carbonwake.stress(write("{format: 1, days: 2, tanks: {t: {capacity: 0}}}"), runs=3, out=tmp_path)
    assert result.compliance_probability == 1
    assert "no uncertainty" in result.warnings[0]


def test_the_target_finds_the_margin_of_the_closed_form_and_prices_it(stress, tmp_path):
    """The plan sits on its tightened limit, so it complies when the factor is at most 1 / (1 - margin)."""
    result = stress(BLEND, target=0.9, runs=400, out=tmp_path)
    exact = 1 - 1 / math.exp(NormalDist().inv_cdf(0.9) * SIGMA - SIGMA**2 / 2)
    assert (result.ok, result.margin) == (True, pytest.approx(exact, abs=0.04))
    assert result.compliance_probability >= 0.9
    assert result.extra_cost == pytest.approx(10 * 6 * result.margin, abs=0.01)
    common = result.margins[result.margins.seeds == "common"]
    holds = common.compliance_probability >= 0.9
    assert 0 < common.margin[holds].min() - common.margin[~holds].max() <= 0.007
    assert not set(result.tables["runs"].seed) & set(stress(runs=400).tables["runs"].seed)
    assert json.loads((tmp_path / "summary.json").read_text())["margin"] == result.margin
    assert pd.read_csv(tmp_path / "plan.csv").set_index("asset").amount["s"] == pytest.approx(
        6 * (1 - result.margin), abs=1e-3
    )


@pytest.mark.parametrize("tests_before", [1, 2, 3])  # the third test is of a margin that just fails
def test_an_interrupted_target_reports_the_best_margin_so_far(stress, monkeypatch, tests_before):
    sample, samples = Trials.sample, []

    def sampling(self, *arguments):
        if len(samples) == tests_before:
            signal.raise_signal(signal.SIGINT)
        samples.append(sample(self, *arguments))
        return samples[-1]

    monkeypatch.setattr(Trials, "sample", sampling)
    result = stress(BLEND, target=0.9, runs=200)
    tried = result.margins.drop_duplicates("margin", keep="last").set_index("margin").compliance_probability
    best = tried[tried >= 0.9].index.min() if tried.max() >= 0.9 else tried.idxmax()
    assert (result.status, result.margin, result.compliance_probability) == ("interrupted", best, tried[best])
    assert result.tables["plan"].set_index("asset").amount["s"] == pytest.approx(6 * (1 - best), abs=1e-3)
    assert f"before the interruption, {best:.1%}" in " ".join(result.warnings)


def test_a_plan_that_is_safe_enough_needs_no_margin(stress):
    result = stress(target=0.5, runs=50)
    assert (result.ok, result.margin, result.extra_cost) == (True, 0, 0)


@pytest.mark.parametrize(
    ("setting", "obstacle"),
    [
        ("name=hard", "only by selling nothing"),
        ("markets.m.excess_cost=1", "pays excess_cost instead"),
    ],
)
def test_a_target_out_of_reach_exits_with_one_and_says_why(cli, write, setting, obstacle):
    ran = cli("stress", write(ONE), "--target", 0.99, "--runs", 100, "--jobs", 1, "--set", setting)
    assert (ran.status, "NOT reached" in ran.stdout) == (1, True)
    assert obstacle in ran.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--runs 0", "--runs: must be"),
        ("--runs 2000000", "--runs: must be"),
        ("--target 95", "such as 0.95"),
        ("--target 0.9 --plan plan.csv", "leave one of them out"),
        ("--plan missing.csv", "missing.csv"),
        ("--seed -1", "--seed: must be"),
        ("--scheduler nonsense", "tcp://HOST:PORT"),
    ],
)
def test_a_bad_flag_is_a_usage_error(cli, flags, message):
    ran = cli("stress", "one-port-uncertain", *flags.split())
    assert (ran.status, message in ran.stderr) == (2, True)
