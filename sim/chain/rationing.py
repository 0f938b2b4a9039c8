"""Cuts a day's flows to what limits, stocks and room allow. Only mass is looked at here."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from operator import itemgetter

from sim.chain.flows import Flow, SharedLimit
from sim.chain.tank import EMPTY, Tank

MOST_ROUNDS = 200
MOST_TOP_UPS = 10
NO_ROOM, NOT_ENOUGH = "no room in", "not enough in"  # causes of a cut, before the tank's name
_SO_IN_LOTS = ", and it carries whole lots"

Levels = dict[str, float]  # tonnes by tank
Uses = list[tuple[Flow, float]]  # the flows into or out of a tank, with the tonnes of one unit


class Amounts(dict[Flow, float]):
    """How much of each flow runs today, and the cause of the deepest cut of each."""

    def __init__(self, amounts: Mapping[Flow, float], causes: Mapping[Flow, str] | None = None) -> None:
        super().__init__(amounts)
        self.causes = dict(causes or {})

    def cut(self, flow: Flow, amount: float, cause: str) -> None:
        if amount < self.get(flow, 0.0):
            self[flow], self.causes[flow] = amount, cause


class Rationing:
    """All tanks of one depth are judged together, so that their order in the file cannot matter."""

    def __init__(
        self, flows: Iterable[Flow], limits: Iterable[SharedLimit], tanks: dict[str, Tank], tolerance: float
    ) -> None:
        self.flows, self.limits, self.tanks = list(flows), list(limits), tanks
        self.tolerance = tolerance
        by_depth = sorted(tanks.values(), key=lambda tank: tank.depth)
        self.layers = [list(layer) for _, layer in groupby(by_depth, lambda tank: tank.depth)]
        self.inflows: dict[str, Uses] = {name: [] for name in tanks}
        self.outflows: dict[str, Uses] = {name: [] for name in tanks}
        for flow in self.flows:
            for tank, tonnes in flow.changes:
                (self.inflows if tonnes > 0 else self.outflows)[tank].append((flow, abs(tonnes)))
        self.with_minimum = [flow for flow in self.flows if flow.least]
        self.in_lots = [flow for flow in self.flows if flow.lot]

    def within_limits(self, wanted: Mapping[Flow, float], day: int) -> Amounts:
        """The wanted amounts under the day's limits on each flow, plant and fleet."""
        amounts, row = Amounts(wanted), day - 1
        for flow, amount in wanted.items():
            if flow.delay and day + flow.delay > len(flow.most) and amount > self.tolerance:
                amounts.cut(flow, 0.0, "would arrive after the last day")
            elif amount > flow.most[row] + self.tolerance:
                amounts.cut(flow, flow.most[row], f"above the {flow.limit_name}")
        self._stop_modes_below_minimum(amounts)
        for limit in self.limits:
            _share_limit(limit, amounts, day)
        self._stop_modes_below_minimum(amounts)
        self._cut_to_whole_lots(amounts)
        return amounts

    def after(self, amounts: Amounts, stocks: Levels) -> Levels:
        """What these flows would leave of these stocks."""
        levels = dict(stocks)
        for flow, amount in amounts.items():
            for tank, tonnes in flow.changes:
                levels[tank] += tonnes * amount
        return levels

    def fits(self, amounts: Amounts, stocks: Levels) -> bool:
        """Whether nothing needs cutting, as on every day of a sound plan."""
        levels = self.after(amounts, stocks)
        for name, tank in self.tanks.items():
            if not tank.minimum - self.tolerance <= levels[name] <= tank.room + self.tolerance:
                return False
        return True

    def settle(self, allowed: Amounts, stocks: Levels) -> Amounts:
        """Amounts that keep each tank in its bounds. `stocks` count what ships and cargo bring and take."""
        amounts = Amounts(allowed, allowed.causes)
        self._cut_to_bounds(amounts, stocks)
        while self._stop_modes_below_minimum(amounts) | self._cut_to_whole_lots(amounts):
            self._cut_to_bounds(amounts, stocks)
        self._top_up(amounts, allowed, stocks)
        return amounts

    def _cut_to_bounds(self, amounts: Amounts, stocks: Levels) -> None:
        closing = self.after(amounts, stocks)
        for attempt in range(MOST_ROUNDS + len(self.flows)):
            # Cuts that chase each other through co-products may never end; then the flows in question stop.
            gentle, cut = attempt < MOST_ROUNDS, False
            for layer in reversed(self.layers):
                over = [(tank.name, t) for tank in layer if (t := closing[tank.name] - tank.room) > self.tolerance]
                if over and _cut_in_proportion(over, self.inflows, amounts, NO_ROOM, gentle):
                    closing, cut = self.after(amounts, stocks), True
            for layer in self.layers:
                lack = [(tank.name, t) for tank in layer if (t := tank.minimum - closing[tank.name]) > self.tolerance]
                if lack and _cut_in_proportion(lack, self.outflows, amounts, NOT_ENOUGH, gentle):
                    closing, cut = self.after(amounts, stocks), True
            if not cut:
                return

    def _top_up(self, amounts: Amounts, allowed: Amounts, stocks: Levels) -> None:
        """A flow that is cut again elsewhere frees stock or room, which goes to those that shared its first cut."""
        stopped = {flow for flow in self.with_minimum if not amounts.get(flow)} | set(self.in_lots)
        short = [flow for flow in amounts.causes if amounts[flow] < allowed[flow] and flow not in stopped]
        for _ in range(MOST_TOP_UPS):
            extra = Amounts({flow: allowed[flow] - amounts[flow] for flow in short})
            self._cut_to_bounds(extra, self.after(amounts, stocks))
            short = [flow for flow in short if extra[flow] > EMPTY * max(1.0, allowed[flow])]
            for flow, amount in extra.items():
                amounts[flow] = amounts[flow] + amount if flow in extra.causes else allowed[flow]
                if flow not in extra.causes:
                    del amounts.causes[flow]
            amounts.causes = allowed.causes | amounts.causes
            if not (short := [flow for flow in short if flow in extra.causes]):
                return

    def _stop_modes_below_minimum(self, amounts: Amounts) -> bool:
        """A planned amount within the tolerance of 0 counts as not running, and is left alone."""
        stopped = False
        for flow in self.with_minimum:
            amount, cause = amounts.get(flow, 0.0), amounts.causes.get(flow)
            if (0 if cause else self.tolerance) < amount < flow.least - self.tolerance:
                amounts.cut(flow, 0.0, f"{cause}, so below the mode's min" if cause else "below the mode's min")
                stopped = True
        return stopped

    def _cut_to_whole_lots(self, amounts: Amounts) -> bool:
        cut = False
        for flow in self.in_lots:
            amount, cause = amounts.get(flow, 0.0), amounts.causes.get(flow)
            whole = (amount + self.tolerance) // flow.lot * flow.lot
            if amount - whole > self.tolerance:
                amounts.cut(
                    flow, whole, f"{cause.removesuffix(_SO_IN_LOTS)}{_SO_IN_LOTS}" if cause else "carries whole lots"
                )
                cut = True
        return cut


