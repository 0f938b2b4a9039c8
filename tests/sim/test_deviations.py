"""A plan that cannot be followed is cut or put off, and each departure is a row."""

import pytest

from scenarios.chain.state import opening_state
from sim.chain.simulator import execute
from sim.chain.tables import tables
from tests.sim.paper import chain_of, cis, deviations, levels, near, plan_of, play

LAND = """
days: 2
tanks: {a: {initial: 100, minimum: 10, initial_ci: 1}, b: {}, small: {capacity: 5}, empty: {}}
supplies: {well: {tank: a, rate: 10}, spring: {tank: small}}
plants:
  plant:
    capacity: 30
    modes: {x: {inputs: {a: 1}, outputs: {b: 1}, min: 8, max: 25}, y: {inputs: {a: 1}, outputs: {b: 1}}}
  single:
    one_mode_per_day: true
    modes: {x: {inputs: {a: 1}, outputs: {b: 1}}, y: {inputs: {a: 1}, outputs: {b: 1}}}
fleets: {vans: {base: a, trucks: 1, hours: 8, payload: 10}}
roads: [{from: a, to: b, km: 1, hours: 4}, {from: a, to: small, km: 1, hours: 0}]
links:
  pipe: {from: a, to: b, max: 7}
  barge: {from: a, to: b, days: 1}
  fill: {from: a, to: small}
  dry: {from: empty, to: small}
markets: {shop: {tank: a, demand: 20}, big: {tank: a}, other: {tank: a}}
"""
SEA = """
days: 6
tanks: {home: {initial: 300%s}, port: {%s}, far: {}}
supplies: {well: {tank: home}}
ships:
  one: &ship
    {home: home, capacity: 100, day_cost: 10, routes: [[port], [port, far]], speeds: {v: {knots: 10}, w: {knots: 20}}}
  two: *ship
  late: {<<: *ship, available: 2}
  picky: {<<: *ship, min_drop: 0.6}
sea_distances:
  - {from: home, to: port, miles: 240}
  - {from: port, to: far, miles: 240}
  - {from: far, to: home, miles: 240}
markets: {shop: {tank: port}, gate: {tank: home}}
"""


def at_sea(plan, home="", port=""):
    return play(SEA % (home, port), plan)


@pytest.mark.parametrize(
    ("plan", "rows"),
    [
        ("1 buy well 11", [(1, "well", 11, 10, "above the supply rate")]),
        ("1 move pipe 9", [(1, "pipe", 9, 7, "above the link max")]),
        ("1 sell shop 21", [(1, "shop", 21, 20, "above the demand")]),
        ("1 run plant x 26", [(1, "plant", 26, 25, "x: above the mode max")]),
        ("1 run plant x 7", [(1, "plant", 7, 0, "x: below the mode's min")]),
        (
            "1 run plant x 20; 1 run plant y 40",
            [(1, "plant", 20, 10, "x: above the plant capacity"), (1, "plant", 40, 20, "y: above the plant capacity")],
        ),
        ("1 run single x 5; 1 run single y 6", [(1, "single", 5, 0, "x: one mode a day")]),
        ("1 run single y 5; 1 run single x 5", [(1, "single", 5, 0, "x: one mode a day")]),
        ("1 truck vans b 30; 1 truck vans small 5", [(1, "vans", 30, 20, "to b: above the truck hours")]),
        ("1 truck vans empty 3", [(1, "vans", 3, 0, "no road to empty")]),
        ("2 move barge 3", [(2, "barge", 3, 0, "would arrive after the last day")]),
        (
            "1 sell big 120; 1 sell other 60",
            [(1, "big", 120, 60, "not enough in a"), (1, "other", 60, 30, "not enough in a")],
        ),
        (
            "1 buy spring 8; 1 move fill 2",
            [(1, "fill", 2, 1, "no room in small"), (1, "spring", 8, 4, "no room in small")],
        ),
        # Room or stock that one flow cannot use is left to the other.
        ("1 buy spring 5; 1 move dry 5", [(1, "dry", 5, 0, "not enough in empty")]),
        (
            "1 run plant x 10; 1 sell big 170",
            [
                (1, "big", 170, 90, "not enough in a"),
                (1, "plant", 10, 0, "x: not enough in a, so below the mode's min"),
            ],
        ),
    ],
)
def test_a_flow_is_cut_to_what_is_possible(plan, rows):
    assert deviations(play(LAND, plan)) == rows


