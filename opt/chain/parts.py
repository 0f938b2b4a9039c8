"""Splits a blend whose ships are fixed into parts that can be planned apart.

Only two things join such parts. Cargo carries carbon downstream: its senders are planned first, against a price on
that carbon. A whole-horizon limit is shared out as an earlier, coarse plan used it.
"""

from dataclasses import replace
from graphlib import TopologicalSorter

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from opt.chain.blend import Blend, Labels, picker

SHARED = ("cap", "co2 limit")


class Parts:
    """`stages` lists the parts in order; those of one stage need nothing from each other."""

    def __init__(self, blend: Blend) -> None:
        self.blend, program = blend, blend.program
        self.shared = blend.rows.among(*SHARED)
        # A milk run's split would join its ports, so callers fix it along with the voyage.
        self.movable = (program.low < program.high) | ~blend.columns.among("sail", "split")
        self.of_row = self._label_rows()
        self.touch = abs(program.matrix) + abs(blend.carry) @ abs(blend.draws)
        self.stages = self._order()

    def blend_of(
        self, part: int, carbon: np.ndarray, duals: np.ndarray, usual: np.ndarray
    ) -> tuple[Blend, np.ndarray, np.ndarray]:
        """One part, and its rows and columns. `carbon` is what earlier stages send, `usual` the coarse plan."""
        blend, own = self.blend, self.of_row == part
        columns = self._columns(own)
        rows, mine = own | self.shared, own[blend.pool]
        given = blend.carry @ np.where(mine, 0.0, carbon)
        high = blend.program.row_high - given
        high[self.shared] = self._budgets(own, usual)
        program = replace(blend.program, row_low=blend.program.row_low - given, row_high=high, offset=0.0)
        columns |= self._shared_slack()
        exported = -np.where(own, 0.0, duals) @ blend.carry * mine
        priced = blend.using(program).with_rows(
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
        matrix, columns = self.blend.program.matrix[self.shared], self._columns(own)
        flexible = np.where(self.movable & ~self._shared_slack(), usual, 0.0)
        fixed = np.where(self.movable, 0.0, self.blend.program.low)
        used, total = matrix @ (flexible * columns), matrix @ flexible
        spare = self.blend.program.row_high[self.shared] - total - matrix @ fixed
        return used + spare * used / np.maximum(total, 1e-9) + matrix @ (fixed * columns)

    def _label_rows(self) -> np.ndarray:
        blend = self.blend
        touch = (abs(blend.program.matrix) + abs(blend.carry) @ abs(blend.draws))[:, self.movable]
        touch = sparse.diags_array(1.0 - self.shared) @ touch
        # All days of a series stay together, so that a junction does not fall into one part a day.
        by_series = picker(blend.rows.series, len(blend.rows.keys)).T @ touch
        labels = connected_components(by_series @ by_series.T, directed=False)[1][blend.rows.series]
        count = labels.max() + 1
        sends = picker(labels[blend.pool], count).T @ abs(blend.carry).T @ picker(labels, count)
        merged = connected_components(sends, connection="strong")[1]  # parts that ship to each other are one
        return np.where(self.shared, -1, merged[labels])

    def _order(self) -> list[list[int]]:
        entries = self.blend.carry.tocoo()
        sorter: TopologicalSorter[int] = TopologicalSorter(
            dict.fromkeys(np.unique(self.of_row[~self.shared]).tolist(), ())
        )
        for to, source in np.unique(
            [self.of_row[entries.row], self.of_row[self.blend.pool[entries.col]]], axis=1
        ).T.tolist():
            if to != source:
                sorter.add(to, source)
        sorter.prepare()
        sizes, stages = np.bincount(self.of_row[~self.shared]), []
        while ready := sorter.get_ready():
            stages.append(sorted(ready, key=lambda part: (-sizes[part], part)))
            sorter.done(*ready)
        return stages
