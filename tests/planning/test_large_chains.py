"""What only large chains do, on small ones that are made to count as large."""

import time
from dataclasses import replace

import pytest

import carbonwake
from opt.chain.flows import recursion
from opt.chain.flows.appraisal import appraised
from opt.chain.flows.planning import Flows
from opt.chain.flows.recursion import Recursion
from opt.chain.mend.rules import mend_slight_faults
from opt.chain.model.fleet import Voyage
from opt.chain.model.goal import Goal
from opt.chain.model.problem import Problem
from opt.chain.task import Task
from opt.chain.tuning import Tuning
from opt.solvers import Highs, solve
from scenarios.chain.schema import Chain
from scenarios.chain.state import opening_state
from scenarios.job import Clock, Options

ALL_LARGE = {"large_rows": 0, "small_rows": 0}
SPEEDS = {"eco": {"knots": 10, "laden_cost": 1, "ballast_cost": 1}}
TRAMP = {"loads_at": ["works"], "drops_at": ["town"], "at": "works"}
SHUTTLE = {"home": "works", "routes": [["town"]]}


@pytest.fixture(autouse=True)
def all_chains_are_large(tune):
    tune(**ALL_LARGE)


def large_task(chain):
    return Task.of(Problem(chain, opening_state(chain), Clock()), Goal(), Options(), Tuning(**ALL_LARGE))


def trade(form):
    """The town needs 3,000 t and has 600, so eight cargoes must come. It burns fuel of its own at 900 a tonne."""
    return {
        "format": 1,
        "days": 100,
        "tanks": {"works": {"initial": 900, "capacity": 2000}, "town": {"initial": 600, "capacity": 1000}},
        "supplies": {"made": {"tank": "works", "rate": 100, "price": 500}, "own": {"tank": "town", "price": 900}},
        "ships": {"one": {"capacity": 300, "speeds": SPEEDS} | form},
        "sea_distances": [{"from": "works", "to": "town", "miles": 480}],
        "markets": {"homes": {"tank": "town", "demand": 30, "shortage_cost": 5000}},
    }


def plan_in_force(write, form):
    """A cargo every ten days. The works makes the five that it lacks on the eve of each."""
    rows = ["day,action,asset,option,to,amount", *(f"{day},sell,homes,,,30" for day in range(1, 101))]
    for day in range(11, 91, 10):
        rows += [f"{day - before},buy,made,,,100" for before in (1, 2, 3) if day > 31]
        if form is SHUTTLE:
            rows.append(f"{day},sail,one,eco,town,300")
        else:
            rows += [f"{day},load,one,,works,300", f"{day},leg,one,eco,town,", f"{day + 2},drop,one,,town,300"]
            rows += [f"{day + 2},leg,one,eco,works,"] * (day < 81)
    return write("\n".join(rows), "previous.csv")


@pytest.mark.parametrize("form", [SHUTTLE, TRAMP])
def test_a_late_ship_only_puts_off_its_own_voyage(write, form):
    previous = plan_in_force(write, form)
    result = carbonwake.run(write(trade(form)), set=["ships.one.available=14"], previous=previous)
    legs = 16 if form is SHUTTLE else 15
    assert (result.ok, result.cost) == (True, pytest.approx(1500 * 500 + legs * 480))
    assert result.tables["changes"][["change", "day", "previous_day"]].values.tolist() == [
        ["moved", 14, 11],
        ["moved", 16, 13],
    ]
    assert "ships" not in result.summary["stages"]


def test_a_stock_that_was_overstated_is_made_up_where_it_is_cheapest(write):
    previous = plan_in_force(write, SHUTTLE)
    result = carbonwake.run(write(trade(SHUTTLE)), set=["tanks.works.initial=880"], previous=previous)
    assert (result.ok, result.summary["shortage"]) == (True, 0)
    assert result.cost == pytest.approx(1520 * 500 + 16 * 480)
    assert "ships" not in result.summary["stages"]


def test_a_plan_in_force_that_prices_have_outdated_is_searched_anew(write):
    """Only the works' three cargoes in stock still beat the town's own fuel."""
    previous = plan_in_force(write, SHUTTLE)
    result = carbonwake.run(write(trade(SHUTTLE)), set=["supplies.own.price=400"], previous=previous)
    assert result.cost == pytest.approx(1500 * 400 + 6 * 480)
    assert "ships" in result.summary["stages"]


