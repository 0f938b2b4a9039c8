"""Starts a window's first LP from the last one of the window before, since one month is much like the next."""

from typing import Any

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
    position = {name: at for at, name in enumerate(_names(old))}
    return [position.get(name, -1) for name in _names(new)]


def _names(labels: Labels) -> list[tuple[Any, int]]:
    keys = [labels.keys[series] for series in labels.series.tolist()]
    return list(zip(keys, (labels.day - labels.day.min(initial=MOST_DAYS)).tolist(), strict=True))
