"""Checks that a plan has the rows that must be kept, and finds out which of them cannot be."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from scenarios.chain.plan import Kept, KeptRows, Plan, by_activity

MOST_SHOWN = 12


def unkept(kept: KeptRows, plan: Plan, tolerance: float) -> dict[Kept, float]:
    """Each kept row that the plan lacks or has with another amount, and the tonnes by which; a leg counts as 1."""
    done: dict[tuple, float] = defaultdict(float)
    for step in plan if kept else ():
        done[step[:-1]] += 1.0 if step.action == "leg" else step.amount

    def tonnes_off(row: Kept, day: int) -> float:
        least, most = (1.0, 1.0) if row.least.action == "leg" else (row.least.amount, row.max_amount)
        return max(0.0, least - done[day, *row.activity], done[day, *row.activity] - most)

    missed: dict[Kept, float] = {}
    for rows in by_activity(kept).values():
        missed |= {row: tonnes_off(row, row.last_day) for row in rows if len(row.days) == 1}
        if ranged := [row for row in rows if len(row.days) > 1]:
            taken = {row.last_day for row in rows if len(row.days) == 1}
            missed |= _on_days_of_their_own(ranged, taken, tonnes_off)
    return {row: tonnes for row, tonnes in missed.items() if tonnes > tolerance}


def _on_days_of_their_own(
    rows: list[Kept], taken: set[int], tonnes_off: Callable[[Kept, int], float]
) -> dict[Kept, float]:
    """One call cannot keep two rows. A row that is left without a day misses its whole amount."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    days = sorted({day for row in rows for day in row.days} - taken)
    off = np.array([[tonnes_off(row, day) if day in row.days else np.inf for day in days] for row in rows])
    without = np.where(np.eye(len(rows)), [[row.least.amount or 1.0] for row in rows], np.inf)
    off = np.hstack([off.reshape(len(rows), len(days)), without])
    missed: dict[Kept, float] = defaultdict(float)
    for row, day in zip(*linear_sum_assignment(off), strict=True):
        missed[rows[row]] += off[row, day]
    return missed


def still_ahead(kept: KeptRows, done: Plan, day: int, tolerance: float) -> KeptRows:
    """Those that the days before this one have neither kept nor left behind."""
    open_rows = unkept(tuple(row for row in kept if row.least.day < day <= row.last_day), done, tolerance)
    begun = (row._replace(least=row.least._replace(day=day)) for row in open_rows)
    return *begun, *(row for row in kept if row.least.day >= day)


def clashing_rows(kept: KeptRows, is_ruled_out: Callable[[KeptRows], bool]) -> list[str]:
    """Narrows down rows that are proven to clash, by trying half of them at a time (QuickXplain)."""
    orders: dict[tuple[str, int], KeptRows] = defaultdict(tuple)  # the rows of a voyage stay together
    for row in kept:
        orders[row.least.asset, row.least.day] += (row,)

    def narrowed(sure: list[KeptRows], suspects: list[KeptRows], sure_may_do: bool) -> list[KeptRows]:
        if sure_may_do and is_ruled_out(sum(sure, ())):
            return []
        if len(suspects) == 1:
            return suspects
        first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        of_second = narrowed(sure + first, second, True)
        return narrowed(sure + of_second, first, bool(of_second)) + of_second

    rows: KeptRows = sum(narrowed([], list(orders.values()), False), ())
    return [*map(str, rows[:MOST_SHOWN])] + [f"and {len(rows) - MOST_SHOWN} more"] * (len(rows) > MOST_SHOWN)
