"""Dates, units and the weekly flags at the front door, and what is said when they are wrong."""

import datetime
from pathlib import Path

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import carbonwake
from coupling.chain import run as chain_run
from coupling.chain.replay import replay
from scenarios.bundled import FOLDER
from scenarios.job import Outcome
from sim.chain.tables import tables

CASES = Path(__file__).parents[1] / "cases"
TWO_HOLDS, ITS_PLAN = CASES / "tramp/two-holds.yaml", CASES / "tramp/two-holds-plan.csv"
HEADER = "day,action,asset,option,to,amount\n"
DATED = ["start=2027-01-25"]


@pytest.mark.parametrize(
    ("case", "setting", "message"),
    [
        ("tramp/two-holds", "ships.rover.home=green", "ships.rover: has both a shuttle's home and a tramp's"),
        ("tramp/two-holds", "ships.rover.cargo=1001", "cargo 1001 is above capacity 1000; change one"),
        ("tramp/two-holds", "ships.rover.available=2027-01-03", "needs the date of day 1; add start"),
        ("tramp/two-holds", "arrivals=[{tank: port, day: 1, amount: 1, ship: rover}]", "is a tramp; give it at"),
        ("operations/take-or-pay", "supplies.deal.contract.min=2801", "min 2801 is above max 2800; change one"),
        ("operations/take-or-pay", "start=null", "contract.per: calendar months need the date of day 1; add start"),
        ("operations/start-ups", "plants.unit.modes.jet.min=null", "give jet a min above 0"),
        ("operations/start-ups", "plants.unit.one_mode_per_day=false", "add one_mode_per_day: true"),
        ("operations/start-ups", "plants.unit.running=jett", "did you mean 'jet'?"),
        ("operations/month-to-date", "markets.town.ci_average=day", "add ci_average: month or horizon"),
        ("carbon/dairy", "tanks.station.material=biogas", "add materials: {biogas: {lhv: MJ_PER_KG}}"),
        ("carbon/dairy", "supplies.dairy.ci=3 kg/mmBTU", "'kg/mmBTU' is no known unit; write g/MJ"),
        ("carbon/by-energy", "materials=null", "shares: sharing by energy needs the heating value of what 'gas'"),
        ("carbon/trading-area", "policy.area=[nort]", "'nort' is not among the tanks or ports; did you mean 'north'?"),
        ("carbon/trading-area", "policy.area=[]", "policy.area: names no tank; list the ports"),
    ],
)
def test_bad_input_exits_2_with_its_place_and_the_remedy(cli, case, setting, message):
    ran = cli("check", CASES / f"{case}.yaml", "--set", setting)
    assert (ran.status, message in ran.stderr) == (2, True), ran.stderr
    assert ", line " in ran.stderr or "--set" in ran.stderr


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,sail,rover,slow,port,1000", "line 2: action: 'sail' is not for 'rover', which is a tramp; give it load"),
        ("1,leg,rover,slow,green,", "line 2: to: rover is at port on day 1, and no distance from there to green"),
        ("1,load,rover,,port,5", "'port' is not among the loads_at of rover"),
        ("1,leg,rover,slow,grey,5", "a leg takes none"),
    ],
)
def test_a_bad_row_for_a_tramp_exits_2(cli, write, row, message):
    ran = cli("simulate", TWO_HOLDS, write(HEADER + row, "plan.csv"), "--set", "sea_distances.0=null")
    assert (ran.status, message in ran.stderr) == (2, True), ran.stderr


def test_every_table_with_a_day_gains_its_date_after_the_other_columns(tmp_path):
    plain = carbonwake.simulate(TWO_HOLDS, ITS_PLAN)
    dated = carbonwake.simulate(TWO_HOLDS, ITS_PLAN, set=DATED, out=tmp_path, excel=True)
    more = {"voyages": ["load_date", "drop_date"], "legs": ["date", "arrival_date"]}
    for name, table in plain.tables.items():
        assert list(dated.tables[name]) == [*table, *more.get(name, ["date"])]
    assert (tmp_path / "voyages.csv").read_text().splitlines()[-1].endswith(",2027-01-28,2027-02-03")
    calls = (
        CalamineWorkbook.from_path(tmp_path / "results.xlsx")
        .get_sheet_by_name("calls", load_merged_cells=False)
        .to_python()
    )
    assert calls[1][-1] == datetime.date(2027, 1, 27)
    for plan in ("plan.csv", "results.xlsx"):
        assert carbonwake.simulate(TWO_HOLDS, tmp_path / plan, set=DATED).cost == plain.cost


