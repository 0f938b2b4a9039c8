"""A ship schedule with a coarse plan of the whole horizon: where each window starts from."""

from dataclasses import dataclass

import numpy as np

from opt.chain.flows.recursion import rough_solution
from opt.chain.model.coarse import Periods, equal_periods, steady
from opt.chain.model.pooling import Labels, PoolingProgram
from opt.chain.model.slack import dear, softened
from opt.chain.model.structure import Structure
from opt.chain.ships.schedule import Schedule, sailing
from scenarios.job import Clock

PERIODS = 18


@dataclass(frozen=True)
class CoarsePlan:
    """`x`, `ci` and `duals` are by the daily columns and rows of `pooling`."""

    schedule: Schedule
    cost: float
    pooling: PoolingProgram
    x: np.ndarray
    ci: np.ndarray
    duals: np.ndarray

    def on(self, later: PoolingProgram) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The same three for the same problem posed on a later day."""
        columns, rows = _positions(later.columns, self.pooling.columns), _positions(later.rows, self.pooling.rows)
        return self.x[columns], self.ci[rows], self.duals[rows]


def look_ahead(pooling: PoolingProgram, structure: Structure, schedule: Schedule, clock: Clock) -> CoarsePlan | None:
    """None if time runs out."""
    fine = sailing(pooling, schedule)[0]
    periods = Periods(equal_periods(pooling, PERIODS), ships=structure.days)
    for soft in (False, True):
        view = steady(softened(fine, dear(fine)) if soft else fine, structure, periods)
        if rough := rough_solution(view.pooling, clock, rounds=1):
            x, row = (view.spread @ rough.point.x)[: len(fine.columns)], view.row[: len(fine.rows)]
            return CoarsePlan(schedule, rough.value, fine, x, rough.point.ci[row], rough.duals[row])
    return None


def _positions(wanted: Labels, among: Labels) -> np.ndarray:
    """Daily labels are in the order of series, then day."""
    days = int(among.day.max()) + 1
    found = np.searchsorted(among.series * days + among.day, wanted.series * days + wanted.day)
    return found.clip(max=len(among) - 1)
