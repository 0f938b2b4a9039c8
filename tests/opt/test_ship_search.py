"""The compiled ship search against the exact model and the simulator."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import carbonwake
from opt.chain.model.goal import Goal
from opt.chain.model.problem import Problem
from opt.chain.ships.annealing import Found, annealed
from opt.chain.ships.appraisal import Appraiser
from opt.chain.ships.coolings import Coolings
from opt.chain.ships.hinterland import _forced_alike, _Point
from opt.chain.ships.ordering import ordering_wins
from opt.chain.ships.queueing import Queueing
from opt.chain.ships.scheduler import Scheduler
from opt.chain.ships.scouting import distinct
from opt.chain.tuning import TUNING, Cooling
from scenarios.chain.plan import Step
from scenarios.chain.schema import Chain
from scenarios.chain.state import opening_state
from scenarios.job import Clock, Options

SPEEDS = {"eco": {"knots": 10, "laden_cost": 2, "ballast_cost": 1, "laden_co2": 0.01}}


def tight_tanks(days=60, **ship):
    """A cargo of 300 t barely fits, and a tonne that is not made or not sold costs 50."""
    tramp = {"capacity": 300, "loads_at": ["works"], "drops_at": ["east", "west"], "at": "works", "min_drop": 1}
    return {
        "format": 1,
        "days": days,
        "tanks": {
            "works": {"capacity": 500, "initial": 310, "berths": 1, "port_fee": 40},
            "east": {"capacity": 420, "initial": 200, "berths": 1},
            "west": {"capacity": 380, "initial": 250, "berths": 1},
        },
        "supplies": {"made": {"tank": "works", "rate": 70, "unused_cost": 50}},
        "ships": {f"ship{n}": tramp | {"speeds": SPEEDS, "available": 1 + 2 * n} | ship for n in range(3)},
        "sea_distances": [
            {"from": "works", "to": "east", "miles": 1200},
            {"from": "works", "to": "west", "miles": 1600},
        ],
        "markets": {port: {"tank": port, "demand": 35, "shortage_cost": 50} for port in ("east", "west")},
    }


def searching(data):
    chain = Chain.model_validate(data)
    problem = Problem(chain, opening_state(chain), Clock())
    return Scheduler(problem, Goal(), Options(), None, Clock()), Appraiser(problem, Goal(), False, Clock())


@pytest.mark.parametrize("seed", range(3))
def test_the_annealer_prices_a_schedule_as_the_linear_program_does(seed):
    data = tight_tanks(day_cost=30)
    data["markets"]["spot"] = {"tank": "east", "demand": 20, "price": 25}
    scheduler, appraiser = searching(data)
    found = annealed(scheduler.sea, scheduler.scale, scheduler.fleets.trips_of(()), Cooling(0.0), 3000, seed, Clock())
    exact = appraiser.cost(scheduler.fleets.schedule_of(found.trips))
    assert len(found.trips) > 4
    assert found.cost + scheduler.problem.fixed_cost == pytest.approx(exact, rel=1e-6)


def test_an_order_of_cargoes_is_timed_into_a_schedule_that_costs_what_it_claims():
    scheduler, appraiser = searching(tight_tanks())
    with ThreadPoolExecutor(1) as workers:
        claimed = Queueing(scheduler.sea).search(1e6, 0, workers, Clock())
    judged = annealed(scheduler.sea, scheduler.scale, claimed.trips, Cooling(1.0), 0, 0, Clock())
    assert len(claimed.trips) > 8
    assert claimed.cost == pytest.approx(appraiser.cost(scheduler.fleets.schedule_of(judged.trips)), rel=1e-6)


def test_a_cooling_mends_a_start_in_which_full_ships_load():
    scheduler, appraiser = searching(tight_tanks(cargo=300))
    loads = tuple(Step(day, "load", f"ship{n}", "", "works", 300) for n in range(3) for day in (10, 20))
    found = annealed(scheduler.sea, scheduler.scale, scheduler.fleets.trips_of(loads), Cooling(0.2), 6000, 0, Clock())
    exact = appraiser.cost(scheduler.fleets.schedule_of(found.trips))
    assert found.cost + scheduler.problem.fixed_cost == pytest.approx(exact, rel=1e-6)


def test_ordering_gets_a_longer_trial_where_the_coolings_that_beat_its_first_disagree(monkeypatch):
    scheduler, appraiser = searching(tight_tanks(120))
    monkeypatch.setattr(TUNING, "queue_trial", 0.0)
    monkeypatch.setattr(TUNING, "polish_moves", 0.0)
    monkeypatch.setattr(TUNING, "queue_searches", 1)
    with ThreadPoolExecutor(2) as workers:
        coolings = Coolings(scheduler.survey, 0.2, Options(), appraiser.cost, workers)
        good = Queueing(scheduler.sea).search(2e7, 0, workers, Clock()).cost
        first_trial = Queueing(scheduler.sea).search(0, coolings.seed(), workers, Clock()).cost
        lucky = 1.02 * good
        assert first_trial > lucky
        rivals = [Found(cost - scheduler.problem.fixed_cost, None) for cost in (lucky, 2 * lucky)]
        coolings.random = np.random.default_rng(0)
        assert ordering_wins(coolings, rivals, Clock())
    assert coolings.ranked[0].cost < lucky


def test_scouts_that_cost_nearly_the_same_are_refined_once():
    found = [Found(cost, None) for cost in (7.0, np.inf, 5.4, 5.0, 6.1)]
    assert [one.cost for one in distinct(found, 0.5)] == [5.0, 6.1, 7.0]


def test_one_seed_gives_one_plan_on_any_number_of_cores(write, monkeypatch):
    monkeypatch.setattr(TUNING, "moves_per_call", 1000)
    one, two = (carbonwake.run(write(tight_tanks(30)), jobs=jobs, method="decomposition") for jobs in (1, 2))
    assert one.plan.equals(two.plan)
    assert one.summary["deviations"] == 0


def test_no_kernel_reads_or_writes_past_an_array(write):
    """As plain Python, every index is checked."""
    script = """
