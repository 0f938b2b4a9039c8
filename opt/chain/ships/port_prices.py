"""Works out the stand-ins for the ship search from linear programs of the whole horizon.

Carbon and whole-horizon limits are priced at their duals. Each port's cost curve is then traced by offering it
any amount of product at one price after another.
"""

from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from opt.chain.flows.foresight import rough_solution
from opt.chain.flows.recursion import Recursion
from opt.chain.model.coarse import Coarse, Periods, equal_periods, steady
from opt.chain.model.pooling import SHIP_FAMILIES, Labels, PoolingProgram
from opt.chain.model.structure import Structure
from opt.chain.ships.port_cost import PortCost
from opt.chain.ships.schedule import Schedule, ships_of
from opt.program import Program
from opt.solvers import Highs
from scenarios.chain.schema import Chain
from scenarios.fields import spread
from scenarios.job import Clock

PERIODS = 12
PRICES_TRIED = 48
RESERVE_DAYS = 1.5  # of stock kept in hand, since the detailed plan may need a little more than the coarse one
LINKING = ("cap", "co2 limit", "sales")


@dataclass(frozen=True)
class Prices:
    ports: dict[str, PortCost]
    voyages: dict[int, list[list[float]]]  # by passage: for each extreme split, its cost by loading day
    worth: float  # the highest price at which any port still changes its pace


