"""The best assignment of an executed plan, against sums worked out by hand at the top of each case."""

import json
from pathlib import Path

import pytest

import carbonwake

CASES = Path(__file__).parents[1] / "cases/books"
ANSWERS = json.loads((CASES / "answers.json").read_text())["simulate"]
HEADER = "day,action,asset,option,to,amount\n"


def simulated(name, **more):
    return carbonwake.simulate(CASES / f"{name}.yaml", CASES / f"{name}-plan.csv", **more)


@pytest.mark.parametrize("answer", ANSWERS, ids=lambda answer: answer["case"])
def test_a_known_plan_gives_its_known_figures(answer):
    summary = carbonwake.simulate(CASES / answer["case"], CASES / answer["plan"]).summary
    for key in ("cost", "uncovered", "excess_co2"):
        assert summary[key] == pytest.approx(answer[key], abs=5e-5), key
    assert summary["basis"] == "books"


def test_without_books_the_same_plan_is_judged_on_the_tanks_average_and_one_warning_says_so():
    result = simulated("one-tank", set={"books": None})
    assert (result.excess_co2, result.summary["basis"]) == (pytest.approx(270), "physical")
    assert sum("no effect" in warning for warning in result.warnings) == 1
    assert "consignments" not in result.tables


def test_the_physical_ci_stays_beside_that_of_the_books():
    sale = simulated("one-tank").deliveries.query("market == 'fuel' and sold > 0").iloc[0]
    assert (sale["ci"], sale["book_ci"]) == pytest.approx((1.4, 0.2))


def test_first_in_first_out_is_reported_beside_the_best():
    summary = simulated("credit-and-average").summary
    assert summary["fifo"]["cost"] - summary["cost"] == pytest.approx(48_000)


def test_a_consignment_names_its_origin_and_its_route():
    rows = simulated("tramp").tables["consignments"].query("market == 'fuel' and grade == 'rfnbo'")
    (row,) = rows.itertuples()
    assert (row.month, row.origin) == ("2027-01", "supply green in 2027-01")
    assert (row.amount, row.ci) == pytest.approx((470.596, 0.350088), rel=1e-5)
    assert row.route == "ship coaster from green-port on 2027-01-02 > ship coaster to west on 2027-01-05"


def test_the_auditors_sheet_balances_and_the_daily_book_shows_the_overdraft():
    tables = simulated("overdraw-quarter").tables
    green = tables["books"].query("grade == 'rfnbo'").iloc[0]
    assert list(green[["opening", "received", "lost", "withdrawn", "closing"]]) == pytest.approx([100, 500, 0, 550, 50])
    assert list(tables["book_levels"].query("grade == 'rfnbo'")["level"]) == pytest.approx([-300, -300, 200, 50])


def test_a_hard_accepts_that_is_missed_is_a_breach(cli):
    files = CASES / "overdraw-month.yaml", CASES / "overdraw-month-plan.csv"
    ran = cli("simulate", *files, "--set", "markets.fuel.uncovered_cost=null")
    assert ran.status == 1
    assert "by the books" in ran.stdout


@pytest.mark.parametrize(("more", "basis"), [((), "by the books"), (("--set", "books=null"), "by physical CI")])
def test_the_terminal_and_the_report_say_on_which_basis_a_plan_complies(cli, tmp_path, more, basis):
    files = CASES / "one-tank.yaml", CASES / "one-tank-plan.csv"
    ran = cli("simulate", *files, *more, "--set", "markets.fuel.ci_limit=2", "--out", tmp_path)
    assert f"compliant {basis}" in ran.stdout
    on_the_page = "by mass-averaged CI" if more else "by the books of each consignment"
    assert on_the_page in (tmp_path / "report.html").read_text("utf-8")


def test_a_bought_cargo_is_one_consignment_and_a_sold_one_a_market(write):
    """The hold takes 60 t of green and 40 t of grey. The buyer who wants green gets 50 t of it."""
    window = {"first": 1, "last": 3}
    cargoes = {
        "green": {"action": "buy", "at": "north", "max": 60, "ci": 0.2, "grade": "rfnbo"} | window,
        "grey": {"action": "buy", "at": "north", "max": 40, "ci": 2} | window,
        "strict": {"action": "sell", "at": "south", "max": 50, "accepts": ["rfnbo"], "ci_limit": 0.3} | window,
        "any": {"action": "sell", "at": "south", "max": 50} | window,
    }
    chain = {"format": 1, "start": "2027-01-01", "days": 3, "books": {"period": "month"}, "cargoes": cargoes}
    chain |= {"ports": {"north": {}, "south": {}}, "sea_distances": [{"from": "north", "to": "south", "miles": 200}]}
    chain["ships"] = {"rover": {"capacity": 100, "at": "north", "speeds": {"eco": {"knots": 10}}}}
    rows = "1,load,rover,green,,60\n1,load,rover,grey,,40\n1,leg,rover,eco,south,\n"
    rows += "2,drop,rover,strict,,50\n2,drop,rover,any,,50\n"
    result = carbonwake.simulate(write(chain), write(HEADER + rows, "plan.csv"))
    got = result.tables["consignments"].fillna("").groupby(["market", "grade"])["amount"].sum().to_dict()
    assert (result.status, result.compliant) == ("executed", True)
    assert got == pytest.approx({("strict", "rfnbo"): 50, ("any", "rfnbo"): 10, ("any", ""): 40})
