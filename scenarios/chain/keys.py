"""The top-level keys of `kind: chain`, and the plain facts that follow from them."""

import datetime
from typing import Annotated, Literal

from pydantic import Field

from scenarios.chain.energy import heating_value
from scenarios.chain.entities import (
    Arrival,
    ChainPolicy,
    Date,
    Fleet,
    Link,
    Market,
    Material,
    Plant,
    Road,
    SeaDistance,
    Ship,
    Supply,
    Tank,
)
from scenarios.chain.events import Surprise, Uncertainty
from scenarios.fields import Frozen, Named, Scenario

MOST_DAYS = 10_000


class ChainKeys(Scenario):
    """A chain before the checks between its entities, which take this type. All other code takes a `Chain`."""

    kind: Literal["chain"] = "chain"
    days: Annotated[int, Field(ge=1, le=MOST_DAYS)]
    start: Date | None = None
    voyage_allocation: Literal["mass", "leg", "tonne_mile"] = "mass"
    policy: ChainPolicy = Field(default_factory=ChainPolicy)
    materials: Named[Material] = Frozen()
    tanks: Named[Tank]
    supplies: Named[Supply] = Frozen()
    arrivals: tuple[Arrival, ...] = ()
    ships: Named[Ship] = Frozen()
    sea_distances: tuple[SeaDistance, ...] = ()
    plants: Named[Plant] = Frozen()
    fleets: Named[Fleet] = Frozen()
    roads: tuple[Road, ...] = ()
    links: Named[Link] = Frozen()
    markets: Named[Market] = Frozen()
    surprises: tuple[Surprise, ...] = ()
    uncertainty: tuple[Uncertainty, ...] = ()

    @property
    def shuttles(self) -> dict[str, Ship]:
        return {name: ship for name, ship in self.ships.items() if not ship.is_tramp}

    @property
    def tramps(self) -> dict[str, Ship]:
        return {name: ship for name, ship in self.ships.items() if ship.is_tramp}

    def date_of(self, day: int) -> datetime.date | None:
        return self.start + datetime.timedelta(day - 1) if self.start else None

    def lhv(self, tank: str) -> float | None:
        """The lower heating value of what a tank holds, in MJ/kg, if it is known."""
        return heating_value(self.tanks[tank].material, {name: own.lhv for name, own in self.materials.items()})

    def averaging_periods(self, market: Market) -> list[int]:
        """For each day, the first day of the period over which the market's CI is averaged."""
        days = range(1, self.days + 1)
        if market.ci_average == "month" and self.start:
            return [max(1, day + 1 - (self.start + datetime.timedelta(day - 1)).day) for day in days]
        return [1] * self.days if market.ci_average == "horizon" else list(days)
