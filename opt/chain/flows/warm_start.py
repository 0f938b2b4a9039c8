"""Starts a window's first LP from the last one of the window before, since one month is much like the next."""

from typing import Any

import numpy as np

from opt.chain.flows.recursion import Recursion
from opt.chain.model.pooling import Labels, PoolingProgram
from opt.solvers.highs import moved_basis
from scenarios.chain.schema import MOST_DAYS


def basis_for(pooling: PoolingProgram, earlier: Recursion | None) -> Any:
    """For the linearized form. Rows and columns are matched by their series and their day within the window."""
    if earlier is None or earlier.basis is None:
        return None
    old = earlier.pooling
    columns = _matches(pooling.columns + pooling.rows[pooling.pools], old.columns + old.rows[old.pools])
    return moved_basis(earlier.basis, columns, _matches(pooling.rows, old.rows))


def _matches(new: Labels, old: Labels) -> list[int]:
    """The position of each new label among the old ones; -1 if it has none."""
    number = {key: at for at, key in enumerate(old.keys)}
    old_series = np.array([number[key] for key in old.keys], dtype=int)[old.series]  # a key may be listed twice
    new_series = np.array([number.get(key, -1) for key in new.keys], dtype=int)[new.series]
    position = {code: at for at, code in enumerate(_codes(old_series, old.day))}
    return [position.get(code, -1) for code in _codes(new_series, new.day)]


def _codes(series: np.ndarray, days: np.ndarray) -> list[int]:
    """One number for a series and a day within the window."""
    return (series * (MOST_DAYS + 1) + days - days.min(initial=MOST_DAYS)).tolist()
