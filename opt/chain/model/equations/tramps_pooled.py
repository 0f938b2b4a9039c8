"""Tramps as if each could split into slices that trade on their own. This is small, and no real plan is cheaper.

A slice loads at one port, takes its cargo to one other, and goes empty to its next load, each time by the quickest,
the cheapest and the cleanest way at once. Cargo for a tank may then wait afloat, while its slice sails on.
Draught limits and cleanings are left out, and without books so are the CI limits of term cargoes.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, product
from typing import NamedTuple

import numpy as np

from opt.chain.model.books import at_sea, on_land
from opt.chain.model.books import streams as booked
from opt.chain.model.builder import Builder
from opt.chain.model.equations import cargoes
from opt.chain.model.equations.assets import tramp_begins
from opt.chain.model.equations.hold import left_at_the_end
from opt.chain.model.fleet import open_stops, tramp_groups, tramp_legs
from opt.chain.model.labels import Key
from opt.chain.model.series import Variable
from scenarios.chain.schema import Chain, Ship
from scenarios.chain.stops import Stop, ports_of, shared_ports


class Way(NamedTuple):
    days: int
    cost: float
    co2: float
    covered: float


def pooled_tramps(b: Builder) -> None:
    afloat: dict[str, list[Ship]] = defaultdict(list)
    for group, names in tramp_groups(b.chain).items():
        slices = _Slices(b, group, names)
        slices.trade()
        for stop in slices.tank_drops:
            afloat[stop.tank] += [b.chain.ships[name] for name in names]
    for tank, ships in afloat.items():
        _landings(b, tank, ships)
    for name in b.chain.cargoes:
        _lifted_in_part(b, name)


class _Sale(NamedTuple):
    """Where laden slices wait for cargoes to sell."""

    port: str
    material: str  # none for ships that mix them


class _Slices:
    """Columns count ships, and may be fractions."""

    def __init__(self, b: Builder, group: str, names: list[str]) -> None:
        self.b, self.group, self.names, self.ship = b, group, names, b.chain.ships[group]
        self.laden, self.empty = best_ways(b.chain, group, True), best_ways(b.chain, group, False)
        self.stops, self.shared = open_stops(b.chain, b.state, group), shared_ports(b.chain)
        self.loads = [stop for stop in self.stops if stop.action == "load"]
        self.tank_drops = [stop for stop in self.stops if stop.action == "drop" and stop.tank]
        self.sales: dict[_Sale, list[Stop]] = defaultdict(list)
        for stop in (stop for stop in self.stops if stop.action == "drop" and stop.cargo):
            self.sales[_Sale(stop.port, self._kept_apart(stop.material))].append(stop)
        # Boil-off makes room for more, so over time a ship can have loaded more than it holds.
        self.tonnes = self.ship.capacity / max((1 - self.ship.boil_off) ** len(b.days), 1e-3)
        # A real leg may begin later than a slice's, when the tax may be lower. One to a cargo may begin earlier too.
        taxes = b.daily(b.chain.policy.tax)[1:]
        self.tax = min(taxes) if b.chain.cargoes else tuple(accumulate(taxes[::-1], min))[::-1]

    def _kept_apart(self, material: str) -> str:
        return material if self.ship.carries else ""

    def _days_at(self, stop: Stop) -> range:
        cargo = self.b.chain.cargoes.get(stop.cargo)
        return cargo.days_within(self.b.days[0], self.b.chain.days) if cargo else self.b.days

    def trade(self) -> None:
        b = self.b
        for name in self.names:
            self._start(name)
        for load in self.loads:
            self._keep(load)
            self._carry(load)
            if load.cargo:
                self._hand_over(load, ("on board", self.group, load.cargo), 1.0)
                b.hold_sums(("on board", self.group, load.cargo), 0.0, 0.0)
        for sale, stops in self.sales.items():
            self._sell(sale, stops)
        self._in_ballast()
        with_tanks = {stop.port for stop in self.stops if stop.tank}
        for port in ports_of(b.chain, self.group):
            key = "slices", self.group, port
            days = list(b.days) if port in with_tanks else b.days_with(key)
            idle = b.variable(("idle", self.group, port), days)
            b.add(key, idle, -1.0)
            b.add(key, idle, 1.0, b.to_the_next(days))
            b.hold_sums(key, 0.0, 0.0)

    def _in_ballast(self) -> None:
        """A slice waits before it sails, so it need arrive only on a day on which it can load."""
        starts = [self.b.state.tramps[name].port for name in self.names]
        origins = dict.fromkeys([*(stop.port for stop in self.stops if stop.action == "drop"), *starts])
        loading_days: dict[str, set[int]] = defaultdict(set)
        for stop in self.loads:
            loading_days[stop.port].update(self._days_at(stop))
        for origin, to in product(origins, loading_days):
            if origin != to and (way := self.empty.get((origin, to))):
                days = [day for day in self.b.days if day + way.days in loading_days[to]]
                slices = self._sail(("in ballast", self.group, origin, to), days, origin, way)
                self.b.add(("slices", self.group, to), slices, 1.0, way.days)

    def _start(self, name: str) -> None:
        b, start = self.b, self.b.state.tramps[name]
        worth = self.ship.closing_value * left_at_the_end(b, name)
        b.fixed_cost -= worth
        if start.day > b.chain.days:
            return
        b.add(("slices", self.group, start.port), tramp_begins(b, name))
        b.fixed_cost -= b.chain.port(start.port).port_fee * start.fee_paid
        for to, way in self._ways_from(start.port, start.material) if start.mass else ():
            days = self._useful(range(start.day, b.chain.days + 1), to, way)
            slices = self._sail(("first cargo", name, _label(to)), days, start.port, way)
            b.add(("first cargo left", name), slices, self.tonnes, {day: b.chain.days - day for day in slices})
            b.pay(slices, worth * self.tonnes / start.mass)
            if isinstance(to, Stop):
                b.add(("afloat carbon", to.tank), slices, self.tonnes * start.carbon / start.mass, way.days)
            self._arrive(slices, start.port, None, to, way, start.carbon / start.mass)
            self._book(name, slices, self.tonnes * start.aboard / start.mass, to, way)
        b.hold_sums(("first cargo left", name), None, start.mass)

    def _ways_from(self, port: str, material: str) -> Iterator[tuple[Stop | _Sale, Way]]:
        """To each tank and each place of sale that takes this material."""
        places: list[Stop | _Sale] = [*self.tank_drops, *self.sales]
        for to in places:
            if self._kept_apart(to.material) == self._kept_apart(material) and (way := self.laden.get((port, to.port))):
                yield to, way

    def _useful(self, days: range, to: Stop | _Sale, way: Way) -> range:
        """Those on which a slice can leave, and still be in time."""
        closes = self.b.chain.days if isinstance(to, Stop) else max(self._days_at(one)[-1] for one in self.sales[to])
        return range(days.start, min(days.stop, closes - way.days + 1))

    def _carry(self, load: Stop) -> None:
        b = self.b
        for to, way in self._ways_from(load.port, load.material):
            way = way._replace(days=max(1, way.days))
            if not (days := self._useful(self._days_at(load), to, way)):
                continue
            family = "trade" if load.tank and isinstance(to, Stop) else "cargo trade"
            slices = self._sail((family, self.group, _label(load), _label(to)), days, load.port, way)
            into: dict[Key, float] = {("afloat carbon", to.tank): 1.0} if isinstance(to, Stop) else {}
            self._load(("slice", _label(load), _label(to), way.days, days), load, slices, into, way.days)
            b.pay(slices, self._fee(load.port, to.port))
            own_ci = b.chain.cargoes[load.cargo].ci if load.cargo else 0.0
            self._arrive(slices, load.port, ("carbon", load.tank) if load.tank else None, to, way, own_ci)
            self._book(load, slices, self.tonnes, to, way)

    def _book(self, origin: Stop | str, slices: Variable, tonnes: float, to: Stop | _Sale, way: Way) -> None:
        """From a load, or from the cargo that a ship has now. Each tonne bears no more than it would in a full ship."""
        if not (streams := self.b.streams):
            return
        source, own = streams.opening_hold(origin) if isinstance(origin, str) else origin.tank or None, booked.Way(None)
        if isinstance(origin, Stop) and origin.cargo:
            own = booked.Way(
                None, own=self.b.chain.cargoes[origin.cargo].ci, grade=self.b.chain.cargoes[origin.cargo].grade
            )
        place = ("afloat", to.tank) if isinstance(to, Stop) else self._for_sale(to)
        own = own._replace(own=own.own + way.co2 / self.ship.capacity)
        streams.between(("slice", self.group, origin, _label(to)), slices, tonnes, source, place, way.days, own)
        for day in {int(streams.closing_days[day]) for day in self.b.days}:
            shelf = place if isinstance(place, booked.Shelf) else streams.shelf(place, day)
            least_left = min(streams.ageing.get(shelf, booked.Ageing()).least_left, self.ship.capacity / self.tonnes)
            streams.ageing[shelf] = booked.Ageing(least_left=least_left)

    def _for_sale(self, sale: _Sale) -> booked.Shelf:
        return booked.Shelf((self.group, sale), self.b.chain.days)

    def _keep(self, load: Stop) -> None:
        """Cargo that is still aboard at the end."""
        slices = self.b.variable(("last cargo", self.group, _label(load)), self._days_at(load))
        self.b.add(("slices", self.group, load.port), slices, -1.0)
        self.b.pay(slices, -self.ship.closing_value * self.tonnes)
        self._load(("last cargo", _label(load)), load, slices, {}, 0)
        self.b.pay(slices, self._fee(load.port, ""))

    def _load(self, key: Key, load: Stop, slices: Variable, into: dict[Key, float], days: int) -> None:
        b = self.b
        if load.tank:
            b.take(key, load.tank, slices, self.tonnes, into, days)
        else:
            b.add(("on board", self.group, load.cargo), slices, -self.tonnes)
            for pool in into:
                b.add(pool, slices, self.tonnes * b.chain.cargoes[load.cargo].ci, days)
        b.berth(load.port, slices, berth_share(load.port, self.shared))

    def _fee(self, port: str, other_end: str) -> float:
        """Of one end of a slice's voyage. One visit to a declared port can land a whole cargo, and load another."""
        fee = self.b.chain.port(port).port_fee
        if port not in self.b.chain.ports:
            return fee
        return 0.0 if port == other_end else fee / len({stop.action for stop in self.stops if stop.port == port})

    def _sail(self, key: Key, days: Sequence[int], origin: str, way: Way) -> Variable:
        b = self.b
        slices = b.variable(key, days)
        b.pay(slices, way.cost)
        b.emit_at_sea(slices, way.co2, way.covered, self.tax)
        b.add(("slices", self.group, origin), slices, -1.0)
        return slices

    def _arrive(
        self, slices: Variable, origin: str, pool: Key | None, to: Stop | _Sale, way: Way, own_ci: float
    ) -> None:
        """The cargo has the CI of that pool, or else its own."""
        b, left = self.b, (1 - self.ship.boil_off) ** way.days
        b.pay(slices, self._fee(to.port, origin))
        if isinstance(to, _Sale):
            b.add(("slices", self.group, to), slices, 1.0, way.days)
            return
        b.add(("slices", self.group, to.port), slices, 1.0, way.days)
        b.add(("afloat", to.tank), slices, self.tonnes * left, way.days)
        b.add(("afloat carbon", to.tank), slices, way.co2, way.days)
        added = (own_ci + way.co2 / self.tonnes) / left
        b.feed(("afloat carbon", to.tank), pool, 1 / left, added, added, way.days)

    def _sell(self, sale: _Sale, stops: list[Stop]) -> None:
        """A slice stays laden until its tonnes are sold. Only books follow their CI."""
        b, waiting = self.b, ("slices", self.group, sale)
        for stop in stops:
            key = "on board", self.group, stop.cargo
            emptied = b.variable(("sold from", self.group, stop.cargo), self._days_at(stop))
            b.add(waiting, emptied, -1.0)
            b.add(("slices", self.group, sale.port), emptied)
            b.add(key, emptied, self.tonnes)
            sold = self._hand_over(stop, key, -1.0)
            if b.streams and len(sold):
                at_sea.sell_cargo(b.streams, key, stop.cargo, self._for_sale(sale), sold.times(1.0))
            b.hold_sums(key, 0.0, None if self.ship.boil_off else 0.0)
        b.carried_on(("idle", self.group, sale), waiting)

    def _hand_over(self, stop: Stop, key: Key, sign: float) -> Variable:
        b, cargo = self.b, self.b.chain.cargoes[stop.cargo]
        tonnes = b.variable(("handed over", self.group, stop.cargo), self._days_at(stop), cargo.max)
        b.add(key, tonnes, sign)
        cargoes.hand_over(b, stop.cargo, tonnes)
        b.penalize(tonnes, cargoes.late_costs(cargo, tonnes, 1 / cargo.max))
        for family in ("cargo min", "cargo max"):
            b.add((family, stop.cargo), tonnes)
        return tonnes


