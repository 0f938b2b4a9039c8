"""Moves for term cargoes. A window leaves a trip few days to choose from, so these seek a ship that is free then."""

import numpy as np

from opt.chain.ships.kernels.compiler import kernel
from opt.chain.ships.kernels.neighbours import make_way, spare_row, trip_near
from opt.chain.ships.kernels.tables import DROP, LOAD, NEVER, NONE, Record, Sea, Work
from opt.chain.ships.kernels.trips import (
    any_port,
    below,
    chance,
    fit,
    free_again,
    insert_call,
    leeway,
    remove_call,
    suits,
)

SHIPS_ASKED = 8  # at most, for one trip
USUAL_VOYAGE = 12  # days; a load is sought up to so many before the drop that it is for


@kernel
def cargo_move(sea: Sea, work: Work, index: int, day: int) -> bool:
    draw = np.random.random()
    if index == NONE or draw < 0.3:
        return _new_trade(sea, work, day)
    if not sea.fleets[work.trips[index].fleet].is_tramp:
        return False
    work.touched[index] = True
    if draw < 0.7:
        return _give_a_ship(sea, work, index)
    if draw < 0.8:
        return _add_trade(sea, work, index)
    return _merge(sea, work, index) if draw < 0.9 else _split(sea, work, index)


@kernel
def _new_trade(sea: Sea, work: Work, day: int) -> bool:
    """A trip of one load and one drop, either of which is chosen first."""
    index, number = spare_row(work), below(len(sea.fleets))
    if index == NONE or not sea.fleets[number].is_tramp:
        return False
    trip, from_the_load = work.trips[index], chance(0.5)
    work.touched[index], trip.fleet, trip.calls, trip.loads = True, number, 0, 0
    first = any_port(sea, work, number, LOAD if from_the_load else DROP, below(sea.ways.shape[1]), day, NONE)
    if first == NONE:
        return False
    port = sea.ports[first]
    day = min(max(day, port.opens), port.due) - (0 if from_the_load else below(USUAL_VOYAGE))
    other = any_port(sea, work, number, DROP if from_the_load else LOAD, port.harbour, day, port.material)
    if other == NONE:
        return False
    trip.day[0] = day
    insert_call(trip, 0, first if from_the_load else other, True, 1.0)
    insert_call(trip, 1, other if from_the_load else first, False, 1.0)
    return fit(sea, work, trip, 0) and _give_a_ship(sea, work, index)


@kernel
def _give_a_ship(sea: Sea, work: Work, index: int) -> bool:
    """Another that is free, or now and then any. The trips that are then in the way seek others in their turn."""
    if chance(0.6) and _find_a_ship(sea, work, index):
        return True
    trip = work.trips[index]
    trip.fleet = below(len(sea.fleets))
    if not (_may_make(sea, trip) and fit(sea, work, trip, 0)):
        return False
    for other_index, other in enumerate(work.trips):
        if other.fleet == trip.fleet and other_index != index and _clash(sea, trip, other):
            work.touched[other_index] = True
            if not _find_a_ship(sea, work, other_index):
                other.fleet, other.calls = NONE, 0
    return _slot_in(sea, work, index) and make_way(sea, work, index)


@kernel
def _find_a_ship(sea: Sea, work: Work, index: int) -> bool:
    trip = work.trips[index]
    own, day, first = trip.fleet, trip.day[0], below(len(sea.fleets))
    for asked in range(min(SHIPS_ASKED, len(sea.fleets))):
        trip.fleet, trip.day[0] = (first + asked) % len(sea.fleets), day
        if trip.fleet != own and _may_make(sea, trip) and fit(sea, work, trip, 0) and _slot_in(sea, work, index):
            return make_way(sea, work, index)
    trip.fleet, trip.day[0] = own, day
    return False


@kernel
def _may_make(sea: Sea, trip: Record) -> bool:
    for call in range(trip.calls):
        if not sea.allowed[trip.fleet, LOAD if call < trip.loads else DROP, trip.port[call]]:
            return False
    return sea.fleets[trip.fleet].is_tramp > 0


@kernel
def _clash(sea: Sea, trip: Record, other: Record) -> bool:
    """Whether one ship cannot make both, even if the later one is put off."""
    earlier, later = (trip, other) if trip.day[0] < other.day[0] else (other, trip)
    return free_again(sea, earlier, later.port[0]) - later.day[0] > max(0, leeway(sea, later, later.calls))


