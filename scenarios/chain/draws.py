"""The random factors of one rollout: one for each uncertain quantity and day."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from scenarios.chain.daily import Path
from scenarios.chain.events import Uncertainty


@dataclass(frozen=True)
class Stream:
    """One quantity's own random numbers. They depend on the seed and on its name, and on nothing else."""

    row: Uncertainty
    path: Path
    repeat: int  # how many earlier rows do the same thing to the same quantity

    @cached_property
    def _name(self) -> int:
        name = ascii((self.path, self.row.outage_rate is not None, self.repeat))
        return int.from_bytes(hashlib.sha256(name.encode()).digest()[:16])

    @property
    def _log_variance(self) -> float:
        return math.log1p((self.row.sd or self.row.sailing_sd or self.row.transit_sd or 0.0) ** 2)

    def factors(self, seed: int, days: int) -> np.ndarray:
        random = np.random.default_rng([self._name, seed])
        if self.row.outage_rate is not None:
            return _working_days(random.random(days), self.row.outage_rate, self.row.mean_days or 1.0)
        normal = _persistent(random.standard_normal(days), self.row.persistence or 0.0)
        return np.exp(math.sqrt(self._log_variance) * normal - self._log_variance / 2)

    def expected(self, factors: np.ndarray, day: int) -> np.ndarray:
        """The factors as seen on the morning of a day: the real ones so far, and then their mean given the last."""
        seen, ahead = factors[: day - 1], np.ones(len(factors) - day + 1)
        if self.row.persistence and day > 1:
            kept = self.row.persistence ** np.arange(1, len(ahead) + 1)
            ahead = np.exp(kept * math.log(seen[-1]) + kept * (1 - kept) * self._log_variance / 2)
        return np.concatenate([seen, ahead])


def _persistent(shocks: np.ndarray, persistence: float) -> np.ndarray:
    """Standard normal on every day, the first included, with that correlation from one day to the next."""
    if not persistence:
        return shocks
    fresh = math.sqrt(1 - persistence**2)
    return np.array(list(accumulate(shocks.tolist(), lambda last, shock: persistence * last + fresh * shock)))


def _working_days(chances: np.ndarray, outage_rate: float, mean_days: float) -> np.ndarray:
    """1 on a working day and 0 in an outage. All works before day 1."""

    def works(worked: float, chance: float) -> float:
        return chance >= outage_rate if worked else chance < 1 / mean_days

    return np.array(list(accumulate(chances.tolist(), works, initial=1.0))[1:], dtype=float)
