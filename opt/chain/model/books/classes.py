"""Sorts all that each book could hold into a few classes, each with the grades that it passes for and one CI.

Consignments that no buyer further on could tell apart are one class. If too many remain, near ones are joined too. They
then count at the highest of their CIs, so that a plan keeps its limits; or at the lowest, for a bound.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce
from itertools import pairwise, product
from operator import and_
from typing import NamedTuple

import numpy as np

from opt.chain.model.books.streams import Ageing, Buyer, Gift, Shelf, Stream, Streams
from scenarios.chain.books.stages import stages_of
from scenarios.chain.schema import CI_TOLERANCE

CLAIMS = 10_000  # about so many columns are spent on the books
FEWEST, MOST = 5, 24  # classes in one book
MOST_LIMITS = 64  # that a book keeps apart; with more, every CI counts as different
MOST_BLENDS = 9  # of one run's side inputs
ROUNDS = 2  # of a loop, beyond which its classes are taken to stay the same
ROUNDING = 1e-10


class Class(NamedTuple):
    passes: int  # a bit for each list of `accepts` that its grade is on
    ci: float


class Blend(NamedTuple):
    """One choice of a class from each side input."""

    carbon: float = 0.0  # on each tonne of feed
    claims: tuple[tuple[Shelf, int, float], ...] = ()  # each with its class and its tonnes


@dataclass
class _Needs:
    """What the buyers that a book can reach ask of its consignments."""

    lists: int = 0
    limits: set[float] = field(default_factory=set)  # CIs at which one of them begins to object
    counts_from: float = math.inf  # above this, every difference in CI is money


class Classes:
    """Each book's first class is its worst. Any tonne will do for that one, so it needs no claim."""

    def __init__(self, streams: Streams) -> None:
        self.streams, self.is_hopeful, self.is_bound = streams, streams.outlook.is_hopeful, True
        self._most = int(np.clip(CLAIMS / max(1, len(streams.all)), FEWEST, MOST))
        buyers = (stream.buyer.sale.buyer for stream in streams.all if stream.buyer)
        self._lists = list(dict.fromkeys(frozenset(buyer.accepts) for buyer in buyers if buyer.accepts))
        self._exits: dict[Shelf | None, list[Stream]] = defaultdict(list)
        self._entries: dict[Shelf, list[tuple[Stream, Gift]]] = defaultdict(list)
        ways = []
        for stream in streams.all:
            for source in (stream.way.source, *(side for side, _ in stream.way.sides)):
                self._exits[source].append(stream)
                ways += [(source, gift.shelf) for gift in stream.way.gifts if source]
            for gift in stream.way.gifts:
                self._entries[gift.shelf].append((stream, gift))
        self._needs: dict[Shelf, _Needs] = defaultdict(_Needs)
        self.of: dict[Shelf, list[Class]] = defaultdict(list)
        stages = stages_of(list(self._entries), ways)
        for stage in stages[::-1]:
            self._find_needs(stage)
        for stage in stages:
            self._find_classes(stage)

    def bit(self, buyer: Buyer) -> int:
        accepts = buyer.sale.buyer.accepts
        return 1 << self._lists.index(frozenset(accepts)) if accepts else 0

    def _find_needs(self, stage: list[Shelf]) -> None:
        for shelf in stage:
            needs = self._needs[shelf]
            for stream in self._exits[shelf]:
                if stream.buyer:
                    self._add_buyer(needs, stream.buyer)
                for gift in stream.way.gifts:
                    self._add_onward(needs, shelf, stream, gift)
            if len(needs.limits) > MOST_LIMITS:
                needs.counts_from, needs.limits = min(needs.counts_from, *needs.limits), set()
        if len(stage) > 1:  # any of them can reach all that the others can
            all_needs = [self._needs[shelf] for shelf in stage]
            lists, minds_ci = reduce(int.__or__, (one.lists for one in all_needs)), any(map(_minds_ci, all_needs))
            for needs in all_needs:
                needs.lists, needs.counts_from = lists, -math.inf if minds_ci else math.inf

    def _add_buyer(self, needs: _Needs, buyer: Buyer) -> None:
        sale, limits = buyer.sale, buyer.sale.ci_limit[np.isfinite(buyer.sale.ci_limit)]
        needs.lists |= self.bit(buyer)
        if sale.credit_price.any() or (len(limits) and sale.ci_average != "day"):
            needs.counts_from = -math.inf
        elif len(limits) and sale.buyer.excess_cost is not None:
            needs.counts_from = min(needs.counts_from, limits.min())
        if len(limits) and sale.ci_average == "day":
            needs.limits |= {highest_within(limits.min()), highest_within(limits.max())}

    def _add_onward(self, needs: _Needs, shelf: Shelf, stream: Stream, gift: Gift) -> None:
        later, way = self._needs[gift.shelf], stream.way
        needs.lists |= later.lists if way.source == shelf else 0
        if not (gift.share and _minds_ci(later)):
            return
        if way.sides:  # their CI is not known yet
            needs.counts_from = -math.inf
            return
        left, stored, _ = self.streams.ageing.get(gift.shelf, Ageing())

        def before(ci: float) -> float:
            return (ci * left - stored) * gift.tonnes / gift.share - way.own

        needs.limits |= {round(before(limit), 12) for limit in later.limits}
        needs.counts_from = min(needs.counts_from, before(later.counts_from))

    def _find_classes(self, stage: list[Shelf]) -> None:
        rounds, grades = 0, None
        while rounds < (ROUNDS if len(stage) > 1 else 1) or (len(stage) > 1 and grades != self._grades(stage)):
            rounds, grades = rounds + 1, self._grades(stage)
            for shelf in stage:
                arrivals = (
                    self.arrival(stream, gift, one, blend)
                    for stream, gift in self._entries[shelf]
                    for one, blend in product(self.leaving(stream), self.blends(stream))
                )
                self.of[shelf] = self._thinned(sorted(set(arrivals)), self._needs[shelf])

    def _grades(self, stage: list[Shelf]) -> list[set[int]]:
        return [{one.passes for one in self.of[shelf]} for shelf in stage]

    def leaving(self, stream: Stream) -> list[Class]:
        way = stream.way
        if way.source:
            return self.of[way.source]
        return [Class(sum(1 << at for at, grades in enumerate(self._lists) if way.grade in grades), 0.0)]

    def blends(self, stream: Stream) -> list[Blend]:
        """The first is of the worst classes. A side input really comes in proportion, so the others are a mere hope."""
        sides = [(shelf, tonnes, self.of[shelf]) for shelf, tonnes in stream.way.sides if self.of[shelf]]
        if not sides:
            return [Blend()]
        cleanest = [min(range(len(classes)), key=lambda at: classes[at].ci) for _, _, classes in sides]
        self.streams.is_exact &= not any(cleanest)
        if self.is_hopeful:
            return [
                Blend(sum(tonnes * classes[at].ci for (_, tonnes, classes), at in zip(sides, cleanest, strict=True)))
            ]
        picks = [[0, *(at for at, one in enumerate(classes) if one.ci < classes[0].ci)] for _, _, classes in sides]
        every = product(*picks) if math.prod(map(len, picks)) <= MOST_BLENDS else ([0] * len(sides), cleanest)
        return [_blend(sides, list(chosen)) for chosen in every]

    def arrival(self, stream: Stream, gift: Gift, leaving: Class, blend: Blend) -> Class:
        left, stored, least_left = self.streams.ageing.get(gift.shelf, Ageing())
        ci = (leaving.ci + stream.way.own + blend.carbon) * gift.share / gift.tonnes + stored
        return Class(leaving.passes & self._needs[gift.shelf].lists, ci / (left if ci >= 0 else least_left))

    def _thinned(self, arrivals: list[Class], needs: _Needs) -> list[Class]:
        if not arrivals:
            return []
        limits = sorted(needs.limits)
        bands = [[one, one] for one in arrivals]  # the cleanest and the dirtiest of each class
        while len(bands) > 1:
            errors = [_error(low[0], high[1], limits, needs.counts_from) for low, high in pairwise(bands)]
            least = min(errors)
            if least[0] == math.inf or (len(bands) <= self._most and least > (0, ROUNDING)):
                break
            self.streams.is_exact &= least <= (0, ROUNDING)
            bands = list(_joined(bands, errors, len(bands) - self._most))
        found = [band[0] if self.is_hopeful else band[1] for band in bands]
        worst = Class(reduce(and_, (one.passes for one in found)), max(one.ci for one in found))
        if len(found) > 1 and not _minds_ci(needs):
            found = [one._replace(ci=worst.ci) for one in found]
        return [worst, *(one for one in found if one != worst)]

    def class_of(self, shelf: Shelf, arrival: Class) -> int:
        classes, slack = self.of[shelf], ROUNDING * max(1.0, abs(arrival.ci))
        own = [at for at, one in enumerate(classes) if one.passes == arrival.passes]
        sign = -1 if self.is_hopeful else 1
        if not _minds_ci(self._needs[shelf]):
            return own[0] if own else 0
        if fits := [at for at in own if sign * (classes[at].ci - arrival.ci) >= -slack]:
            nearest = min(fits, key=lambda at: sign * classes[at].ci)
            if self._needs[shelf].counts_from == -math.inf:
                self.streams.is_exact &= abs(classes[nearest].ci - arrival.ci) <= 100 * slack
            return nearest
        # Only product that has gone round a loop lies beyond all classes.
        self.streams.is_exact, self.is_bound = False, False
        return max(own, key=lambda at: sign * classes[at].ci, default=0)


