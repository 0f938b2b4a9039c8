"""Lays out a chain and a plan for it, and then draws the chain's limits tight around what that plan does.

The plan is a good one: its ships sail full and slowly, it meets all demand, and little stock may be run down.
"""

import datetime
import json
from typing import Any, NamedTuple

import numpy as np

from benchmarks.unlike_chains import books, carriers, terms
from benchmarks.unlike_chains.sketch import Sketch
from coupling.chain.replay import replay
from scenarios.chain.contracts import contracts
from scenarios.chain.plan import Plan
from scenarios.chain.schema import Chain
from sim.chain import ship_tables
from sim.chain.audit import Audit

BY_LAND = (carriers.link, carriers.link, carriers.plant, carriers.plant, carriers.trucks)
BY_SEA = (carriers.shuttle, carriers.tramp, carriers.tramp)
SMALL, MEDIUM, LARGE = (4, 5, 6, 7), (10, 20), (10, 20, 35, 50, 75, 100)  # days to choose from


class Case(NamedTuple):
    scenario: dict[str, Any]
    plan: Plan
    cost: float  # of that plan, which keeps every hard rule


def generate(
    seed: int, days: tuple[int, ...] = LARGE, ships: bool = True, cargoes: bool = False, booked: bool = False
) -> Case:
    """With `cargoes`, it also has ports, products, cargoes with windows, and assets to take or leave.

    If it is `booked`, it has books, and its buyers are judged on those.
    """
    s = Sketch(seed, days, cargoes)
    most = 2 if days == SMALL else 3
    layers = [[s.tank() for _ in range(s.randint(1, most))] for _ in range(s.randint(1 + ships, most + 1))]
    s.chain["layer"] = {tank: layer for layer in layers for tank in layer}
    if cargoes:
        terms.ports(s, layers)
    margin = s.choice((0.1, 0.3, 1.0))
    for depth in reversed(range(len(layers))):
        kinds = BY_SEA if ships and s.chance(0.6 if depth == 1 else 0.15) else BY_LAND
        for tank in layers[depth]:
            if depth == len(layers) - 1 or s.chance(0.25) or not s.outflow[tank].any():
                _markets(s, tank, 1 + 0.3 * depth + margin)
            if depth:
                feeders = s.sample(layers[depth - 1], s.randint(1, min(2, len(layers[depth - 1]))))
                by_cargoes = cargoes and (not s.chain["cargoes"] or s.chance(0.2))
                need = s.outflow[tank] / (len(feeders) + by_cargoes)
                if by_cargoes:
                    terms.cargo_trade(s, tank, need)
                for feeder in feeders:
                    s.choice(kinds)(s, feeder, tank, need)
            else:
                _supplies(s, tank)
    if cargoes:
        terms.options(s, layers)
    if booked:
        books.loops(s)
    _stocks(s)
    del s.chain["layer"]
    scenario = {"format": 1, "name": f"Synthetic chain {seed}", "start": s.start.isoformat(), "days": s.days, **s.chain}
    scenario["voyage_allocation"] = s.choice(("mass", "leg", "tonne_mile"))
    if booked:
        books.grades(s, scenario)
    _tighten(s, scenario, loose := _audit(scenario, s))
    if booked:
        books.terms(s, scenario, loose)
    scenario = json.loads(json.dumps(scenario))  # plain numbers, for YAML
    audit = _audit(scenario, s)
    if audit.ledger.deviations or audit.breaks_hard_limit:
        raise AssertionError(f"seed {seed}: the plan does not fit its own chain: {audit.ledger.deviations[:1]}")
    return Case(scenario, tuple(s.plan), audit.cost)


def _audit(scenario: dict[str, Any], s: Sketch) -> Audit:
    return replay(Chain.model_validate(scenario), tuple(s.plan))


def _markets(s: Sketch, tank: str, price: float) -> None:
    for _ in range(s.randint(1, 2)):
        sold = s.size * s.uniform(0.2, 1) * s.shape()
        market = {
            "tank": tank,
            "demand": s.limit(sold) if s.chance(0.2) else sold.tolist(),
            "price": s.varying(s.price(0.8, 1.2) * price),
        }
        s.record("sell", s.add("markets", market | s.some(0.5, shortage_cost=s.price(0.2, 5))), sold)
        s.outflow[tank] += sold


def _supplies(s: Sketch, tank: str) -> None:
    count, need = s.randint(1, 2), s.outflow[tank].sum()
    if s.chance(0.3):  # a jetty or a pipe's end, where all is bought on the day that it leaves
        s.junctions.add(tank)
        s.chain["tanks"][tank] = {"capacity": 0} | {
            key: value for key, value in s.chain["tanks"][tank].items() if key in ("port", "material")
        }
    for _ in range(count):
        shape, ci = s.shape(), s.choice((s.uniform(0, 3), s.uniform(0, 3), s.uniform(0, 0.5), s.uniform(-3, 0)))
        bought = s.outflow[tank] / count if tank in s.junctions else need / count * shape / shape.sum()
        supply = {"tank": tank, "ci": s.varying(ci), "price": s.varying(s.money * (1 - ci / 6))}
        if s.chance(0.75):
            supply |= {"rate": s.limit(bought)} | s.some(0.25, unused_cost=s.varying(s.price(0, 0.4)))
        s.record("buy", s.add("supplies", supply), bought)
        s.inflow[tank] += bought


