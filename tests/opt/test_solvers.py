"""The solver wrapper against each trap that it guards."""

import threading

import numpy as np
import pytest
from pyomo.core import Binary, ConcreteModel, Constraint, NonNegativeReals, Objective, Param, Var
from scipy import sparse

from opt.program import Compiled, Program
from opt.solvers import QUICK_SCIP, Highs, solve, solve_with_products
from scenarios.errors import InputError
from scenarios.job import Clock, OutOfTime


def diet(weight=2.0):
    """Least 3a + 5b + 7 with a + weight x b >= 4 and a <= 1."""
    model = ConcreteModel()
    model.a, model.b, model.price = Var(bounds=(0, 1)), Var(domain=NonNegativeReals), Param(initialize=5, mutable=True)
    model.enough = Constraint(expr=model.a + weight * model.b + 1 >= 5)
    model.cost = Objective(expr=3 * model.a + model.price * model.b + 7)
    return model


def market_split():
    """A feasibility problem that keeps any branch-and-bound solver busy for hours."""
    weights = np.random.default_rng(1).integers(100, size=(6, 50))
    model = ConcreteModel()
    model.x, model.miss = Var(range(50), domain=Binary), Var(range(6), domain=NonNegativeReals)
    model.rows = Constraint(
        range(6),
        rule=lambda m, i: sum(int(weights[i, j]) * m.x[j] for j in range(50)) + m.miss[i] == int(weights[i].sum() // 2),
    )
    model.cost = Objective(expr=sum(model.miss.values()))
    return Compiled(model).program


def test_a_linear_program_gives_its_optimum_and_duals():
    found = solve(Compiled(diet()).program, Clock())
    assert (found.status, found.value, found.bound) == ("optimal", pytest.approx(17), pytest.approx(17))
    assert list(found.x) == pytest.approx([0, 2])
    assert list(found.duals) == pytest.approx([2.5])


def test_a_variable_that_appears_twice_is_added_up():
    model = diet()
    model.enough.set_value(1.5 * model.b + 0.5 * model.b + 1.0 * model.a >= 4)
    assert solve(Compiled(model).program, Clock()).value == pytest.approx(17)


@pytest.mark.parametrize("weight", [1e15, float("nan")])
def test_numbers_that_would_give_a_wrong_optimum_are_refused(weight):
    with pytest.raises(InputError, match="1e15"):
        solve(Compiled(diet(weight)).program, Clock())


def test_a_failed_solve_gives_no_values_from_the_last_one():
    highs = Highs(Compiled(diet()).program)
    assert highs.solve(Clock()).x is not None
    highs.set_bounds(np.array([1]), 0.0, 1.0)
    found = highs.solve(Clock())
    assert (found.status, found.x) == ("infeasible", None)


def test_unbounded_is_told_from_infeasible():
    model = diet()
    model.cost.set_value(-model.b)
    assert solve(Compiled(model).program, Clock()).status == "unbounded"


def test_a_misspelt_option_is_an_error():
    with pytest.raises(RuntimeError):
        Highs(Compiled(diet()).program, options={"time_limt": 1.0})


def test_scip_finds_the_global_optimum_of_a_product():
    model = ConcreteModel()
    model.area, model.width, model.depth = Var(), Var(bounds=(0, 10)), Var(bounds=(0, 10))
    model.fence = Constraint(expr=model.width + 2 * model.depth <= 8)
    model.cost = Objective(expr=-model.area)
    found = solve_with_products(Compiled(model).program, [(0, 1, 2)], Clock())
    assert (found.status, found.value) == ("optimal", pytest.approx(-8, abs=1e-4))


def test_a_long_scip_solve_ends_at_its_limit_with_its_best_point_and_prints_nothing(capfd):
    found = solve_with_products(market_split(), [], Clock(6))
    assert found.status == "stopped"
    assert found.bound < found.value < np.inf
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", [solve, lambda program, clock: solve_with_products(program, [], clock)])
def test_an_interrupt_ends_a_solve_that_has_no_limit(solver, capfd):
    program, clock = market_split(), Clock()
    threading.Timer(0.5, clock.interrupt).start()
    assert solver(program, clock).status == "stopped"
    assert capfd.readouterr() == ("", "")


def test_a_limit_on_nodes_gives_the_same_answer_every_time():
    first, second = (solve(market_split(), Clock(), nodes=20) for _ in range(2))
    assert first.status == "stopped"
    assert list(first.x) == list(second.x)


def test_compiling_stops_when_time_has_run_out():
    with pytest.raises(OutOfTime):
        Compiled(diet(), Clock(0))


def test_one_process_can_solve_more_non_linear_models_than_scip_has_room_for_threads():
    limits = np.zeros(1), np.full(1, 4.0), np.zeros(3), np.full(3, 9.0)
    program = Program(sparse.csr_array([[1.0, 2, 0]]), *limits, np.zeros(3, dtype=bool), np.array([0, 0, -1.0]))
    quick = {**QUICK_SCIP, "presolving/maxrounds": 0}
    for _ in range(70):  # the greatest x times y, with x + 2y <= 4
        assert solve_with_products(program, [(2, 0, 1)], Clock(), 1e-4, options=quick).value == pytest.approx(-2, 1e-3)
