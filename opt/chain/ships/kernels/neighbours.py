"""Finds the trips around one, and has them make way for it."""

import numpy as np

from opt.chain.ships.kernels.compiler import kernel
from opt.chain.ships.kernels.fleets import in_order
from opt.chain.ships.kernels.tables import NONE, Sea, Work
from opt.chain.ships.kernels.trips import free_again, shift

NEAR = 12  # days within which two trips may have to change together


@kernel
def trip_near(work: Work, port: int, day: int, other_than: int) -> int:
    """A trip with a call near that day, at that port unless it is NONE. The nearest are the likeliest."""
    found, least = NONE, np.inf
    for index, trip in enumerate(work.trips):
        for call in range(trip.calls if index != other_than else 0):
            apart = abs(trip.day[call] - day)
            if apart < least and port in (NONE, trip.port[call]):
                distance = apart + 2 * NEAR * np.random.random()
                found, least = (index, distance) if distance < least else (found, least)
    return found


@kernel
def make_way(sea: Sea, work: Work, index: int) -> bool:
    """Puts off the ship's later trips, as far as they must be."""
    number = work.trips[index].fleet
    ships, count = sea.fleets[number].last_ship - sea.fleets[number].first_ship, in_order(work, number)
    for place in range(ships, count):
        earlier, later = work.order[place - ships], work.order[place]
        trip = work.trips[later]
        late = free_again(sea, work.trips[earlier], trip.port[0]) - trip.day[0] if work.touched[earlier] else 0
        if late > 0:
            work.touched[later] = True
            shift(trip, 0, trip.calls, late)
    return True


@kernel
def spare_row(work: Work) -> int:
    for index, trip in enumerate(work.trips):
        if trip.fleet == NONE:
            return index
    return NONE
