"""Where one world hurt a plan. Each array has the chain's markets, cargoes, tanks, ships or contracts in order."""

import re
from functools import cache

import numpy as np

from scenarios.chain.layout import same_day_flows, tank_depths
from scenarios.chain.schema import Chain
from scenarios.fields import spread
from sim.chain.audit import Audit
from sim.chain.following import MET
from sim.chain.harbour import WAITS_FOR_BERTH, WAITS_FOR_CARGO, WAITS_FOR_ROOM
from sim.chain.liftings import Lifting
from sim.chain.passages import ARRIVAL
from sim.chain.rationing import NO_ROOM, NOT_ENOUGH
from sim.chain.sales import Sales
from sim.chain.tank import EMPTY

Arrays = dict[str, np.ndarray]
_AT_A_TANK = re.compile(f"({NOT_ENOUGH}|{NO_ROOM}|{WAITS_FOR_CARGO}|{WAITS_FOR_ROOM}) (.*)", re.DOTALL)


def symptoms(audit: Audit, forecast: Chain) -> Arrays:
    chain, cargoes = audit.chain, audit.liftings.values()
    by_market = [over_limit(sales) for sales in audit.sales.values()]
    shortfalls = dict.fromkeys(audit.contracts, 0.0)
    for contract, _, tonnes in audit.shortfalls:
        shortfalls[contract] = max(shortfalls[contract], tonnes)
    found = {
        "over_limit": np.reshape(by_market, (-1, chain.days)),  # t CO2e/t, by day
        "excess": np.array([sales.excess.sum() for sales in audit.sales.values()]),
        "cargo_over_limit": np.array([_cargo_ci(one) - _or_nan(one.cargo.ci_limit) for one in cargoes]),
        "over_cap": np.array(audit.against_cap - _or_nan(chain.policy.hard_cap)),
        "shortfall": np.array(list(shortfalls.values())),  # t, in a contract's worst period
        "below_final": (audit.of_tanks("final") - audit.levels[-1]).clip(min=0),
        **_hold_ups(audit, forecast),
    }
    return {name: values.astype(np.float32) for name, values in found.items()}


def over_limit(sales: Sales) -> np.ndarray:
    """For each day, how far the CI of its period lies above the limit. NaN where nothing was sold under one."""
    judged = (sales.sold > EMPTY) & np.isfinite(sales.highest - sales.limit)
    carbon = np.add.reduceat(np.where(judged, sales.highest - sales.limit, 0.0) * sales.sold, sales.starts)
    carbon[0] += sales.carbon_so_far
    sold = np.add.reduceat(judged * sales.sold, sales.starts)
    return np.repeat(carbon / np.where(sold > 0, sold, np.nan), np.diff(sales.starts, append=len(sales.sold)))


def _cargo_ci(lifting: Lifting) -> float:
    return lifting.booked.highest if lifting.booked and lifting.call else lifting.ci


def _or_nan(limit: float | None) -> float:
    return np.nan if limit is None else limit


def _hold_ups(audit: Audit, forecast: Chain) -> Arrays:
    """By tank and day, the tonnes of stock or of room that were lacking. And the days that ships lost."""
    chain, tanks = audit.chain, tuple(audit.chain.tanks)
    no_stock, no_room = np.zeros((2, len(tanks), chain.days))
    idle, late = np.zeros((2, len(tanks))), dict.fromkeys(chain.ships, 0.0)
    last_wait: dict[tuple[str, str], int] = {}
    for day, asset, planned, done, cause in audit.ledger.deviations:
        why, column = _tank_in(cause, tanks)
        if why == NOT_ENOUGH and asset in chain.markets and chain.markets[asset].tank == tanks[column]:
            expected = spread(forecast.markets[asset].demand, chain.days)[day - 1]
            follows_demand = planned >= (1 - MET) * expected
            no_stock[column, day - 1] += audit.sales[asset].short[day - 1] if follows_demand else planned - done
        elif why in (NOT_ENOUGH, NO_ROOM):
            (no_stock if why == NOT_ENOUGH else no_room)[column, day - 1] += max(0.0, planned - done)
        elif why:
            tank, level = chain.tanks[tanks[column]], audit.levels[day - 1, column]
            idle[int(why == WAITS_FOR_ROOM), column] += planned * (asset in chain.ships)
            if last_wait.get((asset, cause)) != day - 1:  # what it lacks counts once, however long it waits
                spare = level - tank.minimum if why == WAITS_FOR_CARGO else tank.room - level
                (no_stock if why == WAITS_FOR_CARGO else no_room)[column, day - 1] += max(0.0, planned - done - spare)
            last_wait[asset, cause] = day
        elif asset in late and not done and not cause.startswith((ARRIVAL, WAITS_FOR_BERTH)):
            late[asset] += 1
    _pass_upstream(no_stock, audit)
    no_stock += (audit.of_tanks("minimum") - audit.levels).clip(min=0).T
    found = {"no_stock": no_stock, "no_room": no_room, "late": np.array(list(late.values()))}
    return found | {"no_stock_idle": idle[0], "no_room_idle": idle[1]}  # cargo tonnes x days


def _pass_upstream(no_stock: np.ndarray, audit: Audit) -> None:
    """A junction keeps nothing, so what it lacks is also lacking in those of its feeders that have run empty."""
    chain, column = audit.chain, audit.column
    if not any(no_stock[column[name]].any() for name, tank in chain.tanks.items() if not tank.room):
        return
    is_empty = (audit.levels <= audit.of_tanks("minimum") + chain.tolerance).T
    depths, asked = tank_depths(chain), np.zeros_like(no_stock)
    for origin, to in sorted(same_day_flows(chain), key=lambda pair: -depths[pair[1]]):
        if not chain.tanks[to].room:
            asked[column[origin]] += np.maximum(no_stock[column[to]], asked[column[to]]) * is_empty[column[origin]]
    np.maximum(no_stock, asked, out=no_stock)


@cache
def _tank_in(cause: str, tanks: tuple[str, ...]) -> tuple[str, int]:
    """Why a tank held an order up, and the tank's column; no reason where none did."""
    found = _AT_A_TANK.search(cause)
    named = [name for name in tanks if found and found[2].startswith(name)]
    return (found[1], tanks.index(max(named, key=len))) if found and named else ("", 0)
