"""Describes each port to the ship search: its tank, and the offers by which product enters and leaves it by land."""

import math
from collections.abc import Iterator
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from opt.chain.flows.excerpt import Guide
from opt.chain.model.families import Trait
from opt.chain.model.labels import Key
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.slack import dearest_tonne
from opt.chain.model.structure import tracked_tanks
from opt.chain.ships.hinterland import Curves, Hinterlands, Offer, Usual
from opt.chain.ships.kernels import tables
from opt.chain.ships.rules import Rules
from opt.chain.task import Task
from opt.solvers import SolverThreads
from scenarios.chain.aims import aims
from scenarios.chain.days import MONTHS_IN, calendar_period
from scenarios.chain.schema import Chain
from scenarios.chain.stops import shared_ports
from scenarios.fields import Series, spread
from scenarios.job import Clock

_AVERAGES = ("day", "month", "quarter", "year", "horizon")  # by an offer's `average`

Traced = dict[str, list[Offer]]  # by port, the offers of its hinterland


def ports_in_order(chain: Chain) -> list[str]:
    """Loading ports before those that they supply, as far as there is such an order."""
    feeders: dict[str, dict[str, None]] = {port: {} for ship in chain.ships.values() for port in ship.tanks}
    for ship in chain.ships.values():
        for port in ship.dropping_tanks:
            feeders[port] |= dict.fromkeys(other for other in ship.loading_tanks if other != port)
    while True:
        try:
            return list(TopologicalSorter(feeders).static_order())
        except CycleError as error:
            origin, to = error.args[1][:2]
            del feeders[to][origin]


