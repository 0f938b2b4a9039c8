"""Edits one trip. A move first changes its ports, and then has it fitted to its fleet and timed."""

import numpy as np

from opt.chain.ships.kernels.compiler import kernel
from opt.chain.ships.kernels.tables import DROP, LOAD, MOST_CALLS, NEVER, NONE, Record, Sea, Work

PORTS_PER_DRAW = 4
DRAWS_OF_A_TANK, DRAWS_OF_A_CARGO = 25, 3  # at most, to find a port that suits
DAYS_TO_A_LOAD, DAYS_TO_A_DROP = 10, 25  # by which a cargo's window may open after the day for which it is drawn
TAKEN_CARGOES = 0.3  # the chance that one which is lifted already is drawn all the same


@kernel
def below(count: int) -> int:
    return int(np.random.random() * count)


@kernel
def chance(share: float) -> bool:
    return np.random.random() < share


@kernel
def some_days() -> int:
    """Mostly a day or two either way, and now and then up to a month."""
    days = int(30.0 ** (np.random.random() ** 1.7))
    return days if chance(0.5) else -days


@kernel
def suits(sea: Sea, fleet: int, action: int, port: int, material: int) -> bool:
    """Whether a fleet may call there, on a trip with that material. NONE stands for any."""
    goes_with = material == NONE or not sea.fleets[fleet].keeps_apart or sea.ports[port].material == material
    return sea.allowed[fleet, action, port] and goes_with