import sys, carbonwake
from opt.chain.tuning import TUNING
TUNING.moves_per_call, TUNING.queue_work, TUNING.queue_population, TUNING.coolings = 10, 1e3, 2, 2
for scenario in sys.argv[1:]:
    carbonwake.run(scenario, method="decomposition", jobs=1)
"""
    mixed = tight_tanks(25, min_drop=0.2, boil_off=0.01, cargo=100) | {"start": "2027-01-20"}
    mixed["ships"]["ferry"] = {"home": "works", "capacity": 200, "routes": [["east"], ["west"]], "speeds": SPEEDS}
    mixed["markets"]["east"] |= {"ci_limit": 0.02, "ci_average": "month"}
    command = [sys.executable, "-c", script, write(mixed)]
    ran = subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr


def test_check_does_not_load_the_compiler():
    script = "import sys, carbonwake; carbonwake.check('tramp-trader'); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_first_run_says_that_it_compiles_even_in_a_log(cli, write, monkeypatch):
    monkeypatch.setattr("opt.chain.ships.coolings.is_compiled", lambda kernel: False)
    monkeypatch.setattr(TUNING, "moves_per_call", 100)
    assert "compiling the ship search" in cli("run", write(tight_tanks(12)), "--method", "decomposition").stderr


def test_forced_tonnes_fall_on_the_same_days_at_every_ci_so_that_none_is_earned_twice():
    def curve(*forced):
        return [_Point(0.0, np.array(forced), 0.0), _Point(-1.0, np.array([50.0, 50.0]), 0.0)]

    alike = _forced_alike({0.1: curve(6.0, 0.0), 0.3: curve(0.0, 12.0)})
    assert alike[0.1][0].drawn == pytest.approx([2, 4])
    assert alike[0.3][0].drawn == pytest.approx([4, 8])
    assert alike[0.3][1].drawn == pytest.approx([50, 50])
