"""Lets sales follow real demand, and scales the flows that feed them. Only mass is looked at here.

Each tank keeps count of how far demand has put its stock `behind` the plan's, and asks its inflows to make that up.
What they then draw is asked of the tanks upstream in turn. Ships keep to the plan, so their ports absorb the rest.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from scenarios.chain.plan import Plan
from scenarios.chain.schema import Chain
from scenarios.fields import spread
from sim.chain.flows import Flow, FlowKey, SharedLimit
from sim.chain.rationing import Amounts, Levels, Rationing, Uses, total_use
from sim.chain.tank import EMPTY, Tank

FOLLOWED = "follows demand"  # the cause of such a deviation
MET = 1e-3  # a planned sale within this share of the forecast meets it
MOST_OFFERS = 4  # rounds in which what one inflow cannot carry is offered to the others

Changes = dict[Flow, float]


class Following:
    def __init__(self, chain: Chain, forecast: Chain, plan: Plan, rationing: Rationing, behind: Levels) -> None:
        self.days, self.plan, self.rationing = chain.days, plan, rationing
        self.tolerance = chain.tolerance
        sales = {flow.key[1]: flow for flow in rationing.flows if flow.category == "sales"}
        self.forecasts = {
            sales[name]: spread(market.demand, chain.days)
            for name, market in forecast.markets.items()
            if market.demand != chain.markets[name].demand
        }
        self.behind = dict.fromkeys(chain.tanks, 0.0) | behind
        self.is_needed = bool(self.forecasts or behind)
        self.feeders: dict[str, Uses] = {name: [] for name in chain.tanks}
        for flow in rationing.flows:
            for tank, tonnes, _ in flow.gives:
                self.feeders[tank].append((flow, tonnes))
        self.limit_of = {flow: limit for limit in rationing.limits for flow, use in limit.uses.items() if use}

    def adjust(self, planned: Mapping[Flow, float], amounts: Amounts, stocks: Levels, day: int) -> Changes:
        """Changes `amounts`, which are and stay within the day's limits, and returns by how much."""
        for name, tank in self.rationing.tanks.items():
            if self.behind[name] < 0:  # whatever was cut on the way, a tank is ahead by no more than it holds
                self.behind[name] = max(self.behind[name], min(0.0, tank.minimum - tank.mass))
        changes = {}
        for flow, forecast in self.forecasts.items():
            sale, real, expected = planned.get(flow), flow.most[day - 1], forecast[day - 1]
            if sale and real != expected and (real < sale or abs(sale - expected) <= MET * sale + self.tolerance):
                amounts[flow], changes[flow] = real, real - sale
        today = _Day(self, amounts, changes, stocks, day)
        for layer in reversed(self.rationing.layers):
            today.feed(layer)
        for layer in self.rationing.layers:
            today.take_back(layer)
        return changes

    def forget_cuts(self, changes: Changes, wanted: Amounts, done: Amounts) -> None:
        """An increase counts only as far as it was carried out. What is cut beyond it is not made up later."""
        for flow in done.causes:
            if changes.get(flow, 0.0) > 0:
                cut = min(changes[flow], wanted[flow] - done[flow])
                for tank, tonnes in flow.changes + [give[:2] for give in flow.gives if flow.delay]:
                    self.behind[tank] += tonnes * cut

    @cached_property
    def usual(self) -> dict[Flow, float]:
        """How much the whole plan uses each flow. A road that it uses is open to the other fleets too."""
        totals: dict[FlowKey, float] = defaultdict(float)
        for step in self.plan:
            totals[step[1:5]] += step[5]
        flows = self.rationing.flows
        roads = {(flow.takes, flow.key[3]) for flow in flows if flow.category == "trucks" and totals[flow.key]}
        return {flow: totals[flow.key] or EMPTY * ((flow.takes, flow.key[3]) in roads) for flow in flows}


