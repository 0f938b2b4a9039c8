"""Where each ship was: its legs and its waits, worked out from a result's tables."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from scenarios.chain.schema import Chain
from sim.chain.tank import EMPTY

BEFORE = 0.5  # where the axis of days begins, and with it a leg that was under way on day 1


class Leg(NamedTuple):
    ship: str
    speed: str  # none for a leg that began before day 1
    origin: str  # none for a tramp's leg that began then
    to: str
    start: float
    end: float
    aboard: float  # tonnes; none in ballast
    material: str = ""  # where the ship keeps its products apart


class Wait(NamedTuple):
    """Nights that a tramp spends in port."""

    ship: str
    port: str
    start: int
    end: int
    is_laden: bool


def shuttle_legs(chain: Chain, voyages: pd.DataFrame) -> Iterator[Leg]:
    """A cargo that never landed is under way until after the last day."""
    own = voyages[voyages["ship"].isin(list(chain.shuttles))]
    own = own.astype({"load_day": float}).fillna({"load_day": BEFORE, "drop_day": chain.days + 1, "speed": ""})
    drops: dict[int, list[dict]] = {}
    for drop in own.to_dict("records"):
        drops.setdefault(drop["voyage"], []).append(drop)
    for stops in drops.values():
        ship, speed, home = stops[0]["ship"], stops[0]["speed"], chain.port_of(stops[0]["from"])
        origin, start = home, stops[0]["load_day"]
        for call, stop in enumerate(stops):
            aboard = sum(later["amount"] for later in stops[call:])
            yield Leg(ship, speed, origin, chain.port_of(stop["to"]), start, stop["drop_day"], aboard)
            origin, start = chain.port_of(stop["to"]), stop["drop_day"]
        yield Leg(ship, speed, origin, home, start, max(start, stops[0]["return_day"]), 0.0)


def tramp_legs(chain: Chain, tables: Mapping[str, pd.DataFrame]) -> Iterator[Leg]:
    """Each ship's in order, beginning with its way to `at` if it is not there on day 1."""
    for name, ship in chain.tramps.items():
        rows = tables["legs"][tables["legs"]["ship"] == name]
        if (arrives := _first_day_in_port(chain, name, tables["deviations"], rows["day"].min())) > 1:
            yield Leg(name, "", "", ship.at, BEFORE, arrives, ship.cargo, ship.cargo_material * bool(ship.cargo))
        columns = ["ship", "speed", "from", "to", "day", "arrival_day", "aboard", "material"]
        yield from map(Leg._make, rows[columns].fillna({"material": ""}).itertuples(index=False))


def _first_day_in_port(chain: Chain, ship: str, deviations: pd.DataFrame, first_leg: float) -> int:
    """Its `available`, or the day to which a delay put that off."""
    own = deviations[(deviations["asset"] == ship) & ~(deviations["day"] >= first_leg)]
    delays = own[own["cause"].astype(str).str.startswith("day of arrival")]
    return int(max([chain.ships[ship].available, *delays["done"]]))


def waits(chain: Chain, sailed: list[Leg], calls: pd.DataFrame) -> Iterator[Wait]:
    """A stay is split where a call fills an empty ship or empties a laden one."""
    for name, ship in chain.tramps.items():
        own = calls[calls["ship"] == name]
        aboard_after = dict(zip(own["day"], own["aboard"], strict=True))
        legs = [leg for leg in sailed if leg.ship == name]
        arrivals = [(ship.at, 1), *((leg.to, int(leg.end)) for leg in legs)]
        departures = [*(int(leg.start) for leg in legs), chain.days + 1]
        is_laden = ship.cargo > EMPTY
        for (port, start), leaves in zip(arrivals, departures, strict=True):
            for day in range(start, min(leaves, chain.days) + 1):
                if day in aboard_after and (aboard_after[day] > EMPTY) != is_laden:
                    yield from [Wait(name, port, start, day, is_laden)] * (day > start)
                    start, is_laden = day, not is_laden
            yield from [Wait(name, port, start, leaves, is_laden)] * (leaves > start)
