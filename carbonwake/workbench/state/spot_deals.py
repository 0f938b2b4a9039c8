"""A purchase that is made for one load, or a sale out of one drop, goes with its call.

Otherwise a voyage that is moved away from a tank with no storage would never find its cargo.
"""

from collections import Counter, defaultdict

from carbonwake.workbench.state.voyages import Call, calls_of, voyages_in
from scenarios.chain.plan import Plan, Step
from scenarios.chain.schema import Chain

LEAST_SHARE = 0.5  # of a call's tonnes, by which its day's deals must stand out from those of the days around it

Deal = tuple[int, str, str]  # a day, an action, and a supply or market


def with_spot_deals(chain: Chain, plan: Plan, rows: Plan, before: list[Call], after: list[Call]) -> Plan:
    """The `rows` once those calls of the `plan` have become these. A new call deals like the nearest at its tank."""
    gone, new = list((Counter(before) - Counter(after)).elements()), (Counter(after) - Counter(before)).elements()
    dealt: dict[Deal, float] = defaultdict(float)
    for row in plan:
        dealt[row[:3]] += row.amount
    others = [call for voyage in voyages_in(plan) for call in calls_of(chain, voyage)]
    changes: dict[Deal, float] = defaultdict(float)
    for call in gone:
        for (action, name), share in _shares(chain, dealt, call).items():
            changes[call.day, action, name] -= share * call.tonnes
    for call in (call for call in new if call.day <= chain.days):
        alike = [one for one in gone if one.stop == call.stop] or [one for one in others if one.stop == call.stop]
        model = min(alike, key=lambda one: abs(one.day - call.day), default=None)
        for (action, name), share in (_shares(chain, dealt, model) if model else {}).items():
            changes[call.day, action, name] += share * call.tonnes
    amounts = {deal: dealt[deal] + change for deal, change in changes.items() if abs(change) > chain.tolerance}
    changed = (Step(*deal, "", "", amount) for deal, amount in amounts.items() if amount > chain.tolerance)
    return (*(row for row in rows if row[:3] not in amounts), *changed)


def _shares(chain: Chain, dealt: dict[Deal, float], call: Call) -> dict[tuple[str, str], float]:
    """Of the call's tonnes, by action and asset. Empty where it draws on stock, or adds to it."""
    if not (call.stop.tank and call.tonnes):
        return {}
    action, partners = ("buy", chain.supplies) if call.stop.action == "load" else ("sell", chain.markets)
    names = [name for name, partner in partners.items() if partner.tank == call.stop.tank]
    eve, own, morrow = (sum(dealt[call.day + later, action, name] for name in names) for later in (-1, 0, 1))
    cannot_be_stored = chain.tanks[call.stop.tank].room < call.tonnes
    if not (cannot_be_stored or own - max(eve, morrow) >= LEAST_SHARE * call.tonnes):
        return {}
    return {(action, name): dealt[call.day, action, name] / max(own, call.tonnes) for name in names}