class Pricing:
    """A dual holds only near the plan that gave it, so those of all schedules seen so far are averaged."""

    def __init__(self, chain: Chain, pooling: PoolingProgram, structure: Structure) -> None:
        self.chain, self.pooling, self.structure = chain, pooling, structure
        self.periods = Periods(equal_periods(pooling, PERIODS))
        self.ports = [key[1] for key in structure.port_of if key[0] == "mass"]
        self.seen: list[tuple[np.ndarray, np.ndarray]] = []  # duals and CI

    def around(self, schedule: Schedule | None, clock: Clock) -> Prices | None:
        """Prices near a schedule, or near the best fractional ships; None if that has no plan."""
        pooling = self.pooling
        if schedule is not None:
            pooling = pooling.using(pooling.program.fixing(pooling.columns.among("sail"), ships_of(pooling, schedule)))
        view = steady(pooling, self.structure, self.periods)
        rough = rough_solution(view.pooling, clock, rounds=2)
        if rough is None:
            return None
        self.seen.append((rough.duals, rough.point.ci))
        duals, ci = np.mean(self.seen, axis=0)
        priced, duals = self._priced(view.pooling.rows, duals, ci)
        recursion = Recursion(view.pooling)
        program = recursion.linearized(replace(rough.point, ci=ci), 8 * recursion.first_price).continuous()
        ashore = _ashore(program, view.pooling, self.ports, priced, duals)
        curves = _trace_curves(self.chain, pooling, view, ashore, self.ports, clock)
        if curves is None:
            return None
        prices, drawn = curves
        carbon = (duals[view.row] @ pooling.carry) * ci[view.row][pooling.pool]
        costs = pooling.program.cost - duals[view.row] @ pooling.program.matrix - carbon @ pooling.draws
        port_costs = {
            port: _port_cost(self.chain, pooling, port, prices, drawn[:, at]) for at, port in enumerate(self.ports)
        }
        moving = np.abs(np.diff(drawn.sum(axis=2), axis=0)).max(axis=1) > 1e-3
        return Prices(port_costs, _voyage_costs(pooling, costs), float(np.abs(prices[1:][moving]).max(initial=1.0)))

    def _priced(self, rows: Labels, duals: np.ndarray, ci: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows that a price replaces, and each row's price."""
        priced = rows.among("voyage carbon", *LINKING)
        prices = np.where(priced, duals, 0.0)
        for port in self.ports:
            carbon, mass = rows.named(("carbon", port)), rows.named(("mass", port))
            if carbon.any():
                # Only carbon above the port's usual CI is priced: the stand-in cannot follow the rest through stock.
                prices[carbon], prices[mass] = duals[carbon], -duals[carbon] * ci[carbon]
                priced |= carbon
        return priced, prices


def _ashore(
    program: Program, coarse: PoolingProgram, ports: list[str], priced: np.ndarray, duals: np.ndarray
) -> Program:
    """The program without ships, with the priced rows in its cost, and with ports that can give or take anything."""
    rows, count = coarse.rows, len(coarse.columns)
    free = priced | rows.each(lambda key: key[0] == "at home" or (key[0] == "mass" and key[1] in ports))
    idle = np.zeros(len(program.cost), dtype=bool)
    idle[:count] = coarse.columns.each(
        lambda key: key[0] in (*SHIP_FAMILIES, "idle", "offsets") or (key[0] == "stock" and key[1] in ports)
    )
    idle[count:] = priced[coarse.pools]  # a port's CI stays as it was
    program = replace(program, cost=program.cost - duals @ program.matrix).fixing(idle, np.zeros(len(idle)))
    return replace(
        program, row_low=np.where(free, -np.inf, program.row_low), row_high=np.where(free, np.inf, program.row_high)
    )


def _trace_curves(
    chain: Chain, pooling: PoolingProgram, view: Coarse, ashore: Program, ports: list[str], clock: Clock
) -> tuple[np.ndarray, np.ndarray] | None:
    """Rising prices, and what each port draws on each day at each of them."""
    rows = np.concatenate([np.flatnonzero(pooling.rows.named(("mass", port))) for port in ports])
    drawing = -(pooling.program.matrix[rows] @ view.spread)
    count, total = drawing.shape[1], np.zeros(len(ashore.cost))
    total[:count] = drawing.sum(axis=0)
    most = 2 * sum(ship.capacity for ship in chain.ships.values()) * chain.days  # keeps an unlimited supply bounded
    highs = Highs(replace(ashore, high=np.where(total != 0, np.minimum(ashore.high, most), ashore.high)))
    scale = 10 * max(1e-3, float(np.abs(ashore.cost[ashore.high > ashore.low]).max(initial=0)))
    drawn: dict[float, np.ndarray] = {}
    waiting = [scale, scale / 30, scale / 1000, 0.0, -scale / 1000, -scale / 30, -scale]
    while waiting:
        price = waiting.pop()
        highs.set_cost(ashore.cost + price * total)
        x = highs.solve(clock).x
        if x is None:
            return None
        drawn[price] = (drawing @ x[:count]).reshape(len(ports), -1)
        prices = np.array(sorted(drawn))
        if not waiting and len(drawn) < PRICES_TRIED:
            # Halve the step that leaves most doubt; doubt about a high price matters less, as plans avoid it.
            change = np.abs(np.diff([drawn[price].sum(axis=1) for price in prices], axis=0))
            doubt = np.sqrt(change).sum(axis=1) * np.diff(prices) / (np.abs(prices[1:] + prices[:-1]) + scale / 1000)
            waiting = [float(prices[doubt.argmax() :][:2].mean())] if doubt.max() > 1e-3 else []
    return prices, np.array([drawn[price] for price in prices])


def _port_cost(chain: Chain, pooling: PoolingProgram, port: str, prices: np.ndarray, drawn: np.ndarray) -> PortCost:
    tank, rows = chain.tanks[port], pooling.rows.named(("mass", port))
    first, given = int(pooling.rows.day[rows][0]), -pooling.program.row_high[rows]
    level = min(tank.room, max(given[0], tank.final))
    drawn = drawn + tank.loss * level
    totals = np.abs(drawn).sum(axis=1)
    # At a price so high that the port all but stops, the days on which it still runs are arbitrary.
    usual = np.abs(drawn[totals >= 0.8 * totals[np.abs(prices).argmin()]]).mean(axis=0)
    clock = [0.0, *accumulate((usual + 1e-3 * usual.mean() + 1e-6).tolist())]
    paces = np.maximum.accumulate(drawn.sum(axis=1)[::-1] / clock[-1]) + 1e-9 * np.arange(len(prices))
    costs = np.append(0.0, np.cumsum(-np.diff(paces) * (prices[::-1][1:] + prices[::-1][:-1]) / 2))
    under_way = [(first + at, tonnes) for at, tonnes in enumerate(given.tolist()) if at and tonnes]
    berths = [] if tank.berths is None else [0.0, *spread(tank.berths, chain.days)]
    for at, _, day in pooling.rows.entries(pooling.rows.named(("berths", port))):
        berths[day] = pooling.program.row_high[at]
    holding = pooling.program.cost[pooling.columns.named(("stock", port))][0]
    daily = max(0.0, drawn[np.abs(prices).argmin()].mean())
    reserve = min(RESERVE_DAYS * daily, 0.05 * (tank.room - tank.minimum))
    final = min(tank.room, max(tank.minimum, tank.final) + reserve / 3)
    limits = tank.minimum + reserve, final, tank.room, float(holding)
    curve = paces.tolist(), (costs - costs.min()).tolist(), float(paces[costs.argmin()])
    return PortCost(first, float(given[0]), *limits, under_way, berths, clock, list(accumulate(clock)), *curve)


def _voyage_costs(pooling: PoolingProgram, costs: np.ndarray) -> dict[int, list[list[float]]]:
    columns = pooling.columns
    order = np.argsort(columns.series, kind="stable")
    starts = np.searchsorted(columns.series[order], np.arange(len(columns.keys) + 1))
    series = {key: costs[order[starts[at] : starts[at + 1]]] for at, key in enumerate(columns.keys)}
    voyages = {}
    for key, by_day in series.items():
        if key[0] == "sail" and len(by_day):
            splits = [series[split] for side in (0, 1) if (split := ("split", key[1], side)) in series]
            voyages[key[1]] = [(by_day + split).tolist() for split in splits] or [by_day.tolist()]
    return voyages
