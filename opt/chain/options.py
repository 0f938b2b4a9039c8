"""Decides which optional tanks, plants and links to take, by planning the chain with and without each.

Once those are decided, the ship search and the windows see an ordinary chain. Optional ships need none of this, since
the search itself knows their hire.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from scenarios.chain.assets import Asset

FEW_OPTIONS = 2  # every choice among so few is tried
MOST_FOR_A_FULL_BOUND = 12  # options, whose choices can all be listed

Choice = frozenset[Asset]  # those that are taken


class Tried(NamedTuple):
    rank: tuple[float, float]  # of its best plan, which pays only for what it uses
    used: Choice
    bound: float  # on the plans that pay for all of the choice


def choices(options: list[Asset], tries_all: bool, tried: dict[Choice, Tried]) -> Iterator[Choice]:
    """Each must be in `tried` before the next is asked for.

    First all are taken, and then each is left out. Those whose leaving gained are then left out together, the one
    that gained most first, for as long as that gains.
    """
    every = frozenset(options)
    if tries_all or len(options) <= FEW_OPTIONS:
        yield from _subsets(options)
        return
    yield every
    yield from (every - {option} for option in options)
    best = min(tried.values(), key=lambda one: one.rank)
    for option in sorted(options, key=lambda option: tried[every - {option}].rank):
        fewer = best.used - {option}
        if option in best.used and tried[every - {option}].rank < tried[every].rank and fewer not in tried:
            yield fewer
            best = min(best, tried[fewer], key=lambda one: one.rank)


def usual_tries(count: int, tries_all: bool) -> int:
    return 2**count if tries_all or count <= FEW_OPTIONS else count + 2


def bound(options: list[Asset], tried: dict[Choice, Tried], cost_of: Callable[[Iterable[Asset]], float]) -> float:
    """A plan that uses some options is a plan of each choice that has them, which pays for the others too."""
    if frozenset(options) not in tried:
        return -math.inf
    if len(options) > MOST_FOR_A_FULL_BOUND:
        return tried[frozenset(options)].bound - cost_of(options)

    def least(used: Choice) -> float:
        return max(one.bound - cost_of(choice - used) for choice, one in tried.items() if used <= choice)

    return min(map(least, _subsets(options)))


def _subsets(options: list[Asset]) -> Iterator[Choice]:
    """The largest first."""
    for size in range(len(options), -1, -1):
        yield from map(frozenset, combinations(options, size))
