"""What a chain's page says."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carbonwake.report.blocks import Chart, Table
from carbonwake.report.chain import days
from carbonwake.report.chain.movements import shuttle_legs
from carbonwake.report.chain.page import page
from carbonwake.report.chain.regions import regions
from carbonwake.report.page import render
from scenarios.chain.schema import Chain
from sim.chain.flows import flows_of
from tests.random_chains import tiny_chain
from tests.report import pages

pytestmark = pytest.mark.filterwarnings("error")


def page_of(result):
    return page(result._loaded.scenario, result)


def blocks(shown, kind):
    return {block.title: block for section in shown.sections for block in section.blocks if isinstance(block, kind)}


def shop(folder, rows=None, top=None, **market):
    """Sells 10 t at a CI of 3 on 31 January, 30 t at 1 on 1 February and 10 t at 3 on the 2nd."""
    scenario = {
        "days": 3,
        "start": "2027-01-31",
        "tanks": {"yard": {"capacity": 0}},
        "supplies": {"well": {"tank": "yard", "ci": [3, 1, 3]}},
        "markets": {"shop": {"tank": "yard", **market}},
    }
    plan = "".join(f"{day},buy,well,,,{t}\n{day},sell,shop,,,{t}\n" for day, t in ((1, 10), (2, 30), (3, 10)))
    return pages.simulated(folder, scenario | (top or {}), plan if rows is None else rows)


def test_one_port_leads_with_its_verdict_and_has_every_chart():
    html = render(pages.sample("one-port"))
    assert html.index("Compliant: every delivery") < html.index("no legal certificate") < html.index("<figure")
    assert "19,105,783" in html
    assert set(pages.captions(html)) >= {
        *("Voyages by ship", "Map of the voyages", "Plant modes by day", "Cost by category", "Emissions by category"),
        *("Delivered CI against its limit", "Delivered CI by origin"),
        *(f"Stock and CI at {port}" for port in ("houston", "pecem", "rotterdam")),
    }
    assert {"CI (t CO2e/t)", "stock (t)", "t CO2e", "units a day"} <= set(pages.plot_texts(html))


@pytest.mark.parametrize(
    ("changes", "tone", "words"),
    [
        ({"ci_limit": 3}, "good", "every delivery is within"),
        ({}, "good", "no delivery has a CI limit"),
        ({"ci_limit": 2}, "bad", "shop: 3 t CO2e/t against 2 on day 1"),
        ({"ci_limit": 2.9999}, "bad", "3 t CO2e/t against 2.9999"),
        ({"ci_limit": 0}, "bad", "against 0 on day 1"),
        ({"ci_limit": 2, "ci_average": "horizon"}, "good", "every average is within"),
        ({"ci_limit": 1.7, "ci_average": "horizon"}, "bad", "1.8 t CO2e/t against 1.7 over the horizon"),
        (
            {"ci_limit": [3, 1.4, 1.4], "ci_average": "month"},
            "bad",
            "1.5 t CO2e/t against 1.4 over the month from day 2",
        ),
        ({"demand": 30, "shortage_cost": 1}, "warn", "sales fall 40 t short"),
        ({"demand": 30}, "good", "40 t of optional demand, with no shortage_cost or contract, is not served"),
        ({"contract": {"per": "horizon", "min": 60}}, "bad", "The contract of shop falls 10 t short of the minimum"),
        (
            {"contract": {"per": "horizon", "min": 60, "shortfall_cost": 1}},
            "warn",
            "but the contract of shop falls 10 t",
        ),
        ({"ci_limit": 2, "ci_average": "horizon", "carbon_so_far": 15}, "bad", "1.8 t CO2e/t against 1.7 over the"),
        ({"ci_limit": 2, "ci_average": "horizon", "carbon_so_far": 15, "rows": ""}, "bad", "shop sells too little"),
        ({"ci_limit": -1}, "bad", "3 t CO2e/t against -1 on day 1"),
        ({"top": {"tanks": {"yard": {"material": "hydrogen"}}}, "ci_limit": "20 g/MJ"}, "bad", "(25 g/MJ against 20)"),
        ({"top": {"policy": {"cap": 100, "emitted_so_far": 11}}}, "bad", "101 t CO2e against a cap of 100"),
        ({"top": {"tanks": {"yard": {"initial": 10}}}, "rows": "1,sell,shop,,,6"}, "good", "end with 4 t, under half"),
        ({"rows": ""}, "warn", "nothing is sold"),
        ({"rows": "1,sell,shop,,,5"}, "bad", "departs from the plan 1 time"),
        ({"top": {"policy": {"cap": 89}}}, "bad", "Emissions exceed the cap"),
        ({"top": {"policy": {"cap": 89}}, "ci_limit": 2}, "bad", "90 t CO2e against a cap of 89"),
    ],
)
def test_the_verdict_says_what_is_wrong_and_where(tmp_path, changes, tone, words):
    verdict = page_of(shop(tmp_path, **changes)).verdict
    assert verdict.tone == tone
    assert words in f"{verdict.headline}. {verdict.detail}"


def test_an_averaged_limit_is_judged_on_the_average(tmp_path):
    shown = page_of(shop(tmp_path, ci_limit=2, ci_average="horizon"))
    (row,) = blocks(shown, Table)["Markets, worst first"].frame.to_dict("records")
    assert (row["Worst CI (t CO2e/t)"], row["Worst, over limit"], row["Breaches"]) == pytest.approx((1.8, -0.1, 0))


def test_a_trace_sold_from_an_empty_tank_does_not_hide_the_average(tmp_path):
    rows = "1,buy,well,,,10\n1,sell,shop,,,10\n2,sell,shop,,,0.0005"
    verdict = page_of(shop(tmp_path, rows, ci_limit=2, ci_average="horizon")).verdict
    assert "3 t CO2e/t against 2 over the horizon" in verdict.detail


def test_the_worst_markets_come_first(tmp_path):
    shown = page_of(pages.pooled(tmp_path))
    table = blocks(shown, Table)["Markets, worst first"]
    assert list(table.frame["Market"]) == [f"m{n}" for n in range(100, 0, -1)]
    assert list(table.flagged) == [True] * 10 + [False] * 90
    assert shown.verdict.headline == "Not compliant: 10 of 100 markets exceed their CI limit"
    assert "CI against its limit, by market (worst 12 of 100)" in blocks(shown, Chart)


def test_a_run_shows_its_proof_and_its_shadow_prices(tmp_path):
    result = shop(tmp_path, ci_limit=3)
    summary = result.summary | {"command": "run", "status": "time_limit", "minimize": "co2", "bound": 81, "gap": 0.1}
    prices = pd.DataFrame({"market": ["shop"], "shadow_price": [123.4]})
    html = render(dataclasses.replace(result, summary=summary, tables=result.tables | {"shadow_prices": prices}))
    assert "The time limit ended the search. It is proven that no plan cuts the emissions by over" in html
    assert ">123.4<" in html
    assert "with ships and plant modes fixed" in html


def test_a_milk_run_has_a_leg_for_each_stop_and_a_return():
    result = pages.sample("milk-run")
    assert [leg[2:7] for leg in shuttle_legs(result._loaded.scenario, result.voyages)] == [
        ("source", "north", 1, 4, 1000),
        ("north", "south", 4, 6, 400),
        ("south", "source", 6, 10, 0),
    ]


def test_a_tank_belongs_to_the_one_port_that_feeds_it():
    joined = ["links.pipe={from: inland, to: town, days: 1}"]
    found = regions(pages.sample("milk-run", set=joined)._loaded.scenario, [])
    assert {region.port: (region.tanks, region.plants) for region in found} == {
        "source": (["source"], []),
        "north": (["north", "product", "slag"], ["reactor"]),
        "south": (["south", "inland"], []),
        None: (["town"], []),
    }


def test_names_stay_text_in_the_page_and_its_plots(tmp_path, capfd):
    html = render(pages.oddly_named(tmp_path))
    drawn = " ".join(pages.plot_texts(html))
    assert all(name in drawn for key, name in pages.ODD_NAMES.items() if key != "hot")
    assert "{{ 7*7 }} 🔥</li>" in html
    tags = pages.tags(html)
    assert (tags.count("script"), tags.count("img"), tags.count("svg")) == (1, 0, html.count("</svg>"))
    assert capfd.readouterr().err == ""


def test_ports_beyond_the_limit_are_named_and_the_worst_are_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr("carbonwake.report.chain.page.MOST_PORTS", 1)
    html = render(pages.sample("milk-run", set=["markets.town.ci_limit=9", "markets.mill.ci_limit=0.1"]))
    assert "Stock and CI at south" in pages.captions(html)
    assert "Not drawn, but in the tables: north." in html


def test_more_ports_than_colours_are_numbered_in_the_gantt_chart(tmp_path, monkeypatch):
    monkeypatch.setattr("carbonwake.report.chain.page.MOST_PORTS", 1)
    stops = [f"p{n}" for n in range(1, 14)]
    ship = {"home": "home", "capacity": 1, "routes": [[stop] for stop in stops], "speeds": {"easy": {"knots": 10}}}
    scenario = {
        "days": 26,
        "tanks": {"home": {"initial": 13}} | {stop: {} for stop in stops},
        "ships": {"tug": ship},
        "sea_distances": [{"from": "home", "to": stop, "miles": 100} for stop in stops],
    }
    rows = "".join(f"{2 * n + 1},sail,tug,easy,{stop},1\n" for n, stop in enumerate(stops))
    gantt = blocks(page_of(pages.simulated(tmp_path, scenario, rows)), Chart)["Voyages by ship"]
    assert "#13" in pages.plot_texts(gantt.svg)
    assert "#13 p13" in [key.label for key in gantt.legend]


def test_thinning_a_long_horizon_keeps_its_peaks():
    values = np.random.default_rng(1).random(10_000)
    values[[1233, 7776]], values[5000:5200] = (9, -9), np.nan
    kept = dict(zip(*days.extremes(values), strict=True))
    assert len(kept) <= days.MOST_POINTS
    assert (kept[1234], kept[7777]) == (9, -9)


def test_a_lone_tank_with_an_empty_plan_has_a_page(tmp_path):
    html = render(pages.simulated(tmp_path, {"days": 2, "tanks": {"yard": {}}}))
    assert "no delivery has a CI limit" in html
    assert "<td>yard</td>" in html


@settings(max_examples=10)
@given(seed=st.integers(0, 10**6))
def test_the_page_agrees_with_the_audit_on_any_chain(tmp_path_factory, seed):
    scenario, random = tiny_chain(seed), np.random.default_rng(seed)
    chain = Chain.model_validate(scenario)
    flows = (f"{day},{','.join(key)}" for day in range(1, chain.days + 1) for key in flows_of(chain))
    rows = [f"{flow},{random.uniform(0, 20):.2f}" for flow in flows]
    for name, ship in chain.ships.items():
        rows += [f"1,sail,{name},{next(iter(ship.speeds))},{stop},{ship.capacity}" for stop in ship.routes[0]]
    result = pages.simulated(tmp_path_factory.mktemp("chain"), scenario, "\n".join(rows))
    shown = page_of(result)
    totals = blocks(shown, Table)["Markets, worst first"].frame[["Sold (t)", "Short (t)", "Excess (t CO2e)"]].sum()
    owed = result.shortage - result.optional_shortage
    assert list(totals) == pytest.approx([result.sold, owed, result.excess_co2], abs=0.01)
    assert shown.verdict.headline.startswith("Not compliant") != result.compliant
    assert (shown.verdict.tone == "bad") != result.ok
    assert not any("nan" in chart.svg or "n/a" in chart.alt for chart in blocks(shown, Chart).values())
