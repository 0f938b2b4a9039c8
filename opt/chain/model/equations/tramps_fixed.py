"""Tramps whose legs and calls are given. Only the tonnes of each call are left to choose."""

from collections.abc import Mapping
from itertools import pairwise

from opt.chain.model.builder import Builder
from opt.chain.model.equations.hold import carry_over, fill, hold_balances, left_at_the_end, unload
from opt.chain.model.logbook import Call, Logbook
from opt.chain.model.series import Variable
from scenarios.chain.plan import Plan

LEAST_CARGO = 1e-3  # share of the capacity: a call that moves less, or a ship that keeps less, is lost in rounding


def fixed_tramps(b: Builder, itineraries: Mapping[str, Plan]) -> None:
    for name, ship in b.chain.tramps.items():
        book = Logbook(b.chain, b.state, name, itineraries.get(name, ()))
        b.fixed_cost[-1] += ship.day_cost * book.laden_waits
        legs = b.variable(("legs", name), list(book.legs), 1, 1)
        b.pay(legs, {day: leg.cost for day, leg in book.legs.items()})
        co2, covered = ({day: getattr(leg, key) for day, leg in book.legs.items()} for key in ("co2", "covered"))
        b.emit_at_sea(legs, co2, covered)
        if not book.calls:
            b.fixed_cost[-1] -= ship.closing_value * left_at_the_end(b, name)
            continue
        calls = b.variable(("calls", name), list(book.calls), 1, 1)
        for day, call in book.calls.items():
            b.pay(calls.on(day), b.chain.tanks[call.port].port_fee)
            b.berth(call.port, calls.on(day))
        b.add(("hold carbon", name), calls, {day: call.added_carbon for day, call in book.calls.items()})
        b.add(("hold", name), calls.on(min(calls)), book.first_cargo)
        _cargoes(b, name, book.calls)
        hold_balances(b, name, book.most_added_ci)


def _cargoes(b: Builder, name: str, calls: dict[int, Call]) -> None:
    ship, last = b.chain.ships[name], max(calls)
    aboard = b.variable(("aboard", name), list(calls), ship.capacity)
    carry_over(b, name, aboard, {day: later - day for day, later in pairwise([*calls, b.chain.days + 1])})
    b.pay(aboard.on(last), -ship.closing_value * (1 - ship.boil_off) ** (b.chain.days - last))
    for action, port in dict.fromkeys((call.action, call.port) for call in calls.values()):
        days = [day for day, call in calls.items() if (call.action, call.port) == (action, port)]
        tonnes = b.variable((action, name, port), days, ship.capacity)
        (fill if action == "load" else unload)(b, name, port, tonnes)
        for day in days:
            _limit_call(b, name, calls[day], day, tonnes, aboard)


def _limit_call(b: Builder, name: str, call: Call, day: int, tonnes: Variable, aboard: Variable) -> None:
    """Each call keeps its kind: one that empties the ship still does, since the next leg is booked in ballast."""
    ship = b.chain.ships[name]
    least, trace = ship.min_drop * ship.capacity, LEAST_CARGO * ship.capacity
    if not call.aboard:
        aboard.at_most(day, 0.0)
    elif call.action == "load" and call.tonnes < least:
        aboard.at_least(day, call.aboard)  # so small a load must fill the ship
    else:
        tonnes.at_least(day, min(call.tonnes, max(least, trace)))
        aboard.at_least(day, min(call.aboard, trace))
