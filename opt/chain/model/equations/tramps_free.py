"""Tramps with every leg and call left to the solver. This is exact, and only small chains can afford it."""

from opt.chain.model.builder import Builder, Days, Key
from opt.chain.model.equations.hold import carry_over, fill, hold_balances, left_at_the_end, unload
from opt.chain.model.fleet import tramp_legs
from opt.chain.model.pooling import UNBOUNDED
from opt.chain.model.series import Variable


def free_tramps(b: Builder) -> None:
    for name, ship in b.chain.tramps.items():
        start = b.state.tramps[name]
        days = range(start.day, b.chain.days + 1)
        if not days:
            b.fixed_cost[-1] -= ship.closing_value * left_at_the_end(b, name)
            continue
        begins = b.variable(("tramp", name), [start.day], 1, 1)
        b.add(("in port", name, start.port), begins)
        b.add(("hold", name), begins, start.mass)
        b.add(("cargo at", name, start.port), begins, start.mass)
        b.add(("hold carbon" if start.mass else "ballast", name), begins, start.carbon)
        aboard = b.variable(("aboard", name), days, ship.capacity)
        carry_over(b, name, aboard, dict.fromkeys(days, 1))
        b.pay(aboard.on(days[-1]), -ship.closing_value)
        most_ballast = _moves(b, name, days) + abs(start.carbon)
        laden = b.variable(("laden", name), days, 1)
        b.add(("is laden", name), laden, -1.0)
        b.hold_sums(("is laden", name), 0.0, 0.0)
        trace = min(2 * b.chain.tolerance, start.mass / 2 or 1.0)  # a drop that would leave less empties the ship
        b.constrain(("has cargo", name), {day: (0, aboard[day] - trace * laden[day], None) for day in days})
        loading = _calls(b, name, aboard, laden)
        for port in ship.ports:
            b.hold_sums(("cargo at", name, port), 0.0, 0.0)
        _ballast_carbon(b, name, loading, most_ballast)
        hold_balances(b, name, UNBOUNDED)


def _moves(b: Builder, name: str, days: range) -> float:
    """At the close of a day in port it stays or begins a leg. Returns the most that its ballast legs could emit."""
    ship, dirtiest = b.chain.ships[name], 0.0
    for port in ship.ports:
        for laden in (False, True):
            stays = b.variable(("stay", name, port, laden), days, 1, whole=True)
            b.pay(stays, ship.day_cost * laden)
            _move(b, (name, port, port), stays, 1, laden)
    for leg in tramp_legs(b.chain, ship):
        key = "leg", name, leg.origin, leg.to, leg.speed, leg.laden
        sails = b.variable(key, days[: -leg.days], 1, whole=True)  # a leg that ends too late never pays
        b.pay(sails, leg.cost)
        b.emit_at_sea(sails, leg.co2, leg.covered)
        b.add(("hold carbon" if leg.laden else "ballast", name), sails, leg.co2, delay=1)
        _move(b, (name, leg.origin, leg.to, leg.speed), sails, leg.days, leg.laden)
        dirtiest = max(dirtiest, leg.co2 / leg.days)
    for port in ship.ports:
        b.hold_sums(("in port", name, port), 0.0, 0.0)
    return dirtiest * len(days)


def _move(b: Builder, key: Key, moves: Variable, days: int, laden: bool) -> None:
    """Cargo goes with the move that carries it, or a fraction of a ship in each port could pass it around at once."""
    name, origin, to, *_ = key
    ship = b.chain.ships[name]
    b.add(("in port", name, origin), moves, -1.0)
    b.add(("in port", name, to), moves, 1.0, days)
    b.add(("one call", name, origin), moves, -1.0)
    if laden:
        cargo = b.variable(("carried", *key), list(moves))
        b.constrain(("room aboard", *key), {day: (None, cargo[day] - ship.capacity * moves[day], 0) for day in moves})
        b.add(("cargo at", name, origin), cargo, -1.0)
        b.add(("cargo at", name, to), cargo, (1 - ship.boil_off) ** days, days)
        for later in range(days):
            b.add(("is laden", name), moves, 1.0, later)


def _calls(b: Builder, name: str, aboard: Variable, laden: Variable) -> Days:
    """A call moves at least `min_drop`, unless it fills or empties the ship. Returns whether it loads, by day."""
    ship, days = b.chain.ships[name], list(aboard)
    least, loading = ship.min_drop * ship.capacity, dict.fromkeys(days, 0.0)
    fills = b.variable(("fills", name), days, 1, whole=True)
    b.constrain(("is full", name), {day: (0, aboard[day] - ship.capacity * fills[day], None) for day in days})
    for action, ports in (("load", ship.loading_ports), ("drop", ship.dropping_ports)):
        for port in ports:
            key = name, port, action
            calls = b.variable(("call", *key), days, 1, whole=True)
            tonnes = b.variable((action, name, port), days, ship.capacity)
            (fill if action == "load" else unload)(b, name, port, tonnes)
            b.add(("cargo at", name, port), tonnes, 1.0 if action == "load" else -1.0)
            b.pay(calls, b.chain.tanks[port].port_fee)
            b.berth(port, calls)
            b.add(("one call", name, port), calls)
            excused = fills if action == "load" else {day: 1 - laden[day] for day in days}
            b.constrain(("call max", *key), {d: (None, tonnes[d] - ship.capacity * calls[d], 0) for d in days})
            b.constrain(("call min", *key), {d: (0, tonnes[d] - least * (calls[d] - excused[d]), None) for d in days})
            if action == "load":
                loading = {day: loading[day] + calls[day] for day in days}
    for port in ship.ports:
        b.hold_sums(("one call", name, port), None, 0.0)
    return loading


def _ballast_carbon(b: Builder, name: str, loading: Days, most: float) -> None:
    """An empty hold has no CI, so the emissions of ballast legs are set aside until the next load."""
    key, days = ("ballast", name), list(loading)
    if b.ignores(("hold carbon", name)):
        b.sums.pop(key, None)
        return
    waiting, released = b.variable(("set aside", name), days), b.variable(("released", name), days)
    b.add(key, waiting, -1.0)
    b.add(key, waiting, 1.0, delay=1)
    b.add(key, released, -1.0)
    b.add(("hold carbon", name), released)
    b.hold_sums(key, 0.0, 0.0)
    b.constrain(("hold back", name), {day: (None, released[day] - most * loading[day], 0) for day in days})
    b.constrain(("release", name), {day: (None, waiting[day] + most * loading[day], most) for day in days})
