"""Rounds the relaxation's fractions of ships to whole trips. They may clash, but they show which trades pay."""

from collections import defaultdict

import numpy as np

from opt.chain.model.labels import Key, Labels
from opt.chain.ships.fleet_tables import FleetTables
from opt.chain.ships.kernels import tables
from scenarios.chain.plan import Step


def rounded_trips(fleets: FleetTables, columns: Labels, x: np.ndarray) -> np.ndarray:
    """A group of ships sets out whenever half a ship is owed to it, on the route that is owed most."""
    owed: dict[str, dict[Key, float]] = defaultdict(lambda: defaultdict(float))
    free, steps = dict.fromkeys(fleets.chain.ships, 0), []
    used = columns.entries(columns.among("sail", "trade") & (x > 1e-6))
    for at, key, day in sorted(used, key=lambda entry: entry[2]):
        group = key[1].group if key[0] == "sail" else key[1]
        routes = owed[group]
        routes[key] += x[at]
        if sum(routes.values()) > 0.5:
            route = max(routes, key=routes.__getitem__)
            routes[route] -= 1
            ship = min(fleets.kinds.get(group) or fleets.members[group], key=free.__getitem__)
            rows = (_voyage if key[0] == "sail" else _trade)(
                fleets, ship, route, max(day, free[ship] * (key[0] != "sail"))
            )
            free[ship] = 2 * rows[-1].day - rows[0].day + 1
            steps += rows
    return fleets.trips_of(tuple(steps))


def _voyage(fleets: FleetTables, ship: str, route: Key, day: int) -> list[Step]:
    passage = route[1]
    return [
        Step(day, "sail", ship, passage.speed, stop, sum(passage.splits[0]) / len(passage.stops))
        for stop in passage.stops
    ]


def _trade(fleets: FleetTables, ship: str, route: Key, day: int) -> list[Step]:
    _, group, origin, to = route
    fleet = fleets.fleets[fleets.names.index(group)]
    harbours = (fleets.places.harbours.index(fleets.chain.port_of(tank)) for tank in (origin, to))
    ways = fleets.ways[fleet["kind"], *harbours, 1, : fleet["speeds"]]
    days = int(np.clip(ways["days"].min(), 1, tables.NEVER))
    return [
        Step(day, "load", ship, "", origin, fleet["capacity"]),
        Step(day + days, "drop", ship, "", to, fleet["capacity"]),
    ]
