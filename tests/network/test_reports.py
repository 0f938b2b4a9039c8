"""What the terminal, the studies and the pages show of a network."""

import pytest

import carbonwake
from carbonwake.report.page import render
from tests.network.networks import small, source
from tests.report.pages import captions


def test_a_run_prints_lead_time_and_writes_every_table(cli, tmp_path):
    ran = cli("run", "expansion", "--minimize", "co2", "--out", tmp_path)
    assert (ran.status, "lead time      2,451.33 hours" in ran.stdout) == (0, True)
    assert {file.stem: file.read_text().splitlines()[0] for file in tmp_path.glob("*.csv")} == {
        "production": "recipe,line,site,region,product,quantity,hours",
        "flows": "lane,from,to,material,quantity,cost,co2,hours",
        "purchases": "supplier,material,quantity,cost,co2",
        "waste": "site,treatment,quantity,cost,co2",
        "capacity": "type,name,used,available,added,built",
        "breakdown": "measure,category,site,region,value",
        "footprints": "market,region,material,quantity,traced_co2,shared_co2,co2,co2_per_tonne",
    }
    html = (tmp_path / "report.html").read_text()
    assert {"Cost by category", "Emissions by region", "Production against capacity, by site"} <= set(captions(html))
    assert "The plan builds greenfield." in html
    assert "14,750" in html  # 8,000 + 225 hours at 30


def test_a_front_has_the_front_without_investment_beside_it():
    result = carbonwake.front("resin", 3, set={"sites.valley.build": {"cost": 1000}}, jobs=1)
    assert result.front["cost"].tolist() == pytest.approx([-200_000, -181_000, -166_000])
    assert result.front_no_investment.to_dict("records") == [pytest.approx({"cost": -200_000, "co2": 1650})]
    html = render(result)
    for words in ("with no expansion or build", "the built sites change", "% of margin lost", "No point on this front"):
        assert words in html
    assert {"Emissions by source", "Production by region", "Production by site"} <= set(captions(html))


def test_a_front_of_three_names_its_balanced_plan_and_its_nearly_free_cut():
    html = render(carbonwake.front(source("three_stage"), 3, objectives="cost,co2,lead_time", jobs=1))
    assert "balanced (point 4)" in html  # scaled, it is (0.39, 0.5, 0.38); every other point has a value above 0.7
    assert "Cost over emissions and lead time" in captions(html)
    html = render(carbonwake.front("value-chain", 5, jobs=1))
    assert "at most 1% of the margin is 9.5% of CO2e (point 2, for 30,808 more)" in html


@pytest.mark.parametrize("objectives", ["co2,lead_time", "lead_time,co2,cost"])
def test_a_front_with_no_trade_off_has_one_row(write, objectives):
    free = small(offers=[{"supplier": "mine", "material": "ore"}])
    result = carbonwake.front(write(free), 4, objectives=objectives, jobs=1)
    assert result.front.to_dict("records") == [{name: 100 * (name == "lead_time") for name in objectives.split(",")}]
    assert "No trade-off" in render(result)


def test_a_plan_with_no_recipe_cost_or_emissions_has_a_page(write):
    trade = small(offers=[{"supplier": "mine", "material": "metal"}]) | {"lines": {}, "recipes": {}}
    assert "100 t go to 1 market" in render(carbonwake.run(write(trade)))


def test_a_sweep_and_a_comparison_show_the_switch_to_the_clean_plant(write):
    swept = carbonwake.sweep("resin", ["policy.tax=40,80"], jobs=1)
    assert swept.sweep[["co2", "lead_time"]].to_numpy().ravel() == pytest.approx([1650, 530, 1050, 425])
    compared = carbonwake.compare("resin", write("extends: resin\npolicy: {tax: 80}"), jobs=1)
    assert compared.compare["abatement_cost"][1] == pytest.approx(33_000 / 600)
    assert "valley_resin" in render(compared)
