"""Lays out a tramp's trips: from the rows of a plan, or from calls alone."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise, product

import numpy as np
from scipy.sparse.csgraph import shortest_path

from opt.chain.model.fleet import Call, Leg, Trip, Voyage, leg_of, open_stops
from scenarios.chain.plan import Step, in_working_order
from scenarios.chain.schema import Chain
from scenarios.chain.sea import SeaChart
from scenarios.chain.state import State
from scenarios.chain.stops import destinations, ports_of, stop_of

EMPTY = 1e-7  # share of the capacity

Way = tuple[Leg, ...]  # from one port to another, at one speed


class Navigator:
    def __init__(self, chain: Chain, state: State) -> None:
        self.chain, self.starts, self.chart = chain, state.tramps, SeaChart(chain)
        self.delays = state.delays  # of each ship's next leg
        self.stops = {name: open_stops(chain, state, name) for name in chain.ships}
        self._ports = {name: (ports_of(chain, name), destinations(chain, name)) for name in chain.tramps}
        self.ways, self._passed = cache(self._ways), cache(self._ports_between)

    def _ways(self, name: str, origin: str, to: str, laden: bool) -> list[Way]:
        """One for each of the ship's speeds, or none where it cannot get there."""
        ship = self.chain.ships[name]
        passed = self._passed(*self._ports[name]).get((origin, to))
        return [
            tuple(leg_of(self.chain, self.chart, ship, *ends, speed, laden) for ends in pairwise(passed))
            for speed in ship.speeds
            if passed
        ]

    def _ports_between(self, ports: tuple[str, ...], allowed: tuple[str, ...]) -> dict[tuple[str, str], list[str]]:
        """The ports on the way from each to each other: none between them, unless their distance is not known."""
        miles = np.array([[self.chart.miles(origin, to) if origin != to else 0.0 for to in ports] for origin in ports])
        miles[:, ~np.isin(ports, allowed)] = math.inf
        before = shortest_path(miles, return_predecessors=True)[1]
        found = {}
        for start, end in product(range(len(ports)), repeat=2):
            way = [end] if start == end or math.isinf(miles[start, end]) else [start, end]
            while way[0] != start and way[0] >= 0:
                way.insert(0, before[start, way[0]])
            if way[0] == start:
                found[ports[start], ports[end]] = [ports[stop] for stop in way]
        return found

    def cheapest(self, name: str, origin: str, to: str, laden: bool, days: int, is_next: bool = False) -> Way | None:
        """Of the ways that take at most `days`. A laden ship pays for its days whether it sails or waits."""
        waiting_cost = self.chain.ships[name].day_cost * laden

        def cost(way: Way) -> tuple[float, float]:
            return sum(leg.cost - waiting_cost * leg.days for leg in way), sum(leg.co2 for leg in way)

        ways = (self._delayed(name, way, is_next) for way in self.ways(name, origin, to, laden))
        return min((way for way in ways if days_of(way) <= days), key=cost, default=None)

    def voyage(self, name: str, calls: Sequence[Call], starts_laden: bool, ends_laden: bool) -> Voyage | None:
        """The ship leaves each port at once, and waits at the next. None if it cannot make these calls in time."""
        start = self.starts[name]
        origin, first_day = (start.port, start.day) if starts_laden else (calls[0].port, calls[0].day)
        port, day, legs = origin, first_day, list[tuple[int, Leg]]()
        awaits_delay = starts_laden and name in self.delays
        if not self._may_make(name, calls, starts_laden):
            return None
        for call in calls:
            way = self.cheapest(name, port, call.port, True, call.day - day, awaits_delay and not legs)
            if way is None or not start.day <= call.day <= self.chain.days:
                return None
            legs += _timed(way, day - first_day)
            port, day = call.port, call.day
        own = tuple(call._replace(day=call.day - first_day) for call in calls)
        days = (self.chain.days + 1 if ends_laden else day) - first_day
        return Voyage(
            Trip(name, origin, port, days, tuple(legs), own, starts_laden, ends_laden, awaits_delay), first_day
        )

    def _may_make(self, name: str, calls: Sequence[Call], starts_laden: bool) -> bool:
        """By all but the days at sea."""
        materials = {call.stop.material for call in calls} | ({self.starts[name].material} if starts_laden else set())
        is_mixed = self.chain.ships[name].carries and len(materials) > 1
        once = [call.stop.cargo or (call.day, call.stop.tank) for call in calls]
        is_in_order = all(later.may_follow(call) for call, later in pairwise(calls))
        return is_in_order and not is_mixed and len(set(once)) == len(once) and self.keeps_windows(calls)

    def keeps_windows(self, calls: Sequence[Call]) -> bool:
        cargoes = ((self.chain.cargoes[call.stop.cargo], call.day) for call in calls if call.stop.cargo)
        return all(cargo.first <= day and not cargo.is_lost_on(day) for cargo, day in cargoes)

    def in_ballast(self, name: str, way: Way, day: int, awaits_delay: bool = False) -> Voyage:
        legs = tuple(_timed(way, 0))
        return Voyage(Trip(name, way[0].origin, way[-1].to, days_of(way), legs, awaits_delay=awaits_delay), day)

    def parted(self, voyage: Voyage) -> Iterator[Voyage]:
        """Its parts, if the ship were emptied at a drop that a load follows. Its legs and their days stay."""
        trip = voyage.route
        if not isinstance(trip, Trip) or trip.awaits_delay:
            return
        for cut, (drop, load) in enumerate(pairwise(trip.calls), 1):
            if (drop.action, load.action) == ("drop", "load"):
                laden_legs = tuple((day, leg) for day, leg in trip.legs if day < drop.day)
                first = trip._replace(to=drop.port, days=drop.day, legs=laden_legs, calls=trip.calls[:cut])
                yield Voyage(first._replace(ends_laden=False), voyage.day)
                yield from self._in_ballast_between(voyage.day, trip, range(drop.day, load.day))
                yield Voyage(_from_call(trip, cut), voyage.day + load.day)

    def _in_ballast_between(self, first_day: int, trip: Trip, days: range) -> Iterator[Voyage]:
        ship = self.chain.ships[trip.group]
        for day, leg in trip.legs:
            if day in days:
                empty = leg_of(self.chain, self.chart, ship, leg.origin, leg.to, leg.speed, False)
                yield self.in_ballast(trip.group, (empty,), first_day + day)

    def _delayed(self, name: str, way: Way, is_next: bool) -> Way:
        """With the ship's delay on its first leg, if that `is_next`."""
        days = self.delays.get(name, 0) * is_next
        cost = self.chain.ships[name].day_cost * days
        return (*(leg._replace(days=leg.days + days, cost=leg.cost + cost) for leg in way[:1]), *way[1:])

    def voyages_in(self, name: str, rows: Sequence[Step]) -> Iterator[Voyage]:
        """The rows must be possible as written: in time, in the right ports, and within the ship's capacity."""
        ship, start = self.chain.ships[name], self.starts[name]
        port, day, mass = start.port, start.day, start.mass
        awaits = name in self.delays
        begun = Voyage(Trip(name, port, port, 0, (), starts_laden=True, awaits_delay=awaits), day) if mass else None
        for step in in_working_order(rows):
            mass, day = mass * (1 - ship.boil_off) ** (step.day - day), step.day
            trip, first_day = begun or Voyage(Trip(name, port, port, 0, (), awaits_delay=awaits), day)
            assert isinstance(trip, Trip)
            if step.action == "leg":
                to = self.chain.port_of(step.to)
                leg = leg_of(self.chain, self.chart, ship, port, to, step.option, begun is not None)
                way, port, awaits = self._delayed(name, (leg,), awaits), to, False
                if begun is None:
                    yield self.in_ballast(name, way, day, trip.awaits_delay)
                    continue
                trip = trip._replace(legs=(*trip.legs, (day - first_day, way[0])))
            else:
                stop = stop_of(self.chain, step.action, step.option, step.to)
                is_small = step.amount < ship.min_drop * ship.capacity * (1 - EMPTY)
                tops_up = step.action == "load" and is_small and not stop.cargo
                trip, port = trip._replace(calls=(*trip.calls, Call(day - first_day, stop, tops_up))), stop.port
                mass += step.amount if step.action == "load" else -step.amount
            begun = Voyage(trip._replace(to=port, days=day - first_day), first_day)
            if step.action == "drop" and mass <= EMPTY * ship.capacity:
                yield begun
                mass, begun = 0.0, None
        if begun and isinstance(begun.route, Trip):
            yield begun._replace(route=begun.route._replace(days=self.chain.days + 1 - begun.day, ends_laden=True))


def _from_call(trip: Trip, number: int) -> Trip:
    """The rest of a trip, for a ship that comes to that call empty."""
    since = trip.calls[number].day
    legs = tuple((day - since, leg) for day, leg in trip.legs if day >= since)
    calls = tuple(call._replace(day=call.day - since) for call in trip.calls[number:])
    return trip._replace(origin=calls[0].port, days=trip.days - since, legs=legs, calls=calls, starts_laden=False)


def days_of(way: Way) -> int:
    return sum(leg.days for leg in way)


def _timed(way: Way, first_day: int) -> list[tuple[int, Leg]]:
    return [(first_day + days_of(way[:number]), leg) for number, leg in enumerate(way)]