@kernel
def any_port(sea: Sea, work: Work, fleet: int, action: int, near: int, day: int, material: int) -> int:
    """Of a few that are drawn, a tramp takes the nearest to a harbour. The more there are, the more are drawn.

    A cargo must be open around that day. NONE if there seems to be no such port.
    """
    found, least, kind = NONE, NEVER + 1, sea.fleets[fleet].kind
    for _ in range(1 + below(sea.ways.shape[1] // PORTS_PER_DRAW) if kind != NONE else 1):
        port = _drawn_port(sea, work, fleet, action, day, material)
        if port == NONE:
            break
        days = sea.ways[kind, near, sea.ports[port].harbour, 0, 0].days if kind != NONE else 0
        found, least = (port, days) if days < least else (found, least)
    return found


@kernel
def _drawn_port(sea: Sea, work: Work, fleet: int, action: int, day: int, material: int) -> int:
    reach = DAYS_TO_A_LOAD if action == LOAD else DAYS_TO_A_DROP
    for _ in range(DRAWS_OF_A_TANK * (len(sea.ports) - len(sea.cargoes)) + DRAWS_OF_A_CARGO * len(sea.cargoes)):
        number = below(len(sea.ports))
        port = sea.ports[number]
        is_open = port.opens - reach <= day <= port.closes + DAYS_TO_A_LOAD // 2
        if not (is_open and suits(sea, fleet, action, number, material)):
            continue
        if not work.scores[number].lifts or chance(TAKEN_CARGOES):
            return number
    return NONE


@kernel
def shift(trip: Record, first: int, last: int, days: int) -> None:
    for call in range(first, last):
        trip.day[call] += days


@kernel
def insert_call(trip: Record, at: int, port: int, loads: bool, share: float) -> bool:
    if trip.calls == MOST_CALLS:
        return False
    for call in range(trip.calls, at, -1):
        trip.port[call], trip.day[call], trip.share[call] = (
            trip.port[call - 1],
            trip.day[call - 1],
            trip.share[call - 1],
        )
    trip.port[at], trip.share[at], trip.day[at] = port, share, trip.day[max(0, at - 1)]
    trip.calls += 1
    trip.loads += loads
    return True


@kernel
def remove_call(trip: Record, at: int) -> None:
    """The last load fills the ship as far as before, and the last drop empties it."""
    for call in range(at, trip.calls - 1):
        trip.port[call], trip.day[call], trip.share[call] = (
            trip.port[call + 1],
            trip.day[call + 1],
            trip.share[call + 1],
        )
    was_load = at < trip.loads
    trip.calls -= 1
    trip.loads -= was_load
    last = trip.loads - 1 if was_load else trip.calls - 1
    if last >= 0:
        trip.share[last] = 1.0


@kernel
def fit(sea: Sea, work: Work, trip: Record, anchor: int) -> bool:
    """Picks speeds, and sets the days around the call `anchor`, which keeps its own. False if the fleet cannot."""
    day = trip.day[anchor]
    if sea.fleets[trip.fleet].is_tramp:
        if not _time_tramp(sea, work, trip, anchor):
            return False
    elif not _time_shuttle(sea, trip):
        return False
    shift(trip, 0, trip.calls, day - trip.day[anchor])
    if len(sea.cargoes):
        into_windows(sea, trip)
    return True


@kernel
def leeway(sea: Sea, trip: Record, calls: int) -> int:
    """The days by which so many first calls could be put off, before a cargo is late."""
    days = NEVER
    for call in range(calls):
        days = min(days, sea.ports[trip.port[call]].due - trip.day[call])
    return days


@kernel
def into_windows(sea: Sea, trip: Record) -> None:
    """Moves a trip as far as its cargoes' windows require. Its ship may sail later, or wait for one to open."""
    early = leeway(sea, trip, trip.calls)
    if early < 0 and chance(0.9):  # otherwise it is late, which may have a price
        shift(trip, 0, trip.calls, early - below(2) * below(4))
    for call in range(trip.calls):
        port = sea.ports[trip.port[call]]
        wait = port.opens - trip.day[call] if port.cargo != NONE else 0
        if wait > 0:
            shift(trip, call, trip.calls, wait)
            shift(trip, 0, call, max(0, min(wait, leeway(sea, trip, call))) if chance(0.5) else 0)


@kernel
def _time_tramp(sea: Sea, work: Work, trip: Record, anchor: int) -> bool:
    fleet, speed = sea.fleets[trip.fleet], below(sea.fleets[trip.fleet].speeds)
    material, day = sea.ports[trip.port[anchor]].material, trip.day[anchor]
    for call in range(trip.calls):
        action = LOAD if call < trip.loads else DROP
        if not suits(sea, trip.fleet, action, trip.port[call], material):
            port = any_port(sea, work, trip.fleet, action, sea.ports[trip.port[call]].harbour, day, material)
            if port == NONE:
                return False
            trip.port[call] = port
        if call:
            days = sea.ways[fleet.kind, _harbour(sea, trip, call - 1), _harbour(sea, trip, call), 1, speed].days
            if days == NEVER:
                return False
            if not days and not (may_share_a_day(sea, trip, call) and chance(0.8)):
                days = abs(some_days())
            trip.day[call] = trip.day[call - 1] + days
    return True


@kernel
def _harbour(sea: Sea, trip: Record, call: int) -> int:
    return sea.ports[trip.port[call]].harbour


@kernel
def may_share_a_day(sea: Sea, trip: Record, call: int) -> bool:
    """With the call before it."""
    is_next_door = _harbour(sea, trip, call) == _harbour(sea, trip, call - 1) and trip.port[call] != trip.port[call - 1]
    return is_next_door and call != trip.loads


@kernel
def _time_shuttle(sea: Sea, trip: Record) -> bool:
    """Takes the route with these stops if there is one, or else one that has either of them."""
    if trip.loads != 1 or not 2 <= trip.calls <= 3:
        return False
    first, second = trip.port[1], trip.port[trip.calls - 1]
    found, best, seen = NONE, 1, 0
    for number, passage in enumerate(sea.passages):
        if passage.fleet == trip.fleet:
            own_first, own_second = passage.port[1], passage.port[passage.calls - 1]
            likeness = (
                2 * (own_first == first) + 2 * (own_second == second) + (own_first == second) + (own_second == first)
            )
            likeness += 6 * (own_first == first and own_second == second)
            seen = 0 if likeness > best else seen
            if likeness >= best:
                seen, best = seen + 1, likeness
                found = number if below(seen) == 0 else found
    if found == NONE:
        return False
    passage = sea.passages[found]
    trip.passage, trip.calls = found, passage.calls
    for call in range(3):
        trip.port[call], trip.day[call] = (
            passage.port[min(call, passage.calls - 1)],
            passage.day[min(call, passage.calls - 1)],
        )
    return True


@kernel
def free_again(sea: Sea, trip: Record, port: int) -> int:
    """The first day on which its ship can call at a port after the trip, at one of its speeds."""
    fleet, last = sea.fleets[trip.fleet], trip.calls - 1
    if not fleet.is_tramp:
        return trip.day[0] + sea.passages[trip.passage].days
    days = sea.ways[fleet.kind, _harbour(sea, trip, last), sea.ports[port].harbour, 0, below(fleet.speeds)].days
    return trip.day[last] + max(days, port == trip.port[last])
