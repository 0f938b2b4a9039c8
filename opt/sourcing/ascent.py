"""A bound without a solver, which also shows the deliveries that no better plan can make.

Each period in turn raises the price of its demand until some delivery would pay for itself. The prices are a feasible
dual solution of the linear relaxation. Their sum is a bound, and a plan that makes a delivery costs at least that sum
plus the part of the delivery's fixed charge that is still `unpaid`.
"""

from collections.abc import Callable, Iterator

import numpy as np

from opt.sourcing.problem import Offers, Problem, Ways, containers
from scenarios.job import Clock


class Ascent:
    def __init__(self, problem: Problem, weights: np.ndarray, clock: Clock) -> None:
        self.problem, self.weights = problem, weights[:1]
        self.order, self.container = (np.tensordot(weights[0], rate, 1) for rate in (problem.order, problem.container))
        # A delivery pays for one container at least, and for its tonnes pro rata at least, so for any mix of the two.
        mixes = np.array([0.0, 0.5, 1.0] if problem.boxed.any() else [0.0])[:, None, None]
        self.pro_rata = (1 - mixes) * self.container / problem.size[:, None]
        self.unpaid = self.order + mixes * self.container
        self.prices = np.zeros(problem.periods)
        for offers, charges in self._offers():
            if clock.expired:
                break
            unpaid = self.unpaid[:, :, offers.arrivals]
            holds = unpaid >= np.minimum(0, unpaid.max(axis=0))  # one mix that is not overpaid is enough
            self.prices[offers.period] = price = np.where(holds, charges + unpaid, -np.inf).max(axis=0).min()
            self.unpaid[:, :, offers.arrivals] -= np.maximum(0, price - charges)
        self.bound = float(self.prices.sum())

    def promising(self, margin: float, each: int) -> Ways:
        """For each period, the ways that add least to the bound."""

        def choose(offers: Offers, charges: np.ndarray) -> np.ndarray:
            extra = self._extra(offers, charges)
            chosen = np.zeros(extra.size, dtype=bool)
            chosen[np.argsort(extra, axis=None, kind="stable")[:each]] = True
            return chosen.reshape(extra.shape) & (extra <= margin)

        return Ways.joined(*self._chosen(choose))

    def within(self, margin: float, unsplit: bool, most: int) -> Ways | None:
        """The ways that a plan within `margin` of the bound can use. `unsplit` if each period has a single source."""
        possible = self.unpaid.max(axis=0) <= margin

        def choose(offers: Offers, charges: np.ndarray) -> np.ndarray:
            if unsplit:
                return self._extra(offers, charges) <= margin
            return possible[:, offers.arrivals] & np.isfinite(charges[0])

        return self._at_most(choose, most)

    def most_shares(self, ways: Ways, margin: float) -> np.ndarray:
        """How much of its period each way can serve, in a plan within `margin` of the bound."""
        at = slice(None), ways.supplier, ways.arrival
        charges = self.weights @ self.problem.charges(ways) + self.pro_rata[at] * self.problem.tonnes(ways)
        dearer, room = charges - self.prices[self.problem.served(ways)], (margin - self.unpaid[at]).clip(min=0)
        return np.divide(room, dearer, out=np.ones_like(room), where=dearer > room).min(axis=0)

    def of_the_relaxation(self, most: int) -> Ways | None:
        """All that the linear relaxation needs: the ways that cost no more than a delivery for their period alone."""

        def choose(offers: Offers, _: np.ndarray) -> np.ndarray:
            boxes = containers(offers.tonnes, self.problem.size[:, None])
            alone = offers.charges[0] + self.order[:, offers.arrivals] + boxes * self.container[:, offers.arrivals]
            return offers.charges[0] <= alone.min()

        return self._at_most(choose, most)

    def _offers(self) -> Iterator[tuple[Offers, np.ndarray]]:
        for offers in self.problem.offers(self.weights, self.problem.repeating):
            boxed = len(self.unpaid) > 1
            yield (
                offers,
                offers.charges + self.pro_rata[:, :, offers.arrivals] * offers.tonnes if boxed else offers.charges,
            )

    def _extra(self, offers: Offers, charges: np.ndarray) -> np.ndarray:
        """What a plan costs above the bound, at least, if it serves the whole period this way."""
        return (self.unpaid[:, :, offers.arrivals] + np.maximum(0, charges - self.prices[offers.period])).max(axis=0)

    def _chosen(self, choose: Callable[[Offers, np.ndarray], np.ndarray]) -> Iterator[np.ndarray]:
        for offers, charges in self._offers():
            supplier, place = np.nonzero(choose(offers, charges))
            wait = offers.tonnes.shape[1] - 1 - place
            yield np.stack([supplier, (offers.period - wait) % self.problem.periods, wait])

    def _at_most(self, choose: Callable[[Offers, np.ndarray], np.ndarray], most: int) -> Ways | None:
        parts = []
        for part in self._chosen(choose):
            parts.append(part)
            if (most := most - part.shape[1]) < 0:
                return None
        return Ways.joined(*parts)
