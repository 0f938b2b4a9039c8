"""Works out the stand-ins for the ship search from linear programs of the whole horizon.

Carbon and whole-horizon limits are priced at their duals. Each port's cost curve is then traced by offering it
any amount of product at one price after another.
"""

from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from opt.chain import forms
from opt.chain.blend import Blend
from opt.chain.coarse import SHIP_FAMILIES, Coarse, Periods, even_periods, steady
from opt.chain.quay import Quay
from opt.chain.recursion import Recursion
from opt.chain.structure import Structure
from opt.program import Program
from opt.solvers import INTERIOR_POINT, Highs
from scenarios.chain.schema import Chain
from scenarios.fields import spread
from scenarios.job import Clock

PERIODS = 12
PRICES_TRIED = 48
LINKING = ("cap", "co2 limit", "sales")


@dataclass(frozen=True)
class Prices:
    quays: dict[str, Quay]
    voyages: dict[int, list[list[float]]]  # by passage: for each extreme split, its cost by loading day
    worth: float  # the highest price at which any port still changes its pace


def find_prices(chain: Chain, blend: Blend, structure: Structure, clock: Clock) -> Prices | None:
    """None if even fractional ships give no plan."""
    first = int(blend.rows.day.min())
    view = steady(blend, structure, Periods(even_periods(first, chain.days, -(-(chain.days - first + 1) // PERIODS))))
    coarse, ports = view.blend, [key[1] for key in structure.quay if key[0] == "mass"]
    start = Highs(forms.relaxed(coarse).continuous(), options=INTERIOR_POINT).solve(clock)
    if start.x is None:
        return None
    recursion = Recursion(coarse)
    point = recursion.judge(start.x)
    program = recursion.linearized(point, recursion.first_price).continuous()
    duals = Highs(program, options=INTERIOR_POINT).solve(clock).duals
    if duals is None:
        return None
    at_quay = coarse.rows.each(lambda key: key[0] == "carbon" and key[1] in ports)
    priced = at_quay | coarse.rows.among("voyage carbon", *LINKING)
    duals = np.where(priced, duals, 0.0)
    ashore = _ashore(program, coarse, ports, priced, duals)
    curves = _trace_curves(chain, blend, view, ashore, ports, clock)
    if curves is None:
        return None
    fine_duals = duals[view.row]
    carbon = (fine_duals @ blend.carry) * point.ci[view.row][blend.pool]
    costs = blend.program.cost - fine_duals @ blend.program.matrix - carbon @ blend.draws
    quays = {port: _quay(chain, blend, port, curves[0], curves[1][:, at]) for at, port in enumerate(ports)}
    moving = np.abs(np.diff(curves[1].sum(axis=2), axis=0)).max(axis=1) > 1e-3
    return Prices(quays, _voyage_costs(blend, costs), float(np.abs(curves[0][1:][moving]).max(initial=1.0)))


def _ashore(program: Program, coarse: Blend, ports: list[str], priced: np.ndarray, duals: np.ndarray) -> Program:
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
    chain: Chain, blend: Blend, view: Coarse, ashore: Program, ports: list[str], clock: Clock
) -> tuple[np.ndarray, np.ndarray] | None:
    """Rising prices, and what each port draws on each day at each of them."""
    rows = np.concatenate(
        [np.flatnonzero(blend.rows.each(lambda key, port=port: key == ("mass", port))) for port in ports]
    )  # type: ignore[misc]
    drawing = -(blend.program.matrix[rows] @ view.spread)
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


def _quay(chain: Chain, blend: Blend, port: str, prices: np.ndarray, drawn: np.ndarray) -> Quay:
    tank, rows = chain.tanks[port], blend.rows.each(lambda key: key == ("mass", port))
    first, given = int(blend.rows.day[rows][0]), -blend.program.row_high[rows]
    level = min(tank.room, max(given[0], tank.final))
    drawn = drawn + tank.loss * level
    usual = np.abs(drawn).mean(axis=0)
    clock = [0.0, *accumulate((usual + 1e-3 * usual.mean() + 1e-6).tolist())]
    paces = np.maximum.accumulate(drawn.sum(axis=1)[::-1] / clock[-1]) + 1e-9 * np.arange(len(prices))
    costs = np.append(0.0, np.cumsum(-np.diff(paces) * (prices[::-1][1:] + prices[::-1][:-1]) / 2))
    under_way = [(first + at, tonnes) for at, tonnes in enumerate(given.tolist()) if at and tonnes]
    berths = None if tank.berths is None else [0.0, *spread(tank.berths, chain.days)]
    for at, _, day in blend.rows.entries(blend.rows.each(lambda key: key == ("berths", port))):
        berths[day] = blend.program.row_high[at]  # type: ignore[index]
    holding = blend.program.cost[blend.columns.each(lambda key: key == ("stock", port))][0]
    limits = tank.minimum, max(tank.minimum, tank.final), tank.room, float(holding)
    curve = paces.tolist(), (costs - costs.min()).tolist(), float(paces[costs.argmin()])
    return Quay(first, float(given[0]), *limits, under_way, berths, clock, list(accumulate(clock)), *curve)


def _voyage_costs(blend: Blend, costs: np.ndarray) -> dict[int, list[list[float]]]:
    columns = blend.columns
    order = np.argsort(columns.series, kind="stable")
    starts = np.searchsorted(columns.series[order], np.arange(len(columns.keys) + 1))
    series = {key: costs[order[starts[at] : starts[at + 1]]] for at, key in enumerate(columns.keys)}
    voyages = {}
    for key, by_day in series.items():
        if key[0] == "sail" and len(by_day):
            splits = [series[split] for side in (0, 1) if (split := ("split", key[1], side)) in series]
            voyages[key[1]] = [(by_day + split).tolist() for split in splits or [0.0]]
    return voyages
