"""Warns of markets that are short or above their CI limit, with the cause where the optimizer can establish it."""

from opt.chain.explain.causes import Cause
from opt.chain.planner import Draft
from scenarios.job import Clock
from sim.chain.audit import Audit

MOST_MARKETS = 5
UNKNOWN = "the cause is not known"


def shortfalls(audit: Audit, draft: Draft | None, clock: Clock) -> list[str]:
    """One line for each of the markets that are shortest, and for each of those with most excess carbon."""
    chain, lines = audit.chain, []
    short = {name: sales.short.sum() for name, sales in audit.sales.items() if sales.short.sum() > chain.tolerance}
    for name in _worst(short):
        days = int((audit.sales[name].short > chain.tolerance / chain.days).sum())
        reason = _reason(draft.cause(name, True, clock) if draft else None, "more would cost more than it earns")
        lines.append(f"{name} is {short[name]:,.6g} t short on {_days(days)}; {reason}")
    over = {name: sales.excess.sum() for name, sales in audit.sales.items() if sales.over_limit.any()}
    for name in _worst(over):
        sales = audit.sales[name]
        if audit.books:
            lines.append(f"{name} passes its CI limit by {over[name]:,.6g} t CO2e; consignments.csv shows with what")
            continue
        days = int(((sales.sold > 0) & (sales.ci > sales.limit)).sum())
        reason = _reason(
            draft.cause(name, False, clock) if draft else None, "cleaner product would cost more than excess_cost"
        )
        lines.append(f"{name} passes its CI limit by {over[name]:,.6g} t CO2e on {_days(days)}; {reason}")
    uncovered = {name: sales.uncovered.sum() for name, sales in audit.sales.items() if sales.off_grade.any()}
    return lines + [
        f"{name} gets {uncovered[name]:,.6g} t of a grade that it does not accept" for name in _worst(uncovered)
    ]


def _worst(amounts: dict[str, float]) -> list[str]:
    return sorted(amounts, key=lambda name: -amounts[name])[:MOST_MARKETS]


def _reason(cause: Cause | None, too_dear: str) -> str:
    if cause is None or not (cause.too_dear or cause.limits):
        return UNKNOWN
    if not cause.blocked:
        return too_dear
    bound = f"bound by {', '.join(cause.limits)}" if cause.limits else UNKNOWN
    return f"in part {bound}, and in part {too_dear}" if cause.too_dear else bound


def _days(count: int) -> str:
    return f"{count} day{'s' * (count != 1)}"
