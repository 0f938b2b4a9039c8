"""A ship schedule: how many shuttles make each passage on each day, and each tramp's rows."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from opt.chain.model.fleet import Passage
from opt.chain.model.kept import sailings_in
from opt.chain.model.pooling import Labels, PoolingProgram
from scenarios.chain.plan import TRAMP_ACTIONS, Plan
from scenarios.chain.schema import Chain

Sailings = dict[tuple[int, int], int]  # by passage and loading day
_DAYS = 100_000  # above any horizon, so that a passage and a day make one code


@dataclass(frozen=True)
class Schedule:
    sailings: Sailings = field(default_factory=dict)
    itineraries: dict[str, Plan] = field(default_factory=dict)  # their tonnes are only a first guess

    @property
    def calls(self) -> frozenset[object]:
        """All but the tonnes, which the flows decide."""
        rows = (step[:-1] for steps in self.itineraries.values() for step in steps)
        return frozenset((*self.sailings.items(), *rows))


def schedule_in(plan: Plan, chain: Chain, passages: list[Passage], groups: dict[str, list[str]]) -> Schedule:
    sailings = Counter((sailing.passage, sailing.day) for sailing in sailings_in(plan, passages, groups))
    rows = [step for step in plan if step.action in TRAMP_ACTIONS]
    return Schedule(dict(sailings), {name: tuple(step for step in rows if step.asset == name) for name in chain.tramps})


def sailings_of(pooling: PoolingProgram, x: np.ndarray) -> Sailings:
    sails = pooling.columns.among("sail") & (x[: len(pooling.columns)] > 0.5)
    return {(key[1], day): round(x[at]) for at, key, day in pooling.columns.entries(sails)}


def ships_of(pooling: PoolingProgram, schedule: Sailings) -> np.ndarray:
    """The schedule as a value for each column; 0 for those that are not voyages."""
    x, codes = np.zeros(len(pooling.columns)), _codes(pooling.columns, "sail")
    for at in np.flatnonzero(np.isin(codes, [passage * _DAYS + day for passage, day in schedule])):
        x[at] = schedule[divmod(int(codes[at]), _DAYS)]
    return x


def sailing(
    pooling: PoolingProgram, schedule: Sailings, free: np.ndarray | None = None
) -> tuple[PoolingProgram, np.ndarray]:
    """The pooling with its voyages fixed to the schedule, except the `free` columns; and the columns that it keeps."""
    x = ships_of(pooling, schedule)
    fixed = pooling.columns.among("sail") & (True if free is None else ~free)
    unsailed = _codes(pooling.columns, "sail")[fixed & (x == 0)]
    columns = ~np.isin(_codes(pooling.columns, "sail", "split"), unsailed)
    rows = ~np.isin(_codes(pooling.rows, "full load"), unsailed)
    return pooling.using(pooling.program.fixing(fixed, x)).part(rows, columns), columns


def _codes(labels: Labels, *families: str) -> np.ndarray:
    passage = labels.each(lambda key: key[1] if key[0] in families else -1)
    return np.where(passage >= 0, passage * _DAYS + labels.day, -1)
