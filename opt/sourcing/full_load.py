"""`full-load`: richer runs for `dp`, in which one delivery of any size is followed by full containers only."""

import math

import numpy as np

from opt.sourcing.dp import Stretch, cheapest_runs
from opt.sourcing.problem import NOISE, Draft, Problem, containers, least
from scenarios.job import Clock

MOST_LABEL_PAIRS = 10_000_000  # about two seconds of work; beyond it, long runs are served by one delivery only
SHORTEST_LIMIT = 8  # periods


def full_load(problem: Problem, weights: np.ndarray, clock: Clock) -> Draft:
    return cheapest_runs(problem, weights, clock, FullLoads(problem, weights, clock.share(0.7)))


class FullLoads:
    """The best run of each length that ends in each period, over all suppliers that ship in containers."""

    def __init__(self, problem: Problem, weights: np.ndarray, clock: Clock) -> None:
        boxed = np.flatnonzero(problem.boxed).tolist()
        affordable = math.isqrt(2 * MOST_LABEL_PAIRS // max(1, len(boxed) * problem.periods))
        self.longest = min(problem.periods, max(SHORTEST_LIMIT, affordable))
        self.labels = [_Labels(problem, weights, one, self.longest, clock) for one in boxed if not clock.expired]

    def best_run(self, end: int, best: np.ndarray) -> tuple[np.ndarray, list[Stretch]]:
        """The least total up to `end`, given the `best` totals before each period, and the last run's deliveries."""
        if not self.labels:
            return np.full(2, np.inf), []
        lengths = np.arange(1, min(self.longest, end + 1) + 1)
        runs = np.stack([labels.run[:, end, lengths] for labels in self.labels], axis=1)
        totals = runs + best[:, None, end + 1 - lengths]
        which, offset = divmod(int(least(totals.reshape(2, -1))), len(lengths))
        return totals[:, which, offset], self.labels[which].stretches(end, offset + 1)


class _Labels:
    """One supplier's runs, built backwards from every end at once. Arrays are by a run's end and its length.

    A label holds the charges of the full containers so far, and the `edge` up to which demand is still uncovered.
    """

    def __init__(self, problem: Problem, weights: np.ndarray, supplier: int, longest: int, clock: Clock) -> None:
        self.supplier, self.size = supplier, problem.size[supplier]
        self.order, self.container = weights @ problem.order[:, supplier], weights @ problem.container[:, supplier]
        self.sums, self.reach = _running_sums(problem, weights, supplier, longest)
        shape = problem.periods, longest + 1
        self.charges, self.run = np.full((2, *shape), np.inf), np.full((2, *shape), np.inf)
        self.charges[:, :, 0] = 0
        self.edge = np.arange(1.0, problem.periods + 1)[:, None].repeat(longest + 1, axis=1)
        self.label_from, self.run_from = np.zeros(shape, dtype=int), np.zeros(shape, dtype=int)
        for length in range(1, longest + 1):
            if not clock.expired:
                self._extend(length)

    def _extend(self, length: int) -> None:
        """Tries a delivery in the first period of each run of this length, after each label of a shorter one."""
        ends = slice(length - 1, None)
        first = np.arange(len(self.edge) - length + 1)
        nearest = max(0, length - int(self.reach.max()))
        ahead = self.edge[ends, nearest:length] - first[:, None]
        covering = self._up_to(first[:, None], ahead)
        tonnes = np.where(covering[2] > NOISE * self.size, covering[2], 0.0)
        charges = self.charges[:, ends, nearest:length] + covering[:2] + self.order[:, first, None] * (tonnes > 0)
        charges[:, ahead > self.reach[first, None] + NOISE] = np.inf
        container = self.container[:, first, None]

        closed = charges + container * containers(tonnes, self.size)
        pick = least(closed)
        self.run[:, ends, length], self.run_from[ends, length] = closed[:, first, pick], nearest + pick

        full = np.floor(tonnes / self.size + NOISE)
        charges[:, full < 1] = np.inf
        pick = least(charges + container * (tonnes / self.size))
        full = full[first, pick]
        left = self._ahead_of(first, tonnes[first, pick] - full * self.size)
        label = charges[:, first, pick] - self._up_to(first, left)[:2] + container[:, :, 0] * full
        self.charges[:, ends, length], self.edge[ends, length] = label.clip(min=0), first + left
        self.label_from[ends, length] = nearest + pick

    def _up_to(self, arrival: np.ndarray, ahead: np.ndarray) -> np.ndarray:
        """The two charges and the tonnes of a delivery that serves this many periods, the last perhaps in part."""
        whole = np.minimum(ahead.astype(int), self.sums.shape[2] - 2)
        before = self.sums[:, arrival, whole]
        return before + (ahead - whole) * (self.sums[:, arrival, whole + 1] - before)

    def _ahead_of(self, arrival: np.ndarray, tonnes: np.ndarray) -> np.ndarray:
        """How many periods these tonnes serve."""
        sums = self.sums[2, arrival]
        whole = (sums[:, 1:-1] < tonnes[:, None] - NOISE * self.size).sum(axis=1)
        before, step = sums[arrival, whole], sums[arrival, whole + 1] - sums[arrival, whole]
        return whole + np.divide(tonnes - before, step, out=np.zeros_like(step), where=step > 0).clip(0, 1)

    def stretches(self, end: int, length: int) -> list[Stretch]:
        first, label = end + 1 - length, self.run_from[end, length]
        found = [(self.supplier, first, float(first), self.edge[end, label])]
        while label:
            arrival, start, label = end + 1 - label, self.edge[end, label], self.label_from[end, label]
            found.append((self.supplier, int(arrival), start, self.edge[end, label]))
        return found


def _running_sums(problem: Problem, weights: np.ndarray, supplier: int, longest: int) -> tuple[np.ndarray, np.ndarray]:
    """By arrival: the two charges and the tonnes of serving 0, 1, ... periods, and how many periods it can serve."""
    waits = np.arange(longest)
    periods = np.arange(problem.periods)[:, None] + waits
    demand = np.pad(problem.demand, (0, longest))[periods]
    keep, need = (np.pad(shares[supplier], (0, longest))[:longest] for shares in (problem.keep, problem.need))
    storage = (weights @ problem.storage)[:, periods % problem.periods] * keep
    rates = (weights @ problem.unit[:, supplier])[:, :, None] + storage.cumsum(axis=2) - storage
    steps = np.concatenate([rates, np.ones((1, *demand.shape))]) * demand * need
    too_old = (demand > 0) & (keep == 0)
    reach = np.where(too_old.any(axis=1), too_old.argmax(axis=1), longest)
    return np.pad(steps.cumsum(axis=2), ((0, 0), (0, 0), (1, 0))), reach
