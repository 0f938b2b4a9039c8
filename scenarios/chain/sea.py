"""Sea distances, and the days that a leg takes."""

import math
import warnings
from functools import cache
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

from scenarios.chain.entities import Ship, Speed
from scenarios.chain.keys import ChainKeys
from scenarios.document import KeyPath

Position = tuple[float, float]
NEAR_LANES = 30  # nautical miles
FAR_FROM_LANES = 100
MOST_WORKED_OUT = 300  # pairs; each takes about 0.05 s
_EARTH_RADIUS = 3440.07


class SeaChart:
    """The miles between a chain's ports: as listed, or else by sea route between their positions."""

    def __init__(self, chain: ChainKeys) -> None:
        self._tanks, self._ships = chain.tanks, chain.ships
        self._listed = {frozenset((row.origin, row.to)): row.miles for row in chain.sea_distances}

    def unlisted(self) -> dict[tuple[str, str], KeyPath]:
        """The pairs that ships sail between and that `sea_distances` lacks, each with the first route to need it."""
        found: dict[tuple[str, str], KeyPath] = {}
        for name, ship in self._ships.items():
            for position, route in enumerate(ship.routes):
                for pair in pairwise((ship.home, *route, ship.home)):
                    if frozenset(pair) not in self._listed and pair[::-1] not in found:
                        found.setdefault(pair, ("ships", name, "routes", position))
            for pair in combinations(ship.ports, 2) if ship.is_tramp else ():
                # A tramp does without the legs that have neither a row nor positions.
                located = all(self._tanks[end].position for end in pair)
                if located and frozenset(pair) not in self._listed and pair[::-1] not in found:
                    found.setdefault(pair, ("ships", name))
        return found

    def miles(self, origin: str, to: str) -> float:
        """Infinite where no way by sea is known."""
        listed = self._listed.get(frozenset((origin, to)))
        if listed is not None:
            return listed
        # Sorted, so that both directions have one length.
        positions = sorted(position for end in (origin, to) if (position := self._tanks[end].position))
        return sea_route(*positions).miles if len(positions) == 2 else math.inf

    def tramp_legs(self, ship: Ship) -> dict[tuple[str, str], float]:
        """The miles of each leg that a tramp can sail: between any two of its ports whose distance is known."""
        return {leg: miles for leg in permutations(ship.ports, 2) if (miles := self.miles(*leg)) < math.inf}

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
        route = searoute.searoute(origin[::-1], to[::-1], units="naut")
    lane = route.geometry["coordinates"]
    if not lane:
        return Route(math.inf, [], (0.0, 0.0))
    approaches = great_circle(origin, lane[0][::-1]), great_circle(to, lane[-1][::-1])
    miles = route.properties["length"] + sum(miles for miles in approaches if miles > NEAR_LANES)
    direct = great_circle(origin, to)
    ends = [
        [end[1] + 360 * round((near[0] - end[1]) / 360), end[0]] for end, near in ((origin, lane[0]), (to, lane[-1]))
    ]
    return Route(max(miles, direct) if len(lane) > 1 else direct, [ends[0], *lane, ends[1]], approaches)


def great_circle(origin: Position, to: Position) -> float:
    """Nautical miles as the crow flies."""
    (north, east), (other_north, other_east) = (map(math.radians, end) for end in (origin, to))
    across = math.cos(north) * math.cos(other_north) * math.sin((other_east - east) / 2) ** 2
    return 2 * _EARTH_RADIUS * math.asin(min(1.0, math.sqrt(math.sin((other_north - north) / 2) ** 2 + across)))


def leg_days(ship: Ship, speed: Speed, miles: float) -> int:
    # The small deduction keeps a leg of exactly N days from becoming N + 1 through binary rounding.
    return ship.port_days + max(1, math.ceil(miles / (24 * speed.knots) - 1e-9))