class PortTables:
    """A supply or a market at the port itself is an offer as it stands. All else is traced as its hinterland."""

    def __init__(self, task: Task, pooling: PoolingProgram, guide: Guide, rules: Rules) -> None:
        self.task, self.problem, self.chain, self.guide, self.rules = (
            task,
            task.problem,
            task.problem.chain,
            guide,
            rules,
        )
        self.pooling = pooling.using(replace(pooling.program, cost=rules.costs, high=rules.most))
        self.names, self.first = ports_in_order(self.chain), task.problem.state.day
        self.days = self.chain.days - self.first + 1
        self.most = 2 * sum(ship.capacity for ship in self.chain.ships.values())  # stands in for "unlimited"
        self.usual = {port: self._usual(port) for port in self.names}

    def traced(self, clock: Clock) -> Traced:
        own = self.rules.at_ports | {("excess", name) for action, name in self.rules.at_ports if action == "sell"}
        own |= {("stock", port) for port in self.names}
        ashore = ~(
            self.pooling.columns.having(Trait.AT_SEA | Trait.BOOKS) | self.pooling.columns.each(own.__contains__)
        )
        lands = Hinterlands(self.pooling, ashore, self.rules.taken, self.names)
        with SolverThreads(self.task.options.jobs) as workers:
            traced = workers.map(lambda port: self._traced(lands, port, clock), self.names)
            return dict(zip(self.names, traced, strict=True))

    def build(self, traced: Traced) -> tuple[np.ndarray, ...]:
        """The tables of ports, quays, offers, totals and quotas. Hinterlands may have been traced on an earlier day."""
        offers = {port: [*self._supplies(port), *self._markets(port)] for port in self.names}
        for port, own in offers.items():
            own += [offer.in_its_last(self.days) for offer in traced[port]]
        ports, tracked = np.zeros(len(self.names), tables.PORT), tracked_tanks(self.chain)
        ports["last"] = np.cumsum([len(own) for own in offers.values()])
        ports["first"][1:] = ports["last"][:-1]
        for row, name in zip(ports, self.names, strict=True):
            self._describe(row, name)
            row["has_quotas"] = any(offer.quotas for offer in offers[name])
            row["mixes"] = (name in tracked) + any(o.excess or o.levels[2] < math.inf for o in offers[name])
        quays = np.array([self._quays(name, offers[name]) for name in self.names], tables.QUAY).reshape(
            -1, self.days + 1
        )
        return ports, quays, *self._offer_tables([offer for own in offers.values() for offer in own])

    def _usual(self, port: str) -> Usual:
        mass, carbon = self.pooling.rows.named(("mass", port)), self.pooling.rows.named(("carbon", port))
        if not carbon.any():
            return Usual(float(np.median(self.guide.duals[mass])), 0.0, 0.0)
        ci, duals = self.guide.ci[carbon], self.guide.duals[carbon]
        worth = np.median(self.guide.duals[mass] + duals * ci)
        return Usual(float(worth), float(np.median(ci)), max(0.0, float(-np.median(duals))))

    def _by_day(self, value: Series | None) -> np.ndarray:
        return np.array(spread(value, self.chain.days)[self.first - 1 :])

    def _as_it_stands(self, key: Key, ci: np.ndarray) -> Offer:
        program, own, sells = self.pooling.program, self.pooling.columns.named(key), key[0] == "sell"
        tonnes = np.where(np.isinf(program.high[own]), self.most, program.high[own])
        return Offer(sells, tonnes, program.cost[own] * (-1 if sells else 1), ci, quotas=self.rules.quotas.get(key, ()))

    def _supplies(self, port: str) -> Iterator[Offer]:
        own, usual = {name: one for name, one in self.chain.supplies.items() if one.tank == port}, self.usual[port]
        for name, supply in own.items():
            if ("buy", name) in self.rules.at_ports:
                offer = self._as_it_stands(("buy", name), self._by_day(supply.ci))
                # Among several supplies, the port would otherwise always buy the cheapest, however dirty.
                yield offer._replace(price=offer.price + usual.carbon_price * (offer.ci - usual.ci) * (len(own) > 1))

    def _markets(self, port: str) -> Iterator[Offer]:
        for name, market in self.chain.markets.items():
            if market.tank == port and ("sell", name) in self.rules.at_ports:
                excess = math.inf if market.excess_cost is None else self.rules.money * market.excess_cost
                offer = self._as_it_stands(("sell", name), self._by_day(market.ci_limit or 0.0))
                if market.ci_limit is not None and excess and not self.chain.books:
                    over = self.problem.state.over_limit.get(name, 0.0)
                    offer = offer._replace(excess=excess, average=market.ci_average, over=over)
                yield offer

    def _traced(self, lands: Hinterlands, port: str, clock: Clock) -> list[Offer]:
        if not lands.behind[port][1].any():
            return []
        curves = Curves(lands, port, self.task, self.guide, self.usual, self.most)
        return curves.offers(self._ci_range(port), clock)

    def _ci_range(self, port: str) -> tuple[float, float]:
        """A tiny drop can bear any CI, so the range ends a little above the dirtiest port's cleanest product."""
        pooling, usual = self.pooling, self.usual[port].ci
        own = pooling.rows.named(("carbon", port))
        at_ports = pooling.rows.each(lambda key: key[0] == "carbon" and key[1] in self.usual)
        low, dirtiest = pooling.ci_low[own].min(initial=usual), pooling.ci_low[at_ports].max(initial=usual)
        high = min(pooling.ci_high[own].max(initial=usual), max(dirtiest, usual) + 3 * max(abs(usual), abs(dirtiest)))
        return float(low), float(high + 0.1 * (abs(high) + high - low))

    def _describe(self, row: tables.Record, name: str) -> None:
        tank, stocks = self.chain.tanks[name], self.rules.costs[self.pooling.columns.named(("stock", name))]
        floor, room = self._usual_bounds(name)
        row["floor"], row["final"], row["room"] = floor, max(floor, tank.final), max(room, floor, tank.final)
        row["holding"] = stocks[:-1].mean() if len(stocks) > 1 else stocks[0]
        row["closing"] = row["holding"] - stocks[-1]
        row["holding_co2"], row["worth"], row["ci"] = tank.holding_co2, self.usual[name].worth, self.usual[name].ci

    def _usual_bounds(self, name: str) -> tuple[float, float]:
        """The search knows no soft aims, so it takes those as limits, as far as the opening stock keeps them."""
        tank, stock = self.chain.tanks[name], self.problem.state.stocks[name].mass * (1 - self.chain.tanks[name].loss)
        usual = {aim.side: float(np.median(self._by_day(aim.stock))) for aim in aims(self.chain) if aim.tank == name}
        floor, room = usual.get(-1, tank.minimum), usual.get(1, tank.room)
        return max(tank.minimum, min(floor, stock)), min(tank.room, max(room, stock))

    def _quays(self, name: str, offers: list[Offer]) -> np.ndarray:
        """With a row more than there are days, for `left`."""
        quays, rows, limits = np.zeros(self.days + 1, tables.QUAY), self.pooling.rows, self.pooling.program.row_high
        quays["left"] = np.maximum(1e-30, (1 - self.chain.tanks[name].loss) ** np.arange(self.days + 1))
        quays["berths"] = len(self.chain.ships)  # those that it shares with other ports are counted apart
        for family, field, sign in (("mass", "given", -1), ("carbon", "given_carbon", -1), ("berths", "berths", 1)):
            own = rows.named((family, name)) & (family != "berths" or name not in shared_ports(self.chain))
            quays[field][rows.day[own] - self.first] = np.minimum(sign * limits[own], 1e9)
        for field, sells in (("most_out", True), ("most_in", False)):
            by_level: dict[object, np.ndarray] = {}
            for offer in (offer for offer in offers if offer.sells == sells):
                by_level[offer.levels] = by_level.get(offer.levels, 0.0) + offer.tonnes
            always = by_level.pop(Offer._field_defaults["levels"], 0.0)
            quays[field][:-1] = always + np.max(list(by_level.values()) or [np.zeros(self.days)], axis=0)
        for period in (period for period in MONTHS_IN if any(offer.average == period for offer in offers)):
            dates = [self.chain.date_of(self.first + day + 1) for day in range(self.days)]
            ends = [date is not None and date == calendar_period(date, period)[0] for date in dates]
            quays["ends_period"][:-1][ends] = _AVERAGES.index(period)
        quays["is_break"][1:] = (quays["ends_period"][:-1] > 0) | (quays["given"][1:] != 0)
        for quota in (quota for offer in offers for quota in offer.quotas):
            quays["is_break"][[quota.first - self.first, quota.last + 1 - self.first]] = True
        quays["is_break"][_changes(offers, self.days, self.days / self.task.tuning.days_per_break)] = True
        return quays

    def _offer_tables(self, offers: list[Offer]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        rows, totals = np.zeros(len(offers), tables.OFFER), np.zeros((self.days + 1, len(offers)), tables.TOTAL)
        totals["quota"] = tables.NONE
        quotas: list[tuple[float, ...]] = []
        for number, (row, offer) in enumerate(zip(rows, offers, strict=True)):
            row["sells"], row["average"] = offer.sells, _AVERAGES.index(offer.average)
            row["excess"], row["over"] = offer.excess, offer.over
            row["ci_below"], row["ci_at"], row["ci_above"] = offer.levels
            for field, per_tonne in (("tonnes", 1.0), ("money", offer.price), ("carbon", offer.ci)):
                totals[field][1:, number] = np.cumsum(offer.tonnes * per_tonne)
            for first, last, least, most, cost in offer.quotas:
                totals["quota"][first - self.first : last + 1 - self.first, number] = len(quotas)
                eagerness = min(cost, 2 * dearest_tonne(self.pooling))
                quotas.append((least, most, cost, eagerness, last + 1 - self.first))
        return rows, totals, np.array(quotas, tables.QUOTA)


def _changes(offers: list[Offer], days: int, most: float) -> list[int]:
    """The first day, and the days on which the port's terms change most: a span takes their average."""
    terms = [np.zeros(days)]
    for sells in (True, False):
        own = [offer for offer in offers if offer.sells == sells]
        terms += [_relative(sum((offer.tonnes for offer in own), np.zeros(days)))] * 2
        terms += [5 * _relative(each) / len(own) for offer in own for each in (offer.price, offer.ci)]
    sums, cuts = np.cumsum(np.pad(np.array(terms), ((0, 0), (1, 0))), axis=1), [0, days]
    while len(cuts) - 2 < most:
        gain, day = max(_best_cut(sums, first, last) for first, last in pairwise(cuts))
        if gain < 1:  # day's worth of flow
            break
        cuts = sorted([*cuts, day])
    return cuts[:-1]


def _relative(values: np.ndarray) -> np.ndarray:
    return values / (np.abs(values).mean() or 1.0)


def _best_cut(sums: np.ndarray, first: int, last: int) -> tuple[float, int]:
    """The day on which running totals lie furthest from a straight line, and by how many days' worth."""
    line = sums[:, [first]] + (sums[:, [last]] - sums[:, [first]]) * np.linspace(0, 1, last - first + 1)
    off = np.abs(sums[:, first : last + 1] - line).sum(axis=0)
    return float(off.max()), first + int(off.argmax())
