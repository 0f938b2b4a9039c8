"""Ports, products, cargoes with windows and assets to take or leave, each with its rows of the plan."""

from typing import Any

import numpy as np

from benchmarks.unlike_chains.carriers import ship_between
from benchmarks.unlike_chains.sketch import Sketch
from scenarios.chain.plan import Step

PRODUCT, BACKHAUL = "fuel", "solvent"


def ports(s: Sketch, layers: list[list[str]]) -> None:
    """The tanks of some layers share a port."""
    for layer in layers:
        port = {"port": s.add("ports", s.some(0.7, port_fee=s.size * s.price(0, 0.2)))} if s.chance(0.6) else {}
        for tank in layer:
            s.chain["tanks"][tank] |= {"material": PRODUCT} | port


def cargo_trade(s: Sketch, to: str, need: np.ndarray) -> None:
    """A ship lifts cargoes abroad for a tank. On its way back it may carry another product, from cargo to cargo."""
    abroad = s.add("ports", s.some(0.5, port_fee=s.size * s.price(0, 0.2), berths=1))
    ship, way, cycle = ship_between(s, abroad, to, need)
    tonnes = ship["capacity"]
    s.chain["ports"][abroad] |= s.some(0.3, max_cargo=1.01 * tonnes)
    ship |= {"at": abroad, "drops_at": s.chain["layer"][to], "capacity": tonnes * s.choice((1, 1.3))}
    if s.chance(0.7):
        ship |= {"carries": [PRODUCT, BACKHAUL], "cleaning_cost": tonnes * s.price(0, 0.05)}
        ship |= s.some(0.5, cargo_material=s.choice((PRODUCT, BACKHAUL)))
    name = s.add("ships", ship)
    for day in range(ship["available"], s.days - way + 1, cycle):
        bought = _cargo(s, "buy", abroad, day, tonnes, PRODUCT) | {"ci": s.uniform(0, 2)}
        s.plan.append(Step(day, "load", name, s.add("cargoes", bought), abroad, tonnes))
        s.plan += [Step(day, "leg", name, "eco", to, 0.0), Step(day + way, "drop", name, "", to, tonnes)]
        s.inflow[to][day + way - 1] += tonnes
        if day + 2 * way <= s.days:
            if s.chance(0.6):
                _backhaul(s, name, (s.port_of(to), day + way), (abroad, day + 2 * way), tonnes * s.uniform(0.3, 1))
            s.plan.append(Step(day + way, "leg", name, "eco", abroad, 0.0))
    if s.chance(0.6):
        unplanned = _cargo(s, "buy", abroad, s.randint(1, s.days + 2), tonnes * s.uniform(0.3, 1), PRODUCT)
        s.add("cargoes", unplanned | {"missed_cost": s.choice((0, tonnes * s.price(0, 0.1)))})


def _backhaul(s: Sketch, ship: str, start: tuple[str, int], end: tuple[str, int], tonnes: float) -> None:
    ci = s.uniform(0, 2)
    limit = s.choice(({}, {"ci_limit": ci + 0.1}, {"ci_limit": ci - 0.1, "excess_cost": s.price(0.1, 1)}))
    for action, call, (port, day), keys in (("buy", "load", start, {"ci": ci}), ("sell", "drop", end, limit)):
        cargo = _cargo(s, action, port, day, tonnes, BACKHAUL) | keys | {"ships": [ship]}
        s.plan.append(Step(day, call, ship, s.add("cargoes", cargo), port, tonnes))


def _cargo(s: Sketch, action: str, port: str, day: int, tonnes: float, material: str) -> dict[str, Any]:
    """The plan lifts it on `day`: within its window, or a day late at a price."""
    cargo = {"action": action, "at": port, "material": material, "first": day - s.randint(1, 3), "max": tonnes}
    cargo |= {"price": s.price(0.6, 1) if action == "buy" else s.price(1.1, 1.5)}
    cargo |= s.some(0.5, min=tonnes * s.uniform(0.5, 1), missed_cost=s.choice((0, tonnes * s.price(0, 0.3))))
    if s.chance(0.3):
        return cargo | {"last": day - s.randint(0, 1), "late_cost": tonnes * s.price(0, 0.02)}
    return cargo | {"last": day + s.randint(0, 2)}


def options(s: Sketch, layers: list[list[str]]) -> None:
    """Some assets are hired, and some of those need not be. A spare tank may be leased beside another."""
    for ship in s.chain["ships"].values():
        if "loads_at" in ship and s.chance(0.4):
            ship["carries"] = [PRODUCT]
    for asset in [asset for section in ("ships", "plants", "links") for asset in s.chain[section].values()]:
        if s.chance(0.3):
            asset |= {"fixed_cost": s.size * s.price(0, 0.1), "optional": s.chance(0.6)}
    if s.chance(0.3):
        spare = s.add("tanks", {"capacity": 5 * s.size, "fixed_cost": s.size * s.price(0, 0.02), "optional": True})
        s.junctions.add(spare)  # the plan leaves it empty, so it gets no stock
        beside = s.choice(layers[-1])
        s.add("links", {"from": beside, "to": spare, "days": 1, "max": s.size})
        s.add("links", {"from": spare, "to": beside, "days": 1, "max": s.size})
