"""What surprises do to a plan that stays as it is."""

import pytest

import carbonwake
from coupling.chain.replay import replay_in
from scenarios import bundled
from scenarios.chain.reality import Prospects
from tests.sim.paper import chain_of, deviations, levels, near, plan_of

SEA = """
days: 14
tanks: {home: {initial: 300}, port: {}, far: {}}
ships: {one: {home: home, capacity: 100, day_cost: 10, routes: [[port], [port, far]], speeds: {v: {knots: 10}}}}
sea_distances:
  - {from: home, to: port, miles: 720}
  - {from: port, to: far, miles: 240}
  - {from: far, to: home, miles: 720}
"""
LINE = """
days: 3
tanks: {raw: {capacity: 0}, made: {capacity: 0}, east: {}, west: {}}
supplies: {well: {tank: raw, rate: 1000, price: 1}}
plants: {mill: {modes: {m: {inputs: {raw: 2}, outputs: {made: 1}, min: %s, max: %s}}}}
links: {e: {from: made, to: east}, w: {from: made, to: west}}
markets: {east: {tank: east, demand: 60}, west: {tank: west, demand: 40}}
"""
STEADY = "".join(
    f"{d} buy well 200; {d} run mill m 100; {d} move e 60; {d} move w 40; {d} sell east 60; {d} sell west 40;"
    for d in (1, 2, 3)
)


def surprised(chain, plan, *surprises):
    return replay_in(Prospects(chain_of(chain, surprises=list(surprises))).draw(None), plan_of(plan))


def done(audit, action, asset, option="", to=""):
    return list(audit.done[action, asset, option, to])


def test_surprises_set_or_scale_a_key_on_their_days_and_in_order_of_day():
    rows = [
        {"day": 3, "key": "markets.*.demand", "factor": 0.5},
        {"day": 2, "days": 5, "key": "markets.east.demand", "value": 10},
        {"day": 2, "days": 1, "key": "links.e.max", "factor": 0},
        {"day": 3, "key": "policy.tax", "value": 7},
    ]
    real = Prospects(chain_of(LINE % (0, 200), surprises=rows)).draw(None).chain
    assert (real.markets["east"].demand, real.markets["west"].demand) == ((60, 10, 5), (40, 40, 20))
    assert (real.links["e"].max, real.links["w"].max) == ((float("inf"), 0, float("inf")), None)
    assert real.policy.tax == (0, 0, 7)


def test_a_name_may_hold_dots():
    chain = "{tanks: {t: {}}, supplies: {a.b: {tank: t, ci: 1}, a: {tank: t, ci: 1}}}"
    real = Prospects(chain_of(chain, surprises=[{"day": 1, "key": "supplies.a.b.ci", "factor": 2}])).draw(None).chain
    assert (real.supplies["a.b"].ci, real.supplies["a"].ci) == ((2,), 1)


@pytest.mark.parametrize(
    ("day", "landings", "loadings"),
    [
        (1, [7, 13], [2, 10]),  # at home: the next leg
        (2, [7, 13], [2, 10]),
        (4, [7, 13], [2, 10]),  # at sea
        (5, [7, 13], [2, 10]),  # due that very day
        (6, [5, 13], [2, 10]),  # on its way back
        (8, [5, 13], [2, 10]),
        (9, [5, 13], [2, 8]),
        (12, [5, 11], [2, 8]),
    ],
)
def test_a_delay_lengthens_the_current_or_next_leg_and_is_paid_for(day, landings, loadings):
    audit = surprised(SEA, "2 sail one v port 100; 8 sail one v port 100", {"day": day, "ship": "one", "delay": 2})
    assert [landing.day for landing in audit.ledger.landings] == landings
    assert [departure.sailing.day for departure in audit.ledger.departures] == loadings
    assert audit.costs["ships"] == 10 * (6 + 6 + 2)


