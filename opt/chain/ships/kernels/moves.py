"""The annealer's moves. Each changes a few trips and marks them as touched, or returns False if it came to nothing."""

import numpy as np

from opt.chain.ships.kernels.cargo_moves import cargo_move, lift_once
from opt.chain.ships.kernels.compiler import kernel
from opt.chain.ships.kernels.fleets import in_order
from opt.chain.ships.kernels.neighbours import make_way, spare_row, trip_near
from opt.chain.ships.kernels.tables import DROP, LOAD, NONE, Record, Sea, Work
from opt.chain.ships.kernels.trips import (
    any_port,
    below,
    chance,
    fit,
    free_again,
    insert_call,
    may_share_a_day,
    remove_call,
    shift,
    some_days,
)

CARGO_MOVES = 0.35  # of all moves, where all ports are cargoes


@kernel
def propose(sea: Sea, work: Work, focus: Record) -> bool:
    """One move, or a few on neighbouring trips, which is what lets two cargoes that blend move as a pair."""
    index = _any_trip(work, focus)
    while True:
        port, day = NONE, focus.first + below(focus.last - focus.first + 1)
        if index != NONE:
            call = below(work.trips[index].calls)
            port, day = work.trips[index].port[call], work.trips[index].day[call]
        if not _move(sea, work, index, day):
            return False
        if chance(0.55):
            return (not len(sea.cargoes) or lift_once(sea, work)) and _are_allowed(sea, work, focus)
        if index == NONE or work.trips[index].fleet == NONE or chance(0.8):
            index = trip_near(work, port if chance(0.7) else NONE, day, index)


@kernel
def _move(sea: Sea, work: Work, index: int, day: int) -> bool:
    if len(sea.cargoes) and chance(CARGO_MOVES * len(sea.cargoes) / len(sea.ports)):
        return cargo_move(sea, work, index, day)
    draw = np.random.random()
    if index == NONE or draw < 0.08:
        return _add(sea, work, day + some_days())
    trip = work.trips[index]
    work.touched[index] = True
    if draw < 0.13:
        trip.fleet, trip.calls = NONE, 0
        return True
    if draw < 0.33:
        return _other_days(sea, work, index)
    if draw < 0.41:
        return _shift_many(sea, work, index)
    if draw < 0.53:
        return _other_tonnes(sea, work, trip)
    if draw < 0.76:
        return _other_route(sea, work, trip) and (chance(0.5) or make_way(sea, work, index))
    if draw < 0.84:
        trip.fleet = below(len(sea.fleets))
        return fit(sea, work, trip, below(trip.calls)) and (chance(0.5) or make_way(sea, work, index))
    return _swap(sea, work, index)


@kernel
def _is_in_focus(trip: Record, focus: Record) -> bool:
    return trip.calls > 0 and trip.day[0] <= focus.last and trip.day[trip.calls - 1] >= focus.first


@kernel
def _any_trip(work: Work, focus: Record) -> int:
    for _ in range(20 + len(work.trips)):
        index = below(len(work.trips))
        if _is_in_focus(work.trips[index], focus):
            return index
    return NONE


@kernel
def _are_allowed(sea: Sea, work: Work, focus: Record) -> bool:
    """Whether the changed trips lie within the horizon, and in focus."""
    for index, trip in enumerate(work.trips):
        if work.touched[index]:
            if trip.calls and (trip.day[0] < 0 or trip.day[trip.calls - 1] >= len(sea.carbon_price)):
                return False
            if not _is_in_focus(trip if trip.calls else work.saved[index], focus):
                return False
    return True


