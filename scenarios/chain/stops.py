"""Where each ship may call: at tanks, and for cargoes. All layers see the two alike, as *stops*."""

from typing import NamedTuple

from scenarios.chain.keys import ChainKeys
from scenarios.chain.sea_entities import material_key


class Stop(NamedTuple):
    """Its first three fields are the `action`, `option` and `to` of a plan's row."""

    action: str  # load or drop
    cargo: str  # none at a tank
    to: str  # the tank, or the cargo's port
    port: str
    material: str  # in lower case; none where it is not declared

    @property
    def tank(self) -> str:
        return "" if self.cargo else self.to

    @property
    def site(self) -> tuple[str, str]:
        """The same for a load and a drop at one tank."""
        return self.cargo, self.to


def tank_stop(chain: ChainKeys, action: str, tank: str) -> Stop:
    return Stop(action, "", tank, chain.port_of(tank), material_key(chain.tanks[tank].material))


def cargo_stop(chain: ChainKeys, name: str) -> Stop:
    cargo = chain.cargoes[name]
    return Stop(cargo.call, name, cargo.at, cargo.at, material_key(cargo.material))


def stop_of(chain: ChainKeys, action: str, cargo: str, to: str) -> Stop:
    """Of a plan's row."""
    return cargo_stop(chain, cargo) if cargo else tank_stop(chain, action, to)


def stops_of(chain: ChainKeys, name: str) -> list[Stop]:
    """The tanks at which a ship loads, those at which it drops, and the cargoes that it can lift."""
    ship = chain.ships[name]
    loads = [tank_stop(chain, "load", tank) for tank in ship.loading_tanks]
    drops = [tank_stop(chain, "drop", tank) for tank in ship.dropping_tanks]
    return [*loads, *drops, *(cargo_stop(chain, cargo) for cargo in chain.cargoes if can_lift(chain, name, cargo))]


def can_lift(chain: ChainKeys, name: str, cargo_name: str) -> bool:
    """Wherever it is, and whatever the day."""
    ship, cargo = chain.ships[name], chain.cargoes[cargo_name]
    return ship.is_tramp and cargo.is_open_to(name) and ship.may_carry(cargo.material) and cargo.least <= ship.capacity


def destinations(chain: ChainKeys, name: str) -> tuple[str, ...]:
    """The ports to which a ship may sail."""
    ship = chain.ships[name]
    for_cargoes = (cargo.at for cargo in chain.cargoes.values() if ship.is_tramp and cargo.is_open_to(name))
    return tuple(dict.fromkeys([*map(chain.port_of, ship.tanks), *for_cargoes]))


def ports_of(chain: ChainKeys, name: str) -> tuple[str, ...]:
    """Those in which a tramp can ever be. It may start in one to which it cannot return."""
    return tuple(dict.fromkeys((*destinations(chain, name), chain.ships[name].at)))


def shared_ports(chain: ChainKeys) -> set[str]:
    """Those in which a tramp may make several calls in a day, with one berth."""
    return {*chain.ports, *(cargo.at for cargo in chain.cargoes.values())}
