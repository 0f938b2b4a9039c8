"""Cuts a day's flows to what limits, stocks and room allow. Only mass is looked at here."""

from collections.abc import Iterable, Mapping
from itertools import groupby

from scenarios.chain.schema import TONNES_TOLERANCE
from sim.chain.flows import Flow, FlowKey, SharedLimit
from sim.chain.tank import Tank

MOST_ROUNDS = 200


class Amounts(dict[FlowKey, float]):
    """How much of each flow runs today, and the first cause of each cut."""

    def __init__(self, amounts: Mapping[FlowKey, float], causes: Mapping[FlowKey, str] | None = None) -> None:
        super().__init__(amounts)
        self.causes = dict(causes or {})

    def cut(self, key: FlowKey, amount: float, cause: str) -> None:
        if amount < self.get(key, 0.0):
            self[key] = amount
            self.causes.setdefault(key, cause)


class Rationing:
    """All tanks of one depth are judged together, so that their order in the file cannot matter."""

    def __init__(self, flows: dict[FlowKey, Flow], limits: Iterable[SharedLimit], tanks: dict[str, Tank]) -> None:
        self.flows, self.limits, self.tanks = flows, list(limits), tanks
        by_depth = sorted(tanks.values(), key=lambda tank: tank.depth)
        self.layers = [list(layer) for _, layer in groupby(by_depth, lambda tank: tank.depth)]
        self.inflows: dict[str, list[tuple[FlowKey, float]]] = {name: [] for name in tanks}
        self.outflows: dict[str, list[tuple[FlowKey, float]]] = {name: [] for name in tanks}
        for key, flow in flows.items():
            for tank, tonnes in flow.takes:
                self.outflows[tank].append((key, tonnes))
            for tank, tonnes, _ in () if flow.delay else flow.gives:
                self.inflows[tank].append((key, tonnes))
        self.with_minimum = [flow for flow in flows.values() if flow.least]

    def within_limits(self, wanted: Mapping[FlowKey, float], day: int) -> Amounts:
        """The wanted amounts under the day's limits on each flow, plant and fleet."""
        amounts = Amounts(wanted)
        for key, amount in wanted.items():
            flow = self.flows[key]
            if amount > flow.most[day - 1] + TONNES_TOLERANCE:
                amounts.cut(key, flow.most[day - 1], f"above the {flow.limit_name}")
            if day + flow.delay > len(flow.most):
                amounts.cut(key, 0.0, "would arrive after the last day")
        self._stop_modes_below_minimum(amounts)
        for limit in self.limits:
            _share_limit(limit, amounts, day)
        self._stop_modes_below_minimum(amounts)
        return amounts

    def settle(self, allowed: Amounts, ships: Mapping[str, float]) -> Amounts:
        """Amounts that keep each tank in its bounds, given the net tonnes that ships and cargo bring to it."""
        amounts = Amounts(allowed, allowed.causes)
        for attempt in range(MOST_ROUNDS + len(self.flows)):
            # Cuts that chase each other through co-products may never end; then the flows in question stop.
            gentle = attempt < MOST_ROUNDS
            cuts = sum(self._make_room(layer, amounts, ships, gentle) for layer in reversed(self.layers))
            cuts += sum(self._keep_stock(layer, amounts, ships, gentle) for layer in self.layers)
            if not cuts + self._stop_modes_below_minimum(amounts):
                break
        return amounts

    def closing(self, tank: Tank, amounts: Amounts, ships: Mapping[str, float]) -> float:
        level = tank.mass + ships.get(tank.name, 0.0)
        return level + _total(self.inflows[tank.name], amounts) - _total(self.outflows[tank.name], amounts)

    def fits(self, amounts: Amounts, ships: Mapping[str, float]) -> bool:
        """Whether nothing needs cutting, as on every day of a sound plan."""
        for tank in self.tanks.values():
            closing = self.closing(tank, amounts, ships)
            if not tank.spec.minimum - TONNES_TOLERANCE <= closing <= tank.room + TONNES_TOLERANCE:
                return False
        return True

    def _make_room(self, layer: list[Tank], amounts: Amounts, ships: Mapping[str, float], gentle: bool) -> int:
        over = {tank.name: self.closing(tank, amounts, ships) - tank.room for tank in layer}
        return _cut_in_proportion(over, self.inflows, amounts, "no room in", gentle)

    def _keep_stock(self, layer: list[Tank], amounts: Amounts, ships: Mapping[str, float], gentle: bool) -> int:
        under = {tank.name: tank.spec.minimum - self.closing(tank, amounts, ships) for tank in layer}
        return _cut_in_proportion(under, self.outflows, amounts, "not enough in", gentle)

    def _stop_modes_below_minimum(self, amounts: Amounts) -> int:
        low = [flow for flow in self.with_minimum if 0 < amounts.get(flow.key, 0) < flow.least - TONNES_TOLERANCE]
        for flow in low:
            amounts.cut(flow.key, 0.0, "below the mode's min")
        return len(low)


def _total(flows: Iterable[tuple[FlowKey, float]], amounts: Amounts) -> float:
    total = 0.0
    for key, tonnes in flows:
        if key in amounts:
            total += tonnes * amounts[key]
    return total


def _cut_in_proportion(
    too_much: dict[str, float], flows: dict[str, list[tuple[FlowKey, float]]], amounts: Amounts, why: str, gentle: bool
) -> int:
    cuts = []
    for tank, tonnes in too_much.items():
        if tonnes > TONNES_TOLERANCE and (total := _total(flows[tank], amounts)) > 0:
            kept = max(0.0, 1 - tonnes / total) if gentle else 0.0
            cuts += [(amounts[key] * kept, key, tank) for key, _ in flows[tank] if key in amounts]
    for amount, key, tank in sorted(cuts):
        amounts.cut(key, amount, f"{why} {tank}")
    return len(cuts)


def _share_limit(limit: SharedLimit, amounts: Amounts, day: int) -> None:
    if limit.one_at_a_time:
        running = [key for key, amount in amounts.items() if key in limit.uses and amount > TONNES_TOLERANCE]
        for key in sorted(running, key=lambda key: -amounts[key])[1:]:
            amounts.cut(key, 0.0, "one mode a day")
    used = _total(limit.uses.items(), amounts)
    if used > limit.most[day - 1] + TONNES_TOLERANCE:
        for key in limit.uses:
            amounts.cut(key, amounts.get(key, 0.0) * limit.most[day - 1] / used, f"above the {limit.name}")