@kernel
def _slot_in(sea: Sea, work: Work, index: int) -> bool:
    """Times a trip to follow its ship's last one before it. False unless that leaves the next one in its windows."""
    trip, before, after = work.trips[index], NONE, NONE
    fleet = sea.fleets[trip.fleet]
    for place, other in enumerate(work.trips):
        if other.fleet == trip.fleet and place != index:
            if other.day[0] <= trip.day[0]:
                before = place if before == NONE or other.day[0] > work.trips[before].day[0] else before
            else:
                after = place if after == NONE or other.day[0] < work.trips[after].day[0] else after
    if before == NONE:
        way = sea.ways[fleet.kind, fleet.harbour, sea.ports[trip.port[0]].harbour, 0, below(fleet.speeds)]
        free = sea.free_days[fleet.first_ship] + way.days
    else:
        free = free_again(sea, work.trips[before], trip.port[0])
    port = sea.ports[trip.port[0]]
    if free > min(port.closes, NEVER - 1):
        return False
    if free > trip.day[0] or (port.cargo != NONE and chance(0.7)):
        trip.day[0] = max(free, port.opens)
        if not fit(sea, work, trip, 0) or trip.day[0] < free:
            return False
    return after == NONE or not _clash(sea, trip, work.trips[after])


@kernel
def _insert_in_turn(sea: Sea, trip: Record, port: int, loads: bool, day: int) -> bool:
    """Among the trip's loads or its drops, about where that day puts it."""
    at, end = (0, trip.loads) if loads else (trip.loads, trip.calls)
    while at < end and trip.day[at] < day + below(7) - 3:
        at += 1
    if not suits(sea, trip.fleet, LOAD if loads else DROP, port, sea.ports[trip.port[0]].material):
        return False
    if not insert_call(trip, at, port, loads, 1.0):
        return False
    trip.day[at] = day
    return True


@kernel
def _add_trade(sea: Sea, work: Work, index: int) -> bool:
    """Another load and another drop, as a part cargo."""
    trip = work.trips[index]
    for loads in (True, False):
        call = 0 if loads else trip.calls - 1
        port, day = sea.ports[trip.port[call]], trip.day[call]
        other = any_port(sea, work, trip.fleet, LOAD if loads else DROP, port.harbour, day, port.material)
        if other == NONE:
            return False
        if not _insert_in_turn(sea, trip, other, loads, min(max(day, sea.ports[other].opens), sea.ports[other].due)):
            return False
    return fit(sea, work, trip, 0) and (chance(0.3) or make_way(sea, work, index))


@kernel
def _merge(sea: Sea, work: Work, index: int) -> bool:
    """Takes over the calls of a trip nearby."""
    trip = work.trips[index]
    other_index = trip_near(work, NONE, trip.day[0], index)
    if other_index == NONE:
        return False
    other, work.touched[other_index] = work.trips[other_index], True
    for call in range(other.calls):
        if not _insert_in_turn(sea, trip, other.port[call], call < other.loads, other.day[call]):
            return False
    other.fleet, other.calls = NONE, 0
    return fit(sea, work, trip, 0) and (chance(0.3) or make_way(sea, work, index))


@kernel
def _split(sea: Sea, work: Work, index: int) -> bool:
    """Gives up a load and a drop, which become a trip of their own or are left."""
    trip, other_index = work.trips[index], spare_row(work)
    if other_index == NONE or trip.loads < 2 or trip.calls - trip.loads < 2:
        return False
    load, drop, other = below(trip.loads), trip.loads + below(trip.calls - trip.loads), work.trips[other_index]
    work.touched[other_index], other.fleet, other.calls, other.loads = True, trip.fleet, 0, 0
    other.day[0] = trip.day[load]
    insert_call(other, 0, trip.port[load], True, 1.0)
    insert_call(other, 1, trip.port[drop], False, 1.0)
    remove_call(trip, drop)
    remove_call(trip, load)
    if not _find_a_ship(sea, work, other_index):
        other.fleet, other.calls = NONE, 0
    return fit(sea, work, trip, 0)


@kernel
def lift_once(sea: Sea, work: Work) -> bool:
    """A cargo that a trip has just been given is taken from the one that had it. False if one trip has it twice."""
    for index, trip in enumerate(work.trips):
        for call in range(trip.calls if work.touched[index] else 0):
            port = trip.port[call]
            if sea.ports[port].cargo == NONE:
                continue
            if _call_at(trip, port) != call:
                return False
            if work.scores[port].lifts and _call_at(work.saved[index], port) == NONE:
                _take_from_others(work, index, port)
    return True


@kernel
def _call_at(trip: Record, port: int) -> int:
    for call in range(trip.calls):
        if trip.port[call] == port:
            return call
    return NONE


@kernel
def _take_from_others(work: Work, taker: int, port: int) -> None:
    """A trip that is left with only loads or only drops mostly goes too."""
    for index, trip in enumerate(work.trips):
        call = _call_at(trip, port) if index != taker else NONE
        if call != NONE:
            work.touched[index] = True
            remove_call(trip, call)
            if not trip.calls or (trip.loads in (0, trip.calls) and chance(0.9)):
                trip.fleet, trip.calls = NONE, 0
