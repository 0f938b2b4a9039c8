"""`advance` writes the scenario and the plan that go on from a later morning."""

import datetime
import random
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
import yaml
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import carbonwake
from benchmarks.unlike_chains.generator import MEDIUM, generate
from carbonwake.output import csv_bytes
from coupling.chain.replay import replay, replay_in
from scenarios.bundled import FOLDER
from scenarios.chain.reality import Prospects
from sim.chain.executed import executed_steps
from sim.chain.tables import plan_table
from tests.random_chains import wild_events
from tests.sim.trading import as_chain, trading_chain, wild_plan

TRAMP = Path(__file__).parents[1] / "cases/tramp"
TWO_HOLDS = TRAMP / "two-holds.yaml", TRAMP / "two-holds-plan.csv"
HEADER = "day,action,asset,option,to,amount\n"
SHOP = """
format: 1
start: 2027-01-20
days: 20
tanks: {yard: {material: hvo, initial: 900, initial_ci: 50 g/MJ}}
markets:
  NO: {tank: yard, demand: 50, price: 1, ci_limit: 25 g/MJ, ci_average: month, contract: {per: month, max: 3100}}
"""
SALES = HEADER + "".join(f"{day},sell,NO,,,10\n" for day in range(1, 21))


def written(folder):
    return yaml.safe_load((folder / "scenario.yaml").read_text("utf-8"))


def going_on(folder):
    return carbonwake.simulate(folder / "scenario.yaml", folder / "plan.csv")


def assert_same_from(day, whole, rest):
    for name, columns in {"tanks": ["level", "ci"], "deliveries": ["sold", "ci", "excess_co2"]}.items():
        expected = whole.tables[name].query(f"day >= {day}").reset_index(drop=True)
        if name == "tanks":  # what is left of an emptied tank is rounding, and so is its CI
            expected["ci"] = expected["ci"].where(expected["level"] > 1e-6, rest.tanks["ci"])
        columns += ["date"] * ("date" in expected)
        pd.testing.assert_frame_equal(rest.tables[name][columns], expected[columns], rtol=1e-7, atol=1e-7)


@settings(max_examples=25)
@given(seed=st.integers(0, 10**9), has_surprises=st.booleans())
def test_advancing_and_simulating_the_rest_equals_the_unbroken_run(tmp_path_factory, seed, has_surprises):
    folder, document, rng = tmp_path_factory.mktemp("week"), trading_chain(seed), random.Random(seed)
    calm = as_chain(document)
    plan = executed_steps(replay(calm, wild_plan(calm, seed)).ledger, 1)
    if has_surprises:
        for market in document["markets"].values():
            market.setdefault("ci_limit", 1)
        document["surprises"] = wild_events(document, seed)["surprises"]
    audit = replay_in(Prospects(as_chain(document)).draw(None), plan)
    last = min((row.day for row in audit.ledger.deviations if not row.breaks_rule), default=calm.days)
    # Lots that find too little room land in the order in which they were sent, which `arrivals` cannot say.
    landings = Counter((cargo.due, cargo.tank) for _, cargo, by_ship in audit.ledger.landings if not by_ship)
    crowded = {(row.day, row.cause) for row in audit.ledger.deviations if row.asset not in calm.ships}
    assume(not any((due, f"waits for room in {tank}") in crowded for (due, tank), lots in landings.items() if lots > 1))
    day = rng.choice((last, rng.randint(1, last)))
    assume(audit.levels[: day - 1].min(initial=0) > -1e-9)  # a tank that is overdrawn within the tolerance starts at 0
    (folder / "old.yaml").write_text(yaml.safe_dump(document, sort_keys=False))
    (folder / "old.csv").write_bytes(csv_bytes(plan_table(plan)))
    carbonwake.advance(folder / "old.yaml", folder / "old.csv", day, folder, excel=seed % 10 == 0)
    whole, rest = carbonwake.simulate(folder / "old.yaml", folder / "old.csv"), going_on(folder)
    assert_same_from(day, whole, rest)
    assert rest._loaded.scenario.policy.emitted_so_far + rest.covered_co2 == pytest.approx(audit.against_cap, abs=1e-6)
    still_owed = [one.tonnes for one in audit.shortfalls if one.period.last >= day]
    # With tonnes so far, a period that the horizon cuts may get a looser reading.
    surely_owed = [one.tonnes for one in audit.shortfalls if day <= one.period.last < calm.days]
    assert 2 * sum(surely_owed) - 1e-6 <= rest.costs["contracts"] <= 2 * sum(still_owed) + 1e-6
    broken = [(row.day - day + 1, row.asset) for row in audit.ledger.deviations if row.breaks_rule and row.day >= day]
    found = rest.tables["deviations"].query("cause.str.contains('min_run|min_stop|closing stock')")
    assert list(zip(found.day, found.asset, strict=True)) == sorted(broken)