def test_a_plan_for_another_start_is_refused_with_both_dates(cli, tmp_path):
    cost = carbonwake.simulate(TWO_HOLDS, ITS_PLAN, set=DATED, out=tmp_path).cost
    ran = cli("simulate", TWO_HOLDS, tmp_path / "plan.csv", "--set", "start=2027-02-15")
    assert (ran.status, "day 1 is 2027-01-25, but the scenario's start is 2027-02-15" in ran.stderr) == (2, True)
    assert carbonwake.simulate(TWO_HOLDS, tmp_path / "plan.csv").cost == cost  # with no start, dates are ignored


def test_a_row_may_have_its_day_or_its_date(write):
    plan = write(f"date,{HEADER},2,sell,works,,,1\n2027-01-28,,sell,works,,,1\n", "plan.csv")
    assert list(carbonwake.simulate(TWO_HOLDS, plan, set=DATED).plan.day) == [2, 4]


def test_dates_and_grams_per_megajoule_may_stand_in_tables(write):
    write("name,tank,ci (g/MJ)\ndairy,a,-250\n", "supplies.csv")
    write("name,tank,ci_limit,credit.benchmark,credit.price\nm,a,28.2 g/MJ,75 gCO2e/MJ,150\n", "markets.csv")
    write("tank,day,amount,ci\na,2027-01-02,5,1\n", "arrivals.csv")
    write("day,ci (g/MJ),mixed\n1,10,10 g/MJ\n2,20,3\n", "daily.csv")
    top = {"format": 1, "start": "2027-01-01", "days": 2, "tanks": {"a": {"material": "hydrogen"}}}
    sections = {name: {"table": f"{name}.csv"} for name in ("supplies", "markets", "arrivals")}
    daily = {
        f"supplies.{name}": {"tank": "a", "ci": {"table": "daily.csv", "column": name}} for name in ("ci", "mixed")
    }
    chain = carbonwake.check(write(top | sections), set=daily)._loaded.scenario
    market = chain.markets["m"]
    assert (chain.supplies["dairy"].ci, market.ci_limit, market.credit.benchmark) == pytest.approx((-30, 3.384, 9))
    assert (chain.supplies["ci"].ci, chain.supplies["mixed"].ci, chain.arrivals[0].day) == ((1.2, 2.4), (1.2, 3), 2)


def test_a_range_of_values_may_have_a_unit():
    from carbonwake.studies.vary import read_axes

    assert read_axes("k=-10:10:10 g/MJ")[0].texts == ["-10 g/MJ", "0 g/MJ", "10 g/MJ"]


def test_a_sweep_of_start_dates_each_plan_by_its_own():
    result = carbonwake.sweep(CASES / "carbon/by-energy.yaml", "start=2027-01-01,2027-06-01", jobs=1)
    assert [str(plan.plan.date[0].date()) for plan in result.plans] == ["2027-01-01", "2027-06-01"]


@pytest.mark.parametrize(
    ("change", "span"),
    [({"start": "2027-01-08"}, "2027-01-08 to 2027-01-09"), ({"days": 1}, "2027-01-01 to 2027-01-01"), ({}, None)],
)
def test_compare_gives_no_abatement_cost_across_different_dates(write, change, span):
    def shop(ci, price):
        sections = {"supplies": {"s": {"tank": "t", "ci": ci, "price": price}}, "tanks": {"t": {}}}
        return {
            "format": 1,
            "start": "2027-01-01",
            "days": 2,
            "markets": {"m": {"tank": "t", "demand": 5, "price": 9}},
        } | sections

    result = carbonwake.compare(write(shop(3, 1)), write(shop(1, 5) | change), jobs=1)
    cost = result.compare.abatement_cost[1]
    if span:
        assert pd.isna(cost)
        assert f"covers {span}, but " in result.warnings[0]
        assert "covers 2027-01-01 to 2027-01-02" in result.warnings[0]
    else:
        assert (cost, result.warnings) == (pytest.approx(2), [])


