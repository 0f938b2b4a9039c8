"""Ranks plans by their figures in the same worlds: first by the targets, and then by cost."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coupling.chain.hedging.symptoms import Arrays
from coupling.statistics import standard_error, weighed
from scenarios.chain.schema import Chain, Market, TermCargo
from scenarios.job import SOLVER_TOLERANCE, Hedge

USUAL_TARGET = 0.95
NEARER = 0.004  # by which a plan must come nearer to the targets, to win whatever it costs
LEAST_GAIN = 0.003  # share of the spread of the costs; to chase smaller gains would waste rounds
PATIENCE = 0.5  # standard errors by which a plan may trail after some of the worlds, and still meet the others


def with_usual_target(wish: Hedge, chain: Chain) -> Hedge:
    """A hard limit has no price, so the least mean cost would simply ignore it."""
    buyers: list[Market | TermCargo] = [*chain.markets.values(), *chain.cargoes.values()]
    has_hard_limit = any(one.ci_limit is not None and one.excess_cost is None for one in buyers)
    has_hard_grade = chain.books and any(one.accepts is not None and one.uncovered_cost is None for one in buyers)
    if wish.target is None and (has_hard_limit or has_hard_grade or chain.policy.hard_cap is not None):
        return replace(wish, target=USUAL_TARGET)
    return wish


class Demand(NamedTuple):
    """One target, and how each world fares against it."""

    is_service: bool  # or else compliance
    probability: float
    failed: np.ndarray
    depth: np.ndarray  # by how much; it tells plans apart that fail in all worlds


class Judge:
    def __init__(self, hedge: Hedge, worlds: int) -> None:
        self.hedge, self.worlds = hedge, worlds
        self.caution = 1.0  # standard errors by which to aim above a target, since a search picks lucky plans

    def figure(self, seen: Arrays) -> np.ndarray:
        """For each world. Its mean is what is minimized."""
        return weighed(seen["cost"] + seen["charge"], self.hedge.risk)

    def demands(self, seen: Arrays) -> Iterator[Demand]:
        if self.hedge.target:
            yield Demand(False, self.hedge.target, seen["breached"] > 0, (seen["limit_used"] - 1).clip(0, 1))
        if self.hedge.service_target:
            missed = seen["unserved"]
            yield Demand(True, self.hedge.service_target, missed.sum(axis=1) > 0, missed.sum(axis=1))

    def meets_the_targets(self, seen: Arrays) -> bool:
        return not self.distance(seen, caution=0.0)

    def distance(self, seen: Arrays, caution: float | None = None) -> float:
        """From the targets; 0 for a plan that meets them."""
        caution, total = self.caution if caution is None else caution, 0.0
        for demand in self.demands(seen):
            if (lacking := self._aim(demand.probability, caution) - float((~demand.failed).mean())) > 0:
                total += lacking + float(demand.depth.mean())
        return total

    def _aim(self, target: float, caution: float) -> float:
        return min(1.0, target + caution * math.sqrt(target * (1 - target) / self.worlds))

    def rank(self, seen: Arrays) -> tuple[float, float]:
        return self.distance(seen), float(self.figure(seen).mean())

    def beats(self, seen: Arrays, rival: Arrays) -> bool:
        (own, cost), (other, rival_cost) = self.rank(seen), self.rank(rival)
        if own < other - NEARER or (other and not own):
            return True
        least_gain = LEAST_GAIN * float(rival["cost"].std()) + SOLVER_TOLERANCE * abs(rival_cost)
        return own <= other and cost < rival_cost - least_gain

    def may_beat(self, seen: Arrays, rival: Arrays) -> bool:
        """`seen` has only the first of the rival's worlds."""
        so_far = {name: values[: len(seen["cost"])] for name, values in rival.items()}
        if self.distance(rival):
            gaps = self._misses(seen) - self._misses(so_far)
            if gaps.any():
                return not _trails(gaps)
        elif any(self._has_failed(demand) for demand in self.demands(seen)):
            return False
        return not _trails(self.figure(seen) - self.figure(so_far))

    def _misses(self, seen: Arrays) -> np.ndarray:
        return np.sum([demand.failed + demand.depth for demand in self.demands(seen)], axis=0)

    def _has_failed(self, demand: Demand) -> bool:
        return bool(demand.failed.sum() > self.worlds * (1 - self._aim(demand.probability, self.caution)))


def _trails(gaps: np.ndarray) -> bool:
    return bool(gaps.mean() > PATIENCE * standard_error(gaps))
