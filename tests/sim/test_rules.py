"""Each rule of a day, with values worked out on paper."""

from math import nan

import pytest

from scenarios.errors import CarbonwakeError
from sim.chain.audit import Audit
from sim.chain.origins import ci_by_origin
from sim.chain.tables import tables
from tests.sim.paper import cis, deviations, levels, near, play

MILK_RUN = """
days: 8
tanks: {home: {initial: 200, initial_ci: 1, port_fee: 1}, north: {port_fee: 20}, south: {port_fee: 300}}
ships:
  ship:
    {home: home, capacity: 100, day_cost: 1000, routes: [[north], [north, south]],
     speeds: {slow: {knots: 10, laden_co2: 0.1, ballast_co2: 0.02, laden_cost: 2, ballast_cost: 1}}}
sea_distances:
  - {from: north, to: home, miles: 480}
  - {from: north, to: south, miles: 241}
  - {from: home, to: south, miles: 600}
"""
BOTH_STOPS = "1 sail ship slow north 60; 1 sail ship slow south 40"
PLANT = """
tanks: {a: {initial: 100, initial_ci: 1}, b: {initial: 100, initial_ci: 3}, fuel: {}, waste: {}}
plants: {plant: {modes: {mode: {inputs: {a: 2, b: 1}, outputs: {fuel: 1.5, waste: 0.5}, cost: 7, co2: 1%s}}}}
"""
AVERAGED = """
days: 4
start: 2027-01-30
tanks: {tank: {}}
supplies: {well: {tank: tank, ci: [3, 1, 1, 4]}}
markets: {shop: {tank: tank, demand: 10, ci_limit: 2, excess_cost: 5, ci_average: %s}}
"""
TAXED = """
days: 2
tanks: {a: {}, b: {}}
supplies: {well: {tank: a, ci: 2}}
links: {pipe: {from: a, to: b, co2: 1}}
"""


def test_stock_ages_before_inflows_mix_and_outflows_leave_at_the_mixed_ci():
    audit = play(
        """
        tanks: {tank: {initial: 100, initial_ci: 1, holding_co2: 0.1, loss: 0.2, holding_cost: 3}}
        supplies: {well: {tank: tank, ci: 2}}
        markets: {shop: {tank: tank}}
        """,
        "1 sell shop 90; 1 buy well 20",
    )
    assert cis(audit, "tank") == near([(100 + 10 + 40) / (80 + 20)])
    assert levels(audit, "tank") == near([10])
    assert (audit.emissions["storage"], audit.costs["storage"], audit.carbon_sold) == near((10, 30, 135))


def test_product_passes_junctions_on_one_day_whatever_their_order_and_an_empty_tank_has_no_ci():
    audit = play(
        """
        days: 2
        tanks: {c: {capacity: 0}, b: {capacity: 0}, a: {capacity: 0}}
        supplies: {well: {tank: a, ci: 1}, spring: {tank: b, ci: 5}}
        links: {bc: {from: b, to: c, co2: 0.5}, ab: {from: a, to: b}}
        markets: {shop: {tank: c}}
        """,
        "1 sell shop 40; 1 move bc 40; 1 move ab 30; 1 buy well 30; 1 buy spring 10",
    )
    assert cis(audit, "c") == near([(30 + 50) / 40 + 0.5, nan])
    assert not deviations(audit)


def test_a_supply_charges_its_price_for_what_is_taken_and_unused_cost_for_the_rest():
    chain = "{days: 2, tanks: {a: {}}, supplies: {well: {tank: a, rate: [10, 20], price: [2, 3], unused_cost: 5}}}"
    audit = play(chain, "1 buy well 4; 2 buy well 12; 2 buy well 3")
    assert (audit.costs["supplies"], audit.costs["unused_supply"]) == near((8 + 45, 5 * (6 + 5)))


def test_an_arrival_brings_carbon_that_is_no_emission():
    audit = play("{days: 2, tanks: {a: {initial: 10}}, arrivals: [{tank: a, day: 2, amount: 30, ci: 2}]}")
    assert (cis(audit, "a"), audit.co2) == (near([0, 1.5]), 0)


def test_a_voyage_rounds_each_leg_up_and_is_booked_whole_on_its_loading_day():
    audit = play(MILK_RUN, BOTH_STOPS)  # legs of 2, 2 and 3 days
    assert (levels(audit, "north")[1:3], levels(audit, "south")[3:5]) == ([0, 60], [0, 40])
    assert audit.costs["ships"] == near(7 * 1000 + 2 * 721 + 600 + 321)
    assert list(audit.daily_co2["ships"]) == near([72.1 + 12] + [0] * 7)
    voyages = tables(audit, ())["voyages"]
    assert voyages[["load_day", "drop_day", "return_day"]].to_numpy().tolist() == [[1, 3, 8], [1, 5, 8]]


