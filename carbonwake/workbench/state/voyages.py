"""A plan's ship rows as the voyages that a planner sees, and back."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from scenarios.chain.plan import Plan, Step, in_working_order, ships_rows
from scenarios.chain.schema import Chain
from scenarios.chain.sea import SeaChart, leg_days
from scenarios.chain.stops import Stop, stop_of, tank_stop


class Call(NamedTuple):
    day: int
    stop: Stop
    tonnes: float


class Voyage(NamedTuple):
    """A shuttle's rows of one day. Or a tramp's loads with the drops that follow, and the legs that lead to each."""

    ship: str
    rows: Plan

    @property
    def at_ports(self) -> Plan:
        return tuple(row for row in self.rows if row.action != "leg")

    @property
    def day(self) -> int:
        return self.at_ports[0].day

    @property
    def key(self) -> str:
        return f"{self.day} {self.at_ports[0].action} {self.ship}"

    @property
    def to_pin(self) -> Plan:
        """From its first call to its last. How a tramp gets there stays open."""
        places = [at for at, row in enumerate(self.rows) if row.action != "leg"]
        return self.rows[places[0] : places[-1] + 1] if places else ()

    @property
    def speed(self) -> str:
        """With cargo aboard, if it has such a leg. Empty if it has no leg."""
        return next((row.option for row in (*self.to_pin, *self.rows) if row.action in ("sail", "leg")), "")

    def is_pinned(self, pins: Plan) -> bool:
        return not {row[:-1] for row in pins}.isdisjoint(row[:-1] for row in self.at_ports)

    def moved(self, days: int) -> "Voyage":
        return Voyage(self.ship, tuple(row._replace(day=row.day + days) for row in self.rows))


def voyages_in(plan: Plan) -> list[Voyage]:
    """Ship by ship, and each ship's in order."""
    by_ship: dict[str, list[Step]] = defaultdict(list)
    for row in in_working_order(ships_rows(plan)):
        by_ship[row.asset].append(row)
    return [Voyage(ship, tuple(own)) for ship, rows in by_ship.items() for own in _parted(rows)]


def _parted(rows: list[Step]) -> list[list[Step]]:
    parts: list[list[Step]] = []
    legs: list[Step] = []
    for row in rows:
        if row.action == "leg":
            legs.append(row)
            continue
        before = parts[-1][-1] if parts else None
        if (
            not before
            or (before.action, row.action) == ("drop", "load")
            or (row.action == "sail" and row.day != before.day)
        ):
            parts.append([])
        parts[-1] += [*legs, row]
        legs = []
    return [*parts[:-1], parts[-1] + legs] if parts else []


def calls_of(chain: Chain, voyage: Voyage) -> list[Call]:
    """On the days that the plan means, which the simulator may not keep."""
    ship, rows = chain.ships[voyage.ship], voyage.at_ports
    if ship.is_tramp:
        return [Call(row.day, stop_of(chain, row.action, row.option, row.to), row.amount) for row in rows]
    load = Call(voyage.day, tank_stop(chain, "load", ship.home), sum(row.amount for row in rows))
    route, speed = tuple(row.to for row in rows), ship.speeds[voyage.speed]
    legs = SeaChart(chain).legs(ship, route) if route in ship.routes else [0.0] * len(route)  # it would never sail
    days = accumulate(leg_days(ship, speed, miles) for miles in legs)
    drops = (
        Call(voyage.day + later, tank_stop(chain, "drop", row.to), row.amount)
        for row, later in zip(rows, days, strict=False)
    )
    return [load, *drops]


def voyage_with(chain: Chain, ship: str, speed: str, calls: list[Call], before: Voyage | None = None) -> Voyage:
    """A tramp's legs are only sketched, for `rescheduling` to lay out. They keep their speeds unless `speed` is new."""
    if not chain.ships[ship].is_tramp:
        return Voyage(
            ship, tuple(Step(calls[0].day, "sail", ship, speed, one.stop.to, one.tonnes) for one in calls[1:])
        )
    own_legs = before.rows if before and before.ship == ship and before.speed == speed else ()
    speeds = {row.to: row.option for row in own_legs if row.action == "leg"}

    def rows() -> Iterator[Step]:
        for earlier, (day, stop, tonnes) in zip([calls[0], *calls], calls, strict=False):
            yield Step(earlier.day, "leg", ship, speeds.get(stop.port, speed), stop.port, 0.0)
            yield Step(day, stop.action, ship, stop.cargo, stop.to, tonnes)

    return Voyage(ship, tuple(rows()))
