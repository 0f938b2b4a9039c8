"""Other voyages to offer in place of some: the same on other days, like ones, and new ones."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from opt.chain.model.fleet import Call, Schedule, Trip, Voyage
from opt.chain.model.navigator import days_of
from opt.chain.model.problem import Problem
from scenarios.chain.stops import Stop

WINDOW_REACH = 20  # days from a voyage to the windows of the cargoes that it may be given
NOWHERE = Stop("drop", "", "", "", "")  # stands in where a ship has no stop to offer, and makes the voyage void


class Alternatives:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self.problem, self.chain, self.navigator, self.random = problem, problem.chain, problem.navigator, random
        free = problem.opening.free_days()
        self.first_days = {group: min(free[ship] for ship in ships) for group, ships in problem.groups.items()}
        self.first_days |= {name: problem.state.tramps[name].day for name in self.chain.tramps}
        self.fleets = [
            name for name, day in self.first_days.items() if day <= self.chain.days and self.navigator.stops[name]
        ]

    def any_of(self, choices: Sequence[Any]) -> Any:
        return choices[int(self.random.integers(len(choices)))]

    def shifted(self, voyage: Voyage, days: Iterable[int]) -> Iterator[Voyage]:
        """Those that lie within the horizon."""
        route = voyage.route
        for later in days:
            moved = Voyage(route, voyage.day + later)
            if isinstance(route, Trip) and (route.starts_laden or route.ends_laden):
                found = self.navigator.voyage(route.group, moved.calls, route.starts_laden, route.ends_laden)
                yield from [found] if found else []
            elif self.first_days[route.group] <= moved.day <= self.chain.days - route.calls[-1].day:
                yield from [moved] if self.navigator.keeps_windows(moved.calls) else []

    def like(self, voyage: Voyage) -> Voyage | None:
        """With another ship, port or speed, or with a call more or less. One call keeps its day."""
        route, calls = voyage.route, voyage.calls
        starts_laden = isinstance(route, Trip) and route.starts_laden
        ends_laden = isinstance(route, Trip) and route.ends_laden
        stops, fleet = [call.stop for call in calls], route.group
        anchor = self.any_of(calls) if calls else Call(self.any_of(range(voyage.day, self.chain.days + 1)), NOWHERE)
        change = self.random.random()
        if change < 0.2 and not starts_laden:
            fleet = self.any_of(self.fleets)
        elif change < 0.35 and isinstance(route, Trip) and calls:  # a wait more or less
            cut, days = self.random.integers(len(calls)), self.any_of((-3, -2, -1, 1, 2, 3, 5))
            calls[cut:] = [call._replace(day=call.day + days) for call in calls[cut:]]
            return self.navigator.voyage(fleet, calls, starts_laden, ends_laden)
        elif change < 0.95:
            stops = self._changed(fleet, stops, anchor.day)
        if ends_laden and stops and stops[-1].action == "drop":
            ends_laden = self.random.random() < 0.3
        return self._timed(fleet, stops, anchor, starts_laden, ends_laden)

    def new(self, fleet: str, days: range) -> Voyage | None:
        """With a load or a drop on one of these days."""
        stops = [self._stop(fleet, "load", days[len(days) // 2])]
        stops.append(self._stop(fleet, "drop", days[-1], stops[0]))
        if self.random.random() < 0.35:
            stops.insert(1, self._stop(fleet, self.any_of(("load", "drop", "drop")), days[-1], stops[0]))
        keeps = self.chain.ships[fleet].closing_value and self.random.random() < 0.1
        stops = stops[:1] if keeps else stops
        return self._timed(fleet, stops, Call(self.any_of(days), self.any_of(stops)), False, bool(keeps))

    def _stop(self, fleet: str, action: str, day: int, beside: Stop | None = None) -> Stop:
        """Any that is open near that day, and whose material may go with that of the stop `beside` it."""
        material = beside.material if beside and self.chain.ships[fleet].carries else None
        own = (stop for stop in self.navigator.stops[fleet] if stop.action == action)
        stops = [stop for stop in own if material in (None, stop.material) and self._is_open_near(stop, day)]
        return self.any_of(stops) if stops else NOWHERE

    def _is_open_near(self, stop: Stop, day: int) -> bool:
        cargo = self.chain.cargoes.get(stop.cargo)
        return cargo is None or bool(cargo.days_within(day - WINDOW_REACH // 2, day + WINDOW_REACH))

    def _changed(self, fleet: str, stops: list[Stop], day: int) -> list[Stop]:
        change, at = self.random.random(), int(self.random.integers(len(stops) + 1))
        if change < 0.3 or not stops:
            beside = stops[max(0, at - 1) : at + 1]
            action = self.any_of(beside).action if beside and at < len(stops) else "drop"
            return [*stops[:at], self._stop(fleet, action, day, *stops[:1]), *stops[at:]]
        at = int(self.random.integers(len(stops)))
        if change < 0.5 and len(stops) > 2:
            return stops[:at] + stops[at + 1 :]
        if change < 0.6 and at and stops[at].action == stops[at - 1].action:
            return [*stops[: at - 1], stops[at], stops[at - 1], *stops[at + 1 :]]
        return [*stops[:at], self._stop(fleet, stops[at].action, day, stops[at]), *stops[at + 1 :]]

    def _timed(
        self, fleet: str, stops: list[Stop], anchor: Call, starts_laden: bool, ends_laden: bool
    ) -> Voyage | None:
        """At any one speed, and as near to these stops as the fleet can."""
        ship = self.chain.ships[fleet]
        if not ship.is_tramp:
            wanted = [stop.to for stop in stops if stop.action == "drop"]
            own = [passage for passage in self.problem.passages if passage.group == fleet]
            likeness = [2 * (list(one.stops) == wanted) - len({*one.stops} ^ {*wanted}) for one in own]
            if not own:
                return None
            passage = self.any_of([one for one, like in zip(own, likeness, strict=True) if like == max(likeness)])
            return Voyage(passage, anchor.day - _call_like(passage.calls, anchor).day)
        allowed = self.navigator.stops[fleet]
        stops = [stop if stop in allowed else self._stop(fleet, stop.action, anchor.day, stop) for stop in stops]
        if not stops or NOWHERE in stops or (stops[0].action == "drop" and not starts_laden):
            return None
        speed, start = self.random.integers(len(ship.speeds)), self.problem.state.tramps[fleet]
        ports = [start.port if starts_laden else stops[0].port, *(stop.port for stop in stops)]
        ways = [self.navigator.ways(fleet, *ends, True) for ends in pairwise(ports)]
        if not all(ways):
            return None
        calls: list[Call] = []
        for stop, way in zip(stops, ways, strict=True):
            call = Call(days_of(way[speed]) + (calls[-1].day if calls else 0), stop)
            calls.append(call if not calls or call.may_follow(calls[-1]) else call._replace(day=call.day + 1))
        first = min(max(start.day, anchor.day - _call_like(calls, anchor).day), self.chain.days - calls[-1].day)
        calls = self._in_windows([call._replace(day=call.day + first) for call in calls])
        return self.navigator.voyage(fleet, calls, starts_laden, ends_laden or stops[-1].action == "load")

    def _in_windows(self, calls: list[Call]) -> list[Call]:
        """Moves them all into the window of their first cargo. The ship then waits for each later one to open."""
        cargoes = [self.chain.cargoes.get(call.stop.cargo) for call in calls]
        first = next(((call, cargo) for call, cargo in zip(calls, cargoes, strict=True) if cargo), None)
        if first is None:
            return calls
        later, moved = min(max(first[0].day, first[1].first), first[1].last) - first[0].day, []
        for call, cargo in zip(calls, cargoes, strict=True):
            later = max(later, cargo.first - call.day) if cargo else later
            moved.append(call._replace(day=call.day + later))
        return moved

    def ways_between(self, sure: Schedule, optional: Schedule) -> Schedule:
        """Ways in ballast, from where each tramp's voyage may end to where its next may begin."""
        found: dict[Voyage, None] = {}
        for name in dict.fromkeys(voyage.route.group for voyage in optional if isinstance(voyage.route, Trip)):
            start = self.problem.state.tramps[name]
            fixed = [one for one in sure if one.route.group == name]
            own: list[Any] = fixed + [one for one in optional if one.route.group == name]
            ends = dict.fromkeys(
                [(start.port, start.day)] * (not start.mass) + [(one.route.to, one.end) for one in own]
            )
            loads = dict.fromkeys((one.route.origin, one.day) for one in own if not one.route.starts_laden)
            for origin, day in ends:
                last = min((one.day for one in fixed if one.day >= day and one.end > day), default=self.chain.days)
                for to, due in loads:
                    is_next = name in self.navigator.delays and (origin, day) == (start.port, start.day)
                    way = day < due <= last and self.navigator.cheapest(name, origin, to, False, due - day, is_next)
                    found |= {self.navigator.in_ballast(name, way, day, is_next): None} if way else {}
        return tuple(found)


def _call_like(calls: Sequence[Call], other: Call) -> Call:
    return max(calls, key=lambda call: (call.action == other.action, call.stop.site == other.stop.site))
