"""Says when a plan, though sound, may be far from the best."""

import numpy as np

from scenarios.chain.layout import upstream_of
from sim.chain.audit import Audit

WIDE_GAP = 0.25  # of the money that can be steered; good plans for ordinary chains are proven within less
CLOSE_GAP = 0.02  # within which a plan is right to leave a ship idle
MUCH_SHORT = 0.1  # share of a market's demand
MOSTLY_IDLE = 0.5  # share of the days on which a ship is available
REMEDY = "try a longer --time-limit or another --seed, or check a plan of your own with simulate"


def steerable_gap(value: float, bound: float | None, unavoidable: float) -> float | None:
    """The gap, as a share of the cost without the penalties that every plan pays."""
    return None if bound is None else (value - bound) / max(1.0, abs(value - unavoidable))


def doubt(audit: Audit, status: str, gap: float | None) -> str | None:
    """A clause for the headline, and after a semicolon what to try."""
    if status == "optimal" or (gap is not None and gap <= CLOSE_GAP):
        return None
    if idle := _idle_while_short(audit):
        return f"{idle}; see the warnings for what holds it back, or {REMEDY}"
    if gap is not None and gap > WIDE_GAP:
        return f"a much better plan may exist; {REMEDY}"
    return None


def _idle_while_short(audit: Audit) -> str | None:
    """Where all ships that could supply a market lie idle for most of their time."""
    chain, busy = audit.chain, _busy_days(audit)
    for name in sorted(chain.markets, key=lambda name: -audit.sales[name].short.sum()):
        sales, tanks = audit.sales[name], upstream_of(chain, {chain.markets[name].tank})
        ships = [ship for ship, keys in chain.ships.items() if not tanks.isdisjoint(keys.dropping_tanks)]
        days = sum(max(0, chain.days - chain.ships[ship].available + 1) for ship in ships)
        is_short = sales.short.sum() > max(chain.tolerance, MUCH_SHORT * sales.demand[np.isfinite(sales.demand)].sum())
        if is_short and sum(busy[ship] for ship in ships) < (1 - MOSTLY_IDLE) * days:
            return f"ships lie idle while {name} goes short"
    return None


def _busy_days(audit: Audit) -> dict[str, int]:
    """At sea, or in port with cargo."""
    busy, ledger, end = dict.fromkeys(audit.chain.ships, 0), audit.ledger, audit.chain.days + 1
    for departure in ledger.departures:
        busy[departure.sailing.ship] += min(departure.back, end) - departure.sailing.day
    for leg in ledger.legs:
        busy[leg.ship] += min(leg.due, end) - leg.day
    for wait in ledger.laden_waits:
        busy[wait.ship] += wait.days
    return busy
