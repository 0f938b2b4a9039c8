"""Linear and mixed-integer programs, in HiGHS."""

import math
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from opt.program import Program
from opt.solvers.options import TO_A_VERTEX
from opt.solvers.scaling import Scaling
from opt.solvers.solution import Solution, Status
from opt.solvers.turns import turn_passed_on
from scenarios.job import Clock

LONG_SOLVE_NONZEROS = 50_000
POLLING_SECONDS = 0.1
STALLED = 500  # iterations of the interior point method, which can circle for ever where the optimum is 0
_ENDS = highspy.HighsModelStatus
_STATUS: dict[Any, Status] = {  # any other end is a failure
    _ENDS.kOptimal: "optimal",
    _ENDS.kInfeasible: "infeasible",
    _ENDS.kUnbounded: "unbounded",
    _ENDS.kUnboundedOrInfeasible: "unbounded",  # `solve` finds out which
    _ENDS.kTimeLimit: "stopped",
    _ENDS.kIterationLimit: "stopped",
    _ENDS.kSolutionLimit: "stopped",  # also the limit on nodes
    _ENDS.kObjectiveBound: "stopped",
    _ENDS.kObjectiveTarget: "stopped",
    _ENDS.kInterrupt: "stopped",
}
# Tried in turn after a numerical failure, each from no basis.
_REMEDIES = (TO_A_VERTEX, {"presolve": "off", "solver": "simplex"})


