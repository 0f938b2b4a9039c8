"""Puts books in an order in which each can be worked out from those before it."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from graphlib import TopologicalSorter
from typing import TypeVar

import numpy as np

_Book = TypeVar("_Book", bound=Hashable)


def stages_of(books: Sequence[_Book], ways: Sequence[tuple[_Book, _Book]]) -> list[list[_Book]]:
    """Each after those that feed it. Books among which product goes round are one stage."""
    # Not at the top: if SciPy is imported before `opt`, Pyomo loads all of scipy.stats, and every run starts late.
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    number = {book: at for at, book in enumerate(books)}
    ends = np.array([(number[source], number[to]) for source, to in ways if source in number], dtype=int).reshape(-1, 2)
    joined = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(books), len(books)))
    stage_of = connected_components(joined, connection="strong")[1].tolist() if books else []
    stages, order = defaultdict(list), TopologicalSorter[int](dict.fromkeys(stage_of, ()))
    for book, stage in zip(books, stage_of, strict=True):
        stages[stage].append(book)
    for source, to in ends.tolist():
        if stage_of[source] != stage_of[to]:
            order.add(stage_of[to], stage_of[source])
    return [stages[stage] for stage in order.static_order()]