def highest_within(limit: float) -> float:
    """Well inside the audit's tolerance."""
    return float(limit + CI_TOLERANCE / 4 * max(1.0, abs(limit)))


def _minds_ci(needs: _Needs) -> bool:
    return bool(needs.limits) or needs.counts_from < math.inf


def _blend(sides: list[tuple[Shelf, float, list[Class]]], chosen: list[int]) -> Blend:
    picks = list(zip(sides, chosen, strict=True))
    carbon = sum(tonnes * classes[at].ci for (_, tonnes, classes), at in picks)
    return Blend(carbon, tuple((shelf, at, tonnes) for (shelf, tonnes, _), at in picks if at))


def _error(low: Class, high: Class, limits: list[float], counts_from: float) -> tuple[float, float]:
    """Of making one class of all between: whether a limit lies there, and the difference in CI that is money."""
    if low.passes != high.passes:
        return math.inf, math.inf
    crosses = bisect_left(limits, low.ci) < bisect_left(limits, high.ci) and high.ci - low.ci > ROUNDING
    return float(crosses), high.ci - low.ci if crosses else max(0.0, high.ci - max(low.ci, counts_from))


def _joined(bands: list[list[Class]], errors: list[tuple[float, float]], surplus: int) -> Iterator[list[Class]]:
    """Joins the neighbours that lose nothing, or else some of those that lose least. No band is joined twice."""
    order = sorted(range(len(errors)), key=errors.__getitem__)
    free = [at for at in order if errors[at] <= (0, ROUNDING)]
    chosen: set[int] = set()
    for at in free or [at for at in order[: max(1, surplus // 2)] if errors[at][0] == errors[order[0]][0]]:
        if not {at - 1, at + 1} & chosen:
            chosen.add(at)
    for at, band in enumerate(bands):
        if at - 1 not in chosen:
            yield [band[0], bands[at + 1][1]] if at in chosen else band
