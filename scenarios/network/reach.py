"""Which recipes and links can be of any use, whatever the capacities."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from scenarios.network.schema import Network, Recipe

Pool = tuple[str, str]  # a material at a place: (place, material)


class Link(NamedTuple):
    """A lane with one material that it may carry."""

    lane: int
    material: str
    origin: str
    to: str


def net_yield(recipe: Recipe) -> dict[str, float]:
    """t made less t used of each material, per t of product."""
    net = recipe.outputs
    for material, tonnes in recipe.inputs.items():
        net[material] = net.get(material, 0.0) - tonnes
    return {material: tonnes for material, tonnes in net.items() if tonnes}


class Reach:
    """`recipes` are those whose inputs can all be had, and `supplied` says where each material can be had."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.wanted = {(row.market, row.material) for row in network.demand if row.quantity}
        self._lanes_from = defaultdict(list)
        for position, lane in enumerate(network.lanes):
            self._lanes_from[lane.origin].append((position, lane.to, frozenset(lane.materials or ())))
        # Recipes are struck out rather than let in, so that a recycle loop which feeds itself stays.
        self.recipes = {name: net_yield(recipe) for name, recipe in network.recipes.items()}
        while True:
            self.supplied = self._spread([*((o.supplier, o.material) for o in network.offers), *self.pools(made=True)])
            starved = [name for name in self.recipes if self.lacking(name)]
            if not starved:
                break
            for name in starved:
                del self.recipes[name]

    def lacking(self, name: str) -> list[str]:
        """The inputs of a recipe that cannot reach its site."""
        recipe = self.network.recipes[name]
        site = self.network.site_of(recipe)
        return [m for m, tonnes in net_yield(recipe).items() if tonnes < 0 and (site, m) not in self.supplied]

    def pools(self, made: bool) -> list[Pool]:
        """Where recipes make each material, or else where they use it."""
        found = (
            (self.network.site_of(self.network.recipes[name]), material)
            for name, net in self.recipes.items()
            for material, tonnes in net.items()
            if (tonnes > 0) == made
        )
        return list(dict.fromkeys(found))

    @cached_property
    def links(self) -> list[Link]:
        """Those that lead from a supply to a use. Surplus is no use: it is treated alike where it arises."""
        into = defaultdict(list)
        for link in (link for pool in self.supplied for link in self._links_from(pool)):
            into[link.to, link.material].append(link)
        waiting, useful = [*self.wanted, *self.pools(made=False)], []
        while waiting:
            for link in into.pop(waiting.pop(), ()):
                useful.append(link)
                waiting.append((link.origin, link.material))
        return sorted(useful)

    def _spread(self, sources: Iterable[Pool]) -> set[Pool]:
        reached = set(sources)
        waiting = list(reached)
        while waiting:
            for link in self._links_from(waiting.pop()):
                if (pool := (link.to, link.material)) not in reached:
                    reached.add(pool)
                    waiting.append(pool)
        return reached

    def _links_from(self, pool: Pool) -> Iterator[Link]:
        place, material = pool
        sites = self.network.sites
        by_default = place not in sites or not self.network.materials[material].utility
        for position, to, listed in self._lanes_from.get(place, ()):
            if (material in listed if listed else by_default) and (to in sites or (to, material) in self.wanted):
                yield Link(position, material, place, to)
