"""The consignments that go with one movement. Those of one grade and one CI are one consignment."""

from typing import NamedTuple

import numpy as np

SAME_CI = 1e-11  # t CO2e per tonne; nearer CIs differ only by rounding


class Mix(NamedTuple):
    grade: np.ndarray  # positions in the journal's `grades`
    ci: np.ndarray  # as they leave their book. A movement from no book has its own emissions alone, and so 0 here
    tonnes: np.ndarray

    @staticmethod
    def joined(mixes: "list[Mix]") -> "Mix":
        nothing = Mix(np.zeros(0, dtype=int), np.zeros(0), np.zeros(0))
        return Mix(*(np.concatenate(arrays) for arrays in zip(nothing, *mixes, strict=True)))

    @property
    def carbon(self) -> float:
        return float(self.ci @ self.tonnes)

    def merged(self, tolerance: float = SAME_CI) -> "Mix":
        """With each consignment once, and none of no tonnes."""
        first, group = alike(self.ci, self.grade, tolerance=tolerance)
        tonnes = np.bincount(group, self.tonnes, len(first))
        return Mix(self.grade[first][tonnes != 0], self.ci[first][tonnes != 0], tonnes[tonnes != 0])


Assignment = list[Mix]  # for each movement of a journal


def alike(ci: np.ndarray, *labels: np.ndarray, tolerance: float = SAME_CI) -> tuple[np.ndarray, np.ndarray]:
    """Groups entries with the same labels and the same CI. Returns the first of each group, and each entry's group."""
    order = np.lexsort((ci, *labels))
    begins, in_order = np.ones(len(ci), dtype=bool), ci[order]
    begins[1:] = in_order[1:] - in_order[:-1] > tolerance * np.maximum(1.0, np.abs(in_order[1:]))
    for label in labels:
        begins[1:] |= label[order[1:]] != label[order[:-1]]
    group = np.empty(len(ci), dtype=int)
    group[order] = np.cumsum(begins) - 1
    return order[begins], group