def test_a_tramp_at_sea_has_its_cargo_as_it_will_be_on_arrival(cli, tmp_path):
    ran = cli("advance", *TWO_HOLDS, "--to", 5, "--out", tmp_path)
    ship, landed = written(tmp_path)["ships"]["rover"], 999.4 * 0.999**2
    assert (ran.status, ran.stderr, ship["at"], ship["available"]) == (0, "", "port", 2)
    assert (ship["cargo"], ship["cargo_ci"]) == pytest.approx((landed, (120 + 800 + 96) / landed))
    carbonwake.advance(*TWO_HOLDS, 2, tmp_path)
    ship = written(tmp_path)["ships"]["rover"]
    assert (ship["at"], ship["available"], ship["hold_co2"], "cargo" in ship) == ("green", 2, 24, False)


def test_a_shuttles_cargo_at_sea_stays_its_own(tmp_path):
    whole = carbonwake.simulate("milk-run", FOLDER / "milk-run-plan.csv")
    carbonwake.advance("milk-run", FOLDER / "milk-run-plan.csv", 3, tmp_path)
    rest = going_on(tmp_path)
    assert_same_from(3, whole, rest)
    for column in ("ship", "amount", "drop_date"):
        assert list(rest.voyages[column]) == list(whole.voyages[column])


def test_the_month_so_far_is_carried_over_and_the_planners_own_units_stay(write, tmp_path):
    files = write(SHOP), write(SALES, "sales.csv")
    carbonwake.advance(*files, datetime.date(2027, 1, 27), tmp_path / "a")
    market = written(tmp_path / "a")["markets"]["NO"]
    assert (market["sold_so_far"], market["carbon_so_far"], market["ci_limit"]) == (70, 70 * 1.1, "25 g/MJ")
    assert market["contract"]["from"] == "2027-01-20"
    assert (tmp_path / "a/plan.csv").read_text().splitlines()[1] == "1,sell,NO,,,10.0,2027-01-27"
    carbonwake.advance(tmp_path / "a/scenario.yaml", tmp_path / "a/plan.csv", "3 Feb 2027", tmp_path / "b")
    market = written(tmp_path / "b")["markets"]["NO"]
    assert (market["sold_so_far"], market["contract"]) == (20, {"per": "month", "max": 3100})


def test_a_surprise_under_way_keeps_its_remaining_days(write, tmp_path):
    price = {"key": "markets.NO.price", "factor": 2}
    rows = [{"day": 9, "days": 2}, {"day": 2, "days": 8}, {"day": 1, "days": 5}, {"day": 3}]
    carbonwake.advance(
        write(SHOP), write(SALES, "sales.csv"), 6, tmp_path, set={"surprises": [price | row for row in rows]}
    )
    left = [{"day": 1, "days": 4}, {"day": 1}, {"day": 4, "days": 2}]
    assert written(tmp_path)["surprises"] == [price | row for row in left]


def test_overdue_orders_move_to_day_1_in_their_sequence_with_a_warning(tmp_path):
    result = carbonwake.advance(*TWO_HOLDS, 5, tmp_path, set=["tanks.green.berths=[0,0,0,0,1,1,1,1,1,1,1,1]"])
    rows = result.plan.query("asset == 'rover'")
    assert list(zip(rows.day, rows.action, strict=True))[:4] == [(1, "load"), (1, "leg"), (2, "load"), (2, "leg")]
    assert list(going_on(tmp_path).calls.tank) == ["green", "grey", "port", "port"]
    assert "first on day 3 (rover: waits for a berth at green)" in result.warnings[0]
    assert "overdue orders of rover move to day 1" in result.warnings[1]


@pytest.mark.parametrize("excel", [False, True])
def test_a_table_of_daily_values_lets_the_horizon_roll_on_week_after_week(write, tmp_path, excel):
    write("day,tonnes\n" + "".join(f"{day},{100 + day}\n" for day in range(1, 38)), "demand.csv")
    files = (
        write(SHOP.replace("demand: 50", "demand: {table: demand.csv}")),
        write(SALES, "sales.csv"),
    )
    for week in (1, 2):
        folder = tmp_path / f"week-{week}"
        result = carbonwake.advance(*files, 8, folder, days=20, excel=excel)
        files = folder / "scenario.yaml", folder / "plan.csv"
        assert list(going_on(folder).deliveries.demand) == [100 + 7 * week + day for day in range(1, 21)]
        assert "cap, the tanks' final and contracts for the horizon stay" in result.warnings[0]
    with pytest.raises(carbonwake.InputError, match=r"--days 20: .*markets.NO.demand.* use at most 16"):
        carbonwake.advance(*files, 8, tmp_path / "week-3", days=20)


