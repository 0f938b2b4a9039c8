"""Tramps with every leg and call left to the solver. This is exact, and only small chains can afford it."""

from opt.chain.model.builder import Builder, Days
from opt.chain.model.equations import cargoes, hold
from opt.chain.model.equations.assets import tramp_begins
from opt.chain.model.equations.visits import Visits, cleanings
from opt.chain.model.fleet import open_stops, tramp_legs
from opt.chain.model.labels import Key
from opt.chain.model.series import Amounts, Variable
from scenarios.chain.stops import Stop, ports_of


def free_tramps(b: Builder) -> None:
    for name, ship in b.chain.tramps.items():
        if b.state.tramps[name].day <= b.chain.days:
            _FreeTramp(b, name).build()
        else:
            b.fixed_cost -= ship.closing_value * hold.left_at_the_end(b, name)


class _FreeTramp:
    """A ship that may drop and then load on one day, or change its product, has two holds a day: before and after."""

    def __init__(self, b: Builder, name: str) -> None:
        self.b, self.name, self.ship, self.start = b, name, b.chain.ships[name], b.state.tramps[name]
        self.days, self.ports = range(self.start.day, b.chain.days + 1), ports_of(b.chain, name)
        self.stops, self.visits = open_stops(b.chain, b.state, name), Visits(b, name)
        self.has_two_holds = bool(self.ship.carries) or not self.visits.shared.isdisjoint(self.ports)
        self.dropping: Key = (name,)
        self.loading: Key = (name, "after its drops") if self.has_two_holds else self.dropping

    def build(self) -> None:
        b, name, ship, start = self.b, self.name, self.ship, self.start
        begins = tramp_begins(b, name)
        b.add(("in port", name, start.port), begins)
        b.add(("hold", name), begins, start.mass)
        b.add(("cargo at", name, start.port), begins, start.mass)
        b.add(("hold carbon" if start.mass else "ballast", name), begins, start.carbon)
        aboard = b.variable(("aboard", *self.loading), self.days, ship.capacity)
        hold.carry_over(b, self.loading, aboard, self.dropping, 1)
        b.pay(aboard.on(self.days[-1]), -ship.closing_value)
        most_ballast = self._moves() + abs(start.carbon)
        laden = b.variable(("laden", name), self.days, 1)
        b.add(("is laden", name), laden, -1.0)
        b.hold_sums(("is laden", name), 0.0, 0.0)
        b.at_least(("has cargo", name), aboard, hold.trace(b, name), laden)
        laden_after_drops = self._between_holds() if self.has_two_holds else laden
        calls = self._calls(aboard, laden_after_drops)
        if ship.carries:
            self._one_product_at_a_time(calls, laden_after_drops)
        for port in self.ports:
            b.hold_sums(("cargo at", name, port), 0.0, 0.0)
        if not b.ignores(("hold carbon", name)):
            if loads := [own for stop, own in calls.items() if stop.action == "load"]:
                hold.release_ballast(b, self.loading, self._any_of(loads), most_ballast)
            hold.set_ballast_aside(b, name, most_ballast)
        for own in dict.fromkeys((self.dropping, self.loading)):
            hold.balance(b, own)
        hold.ci_range(b, name)

    def _moves(self) -> float:
        """At the close of a day in port it stays or begins a leg. Returns the most that its ballast legs could emit."""
        b, name, dirtiest = self.b, self.name, 0.0
        for port in self.ports:
            for laden in (False, True):
                stays = b.variable(("stay", name, port, laden), self.days, 1, whole=True)
                b.pay(stays, self.ship.day_cost * laden)
                self._move((name, port, port), stays, 1, self.ship.capacity if laden else None)
        for leg in tramp_legs(b.chain, name):
            key = "leg", name, leg.origin, leg.to, leg.speed, leg.laden
            sails = b.variable(key, self.days[: -leg.days], 1, whole=True)  # a leg that ends too late never pays
            b.pay(sails, leg.cost)
            b.emit_at_sea(sails, leg.co2, leg.covered)
            b.record(("leg", name, leg.speed, leg.to), sails, self.ship.capacity)
            b.add(("hold carbon" if leg.laden else "ballast", name), sails, leg.co2, delay=1)
            most = min(self.ship.capacity, b.chain.most_aboard(leg.origin, leg.to))
            self._move((name, leg.origin, leg.to, leg.speed), sails, leg.days, most if leg.laden else None)
            self.visits.leave(leg.origin, sails)
            dirtiest = max(dirtiest, leg.co2 / leg.days)
        for port in self.ports:
            b.hold_sums(("in port", name, port), 0.0, 0.0)
        return dirtiest * len(self.days)

    def _move(self, key: Key, moves: Variable, days: int, most_aboard: float | None) -> None:
        """Cargo goes with the move that carries it, or a fraction of a ship in each port could pass it around at once.

        `most_aboard` is None for a move of the empty ship.
        """
        b, (name, origin, to, *_) = self.b, key
        b.add(("in port", name, origin), moves, -1.0)
        b.add(("in port", name, to), moves, 1.0, days)
        b.add(("one call", name, origin), moves, -1.0)
        if most_aboard is not None:
            cargo = b.variable(("carried", *key), list(moves))
            b.at_most(("room aboard", *key), cargo, most_aboard, moves)
            b.add(("cargo at", name, origin), cargo, -1.0)
            b.add(("cargo at", name, to), cargo, (1 - self.ship.boil_off) ** days, days)
            for later in range(days):
                b.add(("is laden", name), moves, 1.0, later)

    def _between_holds(self) -> Variable:
        """Returns whether anything is aboard after the day's drops."""
        b = self.b
        left = b.variable(("aboard", *self.dropping), self.days, self.ship.capacity)
        hold.carry_over(b, self.dropping, left, self.loading, 0)
        laden = b.variable(("laden", *self.loading), self.days, 1, whole=True)
        b.at_least(("has cargo", *self.loading), left, hold.trace(b, self.name), laden)
        b.at_most(("room aboard", *self.loading), left, self.ship.capacity, laden)
        return laden

    def _calls(self, aboard: Variable, laden_after_drops: Variable) -> dict[Stop, Variable]:
        b, name = self.b, self.name
        fills = b.variable(("fills", name), self.days, 1, whole=True)
        b.at_least(("is full", name), aboard, self.ship.capacity, fills)
        excuses: dict[str, Days] = {"load": fills, "drop": {day: 1 - laden_after_drops[day] for day in self.days}}
        calls = {stop: self._call(stop, excuses[stop.action]) for stop in self.stops}
        if self.has_two_holds:  # only the last of a day's loads can fill the ship, and only the last drop empty it
            b.add(("is excused", name, "load"), fills, -1.0)
            b.add(("is excused", name, "drop"), laden_after_drops)
            b.hold_sums(("is excused", name, "load"), None, 0.0)
            b.hold_sums(("is excused", name, "drop"), None, 1.0)
        for port, at_berth in self.visits.close().items():
            b.add(("one call", name, port), at_berth)
        for port in self.ports:
            b.hold_sums(("one call", name, port), None, 0.0)
        return calls

    def _call(self, stop: Stop, excused: Days) -> Variable:
        """A call at a tank moves at least `min_drop`, unless it is `excused`: it fills or empties the ship."""
        b, name, ship, loads = self.b, self.name, self.ship, stop.action == "load"
        cargo, key = b.chain.cargoes.get(stop.cargo), (name, *stop.site, stop.action)
        days = cargo.days_within(self.days[0], self.days[-1]) if cargo else self.days
        calls = b.variable(("call", *key), days, 1, whole=True)
        tonnes = b.variable((stop.action, name, *stop.site), days, ship.capacity)
        hold.move(b, self.loading if loads else self.dropping, stop, tonnes)
        b.add(("cargo at", name, stop.port), tonnes, 1.0 if loads else -1.0)
        self.visits.call(stop, calls)
        if stop.port not in self.visits.shared:
            b.add(("one call", name, stop.port), calls)
        b.at_most(("call max", *key), tonnes, min(ship.capacity, cargo.max) if cargo else ship.capacity, calls)
        if cargo:
            b.at_least(("call min", *key), tonnes, cargoes.least_lifted(b, cargo), calls)
            return calls
        if self.has_two_holds:
            excused = b.variable(("excuse", *key), days, 1, whole=True)
            b.add(("is excused", name, stop.action), excused)
        least = ship.min_drop * ship.capacity
        b.constrain(("call min", *key), {d: (0, tonnes[d] - least * (calls[d] - excused[d]), None) for d in days})
        return calls

    def _one_product_at_a_time(self, calls: dict[Stop, Variable], laden_after_drops: Variable) -> None:
        """Only an empty ship is cleaned, and a drop is of what the ship was clean for on the day before."""
        b, name = self.b, self.name
        loads: list[tuple[Stop, Amounts]] = [(stop, own) for stop, own in calls.items() if stop.action == "load"]
        clean_for, cleaning = cleanings(b, name, loads, list(self.days))
        b.add(("cleans empty", name), cleaning)
        b.add(("cleans empty", name), laden_after_drops)
        b.hold_sums(("cleans empty", name), None, 1.0)
        for stop, drops in ((stop, own) for stop, own in calls.items() if stop.action == "drop"):
            key = "needs product", name, *stop.site, "to drop"
            b.add(key, drops)
            if stop.material in clean_for:
                b.add(key, clean_for[stop.material], -1.0, delay=1)
            b.hold_sums(key, None, {self.days[0]: float(stop.material == self.start.material)}, list(drops))

    def _any_of(self, loads: list[Variable]) -> list[Amounts]:
        """Yes/no columns of which at most one is 1 on a day, and that one if the ship loads."""
        if not self.has_two_holds:
            return list(loads)
        b, loading = self.b, self.b.variable(("loading", self.name), self.days, 1, whole=True)
        b.at_most(("any load", self.name), loading, 1.0, *loads)
        b.at_least(("any load", self.name, "all"), loading, 1 / len(loads), *loads)
        return [loading]
