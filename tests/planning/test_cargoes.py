"""Plans with products, ports, cargoes and options."""

import pytest

import carbonwake
from benchmarks.unlike_chains.cargo_book import cargo_book
from benchmarks.unlike_chains.trial import FIRST_WITH_CARGOES, case_of, proven_optimum, trial
from opt.chain.model.goal import Goal
from opt.chain.model.problem import Problem
from opt.chain.ships.annealing import Cooling, annealed
from opt.chain.ships.machine_code import load
from opt.chain.ships.routing import routed_trips
from opt.chain.ships.survey import Survey
from opt.chain.task import Task
from opt.chain.tuning import Tuning
from scenarios.chain.schema import Chain
from scenarios.chain.state import opening_state
from scenarios.job import Clock, Options
from tests.sim.test_cargoes import CASES, COSTS, HEADER


@pytest.mark.parametrize("case", COSTS)
def test_a_small_case_gets_its_optimum(case):
    result = carbonwake.run(CASES / f"{case}.yaml")
    assert (result.status, result.cost) == ("optimal", pytest.approx(COSTS[case]))


@pytest.mark.parametrize("case", ["two-products", "shallow-port", "laycans"])
def test_the_search_finds_it_without_the_exact_model(case):
    assert carbonwake.run(CASES / f"{case}.yaml", method="decomposition").cost == pytest.approx(COSTS[case])


@pytest.mark.parametrize("case", COSTS)
def test_the_exported_model_has_the_same_optimum(case):
    chain = carbonwake.check(CASES / f"{case}.yaml")._loaded.scenario
    assert proven_optimum(chain) == pytest.approx(COSTS[case])


def test_one_run_says_which_options_to_take():
    options = carbonwake.run(CASES / "lease-or-hire.yaml").tables["options"]
    assert dict(zip(options.asset, options.taken, strict=True)) == {"leased": True, "spot": False}


def test_a_kept_cargo_is_lifted_though_it_loses(write):
    """The dear option's 400 t are bought at 390, and go to the spot sale at 380."""
    rows = write(HEADER + "3,load,coaster,dear-option,north,400\n", "keep.csv")
    result = carbonwake.run(CASES / "laycans.yaml", keep=rows)
    assert "dear-option" in set(result.tables["calls"].cargo)
    assert result.cost == pytest.approx(-138_000 + 400 * (390 - 380))


@pytest.mark.parametrize("seed", (FIRST_WITH_CARGOES + 2, FIRST_WITH_CARGOES + 5))
def test_a_small_generated_chain_gets_near_its_optimum_with_a_true_bound(seed):
    assert Chain.model_validate(case_of(seed).scenario).ports
    assert trial(seed).fault == ""


def test_routing_alone_matches_the_plan_that_a_trade_was_built_around():
    case, clock = cargo_book(5, ships=5, ports=6, cargoes=30, days=80), Clock()
    chain = Chain.model_validate(case.scenario)
    survey = Survey(Task.of(Problem(chain, opening_state(chain), clock), Goal(), Options(), Tuning()), clock)
    (trips,) = routed_trips(survey.sea, survey.scale.stake, clock)
    load(clock)
    priced = annealed(survey.sea, survey.scale, trips, Cooling(), clock)
    hire = chain.days * sum(ship.fixed_cost for ship in chain.ships.values())
    assert priced.cost + hire <= case.cost + 1
