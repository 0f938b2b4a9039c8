"""Faults between a chain's ports, ships, materials and cargoes."""

from collections.abc import Iterator

from scenarios.chain.keys import ChainKeys
from scenarios.chain.stops import can_lift
from scenarios.errors import some
from scenarios.fields import Fault
from scenarios.letter_case import Spellings


def port_faults(chain: ChainKeys) -> Iterator[Fault]:
    tanks = Spellings(chain.tanks)
    for name in (name for name in chain.ports if name in tanks):
        yield ("ports", name), "has the name of a tank; rename one, or leave the port out and give the tank its keys"
    for position, row in enumerate(chain.sea_distances):
        if row.origin == row.to:
            yield ("sea_distances", position), f"both ends lie in the port {row.to}; remove the row"
    for name, ship in chain.shuttles.items():
        for position, route in enumerate(ship.routes):
            if len(set(map(chain.port_of, (ship.home, *route)))) <= len(route):
                found = "its home and its stops must lie in different ports"
                yield ("ships", name, "routes", position), f"{found}; use a link within a port, or make it a tramp"


def product_faults(chain: ChainKeys) -> Iterator[Fault]:
    for name, ship in ((name, ship) for name, ship in chain.tramps.items() if ship.carries):
        for tank in ship.tanks:
            if not (material := chain.tanks[tank].material):
                yield ("tanks", tank), f"has no material, but {name} calls there and has carries; give it one"
            elif not ship.may_carry(material):
                found = f"lacks {material}, which its tank {tank} holds"
                yield ("ships", name, "carries"), f"{found}; add it, or take that tank out of loads_at and drops_at"
        if ship.cargo and not (ship.cargo_material and ship.may_carry(ship.cargo_material)):
            yield ("ships", name, "cargo_material"), f"must say what its cargo is; give one of {some(ship.carries)}"


def cargo_faults(chain: ChainKeys) -> Iterator[Fault]:
    """One that may be missed gets a mere warning where no ship can lift it."""
    for name, cargo in chain.cargoes.items():
        if shuttles := [ship for ship in cargo.ships or () if not chain.ships[ship].is_tramp]:
            yield ("cargoes", name, "ships"), f"only tramps lift cargoes; remove {some(shuttles)}"
        elif cargo.missed_cost is None and cargo.is_owed_by(chain.days) and (why := why_unliftable(chain, name)):
            yield ("cargoes", name), f"must be lifted, but {why}, or give it a missed_cost"


def why_unliftable(chain: ChainKeys, name: str) -> str:
    """With the remedy. Empty if some ship can lift it."""
    if any(can_lift(chain, ship, name) for ship in chain.tramps):
        return ""
    cargo = chain.cargoes[name]
    allowed = [ship for label, ship in chain.tramps.items() if cargo.is_open_to(label)]
    if not allowed:
        return "no ship may lift it; add a ship with at, and list it if the cargo has ships"
    if any(ship.may_carry(cargo.material) for ship in allowed):
        return f"no ship that may lift it holds its {cargo.least:,g} t; lower its min"
    if not cargo.material:
        return "no ship can lift a cargo of no material, since each has carries; give it a material"
    return f"no ship that may lift it carries {cargo.material}; add that to a ship's carries"