class _Day:
    """All tanks of one depth ask together, so that their order in the file cannot matter."""

    def __init__(self, following: Following, amounts: Amounts, sales: Changes, stocks: Levels, day: int) -> None:
        self.following, self.amounts, self.changes, self.day = following, amounts, sales, day
        self.behind = following.behind
        for flow, change in sales.items():
            self.behind[flow.takes[0][0]] += change
        self.levels = following.rationing.after(amounts, stocks)
        self.full: set[SharedLimit | None] = set()  # the plants and fleets that have nothing left

    def feed(self, layer: list[Tank]) -> None:
        """Today's inflows scale in proportion. Only a tank that would run dry calls on those of other days."""
        behind, levels, last = self.behind, self.levels, self.day == self.following.days
        for _ in range(MOST_OFFERS):
            needs = {tank.name: need for tank in layer if abs(need := behind[tank.name]) > EMPTY}
            if not (needs and self._offer(needs, self.amounts)):
                break
        for _ in range(MOST_OFFERS):
            needs = {
                tank.name: min(lack, behind[tank.name])
                for tank in layer
                if behind[tank.name] > EMPTY
                and (lack := max(tank.minimum, tank.spec.final * last) - levels[tank.name]) > EMPTY
            }
            if not (needs and self._offer(needs, self.following.usual, at_once=True)):
                break

    def take_back(self, layer: list[Tank]) -> None:
        """Undoes changes that a tank cannot bear, before they cut what was planned or stop a plant upstream."""
        undo: Changes = {}
        for tank in layer:
            level = self.levels[tank.name]
            if tank.minimum - EMPTY <= level <= tank.room + EMPTY:
                continue
            off = level - (tank.room if level > tank.room else tank.minimum)
            outflows = self.following.rationing.outflows[tank.name]
            changed = [(flow, use) for flow, use in outflows if flow.gives and self.changes.get(flow, 0) * off < 0]
            total = total_use(changed, self.changes)
            for flow, _ in changed:
                undo[flow] = max(undo.get(flow, 0.0), self.changes[flow] * max(-1.0, off / total), key=abs)
        if undo:
            self._grant(undo)

    def _offer(self, needs: Levels, weights: Mapping[Flow, float], at_once: bool = False) -> bool:
        """Shares each need among the inflows that can move that way. True if some of it may be left for others."""
        wishes: Changes = {}
        for tank, need in needs.items():
            able, total = [], 0.0
            for flow, tonnes in self.following.feeders[tank]:
                if (weight := weights.get(flow)) and self._can_move(flow, need, at_once):
                    able.append(flow)
                    total += tonnes * weight
            for flow in able:
                wish = need * weights[flow] / total
                wishes[flow] = wish if len(flow.gives) == 1 else self._for_all_outputs(flow, wish, wishes, tank)
        return bool(wishes) and self._grant(wishes)

    def _for_all_outputs(self, flow: Flow, wish: float, wishes: Changes, asking: str) -> float:
        """A mode with co-products runs for the tank that needs most. One that nothing draws from has no say."""
        outflows = self.following.rationing.outflows
        others = (self.behind[tank] / tonnes for tank, tonnes, _ in flow.gives if tank != asking and outflows[tank])
        return max(wish, wishes.get(flow, wish), min(0.0, max(others, default=min(wish, 0.0))))

    def _can_move(self, flow: Flow, need: float, at_once: bool) -> bool:
        amount = self.amounts.get(flow, 0.0)
        if flow.lot:
            return False  # like a ship, a barge keeps to the plan
        if need < 0:
            return amount > flow.least + EMPTY
        limit = self.following.limit_of.get(flow)
        if amount >= flow.most[self.day - 1] - EMPTY or limit in self.full:
            return False
        if flow.delay:
            return not at_once and self.day + flow.delay <= self.following.days
        return amount > self.following.tolerance or not (flow.least or (limit and limit.one_at_a_time))

    def _grant(self, wishes: Changes) -> bool:
        """Grants the wishes as far as the day's limits allow. True if one was held back."""
        amounts, limit_of, row, held = self.amounts, self.following.limit_of, self.day - 1, False
        asking: dict[SharedLimit, Uses] = defaultdict(list)
        for flow, wish in wishes.items():
            amount = amounts.get(flow, 0.0)
            if amount + wish > flow.most[row] and wish > 0:
                wish, held = max(0.0, flow.most[row] - amount), True
            elif amount + wish < flow.least and wish < 0:
                wish, held = min(0.0, flow.least - amount), True
            if wish > 0 and (limit := limit_of.get(flow)):
                asking[limit].append((flow, wish))
            else:
                self._change(flow, wish)
        for limit, increases in asking.items():  # they share what is left of a plant's capacity or a fleet's hours
            free = max(0.0, limit.most[row] - total_use(limit.uses.items(), amounts))
            share = min(1.0, free / total_use(increases, limit.uses))
            if share < 1:
                self.full.add(limit)
                held = True
            for flow, wish in increases if share else ():
                self._change(flow, wish * share)
        return held

    def _change(self, flow: Flow, change: float) -> None:
        self.amounts[flow] = self.amounts.get(flow, 0.0) + change
        self.changes[flow] = self.changes.get(flow, 0.0) + change
        for tank, tonnes in flow.changes:
            self.levels[tank] += tonnes * change
            self.behind[tank] -= tonnes * change
        if flow.delay:
            self.behind[flow.gives[0][0]] -= change
