"""Tramps that choose among the voyages on offer. A schedule is the case where all of those are taken."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opt.chain.model.books.at_sea import by_tramp
from opt.chain.model.builder import Builder
from opt.chain.model.equations import cargoes, hold
from opt.chain.model.equations.assets import tramp_begins
from opt.chain.model.equations.visits import Visits, cleanings
from opt.chain.model.fleet import LEAST_CARGO, Call, Trip
from opt.chain.model.labels import Key
from opt.chain.model.series import Amounts, Variable
from scenarios.chain.stops import ports_of

# Two places besides the ports, from each of which only trips of that sort can begin.
LADEN, AWAITS_DELAY = ("laden",), ("awaits a delay",)


class _Cargo(NamedTuple):
    """What a call moves and leaves aboard if nothing else is known: the ship is filled, and shares are equal."""

    moved: float
    aboard: float


def offered_trips(b: Builder) -> None:
    for name, ship in b.chain.tramps.items():
        start = b.state.tramps[name]
        if start.day > b.chain.days:
            b.fixed_cost -= ship.closing_value * hold.left_at_the_end(b, name)
            continue
        trips = [route for route in b.offered or () if isinstance(route, Trip) and route.group == name]
        begins, visits = tramp_begins(b, name), Visits(b, name)
        first_port = AWAITS_DELAY if name in b.state.delays else start.port
        b.add(("in port", name, LADEN if start.mass else first_port), begins)
        sails = {trip: _sailed(b, trip, visits) for trip in trips}
        visits.close()
        if ship.cleaning_cost:
            cleanings(
                b, name, [(trip.calls[0].stop, sail) for trip, sail in sails.items() if _begins_with_a_load(trip)]
            )
        b.hold_sums(("in port", name, LADEN), 0.0, 0.0)
        for port in dict.fromkeys((*ports_of(b.chain, name), first_port)):
            b.carried_on(("stay", name, port), ("in port", name, port))
        b.hold_sums(("one call", name), None, 1.0)
        _ballast_carbon(b, name, begins, sails)
        for trip, sail in sails.items():
            _cargo(b, trip, sail)
            _book(b, trip, sail)
        hold.ci_range(b, name)


def _begins_with_a_load(trip: Trip) -> bool:
    return not (trip.is_ballast or trip.starts_laden)


def _sailed(b: Builder, trip: Trip, visits: Visits) -> Variable:
    """Where a trip takes its ship, and all that it costs whatever it carries."""
    name, ship = trip.group, b.chain.ships[trip.group]
    sail = b.variable(("sail", trip), b.days_offered(trip), 1, whole=True)
    origin = LADEN if trip.starts_laden else AWAITS_DELAY if trip.awaits_delay else trip.origin
    b.add(("in port", name, origin), sail, -1.0)
    b.add(("in port", name, AWAITS_DELAY if trip.awaits_delay and not trip.legs else trip.to), sail, 1.0, trip.days)
    for day, leg in trip.legs:
        b.pay(sail, leg.cost)
        b.emit_at_sea(sail.later(day), leg.co2, leg.covered)
        b.record(("leg", name, leg.speed, leg.to), sail.later(day), ship.capacity)
        visits.leave(leg.origin, sail.later(day))
    days_at_sea = sum(min(leg.days, trip.days - day) for day, leg in trip.legs)
    b.pay(sail, ship.day_cost * (trip.days - days_at_sea))
    for call in trip.calls:
        visits.call(call.stop, sail.later(call.day))
        is_hub = call.stop.tank in ship.loads_at and call.stop.tank in ship.drops_at
        if is_hub and call.port not in visits.shared:  # one trip may end there as the next begins
            b.add(("one call", name), sail, delay=call.day)
    if trip.starts_laden and not trip.calls:
        b.pay(sail, -ship.closing_value * hold.left_at_the_end(b, name))
    return sail


def _ballast_carbon(b: Builder, name: str, begins: Variable, sails: dict[Trip, Variable]) -> None:
    start, in_ballast = b.state.tramps[name], [trip for trip in sails if trip.is_ballast]
    before = 0.0 if start.mass else max(0.0, start.carbon)
    dirtiest_day = max((leg.co2 / leg.days for trip in in_ballast for _, leg in trip.legs), default=0.0)
    most = before + dirtiest_day * len(b.days)
    if not most or b.ignores(("hold carbon", name)):
        return
    b.add(("ballast", name), begins, before)
    for trip, sail in sails.items():
        if trip.is_ballast:
            b.add(("ballast", name), sail, sum(leg.co2 for _, leg in trip.legs), trip.days)
        elif not trip.starts_laden:
            hold.release_ballast(b, (name, trip, 0), [sail], most)
    hold.set_ballast_aside(b, name, most)


def _cargo(b: Builder, trip: Trip, sail: Variable) -> None:
    """Each call has a hold of its own, so that the carbon of one voyage cannot stray into another."""
    name, ship, start = trip.group, b.chain.ships[trip.group], b.state.tramps[trip.group]
    days_to_next = np.diff([*(call.day for call in trip.calls), trip.days]).tolist()
    b.usual.append(sail.times(1.0))
    if trip.starts_laden:
        most = _most_aboard(b, trip, range(trip.calls[0].day if trip.calls else trip.days))
        if start.mass > most + b.chain.tolerance:
            b.at_most(("draught", name, trip), sail, 0.0)
    for number, (call, usual) in enumerate(zip(trip.calls, _usual_cargoes(b, trip), strict=True)):
        own, sailing = (name, trip, number), sail.later(call.day)
        since = trip.calls[number - 1].day if number else 0
        b.add(("hold carbon", *own), sailing, sum(leg.co2 for day, leg in trip.legs if since <= day < call.day))
        if trip.starts_laden and not number:
            b.add(("hold", *own), sailing, start.mass * (1 - ship.boil_off) ** call.day)
            b.add(("hold carbon", *own), sailing, start.carbon)
        tonnes = b.variable((call.action, name, *call.stop.site, trip, number), sailing.days, ship.capacity)
        hold.move(b, own, call.stop, tonnes)
        if call.stop.cargo:
            _limit_cargo(b, own, call, sailing, tonnes)
        b.usual.append(tonnes.times(usual.moved))
        is_last = number == len(trip.calls) - 1
        if trip.ends_laden or not is_last:
            aboard = b.variable(("aboard", *own), sailing.days, ship.capacity)
            hold.carry_over(b, own, aboard, (name, trip, number + 1), days_to_next[number])
            b.pay(aboard, -ship.closing_value * is_last * (1 - ship.boil_off) ** (days_to_next[number] - 1))
            b.usual.append(aboard.times(usual.aboard))
            _limit_call(b, own, call, sailing, tonnes, aboard)
            if (most := _most_aboard(b, trip, range(call.day, call.day + days_to_next[number]))) < ship.capacity:
                b.at_most(("draught", *own), aboard, most, sailing)
        hold.balance(b, own)


def _book(b: Builder, trip: Trip, sail: Variable) -> None:
    if b.streams:
        calls = list(enumerate(trip.calls))
        moved = [b.columns[call.action, trip.group, *call.stop.site, trip, number] for number, call in calls]
        aboard = [b.columns["aboard", trip.group, trip, number] for number, _ in calls[:-1]]
        by_tramp(b.streams, trip, sail, moved, aboard, [usual.aboard for usual in _usual_cargoes(b, trip)])


def _most_aboard(b: Builder, trip: Trip, days: range) -> float:
    """On the first of these days, if each leg that begins on them is to keep its draught limit."""
    left = 1 - b.chain.ships[trip.group].boil_off
    legs = ((day, leg) for day, leg in trip.legs if day in days)
    return min(
        (b.chain.most_aboard(leg.origin, leg.to) / left ** (day - days[0]) for day, leg in legs), default=math.inf
    )


def _limit_cargo(b: Builder, own: Key, call: Call, sailing: Amounts, tonnes: Amounts) -> None:
    cargo = b.chain.cargoes[call.stop.cargo]
    b.at_least(("call min", *own), tonnes, cargoes.least_lifted(b, cargo), sailing)
    b.at_most(("call max", *own), tonnes, cargo.max, sailing)


def _limit_call(b: Builder, own: Key, call: Call, sailing: Amounts, tonnes: Amounts, aboard: Amounts) -> None:
    """A call at a tank moves at least `min_drop`, unless it fills the ship. One that empties it needs no limit."""
    ship = b.chain.ships[own[0]]
    if call.tops_up:
        b.at_least(("has cargo", *own), aboard, ship.capacity, sailing)
    elif call.action == "drop":
        # The tonnes of a term cargo may be fixed, and so leave any remnant.
        remnant = hold.trace(b, own[0]) if call.stop.cargo else LEAST_CARGO * ship.capacity
        b.at_least(("has cargo", *own), aboard, remnant, sailing)
    if call.stop.tank:
        least = LEAST_CARGO if call.tops_up else max(LEAST_CARGO, ship.min_drop)
        b.at_least(("call min", *own), tonnes, least * ship.capacity, sailing)
    if call.action == "load":
        b.at_most(("room aboard", *own), aboard, ship.capacity, sailing)


def _usual_cargoes(b: Builder, trip: Trip) -> Iterator[_Cargo]:
    ship, actions = b.chain.ships[trip.group], [call.action for call in trip.calls] + ["drop"] * trip.ends_laden
    aboard = b.state.tramps[trip.group].mass * trip.starts_laden
    for number, action in enumerate(actions[: len(trip.calls)]):
        in_a_row = next((count for count, later in enumerate(actions[number:]) if later != action), None)
        moved = (ship.capacity - aboard if action == "load" else aboard) / (in_a_row or len(actions) - number)
        if cargo := trip.calls[number].stop.cargo:
            moved = min(b.chain.cargoes[cargo].max, ship.capacity - aboard if action == "load" else aboard)
        aboard += moved if action == "load" else -moved
        yield _Cargo(moved, aboard)
