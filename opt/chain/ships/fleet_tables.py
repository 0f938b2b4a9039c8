"""Describes the ships to the ship search, and translates between its trips and a schedule."""

import math
from itertools import product

import numpy as np

from opt.chain.model.fleet import Schedule, Voyage, leg_of, tramp_groups
from opt.chain.model.problem import Problem
from opt.chain.model.rows import sailings_in
from opt.chain.ships.kernels import tables
from opt.chain.ships.places import Places
from opt.chain.ships.rules import Rules
from scenarios.chain.assets import Asset
from scenarios.chain.plan import SECTION_OF, Kept, Plan, Step, in_working_order, ships_rows
from scenarios.chain.sea import SeaChart
from scenarios.chain.stops import ports_of

_ACTIONS = {"load": tables.LOAD, "drop": tables.DROP, "leg": tables.LEG}


class FleetTables:
    """A fleet is a group of like shuttles, or one tramp, and goes by the name of its first ship.

    Where a ship's next leg is delayed, the search takes it to be free that much later, which gives the same arrival.
    """

    def __init__(self, problem: Problem, places: Places, rules: Rules) -> None:
        self.problem, self.chain, self.places, self.rules = problem, problem.chain, places, rules
        self.first, self.chart = problem.state.day, SeaChart(problem.chain)
        self.days = self.chain.days - self.first + 1
        self.members = problem.groups | {name: [name] for name in self.chain.tramps}
        self.names, self.kinds = list(self.members), tramp_groups(self.chain)
        self.usual = [passage for passage in problem.passages if not passage.delay]
        self.fleets, self.free_days, self.pins = self._fleets()
        self.passages, self.ways, self.allowed = self._passages(), self._ways(), self._allowed()

    def _fleets(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        fleets, tramps = np.zeros(len(self.names), tables.FLEET), self.problem.state.tramps
        free = self.problem.opening.free_days() | {name: tramp.day for name, tramp in tramps.items()}
        free = {name: day + self.problem.opening.delays.get(name, 0) for name, day in free.items()}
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
                self.rules.money * ship.day_cost,
                self.rules.money * ship.closing_value,
            )
            if ship.optional and not self.problem.state.options.get(Asset("ships", name)):
                row["hire"] = self.rules.money * ship.fixed_cost * self.chain.days
            if ship.is_tramp:
                self._describe_tramp(row, name)
        return fleets, np.array(free_days, "i8"), np.array(pins, tables.PIN)

    def _describe_tramp(self, row: tables.Record, name: str) -> None:
        ship, start, places = self.chain.ships[name], self.problem.state.tramps[name], self.places
        row["is_tramp"], row["speeds"], row["harbour"] = True, len(ship.speeds), places.harbours.index(start.port)
        row["cargo"], row["carbon"], row["fee_paid"] = start.mass, start.carbon, start.fee_paid
        row["keeps_apart"], row["cleaning"] = bool(ship.carries), self.rules.money * ship.cleaning_cost
        row["material"] = places.material(start.material) if start.material else tables.NONE
        is_limited = any(self.chain.port(port).most_aboard < ship.capacity for port in ports_of(self.chain, name))
        row["looks_ahead"] = is_limited or bool(places.cargoes)

    def _pins(self, name: str) -> list[tuple[float, ...]]:
        """In order of their days. A leg is held to its first day, and a shuttle to one passage that has its rows."""
        rows = {row.least: row for row in self._kept_rows(name)}
        kept = [rows[step] for step in in_working_order(row.least for row in self._kept_rows(name))]
        pins: list[tuple[float, ...]] = []
        for _, passage, day, split in sailings_in(tuple(row.least for row in kept), self.usual, self.problem.groups):
            own, drops = [row for row in kept if row.least.day == day], passage.drops(split)
            leeway = min(row.max_amount - row.least.amount for row in own)
            least = drops[0] - leeway * (own[0].least.to != passage.stops[0])
            days = day - self.first, min(row.last_day for row in own) - self.first
            pins.append(
                (least, least + leeway, tables.SAIL, *days, self.places.tank(passage.home), self.usual.index(passage))
            )
        for step, last_day, most in (row for row in kept if row.least.action in _ACTIONS):
            terms = step.amount, most, _ACTIONS[step.action], step.day - self.first, last_day - self.first
            if step.action == "leg":
                pins.append((*terms, self.places.harbours.index(step.to), self._speeds(name).index(step.option)))
            elif (step.option, step.to) in self.places.number:
                pins.append((*terms, self.places.number[step.option, step.to], 0))
        return pins

    def _kept_rows(self, name: str) -> list[Kept]:
        """A call of no tonnes rules one out, which only the model can see."""
        own = (row for row in self.problem.kept if row.least.asset == name and SECTION_OF[row.least.action] == "ships")
        return [row for row in own if row.least.amount or row.least.action == "leg"]

    def _until_the_delay(self, plan: Plan, sign: int) -> Plan:
        """Moves each delayed ship's rows, up to and with its first leg, that delay later (1) or earlier (-1)."""
        delays, leaves = self.problem.opening.delays, dict[str, int]()
        for step in sorted(step for step in plan if step.action in ("leg", "sail")):
            leaves.setdefault(step.asset, step.day)
        return tuple(
            step._replace(
                day=step.day + sign * delays.get(step.asset, 0) * (step.day <= leaves.get(step.asset, step.day))
            )
            for step in ships_rows(plan)
        )

    def _speeds(self, name: str) -> list[str]:
        return list(self.chain.ships[self._kind(name)].speeds)

    def _kind(self, name: str) -> str:
        return next(kind for kind, names in self.kinds.items() if name in names)

    def _passages(self) -> np.ndarray:
        """Port fees are left out, since each call pays its own."""
        rows = np.zeros(len(self.usual), tables.PASSAGE)
        for row, passage in zip(rows, self.usual, strict=True):
            ports, calls = (passage.home, *passage.stops), len(passage.stops) + 1
            cost = passage.cost - sum(self.chain.port(port).port_fee for port in ports)
            row["fleet"], row["calls"], row["days"] = self.names.index(passage.group), calls, passage.days
            row["cost"] = self.rules.money * cost + self.rules.co2 * passage.co2
            row["co2"], row["covered"] = passage.co2, passage.covered
            row["port"][:calls], row["day"][1:calls] = list(map(self.places.tank, ports)), passage.drop_days
            row["first_drop"] = passage.splits[0][0], passage.splits[-1][0]
            row["burden"] = passage.burdens[0][0], passage.burdens[-1][0]
        return rows

    def _ways(self) -> np.ndarray:
        speeds = max((len(self.chain.ships[kind].speeds) for kind in self.kinds), default=0)
        harbours = self.places.harbours
        ways = np.zeros((len(self.kinds), len(harbours), len(harbours), 2, speeds), tables.WAY)
        ways["days"], ways["most_aboard"] = tables.NEVER, math.inf
        for number, kind in enumerate(self.kinds):
            own = ports_of(self.chain, kind)
            for origin, to, laden in product(own, own, (False, True)):
                place = number, harbours.index(origin), harbours.index(to), int(laden)
                for speed, way in enumerate(self.problem.navigator.ways(kind, origin, to, laden)):
                    days, cost, co2, covered = np.sum([(0, 0, 0, 0), *(leg[4:8] for leg in way)], axis=0)
                    cost = self.rules.money * cost + self.rules.co2 * co2
                    most_aboard = min((self.chain.most_aboard(leg.origin, leg.to) for leg in way), default=math.inf)
                    ways[*place, speed] = cost, co2, covered, most_aboard, min(days, tables.NEVER)
        return ways

    def _allowed(self) -> np.ndarray:
        allowed = np.zeros((len(self.names), 2, len(self.places.stops)), bool)
        for fleet, name in enumerate(self.names):
            for stop in (stop for stop in self.problem.navigator.stops[name] if stop.site in self.places.number):
                allowed[fleet, _ACTIONS[stop.action], self.places.number[stop.site]] = True
        return allowed

    def trips_of(self, plan: Plan) -> np.ndarray:
        """The voyages and calls of a plan that fall within the horizon."""
        trips, plan = [], self._until_the_delay(plan, 1)
        for _, route, day, split in sailings_in(plan, self.usual, self.problem.groups):
            number, trip = self.usual.index(route), np.zeros((), tables.TRIP)
            passage = self.passages[number]
            trip["fleet"], trip["passage"], trip["calls"], trip["loads"] = passage["fleet"], number, passage["calls"], 1
            trip["port"][:3], trip["day"][:3] = passage["port"], passage["day"] + day - self.first
            trip["share"][1] = np.interp(split, (0, 1), passage["first_drop"]) / passage["first_drop"].sum()
            trips.append(trip)
        for name in self.chain.tramps:
            trips += self._tramp_trips(name, [step for step in plan if step.asset == name])
        inside = [trip for trip in trips if trip["day"][0] >= 0 and trip["day"].max() < self.days]
        return np.array(inside, tables.TRIP)

    def _tramp_trips(self, name: str, steps: list[Step]) -> list[np.ndarray]:
        trips: list[np.ndarray] = []
        calls = (step for step in steps if step.action != "leg" and (step.option, step.to) in self.places.number)
        for step in in_working_order(calls):
            loads, trip = step.action == "load", trips[-1] if trips else None
            if trip is None or trip["calls"] == tables.MOST_CALLS or (loads and trip["loads"] < trip["calls"]):
                trips.append(trip := np.zeros((), tables.TRIP))
            call, trip["fleet"] = int(trip["calls"]), self.names.index(name)
            trip["port"][call], trip["day"][call] = self.places.number[step.option, step.to], step.day - self.first
            trip["share"][call] = step.amount / self.chain.ships[name].capacity
            trip["calls"] += 1
            trip["loads"] += loads
        return trips

    def schedule_of(self, trips: np.ndarray) -> Schedule:
        trips = trips[np.argsort(trips["day"][:, 0], kind="stable")]
        by_shuttle = trips[(trips["fleet"] >= 0) & (trips["fleet"] < len(self.problem.groups))]
        voyages, delays = [], dict(self.problem.opening.delays)
        for trip in by_shuttle:
            passage, day = self.usual[trip["passage"]], int(trip["day"][0]) + self.first
            delay = delays.pop(passage.group, 0)
            voyages.append(Voyage(passage.delayed(delay, self.chain.ships[passage.group].day_cost), day - delay))
        for name in self.chain.tramps:
            rows = self._itinerary(name, trips[trips["fleet"] == self.names.index(name)])
            voyages += self.problem.navigator.voyages_in(name, self._until_the_delay(rows, -1))
        return tuple(voyages)

    def _itinerary(self, name: str, trips: np.ndarray) -> Plan:
        """A tramp leaves as soon as it can, and waits at the other end."""
        ship, start = self.chain.ships[name], self.problem.state.tramps[name]
        pinned = sorted(row.least for row in self._kept_rows(name) if row.least.action == "leg")
        steps, port, day = list(pinned), start.port, start.day + self.problem.opening.delays.get(name, 0)
        for trip, call in [(one, call) for one in trips for call in range(one["calls"])]:
            stop, due = self.places.stops[trip["port"][call]], int(trip["day"][call]) + self.first
            to = stop.port
            while pinned and pinned[0].day < due:
                leg = pinned.pop(0)
                port, day = leg.to, leg.day + leg_of(self.chain, self.chart, ship, port, leg.to, leg.option, True).days
            for hop in self.problem.navigator.ways(self._kind(name), port, to, True)[max(0, trip["speed"][call])]:
                steps.append(Step(day, "leg", name, hop.speed, hop.to, 0.0))
                day += hop.days
            action = "load" if call < trip["loads"] else "drop"
            steps.append(Step(due, action, name, stop.cargo, stop.to, float(trip["tonnes"][call])))
            port, day = to, due
        return tuple(in_working_order(steps))
