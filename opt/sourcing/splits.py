"""Drops the ways that a limit on CO2 cannot need, where there are no containers.

Some best plan then splits one period at most, between two ways. A way that cannot serve a whole period is of use
only in that split, so it needs a partner there, and its delivery may have no other use.
"""

import numpy as np

from opt.sourcing.problem import Problem, Ways


def worth_keeping(problem: Problem, ways: Ways, most: np.ndarray) -> Ways:
    """`most` is the greatest share of its period that each way can serve."""
    charges, fixed = problem.charges(ways), problem.order[:, ways.supplier, ways.arrival]
    delivery, served = problem.deliveries(ways)[2], problem.served(ways)
    only_tops_up = np.bincount(delivery, most >= 1)[delivery] == 0
    keep = most >= 1
    order = np.argsort(served, kind="stable")
    for rivals in np.split(order, np.flatnonzero(np.diff(served[order])) + 1):
        partial, major = rivals[most[rivals] < 1], rivals[most[rivals] >= 0.5]
        fits = most[partial, None] + most[major] >= 1
        # A split trades money for CO2, so a partner that is no worse in both would take the whole period.
        trades = (charges[:, partial, None] < charges[:, None, major]).any(axis=0)
        keep[partial] = (fits & trades).any(axis=1) | (most[partial] >= 0.5)
        best_first = rivals[np.lexsort((*fixed[:, rivals], *charges[:, rivals]))]
        _drop_beaten(keep, best_first[keep[best_first]], only_tops_up, charges, fixed, most)
    return Ways(*(part[keep] for part in ways))


def _drop_beaten(
    keep: np.ndarray, rivals: np.ndarray, alone: np.ndarray, charges: np.ndarray, fixed: np.ndarray, most: np.ndarray
) -> None:
    """A delivery made only to top up one period is beaten by any that costs and emits no more, whatever the share."""
    for way in rivals[alone[rivals]][::-1]:
        keep[way] = False
        others = rivals[keep[rivals]]
        at_none = fixed[:, others] - fixed[:, way, None]
        at_most = at_none + most[way] * (charges[:, others] - charges[:, way, None])
        keep[way] = not (np.maximum(at_none, at_most) <= 0).all(axis=0).any()