def _label(place: Stop | _Sale) -> object:
    """For a key."""
    return place if isinstance(place, _Sale) else place.tank or place.site


def berth_share(port: str, shared: set[str]) -> float:
    """Of a berth, for a whole cargo. Where a port has several stops, one berth can land one and load another."""
    return 1 / 2 if port in shared else 1.0


def _lifted_in_part(b: Builder, name: str) -> None:
    """Any share of a cargo may be lifted, by slices of any ships and on any of its days."""
    cargo = b.chain.cargoes[name]
    if days := b.days_with(("cargo max", name)):
        lifts = b.variable(("lifts", name), days[-1:], 1)
        b.add(("lifted", name), lifts, cargo.max)
        for family, tonnes, low, high in (("cargo min", cargo.least, 0.0, None), ("cargo max", cargo.max, None, 0.0)):
            b.add((family, name), lifts, -tonnes)
            b.add_all_up((family, name), days[-1])
            b.hold_sums((family, name), low, high)


def _landings(b: Builder, port: str, ships: list[Ship]) -> None:
    mass, pool = ("afloat", port), ("afloat carbon", port)
    waiting = b.variable(("waiting", port), b.days, sum(ship.capacity for ship in ships))
    waiting.at_most(b.days[-1], 0.0)
    b.add(mass, waiting, -1.0)
    b.add(mass, waiting, 1.0, delay=1)
    b.draw(("waiting", port), pool, waiting, 1.0, {pool: 1.0}, delay=1)
    landed = b.variable(("land", port), b.days)
    b.add(mass, landed, -1.0)
    b.add(("mass", port), landed)
    b.draw(("land", port), pool, landed, 1.0, {("carbon", port): 1.0})
    if b.streams:
        on_land.keep(b.streams, mass, waiting)
        b.streams.between(("land", port), landed, 1.0, mass, port, 0, booked.Way(None))
    b.berth(
        port, landed, berth_share(b.chain.port_of(port), shared_ports(b.chain)) / max(ship.capacity for ship in ships)
    )
    if boil_off := max(ship.boil_off for ship in ships):  # a real voyage may take longer, and lose more
        lost = b.variable(("boiled off", port), b.days, boil_off * sum(ship.capacity for ship in ships))
        b.add(mass, lost, -1.0)
        b.feed(pool, pool, 1 / (1 - boil_off), delay=1)  # the carbon stays, so the CI moves away from 0
    b.hold_sums(mass, 0.0, 0.0)
    b.hold_sums(pool, 0.0, 0.0)
    b.feed(pool, pool, delay=1)
    b.feed(("carbon", port), pool)


def best_ways(chain: Chain, name: str, laden: bool) -> dict[tuple[str, str], Way]:
    """The least of each figure over all ways between two ports (Floyd-Warshall). An empty slice may ride laden."""
    number = {port: position for position, port in enumerate(ports_of(chain, name))}
    least = np.full((len(number), len(number), len(Way._fields)), np.inf)
    least[np.diag_indices(len(number))] = 0.0
    for leg in tramp_legs(chain, name):
        if leg.laden or not laden:
            ends = number[leg.origin], number[leg.to]
            least[ends] = np.minimum(least[ends], (leg.days, leg.cost, leg.co2, leg.covered))
    for between in number.values():
        least = np.minimum(least, least[:, between, None] + least[None, between])
    pairs = {(origin, to): least[number[origin], number[to]].tolist() for origin, to in product(number, repeat=2)}
    return {ends: Way(int(days), *rest) for ends, (days, *rest) in pairs.items() if days < np.inf}
