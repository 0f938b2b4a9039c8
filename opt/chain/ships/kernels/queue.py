"""Anneals the *order* of full cargoes, and times each call as early as ship, berth, stock and room allow.

Where a cargo barely fits a tank, nearly every schedule with explicit days is impossible. Here every order is possible,
and costs what the ports lose while they wait. A call is timed in constant time, from running totals.
"""

import math
from typing import NamedTuple

import numpy as np

from opt.chain.ships.kernels.compiler import entry_point, inlined
from opt.chain.ships.kernels.tables import NEVER, NONE, Record, table
from opt.chain.ships.kernels.trips import below, chance

# One kind of trip, by any of a run of ships. With no `source`, one ship drops the cargo that it starts with.
ERRAND = table("first_ship last_ship kind source sink days can_wait", "tonnes cost load_cost day_cost")
# A ship is next free at `port` on `day`. A port's last call was on `day`, which then had `port` calls.
# A ship's `level` is its first cargo. A port's is its stock, or its room, less all that has flowed by land.
PLACE = table("port day", "level")
# By port and day: the running totals of what flows by land unless the tank stops it, and of what that is worth.
FLOW = table("berths", "tonnes worth")
RETURN = table("days", "cost")  # in ballast, by kind, origin and destination
TIMING = table("ship load drop")
REACH = 12  # places in the order within which a move acts


class Queue(NamedTuple):
    errands: np.ndarray
    flows: np.ndarray
    first_days: np.ndarray  # by port: the first day on which its flows reach each of many even steps
    steps: np.ndarray  # by port: those steps in a tonne
    spaces: np.ndarray  # by port: the tonnes between its floor and its capacity
    returns: np.ndarray
    start: np.ndarray  # the places of the ports, and then of the ships


@inlined
def _day_of(queue: Queue, port: int, tonnes: float) -> int:
    """The first day by whose end so many tonnes have flowed; the day after the last if never."""
    days = queue.flows.shape[1] - 1
    day = queue.first_days[port, min(max(0, int(tonnes * queue.steps[port])), queue.first_days.shape[1] - 1)]
    while day < days and queue.flows[port, day + 1].tonnes < tonnes - 1e-7:
        day += 1
    return day


@inlined
def _lose(queue: Queue, place: Record, port: int, day: int) -> float:
    """What a port loses before that day, because its tank has been full, or empty, since some time."""
    now = queue.flows[port, day]
    lost = place.level + now.tonnes - queue.spaces[port]
    if lost <= 1e-7:
        return 0.0
    place.level -= lost
    since = min(_day_of(queue, port, now.tonnes - lost), day - 1)
    before, after = queue.flows[port, since], queue.flows[port, since + 1]
    part = (now.tonnes - lost - before.tonnes) / max(1e-9, after.tonnes - before.tonnes)
    return now.worth - before.worth - part * (after.worth - before.worth)


@inlined
def _first_chance(queue: Queue, place: Record, port: int, day: int, tonnes: float, end: int) -> int:
    day = max(day, place.day, _day_of(queue, port, tonnes - place.level))
    while day < end and queue.flows[port, day].berths <= (place.port if day == place.day else 0):
        day += 1
    return day


@inlined
def _call(queue: Queue, place: Record, port: int, day: int, tonnes: float) -> float:
    cost = _lose(queue, place, port, day)
    place.port, place.day = place.port + 1 if day == place.day else 1, day
    place.level -= tonnes
    return cost


@inlined
def _run(queue: Queue, places: np.ndarray, errand: Record, end: int, timing: Record) -> float:
    """Does an errand with the ship that is there first, and returns its cost. `timing.ship` is NONE if none can."""
    source, sink, tonnes = errand.source, errand.sink, errand.tonnes
    ship, load, timing.ship = NONE, NEVER, NONE
    for other in range(errand.first_ship, errand.last_ship):
        place = places[other]
        if (place.level > 0) == (source == NONE):
            day = place.day + (0 if source == NONE else queue.returns[errand.kind, place.port, source].days)
            ship, load = (other, day) if day < load else (ship, load)
    if load >= end:
        return 0.0
    cost, place = 0.0, places[ship]
    if source != NONE:
        load = _first_chance(queue, places[source], source, load, tonnes, end)
    drop = _first_chance(queue, places[sink], sink, load + errand.days, tonnes, end)
    while not errand.can_wait and drop > load + errand.days and drop < end:
        load = _first_chance(queue, places[source], source, drop - errand.days, tonnes, end)
        drop = _first_chance(queue, places[sink], sink, load + errand.days, tonnes, end)
    if load >= end or (drop >= end and (source == NONE or not errand.can_wait)):
        return 0.0
    if source != NONE:
        cost = queue.returns[errand.kind, place.port, source].cost + errand.load_cost
        cost += _call(queue, places[source], source, load, tonnes)
    timing.ship, timing.load, timing.drop, place.level = ship, load, drop, 0.0
    if drop >= end:  # it keeps its cargo, and stays where it is
        place.day = NEVER
        return cost + errand.day_cost * (end - load)
    place.port, place.day = sink, drop
    return (
        cost
        + errand.cost
        + errand.day_cost * (drop - load - errand.days)
        + _call(queue, places[sink], sink, drop, tonnes)
    )


@inlined
def _close(queue: Queue, places: np.ndarray, end: int) -> float:
    cost = 0.0
    for port in range(len(queue.spaces)):
        cost += _lose(queue, places[port], port, end)
    return cost


