"""What is bought and sold, and on what terms: CI limits, credits, contracts and the cap."""

import math

import numpy as np
from pyomo.core import quicksum

from opt.chain.model.builder import Builder
from opt.chain.model.labels import Key
from opt.chain.model.series import Variable
from scenarios.chain import contracts as signed
from scenarios.chain.schema import Credit
from scenarios.fields import Series, pick_from, spread


def supplies(b: Builder) -> None:
    for name, supply in b.chain.supplies.items():
        bought = b.variable(("buy", name), b.days, supply.rate)
        b.give(supply.tank, bought, 1.0, supply.ci)
        b.pay(bought, supply.price)
        b.emit(bought, supply.ci, "supplies")
        _pay_for_what_is_left(b, bought, supply.rate, supply.unused_cost)


def _pay_for_what_is_left(b: Builder, amounts: Variable, most: Series | None, cost: Series) -> None:
    if pick_from(cost, max):
        limits, rates = b.daily(most), b.daily(cost)
        b.penalize(amounts, tuple(-rate for rate in rates[1:]), sum(rates[day] * limits[day] for day in amounts))


def markets(b: Builder) -> None:
    for name, market in b.chain.markets.items():
        sold = b.variable(("sell", name), b.days, market.demand)
        b.pay(sold, tuple(-price for price in spread(market.price, b.chain.days)))
        _pay_for_what_is_left(b, sold, market.demand, market.shortage_cost)
        if b.chain.books:  # which have the buyer's terms on carbon
            b.take(("sale", name), market.tank, sold, 1.0, {})
            continue
        limit: dict[Key, Series] = {} if market.ci_limit is None else {("ci limit", name): 1.0}
        if market.credit and pick_from(market.credit.price, max):
            _credit(b, name, market.credit, sold, limit)
        else:
            b.take(("sale", name), market.tank, sold, 1.0, limit)
        if market.ci_limit is not None:
            _ci_limit(b, name, sold)


def _ci_limit(b: Builder, name: str, sold: Variable) -> None:
    """One row for each averaging period, dated on its last day. A hard limit has an excess that must be 0."""
    market, key = b.chain.markets[name], ("ci limit", name)
    b.add(key, sold, tuple(-limit for limit in spread(market.ci_limit, b.chain.days)))
    periods = (0, *b.chain.averaging_periods(market))
    last_days = {periods[day]: day for day in b.days}
    b.add_up(key, np.array([last_days.get(period, 0) for period in periods]))
    excess = b.variable(("excess", name), list(last_days.values()), 0.0 if market.excess_cost is None else None)
    b.add(key, excess, -1.0)
    b.penalize(excess, market.excess_cost or 0.0)
    b.hold_sums(key, None, 0.0)


def _credit(b: Builder, name: str, credit: Credit, sold: Variable, limit: dict[Key, Series]) -> None:
    """With a floor, the credit is claimed on as much of a day's sale as the plan likes, which is all or none."""
    tank, key, claimed = b.chain.markets[name].tank, ("credit", name), sold
    if credit.floor:
        claimed, unclaimed = b.variable(("claim", name), b.days), b.variable(("forgo", name), b.days)
        b.constrain(("claims", name), {day: (0, claimed[day] + unclaimed[day] - sold[day], 0) for day in b.days})
        b.take(("unclaimed sale", name), tank, unclaimed, 1.0, limit)
    # The day's price is in the row and the cost is even, so that days can be added up.
    highest = pick_from(credit.price, max)
    weights = tuple(price / highest for price in spread(credit.price, b.chain.days))
    b.take(("sale", name), tank, claimed, 1.0, limit | {key: weights})
    benchmarks = spread(credit.benchmark, b.chain.days)
    b.add(key, claimed, tuple(-weight * benchmark for weight, benchmark in zip(weights, benchmarks, strict=True)))
    above_benchmark = b.variable(("carbon cost", name), b.days, low=-math.inf)
    b.add(key, above_benchmark, -1.0)
    b.pay(above_benchmark, highest)
    b.hold_sums(key, None, 0.0)


def contracts(b: Builder) -> None:
    """One row for each period, dated on its last day."""
    first = b.days[0]
    for key, terms in signed.contracts(b.chain).items():
        periods, rows = [period for period in terms.periods if period.last >= first], {}
        is_hard = terms.shortfall_cost is None
        shortfall = b.variable(("shortfall", *key), [period.last for period in periods], 0.0 if is_hard else None)
        b.penalize(shortfall, terms.shortfall_cost or 0.0)
        for period in periods:
            so_far = b.state.contracted[key] if period is periods[0] else 0.0
            tonnes = quicksum(b.columns[key][day] for day in range(max(first, period.first), period.last + 1))
            most = max(0.0, period.max - so_far) if period.max < math.inf else None
            rows[period.last] = period.min - so_far, tonnes + shortfall[period.last], most
        b.constrain(("contract", *key), rows)


def carbon_cap(b: Builder) -> None:
    """Trading needs no row: it is a price on each tonne, less the worth of the cap."""
    policy, last = b.chain.policy, b.chain.days
    if policy.cap is not None and policy.trade_price is None:
        offsets = b.variable(("offsets",), [last], 0.0 if policy.offset_price is None else None)
        b.pay(offsets, policy.offset_price or 0.0)
        b.sums["cap",] += b.covered
        b.add_all_up(("cap",), last)
        b.add(("cap",), offsets, -1.0)
        b.hold_sums(("cap",), None, policy.cap)