def test_a_delay_puts_off_the_rest_of_a_milk_run_and_is_a_deviation():
    audit = surprised(SEA, "1 sail one v port 50; 1 sail one v far 50", {"day": 2, "ship": "*", "delay": 3})
    assert [landing.day for landing in audit.ledger.landings] == [7, 8]
    assert deviations(audit) == [(2, "one", 4, 7, "day of arrival at port: delayed")]


def test_cargo_delayed_past_the_last_day_stays_at_sea():
    audit = surprised(SEA, "1 sail one v port 100", {"day": 2, "ship": "one", "delay": 30})
    assert levels(audit, "port")[-1] == 0
    assert audit.closing.voyages[0].drops[0].mass == 100


def test_a_ship_waits_out_a_closed_port_at_its_day_cost():
    audit = surprised(SEA, "1 sail one v port 100", {"day": 3, "days": 4, "key": "tanks.port.berths", "value": 0})
    assert [landing.day for landing in audit.ledger.landings] == [7]
    assert audit.costs["ships"] == 10 * (6 + 3)


def test_a_limit_can_come_in_where_there_was_none():
    chain = "{days: 2, tanks: {t: {initial: 20, initial_ci: 3}}, markets: {m: {tank: t}}}"
    audit = surprised(chain, "1 sell m 10; 2 sell m 10", {"day": 2, "key": "markets.m.ci_limit", "value": 2})
    assert list(audit.sales["m"].excess) == near([0, 10])


@pytest.mark.parametrize("factor", [1.02, 0.9])
def test_sales_follow_real_demand_and_so_do_the_flows_that_feed_them(factor):
    audit = surprised(LINE % (0, 200), STEADY, {"day": 2, "key": "markets.east.demand", "factor": factor})
    made = 40 + 60 * factor
    assert done(audit, "sell", "east") == near([60, 60 * factor, 60 * factor])
    assert done(audit, "move", "w") == near([40] * 3)
    assert done(audit, "buy", "well") == near([200, 2 * made, 2 * made])
    assert (2, "mill", 100, near(made), "m: follows demand") in deviations(audit)


def test_one_markets_extra_demand_takes_nothing_from_another():
    audit = surprised(LINE % (0, 110), STEADY, {"day": 1, "key": "markets.east.demand", "factor": 2})
    assert (done(audit, "sell", "east"), done(audit, "sell", "west")) == (near([70] * 3), near([40] * 3))


def test_lower_demand_fills_the_tanks_rather_than_stop_a_plant_at_its_minimum():
    audit = surprised(LINE % (100, 200), STEADY, {"day": 1, "key": "markets.east.demand", "factor": 0.9})
    assert done(audit, "run", "mill", "m") == near([100] * 3)
    assert levels(audit, "east") == near([6, 12, 18])


def test_stock_that_demand_drew_is_made_up_later_and_a_dry_tank_gets_an_extra_delivery():
    chain = "{days: 4, tanks: {t: {}}, supplies: {s: {tank: t}}, markets: {m: {tank: t, demand: 10}}}"
    sales = "1 sell m 10; 2 sell m 10; 3 sell m 10; 4 sell m 10"
    higher = {"day": 2, "key": "markets.m.demand", "factor": 1.1}
    assert done(surprised(chain, f"1 buy s 25; 3 buy s 15; {sales}", higher), "buy", "s") == near([25, 0, 17, 1])


def test_what_a_full_fleet_cannot_carry_goes_to_another():
    chain = """
    tanks: {a: {initial: 100}, b: {}}
    fleets: {small: {base: a, trucks: 1, hours: 1, payload: 10}, spare: {base: a, payload: 10}}
    roads: [{from: a, to: b, km: 1, hours: 1}]
    markets: {m: {tank: b, demand: 10}}
    """
    audit = surprised(chain, "1 truck small b 10; 1 sell m 10", {"day": 1, "key": "markets.m.demand", "value": 12})
    assert (done(audit, "truck", "small", to="b"), done(audit, "truck", "spare", to="b")) == (near([10]), near([2]))


