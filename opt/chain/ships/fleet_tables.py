"""Describes the ships to the ship search, and translates between its trips and a schedule."""

from collections import Counter
from itertools import pairwise, product

import numpy as np
from scipy.sparse.csgraph import shortest_path

from opt.chain.model.fleet import leg_of, tramp_groups
from opt.chain.model.kept import sailings_in
from opt.chain.model.problem import Problem
from opt.chain.ships.kernels import tables
from opt.chain.ships.schedule import Schedule
from opt.chain.ships.weights import Weights
from scenarios.chain.plan import Plan, Step, working_order
from scenarios.chain.sea import SeaChart

_ACTIONS = {"load": tables.LOAD, "drop": tables.DROP, "leg": tables.LEG}


class FleetTables:
    """A fleet is a group of like shuttles, or one tramp, and goes by the name of its first ship."""

    def __init__(self, problem: Problem, ports: list[str], weights: Weights) -> None:
        self.problem, self.chain, self.ports, self.weights = problem, problem.chain, ports, weights
        self.first, self.chart = problem.state.day, SeaChart(problem.chain)
        self.days = self.chain.days - self.first + 1
        self.members = problem.groups | {name: [name] for name in self.chain.tramps}
        self.names, self.kinds = list(self.members), tramp_groups(self.chain)
        self._stops = {kind: self._stops_between(kind) for kind in self.kinds}
        self.fleets, self.free_days, self.pins = self._fleets()
        self.passages, self.ways, self.allowed = self._passages(), self._ways(), self._allowed()

    def _fleets(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        fleets, tramps = np.zeros(len(self.names), tables.FLEET), self.problem.state.tramps
        free = self.problem.free_days() | {name: tramp.day for name, tramp in tramps.items()}
        kind_of = {name: number for number, names in enumerate(self.kinds.values()) for name in names}
        free_days: list[int] = []
        pins: list[tuple[float, ...]] = []
        for row, name in zip(fleets, self.names, strict=True):
            ship = self.chain.ships[name]
            row["first_ship"], row["first_pin"] = len(free_days), len(pins)
            free_days += sorted(min(tables.NEVER, free[member] - self.first) for member in self.members[name])
            pins += self._pins(name)
            row["last_ship"], row["last_pin"], row["kind"] = len(free_days), len(pins), kind_of.get(name, tables.NONE)
            row["capacity"], row["least"], row["left"] = ship.capacity, ship.min_drop * ship.capacity, 1 - ship.boil_off
            row["day_cost"], row["closing"] = (
                self.weights.money * ship.day_cost,
                self.weights.money * ship.closing_value,
            )
            if ship.is_tramp:
                row["is_tramp"], row["speeds"], row["port"] = (
                    True,
                    len(ship.speeds),
                    self.ports.index(tramps[name].port),
                )
                row["cargo"], row["carbon"] = tramps[name].mass, tramps[name].carbon
        return fleets, np.array(free_days, "i8"), np.array(pins, tables.PIN)

    def _pins(self, name: str) -> list[tuple[float, ...]]:
        rows = tuple(sorted((step for step in self.problem.kept if step.asset == name), key=working_order))
        pins: list[tuple[float, ...]] = []
        for sailing in sailings_in(rows, self.problem.passages, self.problem.groups):
            passage = self.problem.passages[sailing.passage]
            tonnes = passage.splits[0][0] + (passage.splits[-1][0] - passage.splits[0][0]) * sailing.split
            pins.append(
                (tonnes, tables.SAIL, sailing.day - self.first, self.ports.index(passage.home), sailing.passage)
            )
        for step in (step for step in rows if step.action in _ACTIONS):
            speed = self._speeds(name).index(step.option) if step.option else 0
            pins.append((step.amount, _ACTIONS[step.action], step.day - self.first, self.ports.index(step.to), speed))
        return pins

    def _speeds(self, name: str) -> list[str]:
        return list(self.chain.ships[self._kind(name)].speeds)

    def _kind(self, name: str) -> str:
        return next(kind for kind, names in self.kinds.items() if name in names)

    def _passages(self) -> np.ndarray:
        """Port fees are left out, since each call pays its own."""
        rows = np.zeros(len(self.problem.passages), tables.PASSAGE)
        for row, passage in zip(rows, self.problem.passages, strict=True):
            ports, calls = (passage.home, *passage.stops), len(passage.stops) + 1
            cost = passage.cost - sum(self.chain.tanks[port].port_fee for port in ports)
            row["fleet"], row["calls"], row["days"] = self.names.index(passage.group), calls, passage.days
            row["cost"] = self.weights.money * cost + self.weights.co2 * passage.co2
            row["co2"], row["covered"] = passage.co2, passage.covered
            row["port"][:calls], row["day"][1:calls] = [self.ports.index(port) for port in ports], passage.drop_days
            row["first_drop"] = passage.splits[0][0], passage.splits[-1][0]
            row["burden"] = passage.burdens[0][0], passage.burdens[-1][0]
        return rows

    def _stops_between(self, kind: str) -> dict[tuple[str, str], list[str]]:
        """The ports on the way from each to each other: none between them, unless their distance is not known."""
        ports, legs = self.chain.ships[kind].ports, self.chart.tramp_legs(self.chain.ships[kind])
        miles = [[legs.get((origin, to), 0.0) for to in ports] for origin in ports]
        before = shortest_path(np.array(miles), return_predecessors=True)[1]
        found = {}
        for start, end in product(range(len(ports)), repeat=2):
            way = [end] if start == end or not miles[start][end] else [start, end]
            while way[0] != start and way[0] >= 0:
                way.insert(0, before[start, way[0]])
            if way[0] == start:
                found[ports[start], ports[end]] = [ports[stop] for stop in way]
        return found

    def _ways(self) -> np.ndarray:
        speeds = max((len(self.chain.ships[kind].speeds) for kind in self.kinds), default=0)
        ways = np.zeros((len(self.kinds), len(self.ports), len(self.ports), 2, speeds), tables.WAY)
        ways["days"] = tables.NEVER
        for number, kind in enumerate(self.kinds):
            ship = self.chain.ships[kind]
            for (ends, stops), laden, (speed, label) in product(
                self._stops[kind].items(), (0, 1), enumerate(ship.speeds)
            ):
                legs = [leg_of(self.chain, self.chart, ship, *pair, label, bool(laden)) for pair in pairwise(stops)]
                days, cost, co2, covered = np.reshape([leg[4:] for leg in legs], (-1, 4)).sum(axis=0)
                cost = self.weights.money * cost + self.weights.co2 * co2
                place = number, *map(self.ports.index, ends), laden, speed
                ways[place] = cost, co2, covered, min(days, tables.NEVER)
        return ways

    def _allowed(self) -> np.ndarray:
        ships = [self.chain.ships[name] for name in self.names]
        sides = [(ship.loading_ports, ship.dropping_ports) for ship in ships]
        return np.array([[np.isin(self.ports, side) for side in both] for both in sides])

    def trips_of(self, plan: Plan) -> np.ndarray:
        """The voyages and calls of a plan that fall within the horizon."""
        trips = []
        for sailing in sailings_in(plan, self.problem.passages, self.problem.groups):
            passage, trip = self.passages[sailing.passage], np.zeros((), tables.TRIP)
            trip["fleet"], trip["passage"], trip["calls"], trip["loads"] = (
                passage["fleet"],
                sailing.passage,
                passage["calls"],
                1,
            )
            trip["port"][:3], trip["day"][:3] = passage["port"], passage["day"] + sailing.day - self.first
            trip["share"][1] = np.interp(sailing.split, (0, 1), passage["first_drop"]) / passage["first_drop"].sum()
            trips.append(trip)
        for name in self.chain.tramps:
            trips += self._tramp_trips(name, [step for step in plan if step.asset == name])
        inside = [trip for trip in trips if trip["day"][0] >= 0 and trip["day"].max() < self.days]
        return np.array(inside, tables.TRIP)

    def _tramp_trips(self, name: str, steps: list[Step]) -> list[np.ndarray]:
        trips: list[np.ndarray] = []
        for step in sorted(step for step in steps if step.action in ("load", "drop")):
            loads, trip = step.action == "load", trips[-1] if trips else None
            if trip is None or trip["calls"] == tables.MOST_CALLS or (loads and trip["loads"] < trip["calls"]):
                trips.append(trip := np.zeros((), tables.TRIP))
            call, trip["fleet"] = int(trip["calls"]), self.names.index(name)
            trip["port"][call], trip["day"][call] = self.ports.index(step.to), step.day - self.first
            trip["share"][call] = step.amount / self.chain.ships[name].capacity
            trip["calls"] += 1
            trip["loads"] += loads
        return trips

    def schedule_of(self, trips: np.ndarray) -> Schedule:
        trips = trips[np.argsort(trips["day"][:, 0], kind="stable")]
        by_shuttle = trips[(trips["fleet"] >= 0) & (trips["fleet"] < len(self.problem.groups))]
        sailings = Counter((int(trip["passage"]), int(trip["day"][0]) + self.first) for trip in by_shuttle)
        own = {name: trips[trips["fleet"] == self.names.index(name)] for name in self.chain.tramps}
        return Schedule(dict(sailings), {name: self._itinerary(name, own[name]) for name in own})

    def _itinerary(self, name: str, trips: np.ndarray) -> Plan:
        """A tramp leaves as soon as it can, and waits at the other end."""
        ship, start = self.chain.ships[name], self.problem.state.tramps[name]
        pinned = sorted(step for step in self.problem.kept if step.asset == name and step.action == "leg")
        steps, port, day = list(pinned), start.port, start.day
        for trip, call in [(one, call) for one in trips for call in range(one["calls"])]:
            to, due = self.ports[trip["port"][call]], int(trip["day"][call]) + self.first
            while pinned and pinned[0].day < due:
                leg = pinned.pop(0)
                port, day = leg.to, leg.day + leg_of(self.chain, self.chart, ship, port, leg.to, leg.option, True).days
            for origin, stop in pairwise(self._stops[self._kind(name)][port, to]):
                label = self._speeds(name)[trip["speed"][call]]
                steps.append(Step(day, "leg", name, label, stop, 0.0))
                day += leg_of(self.chain, self.chart, ship, origin, stop, label, True).days
            steps.append(
                Step(due, "load" if call < trip["loads"] else "drop", name, "", to, float(trip["tonnes"][call]))
            )
            port, day = to, due
        return tuple(sorted(steps, key=working_order))