class Highs:
    """A program kept alive in HiGHS, so that each solve starts from the last. Use one object in one thread.

    Everything that goes in or comes out is in the caller's units, and so are `program`, `low` and `high`.
    """

    def __init__(self, program: Program, basis: Any = None, options: Mapping[str, Any] | None = None) -> None:
        self.program, self.low, self.high = program, program.low.copy(), program.high.copy()
        self._scaling, self._cost = Scaling.of(program), program.cost
        self.highs = highspy.Highs()
        self._set({"output_flag": False, "threads": 1, "ipm_iteration_limit": STALLED, **(options or {})})
        self._pass(self._scaling.applied_to(program))
        if basis is not None:
            self.highs.setBasis(basis)

    def _pass(self, program: Program) -> None:
        matrix, limits = program.matrix, (program.low, program.high, program.row_low, program.row_high)
        shape = matrix.shape[1], matrix.shape[0], matrix.nnz, int(highspy.MatrixFormat.kRowwise)
        arrays = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        objective = int(highspy.ObjSense.kMinimize), program.offset, program.cost
        _check(self.highs.passModel(*shape, *objective, *limits, *arrays, program.integer.astype(np.int32)))

    def set_bounds(self, columns: np.ndarray, low: Any, high: Any) -> None:
        self.low[columns], self.high[columns] = low, high
        chosen = np.unique(np.arange(len(self.low))[columns]).astype(np.int32)
        units = self._scaling.columns[chosen]
        _check(self.highs.changeColsBounds(len(chosen), chosen, self.low[chosen] / units, self.high[chosen] / units))

    def set_cost(self, cost: np.ndarray) -> None:
        self._scaling, self._cost = self._scaling.with_cost(cost, self.program), cost
        _check(self.highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), self._scaling.cost(cost)))
        _check(self.highs.changeObjectiveOffset(self.program.offset / self._scaling.objective))

    def add_rows(self, matrix: Any, low: Any, high: Any) -> None:
        """`matrix` is in CSR form."""
        first = len(self.program.row_low)
        self.program = self.program.with_rows(matrix, low, high)
        self._scaling = self._scaling.with_rows(matrix, self.program)
        scaled = self._scaling.applied_to(replace(self.program, cost=self._cost))
        rows = scaled.matrix[first:]
        arrays = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data
        _check(self.highs.addRows(rows.shape[0], scaled.row_low[first:], scaled.row_high[first:], rows.nnz, *arrays))

    def solve(self, clock: Clock, gap: float = 1e-6, nodes: int | None = None, start: Any = None) -> Solution:
        """A limit on `nodes` gives the same answer on every run; the clock is the backstop."""
        if nodes is None or not self.program.integer.any():
            return self._solved(clock, gap, nodes, start)
        with clock.backstop("a MILP") as own_clock:
            return self._solved(own_clock, gap, nodes, start)

    def _solved(self, clock: Clock, gap: float, nodes: int | None, start: Any) -> Solution:
        if clock.expired:
            return Solution("stopped")
        if not len(self.low):
            return _without_columns(self.program)
        is_mip = bool(self.program.integer.any())
        spent = 0.0 if is_mip else self.highs.getRunTime()  # a linear program's limit counts its earlier solves
        self._set(
            {"time_limit": spent + clock.left, "mip_rel_gap": float(gap), "mip_max_nodes": int(nodes or 2**31 - 1)}
        )
        if start is not None:
            self.highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start / self._scaling.columns)
        status = self._run(clock, is_mip)
        for remedy in () if is_mip else _REMEDIES:
            if status == "failed":
                self.highs.clearSolver()
                self._set(remedy)
                status = self._run(clock, is_mip)
        if self.highs.getModelStatus() == _ENDS.kUnboundedOrInfeasible:
            return self._unbounded_or_infeasible(clock)
        info = self.highs.getInfo()
        work = max(0, info.simplex_iteration_count) * len(self.program.row_low)
        return replace(
            self._scaling.restored(self._solution(status, is_mip)), work=work, is_fresh=info.ipm_iteration_count > 0
        )

    def _set(self, options: Mapping[str, Any]) -> None:
        for name, value in options.items():
            _check(self.highs.setOptionValue(name, value))  # HiGHS itself would pass over a misspelt option

    def _run(self, clock: Clock, is_mip: bool) -> Status:
        """Python sees Ctrl-C only while Python code runs, so a long solve calls back now and then, or is watched."""
        long = self.program.matrix.nnz > LONG_SOLVE_NONZEROS
        hooks = [self.highs.cbMipInterrupt] if is_mip else [self.highs.cbIpmInterrupt] * long

        def stop_if_due(event: Any) -> None:
            event.interrupt(clock.expired)

        for hook in hooks:
            hook.subscribe(stop_if_due)
        with turn_passed_on():
            ran = self._watched(clock) if long and not is_mip else self._run_here()
        for hook in hooks:
            hook.unsubscribe(stop_if_due)
        end = self.highs.getModelStatus()
        has_stalled = end == _ENDS.kIterationLimit and self.highs.getInfo().ipm_iteration_count >= STALLED
        return "failed" if has_stalled or ran == highspy.HighsStatus.kError else _STATUS.get(end, "failed")

    def _run_here(self) -> Any:
        with _own_thread_pool():
            return self.highs.run()

    def _watched(self, clock: Clock) -> Any:
        """A call back in every simplex iteration would be too slow. But each one also reads the time limit."""
        with ThreadPoolExecutor(1) as helper:
            running = helper.submit(self._run_here)
            while not wait([running], POLLING_SECONDS).done:
                if clock.interrupted:
                    self._set({"time_limit": 0.0})
        return running.result()

    def _unbounded_or_infeasible(self, clock: Clock) -> Solution:
        cost = self._cost
        self.set_cost(np.zeros(len(self.low)))
        status = self.solve(clock).status
        self.set_cost(cost)
        return Solution("unbounded" if status == "optimal" else status)

    def _solution(self, status: Status, is_mip: bool) -> Solution:
        """In the solver's units."""
        if status in ("infeasible", "unbounded"):
            return Solution(status)
        info = self.highs.getInfo()
        searched = is_mip and status != "failed" and info.valid and info.mip_node_count >= 0
        bound = info.mip_dual_bound if searched else -math.inf
        if status != "optimal" and info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
            return Solution(status, bound=bound)
        found, value = self.highs.getSolution(), info.objective_function_value
        x = np.clip(found.col_value, self.low / self._scaling.columns, self.high / self._scaling.columns)
        if is_mip or status != "optimal":
            return Solution(status, x, value, bound)
        duals, basis = (np.array(found.row_dual), np.array(found.col_dual)), self.highs.getBasis()
        return Solution(status, x, value, value, *duals, basis if basis.valid else None)


def solve(program: Program, clock: Clock, gap: float = 1e-6, nodes: int | None = None, start: Any = None) -> Solution:
    """One solve of a linear or mixed-integer program."""
    return Highs(program).solve(clock, gap, nodes, start)


def moved_basis(basis: Any, columns: list[int], rows: list[int]) -> Any:
    """A basis for a like program, given each of its columns' and rows' old position, or -1. HiGHS completes it."""
    moved, status = highspy.HighsBasis(), highspy.HighsBasisStatus
    old_columns, old_rows = [*basis.col_status, status.kNonbasic], [*basis.row_status, status.kBasic]
    moved.col_status, moved.row_status = [old_columns[at] for at in columns], [old_rows[at] for at in rows]
    moved.alien = moved.valid = True
    return moved


@contextmanager
def _own_thread_pool() -> Iterator[None]:
    """HiGHS keeps a pool for each calling thread, and refuses any later solve that asks for another size.

    So the pool is dropped before our solve, in case the user's own model made one, and after it, for their next.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _without_columns(program: Program) -> Solution:
    if (program.row_low > 1e-9).any() or (program.row_high < -1e-9).any():
        return Solution("infeasible")
    return Solution("optimal", np.zeros(0), program.offset, program.offset, np.zeros(len(program.row_low)), np.zeros(0))


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a model or an option")
