"""Where a chain stands between two days. Plain data, so a simulation can stop anywhere and go on."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from scenarios.chain.assets import Asset
from scenarios.chain.contracts import ContractKey, contracts
from scenarios.chain.plan import Step
from scenarios.chain.schema import Chain, Ship
from scenarios.chain.sea import SeaChart, leg_days
from scenarios.chain.sea_entities import material_key

LONG_AGO = 1_000_000  # days; no min_run or min_stop can be longer


class Stock(NamedTuple):
    """A tank that was overdrawn within the tolerance has a mass just below 0."""

    mass: float
    carbon: float


class Cargo(NamedTuple):
    """Product on its way to a tank."""

    tank: str
    due: int
    mass: float
    carbon: float
    carrier: str = ""  # the ship or link, where that is known
    origin: str = ""  # the tank that it left; none if that was before day 1
    sent: int = 0
    added: float = 0.0  # the part of `carbon` that the carrier emitted
    row: int | None = None  # of `arrivals`, if that is where it comes from


class Voyage(NamedTuple):
    """A shuttle away from home. Each drop's `due` and `back` assume no further wait."""

    ship: str
    drops: tuple[Cargo, ...]  # those still on board, in calling order
    back: int
    speed: str = ""  # none for a voyage that began before day 1

    def put_off(self, days: int, reached: int = 0) -> "Voyage":
        """With a later return, and later drops after those whose port it has `reached`."""
        later = (drop._replace(due=drop.due + days) for drop in self.drops[reached:])
        return self._replace(drops=(*self.drops[:reached], *later), back=self.back + days)


class Sailing(NamedTuple):
    """An order to a shuttle to load and sail."""

    day: int
    ship: str
    speed: str
    stops: tuple[str, ...]
    tonnes: tuple[float, ...]

    def steps(self) -> list[Step]:
        drops = zip(self.stops, self.tonnes, strict=True)
        return [Step(self.day, "sail", self.ship, self.speed, stop, tonnes) for stop, tonnes in drops]


class Tramp(NamedTuple):
    """Where a tramp can next act, and what it will hold then."""

    port: str  # where it lies, or where its leg ends
    day: int  # the first day on which it can call there or leave: the state's own day, or a later one
    mass: float  # tonnes aboard on that day, after that morning's boil-off
    carbon: float  # t CO2e in the hold, with the leg under way; in an empty ship, that of its ballast legs
    aboard: float  # tonnes at the close of the day before the state's, from which `mass` follows by boil-off
    material: str = ""  # of a ship with `carries`: what it has aboard or last had, in lower case
    fee_paid: bool = False  # for this visit to a declared port


class Appointment(NamedTuple):
    """A ship's call as the plan has it, while the ship has yet to make it."""

    ship: str
    action: str  # load or drop
    tank: str  # for a cargo, its port
    day: int
    tonnes: float
    put_off: tuple[tuple[str, float], ...] = ()  # by supply or market, the tonnes that wait for the ship
    cargo: str = ""


class PlantRun(NamedTuple):
    """What a plant did on the day before."""

    mode: str | None  # None at rest
    since: int  # for how many days in a row, that day included


@dataclass(frozen=True)
class State:
    """The morning of `day`."""

    day: int
    stocks: dict[str, Stock]  # by tank, as they closed the day before
    transit: tuple[Cargo, ...] = ()  # what links carry, and the arrivals that name no ship
    voyages: tuple[Voyage, ...] = ()  # the shuttles that are away, those of `arrivals` included
    waiting: tuple[Sailing | Step, ...] = ()  # overdue orders: shuttles' sailings, and tramps' rows
    co2: float = 0.0  # emissions since day 1
    covered_co2: float = 0.0  # what counts against the policy's cap so far, with its `emitted_so_far`
    # By market: (CI - limit) x tonnes so far in the averaging period of `day`, with its `carbon_so_far`.
    over_limit: dict[str, float] = field(default_factory=dict)
    delays: dict[str, int] = field(default_factory=dict)  # by ship, the days that its next leg will take more
    behind: dict[str, float] = field(default_factory=dict)  # by tank, the tonnes that demand drew beyond the plan
    tramps: dict[str, Tramp] = field(default_factory=dict)  # every tramp
    # For every contract: the tonnes so far in the period of `day`, with its `bought_so_far` or `sold_so_far`.
    contracted: dict[ContractKey, float] = field(default_factory=dict)
    plants: dict[str, PlantRun] = field(default_factory=dict)  # every plant that `has_run_rules`
    # Those that have been ordered. A shuttle under way that has none is expected as its voyage says.
    appointments: tuple[Appointment, ...] = ()
    lifted: tuple[str, ...] = ()  # of the chain's `cargoes`
    # The optional assets that are no longer an option: True for one that is taken, and False for one that is ruled out.
    options: dict[Asset, bool] = field(default_factory=dict)

    def all_appointments(self) -> list[Appointment]:
        expected = {one.ship for one in self.appointments if one.action == "drop"}
        unlisted = ((one.ship, drop) for one in self.voyages if one.ship not in expected for drop in one.drops)
        drops = [Appointment(ship, "drop", drop.tank, max(drop.due, self.day), drop.mass) for ship, drop in unlisted]
        return [*drops, *self.appointments]

    def without_orders(self) -> "State":
        """For a new plan, which owes nothing to the old one."""
        return replace(self, waiting=(), behind={}, appointments=())


