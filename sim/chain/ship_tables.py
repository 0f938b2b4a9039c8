"""The tables of ships of both forms: their voyages, their calls, and the tramps' legs."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from scenarios.chain.state import Sailing, opening_state
from scenarios.chain.stops import tank_stop
from sim.chain.audit import Audit
from sim.chain.ledger import Departure, Leg, LostDay, PortCall

VOYAGE_COLUMNS = ["voyage", "ship", "speed", "from", "to", "load_day", "drop_day", "return_day", "amount", "ci"]
CALL_COLUMNS = ["day", "ship", "action", "tank", "amount", "ci", "aboard", "port", "cargo", "material"]
LEG_COLUMNS = ["day", "ship", "speed", "from", "to", "arrival_day", "aboard", "cost", "co2"]
_BEFORE_DAY_ONE = 0  # the loading day of a cargo that is aboard when the horizon begins


class _Drop(NamedTuple):
    """A row of `voyages.csv`, without its number."""

    ship: str
    speed: str | None
    origin: str | None
    to: str
    load_day: int
    drop_day: int | None
    return_day: int | None
    amount: float
    ci: float
    cost: float
    co2: float


def voyages(audit: Audit) -> pd.DataFrame:
    """A row for each drop. The drops that follow one loading share a number."""
    drops = sorted([*_shuttle_drops(audit), *_tramp_drops(audit)], key=lambda drop: drop.load_day)
    numbers: dict[tuple[str, int], int] = {}
    rows = [(numbers.setdefault((drop.ship, drop.load_day), len(numbers) + 1), *drop) for drop in drops]
    table = pd.DataFrame(rows, columns=[*VOYAGE_COLUMNS, "cost", "co2"])
    table["load_day"] = table["load_day"].where(table["load_day"] != _BEFORE_DAY_ONE)
    with_gaps = [name for name in ("load_day", "return_day") if table[name].isna().any()]
    return table.astype(dict.fromkeys(["drop_day", *with_gaps], "Int64"))


def calls(audit: Audit) -> pd.DataFrame:
    position = {name: number for number, name in enumerate(audit.chain.ships)}
    made = [*_shuttle_calls(audit), *audit.ledger.calls]
    made.sort(key=lambda call: (call.day, position[call.ship]))
    return pd.DataFrame(map(_call_row, made), columns=CALL_COLUMNS)


def _call_row(call: PortCall) -> tuple[object, ...]:
    stop, amounts = call.stop, (call.tonnes, _ci(call.carbon, call.tonnes), call.aboard)
    place = stop.port, stop.cargo or None, stop.material or None
    return call.day, call.ship, stop.action, stop.tank or None, *amounts, *place


def legs(audit: Audit) -> pd.DataFrame:
    """The tramps' legs, as they turned out."""
    rows = [(*leg[: len(LEG_COLUMNS)], leg.material or None) for leg in _sailed_legs(audit)]
    return pd.DataFrame(rows, columns=[*LEG_COLUMNS, "material"])


def _ci(carbon: float, tonnes: float) -> float:
    return carbon / tonnes if tonnes else math.nan


def _departures(audit: Audit) -> list[Departure]:
    """With the voyages that began before day 1, which were paid for then."""
    earlier = []
    for ship, drops, back, _ in opening_state(audit.chain).voyages:
        stops, tonnes = tuple(drop.tank for drop in drops), tuple(drop.mass for drop in drops)
        earlier.append(Departure(Sailing(_BEFORE_DAY_ONE, ship, "", stops, tonnes), drops, back, 0.0, 0.0, 0.0))
    return earlier + audit.ledger.departures


def _shuttle_drops(audit: Audit) -> Iterator[_Drop]:
    """A voyage's cost is spread over its drops by tonnes, so that the columns add up."""
    departures = _departures(audit)
    landed: dict[tuple[str, int], list[int]] = defaultdict(list)
    for day, cargo, by_ship in audit.ledger.landings:
        landed[cargo.carrier, cargo.sent] += [day] * by_ship
    for position, (sailing, drops, back, cost, *_) in enumerate(departures):
        name, ship = sailing.ship, audit.chain.ships[sailing.ship]
        later = (other.sailing.day for other in departures[position + 1 :] if other.sailing.ship == name)
        lost = _days_lost(audit.ledger.lost_days, name, sailing.day, next(later, math.inf))
        drop_days = iter(landed[name, sailing.day])
        for drop in drops:
            days = sailing.day, next(drop_days, None), back + lost
            money = (cost + lost * ship.day_cost) * drop.mass / sum(sailing.tonnes)
            cargo_columns = drop.mass, _ci(drop.carbon, drop.mass), money, drop.added
            yield _Drop(name, sailing.speed or None, ship.home, drop.tank, *days, *cargo_columns)


