"""Puts one voyage in the place of another, with all that must follow from it."""

import math
from typing import NamedTuple

from carbonwake.report.words import count
from carbonwake.workbench.state.spot_deals import with_spot_deals
from carbonwake.workbench.state.voyages import Voyage, calls_of, voyages_in
from scenarios.chain.plan import Plan, Step, ships_rows
from scenarios.chain.schema import Chain
from scenarios.chain.sea import SeaChart, leg_days
from scenarios.chain.stops import stop_of
from scenarios.errors import InputError


class Rescheduled(NamedTuple):
    plan: Plan
    pins: Plan
    voyage: Voyage | None  # the new one, as it turned out
    remarks: list[str]


def rescheduled(chain: Chain, plan: Plan, pins: Plan, old: Voyage | None, new: Voyage | None) -> Rescheduled:
    """With no `old` one it is added, and with no `new` one deleted. Both are of one ship."""
    ship = next(voyage.ship for voyage in (old, new) if voyage)
    before = [voyage for voyage in voyages_in(plan) if voyage.ship == ship]
    wanted = sorted([*(one for one in before if one != old), *filter(None, [new])], key=lambda voyage: voyage.day)
    _check_day(chain, new, wanted)
    after = list(map(_Itinerary(chain, ship).laid_out, wanted)) if chain.ships[ship].is_tramp else wanted
    made = next((laid for one, laid in zip(wanted, after, strict=True) if one is new), None)
    put_off = [one for one, laid in zip(wanted, after, strict=True) if one is not new and one.to_pin != laid.to_pin]
    if any(voyage.is_pinned(pins) for voyage in put_off):
        raise InputError(f"that would move a pinned voyage of {ship}; unpin it first, or leave more time")
    if made and not made.at_ports:
        raise InputError(f"{ship} could not be there before the last day; choose an earlier place in its schedule")
    if old and old.is_pinned(pins):
        pins = (
            *(row for row in pins if row[:-1] not in {own[:-1] for own in old.rows}),
            *(made.to_pin if made else ()),
        )
    at_sea = {row for row in ships_rows(plan) if row.asset == ship}
    rest = tuple(row for row in plan if row not in at_sea)
    calls = ([call for voyage in own for call in calls_of(chain, voyage)] for own in (before, after))
    on_land = with_spot_deals(chain, plan, rest, *calls)
    rows = sorted([*on_land, *(row for voyage in after for row in voyage.rows)], key=lambda row: row.day)
    lost = sum(len(one.at_ports) - len(laid.at_ports) for one, laid in zip(wanted, after, strict=True))
    remarks = {
        "the ship cannot be there sooner": new and made and _is_put_off(new, made),
        f"{count(len(put_off), 'later voyage')} had to move": put_off,
        f"{count(lost, 'call')} fell after the last day": lost,
        "what is bought or sold for it went along": on_land != rest,
    }
    return Rescheduled(tuple(rows), pins, made, [remark for remark, holds in remarks.items() if holds])


def _is_put_off(wanted: Voyage, made: Voyage) -> bool:
    return any(own.day > row.day for row, own in zip(wanted.at_ports, made.at_ports, strict=False))


def _check_day(chain: Chain, new: Voyage | None, all_voyages: list[Voyage]) -> None:
    if new and not 1 <= new.day <= chain.days:
        raise InputError(f"a voyage must begin on one of the plan's {chain.days} days")
    if new and not chain.ships[new.ship].is_tramp and [one.day for one in all_voyages].count(new.day) > 1:
        raise InputError(f"{new.ship} loads on that day already; choose another")


class _Itinerary:
    """Follows a tramp from call to call. Rows are carried out by their days, so none may fall before an earlier one."""

    def __init__(self, chain: Chain, name: str) -> None:
        self.chain, self.name, self.ship, self.chart = chain, name, chain.ships[name], SeaChart(chain)
        self.port, self.free = self.ship.at, self.ship.available
        self.last_call: Step | None = None

    def laid_out(self, voyage: Voyage) -> Voyage:
        """With legs that lead to its calls, and no call sooner than the ship can make it."""
        rows: list[Step] = []
        legs: list[Step] = []
        for row in voyage.rows:
            if row.action == "leg":
                legs.append(row)
            else:
                rows += [*self._way_to(row, legs, voyage.speed), self._call(row)]
                legs = []
        rows += self._sailed([leg for leg in legs if leg.to != self.port], math.inf)
        return Voyage(self.name, tuple(row for row in rows if row.day <= self.chain.days))

    def _way_to(self, call: Step, legs: list[Step], speed: str) -> list[Step]:
        port = stop_of(self.chain, call.action, call.option, call.to).port
        if port == self.port:
            return []
        if not (legs and legs[-1].to == port and legs[0].to != self.port):
            day, speed = (legs[-1].day, legs[-1].option) if legs else (call.day, speed or next(iter(self.ship.speeds)))
            legs = [Step(day, "leg", self.name, speed, port, 0.0)]
        return self._sailed(legs, call.day)

    def _sailed(self, legs: list[Step], due: float) -> list[Step]:
        sailed = []
        for leg in legs:
            if math.isinf(miles := self.chart.miles(self.port, leg.to)):
                raise InputError(f"no distance from {self.port} to {leg.to} is known; add it to sea_distances")
            days = leg_days(self.ship, self.ship.speeds[leg.option], miles)
            sailed.append(leg._replace(day=int(max(self.free, min(leg.day, due - days)))))
            self.port, self.free = leg.to, sailed[-1].day + days
        return sailed

    def _call(self, row: Step) -> Step:
        """On one day a ship drops before it loads, and calls once at each tank."""
        day, last = max(row.day, self.free), self.last_call
        if last and last.day == day and ((last.action, row.action) == ("load", "drop") or last[3:5] == row[3:5]):
            day += 1
        self.free, self.last_call = day, row._replace(day=day)
        return self.last_call