def test_changes_lists_each_call_that_differs_and_each_markets_month(write, monkeypatch):
    def plans_what_is_kept(chain, options, clock):
        audit = replay(chain, plan := tuple(row.least for row in options.keep))
        return Outcome({"status": "feasible", **audit.summary()}, tables(audit, plan))

    monkeypatch.setattr(chain_run, "run", plans_what_is_kept)
    rows = ITS_PLAN.read_text().replace("green,600", "green,550").replace("10,drop", "11,drop")
    rows = rows.replace("4,load,rover,,grey,400", "2,load,rover,,green,300").replace("12,sell,works,,,160\n", "")
    changes = carbonwake.run(TWO_HOLDS, set=DATED, keep=write(rows, "new.csv"), previous=ITS_PLAN).changes
    columns = ["change", "tank", "day", "previous_day", "amount", "previous_amount", "month"]
    assert changes[columns].astype(object).fillna("").to_numpy().tolist() == [
        ["added", "green", 2, "", 300, 0, ""],
        ["resized", "green", 3, 3, 550, 600, ""],
        ["dropped", "grey", "", 4, 0, 400, ""],
        ["moved", "port", 11, 10, 400, 400, ""],
        ["less", "port", "", "", 640, 800, "2027-02"],
    ]


@pytest.mark.parametrize("flag", ["--keep", "--previous"])
def test_a_new_plan_never_takes_the_place_of_the_rows_that_it_was_given(cli, write, flag):
    plan = write(ITS_PLAN.read_text(), "week/plan.csv")
    ran = cli("run", TWO_HOLDS, flag, plan, "--out", plan.parent)
    assert (ran.status, f"the new plan would replace {flag}" in ran.stderr) == (2, True)


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "mill", "--keep", ITS_PLAN],
        ["run", "mill", "--previous", ITS_PLAN],
        ["advance", "mill", ITS_PLAN, "--to", 2, "--out", "new"],
        ["export", "mill", "--out", "model.lp"],
    ],
)
def test_the_weekly_commands_are_for_chains_only(cli, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    ran = cli(*arguments)
    assert (ran.status, "scenario, only to chain" in ran.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_an_export_that_fails_half_way_leaves_the_earlier_file(write, monkeypatch):
    def half_written(chain, path):
        path.write_text("min")
        raise carbonwake.CarbonwakeError("failed")

    real = carbonwake.kinds.part
    monkeypatch.setattr(
        carbonwake.kinds, "part", lambda kind, name: half_written if name == "export" else real(kind, name)
    )
    model = write("earlier", "out/model.lp")
    with pytest.raises(carbonwake.CarbonwakeError, match="failed"):
        carbonwake.export(FOLDER / "blend.yaml", model)
    assert [path.read_text() for path in model.parent.iterdir()] == ["earlier"]


def test_a_stress_test_draws_a_tramps_passages_and_counts_missed_contracts():
    settings = ["uncertainty=[{ship: rover, sailing_sd: 0.4}]", "markets.works.contract={per: horizon, min: 960}"]
    result = carbonwake.stress(TWO_HOLDS, plan=ITS_PLAN, set=settings, runs=20, jobs=1)
    runs = result.tables["runs"]
    late = runs[runs.shortfall > 0]
    assert 0 < len(late) < 20
    assert list(runs.shortfall) == pytest.approx(list(960 - runs.sold))
    assert f"{len(late)} of 20 rollouts miss a contract's hard min" in result.warnings[0]
    assert carbonwake.simulate(TWO_HOLDS, ITS_PLAN, set=settings, seed=int(late.seed.iloc[0])).cost == late.cost.iloc[0]


@pytest.mark.parametrize("name", ["model.mps", "model.nl", "model.lp.gz"])
def test_export_refuses_the_suffix_of_another_format(cli, tmp_path, name):
    ran = cli("export", "blend", "--out", tmp_path / name)
    assert (ran.status, "written as LP text" in ran.stderr, "SCIP" in ran.stderr) == (2, True, True)
    assert list(tmp_path.iterdir()) == []


def test_export_says_which_solvers_read_its_file(cli, tmp_path):
    ran = cli("export", "blend", "--out", tmp_path / "MODEL.LP")
    assert (ran.status, "such as SCIP and Gurobi, but not HiGHS" in ran.stdout) == (0, True)
