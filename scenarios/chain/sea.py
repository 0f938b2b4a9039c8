"""Sea distances, and the days that a leg takes."""

import math
import warnings
from functools import cache
from itertools import combinations, pairwise, product
from typing import NamedTuple

from scenarios.chain.keys import ChainKeys
from scenarios.chain.sea_entities import Ship, Speed
from scenarios.chain.stops import destinations, ports_of
from scenarios.document import KeyPath

Position = tuple[float, float]
NEAR_LANES = 30  # nautical miles
FAR_FROM_LANES = 100
FAR_INLAND = 150  # nautical miles; more than the estuaries and the canals that seagoing ships use
ONE_HARBOUR = 3  # nautical miles; berths as near as this are joined by a straight line
MOST_OFF_LANES = 0.2  # the share of a way that one long approach may be
MOST_WORKED_OUT = 300  # pairs; each takes about 0.05 s
_EARTH_RADIUS = 3440.07


class SeaChart:
    """The miles between a chain's ports: as listed, or else by sea route. A tank stands for its port."""

    def __init__(self, chain: ChainKeys) -> None:
        self._chain = chain
        self._listed = {frozenset((row.origin, row.to)): row.miles for row in chain.sea_distances}

    def unlisted(self) -> dict[tuple[str, str], KeyPath]:
        """The pairs that ships sail between and that `sea_distances` lacks, each with the first route to need it."""
        found: dict[tuple[str, str], KeyPath] = {}
        for name, ship in self._chain.ships.items():
            for position, route in enumerate(ship.routes):
                for pair in pairwise(map(self._chain.port_of, (ship.home, *route, ship.home))):
                    if frozenset(pair) not in self._listed and pair[::-1] not in found:
                        found.setdefault(pair, ("ships", name, "routes", position))
            for pair in combinations(ports_of(self._chain, name), 2) if ship.is_tramp else ():
                # A tramp does without the legs that have neither a row nor positions.
                located = all(self._chain.port(end).position for end in pair)
                if located and frozenset(pair) not in self._listed and pair[::-1] not in found:
                    found.setdefault(pair, ("ships", name))
        return found

    def miles(self, origin: str, to: str) -> float:
        """Infinite where no way by sea is known."""
        ends = frozenset(map(self._chain.port_of, (origin, to)))
        listed = self._listed.get(ends) if len(ends) == 2 else 0.0
        if listed is not None:
            return listed
        # Sorted, so that both directions have one length.
        positions = sorted(position for end in (origin, to) if (position := self._chain.port(end).position))
        return sea_route(*positions).miles if len(positions) == 2 else math.inf

    def doubt(self, origin: str, to: str) -> str | None:
        """Why the distance that two ports' positions give cannot be trusted, if it cannot."""
        positions = sorted(position for end in (origin, to) if (position := self._chain.port(end).position))
        return doubt_about(*positions) if len(positions) == 2 else None

    def tramp_legs(self, name: str) -> dict[tuple[str, str], float]:
        """The miles of each leg that a tramp can sail: between any two of its ports whose distance is known."""
        legs = product(ports_of(self._chain, name), destinations(self._chain, name))
        return {leg: miles for leg in legs if leg[0] != leg[1] and (miles := self.miles(*leg)) < math.inf}

    def legs(self, ship: Ship, route: tuple[str, ...]) -> list[float]:
        """The miles of each leg of a voyage; the last is the return."""
        return [self.miles(*leg) for leg in pairwise((ship.home, *route, ship.home))]


class Route(NamedTuple):
    miles: float
    points: list[list[float]]  # [longitude, latitude]; the longitude runs on past 180 rather than jump
    approaches: tuple[float, float]  # the miles from each end to the sea lanes


