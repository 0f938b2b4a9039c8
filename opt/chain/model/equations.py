"""The chain in Pyomo: one function for each family of variables and constraints.

Every variable and constraint is named by a key that ends in its day. The model starts from empty tanks; the state is
put in later, as right-hand sides, so that one model serves every window. Each outflow of a tank is a *draw*, with a
variable for the carbon that it carries. What ties that carbon to the draw's mass is left to `forms`.
"""

from pyomo.core import Objective, quicksum

from opt.chain.model.builder import Builder, Days, Key
from opt.chain.model.ceilings import Ceilings
from opt.chain.model.fleet import Passage, ship_groups
from scenarios.chain.schema import Chain, Mode
from scenarios.fields import Series, pick_from, spread
from scenarios.job import Clock


def build(chain: Chain, first_day: int, clock: Clock) -> Builder:
    builder = Builder(chain, first_day, clock)
    for family in (_stocks, _supplies, _ships, _plants, _trucks, _links, _markets, _balances, _carbon_cap):
        family(builder)
    builder.model.cost = Objective(expr=quicksum(builder.costs))
    return builder


def _stocks(b: Builder) -> None:
    for name, tank in b.chain.tanks.items():
        stock = b.variable(("stock", name), b.days, tank.capacity, tank.minimum)
        stock[b.days[-1]].setlb(max(tank.minimum, tank.final))
        b.pay(stock, tank.holding_cost)
        if not tank.room:  # a junction keeps nothing, but still needs its balances
            b.add(("mass", name), stock, -1.0)
            b.add(("carbon", name), stock, -1.0)
            continue
        b.take(("stock", name), name, stock, 1.0, {("carbon", name): 1.0}, delay=1)
        b.give(name, stock, 1 - tank.loss, tank.holding_co2, delay=1)
        b.emit({day: stock[day - 1] for day in b.days[1:]}, tank.holding_co2, "storage")


def _supplies(b: Builder) -> None:
    for name, supply in b.chain.supplies.items():
        bought = b.variable(("buy", name), b.days, supply.rate)
        b.give(supply.tank, bought, 1.0, supply.ci)
        b.pay(bought, supply.price)
        b.emit(bought, supply.ci, "supplies")
        _pay_for_what_is_left(b, bought, supply.rate, supply.unused_cost)


def _pay_for_what_is_left(b: Builder, amounts: Days, most: Series | None, cost: Series) -> None:
    if pick_from(cost, max):
        limits, rates = b.daily(most), b.daily(cost)
        b.pay(amounts, tuple(-rate for rate in rates[1:]))
        for day in amounts:
            b.fixed_cost[day] += rates[day] * limits[day]


def _ships(b: Builder) -> None:
    groups = ship_groups(b.chain)
    for number, passage in enumerate(b.passages):
        loading_days = range(b.days[0], b.chain.days - passage.drop_days[-1] + 1)
        if not loading_days:
            continue
        sail = b.variable(("sail", number), loading_days, len(groups[passage.group]), whole=True)
        b.pay(sail, passage.cost)
        b.emit(sail, passage.co2, "ships")
        b.add(("at home", passage.group), sail, -1.0)
        b.add(("at home", passage.group), sail, 1.0, passage.days)
        for port, days in zip((passage.home, *passage.stops), (0, *passage.drop_days), strict=True):
            if b.chain.tanks[port].berths is not None:
                b.add(("berths", port), sail, 1.0, days)
        _cargo(b, number, passage, sail)
    for group in groups:
        idle = b.variable(("idle", group), b.days)
        b.add(("at home", group), idle, -1.0)
        b.add(("at home", group), idle, 1.0, delay=1)
        b.hold_sums(("at home", group), 0.0, 0.0)
    for name, tank in b.chain.tanks.items():
        b.hold_sums(("berths", name), None, tank.berths)


def _cargo(b: Builder, number: int, passage: Passage, sail: Days) -> None:
    """A milk run's cargo is a mix of its two extreme splits."""
    loads = [sail]
    shares_by_distance = bool(passage.tonne_miles) and not b.tracked.isdisjoint(passage.stops)
    if len(passage.splits) > 1:
        loads = [b.variable(("split", number, side), list(sail)) for side in range(len(passage.splits))]
        b.constrain(("full load", number), {day: (0, loads[0][day] + loads[1][day] - sail[day], 0) for day in sail})
    for load, split, burdens in zip(loads, passage.splits, passage.burdens, strict=True):
        for index, (stop, days) in enumerate(zip(passage.stops, passage.drop_days, strict=True)):
            into: dict[Key, float] = {("carbon", stop): 1.0}
            # Cargo that leaves together and arrives together is one draw, whatever its route or speed.
            b.take(("cargo", passage.home, stop, days, len(load)), passage.home, load, split[index], into, days)
            b.give(stop, load, split[index], 0.0 if passage.tonne_miles else burdens[index], days)
            if (
                passage.tonne_miles and shares_by_distance
            ):  # emissions are then shared out like a tank's carbon, over tonne-miles
                tonne_miles = split[index] * passage.tonne_miles[index] / max(passage.tonne_miles)
                b.draw(("burden", number, index), ("voyage carbon", number), load, tonne_miles, into, days)
    if shares_by_distance:
        b.add(("voyage carbon", number), sail, passage.co2)
        b.hold_sums(("voyage carbon", number), 0.0, 0.0)