def _days_lost(lost_days: list[LostDay], ship: str, first: int, end: float) -> int:
    return sum(lost.days for lost in lost_days if lost.ship == ship and first <= lost.day < end)


def _shuttle_calls(audit: Audit) -> Iterator[PortCall]:
    """A ship that returns on a day may load on it, but never drop, so each has at most one call a day."""
    still_aboard: dict[tuple[str, int], list[float]] = {}
    for sailing, drops, *_ in _departures(audit):
        still_aboard[sailing.ship, sailing.day] = list(sailing.tonnes)
        if sailing.day != _BEFORE_DAY_ONE:
            home, tonnes = audit.chain.ships[sailing.ship].home, sum(sailing.tonnes)
            carbon = sum(drop.carbon - drop.added for drop in drops)
            yield PortCall(sailing.day, sailing.ship, tank_stop(audit.chain, "load", home), tonnes, carbon, tonnes)
    for day, cargo, by_ship in audit.ledger.landings:
        if by_ship:
            left = still_aboard[cargo.carrier, cargo.sent]
            del left[0]
            stop = tank_stop(audit.chain, "drop", cargo.tank)
            yield PortCall(day, cargo.carrier, stop, cargo.mass, cargo.carbon, sum(left, 0.0))


def _sailed_legs(audit: Audit) -> list[Leg]:
    """With the days that delays added to each, and their cost."""
    ships, sailed, ends = audit.chain.ships, [], dict[str, int]()
    position = {name: number for number, name in enumerate(ships)}
    for leg in sorted(audit.ledger.legs, key=lambda leg: (leg.day, position[leg.ship]), reverse=True):
        lost = _days_lost(audit.ledger.lost_days, leg.ship, leg.day, ends.get(leg.ship, math.inf))
        sailed.append(leg._replace(due=leg.due + lost, cost=leg.cost + lost * ships[leg.ship].day_cost))
        ends[leg.ship] = leg.day
    return sailed[::-1]


def _tramp_drops(audit: Audit) -> Iterator[_Drop]:
    events: dict[str, list[PortCall | Leg | LostDay]] = defaultdict(list)
    # In this order, a stable sort by day leaves a day's call before its leg or its night in port.
    happened: list[PortCall | Leg | LostDay] = [*audit.ledger.calls, *_sailed_legs(audit), *audit.ledger.laden_waits]
    for event in happened:
        events[event.ship].append(event)
    for name in audit.chain.tramps:
        yield from _drops_of(audit, name, sorted(events[name], key=lambda event: event.day))


def _drops_of(audit: Audit, name: str, events: list[PortCall | Leg | LostDay]) -> Iterator[_Drop]:
    """Each drop bears its share by tonnes of what the ship has run up and not yet passed on."""
    ship = audit.chain.ships[name]
    cost, co2 = 0.0, ship.hold_co2
    speed, origin, load_day = None, None, _BEFORE_DAY_ONE
    for event in events:
        if isinstance(event, LostDay):
            cost += ship.day_cost * event.days
        elif isinstance(event, Leg):
            cost, co2, speed = cost + event.cost, co2 + event.co2, event.speed
        elif event.stop.action == "load":
            cost, origin, load_day = cost + event.charges, event.stop.to, event.day
        else:
            cost += event.charges
            share = event.tonnes / (event.tonnes + event.aboard)
            cargo_columns = event.tonnes, _ci(event.carbon, event.tonnes), cost * share, co2 * share
            yield _Drop(name, speed, origin, event.stop.to, load_day, event.day, None, *cargo_columns)
            cost, co2 = cost * (1 - share), co2 * (1 - share)
