"""A stand-in for everything ashore, quick enough to judge a ship schedule in microseconds.

A port's own flows (its supplies, and all that it feeds inland) cost a convex function of their pace. Between ship
calls the cheapest pace is an even one, so the best plan for a port is the taut string through the gates that its
tank's limits set on the cumulative flow.
"""

from bisect import bisect_right
from dataclasses import dataclass
from math import inf

Call = tuple[int, float]  # day, tonnes landed (negative: loaded)


@dataclass
class PortCost:
    """Lists by day start at the eve of the first day. Pace is net tonnes drawn for each unit of `clock`."""

    first_day: int
    opening: float
    floor: float
    final: float
    room: float
    holding_cost: float
    given: list[Call]  # cargo that is already under way
    berths: list[float]  # by the day itself; empty if there is no limit
    clock: list[float]  # cumulative usual flow, so that an even pace follows the seasons
    clock_sums: list[float]
    paces: list[float]  # rising; the cost of a unit of clock is linear between them
    costs: list[float]
    best_pace: float

    def cost(self, calls: list[Call], penalty: float) -> tuple[float, float]:
        """What the port costs with these sorted calls, and the tonnes of it that are impossible, each at `penalty`."""
        gates, held = self._gates(sorted(calls + self.given) if self.given else calls)
        clock, paces, costs = self.clock, self.paces, self.costs
        total = impossible = drawn = 0.0
        at = start = 0
        while start < len(gates):
            pace, stop = _next_bend(gates, start, clock[at], drawn, self.best_pace)
            day = gates[stop][3]
            span = clock[day] - clock[at]
            within = min(max(pace, paces[0]), paces[-1])
            k = min(bisect_right(paces, within), len(paces) - 1)
            total += span * (
                costs[k - 1] + (costs[k] - costs[k - 1]) * (within - paces[k - 1]) / (paces[k] - paces[k - 1])
            )
            impossible += span * abs(pace - within)
            held -= (drawn - pace * clock[at]) * (day - at) + pace * (self.clock_sums[day] - self.clock_sums[at])
            drawn, at, start = drawn + pace * span, day, stop + 1
        return total + self.holding_cost * held + penalty * impossible, impossible

    def _gates(self, calls: list[Call]) -> tuple[list[tuple[float, float, float, int]], float]:
        """(clock, least drawn, most drawn, day) on each call's eve and day; and the tonne-days before drawing."""
        clock, floor, room, eve = self.clock, self.floor, self.room, self.first_day - 1
        last = len(clock) - 1
        gates: list[tuple[float, float, float, int]] = []
        stock, held, previous = self.opening, 0.0, 0
        for day, tonnes in calls:
            day -= eve
            if day == previous:
                gates.pop()
            elif day - 1 > previous:
                gates.append((clock[day - 1], stock - room, stock - floor, day - 1))
            stock += tonnes
            held += tonnes * (last - day + 1)
            gates.append((clock[day], stock - room, stock - floor, day))
            previous = day
        if previous == last:
            gates.pop()
        gates.append((clock[last], stock - room, stock - self.final, last))
        return gates, held


def _next_bend(
    gates: list[tuple[float, float, float, int]], start: int, now: float, drawn: float, best: float
) -> tuple[float, int]:
    """The pace of the string's next straight stretch, and the gate at which that ends."""
    low, high, low_at, high_at = -inf, inf, start, start
    for at in range(start, len(gates)):
        time, least, most, _ = gates[at]
        time -= now
        least, most = (least - drawn) / time, (most - drawn) / time
        if least > high:
            return high, high_at
        if most < low:
            return low, low_at
        if least >= low:
            low, low_at = least, at
        if most <= high:
            high, high_at = most, at
    if best > high:
        return high, high_at
    return (low, low_at) if best < low else (best, len(gates) - 1)
