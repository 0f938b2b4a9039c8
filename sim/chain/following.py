"""Lets sales follow real demand, and scales the flows that feed them. Only mass is looked at here.

Each tank keeps count of how far demand has put its stock `behind` the plan's, and asks its inflows to make that up.
What they then draw is asked of the tanks upstream in turn. Ships keep to the plan, so their ports absorb the rest.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from scenarios.chain.plan import Plan
from scenarios.chain.schema import TONNES_TOLERANCE, Chain
from scenarios.fields import spread
from sim.chain.flows import FlowKey
from sim.chain.rationing import Amounts, Levels, Rationing
from sim.chain.tank import EMPTY, Tank

MET = 1e-3  # a planned sale within this share of the forecast meets it
MOST_OFFERS = 4  # rounds in which what one inflow cannot carry is offered to the others

Changes = dict[FlowKey, float]


class Following:
    def __init__(self, chain: Chain, forecast: Chain, plan: Plan, rationing: Rationing, behind: Levels) -> None:
        self.days, self.plan, self.rationing, self.flows = chain.days, plan, rationing, rationing.flows
        self.forecasts = {
            ("sell", name, "", ""): spread(forecast.markets[name].demand, chain.days)
            for name, market in chain.markets.items()
            if market.demand != forecast.markets[name].demand
        }
        self.behind = dict.fromkeys(chain.tanks, 0.0) | behind
        self.is_needed = bool(self.forecasts or behind)
        self.feeders: dict[str, list[tuple[FlowKey, float]]] = {name: [] for name in chain.tanks}
        self.effects: dict[FlowKey, list[tuple[str, float]]] = {}
        for key, flow in self.flows.items():
            self.effects[key] = [(tank, -tonnes) for tank, tonnes in flow.takes] + [give[:2] for give in flow.gives]
            for tank, tonnes, _ in flow.gives:
                self.feeders[tank].append((key, tonnes))
        self.limit_of = {key: limit for limit in rationing.limits for key in limit.uses}

    def adjust(self, planned: Mapping[FlowKey, float], amounts: Amounts, stocks: Levels, day: int) -> Changes:
        """Changes `amounts`, which are and stay within the day's limits, and returns by how much."""
        today = _Day(self, amounts, stocks, day)
        for key, forecast in self.forecasts.items():
            sale, real, expected = planned.get(key), self.flows[key].most[day - 1], forecast[day - 1]
            if sale and real != expected and (real < sale or abs(sale - expected) <= MET * sale + TONNES_TOLERANCE):
                today.sell(key, sale, real)
        for layer in reversed(self.rationing.layers):
            today.feed(layer)
        for layer in self.rationing.layers:
            today.take_back(layer)
        return today.changes

    def book(self, changes: Changes, wanted: Amounts, done: Amounts) -> None:
        """Counts the changes that were carried out. What is cut for any other cause is not made up later."""
        behind = self.behind
        for key, change in changes.items():
            if change > 0 and done is not wanted:
                change = max(0.0, change - wanted[key] + done[key])
            for tank, tonnes in self.effects[key]:
                behind[tank] -= tonnes * change

    @cached_property
    def usual(self) -> dict[FlowKey, float]:
        """How much the whole plan uses each flow. A road that it uses is open to the other fleets too."""
        totals: dict[FlowKey, float] = defaultdict(float)
        for step in self.plan:
            totals[step[1:5]] += step.amount
        roads = {(flow.takes, key[3]) for key, flow in self.flows.items() if key[0] == "truck" and totals.get(key)}
        return {key: totals[key] or EMPTY * ((flow.takes, key[3]) in roads) for key, flow in self.flows.items()}


