"""Single rules, on networks small enough to work out on paper."""

import math
from dataclasses import replace

import pytest

from scenarios.network.plan import Plan
from sim.network.accounts import Accounts
from sim.network.footprints import footprints
from sim.network.rules import breaches
from tests.network.networks import scenario, small, solved

PLAN = Plan({"smelt": 100}, {(0, "ore"): 200, (1, "metal"): 100}, {})
IN, OUT = {"from": "mine", "to": "works"}, {"from": "works", "to": "town"}


@pytest.mark.parametrize(
    ("treatment", "factor"),
    [
        ({}, 0),
        ({"method": "combustion", "carbon": 0.6}, 2.2),
        ({"method": "wastewater"}, 0.0027),
        ({"method": "landfill"}, 1.69),
        ({"method": "landfill", "carbon": 0.3}, 0.3 * (1 - math.exp(-3)) * (20 + 11 / 6)),
        ({"method": "landfill", "co2": {"co2": 0.5, "methane": 0.002, "sf6": 1e-5}}, 0.5 + 0.06 + 0.2),
    ],
)
def test_waste_emits_its_treatments_factor(treatment, factor):
    changes = {"treatments": {"tip": treatment}, "recipes": {"smelt": {"waste": {"tip": 0.5}}}}
    summary = solved(small(gases={"methane": 30, "sf6": 20_000}, **changes)).summary
    assert summary["emissions"]["waste"] == pytest.approx(50 * factor)


@pytest.mark.parametrize(
    ("changes", "plan", "words"),
    [
        ({}, {"make": {"smelt": 90}}, "works gets 90 t of metal and needs 100 t"),
        ({}, {"make": {}, "flow": {}}, "town gets 0 t of metal"),
        ({}, {"make": {"smelt": math.nan}}, "has the quantity nan"),
        ({}, {"surplus": {("works", "ore"): 1}}, "no treatment takes it"),
        ({}, {"flow": {(0, "metal"): 100, (1, "metal"): 100}}, "lane 1 may not carry metal"),
        ({}, {"flow": {(1, "ore"): 1}}, "lane 2 may not carry ore"),
        ({"lanes": [IN, OUT | {"materials": ["ore"]}]}, {}, "lane 2 may not carry metal"),
        ({"lanes": [IN | {"capacity": 199}, OUT]}, {}, "lane 1 (mine to works) is at 200"),
        ({"offers": [{"supplier": "mine", "material": "ore", "capacity": 199}]}, {}, "mine's offer of ore is at 200"),
        ({"lines": {"furnace": {"hours": 90, "expansion": {"limit": 9}}}}, {}, "line furnace is at 100, above its"),
        ({"sites": {"works": {"capacity": 99}}}, {}, "site works is at 100"),
        ({"recipes": {"smelt": {"maximum_lot": 99}}}, {}, "recipe smelt is at 100"),
        ({"recipes": {"smelt": {"minimum_lot": 101}}}, {}, "below its minimum lot"),
        ({"policy": {"cap": 199}}, {}, "above the cap"),
    ],
)
def test_the_audit_finds_each_broken_rule(changes, plan, words):
    assert breaches(Accounts(scenario(small()), PLAN)) == []
    assert words in " ".join(breaches(Accounts(scenario(small(**changes)), replace(PLAN, **plan))))


def test_a_minimum_lot_above_demand_goes_to_surplus_whose_emissions_are_shared():
    changes = {"materials": {"metal": {"surplus": "tip"}}, "recipes": {"smelt": {"minimum_lot": 150}}}
    (row,) = solved(small(treatments={"tip": {"co2": 0.4}}, **changes)).tables["footprints"].itertuples()
    assert (row.traced_co2, row.shared_co2) == pytest.approx((200, 50 * (2 + 0.4)))


def test_only_the_capacity_that_is_needed_is_added_even_where_it_is_free():
    outcome = solved(small(lines={"furnace": {"hours": 0, "expansion": {"limit": 500, "fixed_cost": 7}}}), "co2")
    assert outcome.tables["capacity"]["added"].tolist() == pytest.approx([0, 100])
    assert outcome.summary["costs"]["expansion"] == 7


def test_a_catalyst_that_comes_back_needs_no_source_and_what_it_takes_on_is_shared():
    loop = {"inputs": {"ore": 2, "salt": 1}, "coproducts": {"salt": 1}}
    (row,) = solved(small(materials={"salt": {}}, recipes={"smelt": loop})).tables["footprints"].itertuples()
    assert row.traced_co2 == pytest.approx(200)  # f = (2 + f) / 2 for both outputs
    closed = {"line": "furnace", "product": "salt", "rate": 1, "inputs": {"salt": 1}, "co2": 3}
    accounts = Accounts(
        scenario(small(materials={"salt": {}}, recipes={"stir": closed})), replace(PLAN, make={"smelt": 100, "stir": 5})
    )
    assert footprints(accounts)[0][-2:] == pytest.approx((200, 15))


def test_a_depot_is_built_to_pass_goods_on_and_its_construction_is_shared():
    lanes = [IN, {"from": "works", "to": "depot"}, {"from": "depot", "to": "town"}, OUT | {"cost": 5}]
    for cost, built, shared in ((4990, ["depot"], 3), (5010, [], 0)):
        outcome = solved(small(sites={"depot": {"build": {"cost": cost, "co2": 30, "years": 10}}}, lanes=lanes))
        assert (outcome.summary["built"], outcome.tables["footprints"]["shared_co2"].sum()) == (built, shared)


def test_a_utility_leaves_a_site_only_on_a_lane_that_lists_it():
    def with_lane(**keys):
        boil = {"line": "boiler", "product": "steam", "rate": 9}
        return small(
            materials={"steam": {"utility": True}},
            sites={"plant": {}},
            lines={"boiler": {"site": "plant", "hours": 99}},
            recipes={"boil": boil, "smelt": {"inputs": {"steam": 1}}},
            lanes=[IN, OUT, {"from": "plant", "to": "works", "cost": 1, **keys}],
        )

    assert "no chain of offers" in next(scenario(with_lane()).faults())[1]
    assert solved(with_lane(materials=["steam"])).summary["costs"]["transport_between_sites"] == pytest.approx(100)


def test_a_tie_on_cost_goes_to_co2_and_then_to_lead_time():
    lanes = [IN, OUT | {"co2": 1}, OUT | {"hours": 9}, OUT | {"hours": 4}, OUT | {"cost": 1e-3}]
    assert solved(small(lanes=lanes)).tables["flows"]["lane"].tolist() == [1, 4]


def test_a_fixed_cost_is_paid_however_many_hours_the_line_has():
    cheap = {"line": "furnace", "product": "metal", "rate": 1000, "inputs": {"ore": 1}, "fixed_cost": 1001}
    changes = {"materials": {"metal": {"surplus": "tip"}}, "treatments": {"tip": {}}, "recipes": {"cheap": cheap}}
    summary = solved(small(lines={"furnace": {"hours": 1e12}}, **changes)).summary
    assert (summary["cost"], summary["status"]) == (pytest.approx(2000), "optimal")


def test_a_recipe_may_make_far_more_than_all_demand():
    boil = {"line": "furnace", "product": "steam", "rate": 1e6, "fixed_cost": 5}
    offers = [{"supplier": "mine", "material": "ore"}, {"supplier": "mine", "material": "steam", "price": 1}]
    recipes = {"boil": boil, "smelt": {"inputs": {"steam": 5000}}}
    summary = solved(small(materials={"steam": {"utility": True}}, recipes=recipes, offers=offers)).summary
    assert (summary["cost"], summary["status"]) == (5, "optimal")
