"""Cuts a day's flows to what limits, stocks and room allow. Only mass is looked at here."""

from collections.abc import Iterable, Mapping
from itertools import groupby

from scenarios.chain.schema import TONNES_TOLERANCE
from sim.chain.flows import Flow, FlowKey, SharedLimit
from sim.chain.tank import EMPTY, Tank

MOST_ROUNDS = 200
MOST_TOP_UPS = 10

Levels = dict[str, float]  # tonnes by tank


class Amounts(dict[FlowKey, float]):
    """How much of each flow runs today, and the cause of the deepest cut of each."""

    def __init__(self, amounts: Mapping[FlowKey, float], causes: Mapping[FlowKey, str] | None = None) -> None:
        super().__init__(amounts)
        self.causes = dict(causes or {})

    def cut(self, key: FlowKey, amount: float, cause: str) -> None:
        if amount < self.get(key, 0.0):
            self[key], self.causes[key] = amount, cause


class Rationing:
    """All tanks of one depth are judged together, so that their order in the file cannot matter."""

    def __init__(self, flows: dict[FlowKey, Flow], limits: Iterable[SharedLimit], tanks: dict[str, Tank]) -> None:
        self.flows, self.limits, self.tanks = flows, list(limits), tanks
        by_depth = sorted(tanks.values(), key=lambda tank: tank.depth)
        self.layers = [list(layer) for _, layer in groupby(by_depth, lambda tank: tank.depth)]
        self.inflows: dict[str, list[tuple[FlowKey, float]]] = {name: [] for name in tanks}
        self.outflows: dict[str, list[tuple[FlowKey, float]]] = {name: [] for name in tanks}
        self.changes: dict[FlowKey, list[tuple[str, float]]] = {key: [] for key in flows}
        for key, flow in flows.items():
            for tank, tonnes in flow.takes:
                self.outflows[tank].append((key, tonnes))
                self.changes[key].append((tank, -tonnes))
            for tank, tonnes, _ in () if flow.delay else flow.gives:
                self.inflows[tank].append((key, tonnes))
                self.changes[key].append((tank, tonnes))
        self.with_minimum = [flow for flow in flows.values() if flow.least]

    def within_limits(self, wanted: Mapping[FlowKey, float], day: int) -> Amounts:
        """The wanted amounts under the day's limits on each flow, plant and fleet."""
        amounts = Amounts(wanted)
        for key, amount in wanted.items():
            flow = self.flows[key]
            if flow.delay and day + flow.delay > len(flow.most) and amount > TONNES_TOLERANCE:
                amounts.cut(key, 0.0, "would arrive after the last day")
            elif amount > flow.most[day - 1] + TONNES_TOLERANCE:
                amounts.cut(key, flow.most[day - 1], f"above the {flow.limit_name}")
        self._stop_modes_below_minimum(amounts)
        for limit in self.limits:
            _share_limit(limit, amounts, day)
        self._stop_modes_below_minimum(amounts)
        return amounts

    def after(self, amounts: Amounts, stocks: Levels) -> Levels:
        """What these flows would leave of these stocks."""
        levels = dict(stocks)
        for key, amount in amounts.items():
            for tank, tonnes in self.changes[key]:
                levels[tank] += tonnes * amount
        return levels

    def fits(self, amounts: Amounts, stocks: Levels) -> bool:
        """Whether nothing needs cutting, as on every day of a sound plan."""
        levels = self.after(amounts, stocks)
        for name, tank in self.tanks.items():
            if not tank.minimum - TONNES_TOLERANCE <= levels[name] <= tank.room + TONNES_TOLERANCE:
                return False
        return True

    def settle(self, allowed: Amounts, stocks: Levels) -> Amounts:
        """Amounts that keep each tank in its bounds. `stocks` count what ships and cargo bring and take."""
        amounts = Amounts(allowed, allowed.causes)
        self._cut_to_bounds(amounts, stocks)
        while self._stop_modes_below_minimum(amounts):
            self._cut_to_bounds(amounts, stocks)
        self._top_up(amounts, allowed, stocks)
        return amounts

    def _cut_to_bounds(self, amounts: Amounts, stocks: Levels) -> None:
        for attempt in range(MOST_ROUNDS + len(self.flows)):
            # Cuts that chase each other through co-products may never end; then the flows in question stop.
            gentle = attempt < MOST_ROUNDS
            cuts = sum(self._make_room(layer, amounts, stocks, gentle) for layer in reversed(self.layers))
            cuts += sum(self._keep_stock(layer, amounts, stocks, gentle) for layer in self.layers)
            if not cuts:
                return

    def _top_up(self, amounts: Amounts, allowed: Amounts, stocks: Levels) -> None:
        """A flow that is cut again elsewhere frees stock or room, which goes to those that shared its first cut."""
        stopped = {flow.key for flow in self.with_minimum if not amounts.get(flow.key)}
        short = [key for key in amounts.causes if amounts[key] < allowed[key] and key not in stopped]
        for _ in range(MOST_TOP_UPS):
            extra = Amounts({key: allowed[key] - amounts[key] for key in short})
            self._cut_to_bounds(extra, self.after(amounts, stocks))
            short = [key for key in short if extra[key] > EMPTY * max(1.0, allowed[key])]
            for key, amount in extra.items():
                amounts[key] = amounts[key] + amount if key in extra.causes else allowed[key]
                if key not in extra.causes:
                    del amounts.causes[key]
            amounts.causes = allowed.causes | amounts.causes
            if not (short := [key for key in short if key in extra.causes]):
                return

    def _closing(self, tank: Tank, amounts: Amounts, stocks: Levels) -> float:
        return stocks[tank.name] + _total(self.inflows[tank.name], amounts) - _total(self.outflows[tank.name], amounts)

    def _make_room(self, layer: list[Tank], amounts: Amounts, stocks: Levels, gentle: bool) -> int:
        over = {tank.name: self._closing(tank, amounts, stocks) - tank.room for tank in layer}
        return _cut_in_proportion(over, self.inflows, amounts, "no room in", gentle)

    def _keep_stock(self, layer: list[Tank], amounts: Amounts, stocks: Levels, gentle: bool) -> int:
        under = {tank.name: tank.minimum - self._closing(tank, amounts, stocks) for tank in layer}
        return _cut_in_proportion(under, self.outflows, amounts, "not enough in", gentle)

    def _stop_modes_below_minimum(self, amounts: Amounts) -> bool:
        """A planned amount within the tolerance of 0 counts as not running, and is left alone."""
        stopped = False
        for flow in self.with_minimum:
            amount, cause = amounts.get(flow.key, 0.0), amounts.causes.get(flow.key)
            if (0 if cause else TONNES_TOLERANCE) < amount < flow.least - TONNES_TOLERANCE:
                amounts.cut(flow.key, 0.0, f"{cause}, so below the mode's min" if cause else "below the mode's min")
                stopped = True
        return stopped