def _stocks(s: Sketch) -> None:
    """Each tank opens with just enough that the plan never empties it."""
    for name, tank in s.chain["tanks"].items():
        if name in s.junctions:
            continue
        if s.chance(0.15):
            day, amount = s.randint(1, s.days), s.size * s.uniform(0.5, 5)
            s.chain["arrivals"].append({"tank": name, "day": day, "amount": amount, "ci": s.uniform(0, 2)})
            s.inflow[name][day - 1] += amount
        left = (1 - tank.get("loss", 0)) ** np.arange(1, s.days + 1)
        lowest = np.cumsum((s.inflow[name] - s.outflow[name]) / left).min()
        tank["initial"] = float(max(0.0, -lowest) * 1.0001 + s.size * s.choice((0, 0.5, 3)))
        tank["initial_ci"] = s.uniform(0, 2)


def _tighten(s: Sketch, scenario: dict[str, Any], audit: Audit) -> None:
    port_calls = ship_tables.calls(audit)
    is_unlimited = any("rate" not in supply for supply in scenario["supplies"].values())
    for (name, tank), levels in zip(scenario["tanks"].items(), audit.levels.clip(min=0).T, strict=True):
        if name not in s.junctions:
            most = max(float(levels.max()), tank["initial"])
            tank |= s.some(1.0 if is_unlimited else 0.8, capacity=most * s.choice((1.001, 1.1, 2)))
            tank |= s.some(0.3, minimum=float(levels.min()) * s.uniform(0.5, 1))
            tank |= s.some(0.8, final=float(levels[-1]) * s.uniform(0.8, 1))
        if calls := port_calls.day[port_calls.port == s.port_of(name)].tolist():
            port = scenario["ports"][tank["port"]] if "port" in tank else tank
            port |= s.some(0.5, berths=max(map(calls.count, calls)), port_fee=s.size * s.price(0, 0.2))
    for name, market in scenario["markets"].items():
        _carbon_terms(s, market, audit.sales[name].ci, audit.sales[name].sold)
    for action, section in (("buy", "supplies"), ("sell", "markets")):
        for name, entity in scenario[section].items():
            entity |= s.some(0.3, contract=_contract(s, audit.done[action, name, "", ""]))
    cap, price = audit.co2 + abs(audit.co2) * s.uniform(0.001, 0.1), s.price(0.02, 0.3)
    policies = [{"tax": s.varying(price)}, {"cap": cap}, {"cap": 0.8 * cap, "trade_price": price}]
    policies += [{"cap": 0.8 * cap, "offset_price": price}, {"tax": price, "area": list(scenario["tanks"])[:1]}]
    scenario |= s.some(0.5 * (cap > 0), policy=s.choice(policies))


def _carbon_terms(s: Sketch, market: dict[str, Any], ci: np.ndarray, sold: np.ndarray) -> None:
    if not sold.any():
        return
    ci = np.nan_to_num(ci)
    dates = [s.start + datetime.timedelta(day) for day in range(s.days)]
    months = np.array([12 * (date.year - s.start.year) + date.month - 1 for date in dates])
    averages = [("day", np.arange(s.days)), ("month", months), ("horizon", 0 * months)]
    averages += [("quarter", months // 3), ("year", months // 12)] * s.has_terms
    if s.chance(0.65):
        average, periods = s.choice(averages)
        tonnes = np.bincount(periods, sold)
        highest = float((np.bincount(periods, ci * sold)[tonnes > 0] / tonnes[tonnes > 0]).max())
        market |= {"ci_limit": highest + s.choice((0.001, 0.03, 0.3)), "ci_average": average}
        if s.chance(0.4):
            market |= {"ci_limit": highest - s.uniform(0, 0.6), "excess_cost": s.price(0.1, 3)}
    market |= s.some(
        0.15, credit={"benchmark": s.uniform(0, 3), "price": s.varying(s.price(0, 0.3)), "floor": s.chance(0.4)}
    )


def _contract(s: Sketch, done: np.ndarray) -> dict[str, Any]:
    """With a min and a max that the plan keeps in every period, or a priced min that it may miss."""
    per = s.choice(("month", "month", "quarter", "horizon") + ("year",) * s.has_terms)
    paces = paces_of(s.start, per, done)
    keys = {"per": per, "min": min(paces) * s.uniform(0.7, 0.9999)} | s.some(
        0.7, max=max(paces) * s.uniform(1.0001, 1.2)
    )
    if s.chance(0.5):
        keys |= {"min": float(np.median(paces)) * s.uniform(0.8, 1), "shortfall_cost": s.price(0.1, 1)}
    return keys


def paces_of(start: datetime.date, per: str, done: np.ndarray) -> list[float]:
    """The tonnes of each period of a contract, scaled up where the horizon cuts it."""
    supply = {"tank": "any", "contract": {"per": per, "min": 1}}
    keys = {
        "format": 1,
        "start": start.isoformat(),
        "days": len(done),
        "tanks": {"any": {}},
        "supplies": {"any": supply},
    }
    (contract,) = contracts(Chain.model_validate(keys)).values()
    return [float(done[period.first - 1 : period.last].sum()) / period.min for period in contract.periods]
