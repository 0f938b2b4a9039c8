"""The ways to bring a tank what it needs from one upstream: each adds an entity, and its rows of the plan."""

import math
from itertools import combinations
from typing import Any

import numpy as np

from benchmarks.unlike_chains.sketch import Sketch
from scenarios.chain.plan import Step

KNOTS = 12
DAY_OF_SAILING = 24 * KNOTS  # miles


def link(s: Sketch, origin: str, to: str, need: np.ndarray) -> None:
    days = min(s.days // 3, s.choice((0, 0, 1, 3)))
    sent = np.append(need[days:], np.zeros(days))
    entity = {"from": origin, "to": to, "days": days, "cost": s.varying(s.price(0, 0.1)), "co2": s.uniform(0, 0.1)}
    if s.chance(0.25) and sent.any():
        entity["lot"] = lot = sent.mean() * s.uniform(0.5, 3)
        sent = lot * np.diff(np.round(np.cumsum(sent) / lot), prepend=0)
    s.record("move", s.add("links", entity | s.some(0.7, max=s.limit(sent))), sent)
    s.outflow[origin] += sent
    s.inflow[to][days:] += sent[: s.days - days]


def trucks(s: Sketch, origin: str, to: str, need: np.ndarray) -> None:
    payload, hours = s.size / 20, s.uniform(2, 9)
    fleet = {"base": origin, "payload": payload, "hours": 12, "km_cost": s.price(0, 0.1) * payload / 200}
    fleet |= {"km_co2": payload * 2e-4} | s.some(0.7, trucks=math.ceil(need.max() / payload * hours / 12))
    s.chain["roads"].append({"from": origin, "to": to, "km": s.uniform(20, 300), "hours": hours})
    s.record("truck", s.add("fleets", fleet), need, to=to)
    s.outflow[origin] += need
    s.inflow[to] += need


def plant(s: Sketch, origin: str, to: str, need: np.ndarray) -> None:
    """It runs in blocks of days, each in one mode or at rest. It may make a co-product, which it then sells."""
    block = s.choice((1, 2, 5, max(2, s.days // 5)))
    coproduct = s.tank() if s.chance(0.35) else None
    modes = {f"mode-{number}": _mode(s, origin, to, coproduct) for number in range(s.choice((1, 2, 2, 3)))}
    choices = [s.choice([*modes, *modes, None]) for _ in range(0, s.days, block)]
    running = np.repeat(np.array(choices, dtype=object), block)[: s.days]
    rate = need.sum() / max(1, sum(mode is not None for mode in running))
    entity: dict[str, Any] = {"modes": modes, "capacity": rate * s.uniform(1.01, 1.8)} | s.some(
        0.6, one_mode_per_day=True
    )
    has_runs = s.chance(0.8 if block > 5 else 0.25) and rate > 0
    if has_runs:
        entity |= {"one_mode_per_day": True, "min_run": block, "min_stop": s.randint(1, block)}
        entity |= s.some(0.6, start_cost=rate * s.price(0, 0.5), switch_cost=rate * s.price(0, 0.2))
    name = s.add("plants", entity)
    for label, mode in modes.items():
        mode |= s.some(1.0 if has_runs else 0.3, min=rate * s.uniform(0.3, 1))
        units = rate * (running == label)
        s.record("run", name, units, label)
        s.outflow[origin] += units * mode["inputs"][origin]
        for tank, tonnes in mode["outputs"].items():
            s.inflow[tank] += units * tonnes
    if coproduct:
        s.outflow[coproduct] += s.inflow[coproduct]
        market = {"tank": coproduct, "price": s.price(-0.2, 0.6), "demand": s.limit(s.inflow[coproduct])}
        s.record("sell", s.add("markets", market), s.inflow[coproduct])


def _mode(s: Sketch, origin: str, to: str, coproduct: str | None) -> dict[str, Any]:
    mode: dict[str, Any] = {"inputs": {origin: s.uniform(1, 1.5)}, "outputs": {to: 1.0}}
    if coproduct:
        mode["outputs"][coproduct] = s.uniform(0.1, 0.5)
        mode |= s.some(0.4, shares={to: 0.9, coproduct: 0.1})
    return mode | {"cost": s.varying(s.price(0, 0.2)), "co2": s.uniform(-0.1, 0.8)}


def shuttle(s: Sketch, origin: str, to: str, need: np.ndarray) -> None:
    ship, way, cycle = ship_between(s, origin, to, need)
    others = [tank for tank in s.chain["layer"][to] if s.port_of(tank) != s.port_of(to)]
    routes = [[to], *([[to, other] for other in others] + [[other] for other in others] if s.chance(0.6) else [])]
    name = s.add("ships", ship | {"home": origin, "routes": routes})
    for day in range(ship["available"], s.days - way + 1, cycle):
        s.plan.append(Step(day, "sail", name, "eco", to, ship["capacity"]))
        s.outflow[origin][day - 1] += ship["capacity"]
        s.inflow[to][day + way - 1] += ship["capacity"]


def tramp(s: Sketch, origin: str, to: str, need: np.ndarray) -> None:
    ship, way, cycle = ship_between(s, origin, to, need)
    cargo, left = ship["capacity"], 1 - (boil_off := s.choice((0, 0, 0.001, 0.01)))
    ship |= {"loads_at": s.chain["layer"][origin], "drops_at": s.chain["layer"][to], "at": origin, "boil_off": boil_off}
    name = s.add("ships", ship | {"capacity": cargo * s.choice((1, 1.3))} | s.some(0.2, closing_value=s.price(0, 0.5)))
    loading_days = range(ship["available"], s.days - way + 1, cycle)
    for day in loading_days:
        s.plan += [Step(day, "load", name, "", origin, cargo), Step(day, "leg", name, "eco", to, 0.0)]
        s.plan.append(Step(day + way, "drop", name, "", to, cargo * left**way))
        s.plan += [Step(day + way, "leg", name, "eco", origin, 0.0)] * (day != loading_days[-1])
        s.outflow[origin][day - 1] += cargo
        s.inflow[to][day + way - 1] += cargo * left**way


def ship_between(s: Sketch, origin: str, to: str, need: np.ndarray) -> tuple[dict[str, Any], int, int]:
    """Its keys, the days of its way there, and the days between its cargoes."""
    port_days = s.choice((0, 1))
    way = port_days + _sea_days(s, origin, to)
    cycle = 2 * way + s.randint(0, min(4, s.days // 6))
    cargo = max(need.mean(), s.size / 20) * cycle
    eco = {"knots": KNOTS, "laden_cost": cargo * s.price(0.02, 0.1) / way / DAY_OF_SAILING, "laden_co2": cargo * 2e-5}
    eco |= {"ballast_cost": 0.8 * eco["laden_cost"], "ballast_co2": 0.8 * eco["laden_co2"]}
    speeds = {"eco": eco} | s.some(0.5, full={key: 1.4 * value for key, value in eco.items()})
    ship = {"capacity": cargo, "available": s.randint(1, min(4, s.days // 3)), "port_days": port_days, "speeds": speeds}
    return ship | s.some(0.5, day_cost=cargo * s.price(0, 0.005), min_drop=s.uniform(0.1, 0.5)), way, cycle


def _sea_days(s: Sketch, origin: str, to: str) -> int:
    """Gives a distance to every pair of ports in the two tanks' layers."""
    known = {frozenset((row["from"], row["to"])): row["miles"] for row in s.chain["sea_distances"]}
    places = [*s.chain["layer"].get(origin, [origin]), *s.chain["layer"][to]]
    for pair in combinations(dict.fromkeys(map(s.port_of, places)), 2):
        if frozenset(pair) not in known:
            known[frozenset(pair)] = miles = DAY_OF_SAILING * (s.randint(1, max(1, s.days // 10)) - 0.3)
            s.chain["sea_distances"].append({"from": pair[0], "to": pair[1], "miles": miles})
    return math.ceil(known[frozenset(map(s.port_of, (origin, to)))] / DAY_OF_SAILING)