@kernel
def _add(sea: Sea, work: Work, day: int) -> bool:
    index = spare_row(work)
    if index == NONE:
        return False
    trip, number = work.trips[index], below(len(sea.fleets))
    fleet = sea.fleets[number]
    work.touched[index], trip.fleet, trip.calls, trip.loads = True, number, 0, 0
    trip.day[0] = day
    # A tramp may also drop what it already has, or load what it will keep.
    only_drops, only_loads = fleet.is_tramp and chance(0.3 if fleet.cargo else 0.03), fleet.is_tramp and chance(0.05)
    harbour, material = _last_harbour(sea, work, number, day), NONE
    if not only_drops:
        port = any_port(sea, work, number, LOAD, harbour, day, material)
        if port == NONE:
            return False
        insert_call(trip, 0, port, True, 1.0 if chance(0.7) else np.random.random())
        harbour, material = sea.ports[port].harbour, sea.ports[port].material
    if only_drops or not only_loads:
        insert_call(trip, trip.calls, any_port(sea, work, number, DROP, harbour, day, material), False, 1.0)
        if chance(0.3):
            port = any_port(sea, work, number, DROP, harbour, day, material)
            insert_call(trip, trip.calls - 1, port, False, np.random.random())
        if NONE in (trip.port[trip.loads], trip.port[trip.calls - 1]):
            return False
    if not fit(sea, work, trip, below(trip.calls)):
        return False
    if chance(0.5):
        _as_soon_as_free(sea, work, index)
    return chance(0.7) or make_way(sea, work, index)


@kernel
def _last_harbour(sea: Sea, work: Work, number: int, day: int) -> int:
    """Where a tramp's last trip before that day ends."""
    harbour, latest = sea.fleets[number].harbour, NONE
    for trip in work.trips:
        if trip.fleet == number and trip.calls and latest < trip.day[0] < day:
            harbour, latest = sea.ports[trip.port[trip.calls - 1]].harbour, trip.day[0]
    return harbour


@kernel
def _as_soon_as_free(sea: Sea, work: Work, index: int) -> None:
    """Puts a trip right after an earlier one of its fleet, or at a ship's very start."""
    trip = work.trips[index]
    fleet = sea.fleets[trip.fleet]
    ships, place = fleet.last_ship - fleet.first_ship, 0
    in_order(work, trip.fleet)
    while work.order[place] != index:
        place += 1
    if place >= ships:
        day = free_again(sea, work.trips[work.order[place - ships]], trip.port[0])
    else:
        day = sea.free_days[fleet.first_ship + place]
        if fleet.is_tramp:
            day += sea.ways[fleet.kind, fleet.harbour, sea.ports[trip.port[0]].harbour, 0, below(fleet.speeds)].days
    shift(trip, 0, trip.calls, day - trip.day[0])


@kernel
def _other_days(sea: Sea, work: Work, index: int) -> bool:
    trip, draw = work.trips[index], np.random.random()
    if draw < 0.1:
        _as_soon_as_free(sea, work, index)
    elif draw < 0.45 and sea.fleets[trip.fleet].is_tramp:  # a wait, or another speed, on one leg
        cut = below(trip.calls) + 1
        first, last = (0, cut) if chance(0.5) else (cut - 1, trip.calls)
        shift(trip, first, last, some_days())
        for call in range(1, trip.calls):
            if trip.day[call] + may_share_a_day(sea, trip, call) <= trip.day[call - 1]:
                return False
    else:
        shift(trip, 0, trip.calls, some_days())
    return chance(0.7) or make_way(sea, work, index)


@kernel
def _shift_many(sea: Sea, work: Work, index: int) -> bool:
    """The trips before or after this one move with it: those of its fleet, those to its port, or all."""
    trip, days, scope = work.trips[index], some_days(), below(3)
    fleet, day, port = trip.fleet, trip.day[0], trip.port[trip.calls - 1]
    reach = len(sea.carbon_price) * np.random.random() ** 2
    first, last = (day, day + reach) if chance(0.6) else (day - reach, day)
    for other, moved in enumerate(work.trips):
        if moved.calls and first <= moved.day[0] <= last:
            is_with = moved.fleet == fleet if scope == 0 else scope == 2 or moved.port[moved.calls - 1] == port
            if is_with:
                work.touched[other] = True
                shift(moved, 0, moved.calls, days)
    return True


@kernel
def _other_tonnes(sea: Sea, work: Work, trip: Record) -> bool:
    fleet = sea.fleets[trip.fleet]
    if fleet.least >= fleet.capacity or not (fleet.is_tramp or trip.calls == 3):
        return fit(sea, work, trip, below(trip.calls))
    # A tramp's last drop nearly always empties it.
    call = below(max(1, trip.calls - chance(0.9))) if fleet.is_tramp else 1
    step = 0.5 * np.random.random() ** 3 * (1 if chance(0.5) else -1)
    trip.share[call] = 1.0 if chance(0.1) else min(1.0, max(0.0, trip.tonnes[call] / fleet.capacity + step))
    return True