@cache
def sea_route(origin: Position, to: Position) -> Route:
    """The shortest way by sea between two [latitude, longitude], through Suez and Panama but not the Northwest Passage.

    searoute measures between the points of its lanes that lie nearest to the ends. A short approach is left out,
    since such a point is as likely to lie beyond the port as before it; a long one is added as a straight line.
    """
    import searoute

    with warnings.catch_warnings(action="ignore"):  # where there is no way it warns, and gives no points and 0 miles
        route = searoute.searoute(_nearest_on_lanes(origin), _nearest_on_lanes(to), units="naut")
    lane = route.geometry["coordinates"]
    if not lane:
        return Route(math.inf, [], (0.0, 0.0))
    approaches = great_circle(origin, lane[0][::-1]), great_circle(to, lane[-1][::-1])
    miles = route.properties["length"] + sum(miles for miles in approaches if miles > NEAR_LANES)
    direct = great_circle(origin, to)
    if direct <= ONE_HARBOUR:
        return Route(direct, [_beside(origin, origin[1]), _beside(to, origin[1])], approaches)
    points = [_beside(origin, lane[0][0]), *lane, _beside(to, lane[-1][0])]
    return Route(max(miles, direct) if len(lane) > 1 else direct, points, approaches)


def doubt_about(origin: Position, to: Position) -> str | None:
    """searoute knows lanes but no coasts, so the line from a port to the lanes may cross land unnoticed.

    That matters little on a long voyage. On a short one it can hide the whole way round an island.
    """
    route, direct = sea_route(origin, to), great_circle(origin, to)
    longest = max(route.approaches)
    if direct <= ONE_HARBOUR:
        return None
    if sum(route.approaches) >= direct:
        return f"they are {direct:,.0f} nautical miles apart, too near for the sea lanes to show if land lies between"
    if longest > max(NEAR_LANES, MOST_OFF_LANES * route.miles):
        return f"one is {longest:,.0f} nautical miles from the nearest sea lane, and that stretch may cross land"
    return None


def inland_miles(origin: Position, to: Position) -> float:
    """How far the way from `origin` follows rivers, lakes and canals before it meets the open sea; 0 if it never does.

    searoute's lanes include them, as the Volga and the Don from the Caspian, whatever the ships that they can take.
    """
    import numpy as np

    from scenarios.chain.coasts import is_inland

    lane = sea_route(*sorted((origin, to))).points[1:-1]
    lane = lane if origin <= to else lane[::-1]
    if not lane:
        return 0.0
    first_at_sea = int(is_inland(np.array(lane)).argmin())
    return sum(great_circle((one[1], one[0]), (other[1], other[0])) for one, other in pairwise(lane[:first_at_sea]))


def _nearest_on_lanes(position: Position) -> tuple[float, float]:
    """As (longitude, latitude). searoute seeks on a flat map, so it must be told to look across the date line too."""
    import searoute

    lanes, _ = searoute.get_graphs(backend="networkx")
    north, east = position
    found = (lanes.kdtree.query((longitude, north)) for longitude in (east, east - math.copysign(360, east)))
    return min(found, key=lambda point: great_circle(position, point[::-1]))


def _beside(position: Position, longitude: float) -> list[float]:
    """As [longitude, latitude], on the same turn of the globe as that longitude."""
    return [position[1] + 360 * round((longitude - position[1]) / 360), position[0]]


def great_circle(origin: Position, to: Position) -> float:
    """Nautical miles as the crow flies."""
    (north, east), (other_north, other_east) = (map(math.radians, end) for end in (origin, to))
    across = math.cos(north) * math.cos(other_north) * math.sin((other_east - east) / 2) ** 2
    return 2 * _EARTH_RADIUS * math.asin(min(1.0, math.sqrt(math.sin((other_north - north) / 2) ** 2 + across)))


def leg_days(ship: Ship, speed: Speed, miles: float) -> int:
    return ship.port_days + whole_days(miles / (24 * speed.knots))


def whole_days(days: float) -> int:
    # The small deduction keeps exactly N days from becoming N + 1 through binary rounding.
    return max(1, math.ceil(days - 1e-9))