@pytest.mark.parametrize(("east", "west", "units"), [(1.1, 1, 11), (0.5, 1, 10), (0.5, 0.8, 8), (1.2, 1.1, 12)])
def test_a_mode_with_co_products_runs_for_the_one_most_in_demand(east, west, units):
    chain = """
    tanks: {east: {}, west: {}}
    plants: {p: {modes: {m: {outputs: {east: 1, west: 2}}}}}
    markets: {east: {tank: east, demand: 10}, west: {tank: west, demand: 20}}
    """
    rows = [{"day": 1, "key": f"markets.{name}.demand", "factor": f} for name, f in (("east", east), ("west", west))]
    assert done(surprised(chain, "1 run p m 10; 1 sell east 10; 1 sell west 20", *rows), "run", "p", "m") == near(
        [units]
    )


@pytest.mark.parametrize(("demand", "sold"), [(120, 50), (80, 50), (30, 30)])
def test_a_sale_planned_below_demand_only_falls_to_real_demand(demand, sold):
    chain = "{tanks: {t: {initial: 200}}, markets: {m: {tank: t, demand: 100}}}"
    assert surprised(chain, "1 sell m 50", {"day": 1, "key": "markets.m.demand", "value": demand}).sold == sold


def test_simulate_draws_the_uncertainty_only_with_a_seed():
    plan = bundled.FOLDER / "one-port-plan.csv"
    calm, unseeded = (carbonwake.simulate(name, plan) for name in ("one-port", "one-port-uncertain"))
    assert (unseeded.cost, unseeded.summary["deviations"]) == (calm.cost, 0)
    assert carbonwake.simulate("one-port-uncertain", plan, seed=0).cost != calm.cost


@pytest.mark.parametrize(
    ("section", "row", "message"),
    [
        ("surprises", "{day: 3, ship: auror, delay: 2}", "did you mean 'aurora'"),
        ("surprises", "{day: 3}", "has day; give day, ship, delay"),
        ("surprises", "{day: 46, ship: aurora, delay: 2}", "after the last day"),
        ("surprises", "{day: 3, key: markets.*.demand, value: 1, factor: 2}", "has day, key, value, factor; give"),
        ("surprises", "{day: 3, key: markets.*.ci_limt, factor: 2}", r"did you mean 'markets.\*.ci_limit'"),
        ("surprises", "{day: 3, key: tanks.rotterdam.capacity, value: 2}", "no key that may vary by day"),
        ("surprises", "{day: 3, key: links.*.max, value: 2}", "matches no key"),
        ("surprises", "{day: 3, key: tanks.*.berths, factor: 0.5}", "nothing to scale"),
        ("surprises", "{day: 3, key: supplies.*.rate, value: -1}", "value: must be at least 0"),
        ("uncertainty", "{key: supplies.*.ci, sd: -0.1}", "sd: must be at least 0"),
        ("uncertainty", "{key: supplies.*.ci, sd: 0.1, persistence: 1.5}", "must be at most 1"),
        ("uncertainty", "{key: supplies.*.ci, outage_rate: 0.1, mean_days: 0.5}", "must be at least 1"),
        ("uncertainty", "{key: supplies.*.ci}", "has key; give"),
        ("uncertainty", "{ship: zephyr, sailing_sd: 0.1}", "not among the ships"),
    ],
)
def test_a_row_that_cannot_work_is_refused_with_its_line(write, section, row, message):
    path = write(f"format: 1\nextends: one-port\n{section}:\n  - {row}\n")
    with pytest.raises(carbonwake.InputError, match=f"line 4: {section}.0.*{message}"):
        carbonwake.check(path)


def test_a_day_on_which_a_tank_ran_dry_does_not_leave_it_short_ever_after():
    """The plan's plant is idle on day 2 and its port is empty on day 19; between those, 2% more can be made."""
    higher = {"surprises": [{"day": 1, "key": "markets.*.demand", "factor": 1.02}]}
    rows = carbonwake.simulate("one-port", bundled.FOLDER / "one-port-plan.csv", set=higher).deliveries
    between = rows[rows.day.between(4, 18)]
    assert between.sold.tolist() == pytest.approx(between.demand.tolist())
