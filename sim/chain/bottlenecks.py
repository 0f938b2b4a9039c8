"""Says what bound a plan that leaves a market short or passes its limit, by following the product upstream."""

from collections.abc import Iterator

import numpy as np

from scenarios.fields import spread
from sim.chain.audit import Audit
from sim.chain.flows import Flow, shared_limits

MOST_MARKETS = 5
MOST_CAUSES = 3
Cause = tuple[str, np.ndarray]  # a limit, and the days on which it was reached


def bottlenecks(audit: Audit) -> list[str]:
    """One line for each of the markets that are shortest, and for each of those with most excess carbon."""
    tolerance = audit.chain.tolerance
    short = {name: sales.short.sum() for name, sales in audit.sales.items() if sales.short.sum() > tolerance}
    over = {name: sales.excess.sum() for name, sales in audit.sales.items() if sales.breach.any()}
    trace = _Upstream(audit) if short or over else None
    lines = []
    for amounts, explain in ((short, _shortage), (over, _excess)):
        worst = sorted(amounts, key=lambda name: -amounts[name])
        lines += [explain(audit, trace, name) for name in worst[:MOST_MARKETS] if trace]
    return lines


class _Upstream:
    def __init__(self, audit: Audit) -> None:
        self.audit, chain = audit, audit.chain
        self.at_most: dict[Flow, list[Cause]] = {}
        for key, flow in audit.flows.items():
            full = audit.done[key] >= np.array(flow.most) - chain.tolerance
            self.at_most[flow] = [(f"the {flow.limit_name} of {' '.join(key[1:3]).strip()}", full)]
        for limit in shared_limits(chain, audit.flows):
            used = sum(audit.done[flow.key] * use for flow, use in limit.uses.items())
            for flow in limit.uses:
                full = used >= np.array(limit.most) - limit.tolerance
                self.at_most[flow].append((f"the {limit.name} of {flow.key[1]}", full))
        self.ports = {stop for ship in chain.ships.values() for route in ship.routes for stop in route}

    def at_floor(self, name: str) -> np.ndarray:
        tank = self.audit.chain.tanks[name]
        floor = np.full(self.audit.chain.days, tank.minimum)
        floor[-1] = max(tank.minimum, tank.final)
        return self.audit.levels[:, self.audit.column[name]] <= floor + self.audit.chain.tolerance

    def causes(self, tank: str, days: np.ndarray, through_stock: bool) -> str:
        """The limits reached on most of these days on the way to a tank, in words; empty if there are none."""
        found: dict[str, int] = {}
        for text, reached in self._walk(tank, days, through_stock):
            found[text] = max(found.get(text, 0), int(reached.sum()))
        ranked = sorted((text for text in found if found[text]), key=lambda text: -found[text])
        return ", ".join(f"{text} ({_days(found[text])})" for text in ranked[:MOST_CAUSES])

    def _walk(self, start: str, days: np.ndarray, through_stock: bool) -> Iterator[Cause]:
        waiting, seen = [(start, days)], {start}
        for tank, asked in waiting:
            empty = asked & self.at_floor(tank)
            feeders = [flow for flow in self.at_most if any(given == tank for given, _, _ in flow.gives)]
            if tank in self.ports or not feeders:
                yield f"the stock of {tank}, which ran out", empty
            for flow in feeders:
                free = asked if through_stock else empty
                for text, full in self.at_most[flow]:
                    yield text, free & full
                    free = free if through_stock else free & ~full
                waiting += [(source, free) for source, _ in flow.takes if source not in seen and free.any()]
                seen.update(source for source, _ in flow.takes if free.any())


def _shortage(audit: Audit, trace: _Upstream, name: str) -> str:
    market, sales = audit.chain.markets[name], audit.sales[name]
    days = sales.short > audit.chain.tolerance / audit.chain.days
    causes = [trace.causes(market.tank, days, through_stock=False)]
    at_limit = days & (sales.ci >= sales.limit * (1 - 1e-4))
    if at_limit.any():
        causes.insert(0, f"its CI limit ({_days(int(at_limit.sum()))})")
    cap = audit.chain.policy.hard_cap
    if cap is not None and audit.covered_co2 >= cap * (1 - 1e-4):
        causes.append("the policy's cap")
    reason = "no limit was reached on its way: the product cost more than it earns, or was worth more elsewhere"
    if not any(causes) and market.ci_limit is not None:
        reason += ", within its CI limit"
    reason = f"bound by {', '.join(filter(None, causes))}" if any(causes) else reason
    return f"{name} is {sales.short.sum():,.6g} t short on {_days(int(days.sum()))}; {reason}"


def _excess(audit: Audit, trace: _Upstream, name: str) -> str:
    market, sales = audit.chain.markets[name], audit.sales[name]
    days = (sales.sold > 0) & (sales.ci > np.array(spread(market.ci_limit, audit.chain.days)))
    causes = trace.causes(market.tank, days, through_stock=True)
    reason = "paying for it cost less than cleaner product or selling less" if market.excess_cost is not None else ""
    reason = "; ".join(filter(None, (reason, causes and f"at their limits upstream were {causes}")))
    return f"{name} passes its CI limit by {sales.excess.sum():,.6g} t CO2e on {_days(int(days.sum()))}; {reason}"


def _days(count: int) -> str:
    return f"{count} day{'s' * (count != 1)}"
