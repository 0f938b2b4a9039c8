"""Splits a pooling whose ships are fixed into parts that can be planned apart.

Only two things join such parts. Cargo carries carbon downstream: its senders are planned first, against a price on
that carbon. A whole-horizon limit is shared out as an earlier, coarse plan used it.
"""

from dataclasses import replace
from graphlib import TopologicalSorter

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from opt.chain.model.pooling import Labels, PoolingProgram, picker

SHARED = ("cap", "co2 limit")


class Parts:
    """`stages` lists the parts in order; those of one stage need nothing from each other."""

    def __init__(self, pooling: PoolingProgram) -> None:
        self.pooling, program = pooling, pooling.program
        self.shared = pooling.rows.among(*SHARED)
        # A milk run's split would join its ports, so callers fix it along with the voyage.
        self.movable = (program.low < program.high) | ~pooling.columns.among("sail", "split")
        self.of_row = self._label_rows()
        self.touch = abs(program.matrix) + abs(pooling.carry) @ abs(pooling.draws)
        self.stages = self._order()

    def pooling_of(
        self, part: int, carbon: np.ndarray, duals: np.ndarray, usual: np.ndarray
    ) -> tuple[PoolingProgram, np.ndarray, np.ndarray]:
        """One part, and its rows and columns. `carbon` is what earlier stages send, `usual` the coarse plan."""
        pooling, own = self.pooling, self.of_row == part
        columns = self._columns(own)
        rows, mine = own | self.shared, own[pooling.pool]
        given = pooling.carry @ np.where(mine, 0.0, carbon)
        high = pooling.program.row_high - given
        high[self.shared] = self._budgets(own, usual)
        program = replace(pooling.program, row_low=pooling.program.row_low - given, row_high=high, offset=0.0)
        columns |= self._shared_slack()
        exported = -np.where(own, 0.0, duals) @ pooling.carry * mine
        priced = pooling.using(program).with_rows(
            Labels.of({("export",): [0]}), [np.zeros(len(columns))], -np.inf, 0.0, [exported]
        )
        piece = priced.part(np.append(rows, True), columns)
        return piece.with_slack("excess", np.array([rows.sum()]), -1.0, 1.0, low=-np.inf), rows, columns

    def _columns(self, own: np.ndarray) -> np.ndarray:
        return own @ self.touch > 0

    def _shared_slack(self) -> np.ndarray:
        """Offsets and the like, of which every part gets a copy."""
        return ~self._columns(~self.shared) & self._columns(self.shared)

    def _budgets(self, own: np.ndarray, usual: np.ndarray) -> np.ndarray:
        """What the part used, its share of what was left over, and the fixed voyages that it also counts."""
        matrix, columns = self.pooling.program.matrix[self.shared], self._columns(own)
        flexible = np.where(self.movable & ~self._shared_slack(), usual, 0.0)
        fixed = np.where(self.movable, 0.0, self.pooling.program.low)
        used, total = matrix @ (flexible * columns), matrix @ flexible
        spare = self.pooling.program.row_high[self.shared] - total - matrix @ fixed
        return used + spare * used / np.maximum(total, 1e-9) + matrix @ (fixed * columns)

    def _label_rows(self) -> np.ndarray:
        pooling = self.pooling
        touch = (abs(pooling.program.matrix) + abs(pooling.carry) @ abs(pooling.draws))[:, self.movable]
        touch = sparse.diags_array(1.0 - self.shared) @ touch
        # All days of a series stay together, so that a junction does not fall into one part a day.
        by_series = picker(pooling.rows.series, len(pooling.rows.keys)).T @ touch
        labels = connected_components(by_series @ by_series.T, directed=False)[1][pooling.rows.series]
        count = labels.max() + 1
        sends = picker(labels[pooling.pool], count).T @ abs(pooling.carry).T @ picker(labels, count)
        merged = connected_components(sends, connection="strong")[1]  # parts that ship to each other are one
        return np.where(self.shared, -1, merged[labels])

    def _order(self) -> list[list[int]]:
        entries = self.pooling.carry.tocoo()
        sorter: TopologicalSorter[int] = TopologicalSorter(
            dict.fromkeys(np.unique(self.of_row[~self.shared]).tolist(), ())
        )
        for to, source in np.unique(
            [self.of_row[entries.row], self.of_row[self.pooling.pool[entries.col]]], axis=1
        ).T.tolist():
            if to != source:
                sorter.add(to, source)
        sorter.prepare()
        sizes, stages = np.bincount(self.of_row[~self.shared]), []
        while ready := sorter.get_ready():
            stages.append(sorted(ready, key=lambda part: (-sizes[part], part)))
            sorter.done(*ready)
        return stages