def test_port_days_lengthen_every_leg_and_the_return_may_pass_the_horizon():
    audit = play(MILK_RUN.replace("capacity: 100", "capacity: 100, port_days: 1"), BOTH_STOPS)
    assert (levels(audit, "south")[5:7], audit.ledger.departures[0].back) == ([0, 40], 11)
    assert not deviations(audit)


def test_a_leg_of_exactly_whole_days_is_not_rounded_up_by_binary_fractions():
    chain = MILK_RUN.replace("knots: 10", "knots: 11.7").replace("miles: 480", "miles: 842.4")  # 3 x 24 x 11.7
    assert levels(play(chain, "1 sail ship slow north 100"), "north")[2:4] == [0, 100]


def test_a_ship_loads_again_on_the_day_it_returns():
    audit = play(MILK_RUN, "1 sail ship slow north 100; 5 sail ship slow north 100")
    assert (levels(audit, "north"), deviations(audit)) == ([0, 0, 100, 100, 100, 100, 200, 200], [])


@pytest.mark.parametrize(
    ("allocation", "on_north"),
    [("mass", 84.1 * 0.6), ("leg", 48 + 6), ("tonne_mile", 84.1 * 60 * 480 / (60 * 480 + 40 * 600))],
)
def test_a_voyages_emissions_go_onto_its_drops_by_the_allocation(allocation, on_north):
    audit = play(MILK_RUN, BOTH_STOPS, voyage_allocation=allocation)
    assert (cis(audit, "north")[-1], cis(audit, "south")[-1]) == near((1 + on_north / 60, 1 + (84.1 - on_north) / 40))


def test_cargo_keeps_the_ci_of_its_loading_day():
    supplies = {"well": {"tank": "home", "ci": 4}}
    audit = play(MILK_RUN, "1 sail ship slow north 100; 1 buy well 100; 2 buy well 500", supplies=supplies)
    assert cis(audit, "north")[2] == near(2 + (48 + 9.6) / 100)


def test_a_missing_distance_comes_from_the_sea_route_between_positions():
    chain = """
    days: 20
    tanks: {rotterdam: {initial: 1, position: [51.95, 4.05]}, genoa: {position: [44.4, 8.9]}}
    ships: {ship: {home: rotterdam, capacity: 1, routes: [[genoa]], speeds: {slow: {knots: 10, laden_co2: 1}}}}
    """
    assert 2100 < play(chain, "1 sail ship slow genoa 1").co2 < 2400  # round Gibraltar; 490 miles over land


@pytest.mark.parametrize(
    ("shares", "expected"),
    [("", (3, 3)), (", shares: {fuel: 0.9, waste: 0.1}", (3.6, 1.2)), (", shares: {fuel: 1}", (4, 0))],
)
def test_a_plant_passes_all_carbon_to_its_outputs_by_shares_or_else_by_mass(shares, expected):
    audit = play(PLANT % shares, "1 run plant mode 10")  # 20 + 30 + 10 t of carbon onto 15 + 5 t
    assert (*cis(audit, "fuel"), *cis(audit, "waste")) == near(expected)
    assert (list(audit.levels[0]), audit.costs["plants"], audit.emissions["plants"]) == ([80, 90, 15, 5], 70, 10)


def test_trucks_drive_both_ways_on_trips_that_are_not_rounded():
    chain = """
    tanks: {a: {initial: 99}, b: {}}
    fleets: {vans: {base: a, trucks: 1, hours: 10, payload: 10, km_cost: 2, km_co2: 0.01}}
    roads: [{from: a, to: b, km: 50, hours: 4}]
    """
    audit = play(chain, "1 truck vans b 25")
    assert (audit.costs["trucks"], audit.emissions["trucks"], *cis(audit, "b")) == near((500, 2.5, 0.1))
    assert not deviations(audit)


def test_a_link_delivers_days_later_at_the_cost_and_emissions_of_its_sending_day():
    chain = """
    days: 3
    tanks: {a: {initial: 10, initial_ci: 1}, b: {}}
    links: {barge: {from: a, to: b, days: 2, cost: [-3, 9, 9], co2: [0.5, 9, 9]}}
    """
    audit = play(chain, "1 move barge 10")
    assert (levels(audit, "b"), cis(audit, "b"), audit.cost) == ([0, 0, 10], near([nan, nan, 1.5]), -30)


def test_shortage_is_not_carried_over_and_excess_is_priced_by_the_tonne_of_carbon():
    chain = """
    days: 2
    tanks: {a: {initial: 99, initial_ci: 3}}
    markets: {shop: {tank: a, demand: 10, price: [1, 2], shortage_cost: [7, 8], ci_limit: [2.5, 4], excess_cost: 100}}
    """
    audit = play(chain, "1 sell shop 4; 2 sell shop 10")
    assert [audit.costs[key] for key in ("shortage", "excess", "revenue")] == near([42, 200, -24])
    assert [audit.summary()[key] for key in ("shortage", "excess_co2", "mean_ci", "cost")] == near([6, 2, 3, 218])
    assert (audit.compliant, audit.breaks_hard_limit) == (False, False)


