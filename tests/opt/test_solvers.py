"""The solver wrapper against each trap that it guards."""

import os
import threading
import time
from dataclasses import replace

import highspy
import numpy as np
import pyscipopt
import pytest
from pyomo.core import Binary, ConcreteModel, Constraint, NonNegativeReals, Objective, Param, Var
from scipy import sparse

from opt.program import Compiled, Program
from opt.solvers import QUICK_SCIP, Highs, SolverThreads, solve, solve_with_products
from opt.solvers.quiet import quiet_scip
from opt.solvers.scaling import Scaling
from opt.solvers.turns import turn_passed_on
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


def test_an_interrupt_ends_a_long_simplex_solve():
    """Left alone, this LP takes minutes."""
    size, clock = 6000, Clock()
    matrix = sparse.random_array((size, size), density=0.005, format="csr", random_state=0)
    ones, none = np.ones(size), np.full(size, np.inf)
    threading.Timer(0.5, clock.interrupt).start()
    assert solve(Program(matrix, ones, none, 0 * ones, none, ones < 0, ones), clock).status == "stopped"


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


@pytest.mark.parametrize("money", [1e-12, 1, 1e12])
@pytest.mark.parametrize("mass", [1e-9, 1, 1e12])
def test_a_program_that_states_its_units_is_solved_at_any_scale(money, mass):
    plain = Compiled(diet()).program
    limits = {"row_low": plain.row_low * mass, "high": plain.high * mass}
    highs = Highs(replace(plain, **limits, cost=plain.cost * money / mass, offset=7 * money, units=np.full(2, mass)))
    found = highs.solve(Clock())
    assert [found.value / money, found.bound / money, *found.x / mass] == pytest.approx([17, 17, 0, 2])
    assert [*found.duals * mass / money, *found.reduced_costs * mass / money] == pytest.approx([2.5, 0.5, 0])
    highs.add_rows(sparse.csr_array([[1.0, 0]]), 0.5 * mass, np.inf)
    assert highs.solve(Clock()).value / money == pytest.approx(3 * 0.5 + 5 * 1.75 + 7)
    highs.set_bounds(np.array([1]), 0, 1.6 * mass)
    highs.set_cost(np.array([2e3, 1e3]) * money / mass)
    assert highs.solve(Clock()).value / money == pytest.approx(2e3 * 0.8 + 1e3 * 1.6 + 7)


@pytest.mark.parametrize("solver", [solve, lambda program, clock: solve_with_products(program, [], clock)])
def test_tiny_prices_count_without_stated_units(solver):
    program = Compiled(diet()).program
    found = solver(replace(program, cost=np.array([2e-12, 5e-12]), offset=0.0), Clock())
    assert (list(found.x), found.bound * 1e12) == (pytest.approx([1, 1.5]), pytest.approx(9.5))


def test_comfortable_numbers_stay_as_they_are_beside_a_tie_break_and_a_tiny_bound():
    program = replace(Compiled(diet()).program, cost=np.array([1e-9, 5]), high=np.array([1e-12, 9]))
    scaling = Scaling.of(program)
    assert {scaling.objective, *scaling.rows, *scaling.columns} == {1}


def test_a_product_holds_in_columns_of_different_units():
    limits = np.zeros(1), np.full(1, 4e-6), np.zeros(3), np.array([9e-6, 9e-6, 1e-10])
    program = Program(sparse.csr_array([[1.0, 2, 0]]), *limits, np.zeros(3, dtype=bool), np.array([0, 0, -1.0]))
    found = solve_with_products(replace(program, units=np.array([1e-6, 3e-7, 1e-12])), [(2, 0, 1)], Clock())
    assert found.value * 1e12 == pytest.approx(-2, rel=1e-4)


def test_highs_serves_the_users_own_model_with_other_threads_before_and_after_ours():
    def theirs(threads):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", threads)
        highs.addVar(0, 1)
        return highs.run()

    assert theirs(2) == highspy.HighsStatus.kOk
    assert solve(Compiled(diet()).program, Clock()).value == pytest.approx(17)
    assert theirs(3) == highspy.HighsStatus.kOk


def test_an_error_of_highs_is_a_failure_and_no_limit(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    assert solve(Compiled(diet()).program, Clock()).status == "failed"
    assert solve(market_split(), Clock()).status == "failed"


def test_an_error_of_scip_is_a_failure_and_no_limit(monkeypatch):
    class Failing(pyscipopt.Model):
        def optimizeNogil(self):
            raise Exception("SCIP: error in LP solver!")

    monkeypatch.setattr(pyscipopt, "Model", Failing)
    assert solve_with_products(market_split(), [], Clock()).status == "failed"


def test_an_interrupt_while_scip_sets_up_ends_the_solve_quietly(monkeypatch, capfd):
    clock = Clock()

    class SlowToSetUp(pyscipopt.Eventhdlr):
        def eventinitsol(self):  # in this stage SCIP refuses to be interrupted
            clock.interrupt()
            time.sleep(0.3)

    class Watched(pyscipopt.Model):
        def optimizeNogil(self):
            self.includeEventhdlr(SlowToSetUp(), "slow", "")
            self.optimize()

    monkeypatch.setattr(pyscipopt, "Model", Watched)
    assert solve_with_products(market_split(), [], clock.within(2)).status == "stopped"
    assert capfd.readouterr() == ("", "")


def test_quietening_scip_loses_no_other_message(capfd):
    with quiet_scip(), quiet_scip():
        os.write(2, b"[solve.c:4216] ERROR: (node 7) unresolved numerical troubles\nthe user's own line\n")
    os.write(2, b"later\n")
    assert capfd.readouterr().err == "the user's own line\nlater\n"


def test_solver_threads_run_python_one_at_a_time_and_let_another_go_on_during_a_solve():
    in_python, seen, both_solving = [], [], threading.Barrier(2, timeout=20)

    def task(name):
        in_python.append(name)
        time.sleep(0.01)
        seen.append(list(in_python))
        in_python.remove(name)
        with turn_passed_on():
            both_solving.wait()
        return solve(Compiled(diet()).program, Clock()).value

    with SolverThreads(2) as workers:
        assert list(workers.map(task, "ab")) == pytest.approx([17, 17])
    assert sorted(seen) == [["a"], ["b"]]


def test_the_simplex_method_takes_over_where_the_interior_point_method_stalls(monkeypatch):
    """The most of x + y, with x + 2y <= 4 and 3x + y <= 6, is at (1.6, 1.2)."""
    monkeypatch.setattr("opt.solvers.highs.STALLED", 1)
    rows = sparse.csr_array([[1.0, 2.0], [3.0, 1.0]]), np.full(2, -np.inf), np.array([4.0, 6.0])
    program = Program(*rows, np.zeros(2), np.full(2, np.inf), np.zeros(2, bool), -np.ones(2))
    found = Highs(program, options={"solver": "ipm", "presolve": "off"}).solve(Clock())
    assert (found.status, found.value) == ("optimal", pytest.approx(-2.8))