def _plants(b: Builder) -> None:
    ceilings = Ceilings(b.chain)
    for name, plant in b.chain.plants.items():
        exclusive = plant.one_mode_per_day and len(plant.modes) > 1
        for label, mode in plant.modes.items():
            units = b.variable(("run", name, label), b.days, mode.max)
            _conversion(b, name, mode, units)
            if plant.capacity is not None:
                b.add(("capacity", name), units)
            if exclusive or mode.min:
                running = _switch(b, (name, label), mode, units, ceilings.of(name, label))
            if exclusive:
                b.add(("one mode", name), running)
        b.hold_sums(("capacity", name), None, plant.capacity)
        b.hold_sums(("one mode", name), None, 1.0)


def _conversion(b: Builder, plant: str, mode: Mode, units: Days) -> None:
    shares = mode.carbon_shares()
    into: dict[Key, float] = {("carbon", tank): share for tank, share in shares.items() if share}
    for tank, tonnes in mode.inputs.items():
        if tonnes:
            b.take(("feed", plant, tank, tuple(sorted(into.items()))), tank, units, tonnes, into)
    for tank, tonnes in mode.outputs.items():
        b.give(tank, units, tonnes, tuple(shares[tank] * co2 for co2 in spread(mode.co2, b.chain.days)))
    b.pay(units, mode.cost)
    b.emit(units, mode.co2, "plants")


def _switch(b: Builder, key: tuple[str, str], mode: Mode, units: Days, ceiling: float) -> Days:
    running = b.variable(("running", *key), b.days, 1, whole=True)
    most = b.daily(mode.max)
    b.constrain(("mode max", *key), {d: (None, units[d] - min(most[d], ceiling) * running[d], 0) for d in b.days})
    if mode.min:
        b.constrain(("mode min", *key), {day: (0, units[day] - mode.min * running[day], None) for day in b.days})
    return running


def _trucks(b: Builder) -> None:
    for name, fleet in b.chain.fleets.items():
        for road in (road for road in b.chain.roads if road.origin == fleet.base):
            tonnes = b.variable(("truck", name, road.to), b.days, None if fleet.daily_hours else 0.0)
            km = 2 * road.km / fleet.payload
            b.take(("road", road.origin, road.to), road.origin, tonnes, 1.0, {("carbon", road.to): 1.0})
            b.give(road.to, tonnes, 1.0, km * fleet.km_co2)
            b.pay(tonnes, km * fleet.km_cost)
            b.emit(tonnes, km * fleet.km_co2, "trucks")
            if fleet.trucks is not None:
                b.add(("truck hours", name), tonnes, (road.hours or 0.0) / fleet.payload)
        b.hold_sums(("truck hours", name), None, fleet.daily_hours)


def _links(b: Builder) -> None:
    for name, link in b.chain.links.items():
        tonnes = b.variable(("move", name), range(b.days[0], b.chain.days - link.days + 1), link.max)
        b.take(("link", name), link.origin, tonnes, 1.0, {("carbon", link.to): 1.0}, link.days)
        b.give(link.to, tonnes, 1.0, link.co2, link.days)
        b.pay(tonnes, link.cost)
        b.emit(tonnes, link.co2, "links")


def _markets(b: Builder) -> None:
    for name, market in b.chain.markets.items():
        sold = b.variable(("sell", name), b.days, market.demand)
        b.pay(sold, tuple(-price for price in spread(market.price, b.chain.days)))
        _pay_for_what_is_left(b, sold, market.demand, market.shortage_cost)
        b.take(("sale", name), market.tank, sold, 1.0, {} if market.ci_limit is None else {("ci limit", name): 1.0})
        if market.ci_limit is not None:
            _ci_limit(b, name, sold)


def _ci_limit(b: Builder, name: str, sold: Days) -> None:
    """One row for each averaging period, dated on its last day. A hard limit has an excess that must be 0."""
    market, key = b.chain.markets[name], ("ci limit", name)
    b.add(key, sold, tuple(-limit for limit in spread(market.ci_limit, b.chain.days)))
    periods = (0, *b.chain.averaging_periods(market))
    last_days = {periods[day]: day for day in b.days}
    daily = b.sums.pop(key)
    for day in b.days:
        b.sums[key][last_days[periods[day]]] += daily[day]
    excess = b.variable(("excess", name), list(last_days.values()), 0.0 if market.excess_cost is None else None)
    b.add(key, excess, -1.0)
    b.pay(excess, market.excess_cost or 0.0)
    b.hold_sums(key, None, 0.0)


def _balances(b: Builder) -> None:
    for name in b.chain.tanks:
        b.hold_sums(("mass", name), 0.0, 0.0)
        b.hold_sums(("carbon", name), 0.0, 0.0)


def _carbon_cap(b: Builder) -> None:
    """Trading needs no row: it is a price on each tonne, less the worth of the cap."""
    policy, last = b.chain.policy, b.chain.days
    if policy.cap is not None and policy.trade_price is None:
        offsets = b.variable(("offsets",), [last], 0.0 if policy.offset_price is None else None)
        b.pay(offsets, policy.offset_price or 0.0)
        b.constrain(("cap",), {last: (None, quicksum(b.covered) - offsets[last], policy.cap)})