def total_use(flows: Iterable[tuple[Flow, float]], amounts: Mapping[Flow, float]) -> float:
    total = 0.0
    for flow, tonnes in flows:
        total += tonnes * amounts.get(flow, 0.0)
    return total


def _cut_in_proportion(
    too_much: list[tuple[str, float]], flows: dict[str, Uses], amounts: Amounts, why: str, gentle: bool
) -> int:
    cuts = []
    for tank, tonnes in too_much:
        if (total := total_use(flows[tank], amounts)) > 0:
            left = total - tonnes if gentle and total - tonnes > EMPTY else 0.0
            cuts += [(amounts[flow] / total * left, tank, flow) for flow, _ in flows[tank] if flow in amounts]
    for amount, tank, flow in sorted(cuts, key=itemgetter(0, 1)):
        amounts.cut(flow, amount, f"{why} {tank}")
    return len(cuts)


def _share_limit(limit: SharedLimit, amounts: Amounts, day: int) -> None:
    if limit.one_at_a_time and len(limit.uses.keys() & amounts.keys()) > 1:
        running = [flow for flow, amount in amounts.items() if flow in limit.uses and amount > limit.tolerance]
        for flow in sorted(running, key=lambda flow: -amounts[flow])[1:]:
            amounts.cut(flow, 0.0, "one mode a day")
    used = total_use(limit.uses.items(), amounts)
    if used > limit.most[day - 1] + limit.tolerance:
        for flow in (flow for flow, use in limit.uses.items() if use):
            amounts.cut(flow, amounts.get(flow, 0.0) * limit.most[day - 1] / used, f"above the {limit.name}")