def test_where_the_days_do_not_bear_out_a_coarse_promise_the_next_schedule_is_planned(write, tune, monkeypatch):
    """The ship search is made to offer staying in port, as if that cost nothing, before a schedule that works."""
    tune(small_rows=0, medium_rows=0, patience=0)

    def shortlist(pipeline, clock):
        task, (passage,) = pipeline.task, pipeline.task.problem.passages
        idle = appraised(task, (), clock)
        good = appraised(task, tuple(Voyage(passage, day) for day in range(11, 91, 10)), clock)
        pipeline._shortlist.add(replace(idle, foresight=replace(idle.foresight, promised=0.0)), good)

    monkeypatch.setattr("opt.chain.pipeline.Pipeline.ships", shortlist)
    assert carbonwake.run(write(trade(SHUTTLE))).cost == pytest.approx(1500 * 500 + 16 * 480)


def test_a_shortage_is_served_from_a_cargo_that_was_shared_long_before():
    """East needs 190 t of the one cargo, and west can buy what it lacks. The plan gave east 188 t."""
    speeds = {"eco": {"knots": 10}}
    chain = Chain.model_validate(
        {
            "format": 1,
            "days": 200,
            "tanks": {"works": {"initial": 300}, "east": {"initial": 10}, "west": {"initial": 10}},
            "supplies": {"local": {"tank": "west", "price": 1}},
            "ships": {"one": {"capacity": 300, "home": "works", "routes": [["east", "west"]], "speeds": speeds}},
            "sea_distances": [
                {"from": a, "to": b, "miles": 240} for a, b in (("works", "east"), ("east", "west"), ("west", "works"))
            ],
            "markets": {
                "homes": {"tank": "east", "demand": 1, "shortage_cost": 900},
                "spot": {"tank": "west", "demand": 1, "shortage_cost": 900},
            },
        }
    )
    task = large_task(chain)
    (passage,) = task.problem.passages
    appraisal = appraised(task, (Voyage(passage, 1),), Clock())
    recursion = Recursion(task.posed(appraisal.problem), task.tuning)
    program, columns = recursion.pooling.program, recursion.pooling.columns
    least, most = (split[0] for split in passage.splits)
    second = columns.named(("split", passage, 1))
    stingy = solve(program.fixing(second, second * (188 - least) / (most - least)), Clock()).x
    flows = Flows(task, appraisal.problem, recursion, recursion.judge(stingy), appraisal.foresight)
    sold = columns.named(("sell", "homes"))
    assert flows.point.x[sold].sum() == pytest.approx(198)
    mend_slight_faults(flows, Clock())
    assert (flows.point.sound, flows.point.x[sold].sum()) == (True, pytest.approx(200))


def test_a_slight_breach_that_the_windows_left_is_planned_away():
    """Half of each day's tonne must be green, for 1.5 in all. On one day the plan has only 0.45 t of it."""
    chain = Chain.model_validate(
        {
            "format": 1,
            "days": 200,
            "tanks": {"tank": {"capacity": 0.01}},
            "supplies": {"green": {"tank": "tank", "price": 2}, "grey": {"tank": "tank", "price": 1, "ci": 2}},
            "markets": {"homes": {"tank": "tank", "demand": 1, "shortage_cost": 90, "ci_limit": 1, "excess_cost": 10}},
        }
    )
    task = large_task(chain)
    recursion = Recursion(task.posed(task.problem), task.tuning)
    columns = recursion.pooling.columns
    green = 0.5 - 0.05 * (columns.day == 100)
    x = columns.named(("sell", "homes")) + columns.named(("buy", "green")) * green
    flows = Flows(task, task.problem, recursion, recursion.judge(x + columns.named(("buy", "grey")) * (1 - green)))
    assert (flows.point.breaches.sum(), flows.point.cost) == (1, pytest.approx(300 - 0.05 + 0.1 * 10))
    mend_slight_faults(flows, Clock())
    assert (flows.point.breaches.sum(), flows.point.cost) == (0, pytest.approx(300, rel=1e-5))


def test_a_warm_start_that_never_ends_gives_way_to_a_fresh_one(monkeypatch, tune):
    """HiGHS is made to idle until its clock runs out, as it does on a nearly singular basis."""

    class Stalling(Highs):
        def __init__(self, program, basis=None, options=None):
            super().__init__(program, basis, options)
            self.stalls = basis is not None and "simplex_iteration_limit" in options

        def solve(self, clock, *arguments):
            assert clock.limited or not self.stalls
            time.sleep(clock.left if self.stalls else 0)
            return super().solve(clock, *arguments)

    usual = carbonwake.run("milk-run", jobs=1).cost
    tune(medium_rows=1)
    monkeypatch.setattr(recursion, "Highs", Stalling)
    monkeypatch.setattr(recursion, "WARM_SECONDS", 0.0)
    monkeypatch.setattr(recursion, "WARM_SECONDS_A_ROW", 1e-6)
    result = carbonwake.run("milk-run", jobs=1)
    assert (result.cost, result.backstops) == (pytest.approx(usual, rel=1e-3), ["an LP"])
