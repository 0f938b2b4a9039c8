"""The top-level keys of `kind: chain`, and the plain facts that follow from them."""

import datetime
from typing import Annotated, Literal

from pydantic import Field

from scenarios.chain.book_entities import Books, PastPosting
from scenarios.chain.days import MONTHS_IN, calendar_period
from scenarios.chain.energy import heating_value
from scenarios.chain.entities import Arrival, ChainPolicy, Fleet, Link, Market, Material, Plant, Road, Supply, Tank
from scenarios.chain.events import Surprise, Uncertainty
from scenarios.chain.sea_entities import Port, SeaDistance, Ship, TermCargo
from scenarios.chain.values import Date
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
    ports: Named[Port] = Frozen()
    tanks: Named[Tank] = Frozen()
    supplies: Named[Supply] = Frozen()
    arrivals: tuple[Arrival, ...] = ()
    ships: Named[Ship] = Frozen()
    sea_distances: tuple[SeaDistance, ...] = ()
    cargoes: Named[TermCargo] = Frozen()
    plants: Named[Plant] = Frozen()
    fleets: Named[Fleet] = Frozen()
    roads: tuple[Road, ...] = ()
    links: Named[Link] = Frozen()
    markets: Named[Market] = Frozen()
    surprises: tuple[Surprise, ...] = ()
    uncertainty: tuple[Uncertainty, ...] = ()
    books: Books | None = None
    books_so_far: tuple[PastPosting, ...] = ()

    @property
    def shuttles(self) -> dict[str, Ship]:
        return {name: ship for name, ship in self.ships.items() if not ship.is_tramp}

    @property
    def tramps(self) -> dict[str, Ship]:
        return {name: ship for name, ship in self.ships.items() if ship.is_tramp}

    def port_of(self, place: str) -> str:
        """The name of the port that a tank is in. A port, and a tank that is in none, stands for itself."""
        tank = self.tanks.get(place)
        return tank.port if tank and tank.port else place

    def port(self, place: str) -> Port | Tank:
        """What has the `position`, `berths`, `port_fee` and `most_aboard` that hold at a tank or a port."""
        name = self.port_of(place)
        return self.ports[name] if name in self.ports else self.tanks[name]

    def most_aboard(self, origin: str, to: str) -> float:
        """On a leg, by the draught limits of its ends."""
        return min(self.port(origin).most_aboard, self.port(to).most_aboard)

    def date_of(self, day: int) -> datetime.date | None:
        return self.start + datetime.timedelta(day - 1) if self.start else None

    def lhv(self, tank: str) -> float | None:
        """The lower heating value of what a tank holds, in MJ/kg, if it is known."""
        return self.lhv_of(self.tanks[tank].material)

    def lhv_of(self, material: str) -> float | None:
        return heating_value(material, {name: own.lhv for name, own in self.materials.items()})

    def averaging_periods(self, market: Market) -> list[int]:
        """For each day, the first day of the period over which the market's CI is averaged."""
        days = range(1, self.days + 1)
        if market.ci_average in MONTHS_IN and (start := self.start):
            opens = (calendar_period(start + datetime.timedelta(day - 1), market.ci_average)[0] for day in days)
            return [max(1, (date - start).days + 1) for date in opens]
        return [1] * self.days if market.ci_average == "horizon" else list(days)
