"""A chain with a safety margin under its limits."""

from scenarios.chain.daily import Path, changed
from scenarios.chain.schema import Chain
from scenarios.fields import Series, spread


def tightened(chain: Chain, margin: float, first_day: int = 1) -> Chain:
    """Each CI limit from that day on, and a hard cap, lowered by that share of itself."""
    if not margin:
        return chain
    limits: dict[Path, Series] = {}
    for name, market in chain.markets.items():
        if market.ci_limit is not None:
            daily = enumerate(spread(market.ci_limit, chain.days), 1)
            limits["markets", name, "ci_limit"] = tuple(_lowered(ci, margin * (day >= first_day)) for day, ci in daily)
    for name, cargo in chain.cargoes.items():
        if cargo.ci_limit is not None and not cargo.is_lost_on(first_day):
            limits["cargoes", name, "ci_limit"] = _lowered(cargo.ci_limit, margin)
    if chain.policy.hard_cap is not None:
        limits["policy", "cap"] = chain.policy.hard_cap * (1 - margin)
    return changed(chain, limits)


def _lowered(limit: float, share: float) -> float:
    return limit * (1 - share if limit >= 0 else 1 + share)
