"""A tramp's rules, each worked out on paper."""

import json
from pathlib import Path

import pytest

import carbonwake
from coupling.chain.replay import replay_in
from scenarios.chain.reality import Prospects
from sim.chain.tables import tables
from tests.sim.paper import chain_of, cis, deviations, levels, near, plan_of

CASES = Path(__file__).parents[1] / "cases/tramp"
MIRPLIB = Path(__file__).parents[3] / "shared/cases/mirplib"
# A leg between well and port takes 2 days. It costs 480 + 20 laden or 240 + 20 empty, and emits 48 or 24 t.
PORTS = """
days: 8
tanks: {well: {initial: 1000, initial_ci: 1, port_fee: 7}, port: {port_fee: 3}}
sea_distances: [{from: well, to: port, miles: 480}]
"""
SPEEDS = {"eco": {"knots": 10, "laden_co2": 0.1, "ballast_co2": 0.05, "laden_cost": 1, "ballast_cost": 0.5}}
SHIP = {"capacity": 100, "loads_at": ["well"], "drops_at": ["port"], "at": "well", "day_cost": 10, "speeds": SPEEDS}
TRIP = "1 load s well 100; 1 leg s eco port 0; 3 drop s port 100"


def sail(plan, ship=None, **more):
    chain = chain_of(PORTS, **{"ships": {"s": SHIP | (ship or {})}} | more)
    return replay_in(Prospects(chain).draw(None), plan_of(plan))


def calls(audit):
    return [(call.day, call.stop.action, round(call.tonnes, 6)) for call in audit.ledger.calls]


def test_two_holds_gives_its_answer_and_its_tables():
    result = carbonwake.simulate(CASES / "two-holds.yaml", CASES / "two-holds-plan.csv")
    assert (result.ok, result.deviations) == (True, 0)
    assert (result.cost, result.co2, result.mean_ci) == pytest.approx((-82160, 96, 1.020943), rel=1e-6)
    landed = 999.4 * 0.999**3  # 600 t lose a day's boil-off before the 400 t join them
    assert list(result.calls)[:7] == ["day", "ship", "action", "tank", "amount", "ci", "aboard"]
    assert list(result.calls.aboard) == near([600, 999.4, landed - 560, (landed - 560) * 0.999**3 - 400])
    # Before the first drop: legs of 3,840 + 200, 2,400 + 100 and 4,800 + 200, three fees and a night in port.
    first, second = result.voyages.to_dict("records")
    assert (first["from"], first["load_day"], first["drop_day"], second["drop_day"]) == ("grey", 4, 7, 10)
    assert (first["cost"], first["co2"]) == near((12840 * 560 / landed, 96 * 560 / landed))
    assert result.voyages.return_day.isna().all()


@pytest.mark.skipif(not MIRPLIB.exists(), reason="the public instances are not in the repository")
def test_published_plans_of_the_public_benchmark_cost_what_was_published():
    for answer in json.loads((MIRPLIB / "answers.json").read_text())["simulate"]:
        result = carbonwake.simulate(MIRPLIB / answer["case"], MIRPLIB / answer["plan"])
        assert (result.deviations, result.cost) == (0, pytest.approx(answer["cost"], abs=0.005))


def test_a_laden_leg_is_booked_as_it_begins_and_its_carbon_lands_with_the_cargo():
    audit = sail(TRIP)
    assert (deviations(audit), audit.costs["ships"]) == ([], 7 + 500 + 3)
    assert list(audit.daily_co2["ships"][:2]) == near([48, 0])
    assert (levels(audit, "port")[1:3], cis(audit, "port")[2]) == ([0, 100], near(1.48))


def test_a_call_comes_before_its_days_leg_whatever_the_order_of_the_rows():
    assert sail("3 drop s port 100; 1 leg s eco port 0; 1 load s well 100").costs == sail(TRIP).costs


def test_ballast_falls_on_the_next_cargo_and_waiting_empty_is_free():
    audit = sail(
        "1 leg s eco well 0; 5 load s well 50; 5 leg s eco port 0; 7 drop s port 50", {"at": "port", "hold_co2": 8}
    )
    assert cis(audit, "port")[6] == near(1 + (8 + 24 + 48) / 50)
    assert (audit.costs["ships"], audit.co2) == near((260 + 7 + 500 + 3, 24 + 48))


def test_each_night_in_port_with_cargo_costs_a_day_and_what_is_left_has_its_closing_value():
    audit = sail("6 load s well 100", {"closing_value": 2, "boil_off": 0.1})
    assert (audit.costs["ships"], audit.costs["closing"]) == near((7 + 3 * 10, -2 * 81))


