"""The textbook MILP for a `cargo_book`: a yes/no for each ship's step between cargoes, and a day for each cargo.

Each purchase is sold whole. The exported model would be no fair peer, since a large trade's takes minutes to write.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

import highspy

from scenarios.chain.schema import Chain


def _steps(chain: Chain, name: str) -> Iterator[tuple[str, str, int, float]]:
    """From a cargo, or from the start, which is ""; to a cargo; the days; and the cost, with a trade's margin."""
    ship, miles = chain.ships[name], {frozenset((row.origin, row.to)): row.miles for row in chain.sea_distances}
    cargoes = {
        key: one for key, one in chain.cargoes.items() if one.material in ship.carries and one.least <= ship.capacity
    }
    for origin, (to, cargo), speed in product(["", *cargoes], cargoes.items(), ship.speeds.values()):
        before = cargoes.get(origin)
        laden = before is not None and before.action == "buy"
        distance = miles.get(frozenset((before.at if before else ship.at, cargo.at)), 0)
        days = ship.port_days + math.ceil(distance / (24 * speed.knots)) if distance else int(laden)
        cost = distance * (speed.laden_cost if laden else speed.ballast_cost)
        cost += chain.ports[cargo.at].port_fee * bool(distance or not before)
        changes = before is not None and before.material != cargo.material
        if laden == (cargo.action == "buy") or cargo.is_lost_on((before.first if before else ship.available) + days):
            continue
        if not (before and laden):
            yield origin, to, days, cost + ship.cleaning_cost * changes
        elif not changes and (tonnes := min(ship.capacity, before.max, cargo.max)) >= max(before.least, cargo.least):
            yield origin, to, days, cost + tonnes * (before.price - cargo.price)


def plain_cost(chain: Chain, seconds: float) -> float:
    """Of the best plan that HiGHS finds in that time; infinite if it finds none."""
    highs, slack = highspy.Highs(), 2 * chain.days
    highs.silent()
    windows = {name: cargo.days_within(1, chain.days) for name, cargo in chain.cargoes.items()}
    day: dict[str, Any] = {name: highs.addVariable(days[0], days[-1]) for name, days in windows.items()} | {"": 0}
    into, out_of, between = defaultdict(list), defaultdict(list), defaultdict(list)
    for name, ship in chain.ships.items():
        for origin, to, days, cost in _steps(chain, name):
            step = highs.addVariable(0, 1, cost, highspy.HighsVarType.kInteger)
            into[name, to].append(step)
            out_of[name, origin].append(step)
            between[origin, to].append((days + ship.available * (not origin) + slack) * step)
        highs.addConstr(highs.qsum(out_of[name, ""]) <= 1)
    for (origin, to), terms in between.items():
        highs.addConstr(day[to] - day[origin] - highs.qsum(terms) >= -slack)
    for key, cargo in chain.cargoes.items():
        for name in chain.ships:
            ends_here = highs.addVariable(0, cargo.action == "sell")
            highs.addConstr(highs.qsum(into[name, key]) - highs.qsum(out_of[name, key]) - ends_here == 0)
        is_owed = cargo.is_owed_by(chain.days)
        missed = highs.addVariable(0, cargo.missed_cost is not None or not is_owed, (cargo.missed_cost or 0) * is_owed)
        highs.addConstr(highs.qsum(step for name in chain.ships for step in into[name, key]) + missed == 1)
        highs.addConstr(day[key] - highs.addVariable(obj=cargo.late_cost or 0) <= cargo.last)
    highs.setOptionValue("time_limit", float(seconds))
    highs.run()
    hire = chain.days * sum(ship.fixed_cost for ship in chain.ships.values())
    return highs.getObjectiveValue() + hire if highs.getSolution().value_valid else math.inf
