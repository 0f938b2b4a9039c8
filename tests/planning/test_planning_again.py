"""Planning from a plan: what is kept, what a change must gain, and what a closed loop does about trouble."""

from pathlib import Path

import pytest

import carbonwake
from benchmarks.unlike_chains.generator import SMALL, generate
from benchmarks.unlike_chains.trial import rows_to_keep, size_of
from coupling.chain.run import run
from opt.chain.model.navigator import Navigator
from scenarios.chain.plan import Step
from scenarios.chain.schema import Chain
from scenarios.chain.state import opening_state
from scenarios.job import Clock, Options

WEEKLY = Path(__file__).parents[1] / "cases/weekly"
HEADER = "day,action,asset,option,to,amount\n"
RANGES = "day,action,asset,option,to,amount,last_day,max_amount\n"
FORMS = {
    "tramp": {"loads_at": ["works"], "drops_at": ["town"], "at": "works"},
    "shuttle": {"home": "works", "routes": [["town"]]},
}
both_forms = pytest.mark.parametrize("form", FORMS)


def town(form, **ship):
    """The town's stock lasts ten days, and one cargo of 100 t the other ten. Each day that it comes early costs 100."""
    speeds = {"eco": {"knots": 10, "laden_cost": 1}}
    return {
        "format": 1,
        "days": 20,
        "tanks": {"works": {"initial": 100}, "town": {"initial": 100, "holding_cost": 1}},
        "ships": {"one": {"capacity": 100, "speeds": speeds, "min_drop": 1} | FORMS[form] | ship},
        "sea_distances": [{"from": "works", "to": "town", "miles": 480}],
        "markets": {"homes": {"tank": "town", "demand": 10, "shortage_cost": 500}},
    }


BEST = 480 + 2 * 450  # the voyage, and two stocks that run down from 90 t


def sailing_on(write, form, day):
    rows = f"{day},sail,one,eco,town,100\n"
    if form == "tramp":
        rows = f"{day},load,one,,works,100\n{day},leg,one,eco,town,\n{day + 2},drop,one,,town,100\n"
    return write(HEADER + rows + "".join(f"{day},sell,homes,,,10\n" for day in range(1, 21)), "previous.csv")


def landing_days(result):
    return result.voyages.drop_day.tolist()


@both_forms
@pytest.mark.parametrize(("change_cost", "lands"), [(0, 11), (240, 11), (510, 6)])
def test_a_call_moves_only_if_that_gains_its_change_cost_which_is_no_part_of_the_cost(write, form, change_cost, lands):
    """Five days later gains 500. A tramp could leave its load where it is, and so move one call instead of two."""
    result = carbonwake.run(write(town(form)), previous=sailing_on(write, form, 4), change_cost=change_cost)
    assert (landing_days(result), result.cost) == ([lands], pytest.approx(BEST + 100 * (11 - lands)))
    assert result.summary["bound"] <= BEST + 1e-6


@both_forms
def test_a_voyage_for_new_days_at_the_end_is_free_to_add(write, form):
    previous = write(HEADER + "".join(f"{day},sell,homes,,,10\n" for day in range(1, 11)), "previous.csv")
    assert carbonwake.run(write(town(form)), previous=previous, change_cost=1e6).cost == pytest.approx(BEST)


@both_forms
@pytest.mark.parametrize(("available", "lands"), [(1, 6), (6, 8)])
def test_frozen_calls_stay_or_move_to_their_first_possible_day(write, form, available, lands):
    scenario = write(town(form, available=available))
    result = carbonwake.run(scenario, previous=sailing_on(write, form, 4), freeze=7, change_cost=0)
    assert (landing_days(result), result.cost) == ([lands], pytest.approx(BEST + 100 * (11 - lands)))


@both_forms
def test_a_frozen_call_gives_way_to_a_hard_rule(write, form):
    """With room for 130 t, the cargo cannot land before the stock is down to 30 t at the end of day 7."""
    previous = sailing_on(write, form, 4)
    result = carbonwake.run(write(town(form)), set=["tanks.town.capacity=130"], previous=previous, freeze=7)
    assert (result.ok, result.summary["deviations"], result.summary["shortage"]) == (True, 0, 0)
    assert result.tanks.query("tank == 'town'").level.max() <= 130 + 1e-6


@pytest.mark.parametrize(
    ("form", "row", "lands"),
    [
        ("shuttle", "3,sail,one,eco,town,100,6,", 8),
        ("tramp", "4,drop,one,,town,60,8,100", 8),
        ("tramp", "4,drop,one,,town,60,15,100", 11),
    ],
)
def test_a_nomination_by_range_is_kept_on_its_best_day(write, form, row, lands):
    result = carbonwake.run(write(town(form)), keep=write(RANGES + row, "keep.csv"))
    assert (landing_days(result), result.cost) == ([lands], pytest.approx(BEST + 100 * (11 - lands)))


def test_two_ranges_on_land_take_the_two_cheapest_days_and_the_least_amounts(write):
    supplies = {"dear": {"tank": "yard", "price": [9, 5, 7, 6, 1]}}
    scenario = write({"format": 1, "days": 5, "tanks": {"yard": {}}, "supplies": supplies})
    result = carbonwake.run(scenario, keep=write(RANGES + "1,buy,dear,,,20,4,30\n1,buy,dear,,,10,4,15\n", "keep.csv"))
    assert result.plan[["day", "amount"]].values.tolist() == [[2, pytest.approx(20)], [4, pytest.approx(10)]]


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("last_day", "3", "ends on day 3 (2027-03-03), before it begins"),
        ("last_date", "2027-03-02", "before it begins"),
        ("last_day", "21", "end the range by day 20"),
        ("max_amount", "9", "below the amount of 10"),
    ],
)
def test_a_range_that_is_none_is_refused_with_its_place(cli, write, header, row, words):
    kept = write(f"{HEADER.strip()},{header}\n1,sell,homes,,,10,\n5,sell,homes,,,10,{row}\n", "keep.csv")
    ran = cli("run", write(town("tramp") | {"start": "2027-03-01"}), "--keep", kept)
    assert (ran.status, f"line 3: {header}" in ran.stderr, words in " ".join(ran.stderr.split())) == (2, True, True)


