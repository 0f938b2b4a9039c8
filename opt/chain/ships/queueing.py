"""Runs the search over the order of cargoes: its tables, and a population that grows the horizon step by step."""

import math
from concurrent.futures import Executor
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from opt.chain.ships.annealing import Found
from opt.chain.ships.kernels import queue as kernels
from opt.chain.ships.kernels import tables
from opt.chain.tuning import Tuning
from scenarios.job import Clock

STEPS_PER_DAY = 4  # of the table that turns tonnes into days
MOST_GROWTH = 2.0  # of the work from one step to the next, where a time limit leaves room
MOST_SWEEPS = 40  # along the order, in one cooling


class _Order(NamedTuple):
    cost: float
    errands: np.ndarray
    timings: np.ndarray


class Queueing:
    """It knows nothing of CI, losses or holding costs. The annealer judges its schedules, and can refine them."""

    def __init__(self, sea: tables.Sea, tuning: Tuning) -> None:
        self.sea, self.tuning, self.days = sea, tuning, len(sea.carbon_price)
        self.is_source: Any = sea.allowed[:, tables.LOAD].any(axis=0)
        self.prices = np.zeros(len(sea.ports))  # of a tonne loaded
        self.flows = np.array([self._flows(port) for port in range(len(sea.ports))])
        self.fleet_of: list[int] = [tables.NONE] * len(sea.ports)  # by place
        self._errands: list[tuple[float, ...]] = []
        self._passages: list[int] = []  # by errand
        self._returns: list[np.ndarray] = []
        self._places = [self._opening(port) for port in range(len(sea.ports))]
        for number in np.flatnonzero(sea.fleets["is_tramp"] == 0).tolist():
            self._add_shuttles(number)
        for kind in range(len(sea.ways)):
            self._add_tramps(kind)
        self.queue = self._queue()

    @staticmethod
    def suits(sea: tables.Sea, tuning: Tuning) -> bool:
        """Each port is one tank that only loads or only receives, no row is pinned, and some tank is tight."""
        is_hub = sea.allowed[:, tables.LOAD].any(axis=0) & sea.allowed[:, tables.DROP].any(axis=0)
        cargoes = (sea.allowed.any(axis=1) * sea.fleets["capacity"][:, None]).max(axis=0)
        is_tight = sea.ports["room"] - sea.ports["floor"] < tuning.tight_tank * cargoes
        is_plain = np.array_equal(sea.ports["harbour"], np.arange(sea.ways.shape[1])) and sea.allowed.any(axis=2).all()
        has_more_rules = len(sea.pins) or len(sea.cargoes) or sea.fleets["keeps_apart"].any()
        return bool(is_plain and not has_more_rules and is_tight.any() and not is_hub.any())

    def _flows(self, number: int) -> np.ndarray:
        """A source buys all that it can, at the dearest supply's price less a margin. A sink sells all that pays."""
        port, sells = self.sea.ports[number], not self.is_source[number]
        own = slice(port["first"], port["last"])
        offers, totals = self.sea.offers[own], self.sea.totals[:, own]
        levels = offers["ci_at"][np.isfinite(offers["ci_below"]) | np.isfinite(offers["ci_above"])]
        level = levels[np.abs(levels - port["ci"]).argmin()] if len(levels) else port["ci"]
        price = totals["money"][-1] / np.maximum(totals["tonnes"][-1], 1e-9)
        used = (offers["sells"] == sells) & (offers["ci_below"] < level) & (level < offers["ci_above"])
        used &= price > 0 if sells else price <= max(port["worth"], price[used].min(initial=math.inf)) + 1e-9
        self.prices[number] = 0.0 if sells else price[used].max(initial=0.0)
        flows = np.zeros(self.days + 1, kernels.FLOW)
        flows["tonnes"], money = totals["tonnes"][:, used].sum(axis=1), totals["money"][:, used].sum(axis=1)
        flows["worth"] = money if sells else self.prices[number] * flows["tonnes"] - money
        flows["berths"] = self.sea.quays["berths"][number]
        if port["berths"] != tables.NONE:
            flows["berths"][:-1] = self.sea.berths[port["berths"]]
        return flows

    def _space(self, number: int) -> float:
        port = self.sea.ports[number]
        return min(port["room"] - port["floor"], 1e12)

    def _opening(self, number: int) -> tuple[float, int, int]:
        stock = self.sea.quays["given"][number].sum() - self.sea.ports["floor"][number]
        return stock if self.is_source[number] else self._space(number) - stock, 0, 0

    def _add_shuttles(self, number: int) -> None:
        """Only the cheapest direct voyage to each port. Its cost includes the way home."""
        sea, first, fleet = self.sea, len(self._places), self.sea.fleets[number]
        home, days = (
            int(sea.allowed[number, tables.LOAD].argmax()),
            sea.free_days[fleet["first_ship"] : fleet["last_ship"]],
        )
        self._places += [(0.0, home, day) for day in days]
        self.fleet_of += [number] * len(days)
        returns = np.zeros((len(sea.ports),) * 2, kernels.RETURN)
        direct = np.flatnonzero((sea.passages["fleet"] == number) & (sea.passages["calls"] == 2))
        for sink in np.unique(sea.passages["port"][direct, 1]):
            own = direct[sea.passages["port"][direct, 1] == sink]
            index = own[sea.passages["cost"][own].argmin()]
            passage = sea.passages[index]
            returns["days"][sink, home] = passage["days"] - passage["day"][1]
            way = passage["day"][1], self._cost(passage)
            self._add_errand(number, (first, len(self._places)), home, sink, fleet["capacity"], way, index)
        self._returns.append(returns)

    def _add_tramps(self, kind: int) -> None:
        sea, first = self.sea, len(self._places)
        members = np.flatnonzero(sea.fleets["kind"] == kind).tolist()
        ways = sea.ways[kind, ..., : sea.fleets["speeds"][members[0]]]
        cheapest = np.take_along_axis(ways, self._cost(ways).argmin(axis=-1)[..., None], axis=-1)[..., 0]
        sources, sinks = (np.flatnonzero(side).tolist() for side in sea.allowed[members[0]])
        for number, fleet in zip(members, sea.fleets[members], strict=True):
            for sink in sinks if fleet["cargo"] else ():
                way, ships = cheapest[fleet["harbour"], sink, 1], (len(self._places), len(self._places) + 1)
                self._add_errand(number, ships, tables.NONE, sink, fleet["cargo"], (way["days"], self._cost(way)))
            self._places.append((fleet["cargo"], fleet["harbour"], sea.free_days[fleet["first_ship"]]))
            self.fleet_of.append(number)
        for source, sink, speed in product(sources, sinks, range(ways.shape[-1])):
            way, ships = ways[source, sink, 1, speed], (first, len(self._places))
            self._add_errand(members[0], ships, source, sink, fleet["capacity"], (way["days"], self._cost(way)))
        returns = np.zeros((len(sea.ports),) * 2, kernels.RETURN)
        returns["days"], returns["cost"] = cheapest["days"][..., 0], self._cost(cheapest[..., 0])
        self._returns.append(returns)

    def _cost(self, way: np.ndarray) -> np.ndarray:
        return way["cost"] + way["covered"] * self.sea.carbon_price.mean()

    def _add_errand(
        self, number: int, ships: tuple[int, int], source: int, sink: int, tonnes: float, way: tuple, passage: int = 0
    ) -> None:
        fleet, fees, (days, cost) = self.sea.fleets[number], self.sea.ports["fee"], way
        if days < tables.NEVER and all(
            tonnes <= self._space(port) + self._most(port) for port in {source, sink} - {tables.NONE}
        ):
            money = cost + fees[sink], fees[source] + self.prices[source] * tonnes, fleet["day_cost"]
            self._errands.append((tonnes, *money, *ships, len(self._returns), source, sink, days, fleet["is_tramp"]))
            self._passages.append(passage)

    def _most(self, port: int) -> float:
        return float(np.diff(self.flows["tonnes"][port]).max())

    def _queue(self) -> kernels.Queue:
        count, totals = STEPS_PER_DAY * self.days, self.flows["tonnes"]
        steps = count / np.maximum(totals[:, -1], 1e-9)
        levels = np.arange(count + 1) / steps[:, None] - 1e-7
        first_days = np.array([np.searchsorted(own[1:], each) for own, each in zip(totals, levels, strict=True)], "i8")
        spaces = np.array([self._space(port) for port in range(len(totals))])
        errands, places = np.array(self._errands, kernels.ERRAND), np.array(self._places, kernels.PLACE)
        return kernels.Queue(errands, self.flows, first_days, steps, spaces, np.array(self._returns), places)

    def search(self, work: float, seed: int, workers: Executor, clock: Clock, use_the_time: bool = False) -> Found:
        """The best trips found with `work` errands timed, roughly; or by the end of the clock, if that comes first."""
        errands, random = self.queue.errands, np.random.default_rng(seed)
        if not len(errands):
            return Found(math.inf, np.zeros(0, tables.TRIP))
        cycle = max(4.0, 2 * float(np.median(errands["days"])))
        step, voyage = (
            math.ceil(self.tuning.queue_step * cycle),
            float(np.median(errands["cost"] + errands["load_cost"])),
        )
        ends = [*range(min(self.days, 2 * step), self.days, step), self.days, self.days]
        population = [_Order(0.0, np.zeros(0, "i8"), np.zeros(0, kernels.TIMING))]
        window = round(self.tuning.queue_window * cycle)
        places = len(self._places) * min(window, self.days) / cycle
        tries = work / len(ends) / (places * (places / 4 + 10))  # at each place in the order, by all members together
        for number, end in enumerate(ends):
            left = clock.left
            population = self._generation(population, end - window, end, tries, voyage, random, workers)
            if clock.limited or clock.expired:
                needed = (left - clock.left) * (len(ends) - number - 1)
                tries *= min(MOST_GROWTH if use_the_time else 1.0, clock.left / needed) if needed > 0 else 0.0
        return Found(population[0].cost, self._trips(population[0]))

    def _generation(
        self, parents: list[_Order], since: int, end: int, tries: float, voyage: float, random: Any, workers: Executor
    ) -> list[_Order]:
        """Cools copies of the parents, and returns the best that differ. Little work goes to few members."""
        members = int(np.clip(tries / self.tuning.queue_tries, 2, self.tuning.queue_population))
        at_a_place = math.ceil((tries / members + 1) / MOST_SWEEPS)
        sweeps = max(2, round(tries / members / at_a_place))
        temperatures = voyage * np.geomspace(*self.tuning.queue_heat, sweeps)[::-1]
        arguments = since, end, temperatures, at_a_place, self.tuning.queue_slack * voyage
        orders = [parents[index % len(parents)].errands for index in range(members)]
        runs = [
            workers.submit(kernels.anneal_order, self.queue, order, *arguments, random.integers(2**31))
            for order in orders
        ]
        distinct = {round(order.cost, 6): order for order in (_Order(*run.result()) for run in runs)}
        return [distinct[cost] for cost in sorted(distinct)[: math.ceil(self.tuning.queue_survivors * members)]]

    def _trips(self, order: _Order) -> np.ndarray:
        trips = np.zeros(len(order.errands), tables.TRIP)
        for trip, number, timing in zip(trips, order.errands, order.timings, strict=True):
            errand = self.queue.errands[number]
            calls = [(errand["source"], timing["load"])] * int(errand["source"] != tables.NONE)
            trip["fleet"], trip["passage"], trip["loads"] = (
                self.fleet_of[timing["ship"]],
                self._passages[number],
                len(calls),
            )
            calls += [(errand["sink"], timing["drop"])] * int(timing["drop"] < self.days)
            trip["calls"], trip["share"] = len(calls), 1.0
            trip["port"][: len(calls)], trip["day"][: len(calls)] = zip(*calls, strict=True)
        return trips