def test_a_cut_passes_through_junctions_in_both_directions():
    chain = """
    tanks: {a: {capacity: 0}, b: {capacity: 0}}
    supplies: {well: {tank: a, rate: %d}}
    links: {pipe: {from: a, to: b}}
    markets: {shop: {tank: b, demand: %d}}
    """
    for limits in ((4, 10), (10, 4)):
        audit = play(chain % limits, "1 buy well 10; 1 move pipe 10; 1 sell shop 10")
        assert [row.done for row in deviations(audit)] == [4, 4, 4]


def test_a_stock_below_its_minimum_or_final_is_a_deviation():
    audit = play("{days: 2, tanks: {a: {initial: 100, loss: 0.5, minimum: 60, final: 70}}}")
    assert deviations(audit) == [
        (1, "a", 60, 50, "closing stock is below minimum"),
        (2, "a", 70, 25, "closing stock is below final"),
    ]


def test_lots_that_do_not_fit_share_the_room_and_the_rest_waits_at_the_gate():
    chain = """
    days: 2
    tanks: {a: {capacity: 20}}
    arrivals: [{tank: a, day: 1, amount: 10, ci: 4}, {tank: a, day: 1, amount: 30}]
    markets: {shop: {tank: a}}
    """
    audit = play(chain, "2 sell shop 25")
    assert deviations(audit) == [(1, "a", 10, 5, "waits for room in a"), (1, "a", 30, 15, "waits for room in a")]
    assert (levels(audit, "a"), cis(audit, "a")) == (near([20, 15]), near([1, 1]))


@pytest.mark.parametrize(
    ("plan", "causes", "landed"),
    [
        ("1 sail one v far 100", ["[far] is not one of its routes"], 0),
        ("1 sail one v port 50; 1 sail one w far 50", ["a voyage has one speed"], 0),
        ("1 sail picky v port 50; 1 sail picky v far 50", ["its min_drop leaves no room for two stops"], 0),
        ("5 sail one v port 50; 5 sail one v far 50", ["would arrive after the last day"], 0),
        ("1 sail one v port 80", ["sails full and drops at least min_drop at port"], 100),
        (
            "1 sail one v port 90; 1 sail one v far 10",
            [f"sails full and drops at least min_drop at {stop}" for stop in ("far", "port")],
            70,
        ),
        ("1 sail late v port 100", ["is not available until day 2"], 100),
        ("1 sail one v port 100; 2 sail one v port 100", ["waits for its own return"], 200),
        ("1 sail one v port 1e-9", [], 0),
    ],
)
def test_an_order_to_sail_is_refused_mended_or_put_off(plan, causes, landed):
    audit = at_sea(plan)
    assert ([row.cause for row in deviations(audit)], levels(audit, "port")[-1]) == (causes, landed)


def test_a_ship_waits_at_home_for_a_full_cargo_and_pays_nothing_there():
    audit = at_sea("1 sail one v port 100; 3 buy well 50", home=", minimum: 250")
    assert deviations(audit) == [(day, "one", 100, 0, "waits for a full cargo at home") for day in (1, 2)]
    assert (levels(audit, "port")[2:4], audit.cost) == ([0, 100], 20)


def test_a_ship_loads_before_other_flows_draw():
    assert deviations(at_sea("1 sell gate 250; 1 sail one v port 100")) == [(1, "gate", 250, 200, "not enough in home")]


def test_ships_take_a_berth_in_the_order_they_came_and_pay_for_the_wait():
    audit = at_sea("1 sail two v port 100; 1 sail one v port 100; 2 sail late v port 100", port="berths: 1")
    assert [row[:2] for row in deviations(audit)] == [(2, "one"), (3, "late")]
    assert {row.cause for row in deviations(audit)} == {"waits for a berth at port"}
    assert audit.cost == 3 * 20 + 2 * 10