def test_a_shorter_horizon_says_which_cargo_it_leaves_out(tmp_path):
    result = carbonwake.advance("milk-run", FOLDER / "milk-run-plan.csv", 3, tmp_path, days=2)
    assert "left out: 400 t for south" in result.warnings[0]
    assert going_on(tmp_path).plan.day.max() <= 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--to", 0], "--to: 0 lies outside the horizon; choose a day from 1 to 20 (2027-01-20 to 2027-02-08)"),
        (["--to", "2027-02-09"], "choose a day from 1 to 20"),
        (["--to", "2027-01-19"], "2027-01-19 is before start, 2027-01-20"),
        (["--to", "soon"], "must be a day's number or a date"),
        (["--to", 3, "--days", 0], "--days: must be a whole number from 1"),
    ],
)
def test_a_day_outside_the_horizon_is_refused(cli, write, tmp_path, flags, message):
    ran = cli("advance", write(SHOP), write(SALES, "sales.csv"), "--out", tmp_path / "new", *flags)
    assert (ran.status, message in ran.stderr, (tmp_path / "new").exists()) == (2, True, False)


def test_neither_an_input_nor_a_corrected_scenario_is_ever_replaced(write, tmp_path):
    scenario, plan = write(SHOP, "now/shop.yaml"), write(SALES, "now/plan.csv")
    with pytest.raises(carbonwake.InputError, match="would replace your input"):
        carbonwake.advance(scenario, plan, 3, plan.parent)
    assert sorted(path.name for path in plan.parent.iterdir()) == ["plan.csv", "shop.yaml"]
    carbonwake.advance(scenario, plan, 3, tmp_path / "next")
    corrected = write("corrected", "next/scenario.yaml")
    with pytest.raises(carbonwake.InputError, match="may hold your work"):
        carbonwake.advance(scenario, plan, 4, tmp_path / "next")
    assert corrected.read_text() == "corrected"


@settings(max_examples=20)
@given(seed=st.integers(0, 10**9))
def test_advancing_amid_windows_and_visits_equals_the_unbroken_run(tmp_path_factory, seed):
    folder, case = tmp_path_factory.mktemp("week"), generate(seed, MEDIUM, cargoes=True)
    calls = [step.day for step in case.plan if step.action in ("load", "drop")]
    day = min(random.Random(seed).choice(calls or [1]) + seed % 2, case.scenario["days"])
    (folder / "old.yaml").write_text(yaml.safe_dump(case.scenario, sort_keys=False))
    (folder / "old.csv").write_bytes(csv_bytes(plan_table(case.plan)))
    carbonwake.advance(folder / "old.yaml", folder / "old.csv", day, folder, excel=seed % 5 == 0)
    whole, rest = carbonwake.simulate(folder / "old.yaml", folder / "old.csv"), going_on(folder)
    assert_same_from(day, whole, rest)
    assert rest.summary["deviations"] == 0
    expected = whole.tables["calls"].query(f"day >= {day} and ship in {list(whole._loaded.scenario.tramps)}")
    found = rest.tables["calls"].query(f"ship in {list(whole._loaded.scenario.tramps)}")
    assert list(found.date) == list(expected.date)
    assert list(found.amount) + list(found.ci) == pytest.approx(list(expected.amount) + list(expected.ci), abs=1e-6)


def test_a_visit_that_is_half_done_pays_no_second_fee(tmp_path):
    """From day 4 on: two days at sea, and the fee in the south alone."""
    laycans = TRAMP.with_name("cargoes") / "laycans"
    carbonwake.advance(f"{laycans}.yaml", f"{laycans}-plan.csv", 4, tmp_path)
    assert going_on(tmp_path).costs["ships"] == 2 * 1000 + 2000


def test_an_option_that_has_been_used_becomes_a_plain_fixed_cost(tmp_path):
    case = TRAMP.with_name("cargoes") / "lease-or-hire"
    carbonwake.advance(f"{case}.yaml", f"{case}-plan.csv", 5, tmp_path)
    scenario = written(tmp_path)
    assert ("optional" in scenario["tanks"]["leased"], scenario["ships"]["spot"]["optional"]) == (False, True)
