"""Starts a program from a like one: with other voyages, from a later morning, or for the next window."""

from typing import Any

import numpy as np

from opt.chain.flows.point import Point
from opt.chain.flows.recursion import Recursion
from opt.chain.model.families import Trait
from opt.chain.model.pooling import PoolingProgram, completed
from opt.solvers.highs import moved_basis


def carried(source: PoolingProgram, point: Point, target: PoolingProgram) -> Point:
    """The same plan, in a model that has other voyages."""
    x = source.columns.values_for(target.columns, point.x)
    program = target.program
    x = np.where(target.columns.having(Trait.BY_SCHEDULE), x.clip(program.low, program.high), x)
    ci = source.rows.values_for(target.rows, point.ci, target.usual_ci)
    return Point.guess(completed(target, x, target.columns.having(Trait.AT_SEA)), ci)


def basis_for(pooling: PoolingProgram, earlier: Recursion | None, from_day_one: bool = False) -> Any:
    """For the linearized form. Rows and columns are matched by their series and their day.

    `from_day_one` counts days from each program's first, since one month is much like the next.
    """
    if earlier is None or earlier.basis is None or not len(pooling.columns):
        return None
    old = earlier.pooling
    days_later = int(pooling.rows.day.min() - old.rows.day.min()) * from_day_one
    columns = (old.columns + old.rows[old.pools]).find(pooling.columns + pooling.rows[pooling.pools], days_later)
    return moved_basis(earlier.basis, columns.tolist(), old.rows.find(pooling.rows, days_later).tolist())
