"""What is said of a sample of rollouts."""

import math
from statistics import NormalDist

import numpy as np

Z = NormalDist().inv_cdf(0.975)
TAIL = 0.05


def wilson(successes: int, trials: int) -> tuple[float, float]:
    """The 95% score interval of a probability, which stays sound near 0 and 1."""
    centre = (successes + Z**2 / 2) / (trials + Z**2)
    half = Z * math.sqrt(successes * (trials - successes) / trials + Z**2 / 4) / (trials + Z**2)
    return centre - half if successes else 0.0, centre + half if successes < trials else 1.0


def describe(values: np.ndarray) -> dict[str, float]:
    p5, p50, p95 = np.percentile(values, (5, 50, 95)).tolist()
    return {"mean": float(values.mean()), "p5": p5, "p50": p50, "p95": p95, "cvar95": _tail_mean(values)}


def _tail_mean(values: np.ndarray) -> float:
    """The mean of the highest 5%. A rollout on the edge of that tail counts in part."""
    weights = (TAIL * len(values) - np.arange(len(values))).clip(0, 1)
    return float(np.sort(values)[::-1] @ weights / weights.sum())
