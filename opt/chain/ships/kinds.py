"""The schedules that the search goes on from. Those that load the same cargoes are of one *kind*.

Only the best of each kind is kept, so that the search stays broad. The annealer knows the land only roughly, so the
model appraises the leaders, and its difference from the annealer corrects the cost of their kinds.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from opt.chain.flows.appraisal import Appraisal
from opt.chain.ships.annealing import Found
from opt.chain.ships.kernels.tables import Sea

Kind = frozenset[tuple[tuple[int, int], int]]  # how many cargoes each fleet loads at each port
RECENT = 4  # appraisals that tell how well the annealer now ranks schedules


class Tried(NamedTuple):
    found: Found
    error: float | None = None  # how much dearer the model finds it, or found the schedule that it came from
    appraisal: Appraisal | None = None


class Kinds:
    def __init__(self, sea: Sea) -> None:
        fleets = sea.fleets
        self._alike = np.where(fleets["is_tramp"], len(fleets) + fleets["kind"], np.arange(len(fleets)))
        self._best: dict[Kind, Found] = {}
        self._errors: dict[Kind, float] = {}
        self._measured: list[float] = []  # errors, in the order of their appraisals
        self._handed_out: set[float] = set()  # for appraisal, by their cost

    def _kind_of(self, found: Found) -> Kind:
        loading = found.trips[found.trips["loads"] > 0]
        fleets, ports = self._alike[loading["fleet"]].tolist(), loading["port"][:, 0].tolist()
        return frozenset(Counter(zip(fleets, ports, strict=True)).items())

    def add(self, tried: Tried) -> None:
        found, kind = tried.found, self._kind_of(tried.found)
        if tried.error is not None and (tried.appraisal or kind not in self._errors):
            self._errors[kind] = tried.error
            self._measured += [tried.error] if tried.appraisal else []
        if found.cost < (self._best[kind].cost if kind in self._best else math.inf):
            self._best[kind] = found

    def error_of(self, found: Found) -> float | None:
        return self._errors.get(self._kind_of(found))

    def leaders(self) -> list[Found]:
        """By the cost that the model is expected to give them."""
        usual = float(np.median(self._measured or [0.0]))
        ranked = sorted(self._best, key=lambda kind: self._best[kind].cost + self._errors.get(kind, usual))
        return [self._best[kind] for kind in ranked]

    def to_appraise(self, among: int, most: int) -> list[Found]:
        """Of the first few leaders, those that have not been handed out before."""
        chosen = [found for found in self.leaders()[:among] if found.cost not in self._handed_out][:most]
        self._handed_out |= {found.cost for found in chosen}
        return chosen

    def spread_of_errors(self) -> float:
        """An error that is always the same does no harm. Infinite until a few are known."""
        return float(np.ptp(self._measured[-RECENT:])) if len(self._measured) >= RECENT - 1 else math.inf
