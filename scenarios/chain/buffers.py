"""Buffers against chance, and the chain that a planner is given so as to keep them.

A buffer only makes a rule stricter or adds a price. So a plan that is sound with buffers is sound without them.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from scenarios.chain.aims import GuardedTank, RestedShuttle
from scenarios.chain.daily import Path, changed
from scenarios.chain.entities import Tank
from scenarios.chain.schema import Chain
from scenarios.chain.worth import worth_by_tank
from scenarios.fields import Series, spread

# Prices for missing an aim, as shares of what a tonne is worth. Both are too low to turn a customer away for.
DAILY_PRICE = 1 / 40
CLOSING_PRICE = 1 / 2  # a tonne that costs more than this share to keep is not worth having in reserve


class Guard(StrEnum):
    """What a buffer is. The comments give the unit of its size."""

    ALL_LIMITS = "margin"  # a share of every CI limit, and of a hard cap
    CI = "CI margin"  # t CO2e/t
    CAP = "cap margin"  # t CO2e
    STOCK = "safety stock"  # t above the minimum
    CLOSING = "closing stock"  # t above `final`
    ROOM = "free room"  # t
    SLACK = "slack"  # days after a shuttle's voyage, or on a tramp's leg
    CONTRACT = "contract margin"  # t above the min
    PRIORITY = "priority"  # money for each tonne short, on top of `shortage_cost`


class Place(NamedTuple):
    guard: Guard
    section: str = ""
    name: str = ""


class Buffer(NamedTuple):
    place: Place
    size: Series

    @property
    def mean(self) -> float:
        return float(np.mean(self.size))


Buffers = tuple[Buffer, ...]


def one_margin(share: float) -> Buffers:
    return (Buffer(Place(Guard.ALL_LIMITS), share),) if share else ()


def buffered(chain: Chain, buffers: Buffers, first_day: int = 1) -> Chain:
    """The days before `first_day` are over, and keep their own limits."""
    in_tanks = [buffer for buffer in buffers if buffer.place.section == "tanks"]
    for buffer in (buffer for buffer in buffers if buffer.place.section != "tanks"):
        chain = changed(chain, dict(_stricter(chain, buffer, first_day)))
    worth = worth_by_tank(chain) if in_tanks else {}  # a market's priority adds to it
    for buffer in in_tanks:
        chain = changed(chain, _stock_aims(chain, buffer, worth[buffer.place.name]))
    return chain


def _stricter(chain: Chain, buffer: Buffer, first_day: int) -> Iterator[tuple[Path, Any]]:
    (guard, section, name), size = buffer.place, buffer.mean
    entity: Any = getattr(chain, section)[name] if name else None
    if guard == Guard.ALL_LIMITS:
        yield from _all_limits(chain, size, first_day)
    elif guard == Guard.CAP:
        yield ("policy", "cap"), (chain.policy.cap or 0.0) - size * (chain.days + 1 - first_day) / chain.days
    elif guard == Guard.CI and section == "markets":
        margins = np.array(spread(buffer.size, chain.days)) * (np.arange(1, chain.days + 1) >= first_day)
        yield (section, name, "ci_limit"), _series(spread(entity.ci_limit, chain.days) - margins)
    elif guard == Guard.CI and not entity.is_lost_on(first_day):
        yield (section, name, "ci_limit"), entity.ci_limit - size
    elif guard == Guard.SLACK and entity.is_tramp:
        yield (section, name, "port_days"), entity.port_days + int(size)
    elif guard == Guard.SLACK:
        yield (section, name), RestedShuttle.model_construct(**dict(entity), rest_days=int(size))
    elif guard == Guard.CONTRACT:
        most = np.inf if entity.contract.max is None else entity.contract.max
        yield (section, name, "contract", "min"), min(entity.contract.min + size, most)
    elif guard == Guard.PRIORITY:
        yield (section, name, "shortage_cost"), _series(np.add(spread(entity.shortage_cost, chain.days), size))


def _all_limits(chain: Chain, share: float, first_day: int) -> Iterator[tuple[Path, Series]]:
    for name, market in chain.markets.items():
        if market.ci_limit is not None:
            daily = enumerate(spread(market.ci_limit, chain.days), 1)
            yield ("markets", name, "ci_limit"), tuple(_lowered(ci, share * (day >= first_day)) for day, ci in daily)
    for name, cargo in chain.cargoes.items():
        if cargo.ci_limit is not None and not cargo.is_lost_on(first_day):
            yield ("cargoes", name, "ci_limit"), _lowered(cargo.ci_limit, share)
    if chain.policy.hard_cap is not None:
        yield ("policy", "cap"), chain.policy.hard_cap * (1 - share)


def _lowered(limit: float, share: float) -> float:
    return limit * (1 - share if limit >= 0 else 1 + share)


def _stock_aims(chain: Chain, buffer: Buffer, worth: float) -> dict[Path, GuardedTank]:
    """The price makes up for what holding the stock costs, which would otherwise speak against the aim."""
    (guard, _, name), days = buffer.place, chain.days
    tank, sizes = _guarded(chain.tanks[name]), np.array(spread(buffer.size, days))
    at_stake = max(worth - tank.closing_value, DAILY_PRICE * worth)
    if guard == Guard.ROOM:
        keys = {"at_most": _series(np.maximum(tank.minimum, tank.room - sizes)), "above_cost": DAILY_PRICE * at_stake}
        return {("tanks", name): tank.model_copy(update=keys)}
    stocks, costs = np.array(spread(tank.at_least, days, tank.minimum)), np.array(spread(tank.below_cost, days))
    upkeep = tank.holding_cost + tank.loss * worth
    if guard == Guard.STOCK:
        stocks, costs = np.maximum(stocks, tank.minimum + sizes), np.maximum(costs, upkeep + DAILY_PRICE * at_stake)
    else:
        stocks[-1] = max(stocks[-1], max(tank.minimum, tank.final) + sizes[-1])
        costs[-1] = upkeep + CLOSING_PRICE * at_stake
    keys = {"at_least": _series(np.minimum(stocks, tank.room)), "below_cost": _series(costs)}
    return {("tanks", name): tank.model_copy(update=keys)}


def _guarded(tank: Tank) -> GuardedTank:
    return GuardedTank.model_construct(tank.model_fields_set, **dict(tank))


def _series(values: np.ndarray) -> Series:
    return tuple(values.tolist())
