"""What a chain's page says of tramps, contracts, credits and changes."""

import dataclasses
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import carbonwake
from carbonwake.output import csv_bytes
from carbonwake.report.blocks import Chart, Table
from carbonwake.report.chain import movements
from carbonwake.report.page import render
from coupling.chain.changes import changes
from scenarios.chain.plan import read_plan
from sim.chain.tables import plan_table
from tests.report import pages
from tests.report.test_chain import blocks, page_of, shop
from tests.sim.trading import as_chain, trading_chain, wild_plan

pytestmark = pytest.mark.filterwarnings("error")
CASES = Path(__file__).parents[1] / "cases/tramp"
TWO_HOLDS = CASES / "two-holds.yaml", CASES / "two-holds-plan.csv"


def test_a_tramps_days_are_legs_and_waits():
    result = pages.tramp()
    chain = result._loaded.scenario
    sailed = list(movements.tramp_legs(chain, result.tables))
    assert [leg[2:7] for leg in sailed] == [
        ("port", "green", 1, 3, 0),
        ("green", "grey", 3, 4, 600),
        ("grey", "port", 4, 6, pytest.approx(999.4)),
    ]
    # A little stays aboard after its last drop, so it waits with cargo to the end.
    assert list(movements.waits(chain, sailed, result.calls)) == [("rover", "port", 6, 13, True)]
    charts = blocks(page_of(result), Chart)
    assert {"In ballast", "Waits with cargo", "Loads"} <= {key.label for key in charts["Voyages by ship"].legend}
    assert "port to green in ballast" in charts["Map of the voyages"].alt
    assert "port (7 days)" in pages.plot_texts(charts["Map of the voyages"].svg)


def test_a_month_shows_tonnes_against_the_contract_and_ci_in_both_units(tmp_path):
    contract = {"per": "month", "min": 620, "shortfall_cost": 1}
    hydrogen = {"tanks": {"yard": {"material": "hydrogen"}}}
    shown = page_of(shop(tmp_path, top=hydrogen, contract=contract, ci_limit=2.4, credit={"benchmark": 2, "price": 7}))
    months = blocks(shown, Table)["Each market's months"].frame
    columns = ["Sold (t)", "Contract's min (t)", "CI (t CO2e/t)", "CI (g/MJ)", "Limit (g/MJ)"]
    assert months[columns].to_numpy().ravel() == pytest.approx([10, 20, 3, 25, 20, 40, 620 * 2 / 28, 1.5, 12.5, 20])
    assert list(months["Fault"]) == ["below min, above limit"] * 2
    figures = {figure.label: (figure.value, figure.unit) for figure in shown.figures}
    assert (figures["Mean CI"], figures["Credits earned"]) == (("1.8", "t CO2e/t, or 15 g/MJ"), ("70", ""))


def test_the_terminal_keeps_optional_demand_out_of_the_shortage(tmp_path):
    optional, owed = shop(tmp_path, demand=30), shop(tmp_path, demand=30, shortage_cost=1)
    assert (optional.shortage, owed.shortage) == (40, 40)
    assert "shortage       0 t, and 40 t of optional demand\n" in repr(optional)
    assert "shortage       40 t\n" in repr(owed)


def test_an_origin_that_only_removes_carbon_is_drawn(tmp_path):
    result = shop(tmp_path, top={"supplies": {"well": {"tank": "yard", "ci": -2}}}, ci_limit=-1.6)
    assert "Supplies -2" in blocks(page_of(result), Chart)["Delivered CI by origin"].alt
    assert blocks(page_of(result), Table)["Markets, worst first"].frame["Worst, over limit"][0] == pytest.approx(-0.25)


def test_changes_lead_the_page():
    result = carbonwake.simulate(*TWO_HOLDS)
    chain = result._loaded.scenario
    plan = read_plan(TWO_HOLDS[1], chain)

    def page_against(previous):
        return render(
            dataclasses.replace(result, tables=result.tables | {"changes": changes(chain, previous, result.plan)})
        )

    assert "No ship call changes, and no market" in page_against(plan)
    assert "Ship calls: 1 added. The tonnes of 1 market change." in page_against(plan[:-4])


@settings(max_examples=5)
@given(seed=st.integers(0, 10**6))
def test_the_page_agrees_with_the_audit_on_any_trading_chain(tmp_path_factory, seed):
    scenario = trading_chain(seed)
    chain = as_chain(scenario)
    rows = csv_bytes(plan_table(wild_plan(chain, seed))).decode().partition("\n")[2]
    result = pages.simulated(tmp_path_factory.mktemp("chain"), scenario, rows)
    shown, sailed = page_of(result), list(movements.tramp_legs(chain, result.tables))
    assert shown.verdict.headline.startswith("Not compliant") != result.compliant
    assert "nan" not in shown.verdict.detail
    assert not any("nan" in chart.svg or "n/a" in chart.alt for chart in blocks(shown, Chart).values())
    nights = sum(wait.end - wait.start for wait in movements.waits(chain, sailed, result.calls) if wait.is_laden)
    fees = sum(chain.tanks[call.tank].port_fee for call in result.calls.itertuples() if call.ship in chain.tramps)
    of_shuttles = result.voyages.cost[result.voyages.ship.isin(list(chain.shuttles))].sum()
    assert result.costs["ships"] == pytest.approx(of_shuttles + result.legs.cost.sum() + fees + 7 * nights)
