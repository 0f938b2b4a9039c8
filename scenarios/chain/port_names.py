"""Puts a port's own name where a file lets one of its tanks stand for it, so that later code meets one spelling."""

from typing import Any

from scenarios.chain.keys import ChainKeys
from scenarios.chain.sea_entities import Ship
from scenarios.fields import Frozen


def by_port(chain: ChainKeys) -> dict[str, Any]:
    """The sections that change. The chain may still have faults between its entities."""
    if not (chain.ports or any(ship.carries for ship in chain.ships.values())):
        return {}
    port_of = chain.port_of
    ships = {name: _in_its_port(chain, ship) for name, ship in chain.ships.items()}
    cargoes = {name: cargo.model_copy(update={"at": port_of(cargo.at)}) for name, cargo in chain.cargoes.items()}
    rows = (
        row.model_copy(update={"origin": port_of(row.origin), "to": port_of(row.to)}) for row in chain.sea_distances
    )
    policy = chain.policy.model_copy(update={"area": _whole_ports(chain)})
    return {"ships": Frozen(ships), "cargoes": Frozen(cargoes), "sea_distances": tuple(rows), "policy": policy}


def _in_its_port(chain: ChainKeys, ship: Ship) -> Ship:
    """Its opening cargo is of the material of the tank that `at` named, unless it says otherwise."""
    tank = chain.tanks.get(ship.at)
    of_tank = tank.material if tank and ship.carries and ship.cargo else ""
    return ship.model_copy(update={"at": chain.port_of(ship.at), "cargo_material": ship.cargo_material or of_tank})


def _whole_ports(chain: ChainKeys) -> tuple[str, ...] | None:
    """The policy's area, with each port and all its tanks, since a shuttle's legs end at tanks."""
    if chain.policy.area is None:
        return None
    ports = dict.fromkeys(map(chain.port_of, chain.policy.area))
    return *ports, *(name for name, tank in chain.tanks.items() if tank.port in ports)
