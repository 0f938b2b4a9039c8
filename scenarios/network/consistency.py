"""Faults that lie between a network's keys rather than in one of them."""

from collections.abc import Iterator
from itertools import combinations

from scenarios.errors import some, suggest
from scenarios.fields import Fault
from scenarios.network.reach import Reach
from scenarios.network.schema import Network, Recipe

SHARES_TOLERANCE = 1e-6 + 1e-12


def contradictions(network: Network) -> Iterator[Fault]:
    """These hold even where invalid entities have been left out."""
    if network.gases.get("co2", 1) != 1:
        yield ("gases", "co2"), "is 1 by definition; remove it"
    yield from list(_shared_names(network)) or _lane_faults(network)
    yield from _repeated("offers", [(row.supplier, row.material) for row in network.offers])
    yield from _repeated("demand", [(row.market, row.material) for row in network.demand])
    for name, site in network.sites.items():
        if site.expansion and site.capacity is None:
            yield ("sites", name, "expansion"), "raises the site's capacity, but it has none; add capacity"
    for name, recipe in network.recipes.items():
        yield from ((("recipes", name, *path), message) for path, message in _recipe_faults(recipe))
    for position, row in enumerate(network.demand):
        if row.material in network.materials and network.materials[row.material].utility:
            yield (
                ("demand", position, "material"),
                f"'{row.material}' is a utility, which cannot be sold; remove the row",
            )


def unserved_demand(network: Network) -> Iterator[Fault]:
    reach = Reach(network)
    if not reach.wanted:
        yield ("demand",), "has no positive demand; add a row with a quantity above 0"
    for position, row in enumerate(network.demand):
        if row.quantity and (row.market, row.material) not in reach.supplied:
            problem = f"no chain of offers, recipes and lanes can reach '{row.market}' with '{row.material}'"
            yield ("demand", position), f"{problem}; {_missing_step(reach, row.market, row.material)}"


def _missing_step(reach: Reach, place: str, material: str) -> str:
    """Follows the recipes upstream to the first thing that is missing."""
    network, seen = reach.network, set()
    while material not in seen:
        seen.add(material)
        if sources := [
            source for source in (*network.sites, *network.suppliers) if (source, material) in reach.supplied
        ]:
            return f"'{material}' gets as far as {some(sources)}: add a lane that takes it on to '{place}'"
        makers = (name for name, recipe in network.recipes.items() if recipe.outputs.get(material))
        starved = next((name for name in makers if reach.lacking(name)), None)
        if starved is None:
            break
        place, material = network.site_of(network.recipes[starved]), reach.lacking(starved)[0]
    return f"nothing supplies '{material}': add an offer or a recipe for it"


def _shared_names(network: Network) -> Iterator[Fault]:
    for first, second in combinations(("suppliers", "sites", "markets"), 2):
        for name in getattr(network, second):
            if name in getattr(network, first):
                yield (
                    (second, name),
                    f"'{name}' is also among the {first}; rename one, so that lanes can tell them apart",
                )


def _repeated(section: str, rows: list[tuple[str, str]]) -> Iterator[Fault]:
    first: dict[tuple[str, str], int] = {}
    for position, row in enumerate(rows):
        if first.setdefault(row, position) != position:
            yield (section, position), f"a duplicate of the row for '{row[0]}' and '{row[1]}'; keep one"


def _lane_faults(network: Network) -> Iterator[Fault]:
    ways = "a lane goes from a supplier to a site, or from a site to another site or a market"
    for position, lane in enumerate(network.lanes):
        if lane.to in network.suppliers:
            yield ("lanes", position, "to"), f"leads into the supplier '{lane.to}'; {ways}"
        elif lane.origin in network.markets:
            yield ("lanes", position, "from"), f"leads out of the market '{lane.origin}'; {ways}"
        elif lane.origin in network.suppliers and lane.to in network.markets:
            yield (
                ("lanes", position, "to"),
                f"leads from the supplier '{lane.origin}' to the market '{lane.to}'; {ways}",
            )
        elif lane.origin == lane.to:
            yield ("lanes", position, "to"), f"leads from '{lane.to}' to itself; {ways}"


def _recipe_faults(recipe: Recipe) -> Iterator[Fault]:
    if recipe.maximum_lot is not None:
        most = recipe.maximum_lot + (recipe.expansion.limit if recipe.expansion else 0.0)
        if recipe.minimum_lot > most * (1 + 1e-12):
            limit = "maximum_lot plus its expansion limit" if recipe.expansion else "maximum_lot"
            yield ("minimum_lot",), f"{recipe.minimum_lot:.12g} is above {limit}, {most:.12g}; lower it"
    elif recipe.expansion:
        yield ("expansion",), "raises the recipe's maximum_lot, but it has none; add maximum_lot"
    if recipe.product in recipe.coproducts:
        yield ("coproducts", recipe.product), f"'{recipe.product}' is the recipe's own product; remove it here"
    if recipe.shares is not None:
        for name in (name for name in recipe.shares if name not in recipe.outputs):
            yield ("shares", name), f"'{name}' is no output of this recipe; {suggest(name, recipe.outputs)}"
        if abs((total := sum(recipe.shares.values())) - 1) > SHARES_TOLERANCE:
            yield ("shares",), f"add up to {total:.9g}; make them add up to 1"
