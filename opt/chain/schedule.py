"""A ship schedule: how many ships of a group make each passage on each day."""

import numpy as np

from opt.chain.blend import Blend, Labels

Schedule = dict[tuple[int, int], int]  # by passage and loading day
_DAYS = 100_000  # above any horizon, so that a passage and a day make one code


def schedule_in(blend: Blend, x: np.ndarray, last_day: int | None = None) -> Schedule:
    sails = blend.columns.among("sail") & (x[: len(blend.columns)] > 0.5) & (blend.columns.day <= (last_day or _DAYS))
    return {(key[1], day): round(x[at]) for at, key, day in blend.columns.entries(sails)}


def ships_of(blend: Blend, schedule: Schedule) -> np.ndarray:
    """The schedule as a value for each column; 0 for those that are not voyages."""
    x, codes = np.zeros(len(blend.columns)), _codes(blend.columns, "sail")
    for at in np.flatnonzero(np.isin(codes, [passage * _DAYS + day for passage, day in schedule])):
        x[at] = schedule[divmod(int(codes[at]), _DAYS)]
    return x


def sailing(blend: Blend, schedule: Schedule, free: np.ndarray | None = None) -> tuple[Blend, np.ndarray]:
    """The blend with its voyages fixed to the schedule, except the `free` columns; and the columns that it keeps."""
    x = ships_of(blend, schedule)
    fixed = blend.columns.among("sail") & (True if free is None else ~free)
    unsailed = _codes(blend.columns, "sail")[fixed & (x == 0)]
    columns = ~np.isin(_codes(blend.columns, "sail", "split"), unsailed)
    rows = ~np.isin(_codes(blend.rows, "full load"), unsailed)
    return blend.using(blend.program.fixing(fixed, x)).part(rows, columns), columns


def _codes(labels: Labels, *families: str) -> np.ndarray:
    passage = labels.each(lambda key: key[1] if key[0] in families else -1)
    return np.where(passage >= 0, passage * _DAYS + labels.day, -1)
