"""The one way to HiGHS and SCIP. It guards against their traps, so that no caller has to."""

import math
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import highspy
import numpy as np

from opt.program import Program
from scenarios.errors import InputError
from scenarios.job import Clock

TOO_LARGE = 1e15  # HiGHS drops a matrix that holds such a coefficient, and then reports an optimum
LONG_SOLVE_NONZEROS = 100_000
INTERIOR_POINT = {"solver": "ipm", "run_crossover": "off"}  # for large LPs that are solved once; gives central duals
QUICK_MILP = {  # on small MILPs these heuristics and restarts take ten times as long as the search itself
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}
LEAN_SCIP = {  # for a search from a good plan, where these heuristics take most of the time and find nothing
    f"heuristics/{name}/freq": -1 for name in ("multistart", "nlpdiving", "mpec", "undercover", "alns", "rens")
}
QUICK_SCIP = LEAN_SCIP | {  # and for a short one, whose root would take longer than all its other nodes
    "propagating/obbt/freq": -1,
    "separating/aggregation/freq": -1,
    "separating/gomory/freq": -1,
    "separating/maxroundsroot": 10,
    "presolving/maxrestarts": 0,
    "branching/relpscost/maxreliable": 1.0,
}
Status = Literal["optimal", "stopped", "infeasible", "unbounded"]
_HIGHS_STATUS: dict[Any, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
}
_NUMERICAL_TROUBLE = {getattr(highspy.HighsModelStatus, name) for name in ("kNotset", "kSolveError", "kUnknown")}
_REMEDIES = ({"presolve": "off", "solver": "simplex"}, {"solver": "ipm", "run_crossover": "on"})
_SCIP_STATUS: dict[str, Status] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "inforunbd": "infeasible",
    "unbounded": "unbounded",
}


@dataclass(frozen=True)
class Solution:
    """`x` is None unless the solver found a feasible point, and `bound` is -inf unless it proved one."""

    status: Status
    x: np.ndarray | None = None
    value: float = math.inf
    bound: float = -math.inf
    duals: np.ndarray | None = None  # these three only for a linear program solved to its optimum
    reduced_costs: np.ndarray | None = None
    basis: Any = None


class Highs:
    """A program kept alive in HiGHS, so that each solve starts from the last. Use one object in one thread."""

    def __init__(self, program: Program, basis: Any = None, options: Mapping[str, Any] | None = None) -> None:
        _refuse_unsafe_numbers(program)
        self.program, self.low, self.high = program, program.low.copy(), program.high.copy()
        self.highs = highspy.Highs()
        # The first solve fixes the thread count for the process, so it is the same everywhere.
        self._set({"output_flag": False, "threads": 1, **(options or {})})
        matrix, limits = program.matrix, (program.low, program.high, program.row_low, program.row_high)
        shape = matrix.shape[1], matrix.shape[0], matrix.nnz, int(highspy.MatrixFormat.kRowwise)
        arrays = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        objective = int(highspy.ObjSense.kMinimize), program.offset, program.cost
        _check(self.highs.passModel(*shape, *objective, *limits, *arrays, program.integer.astype(np.int32)))
        if basis is not None:
            self.highs.setBasis(basis)

    def set_bounds(self, columns: np.ndarray, low: Any, high: Any) -> None:
        self.low[columns], self.high[columns] = low, high
        chosen = np.unique(np.arange(len(self.low))[columns]).astype(np.int32)
        _check(self.highs.changeColsBounds(len(chosen), chosen, self.low[chosen], self.high[chosen]))

    def set_cost(self, cost: np.ndarray) -> None:
        _check(self.highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost))

    def add_rows(self, matrix: Any, low: Any, high: Any) -> None:
        """`matrix` is in CSR form."""
        first, count = len(self.program.row_low), matrix.shape[0]
        self.program = self.program.with_rows(matrix, low, high)
        _refuse_unsafe_numbers(self.program)
        limits = self.program.row_low[first:], self.program.row_high[first:]
        arrays = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        _check(self.highs.addRows(count, *limits, matrix.nnz, *arrays))

    def solve(self, clock: Clock, gap: float = 1e-6, nodes: int | None = None, start: Any = None) -> Solution:
        """A limit on `nodes` gives the same answer on every run; the clock is the backstop."""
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
            self.highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), np.asarray(start, dtype=float))
        self._run(clock, is_mip)
        for remedy in () if is_mip else _REMEDIES:
            if self.highs.getModelStatus() in _NUMERICAL_TROUBLE:
                self.highs.clearSolver()
                self._set(remedy)
                self._run(clock, is_mip)
        if self.highs.getModelStatus() == highspy.HighsModelStatus.kUnboundedOrInfeasible:
            return self._unbounded_or_infeasible(clock)
        return self._solution(is_mip)

    def _set(self, options: Mapping[str, Any]) -> None:
        for name, value in options.items():
            _check(self.highs.setOptionValue(name, value))  # HiGHS itself would pass over a misspelt option

    def _run(self, clock: Clock, is_mip: bool) -> None:
        """Python sees Ctrl-C only while Python code runs, so a long solve calls back now and then."""
        long = self.program.matrix.nnz > LONG_SOLVE_NONZEROS
        hooks = [self.highs.cbMipInterrupt] if is_mip else [self.highs.cbIpmInterrupt] * long

        def stop_if_due(event: Any) -> None:
            event.interrupt(clock.expired)

        for hook in hooks:
            hook.subscribe(stop_if_due)
        self.highs.run()
        for hook in hooks:
            hook.unsubscribe(stop_if_due)

    def _unbounded_or_infeasible(self, clock: Clock) -> Solution:
        self.set_cost(np.zeros(len(self.low)))
        status = self.solve(clock).status
        self.set_cost(self.program.cost)
        return Solution("unbounded" if status == "optimal" else status)

    def _solution(self, is_mip: bool) -> Solution:
        status, info = _HIGHS_STATUS.get(self.highs.getModelStatus(), "stopped"), self.highs.getInfo()
        if status in ("infeasible", "unbounded"):
            return Solution(status)
        bound = info.mip_dual_bound if is_mip and info.valid and info.mip_node_count >= 0 else -math.inf
        if status != "optimal" and info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
            return Solution(status, bound=bound)
        found, value = self.highs.getSolution(), info.objective_function_value
        x = np.clip(found.col_value, self.low, self.high)
        if is_mip or status != "optimal":
            return Solution(status, x, value, bound)
        return Solution(
            status, x, value, value, np.array(found.row_dual), np.array(found.col_dual), self.highs.getBasis()
        )


