"""The best flows for fixed investments: one linear program, with tangents in place of the two squares."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from opt.green_budget.model import Draft, Model
from opt.program import Program
from opt.solvers import Highs, Solution
from opt.ties import optimal_face
from scenarios.job import Clock

ERROR = 1e-9  # that the tangents may leave, relative to the objective
OBJECTIVE_SIZE = 1e6
MOST_TANGENTS = 100  # in one solve; each halves the error in a peak


class Router:
    """Keeps its tangents and its basis from one solve to the next, since only the costs change."""

    def __init__(self, model: Model, program: Program, typical: Draft) -> None:
        self.model, self.highs, self.typical = model, Highs(program), typical
        self.last = Solution("stopped")

    def best(self, cost: np.ndarray, clock: Clock, cutoff: float = math.inf) -> tuple[Draft | None, float]:
        """The best flows and a bound on their value; no flows if that reaches `cutoff`, or the clock runs out."""
        unit = (float(cost @ self.typical.x) or cost.max() or 1.0) / OBJECTIVE_SIZE
        self.highs.set_cost(cost / unit)
        peaks, squares, bound = self.model.peaks, self.model.squares, -math.inf
        for _ in range(MOST_TANGENTS):
            self.last = solution = self.highs.solve(clock)
            if solution.status != "optimal" or solution.x is None:
                return None, math.inf if solution.status == "infeasible" else bound
            x, bound = solution.x, solution.value * unit
            if bound >= cutoff:
                return None, bound
            errors = x[peaks] ** 2 - x[squares]
            errors = cost[squares] * np.where(errors > 2e-7, errors, 0.0)  # the solver does not see a smaller one
            if errors.sum() <= ERROR * bound:
                break
            self._add_tangents(x, np.flatnonzero(errors))
        return self.model.draft(x), bound

    def least_congested(self, clock: Clock) -> Draft | None:
        """Among the flows that were as good as the last."""
        face = replace(optimal_face(self.highs.program, self.last), cost=self.model.program.cost)
        return Router(self.model, face, self.typical).best(self.model.objective(0, self.model.tops), clock)[0]

    def _add_tangents(self, x: np.ndarray, which: np.ndarray) -> None:
        rows, at = np.zeros((len(which), len(x))), x[self.model.peaks[which]]
        rows[range(len(which)), self.model.squares[which]] = 1
        rows[range(len(which)), self.model.peaks[which]] = -2 * at
        self.highs.add_rows(sparse.csr_array(rows), -(at**2), np.inf)