def test_loading_takes_a_berth_too():
    audit = at_sea("1 sail one v port 100; 1 sail two v port 100", home=", berths: 1")
    assert deviations(audit) == [(1, "two", 100, 0, "waits for a berth at home")]


def test_a_wait_for_room_puts_off_the_next_stop_and_the_return():
    audit = at_sea("1 sail one v port 60; 1 sail one v far 40; 4 sell shop 10", port="capacity: 50")
    assert deviations(audit) == [(day, "one", 60, 0, "waits for room in port") for day in (2, 3)]
    voyages = tables(audit, ())["voyages"]
    assert (list(voyages.drop_day), list(voyages.return_day), audit.cost) == ([4, 5], [6, 6], 50)


def test_a_ship_keeps_its_place_in_the_queue_when_the_simulation_stops_and_goes_on():
    chain = chain_of(SEA % (", berths: [1, 0, 0, 1, 1, 1]", ""))
    plan = plan_of("1 sail one v port 100; 2 sail one v port 100; 2 sail two v port 100")  # one is back on day 3
    for last_day in (1, 2, 3):
        state, _ = execute(chain, plan, opening_state(chain), last_day)
        sailed = [departure.sailing[:2] for departure in execute(chain, plan, state)[1].departures]
        assert sailed == [(4, "two"), (5, "one")]


@pytest.mark.parametrize(
    ("row", "limit"),
    [
        ("1 buy well", 10),
        ("1 buy spring", 5),
        ("1 move pipe", 7),
        ("1 sell shop", 20),
        ("1 sell big", 90),
        ("1 run plant x", 25),
        ("1 run plant y", 30),
        ("1 move dry", 0),
        ("2 move barge", 0),
        ("1 run single x 5; 1 run single y", 0),
    ],
)
def test_a_limit_on_tonnes_may_be_passed_by_a_thousandth_and_no_more(row, limit):
    within = play(LAND, f"{row} {limit}.001")
    assert not deviations(within)
    assert limit + 0.001 == near([amount for done in within.ledger.done for amount in done.values()][-1])
    assert [row.done for row in deviations(play(LAND, f"{row} {limit}.0011"))] == [limit]


@pytest.mark.parametrize(
    ("within", "beyond"),
    [("1 truck vans b 20.0025", "1 truck vans b 20.003"), ("1 run plant x 7.999", "1 run plant x 7.998")],
)
def test_hours_and_a_modes_min_have_the_same_tolerance(within, beyond):
    assert (len(deviations(play(LAND, within))), len(deviations(play(LAND, beyond)))) == (0, 1)


def test_an_overdraft_is_a_deviation_even_if_each_flows_part_of_it_is_within_the_tolerance():
    assert len(deviations(play(LAND, "1 sell big 45.0009; 1 sell other 45.0009"))) == 2


@pytest.mark.parametrize(
    ("limit", "ci", "compliant"),
    [(0.5, 0.5000009, True), (0.5, 0.5000011, False), (10, 10.000009, True), (10, 10.000011, False)],
)
def test_a_ci_limit_may_be_passed_by_a_millionth_but_all_excess_is_counted(limit, ci, compliant):
    tanks, markets = {"a": {"initial": 100, "initial_ci": ci}}, {"shop": {"tank": "a", "ci_limit": limit}}
    audit = play("{}", "1 sell shop 100", tanks=tanks, markets=markets)
    assert (audit.compliant, audit.summary()["excess_co2"]) == (compliant, near(100 * (ci - limit)))


def test_an_overdraft_within_the_tolerance_does_not_bend_the_next_days_ci():
    chain = """
    days: 2
    tanks: {a: {initial: 10, initial_ci: 5}}
    supplies: {well: {tank: a, ci: 1}}
    markets: {shop: {tank: a}}
    """
    audit = play(chain, "1 sell shop 10.001; 2 buy well 0.0011; 2 sell shop 0.001")
    assert (cis(audit, "a"), levels(audit, "a"), deviations(audit)) == (near([5, 1]), near([-0.001, -0.0009]), [])