@inlined
def _copy(source: np.ndarray, target: np.ndarray, first: int, last: int) -> None:
    for index in range(first, last):
        target[index] = source[index]


@inlined
def _like(queue: Queue, number: int) -> int:
    """Another errand: mostly one by the same ships, or one between the same ports."""
    own, draw = queue.errands[number], np.random.random()
    for _ in range(30):
        other = below(len(queue.errands))
        errand = queue.errands[other]
        is_like = errand.first_ship == own.first_ship if draw < 0.5 else errand.sink == own.sink or draw > 0.85
        if is_like and other != number:
            break
    return other


@inlined
def _with_sink(queue: Queue, number: int, sink: int) -> int:
    own, found, seen = queue.errands[number], number, 0
    for other, errand in enumerate(queue.errands):
        if errand.first_ship == own.first_ship and errand.source == own.source and errand.sink == sink:
            seen += 1
            found = other if seen == 1 or below(seen) == 0 else found
    return found


@inlined
def _change(queue: Queue, order: np.ndarray, at: int, count: int) -> int:
    """One move at a place in the order. Returns the order's new length."""
    draw, other = np.random.random(), min(count - 1, at + 1 + int(REACH * np.random.random() ** 2))
    if at >= count or draw < 0.08:
        if count < len(order):
            at = min(at, count)
            for index in range(count, at, -1):
                order[index] = order[index - 1]
            order[at] = below(len(queue.errands))
            count += 1
    elif draw < 0.16:
        for index in range(at, count - 1):
            order[index] = order[index + 1]
        count -= 1
    elif draw < 0.36:
        order[at] = _like(queue, order[at])
    elif draw < 0.48:
        order[at], order[other] = order[other], order[at]
    elif draw < 0.6:
        for index in range(at, other):
            order[index], order[index + 1] = order[index + 1], order[index]
    elif draw < 0.72:
        for index in range(other, at, -1):
            order[index], order[index - 1] = order[index - 1], order[index]
    else:  # two cargoes exchange their destinations, or their ships
        one, two = order[at], order[other]
        one, two = _with_sink(queue, one, queue.errands[two].sink), _with_sink(queue, two, queue.errands[one].sink)
        order[at], order[other] = (one, two) if draw < 0.87 else (two, one)
    return count


@entry_point
def anneal_order(
    queue: Queue, order: np.ndarray, since: int, end: int, temperatures: np.ndarray, tries: int, slack: float, seed: int
) -> tuple[float, np.ndarray, np.ndarray]:
    """Improves the errands that load from day `since` on, for a horizon that ends before day `end`.

    Each temperature is one sweep along the order, with `tries` moves at each place. A trial is given up once it is
    `slack` dearer than allowed so far. Returns the best order's cost, the order, and its timings.
    """
    np.random.seed(seed)
    room = 2 * len(order) + 20 * len(queue.start)
    now, trial, best = np.zeros(room, np.int64), np.zeros(room, np.int64), np.zeros(room, np.int64)
    costs, trial_costs, timings = np.zeros(room + 1), np.zeros(room + 1), np.zeros(room, TIMING)
    fixed, before, places = queue.start.copy(), queue.start.copy(), queue.start.copy()
    _copy(order, now, 0, len(order))
    count, cost = _follow(queue, places, now, 0, len(order), end, costs, costs, math.inf, timings)
    first = 0
    while first < count and timings[first].load < since:
        _run(queue, fixed, queue.errands[now[first]], end, timings[first])
        first += 1
    least, best_count = cost, count
    _copy(now, best, 0, count)
    for temperature in temperatures:
        _copy(fixed, before, 0, len(fixed))
        at = first
        while at <= count:
            for _ in range(tries):
                _copy(now, trial, at, count)
                length = _change(queue, trial, at, count)
                while chance(0.4):
                    length = _change(queue, trial, min(length, at + below(2 * REACH)), length)
                _copy(before, places, 0, len(places))
                allowed, trial_costs[at] = -temperature * math.log(1 - np.random.random()), costs[at]
                length, found = _follow(
                    queue, places, trial, at, length, end, trial_costs, costs, allowed + slack, timings
                )
                if found <= cost + allowed:
                    count, cost = length, found
                    _copy(trial, now, at, count)
                    _copy(trial_costs, costs, at, count + 1)
                    costs[count + 1 :] = math.inf
                    if cost < least - 1e-9:
                        least, best_count = cost, count
                        _copy(now, best, first, count)
            if at < count:
                _run(queue, before, queue.errands[now[at]], end, timings[at])
            at += 1
    _copy(queue.start, places, 0, len(places))
    _follow(queue, places, best, 0, best_count, end, costs, costs, math.inf, timings)
    return least, best[:best_count], timings[:best_count]


@inlined
def _follow(
    queue: Queue,
    places: np.ndarray,
    order: np.ndarray,
    at: int,
    count: int,
    end: int,
    costs: np.ndarray,
    rival: np.ndarray,
    slack: float,
    timings: np.ndarray,
) -> tuple[int, float]:
    """Runs an order from a place on, and strikes out what cannot be done. Returns its length and its cost.

    `costs` gets the running total before each place. The cost is infinite once that passes the `rival`'s by `slack`.
    """
    cost = costs[at]
    for index in range(at, count):
        cost += _run(queue, places, queue.errands[order[index]], end, timings[at])
        if timings[at].ship != NONE:
            order[at] = order[index]
            at += 1
            costs[at] = cost
            if cost > rival[at] + slack:
                return at, math.inf
    return at, cost + _close(queue, places, end)
