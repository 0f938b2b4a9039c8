"""Planning for the books, with every command that plans."""

from pathlib import Path

import pytest

import carbonwake
from benchmarks.unlike_chains.generator import SMALL, generate
from benchmarks.unlike_chains.trial import trial

CASES = Path(__file__).parents[1] / "cases/books"
OVERDRAWN = CASES / "overdraw-quarter.yaml", CASES / "overdraw-quarter-plan.csv"
TERMINAL = """
format: 1
start: 2027-01-01
days: 10
books: {period: month}
tanks:
  terminal:
    initial: 2000
    initial_ci: 1.2
    book: [{amount: 1000, ci: 0.2, grade: rfnbo}, {amount: 1000, ci: 2.2}]
supplies:
  green: {tank: terminal, rate: 10, ci: 0.2, price: 700, grade: rfnbo}
markets:
  fuel: {tank: terminal, demand: 150, price: 900, accepts: [rfnbo], ci_limit: 0.5}
  fertiliser: {tank: terminal, demand: 150, price: 400}
"""
BEST = 100 * 700 - 1100 * 900 - 1000 * 400


def test_a_terminal_sells_all_its_certified_tonnes_as_such(write):
    result = carbonwake.run(write(TERMINAL))
    assert (result.status, result.compliant, result.cost) == ("optimal", True, pytest.approx(BEST))


def test_compare_shows_what_books_are_worth(write):
    """The tank's average never meets the fuel's limit, so only fertiliser sells."""
    booked = write(TERMINAL, "booked.yaml")
    table = carbonwake.compare([booked, write("extends: booked.yaml\nbooks: null\n")], jobs=1).tables["compare"]
    assert list(table.cost) == pytest.approx([BEST, -1500 * 400])


def test_a_sweep_buys_green_only_while_it_pays(write):
    table = carbonwake.sweep(write(TERMINAL), vary=["supplies.green.price=700,950"], jobs=1).tables["sweep"]
    assert list(table.cost) == pytest.approx([BEST, -1000 * 900 - 1000 * 400])


def test_a_front_ends_without_the_purchase_that_emits(write):
    table = carbonwake.front(write(TERMINAL), points=2, jobs=1).tables["front"]
    assert table.cost.min() == pytest.approx(BEST, rel=1e-4)
    assert table.compliant.all()


def test_kept_rows_and_a_previous_plan_are_planned_around(write, tmp_path):
    scenario = write(TERMINAL)
    carbonwake.run(scenario, out=tmp_path / "first")
    keep = write("day,action,asset,option,to,amount\n1,buy,green,,,0\n", "keep.csv")
    result = carbonwake.run(scenario, previous=tmp_path / "first/plan.csv", keep=keep)
    assert result.cost == pytest.approx(BEST + 10 * (900 - 700))


def test_a_closed_loop_sells_less_as_certified_once_the_supply_stops(write):
    """Four days of green are bought. Whatever was sold by then, the month's sales can still be covered."""
    result = carbonwake.run(write(TERMINAL + "surprises: [{day: 5, key: supplies.green.rate, value: 0}]\n"))
    assert (result.compliant, result.summary["broken_rules"]) == (True, [])
    assert result.cost == pytest.approx(40 * 700 - 1040 * 900 - 1000 * 400)


@pytest.mark.parametrize(("replan", "runs"), [(False, 100), (True, 4)])
def test_each_rollout_is_judged_on_its_own_consignments(write, replan, runs):
    """The fixed plan sells all the green that it buys as fuel, so it breaches just where that is above 0.5."""
    scenario = write(TERMINAL + "uncertainty: [{key: supplies.green.ci, sd: 1, persistence: 1}]\n")
    rollouts = carbonwake.stress(scenario, runs=runs, jobs=1, replan=replan).tables["runs"]
    assert (rollouts.uncovered < 1e-3).all()
    if not replan:
        assert list(rollouts.compliant) == list(rollouts.co2 / 100 <= 0.5)
        assert not rollouts.compliant.all()


def test_advancing_with_a_book_overdrawn_keeps_the_debt(tmp_path):
    """300 t of green are owed on the second morning. If the cargo is then grey, 450 t are uncovered."""
    carbonwake.advance(*OVERDRAWN, 2, tmp_path)
    files = tmp_path / "scenario.yaml", tmp_path / "plan.csv"
    assert carbonwake.simulate(*files).summary["uncovered"] == pytest.approx(0)
    grey = {"arrivals": [{"tank": "terminal", "day": 2, "amount": 500, "ci": 2}]}
    assert carbonwake.simulate(*files, set=grey).summary["uncovered"] == pytest.approx(450)


@pytest.mark.parametrize("seed", [300_001, 300_002])
def test_a_generated_chain_is_planned_for_its_books(seed):
    assert trial(seed, generate(seed, SMALL, booked=True)).fault == ""
