"""Schedules many voyages by simulated annealing, against the quick stand-ins for the ports.

A MILP is poor at this: its fractional ships keep every tank just right, so its bound says little about whole ones.
"""

import math
import random
from bisect import insort
from collections import Counter
from typing import NamedTuple

from opt.chain.model.fleet import Passage
from opt.chain.ships.port_cost import Call
from opt.chain.ships.port_prices import Prices
from opt.chain.ships.schedule import Schedule
from scenarios.job import Clock

STAGES = 50
HOTTEST, COLDEST = 0.25, 0.003  # temperatures, as shares of what a voyage is worth


class Trip(NamedTuple):
    day: int
    passage: int
    split: float  # from the first extreme split (0) to the second (1)


Move = tuple[list[Trip], list[Trip]]  # trips to take out, and trips to put in


class Annealer:
    """Too many ships at sea, too many calls and impossible flows are allowed at a price, which rises as it cools."""

    def __init__(self, prices: Prices, passages: list[Passage], fleets: dict[str, list[int]], seed: int) -> None:
        """`fleets` has, for each group, the first day on which each of its ships can load."""
        self.ports, self.costs, self.passages, self.random = prices.ports, prices.voyages, passages, random.Random(seed)
        quay = next(iter(self.ports.values()))
        self.first, self.last = quay.first_day, quay.first_day + len(quay.clock) - 2
        # A set of days is the bits of an integer. Entry n of `at_sea` has the days with more than n ships away.
        self.at_sea = {group: [(1 << free) - 1 for free in sorted(ships)[::-1]] for group, ships in fleets.items()}
        self.sizes, self.horizon = {group: len(ships) for group, ships in fleets.items()}, (2 << self.last) - 1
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
        self.calls: dict[str, list[Call]] = {port: [] for port in self.ports}
        self.port_costs: dict[str, tuple[float, float]] = {}
        self.clashes, self.sailing_cost = 0, 0.0
        self.tonne_price = self.clash_price = 0.0

    def search(self, moves: int, clock: Clock, start: float = 0.0) -> Schedule:
        """The best schedule that the fleet and berths allow, from the last one, reheated to `start` (0 to 1)."""
        best, best_cost = list(self.trips) if not self.clashes else [], math.inf
        for stage in range(STAGES):
            cooled = start + (1 - start) * stage / (STAGES - 1)
            self._set_prices(cooled)
            temperature = self.scale * HOTTEST * (COLDEST / HOTTEST) ** cooled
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

    def reprice(self, prices: Prices) -> None:
        self.ports, self.costs = prices.ports, prices.voyages
        self.sailing_cost = sum(map(self._sailing_cost, self.trips))

    def cost(self) -> float:
        rest = self.penalties[1] - self.tonne_price
        return self.sailing_cost + sum(cost + rest * impossible for cost, impossible in self.port_costs.values())

    def _set_prices(self, cooled: float) -> None:
        low, high = self.penalties
        self.tonne_price = 10 * low * (high / low / 10) ** cooled
        self.clash_price = self.scale * 0.01 * 100**cooled
        self.port_costs = {port: quay.cost(self.calls[port], self.tonne_price) for port, quay in self.ports.items()}

    def _without_clashes(self) -> list[Trip]:
        trips = sorted(self.trips)
        self._apply(trips, [])
        for trip in trips:
            self._apply([], [trip])
            if self.clashes:
                self._apply([trip], [])
        return list(self.trips)

    def _try(self, move: Move | None, allowed: float) -> None:
        """Makes the move if it adds no more than `allowed`. The cheap parts of its cost are looked at first."""
        if move is None:
            return
        out, into = move
        if not all(0 <= trip.day - self.first < len(self.costs[trip.passage][0]) for trip in into):
            return
        change = sum([self._sailing_cost(trip) for trip in into]) - sum([self._sailing_cost(trip) for trip in out])
        fleets, clashes = self._fleets_after(out, into)
        change += self.clash_price * clashes
        # Moving a voyage seldom saves more than the ports lose through impossible flows, and a little else.
        ports = self._calls_after(out, into)
        hope = sum([self.port_costs[port][1] for port in ports]) * self.tonne_price + self.scale / 3
        if len(out) == len(into) and change - hope > allowed:
            return
        costs = {}
        for port, calls in ports.items():
            costs[port], before = self.ports[port].cost(calls, self.tonne_price), self.port_costs[port]
            change += costs[port][0] - before[0]
            hope -= before[1] * self.tonne_price
            if len(out) == len(into) and change - hope > allowed:
                return
        queue = sum([self._queue(port, calls) - self._queue(port, self.calls[port]) for port, calls in ports.items()])
        if change + self.clash_price * queue <= allowed:
            self._keep(move, fleets, ports, clashes + queue)
            self.port_costs |= costs

    def _apply(self, out: list[Trip], into: list[Trip]) -> None:
        (fleets, clashes), ports = self._fleets_after(out, into), self._calls_after(out, into)
        clashes += sum(self._queue(port, calls) - self._queue(port, self.calls[port]) for port, calls in ports.items())
        self._keep((out, into), fleets, ports, clashes)

    def _keep(self, move: Move, fleets: dict[str, list[int]], ports: dict[str, list[Call]], clashes: int) -> None:
        for trip in move[0]:
            self.trips.remove(trip)
        self.trips += move[1]
        self.sailing_cost += sum(map(self._sailing_cost, move[1])) - sum(map(self._sailing_cost, move[0]))
        self.at_sea |= fleets
        self.calls |= ports
        self.clashes += clashes

    def _sailing_cost(self, trip: Trip) -> float:
        costs, at = self.costs[trip.passage], trip.day - self.first
        return costs[0][at] + (costs[-1][at] - costs[0][at]) * trip.split

    def _fleets_after(self, out: list[Trip], into: list[Trip]) -> tuple[dict[str, list[int]], int]:
        """The changed groups' `at_sea`, and the change in days on which a group lacks a ship."""
        fleets: dict[str, list[int]] = {}
        for trips, change in ((out, _without), (into, _with)):
            for day, number, _ in trips:
                passage = self.passages[number]
                days = ((1 << passage.days) - 1) << day & self.horizon
                fleets[passage.group] = change(fleets.get(passage.group) or self.at_sea[passage.group], days)
        clashes = 0
        for group, levels in fleets.items():
            size = self.sizes[group]
            clashes += sum(map(int.bit_count, levels[size:])) - sum(map(int.bit_count, self.at_sea[group][size:]))
        return fleets, clashes

    def _calls_after(self, out: list[Trip], into: list[Trip]) -> dict[str, list[Call]]:
        """The new calls of each port where they change, stops first, since those have fewer calls to judge."""
        gone = [call for trip in out for call in self._calls_of(trip)]
        new = []
        for call in [call for trip in into for call in self._calls_of(trip)]:
            if call in gone:
                gone.remove(call)
            else:
                new.append(call)
        ports = {port: self.calls[port].copy() for port, _ in sorted(gone + new, key=lambda call: -call[1][1])}
        for port, old in gone:
            ports[port].remove(old)
        for port, added in new:
            insort(ports[port], added)
        return ports

    def _calls_of(self, trip: Trip) -> list[tuple[str, Call]]:
        day, number, split = trip
        passage = self.passages[number]
        one, other = passage.splits[0], passage.splits[-1]
        calls = [(passage.home, (day, -sum(one)))]
        for at, stop in enumerate(passage.stops):
            calls.append((stop, (day + passage.drop_days[at], one[at] + (other[at] - one[at]) * split)))
        return calls

    def _queue(self, port: str, calls: list[Call]) -> int:
        """The calls for which the port has no berth."""
        berths = self.ports[port].berths
        if not berths:
            return 0
        return sum(max(0, count - int(berths[day])) for day, count in Counter(day for day, _ in calls).items())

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
        """Two voyages of about one time exchange their routes, and keep their days of loading or of arrival."""
        reach = self.passages[trip.passage].days
        near = [other for other in self.trips if abs(other.day - trip.day) <= reach and other != trip]
        if not near:
            return None
        other = self.random.choice(near)
        swapped, keep_arrivals = [], self.random.random() < 0.4
        for one, two in ((trip, other), (other, trip)):
            options = self.by_route.get((self.passages[one.passage].group, self.passages[two.passage].stops))
            if options is None:
                return None
            speed = self.passages[two.passage].speed
            same = [number for number in options if self.passages[number].speed == speed]
            number = self.random.choice(same if same and self.random.random() < 0.7 else options)
            arriving = two.day + self.passages[two.passage].drop_days[0] - self.passages[number].drop_days[0]
            day = arriving if keep_arrivals else one.day
            swapped.append(Trip(day + (self._days() if self.random.random() < 0.3 else 0), number, two.split))
        return [trip, other], swapped

    def _instead(self, trip: Trip, number: int) -> Trip:
        """Another passage, which keeps the trip's day of loading, of arrival or of return, or comes near it."""
        old, new = self.passages[trip.passage], self.passages[number]
        shift = self.random.choice((0, old.drop_days[0] - new.drop_days[0], old.days - new.days, self._days()))
        return Trip(trip.day + shift, number, min(1.0, max(0.0, self.random.uniform(-0.2, 1.2))))

    def _days(self) -> int:
        return self.random.choice((-1, 1)) * int(30 ** (self.random.random() ** 1.5))


def _with(levels: list[int], days: int) -> list[int]:
    """Adds one ship at sea on these days."""
    result = []
    for level in levels:
        result.append(level | days)
        days &= level
    return [*result, days] if days else result


def _without(levels: list[int], days: int) -> list[int]:
    return [level & ~(days & ~above) for level, above in zip(levels, [*levels[1:], 0], strict=True)]