def test_product_above_a_hard_limit_is_still_sold_and_is_a_breach():
    audit = play("{tanks: {a: {initial: 9, initial_ci: 3}}, markets: {shop: {tank: a, ci_limit: 2}}}", "1 sell shop 9")
    assert (audit.sold, audit.cost, audit.breaks_hard_limit, deviations(audit)) == (9, 0, True, [])


@pytest.mark.parametrize(
    ("average", "excess"), [("day", [10, 0, 0, 20]), ("month", [0, 5, 0, 10]), ("horizon", [0, 0, 0, 15])]
)
def test_an_average_limit_nets_the_days_of_its_period(average, excess):
    plan = "".join(
        f"{day} buy well {tonnes}; {day} sell shop {tonnes};" for day, tonnes in enumerate((10, 5, 10, 10), 1)
    )
    audit = play(AVERAGED % average, plan)  # the days are +10, -5 | -10, +20
    assert (list(audit.sales["shop"].excess), audit.costs["excess"]) == (near(excess), near(5 * sum(excess)))


@pytest.mark.parametrize(("average", "compliant"), [("day", False), ("month", True), ("horizon", True)])
def test_a_clean_day_makes_up_for_a_dirty_one_only_under_an_average(average, compliant):
    assert play(AVERAGED % average, "1 buy well 9; 1 sell shop 9; 2 buy well 9; 2 sell shop 9").compliant == compliant


@pytest.mark.parametrize(
    ("policy", "cost", "over_cap"),
    [
        ({"tax": 2}, 140, False),
        ({"tax": [1, 10]}, 20 + 500, False),
        ({"tax": [1, 10], "covers": {"links": 0.5}}, 20 + 450, False),
        ({"cap": 70}, 0, False),
        ({"cap": 69.999}, 0, False),
        ({"cap": 69.99}, 0, True),
        ({"cap": 10, "covers": {"supplies": 0}}, 0, False),
        ({"cap": 50, "trade_price": 3}, 60, False),
        ({"cap": 100, "trade_price": 3}, -90, False),
        ({"cap": 50, "offset_price": 3, "tax": 1}, 60 + 70, False),
        ({"cap": 100, "offset_price": 3}, 0, False),
    ],
)
def test_a_policy_prices_or_caps_the_covered_emissions(policy, cost, over_cap):
    audit = play(TAXED, "1 buy well 10; 2 buy well 20; 2 move pipe 10", policy=policy)  # 20 t, then 40 + 10 t
    assert (audit.costs["carbon"], audit.cost, audit.co2) == near((cost, cost, 70))
    assert audit.over_cap == audit.breaks_hard_limit == over_cap


def test_ci_by_origin_follows_each_emission_into_the_product():
    audit = play(
        MILK_RUN.replace("north: {port_fee: 20}", "north: {holding_co2: 0.1}, fuel: {}, depot: {}, town: {}"),
        "1 buy well 200; 1 sail ship slow north 100; 4 run cracker on 10; 4 move pipe 5; 4 truck vans town 5",
        supplies={"well": {"tank": "home", "ci": 3}},
        plants={"cracker": {"modes": {"on": {"inputs": {"north": 1}, "outputs": {"fuel": 0.5}, "co2": 2}}}},
        links={"pipe": {"from": "fuel", "to": "depot", "co2": 0.3}},
        fleets={"vans": {"base": "depot", "payload": 10, "km_co2": 0.01}},
        roads=[{"from": "depot", "to": "town", "km": 35}],
    )
    parts = {origin: part[3, audit.column["town"]] for origin, part in ci_by_origin(audit).items()}
    upstream = {"opening": 1, "supplies": 3, "ships": 2 * 0.576, "storage": 0.2}  # doubled by the yield of a half
    assert parts == near(upstream | {"plant_cracker": 4, "links": 0.3, "trucks": 0.07})


@pytest.mark.parametrize("measure", ["mass", "carbon"])
def test_the_audit_refuses_a_simulation_that_lost_a_little(measure):
    audit = play(PLANT % "", "1 run plant mode 10")
    stock = audit.closing.stocks["fuel"]
    audit.closing.stocks["fuel"] = stock._replace(**{measure: getattr(stock, measure) - 1e-5})
    with pytest.raises(CarbonwakeError, match="balances do not close"):
        Audit(audit.chain, audit.ledger, audit.closing)


def test_the_trace_by_origin_refuses_a_ci_that_was_mixed_wrongly():
    audit = play(PLANT % "", "1 run plant mode 10")
    audit.cis[0, audit.column["fuel"]] += 0.001
    with pytest.raises(CarbonwakeError, match="differs from the simulator"):
        ci_by_origin(audit)
