"""Many quick coolings, for a chain of few voyages.

Slow coolings nearly all end in the widest valley. A quick one is as likely as they are to hit a narrow, deeper one.
"""

import math
from itertools import cycle, islice

from opt.chain.ships.annealing import Found
from opt.chain.ships.coolings import Coolings
from opt.chain.tuning import TUNING
from scenarios.job import Clock


def scout(coolings: Coolings, count: int, clock: Clock) -> None:
    """Most scouts start afresh. The others start, round by round, from the best so far that differ."""
    refining = math.ceil(TUNING.refining_share * count)
    scouts = coolings.fresh(range(count - refining), TUNING.scout_moves, clock.share(1 - TUNING.refining_share))
    scouts += [one.found for one in coolings.ranked[:1]]
    rounds = len(TUNING.refined_scouts)
    for done, kept in enumerate(TUNING.refined_scouts):
        best = distinct(scouts, TUNING.same_scout * coolings.survey.scale.small_voyage)[:kept]
        starts = [(one.trips, TUNING.refining) for one in islice(cycle(best), refining // rounds)]
        scouts += coolings.cooled(starts, TUNING.scout_moves, clock.share(1 / (rounds - done)))
    coolings.judge(scouts)


def distinct(found: list[Found], apart: float) -> list[Found]:
    """The cheapest first, each dearer by more than `apart` than the one before."""
    kept: list[Found] = []
    for one in sorted((one for one in found if one.cost < math.inf), key=lambda one: one.cost):
        if not kept or one.cost - kept[-1].cost > apart:
            kept.append(one)
    return kept
