"""Voyages that are moved, changed, added and deleted."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import carbonwake
from benchmarks.unlike_chains.generator import SMALL, generate
from carbonwake.workbench.state.voyages import Call, calls_of, voyage_with, voyages_in
from carbonwake.workbench.views.headline import headline
from carbonwake.workbench.views.marks import Marks
from carbonwake.workbench.views.timeline import timeline
from scenarios.chain.stops import tank_stop
from tests.workbench.chains import FERRY_PROFIT, TRAMP, TRAMP_PLAN, ferry, ferry_plan, workspace


def move(space, position, days):
    voyage = voyages_in(space.now.plan)[position]
    return space.reschedule(voyage, voyage.moved(days), "moved")


def rows(space):
    return [(row.day, row.action, row.to) for voyage in voyages_in(space.now.plan) for row in voyage.rows]


def test_an_earlier_voyage_takes_its_purchase_along_and_pays_for_storage(tmp_path):
    space = workspace(tmp_path)
    move(space, 0, -3)
    assert [row.day for row in space.now.plan if row.action != "sell"] == [6, 6]
    assert (space.now.result.ok, space.now.cost_change) == (True, pytest.approx(3 * 1000 * 0.1))


@pytest.mark.parametrize("by_a_surprise", [False, True])
def test_a_later_voyage_leaves_a_shortage_that_is_marked_with_its_cause(tmp_path, by_a_surprise):
    space = workspace(tmp_path)
    space.delay("aurora", 10, 2, "late") if by_a_surprise else move(space, 0, 2)
    (mark,) = Marks(space.now).of_market(headline(space.now).markets[0])
    assert (mark.first, mark.last, mark.kind) == (11, 12, "shortage")
    assert mark.text.startswith("11 Mar to 12 Mar: 200 t short; ") and "terminal" in mark.text


def test_a_deleted_voyage_buys_nothing_and_an_added_one_buys_like_the_others(tmp_path):
    space = workspace(tmp_path)
    (first,) = voyages_in(space.now.plan)
    space.reschedule(None, first.moved(-6), "added")
    space.reschedule(first, None, "deleted")
    assert [(row.day, row.action, row.amount) for row in space.now.plan if row.action != "sell"] == [
        (3, "buy", 1000),
        (3, "sail", 1000),
    ]
    assert space.now.result.cost == pytest.approx(-FERRY_PROFIT + 6 * 1000 * 0.1)


@pytest.mark.parametrize(("rate", "bought"), [(150, [(10, 40 / 0.9), (11, 150)]), (10, [])])
def test_what_the_tank_has_lost_meanwhile_is_bought_if_the_supply_allows(tmp_path, rate, bought):
    """The 1,000 t of day 9 have shrunk to 810 t by day 11."""
    scenario = ferry()
    scenario["tanks"]["works"] = {"initial": 1000 / 0.9**9, "loss": 0.1}
    scenario["supplies"]["plant"]["rate"] = rate
    space = workspace(tmp_path, scenario, ferry_plan()[1:])
    move(space, 0, 2)
    assert [(row.day, pytest.approx(row.amount)) for row in space.now.plan if row.action == "buy"] == bought
    assert list(space.now.result.voyages.load_day) == [11] * bool(bought)


def test_a_tramps_next_voyage_moves_only_as_far_as_it_must(tmp_path):
    space = workspace(tmp_path, TRAMP, TRAMP_PLAN)
    move(space, 0, 3)
    first = [(5, "load", "a"), (5, "leg", "b"), (7, "drop", "b")]
    assert rows(space) == [*first, (7, "leg", "a"), (9, "load", "a"), (9, "leg", "c"), (13, "drop", "c")]
    assert "1 later voyage had to move" in space.now.draft.label


def test_a_voyage_that_is_pushed_past_the_last_day_goes_and_the_page_is_told(tmp_path):
    space = workspace(tmp_path, TRAMP | {"days": 9}, TRAMP_PLAN[:-1])
    move(space, 0, 4)
    assert rows(space) == [(6, "load", "a"), (6, "leg", "b"), (8, "drop", "b"), (8, "leg", "a")]
    assert "1 call fell after the last day" in space.now.draft.label


def test_a_voyage_that_passes_another_gets_new_legs(tmp_path):
    space = workspace(tmp_path, TRAMP, TRAMP_PLAN)
    move(space, 0, 18)
    second = [(7, "load", "a"), (7, "leg", "c"), (11, "drop", "c")]
    assert rows(space) == [*second, (16, "leg", "a"), (20, "load", "a"), (20, "leg", "b"), (22, "drop", "b")]


def test_another_port_tonnes_and_speed(tmp_path):
    space = workspace(tmp_path, TRAMP, TRAMP_PLAN)
    chain, old = space.now.data.scenario, voyages_in(space.now.plan)[0]
    calls = [Call(1, tank_stop(chain, "load", "a"), 800), Call(1, tank_stop(chain, "drop", "c"), 800)]
    space.reschedule(old, voyage_with(chain, "rover", "full", calls, old), "changed")
    assert rows(space)[:5] == [(1, "load", "a"), (1, "leg", "c"), (3, "drop", "c"), (3, "leg", "a"), (7, "load", "a")]
    assert (space.now.result.ok, space.now.result.tanks.query("tank == 'c'").level.iloc[-1]) == (True, 1800)


def test_a_cargo_above_its_limit_is_marked_on_its_ship(tmp_path):
    sale = {"action": "sell", "at": "b", "first": 1, "last": 9, "max": 1000, "ci_limit": 1.5, "excess_cost": 1}
    scenario = TRAMP | {"cargoes": {"lot": sale}, "tanks": TRAMP["tanks"] | {"a": {"initial": 9000, "initial_ci": 2}}}
    space = workspace(tmp_path, scenario, [*TRAMP_PLAN[:2], (4, "drop", "rover", "lot", "b", 1000.0)])
    assert list(Marks(space.now).of_cargoes("rover")) == [
        (4, 4, "breach", "day 4: lot is 500 t CO2e above its limit of 1.5 t CO2e/t")
    ]


def test_a_pin_follows_its_voyage_and_is_never_pushed(tmp_path):
    space = workspace(tmp_path, TRAMP, TRAMP_PLAN)
    space.pin(voyages_in(space.now.plan)[1:], True, "pinned")
    with pytest.raises(carbonwake.InputError, match="pinned voyage"):
        move(space, 0, 3)
    move(space, 1, 5)
    assert [(row.day, row.action) for row in space.now.draft.pins] == [(12, "load"), (12, "leg"), (16, "drop")]


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 1), st.integers(-9, 9)), min_size=1, max_size=4))
def test_however_a_tramp_is_dragged_it_can_sail_its_plan(tmp_path_factory, drags):
    space = workspace(tmp_path_factory.mktemp("dragged"), TRAMP | {"days": 80}, TRAMP_PLAN)
    for position, days in drags:
        move(space, position, max(days, 1 - voyages_in(space.now.plan)[position].day))
    assert (space.now.result.deviations, len(space.now.result.calls)) == (0, 4)


@pytest.mark.parametrize("seed", range(6))
def test_on_a_generated_chain_a_voyage_that_is_saved_unchanged_costs_the_same(seed, tmp_path):
    case = generate(seed, SMALL, ships=True, booked=seed % 3 == 0)
    space = workspace(tmp_path, case.scenario, case.plan)
    chain, cost = space.now.data.scenario, space.now.result.cost
    for position in range(len(voyages_in(space.now.plan))):
        move(space, position, 0)
        assert space.now.result.cost == pytest.approx(cost)
        old = voyages_in(space.now.plan)[position]
        space.reschedule(old, voyage_with(chain, old.ship, old.speed, calls_of(chain, old), old), "saved")
        assert space.now.result.cost == pytest.approx(cost)
    assert timeline(space.now, headline(space.now).markets)