@pytest.mark.parametrize(("flags", "words"), [(("--freeze", 7), "--previous"), (("--change-cost", -1), "from 0")])
def test_flags_that_mean_nothing_are_refused_with_the_remedy(cli, write, flags, words):
    ran = cli("run", write(town("tramp")), *flags)
    assert (ran.status, words in ran.stderr) == (2, True)


def test_rows_are_not_blamed_where_the_search_has_merely_failed(cli, write, monkeypatch):
    monkeypatch.setattr("opt.chain.pipeline.Pipeline._through", lambda *_: None)
    kept = write(HEADER + "5,drop,one,,town,100\n", "keep.csv")
    ran = cli("run", write(town("tramp")), "--keep", kept, "--previous", sailing_on(write, "tramp", 4))
    assert (ran.status, "the search failed" in ran.stderr, "day 5" in ran.stderr) == (1, True, False)


def test_a_result_that_is_only_the_previous_plan_says_so_first(cli, write, monkeypatch, tmp_path):
    monkeypatch.setattr("opt.chain.pipeline.Pipeline._through", lambda *_: None)
    ran = cli("run", write(town("tramp")), "--previous", sailing_on(write, "tramp", 4), "--out", tmp_path / "out")
    assert ran.stdout.startswith("this is only the previous plan, since the search failed")
    assert "This is only the previous plan" in (tmp_path / "out/report.html").read_text("utf-8")


def test_a_row_on_land_is_kept_beside_a_ship_with_nothing_to_do():
    result = carbonwake.run(WEEKLY / "keep-land-row.yaml", keep=WEEKLY / "keep-land-row-keep.csv")
    assert result.plan.query("action == 'move' and day == 12").amount.tolist() == [150]


def test_the_first_days_of_a_plan_cost_nothing_to_keep():
    result = carbonwake.run(WEEKLY / "keep-poor-plan.yaml", keep=WEEKLY / "keep-poor-plan-keep.csv")
    assert result.cost <= -1_486_643 * 0.999


@pytest.mark.parametrize("seed", range(1, 5))
def test_any_rows_of_a_sound_plan_can_be_kept_at_about_that_plans_cost(seed):
    case = generate(seed, SMALL)
    kept = rows_to_keep(case, seed)
    summary = run(Chain.model_validate(case.scenario), Options(keep=kept, method="decomposition"), Clock()).summary
    assert summary["cost"] <= case.cost + 0.01 * size_of(summary)


@pytest.mark.parametrize(("name", "cost"), [("forced-stop", 23_000), ("waiting-cargo", 40_000)])
def test_trouble_that_no_plan_can_avoid_is_met_at_its_least_cost(name, cost):
    assert carbonwake.run(WEEKLY / f"{name}.yaml").cost == pytest.approx(cost)


@both_forms
@pytest.mark.parametrize("day", [1, 5])
def test_a_delay_in_port_lengthens_one_leg_and_needs_one_new_plan(write, form, day):
    """Two cargoes are needed. The first leaves three days early, and the second, at the usual pace, is just in time."""
    scenario = town(form, day_cost=1) | {"days": 30, "surprises": [{"day": day, "ship": "one", "delay": 3}]}
    scenario["tanks"]["works"]["initial"] = 200
    result = carbonwake.run(write(scenario))
    assert (result.voyages.load_day.tolist(), landing_days(result)) == ([6, 19], [11, 21])
    assert (result.summary["replans"], result.summary["shortage"]) == (1, 0)


def test_a_dearer_new_plan_names_the_rule_that_it_saves(write, tmp_path):
    tanks = {"yard": {"final": 50}}
    supplies = {"cheap": {"tank": "yard", "price": 1, "rate": [0, 0, 50]}, "dear": {"tank": "yard", "price": 3}}
    surprises = [{"day": 2, "key": "supplies.cheap.rate", "value": 0}]
    scenario = {"format": 1, "days": 3, "tanks": tanks, "supplies": supplies, "surprises": surprises}
    replans = carbonwake.run(write(scenario), out=tmp_path / "out").tables["replans"]
    assert replans[["cost_if_kept", "cost", "saves"]].values.tolist() == [
        [0, 150, "yard, day 3: closing stock is below final"]
    ]
    assert "closing stock is below final" in (tmp_path / "out/report.html").read_text("utf-8")


def test_a_trip_is_offered_in_parts_that_sail_the_same_legs_with_the_ship_emptied_between():
    chain = Chain.model_validate(town("tramp"))
    rows = (
        "1 load works 100; 1 leg town 0; 3 drop town 99; 4 leg works 0; 7 load works 99; 7 leg town 0; 9 drop town 100"
    )
    cells = (row.split() for row in rows.split(";"))
    plan = [Step(int(day), act, "one", "eco" * (act == "leg"), to, float(tonnes)) for day, act, to, tonnes in cells]
    navigator = Navigator(chain, opening_state(chain))
    (whole,) = navigator.voyages_in("one", plan)
    parts = [(one.day, one.end, [leg.laden for _, leg in one.route.legs]) for one in navigator.parted(whole)]
    assert parts == [(1, 3, [True]), (4, 6, [False]), (7, 9, [True])]