def _total(flows: Iterable[tuple[FlowKey, float]], amounts: Amounts) -> float:
    total = 0.0
    for key, tonnes in flows:
        total += tonnes * amounts.get(key, 0.0)
    return total


def _cut_in_proportion(
    too_much: Levels, flows: dict[str, list[tuple[FlowKey, float]]], amounts: Amounts, why: str, gentle: bool
) -> int:
    cuts = []
    for tank, tonnes in too_much.items():
        if tonnes > TONNES_TOLERANCE and (total := _total(flows[tank], amounts)) > 0:
            left = total - tonnes if gentle and total - tonnes > EMPTY else 0.0
            cuts += [(amounts[key] / total * left, key, tank) for key, _ in flows[tank] if key in amounts]
    for amount, key, tank in sorted(cuts):
        amounts.cut(key, amount, f"{why} {tank}")
    return len(cuts)


def _share_limit(limit: SharedLimit, amounts: Amounts, day: int) -> None:
    if limit.one_at_a_time and sum(key in amounts for key in limit.uses) > 1:
        running = [key for key, amount in amounts.items() if key in limit.uses and amount > TONNES_TOLERANCE]
        for key in sorted(running, key=lambda key: -amounts[key])[1:]:
            amounts.cut(key, 0.0, "one mode a day")
    used = _total(limit.uses.items(), amounts)
    if used > limit.most[day - 1] + TONNES_TOLERANCE:
        for key in (key for key, use in limit.uses.items() if use):
            amounts.cut(key, amounts.get(key, 0.0) * limit.most[day - 1] / used, f"above the {limit.name}")
