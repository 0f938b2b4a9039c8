"""Splits a pooling whose ships are fixed into parts, such as ports, that can be planned apart.

Only two things join such parts: the carbon that cargo carries downstream, and a limit on the whole chain.
"""

from graphlib import TopologicalSorter

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from opt.chain.model.families import Trait
from opt.chain.model.fleet import Passage
from opt.chain.model.pooling import PoolingProgram, picker

CLAIM_ROUNDING = 1e-5  # share; a claim that is held must fit a cargo that has been rounded


def stages_of(pooling: PoolingProgram) -> list[list[np.ndarray]]:
    """Each part as a mask of rows. Senders come before the parts that they ship to, and larger parts first."""
    shared = pooling.rows.having(Trait.WHOLE_CHAIN)
    part = _part_of_rows(pooling, shared)
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(np.unique(part[~shared]).tolist(), ()))
    entries = pooling.carry.tocoo()
    receivers, senders = part[entries.row], part[pooling.pool[entries.col]]
    crosses = receivers != senders
    for to, source in sorted(set(zip(receivers[crosses].tolist(), senders[crosses].tolist(), strict=True))):
        sorter.add(to, source)
    sorter.prepare()
    sizes, stages = np.bincount(part[~shared]), []
    while ready := sorter.get_ready():
        stages.append([part == one for one in sorted(ready, key=lambda one: (-sizes[one], one))])
        sorter.done(*ready)
    return stages


def with_cargoes_fixed(pooling: PoolingProgram, x: np.ndarray, but_at: np.ndarray | None = None) -> PoolingProgram:
    """Each ship carries what it does in `x`, since a cargo that could still change would join its ports.

    Passages and tramps that reach the rows of the mask `but_at` stay free.
    """
    columns, values = pooling.columns, x.copy()
    ships = {(key[1], day): pooling.program.low[at] for at, key, day in columns.entries(columns.among("sail"))}
    first: dict[tuple[Passage, int], float] = {}
    for at, (_, passage, side), day in columns.entries(columns.among("split")):
        share = first.setdefault((passage, day), min(round(x[at], 7), ships[passage, day]))
        values[at] = ships[passage, day] - share if side else share  # so that the two add up exactly
    values[columns.among("shipped")] *= 1 - CLAIM_ROUNDING
    fixed = columns.having(Trait.CARGO)
    if but_at is not None:
        free = {key[1] for _, key, _ in columns.entries(fixed & (but_at @ pooling.magnitudes > 0))}
        fixed &= ~columns.each(lambda key: len(key) > 1 and key[1] in free)
    return pooling.using(pooling.program.fixing(fixed, values))


def _part_of_rows(pooling: PoolingProgram, shared: np.ndarray) -> np.ndarray:
    movable = (pooling.program.low < pooling.program.high) | ~pooling.columns.having(Trait.DATED)
    touch = (pooling.magnitudes + abs(pooling.carry) @ abs(pooling.draws))[:, movable]
    touch = sparse.diags_array(1.0 - shared) @ touch
    # All days of a series stay together, so that a junction does not fall into one part a day.
    # So do all of one tramp's voyages.
    is_dated = pooling.rows.having(Trait.DATED)
    owners: dict[tuple, int] = {}
    owner = pooling.rows.each(lambda key: owners.setdefault(key[1:2], len(owners)))
    together = np.where(is_dated, len(pooling.rows.keys) + owner, pooling.rows.series)
    by_series = picker(together, together.max() + 1).T @ touch
    labels = connected_components(by_series @ by_series.T, directed=False)[1][together]
    count = labels.max() + 1
    sends = picker(labels[pooling.pool], count).T @ abs(pooling.carry).T @ picker(labels, count)
    merged = connected_components(sends, connection="strong")[1]  # parts that ship to each other are one
    return np.where(shared, -1, merged[labels])