@kernel
def _other_route(sea: Sea, work: Work, trip: Record) -> bool:
    is_tramp, call, draw = sea.fleets[trip.fleet].is_tramp, below(trip.calls), np.random.random()
    call = call if is_tramp else 1 + below(trip.calls - 1)
    loads = call < trip.loads
    port = _port_beside(sea, work, trip, LOAD if loads else DROP, below(trip.calls))
    if port == NONE:
        return False
    if draw < 0.3:
        trip.port[call] = port
    elif draw < 0.55:  # the call's tonnes are shared with a new one, before or after it
        share, after = trip.share[call], chance(0.5)
        part = np.random.random() * trip.tonnes[call] / sea.fleets[trip.fleet].capacity
        if not insert_call(trip, call + after, port, loads, share):
            return False
        trip.share[call] = part
        trip.share[call + 1] = share if share == 1 else max(0.0, share - part)
    elif draw < 0.72:
        if trip.calls == 1:
            return False
        remove_call(trip, call)
    elif draw < 0.8 and call + 1 < (trip.loads if loads else trip.calls):
        trip.port[call], trip.port[call + 1] = trip.port[call + 1], trip.port[call]
        trip.share[call] = trip.tonnes[call + 1] / sea.fleets[trip.fleet].capacity
    elif draw < 0.8 and trip.loads == trip.calls:
        insert_call(trip, trip.calls, _port_beside(sea, work, trip, DROP, call), False, 1.0)
        if trip.port[trip.calls - 1] == NONE:
            return False
    return fit(sea, work, trip, below(trip.calls))  # with no change of ports, this tries another speed


@kernel
def _port_beside(sea: Sea, work: Work, trip: Record, action: int, call: int) -> int:
    port = sea.ports[trip.port[call]]
    return any_port(sea, work, trip.fleet, action, port.harbour, trip.day[call], port.material)


@kernel
def _swap(sea: Sea, work: Work, index: int) -> bool:
    """Two trips exchange their ships, their days, a port, or their ships' whole futures."""
    trip, draw = work.trips[index], np.random.random()
    call = below(trip.calls)
    other_index = trip_near(work, trip.port[call] if chance(0.5) else NONE, trip.day[call], index)
    if other_index == NONE:
        return False
    other, work.touched[other_index] = work.trips[other_index], True
    at_drop = chance(0.5)
    own, theirs = min(trip.loads * at_drop, trip.calls - 1), min(other.loads * at_drop, other.calls - 1)
    if draw < 0.25:
        days = other.day[theirs] - trip.day[own]
        shift(trip, 0, trip.calls, days)
        shift(other, 0, other.calls, -days)
        return True
    if draw < 0.35:
        return _swap_futures(sea, work, trip.fleet, other.fleet, min(trip.day[0], other.day[0]))
    if draw < 0.6:
        trip.fleet, other.fleet = other.fleet, trip.fleet
    else:
        given = call if call >= trip.loads or sea.fleets[trip.fleet].is_tramp else 1
        taken = below(other.loads) if given < trip.loads else other.loads + below(other.calls - other.loads)
        if taken >= other.calls:
            return False
        trip.port[given], other.port[taken] = other.port[taken], trip.port[given]
        if at_drop:  # each port keeps the day of its call
            trip.day[given], other.day[taken], own, theirs = other.day[taken], trip.day[given], given, taken
    return fit(sea, work, trip, own) and fit(sea, work, other, theirs)


@kernel
def _swap_futures(sea: Sea, work: Work, one: int, other: int, day: int) -> bool:
    are_alike = sea.fleets[one].is_tramp and sea.fleets[one].kind == sea.fleets[other].kind
    for index, trip in enumerate(work.trips):
        if trip.fleet in (one, other) and trip.day[0] >= day:
            trip.fleet, work.touched[index] = one + other - trip.fleet, True
            if not (are_alike or fit(sea, work, trip, min(trip.loads, trip.calls - 1))):
                return False
    return one != other