def test_boil_off_begins_after_available_and_takes_no_carbon():
    ship = {"at": "port", "available": 3, "cargo": 100, "cargo_ci": 0.9, "boil_off": 0.1}
    audit = sail("4 drop s port 90", ship)
    assert (deviations(audit), cis(audit, "port")[3], audit.costs["ships"]) == ([], near(1), 10 + 3)


def test_a_leg_takes_its_port_days_and_may_end_after_the_last_day():
    audit = sail("8 leg s eco port 0", {"port_days": 2})
    assert (deviations(audit), audit.costs["ships"], audit.closing.tramps["s"].day) == ([], 240 + 40, 12)


@pytest.mark.parametrize(
    ("plan", "ship", "made", "cause"),
    [
        ("1 load s well 50; 1 load s well 50", {}, [(1, "load", 50), (2, "load", 50)], "one call a day"),
        ("1 load s well 130", {}, [(1, "load", 100)], "the ship is then full"),
        ("1 load s well 10", {}, [(1, "load", 30)], "at least min_drop"),
        ("1 load s well 60", {"min_drop": 1}, [(1, "load", 100)], "at least min_drop"),
        ("1 load s well 10", {"cargo": 90}, [(1, "load", 10)], None),
        ("1 drop s port 10", {"cargo": 10, "at": "port"}, [(1, "drop", 10)], None),
        ("1 drop s port 70", {"cargo": 50, "at": "port"}, [(1, "drop", 50)], "the ship is then empty"),
        ("1 drop s port 70", {"cargo": 70}, [], "the ship is at well"),
        ("1 load s well 70", {"available": 3}, [(3, "load", 70)], "not available until day 3"),
        ("1 leg s eco well 0; 2 load s well 70", {}, [(2, "load", 70)], "is there already"),
        ("1 leg s eco port 0; 2 drop s port 70", {"cargo": 70}, [(3, "drop", 70)], "still at sea"),
    ],
)
def test_a_row_is_carried_out_as_nearly_as_the_rules_allow(plan, ship, made, cause):
    audit = sail(plan, ship)
    assert calls(audit) == made
    assert cause in deviations(audit)[0].cause if cause else not deviations(audit)


def test_ships_wait_their_turn_for_a_berth_and_for_room():
    laden = SHIP | {"at": "port", "cargo": 100}
    tanks = {"well": {}, "port": {"capacity": 150, "berths": 1}}
    plan = "1 drop b port 100; 1 drop a port 100; 4 sell m 50"
    audit = sail(plan, ships={"a": laden, "b": laden}, tanks=tanks, markets={"m": {"tank": "port"}})
    assert [(call.day, call.ship) for call in audit.ledger.calls] == [(1, "b"), (4, "a")]
    assert [row.cause for row in deviations(audit)] == ["waits for a berth at port", *["waits for room in port"] * 2]
    assert audit.costs["ships"] == 3 * 10


def test_a_load_leaves_at_the_ci_of_its_day_after_that_days_inflows():
    audit = sail(f"1 buy green 1000; {TRIP}", supplies={"green": {"tank": "well", "ci": 0}})
    assert cis(audit, "port")[2] == near(0.5 + 0.48)


@pytest.mark.parametrize(
    ("day", "ship", "made", "cost"),
    [
        (2, {}, [(1, "load", 100), (5, "drop", 100)], 510 + 20),  # at sea
        (1, {}, [(1, "load", 100), (5, "drop", 100)], 510 + 20),  # in port, so on its next leg
        (1, {"available": 2}, [(4, "load", 100), (6, "drop", 100)], 510),  # it becomes available later, for free
    ],
)
def test_a_delay_lengthens_a_leg_or_puts_off_available(day, ship, made, cost):
    audit = sail(TRIP, ship, surprises=[{"day": day, "ship": "s", "delay": 2}])
    assert (calls(audit), audit.costs["ships"]) == (made, cost)
    assert tables(audit, ())["legs"].arrival_day.tolist() == [made[1][0]]


def test_sailing_times_vary_from_one_world_to_the_next():
    chain = chain_of(PORTS, ships={"s": SHIP}, uncertainty=[{"ship": "s", "sailing_sd": 0.5}])
    worlds = (Prospects(chain).draw(seed) for seed in range(20))
    assert {calls(replay_in(world, plan_of(TRIP)))[-1][0] for world in worlds} >= {3, 4}


def test_a_shuttles_calls_are_listed_too():
    shuttle = {"home": "well", "capacity": 100, "routes": [["port"]], "speeds": SPEEDS}
    found = tables(sail("2 sail s eco port 100", ships={"s": shuttle}), ())["calls"]
    assert found.iloc[:, :7].to_numpy().tolist() == [
        [2, "s", "load", "well", 100, 1, 100],
        [4, "s", "drop", "port", 100, near(1.72), 0],
    ]
