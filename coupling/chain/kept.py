"""Checks that a plan has the rows that must be kept, and finds out which of them cannot be."""

from collections import defaultdict
from collections.abc import Callable

from scenarios.chain.plan import Plan, Step

MOST_SHOWN = 12


def unkept(kept: Plan, plan: Plan, tolerance: float) -> dict[str, float]:
    """Each kept row that the plan lacks or has with another amount, and the tonnes by which; a leg counts as 1."""
    wanted, done = _totals(kept), _totals(plan if kept else ())
    off = {Step._make((*key, amount)): abs(done[key] - amount) for key, amount in wanted.items()}
    return {f"{_row(step)} is not kept": tonnes for step, tonnes in off.items() if tonnes > tolerance}


def _totals(plan: Plan) -> dict[tuple, float]:
    totals: dict[tuple, float] = defaultdict(float)
    for step in plan:
        totals[step[:-1]] += 1.0 if step.action == "leg" else step.amount
    return totals


def _row(step: Step) -> str:
    amount = "" if step.action == "leg" else f"{step.amount:,.10g}"
    return f"day {step.day}: " + " ".join(filter(None, (step.action, step.asset, step.option, step.to, amount)))


def clashing_rows(kept: Plan, can_keep: Callable[[Plan], bool]) -> list[str]:
    """Rows that cannot be kept together, narrowed down by planning with half of them at a time (QuickXplain)."""
    orders: dict[tuple[str, int], Plan] = defaultdict(tuple)  # the rows of a voyage stay together
    for step in kept:
        orders[step.asset, step.day] += (step,)

    def narrowed(sure: list[Plan], suspects: list[Plan], sure_may_do: bool) -> list[Plan]:
        if sure_may_do and not can_keep(sum(sure, ())):
            return []
        if len(suspects) == 1:
            return suspects
        first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        of_second = narrowed(sure + first, second, True)
        return narrowed(sure + of_second, first, bool(of_second)) + of_second

    rows = [_row(step) for order in narrowed([], list(orders.values()), True) for step in order]
    return rows[:MOST_SHOWN] + [f"and {len(rows) - MOST_SHOWN} more"] * (len(rows) > MOST_SHOWN)
