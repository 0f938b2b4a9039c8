"""Reads from a plan's rollouts which buffers should grow, and by how much."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coupling.chain.hedging.symptoms import Arrays, symptoms
from scenarios.chain.buffers import Buffers, Guard, Place
from scenarios.chain.schema import CI_TOLERANCE
from scenarios.chain.worth import worth_by_tank
from scenarios.job import Hedge
from sim.chain.audit import Audit

WEEK = 7  # days, over which a passing peak is told from a trend, and within which a stock's low point is sought
OFTEN = 0.04  # share of the worlds in which a day must breach to get a margin of its own
IDLE_DAY = 0.02  # share of its cargo's worth that a ship is taken to lose by a day's delay; it only orders the advice


class Advice(NamedTuple):
    """The buffer is to become `base + step`, or some other multiple of the step."""

    place: Place
    base: np.ndarray  # by day, or one number
    step: np.ndarray
    stake: float  # roughly the money that it could save
    is_pointed: bool = False  # it suits only the present schedule, so it is not given along with other advice


class Adviser:
    def __init__(self, calm: Audit, seen: Arrays, buffers: Buffers, hedge: Hedge) -> None:
        """`calm` is the plan under the forecast, and `seen` has its figures and symptoms in many worlds."""
        self.chain, self.calm, self.seen, self.hedge = calm.chain, calm, seen, hedge
        self.planned = symptoms(calm, calm.chain)
        self.sizes = {buffer.place: np.asarray(buffer.size) for buffer in buffers}
        self.worth = worth_by_tank(self.chain)
        self.dearest = max([*self.worth.values(), *(abs(one.price) for one in self.chain.cargoes.values())], default=1)

    def advice(self) -> list[Advice]:
        """The most promising first."""
        kinds = self._markets, self._other_limits, self._tanks, self._ships, self._contracts, self._priorities
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of days on which no world sold
            found = [one for kind in kinds for one in kind() if one.step.any()]
        return sorted(found, key=lambda one: -one.stake)

    def _size(self, place: Place) -> np.ndarray:
        return self.sizes.get(place, np.zeros(()))

    def _markets(self) -> Iterator[Advice]:
        """A margin follows the spread of the market's CI, which is small at first and grows as cargoes come in."""
        for row, (name, market) in enumerate(self.chain.markets.items()):
            over, planned = self.seen["over_limit"][:, row], self.planned["over_limit"][row]
            worse = over > np.fmax(planned, 0.0) + CI_TOLERANCE
            if not worse.any():
                continue
            place, sold = Place(Guard.CI, "markets", name), self.calm.sales[name].sold.sum()
            stake = (self.seen["excess"][:, row].mean() - self.planned["excess"][row]) * (market.excess_cost or 0.0)
            stake += self._for_the_target(worse.any(axis=1).mean(), sold * self.worth[market.tank])
            spread = np.sqrt(2 * np.nan_to_num(np.nanmean((over - planned).clip(min=0) ** 2, axis=0)))
            spread = without_peaks(spread) if market.ci_average == "day" else spread
            yield Advice(place, self._size(place), spread / (1 + (place in self.sizes)), stake)
            days = worse.mean(axis=0) >= min(OFTEN, worse.mean(axis=0).max())
            base = np.where(days, np.fmax(self._size(place), -planned), self._size(place))
            step = days * np.nan_to_num(np.nanmean(np.where(worse, over - np.fmax(planned, 0.0), np.nan), axis=0))
            yield Advice(place, base, step, stake, is_pointed=True)

    def _for_the_target(self, failing: float, money: float) -> float:
        """A breach that has no price of its own still puts the sales at stake."""
        return IDLE_DAY * failing * money if self.hedge.target else 0.0

    def _other_limits(self) -> Iterator[Advice]:
        for row, (name, cargo) in enumerate(self.chain.cargoes.items()):
            over, planned = self.seen["cargo_over_limit"][:, row], self.planned["cargo_over_limit"][row]
            price = cargo.max * (cargo.excess_cost or self.dearest)
            yield from self._margin(Place(Guard.CI, "cargoes", name), over, planned, price, CI_TOLERANCE)
        cap = Place(Guard.CAP, "policy"), self.seen["over_cap"], self.planned["over_cap"]
        yield from self._margin(*cap, self.dearest, self.chain.tolerance)

    def _margin(
        self, place: Place, over: np.ndarray, planned: np.ndarray, price: float, tolerance: float
    ) -> Iterator[Advice]:
        worse = over - np.fmax(planned, 0.0)
        if (worse := worse[worse > tolerance]).size:
            yield Advice(place, np.fmax(self._size(place), -planned), worse.mean(), price * worse.sum() / len(over))

    def _tanks(self) -> Iterator[Advice]:
        for row, (name, tank) in enumerate(self.chain.tanks.items()):
            if not tank.room:
                continue
            levels, lacking = self.calm.levels[:, row], self.seen["no_stock"][:, row]
            at_the_end = _last_episode(lacking > 0)
            yield from self._kept_free(Guard.STOCK, row, name, lacking * ~at_the_end, levels - tank.minimum)
            yield from self._kept_free(Guard.ROOM, row, name, self.seen["no_room"][:, row], tank.room - levels)
            closing = (lacking * at_the_end).sum(axis=1) + self.seen["below_final"][:, row]
            if (missed := closing[closing > self.chain.tolerance]).size:
                place, left = Place(Guard.CLOSING, "tanks", name), levels[-1] - max(tank.minimum, tank.final)
                stake = closing.mean() * self.worth[name]
                yield Advice(place, np.fmax(self._size(place), left), np.median(missed), stake)

    def _kept_free(self, guard: Guard, row: int, name: str, lacking: np.ndarray, spare: np.ndarray) -> Iterator[Advice]:
        """As much more stock or room as a usual spell of trouble lacked, from shortly before the first such spell."""
        troubled = lacking > self.chain.tolerance
        if not troubled.any():
            return
        spells = (np.diff(troubled.astype(int), prepend=0) == 1).sum()
        lowest = sliding_window_view(np.pad(spare, (WEEK - 1, 0), "edge"), WEEK).min(axis=1)
        place, days = Place(guard, "tanks", name), np.arange(self.chain.days) >= troubled.any(axis=0).argmax() - WEEK
        base = np.fmax(self._size(place), days * np.average(lowest, weights=lacking.sum(axis=0)))
        idle = self.seen["no_stock_idle" if guard == Guard.STOCK else "no_room_idle"][:, row].mean()
        stake = self.worth[name] * (lacking.sum(axis=1).mean() / (1 + 3 * (guard == Guard.ROOM)) + IDLE_DAY * idle)
        yield Advice(place, base, days * lacking.sum() / spells, stake)

    def _ships(self) -> Iterator[Advice]:
        for days, (name, ship) in zip(self.seen["late"].mean(axis=0), self.chain.ships.items(), strict=True):
            place = Place(Guard.SLACK, "ships", name)
            yield Advice(place, self._size(place), np.sign(days), IDLE_DAY * days * ship.capacity * self.dearest)

    def _contracts(self) -> Iterator[Advice]:
        for row, (action, name) in enumerate(self.calm.contracts):
            place = Place(Guard.CONTRACT, "supplies" if action == "buy" else "markets", name)
            worse = self.seen["shortfall"][:, row] - self.planned["shortfall"][row]
            yield from self._margin(place, worse, np.zeros(()), self.dearest, self.chain.tolerance)

    def _priorities(self) -> Iterator[Advice]:
        """A market may be left short because that pays. For a service target it must then count for more."""
        for row, (name, market) in enumerate(self.chain.markets.items()) if self.hedge.service_target else ():
            place, missed = Place(Guard.PRIORITY, "markets", name), self.seen["unserved"][:, row]
            if missed.any() and market.demand is not None:
                worth, demand = self.worth[market.tank], self.calm.sales[name].demand
                stake = missed.mean() * worth * demand[np.isfinite(demand)].sum()
                yield Advice(place, self._size(place), 2 * np.fmax(self._size(place), worth), stake)


def without_peaks(values: np.ndarray) -> np.ndarray:
    """The median of the days around each. A peak where a cargo may be late would move with the cargo."""
    return np.median(sliding_window_view(np.pad(values, WEEK // 2 + 1, "edge"), WEEK + 2), axis=1)


def _last_episode(troubled: np.ndarray) -> np.ndarray:
    """For each world, the days of trouble that last until the end."""
    return np.logical_and.accumulate(troubled[:, ::-1], axis=1)[:, ::-1]