class _Day:
    """All tanks of one depth ask together, so that their order in the file cannot matter."""

    def __init__(self, following: Following, amounts: Amounts, stocks: Levels, day: int) -> None:
        self.following, self.flows, self.amounts, self.day = following, following.flows, amounts, day
        self.rationing, self.behind = following.rationing, dict(following.behind)
        self.levels = self.rationing.after(amounts, stocks)
        self.changes: Changes = {}
        self.full: set[FlowKey] = set()  # flows whose plant or fleet has nothing left

    def sell(self, key: FlowKey, planned: float, real: float) -> None:
        tank = self.flows[key].takes[0][0]
        self.levels[tank] += self.amounts[key] - real
        self.behind[tank] += real - planned
        self.amounts[key], self.changes[key] = real, real - planned

    def feed(self, layer: list[Tank]) -> None:
        """Today's inflows scale in proportion. Only a tank that would run dry calls on those of other days."""
        behind, last = self.behind, self.day == self.following.days
        for _ in range(MOST_OFFERS):
            needs = {tank.name: behind[tank.name] for tank in layer if abs(behind[tank.name]) > EMPTY}
            if not (needs and self._offer(needs, self.amounts)):
                break
        for _ in range(MOST_OFFERS):
            needs = {}
            for tank in layer:
                if behind[tank.name] > EMPTY:
                    lack = max(tank.minimum, tank.spec.final * last) - self.levels[tank.name]
                    needs |= {tank.name: min(lack, behind[tank.name])} if lack > EMPTY else {}
            if not (needs and self._offer(needs, self.following.usual, at_once=True)):
                break

    def take_back(self, layer: list[Tank]) -> None:
        """Undoes changes that a tank cannot bear, before they cut what was planned or stop a plant upstream."""
        undo: Changes = {}
        for tank in layer:
            level = self.levels[tank.name]
            off = level - tank.room if level > tank.room else level - tank.minimum if level < tank.minimum else 0.0
            if abs(off) > EMPTY:
                changed = [
                    (key, tonnes)
                    for key, tonnes in self.rationing.outflows[tank.name]
                    if self.changes.get(key, 0.0) * off < 0 and key[0] != "sell"
                ]
                total = sum(tonnes * self.changes[key] for key, tonnes in changed)
                for key, _ in changed:
                    undo[key] = max(undo.get(key, 0.0), self.changes[key] * max(-1.0, off / total), key=abs)
        if undo:
            self._change(undo)

    def _offer(self, needs: Levels, weights: Mapping[FlowKey, float], at_once: bool = False) -> bool:
        """Shares each need among the inflows that can move that way. True if some of it may be left for others."""
        wishes: Changes = {}
        for tank, need in needs.items():
            able, total = [], 0.0
            for key, tonnes in self.following.feeders[tank]:
                if weights.get(key) and self._can_move(key, need, at_once):
                    able.append(key)
                    total += tonnes * weights[key]
            for key in able:
                wish = need * weights[key] / total
                wishes[key] = max(wish, wishes.get(key, wish))
        self._spare_co_products(wishes, needs)
        return self._change(wishes)

    def _spare_co_products(self, wishes: Changes, needs: Levels) -> None:
        """A mode with several outputs runs for the one that needs most."""
        for key in [key for key, wish in wishes.items() if wish < 0 and len(self.flows[key].gives) > 1]:
            drawn = (
                tank for tank, _, _ in self.flows[key].gives if tank not in needs and self.rationing.outflows[tank]
            )
            for tank in drawn:
                tonnes = sum(tonnes for name, tonnes, _ in self.flows[key].gives if name == tank)
                wishes[key] = max(wishes[key], min(0.0, self.behind[tank] / tonnes))

    def _can_move(self, key: FlowKey, need: float, at_once: bool) -> bool:
        flow, amount = self.flows[key], self.amounts.get(key, 0.0)
        if need < 0:
            return amount > flow.least + EMPTY
        if amount >= flow.most[self.day - 1] - EMPTY or key in self.full:
            return False
        if flow.delay:
            return not at_once and self.day + flow.delay <= self.following.days
        limit = self.following.limit_of.get(key)
        return amount > TONNES_TOLERANCE or not (flow.least or (limit and limit.one_at_a_time))

    def _change(self, wishes: Changes) -> bool:
        """Grants the wishes as far as each flow's limits allow. True if one was held back."""
        amounts, row, held = self.amounts, self.day - 1, False
        for key, wish in wishes.items():
            flow, amount = self.flows[key], amounts.get(key, 0.0)
            bound = flow.most[row] - amount if wish > 0 else flow.least - amount
            if abs(wish) > abs(bound):
                wishes[key], held = bound, True
        held |= self._share_limits(wishes)
        behind, levels, changes = self.behind, self.levels, self.changes
        for key, change in wishes.items():
            amounts[key] = amounts.get(key, 0.0) + change
            changes[key] = changes.get(key, 0.0) + change
            for tank, tonnes in self.following.effects[key]:
                behind[tank] -= tonnes * change
            for tank, tonnes in self.rationing.changes[key]:
                levels[tank] += tonnes * change
        return held

    def _share_limits(self, wishes: Changes) -> bool:
        """Increases share what is left of a plant's capacity or a fleet's hours."""
        held, limit_of = False, self.following.limit_of
        for limit in {id(limit): limit for key in wishes if (limit := limit_of.get(key))}.values():
            free, asked = limit.most[self.day - 1], 0.0
            for key, use in limit.uses.items():
                wish = wishes.get(key, 0.0)
                free -= use * (self.amounts.get(key, 0.0) + min(wish, 0.0))
                asked += use * max(wish, 0.0)
            if asked > max(free, 0.0):
                held = True
                for key in (key for key, use in limit.uses.items() if use):
                    self.full.add(key)
                    if wishes.get(key, 0.0) > 0:
                        wishes[key] *= max(free, 0.0) / asked
        return held
