"""Which tanks feed which."""

from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import product

from scenarios.chain.keys import ChainKeys
from scenarios.chain.sea_entities import material_key
from scenarios.document import KeyPath
from scenarios.fields import Fault


def same_day_flows(chain: ChainKeys) -> dict[tuple[str, str], KeyPath]:
    """Each pair of tanks that a plant, road or link joins within a day, and the key that joins them."""
    flows: dict[tuple[str, str], KeyPath] = {}
    for name, plant in chain.plants.items():
        for label, mode in plant.modes.items():
            flows |= dict.fromkeys(product(mode.inputs, mode.outputs), ("plants", name, "modes", label))
    flows |= {(road.origin, road.to): ("roads", row) for row, road in enumerate(chain.roads)}
    return flows | {(link.origin, link.to): ("links", name) for name, link in chain.links.items() if not link.days}


def tank_depths(chain: ChainKeys) -> dict[str, int]:
    """How many same-day steps lie upstream of each tank, in upstream-first order."""
    feeders: dict[str, list[str]] = {tank: [] for tank in chain.tanks}
    for origin, to in same_day_flows(chain):
        feeders.setdefault(origin, [])
        feeders.setdefault(to, []).append(origin)
    depths: dict[str, int] = {}
    for tank in TopologicalSorter(feeders).static_order():
        depths[tank] = max((depths[feeder] + 1 for feeder in feeders[tank]), default=0)
    return depths


def same_day_loops(chain: ChainKeys) -> Iterator[Fault]:
    try:
        tank_depths(chain)
    except CycleError as error:
        loop = error.args[1]
        message = f"same-day flows form a loop, {' -> '.join(loop)}; pass one of them through a link with days: 1"
        yield same_day_flows(chain)[loop[-2], loop[-1]], message


def upstream_of(chain: ChainKeys, tanks: set[str]) -> set[str]:
    """These tanks, and all from which product can reach them."""
    feeders = defaultdict(set)
    for origin, to in same_day_flows(chain):
        feeders[to].add(origin)
    for link in chain.links.values():
        feeders[link.to].add(link.origin)
    for ship in chain.ships.values():
        for origin, to in product(ship.loading_tanks, ship.dropping_tanks):
            if not ship.carries or len({material_key(chain.tanks[tank].material) for tank in (origin, to)}) == 1:
                feeders[to].add(origin)
    found: set[str] = set()
    while tanks:
        found |= tanks
        tanks = {origin for tank in tanks for origin in feeders[tank]} - found
    return found


def pooled_tanks(chain: ChainKeys) -> set[str]:
    """Those from which product can reach a mode's side input. Under books, nobody chooses what leaves them."""
    modes = (mode for plant in chain.plants.values() for mode in plant.modes.values())
    return upstream_of(chain, {tank for mode in modes for tank in mode.side_inputs})
