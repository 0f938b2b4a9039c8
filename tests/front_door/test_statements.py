"""What the terminal, the notebook and the report say of a result is true, and in a planner's terms."""

from dataclasses import replace

import pytest

import carbonwake
from carbonwake.report.page import render
from coupling.chain import run as chain_run
from coupling.network import front as network_front
from tests.network.networks import small

TRADER = {
    "format": 1,
    "days": 2,
    "tanks": {"t": {}},
    "supplies": {"s": {"tank": "t", "price": 1, "ci": 1}},
    "markets": {"m": {"tank": "t", "demand": 50, "price": 11}},
}
FAILURE = "The search failed, so there is no plan."


@pytest.fixture
def changed(write):
    """The trader's result, with other figures in its summary."""
    result = carbonwake.run(write(TRADER))
    return lambda **figures: replace(result, summary=result.summary | figures)


def test_a_negative_cost_is_shown_as_a_profit(changed):
    result = changed()
    assert result.cost == pytest.approx(-1000)
    assert "profit         1,000.00" in repr(result)
    assert "<dt>Profit</dt><dd>1,000 " in render(result)


@pytest.mark.parametrize(
    ("figures", "claim"),
    [
        ({"cost": -2.5e6, "bound": -6.591e6}, "no plan earns over 4.1 M more"),  # rounded up, and not "164%"
        ({"cost": 0.02, "bound": 0.019}, "no plan costs over 0.001 less (5.00%)"),
        ({"minimize": "co2", "bound": 90.0}, "no plan cuts the emissions by over 10 t CO2e (10.00%)"),
    ],
)
def test_the_gap_is_an_amount(changed, figures, claim):
    result = changed(status="feasible", **figures)
    assert f"proven gap     {claim}\n" in repr(result)
    assert f"It is proven that {claim};" in render(result)


def test_solver_noise_is_not_shown_but_a_small_figure_of_a_small_chain_is(changed):
    noisy = changed(shortage=1.6844e-10, excess_co2=3e-9, cost=-2e-11, bound=-3e-11)
    assert "e-" not in repr(noisy)
    assert "e-1" not in render(noisy).split("<main>")[1].split("</dl>")[0]
    assert "2e-06 t" in repr(changed(sold=1e-4, shortage=2e-6))


def test_a_study_of_profits_lists_profits(write):
    result = carbonwake.sweep(write(TRADER), "markets.m.price=11,21", jobs=1)
    assert "profit" in repr(result)
    assert "-1,000" not in repr(result)
    assert "profit from 1,000 to 2,000" in render(result)


def fail_with(monkeypatch, status):
    real = chain_run.run

    def run(*arguments):
        outcome = real(*arguments)
        summary = outcome.summary | {"status": status, "failure": FAILURE}
        return replace(outcome, summary=summary, failed=status == "search_failed")

    monkeypatch.setattr(chain_run, "run", run)


@pytest.mark.parametrize(("status", "exit_status"), [("search_failed", 1), ("time_limit", 0)])
def test_a_run_without_a_plan_says_so_first(monkeypatch, cli, write, tmp_path, status, exit_status):
    fail_with(monkeypatch, status)
    ran = cli("run", write(TRADER), "--out", tmp_path / "out")
    assert (ran.status, ran.stdout.splitlines()[0]) == (exit_status, FAILURE)
    page, cell = (tmp_path / "out/report.html").read_text("utf-8"), carbonwake.run(write(TRADER))._repr_html_()
    assert f"<h2>{FAILURE}</h2>" in page
    assert f'ignore"><p><b>{FAILURE}' in cell
    assert not any("compliant" in text.lower() for text in (ran.stdout, page, cell))


@pytest.mark.parametrize(("status", "row"), [("search_failed", "search_failed"), ("time_limit", "no_plan_in_time")])
def test_a_study_does_not_take_a_failure_for_a_plan(monkeypatch, write, status, row):
    fail_with(monkeypatch, status)
    swept = carbonwake.sweep(write(TRADER), "days=1,2", jobs=1)
    compared = carbonwake.compare(write(TRADER), write(TRADER), jobs=1)
    for result, table in ((swept, swept.sweep), (compared, compared.compare)):
        assert (result.ok, result.status, result.plans) == (False, status, (None, None))
        assert (set(table["status"]), set(table["reason"])) == ({row}, {FAILURE})
        assert table["cost"].isna().all()


def unproven_for_co2(prepared, aim, clock, real=network_front._best):
    outcome = real(prepared, aim, clock)
    return replace(outcome, summary=outcome.summary | ({"status": "feasible"} if aim[0][0] == "co2" else {}))


def test_no_trade_off_is_said_only_where_both_ends_are_proven(monkeypatch, write):
    proven = carbonwake.front(write(small()), 2, jobs=1)
    monkeypatch.setattr(network_front, "_best", unproven_for_co2)
    unproven = carbonwake.front(write(small()), 2, jobs=1)
    for show in (repr, render):
        assert "No trade-off" in show(proven)
        assert "No trade-off" not in show(unproven)
        assert "found no trade-off" in show(unproven)
