"""Sea distances, and the days that a leg takes."""

import math
from functools import cache
from itertools import pairwise

from scenarios.chain.schema import Chain, Ship, Speed

Position = tuple[float, float]


class SeaChart:
    """The miles between a chain's ports: as listed, or else by sea route between their positions."""

    def __init__(self, chain: Chain) -> None:
        self._tanks = chain.tanks
        self._listed = {frozenset((row.origin, row.to)): row.miles for row in chain.sea_distances}

    def knows(self, origin: str, to: str) -> bool:
        return frozenset((origin, to)) in self._listed or all(self._tanks[end].position for end in (origin, to))

    def miles(self, origin: str, to: str) -> float:
        listed = self._listed.get(frozenset((origin, to)))
        if listed is not None:
            return listed
        # Sorted, so that both directions have one length.
        return sea_route(*sorted(position for end in (origin, to) if (position := self._tanks[end].position)))[0]

    def legs(self, ship: Ship, route: tuple[str, ...]) -> list[float]:
        """The miles of each leg of a voyage; the last is the return."""
        return [self.miles(*leg) for leg in pairwise((ship.home, *route, ship.home))]


@cache
def sea_route(origin: Position, to: Position) -> tuple[float, list[list[float]]]:
    """Nautical miles by sea between two [latitude, longitude], and the way as [longitude, latitude] points."""
    import searoute

    route = searoute.searoute(list(origin[::-1]), list(to[::-1]), units="naut", append_orig_dest=True)
    return float(route.properties["length"]), route.geometry["coordinates"]


def leg_days(ship: Ship, speed: Speed, miles: float) -> int:
    # The small deduction keeps a leg of exactly N days from becoming N + 1 through binary rounding.
    return ship.port_days + max(1, math.ceil(miles / (24 * speed.knots) - 1e-9))
