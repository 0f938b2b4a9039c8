"""What is said of a sample of rollouts."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

Z = NormalDist().inv_cdf(0.975)
TAIL = 0.05


def wilson(successes: int, trials: int) -> tuple[float, float]:
    """The 95% score interval of a probability, which stays sound near 0 and 1."""
    centre = (successes + Z**2 / 2) / (trials + Z**2)
    half = Z * math.sqrt(successes * (trials - successes) / trials + Z**2 / 4) / (trials + Z**2)
    return centre - half if successes else 0.0, centre + half if successes < trials else 1.0


class Difference(NamedTuple):
    """A mean of differences between two plans in the same worlds, and its 95% interval."""

    mean: float
    low: float
    high: float


def paired(one: np.ndarray, other: np.ndarray) -> Difference:
    """Of `one - other`, by Student's t. A single world gives no interval."""
    from scipy.special import stdtrit  # slow to import

    gaps = one - other
    mean, half = float(gaps.mean()), float(stdtrit(len(gaps) - 1, 0.975)) * standard_error(gaps)
    return Difference(mean, mean - half, mean + half)


def standard_error(values: np.ndarray) -> float:
    return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else math.nan


def weighed(costs: np.ndarray, risk: float) -> np.ndarray:
    """A figure for each world, whose mean is `(1 - risk) x mean + risk x cvar95` (Rockafellar and Uryasev)."""
    edge = np.sort(costs)[::-1][math.ceil(TAIL * len(costs) - 1e-9) - 1]
    return (1 - risk) * costs + risk * (edge + (costs - edge).clip(min=0) / TAIL)


class Highest:
    """The 95th percentile of each of several figures. Only the values that may bear on it are kept."""

    def __init__(self, most: int) -> None:
        self._needed, self._count = math.ceil(TAIL * most) + 2, 0
        self._rows: list[np.ndarray] = []

    def add(self, row: np.ndarray) -> None:
        self._rows.append(row)
        self._count += 1
        if len(self._rows) > 2 * self._needed:
            self._rows = list(np.sort(self._rows, axis=0)[-self._needed :])

    def p95(self) -> np.ndarray:
        falling, place = np.sort(self._rows, axis=0)[::-1], TAIL * (self._count - 1)
        above, below = falling[math.floor(place)], falling[math.ceil(place)]
        return above + (below - above) * (place - math.floor(place))


def describe(values: np.ndarray) -> dict[str, float]:
    p5, p50, p95 = np.percentile(values, (5, 50, 95)).tolist()
    return {"mean": float(values.mean()), "p5": p5, "p50": p50, "p95": p95, "cvar95": _tail_mean(values)}


def _tail_mean(values: np.ndarray) -> float:
    """The mean of the highest 5%. A rollout on the edge of that tail counts in part."""
    weights = (TAIL * len(values) - np.arange(len(values))).clip(0, 1)
    return float(np.sort(values)[::-1] @ weights / weights.sum())