def opening_state(chain: Chain) -> State:
    shipless = (number for number, row in enumerate(chain.arrivals) if row.amount and not row.ship)
    ruled = {name: plant for name, plant in chain.plants.items() if plant.has_run_rules}
    return State(
        day=1,
        stocks={name: Stock(tank.initial, tank.initial * tank.initial_ci) for name, tank in chain.tanks.items()},
        transit=tuple(_arriving(chain, number) for number in shipless),
        voyages=tuple(_voyages_under_way(chain)),
        covered_co2=chain.policy.emitted_so_far,
        over_limit={name: market.carbon_so_far for name, market in chain.markets.items() if market.carbon_so_far},
        tramps={name: _opening_tramp(ship) for name, ship in chain.tramps.items()},
        contracted={key: terms.so_far for key, terms in contracts(chain).items()},
        plants={name: PlantRun(plant.running, plant.since or LONG_AGO) for name, plant in ruled.items()},
    )


def _arriving(chain: Chain, number: int) -> Cargo:
    row = chain.arrivals[number]
    return Cargo(row.tank, row.day, row.amount, row.amount * row.ci, row.ship or row.link or "", row=number)


def _opening_tramp(ship: Ship) -> Tramp:
    on_arrival = ship.cargo * (1 - ship.boil_off) ** (ship.available - ship.boils_after)
    carbon, material = ship.cargo * ship.cargo_ci + ship.hold_co2, material_key(ship.cargo_material)
    return Tramp(ship.at, ship.available, on_arrival, carbon, ship.cargo, material, ship.fee_paid)


def _voyages_under_way(chain: Chain) -> Iterator[Voyage]:
    """One for each shuttle that `arrivals` names. A row of 0 t says that it is on its way home."""
    for name in dict.fromkeys(row.ship for row in chain.arrivals if row.ship):
        aboard = (_arriving(chain, at) for at, row in enumerate(chain.arrivals) if row.ship == name and row.amount)
        drops = tuple(sorted(aboard, key=lambda cargo: cargo.due))
        back = chain.ships[name].available
        if drops and back <= drops[-1].due:
            back = drops[-1].due + _days_home(chain, chain.ships[name], drops[-1].tank)
        yield Voyage(name, drops, back)


def _days_home(chain: Chain, ship: Ship, port: str) -> int:
    """At its fastest speed, for a shuttle whose `available` does not say when it is back."""
    miles = SeaChart(chain).miles(port, ship.home)
    return min(leg_days(ship, speed, miles) for speed in ship.speeds.values()) if miles < math.inf else 1


def with_delays(opening: State, chain: Chain, delays: Mapping[str, int]) -> State:
    """The morning of day 1 with that day's delays. A ship at sea arrives later; any other's next leg is longer."""
    voyages = tuple(voyage.put_off(delays.get(voyage.ship, 0)) for voyage in opening.voyages)
    tramps = dict(opening.tramps)
    coming = {name for name, tramp in tramps.items() if tramp.day > 1}
    for name in coming & delays.keys():
        kept = (1 - chain.ships[name].boil_off) ** delays[name]
        tramps[name] = tramps[name]._replace(day=tramps[name].day + delays[name], mass=tramps[name].mass * kept)
    at_sea = coming | {voyage.ship for voyage in voyages}
    in_port = {ship: days for ship, days in delays.items() if ship not in at_sea}
    as_planned = tuple(one for one in opening.all_appointments() if one.ship in delays)
    return replace(opening, voyages=voyages, tramps=tramps, delays=in_port, appointments=as_planned)
