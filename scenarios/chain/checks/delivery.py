"""Demand above what supplies, plants, ships, trucks or links can deliver.

The demand that is owed is passed upstream as far as it has no choice of way. It is then compared with what can
enter each tank, with what carriers that several tanks share can move, and with what can enter each group of tanks
that trade.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter

from scenarios.chain.checks.owed import owed_by_market
from scenarios.chain.checks.ways import Way, bought_for_tanks, total, truck_capacity
from scenarios.chain.schema import Chain
from scenarios.errors import some
from scenarios.fields import Fault
from scenarios.wording import tonnes

_NAMED = 4  # markets; a warning names no more
_MOST_COMPARISONS = 2500  # origins x ways into one tank
_NOUNS = {"links": "link", "fleets": "the trucks at", "ships": "ship", "plants": "plant"}


def shortfalls(chain: Chain, ways: list[Way], unreached: set[str]) -> list[Fault]:
    """Over the whole horizon, or else over the first of its opening stretches that falls short.

    Where no demand at all is owed, the optional demand is all that says what the chain is meant for, so it is compared.
    """
    all_optional = all(market.is_optional for market in chain.markets.values())
    stretches = [days for days in (1, 2, 3, 5, 7, 10, 14, 21, 30, 45, 60, 90, 180) if days < chain.days]
    found = (list(_Balance(chain, ways, until, unreached, all_optional).faults()) for until in (chain.days, *stretches))
    return next(filter(None, found), [])


class _Balance:
    """All figures are tonnes from day 1 to `until`."""

    def __init__(self, chain: Chain, ways: list[Way], until: int, unreached: set[str], all_optional: bool) -> None:
        self.all_optional = all_optional
        self.chain, self.until, self.ways = chain, until, ways
        self.when = "on day 1" if until == 1 else f"over days 1 to {until}"
        self.into: dict[str, list[Way]] = defaultdict(list)
        for way in ways:
            self.into[way.to].append(way)
        self.own = {name: tank.initial for name, tank in chain.tanks.items()}
        self.supplies: dict[str, list[str]] = defaultdict(list)
        for name, supply in chain.supplies.items():
            self.own[supply.tank] += total(supply.rate, until)
            self.supplies[supply.tank].append(f"supply {name}")
        for row in chain.arrivals:
            self.own[row.tank] += row.amount * (row.day <= until)
        for ship in chain.tramps.values():
            for port in ship.dropping_tanks:  # any one of them may get all that is aboard
                self.own[port] += ship.cargo
        for name, tank_name in bought_for_tanks(chain):
            self.own[tank_name] += chain.cargoes[name].max * (chain.cargoes[name].first < until)
        # `used` leaves for good, to markets, plants and final stocks; `sent` goes on to other tanks as it is.
        self.used = {name: tank.final * (until == chain.days) for name, tank in chain.tanks.items()}
        self.sent: dict[str, float] = defaultdict(float)
        self.used_for_coproducts: dict[str, float] = defaultdict(float)
        self.sent_for_coproducts: dict[str, float] = defaultdict(float)  # or by a link or truck beside the plant
        self.markets: dict[str, set[str]] = defaultdict(set)
        for name, wanted in (_all_demand if all_optional else owed_by_market)(chain, until).items():
            if wanted and (tank_name := chain.markets[name].tank) not in unreached:
                self.used[tank_name] += wanted
                self.markets[tank_name].add(name)
        self.short: set[str] = set()

    def faults(self) -> Iterator[Fault]:
        for tank in self._downstream_first():
            need, most = self._need(tank), self.own[tank] + self._limit(self.into[tank])
            if self._above(need, most):
                self.short.add(tank)
                yield self._fault([tank], need, most, self._sources([tank], self.into[tank]))
            self._pass_upstream(tank)
        yield from self._shared_trucks()
        yield from self._shared_ships()
        yield from self._pools()

    def _downstream_first(self) -> list[str]:
        feeders = {tank: [origin for way in self.into[tank] for origin in way.takes] for tank in self.chain.tanks}
        try:
            return list(TopologicalSorter(feeders).static_order())[::-1]
        except CycleError:  # any order is sound, and only passes less upstream
            return list(feeders)[::-1]

    def _need(self, tank: str) -> float:
        return self.used[tank] + self.sent[tank] + max(self.used_for_coproducts[tank], self.sent_for_coproducts[tank])

    def _limit(self, ways: Iterable[Way]) -> float:
        """What ways into one tank can bring together. A plant's modes share its day, or its capacity."""
        by_asset: dict[tuple[str, str], list[Way]] = defaultdict(list)
        for way in ways:
            by_asset[way.section, way.name].append(way)
        return sum(self._asset_limit(*asset, shared) for asset, shared in by_asset.items())

    def _asset_limit(self, section: str, name: str, ways: list[Way]) -> float:
        limits = [way.limit(self.until) for way in ways]
        if section != "plants":
            return max(limits) if section == "ships" else sum(limits)  # a ship has one hold, wherever it loads
        plant = self.chain.plants[name]
        best_yield = max(mode.outputs.get(ways[0].to, 0.0) for mode in plant.modes.values())
        return min((max if plant.one_mode_per_day else sum)(limits), total(plant.capacity, self.until) * best_yield)

    def _forced(self, tank: str, by: list[Way]) -> float:
        """What must enter a tank by some of its ways, since the others cannot bring it."""
        chosen = set(map(id, by))
        others = self._limit(way for way in self.into[tank] if id(way) not in chosen)
        return max(0.0, min(self._need(tank) - self.own[tank] - others, self._limit(by)))

    def _pass_upstream(self, tank: str) -> None:
        if self._need(tank) <= self.own[tank] or sum(way.limit(self.until) == math.inf for way in self.into[tank]) > 50:
            return
        by_origin: dict[str, list[Way]] = defaultdict(list)
        for way in self.into[tank]:
            for origin in way.takes:
                by_origin[origin].append(way)
        most_origins = min(50, _MOST_COMPARISONS // max(1, len(self.into[tank])))
        for origin, ways in list(by_origin.items())[:most_origins]:  # more choice forces nothing worth the time
            tonnes = self._forced(tank, ways) * min(way.takes[origin] for way in ways)
            if not tonnes:
                continue
            self.markets[origin].update(sorted(self.markets[tank])[:_NAMED])
            consumed = all(way.section == "plants" for way in ways)
            if not all(way.alone for way in ways):  # one run makes them all, so only the greatest need counts
                needs = self.used_for_coproducts if consumed else self.sent_for_coproducts
                needs[origin] = max(needs[origin], tonnes)
            elif consumed:
                self.used[origin] += tonnes
            else:
                self.sent[origin] += tonnes

    def _shared_trucks(self) -> Iterator[Fault]:
        roads: dict[str, list[Way]] = defaultdict(list)
        for way in self.ways:
            if way.section == "fleets":
                roads[way.name].append(way)
        for base, capacity in truck_capacity(self.chain).items():
            loads = [(self._forced(way.to, [way]), way) for way in roads[base]] if capacity < math.inf else []
            tonnes, most = sum(load for load, _ in loads), _most_hauled(loads, capacity * self.until)
            if self._above(tonnes, most):
                yield self._fault([way.to for load, way in loads if load], tonnes, most, f"the trucks at {base}")

    def _shared_ships(self) -> Iterator[Fault]:
        sailings = [way for way in self.ways if way.section == "ships"]
        for group in _joined((f"ship {way.name}", f"tank {way.to}") for way in sailings):
            ways = [way for way in sailings if f"ship {way.name}" in group]
            ports = list(dict.fromkeys(way.to for way in ways))
            need = sum(self._forced(port, [way for way in self.into[port] if way.section == "ships"]) for port in ports)
            most = {way.name: way.limit(self.until) for way in sorted(ways, key=lambda way: -way.delay)}
            if self._above(need, sum(most.values())):
                yield self._fault(ports, need, sum(most.values()), some(f"ship {name}" for name in sorted(most)))

    def _pools(self) -> Iterator[Fault]:
        moves = ((origin, way.to) for way in self.ways if way.section != "plants" for origin in way.takes)
        for pool in _joined(moves):
            made = [[way for way in self.into[tank] if way.section == "plants"] for tank in pool]
            need = sum(self.used[tank] + self.used_for_coproducts[tank] for tank in pool)
            most = sum(self.own[tank] for tank in pool) + sum(map(self._limit, made))
            if self._above(need, most) and self.short.isdisjoint(pool):
                tanks = [tank for tank in pool if self.used[tank] + self.used_for_coproducts[tank]]
                yield self._fault(tanks, need, most, self._sources(pool, [way for ways in made for way in ways]))

    def _sources(self, tanks: Iterable[str], ways: list[Way]) -> str:
        cargoes = ["the cargoes to buy"] * any(tank in tanks for _, tank in bought_for_tanks(self.chain))
        carriers = dict.fromkeys(f"{_NOUNS[way.section]} {way.name}" for way in ways)
        return some(
            [*(name for tank in tanks for name in self.supplies[tank]), *carriers, *cargoes, "the opening stock"], 6
        )

    def _fault(self, tanks: list[str], need: float, most: float, sources: str) -> Fault:
        markets = sorted({market for tank in tanks for market in self.markets[tank]})
        path = ("markets", markets[0]) if len(markets) == 1 else ("tanks", tanks[0])
        named = some(markets[: _NAMED - 1] + ["others"] * (len(markets) >= _NAMED), _NAMED)
        figures = f"{tonnes(need)} at {some(tanks)} {self.when}, but {sources} can deliver at most {tonnes(most)}"
        if markets and self.all_optional:
            remedy = "add capacity if you mean to serve it all"
            return path, f"the optional demand of {named} could take {figures}; {remedy}"
        asker = f"the demand of {named}" if markets else "the final stock"
        if markets and self.until == self.chain.days and any(self.chain.tanks[tank].final for tank in tanks):
            asker += ", with the final stock,"
        return path, f"{asker} needs {figures}; add capacity, or expect shortage"

    def _above(self, need: float, most: float) -> bool:
        return need > most * (1 + 1e-9) + self.chain.tolerance


def _all_demand(chain: Chain, until: int) -> dict[str, float]:
    return {name: total(market.demand or 0.0, until) for name, market in chain.markets.items()}


def _most_hauled(loads: list[tuple[float, Way]], tonne_hours: float) -> float:
    """The most of these loads that trucks can carry, which they do by taking the shortest round trips first."""
    hauled = 0.0
    for load, way in sorted(loads, key=lambda pair: pair[1].hours):
        if load * way.hours > tonne_hours:
            return hauled + tonne_hours / way.hours
        hauled, tonne_hours = hauled + load, tonne_hours - load * way.hours
    return hauled


def _joined(pairs: Iterable[tuple[str, str]]) -> list[dict[str, None]]:
    """The groups of names that the pairs join, directly or not."""
    groups: dict[str, dict[str, None]] = {}
    for pair in pairs:
        large, small = sorted((groups.setdefault(name, {name: None}) for name in pair), key=len, reverse=True)
        if large is not small:
            large |= small
            groups |= dict.fromkeys(small, large)
    return list({id(group): group for group in groups.values()}.values())
