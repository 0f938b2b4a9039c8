"""A ship schedule with a coarse plan of the whole horizon: where each window starts from."""

from dataclasses import dataclass

import numpy as np

from opt.chain.blend import Blend, Labels
from opt.chain.coarse import Periods, equal_periods, steady
from opt.chain.recursion import rough_solution
from opt.chain.schedule import Schedule, sailing
from opt.chain.slack import dear, softened
from opt.chain.structure import Structure
from scenarios.job import Clock

PERIODS = 18


@dataclass(frozen=True)
class Outlook:
    """`x`, `ci` and `duals` are by the daily columns and rows of `blend`."""

    schedule: Schedule
    cost: float
    blend: Blend
    x: np.ndarray
    ci: np.ndarray
    duals: np.ndarray

    def on(self, later: Blend) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The same three for the same problem posed on a later day."""
        columns, rows = _positions(later.columns, self.blend.columns), _positions(later.rows, self.blend.rows)
        return self.x[columns], self.ci[rows], self.duals[rows]


def look_ahead(blend: Blend, structure: Structure, schedule: Schedule, clock: Clock) -> Outlook | None:
    """None if time runs out."""
    fine = sailing(blend, schedule)[0]
    periods = Periods(equal_periods(blend, PERIODS), ships=structure.days)
    for soft in (False, True):
        view = steady(softened(fine, dear(fine)) if soft else fine, structure, periods)
        if rough := rough_solution(view.blend, clock, rounds=1):
            x, row = (view.spread @ rough.point.x)[: len(fine.columns)], view.row[: len(fine.rows)]
            return Outlook(schedule, rough.value, fine, x, rough.point.ci[row], rough.duals[row])
    return None


def _positions(wanted: Labels, among: Labels) -> np.ndarray:
    """Daily labels are in the order of series, then day."""
    days = int(among.day.max()) + 1
    found = np.searchsorted(among.series * days + among.day, wanted.series * days + wanted.day)
    return found.clip(max=len(among) - 1)