def solve(program: Program, clock: Clock, gap: float = 1e-6, nodes: int | None = None, start: Any = None) -> Solution:
    """One solve of a linear or mixed-integer program."""
    return Highs(program).solve(clock, gap, nodes, start)


def solve_with_products(
    program: Program,
    products: Iterable[tuple[int, int, int]],
    clock: Clock,
    gap: float = 1e-6,
    nodes: int | None = None,
    start: np.ndarray | None = None,
    options: Mapping[str, Any] | None = None,
) -> Solution:
    """Solves in SCIP, to a global optimum, with `x[a] = x[b] * x[c]` for each (a, b, c) among `products`."""
    _refuse_unsafe_numbers(program)
    scip, columns = _scip_model(program, products, clock)
    if clock.expired:
        return Solution("stopped")
    if start is not None:
        point = scip.createSol()
        for column, value in zip(columns, start, strict=True):
            scip.setSolVal(point, column, value)
        scip.addSol(point)
    limits = {"limits/time": min(clock.left, 1e9), "limits/gap": gap, "limits/totalnodes": nodes or -1}
    scip.setParams({"misc/catchctrlc": False, **limits, **(options or {})})
    running = _scip_threads(os.getpid()).submit(scip.optimizeNogil)  # this thread stays free to see Ctrl-C
    try:
        while wait([running], timeout=0.05).not_done:
            if clock.expired:
                scip.interruptSolve()
    finally:
        if not running.done():
            scip.interruptSolve()
    if running.exception():  # SCIP gives up on numerical trouble by raising
        return Solution("stopped")
    status = _SCIP_STATUS.get(scip.getStatus(), "stopped")
    if status in ("infeasible", "unbounded"):
        return Solution(status)
    bound = scip.getDualbound() if abs(scip.getDualbound()) < 1e19 else -math.inf
    if not scip.getNSols():
        return Solution(status, bound=bound)
    best = scip.getBestSol()
    x = np.clip([best[column] for column in columns], program.low, program.high)
    return Solution(status, x, scip.getSolObjVal(best), bound)


@cache
def _scip_threads(process: int) -> ThreadPoolExecutor:
    """Threads are kept and reused, since SCIP crashes in the 64th that solves a non-linear model in one process."""
    return ThreadPoolExecutor(32, "scip")


def _scip_model(program: Program, products: Iterable[tuple[int, int, int]], clock: Clock) -> tuple[Any, list[Any]]:
    import pyscipopt

    def finite(limit: float) -> float | None:
        return float(limit) if math.isfinite(limit) else None

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParam("display/verblevel", 0)
    columns = [
        scip.addVar(vtype="I" if integer else "C", lb=finite(low), ub=finite(high), obj=float(cost))
        for integer, low, high, cost in zip(program.integer, program.low, program.high, program.cost, strict=True)
    ]
    scip.addObjoffset(program.offset)
    starts, indices, data = (getattr(program.matrix, part).tolist() for part in ("indptr", "indices", "data"))
    for row, (low, high) in enumerate(zip(program.row_low, program.row_high, strict=True)):
        if (math.isfinite(low) or math.isfinite(high)) and not clock.expired:
            body = pyscipopt.quicksum(data[at] * columns[indices[at]] for at in range(starts[row], starts[row + 1]))
            scip.addCons(pyscipopt.ExprCons(body, lhs=finite(low), rhs=finite(high)))
    for product, first, second in products:
        if not clock.expired:
            scip.addCons(columns[product] == columns[first] * columns[second])
    return scip, columns


def _without_columns(program: Program) -> Solution:
    if (program.row_low > 1e-9).any() or (program.row_high < -1e-9).any():
        return Solution("infeasible")
    return Solution("optimal", np.zeros(0), program.offset, program.offset, np.zeros(len(program.row_low)), np.zeros(0))


def _refuse_unsafe_numbers(program: Program) -> None:
    limits = np.concatenate([program.low, program.high, program.row_low, program.row_high])
    safe = (np.abs(program.matrix.data) < TOO_LARGE).all() and (np.abs(program.cost) < 1e3 * TOO_LARGE).all()
    if not safe or np.isnan(limits).any():
        raise InputError("the scenario's numbers multiply to 1e15 or more, too much for the solvers; check their units")


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a model or an option")
