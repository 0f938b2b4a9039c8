"""Schedules many voyages by simulated annealing, against the quick stand-ins for the ports.

A MILP is poor at this: its fractional ships keep every tank just right, so its bound says little about whole ones.
"""

import math
import random
from collections import Counter
from typing import NamedTuple

from opt.chain.fleet import Passage
from opt.chain.prices import Prices
from opt.chain.quay import Call
from opt.chain.schedule import Schedule
from scenarios.job import Clock

STAGES = 50


class Trip(NamedTuple):
    day: int
    passage: int
    split: float  # from the first extreme split (0) to the second (1)


Move = tuple[list[Trip], list[Trip]]  # trips to take out, and trips to put in


class Annealer:
    """Too many ships at sea, too many calls and impossible flows are allowed at a price, which rises as it cools."""

    def __init__(self, prices: Prices, passages: list[Passage], fleets: dict[str, list[int]], seed: int) -> None:
        """`fleets` has, for each group, the first day on which each of its ships can load."""
        self.quays, self.costs, self.passages, self.random = prices.quays, prices.voyages, passages, random.Random(seed)
        quay = next(iter(self.quays.values()))
        self.first, self.last = quay.first_day, quay.first_day + len(quay.clock) - 2
        days = range(self.last + 1)
        self.spare = {group: [sum(free <= day for free in ships) for day in days] for group, ships in fleets.items()}
        self.choices = list(self.costs)
        self.direct = [number for number in self.choices if len(passages[number].stops) == 1] or self.choices
        self.by_route: dict[tuple[str, tuple[str, ...]], list[int]] = {}
        self.by_stop: dict[str, list[int]] = {}
        for number in self.choices:
            self.by_route.setdefault((passages[number].group, passages[number].stops), []).append(number)
            for stop in passages[number].stops:
                self.by_stop.setdefault(stop, []).extend([number] * (1 + 3 * (number in self.direct)))
        cargo = sum(sum(passages[number].splits[0]) for number in self.choices) / len(self.choices)
        typical = sorted(abs(costs[0][0]) for costs in self.costs.values())[len(self.choices) // 2]
        self.scale = max(typical, 0.002 * prices.worth * cargo)  # about what one voyage is worth
        self.penalties = self.scale / cargo, max(3 * prices.worth, 100 * self.scale / cargo)
        self.trips: list[Trip] = []
        self.calls: dict[str, list[Call]] = {port: [] for port in self.quays}
        self.port_costs: dict[str, tuple[float, float]] = {}
        self.clashes, self.sailing_cost = 0, 0.0
        self.tonne_price = self.clash_price = 0.0

    def search(self, moves: int, clock: Clock, hottest: float = 0.5) -> Schedule:
        """The best schedule that the fleet and berths allow, found from where the last search ended."""
        best, best_cost = list(self.trips) if not self.clashes else [], math.inf
        for stage in range(STAGES):
            cooled = stage / (STAGES - 1)
            self._set_prices(cooled if hottest >= 0.5 else 0.4 + 0.6 * cooled)
            temperature = self.scale * hottest * (0.002 / hottest) ** cooled
            for _ in range(moves // STAGES):
                self._try(self._move(), -temperature * math.log(1 - self.random.random()))
                if cooled > 0.5 and not self.clashes and (cost := self.cost()) < best_cost:
                    best, best_cost = list(self.trips), cost
            if clock.expired:
                break
        if math.isinf(best_cost):
            best = self._without_clashes()
        self._apply(list(self.trips), best)
        return dict(Counter((trip.passage, trip.day) for trip in best))

    def cost(self) -> float:
        rest = self.penalties[1] - self.tonne_price
        return self.sailing_cost + sum(cost + rest * impossible for cost, impossible in self.port_costs.values())

    def _set_prices(self, cooled: float) -> None:
        low, high = self.penalties
        self.tonne_price = 10 * low * (high / low / 10) ** cooled
        self.clash_price = self.scale * 0.02 * 50**cooled
        self.port_costs = {port: quay.cost(self.calls[port], self.tonne_price) for port, quay in self.quays.items()}

    def _without_clashes(self) -> list[Trip]:
        trips = sorted(self.trips)
        self._apply(trips, [])
        for trip in trips:
            self._apply([], [trip])
            if self.clashes:
                self._apply([trip], [])
        return list(self.trips)

    def _try(self, move: Move | None, allowed: float) -> None:
        if move is None or not all(0 <= trip.day - self.first < len(self.costs[trip.passage][0]) for trip in move[1]):
            return
        clashes, sailing_cost = self.clashes, self.sailing_cost
        ports = self._apply(*move)
        change = self.sailing_cost - sailing_cost + self.clash_price * (self.clashes - clashes)
        # A port costs at least about nothing, so the ports that are left can often not save a bad move.
        change -= sum(self.port_costs[port][0] for port in ports)
        costs = {}
        for port in ports:
            if change > allowed and not self.quays[port].holding_cost:
                break
            costs[port] = self.quays[port].cost(self.calls[port], self.tonne_price)
            change += costs[port][0]
        if change <= allowed:
            self.port_costs |= costs
        else:
            self._apply(move[1], move[0])

    def _apply(self, out: list[Trip], into: list[Trip]) -> dict[str, None]:
        """Changes the schedule, and returns the ports that it touched, stops first."""
        stops: dict[str, None] = {}
        homes: dict[str, None] = {}
        for sign, trips in ((-1, out), (1, into)):
            for trip in trips:
                self._book(trip, sign)
                stops |= dict.fromkeys(self.passages[trip.passage].stops)
                homes[self.passages[trip.passage].home] = None
        return stops | homes

    def _book(self, trip: Trip, sign: int) -> None:
        day, number, split = trip
        passage, costs = self.passages[number], self.costs[number]
        (self.trips.append if sign > 0 else self.trips.remove)(trip)
        self.sailing_cost += sign * (costs[0][day - self.first] * (1 - split) + costs[-1][day - self.first] * split)
        spare = self.spare[passage.group]
        before = spare[day : day + passage.days]
        spare[day : day + passage.days] = [ships - sign for ships in before]
        if min(before) < (sign > 0):
            self.clashes += sign * sum([ships < (sign > 0) for ships in before])
        one, other = passage.splits[0], passage.splits[-1]
        self._call(passage.home, (day, -sum(one)), sign)
        for at, stop in enumerate(passage.stops):
            self._call(stop, (day + passage.drop_days[at], one[at] + (other[at] - one[at]) * split), sign)

    def _call(self, port: str, call: Call, sign: int) -> None:
        calls, berths = self.calls[port], self.quays[port].berths
        if sign < 0:
            calls.remove(call)
        if berths and sum([day == call[0] for day, _ in calls]) + 1 > berths[call[0]]:
            self.clashes += sign
        if sign > 0:
            calls.append(call)

    def _move(self) -> Move | None:
        draw = self.random.random()
        if draw < 0.06 or not self.trips:
            number = self.random.choice(self.direct if draw < 0.045 else self.choices)
            return [], [Trip(self.random.randint(self.first, self.last), number, self.random.random())]
        trip = self.random.choice(self.trips)
        passage = self.passages[trip.passage]
        if draw < 0.09:
            return [trip], []
        if draw < 0.40:
            return [trip], [trip._replace(day=trip.day + self._days())]
        if draw < 0.50:  # another speed, or another split
            number = self.random.choice(self.by_route[passage.group, passage.stops])
            return [trip], [self._instead(trip, number)]
        if draw < 0.62:  # another ship for one of its ports, or any other voyage
            number = self.random.choice(self.by_stop[passage.stops[0]] if draw < 0.56 else self.direct)
            return [trip], [self._instead(trip, number)]
        if draw < 0.70:  # a run of neighbours moves together
            days, reach = self._days(), passage.days * self.random.random() * 2
            group = [
                other
                for other in self.trips
                if 0 <= (other.day - trip.day) * days <= reach * abs(days)
                and self.passages[other.passage].group == passage.group
            ]
            return group, [other._replace(day=other.day + days) for other in group]
        return self._swap(trip)

    def _swap(self, trip: Trip) -> Move | None:
        """Two voyages of about one time exchange their routes, or share them as milk runs."""
        reach = self.passages[trip.passage].days
        near = [other for other in self.trips if abs(other.day - trip.day) <= reach and other != trip]
        if not near:
            return None
        other = self.random.choice(near)
        swapped = []
        for one, two in ((trip, other), (other, trip)):
            options = self.by_route.get((self.passages[one.passage].group, self.passages[two.passage].stops))
            if options is None:
                return None
            speed = self.passages[two.passage].speed
            same = [number for number in options if self.passages[number].speed == speed]
            number = self.random.choice(same if same and self.random.random() < 0.7 else options)
            swapped.append(Trip(one.day + (self._days() if self.random.random() < 0.3 else 0), number, two.split))
        return [trip, other], swapped

    def _instead(self, trip: Trip, number: int) -> Trip:
        """Another passage, which keeps the trip's day of loading, of arrival or of return, or comes near it."""
        old, new = self.passages[trip.passage], self.passages[number]
        shift = self.random.choice((0, old.drop_days[0] - new.drop_days[0], old.days - new.days, self._days()))
        return Trip(trip.day + shift, number, min(1.0, max(0.0, self.random.uniform(-0.2, 1.2))))

    def _days(self) -> int:
        return self.random.choice((-1, 1)) * int(30 ** (self.random.random() ** 1.5))
