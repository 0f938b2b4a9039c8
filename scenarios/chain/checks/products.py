"""Product that could change its material on the way, and cargoes or routes that no ship can manage."""

from collections.abc import Iterator

from scenarios.chain.checks.ways import trades
from scenarios.chain.schema import Chain
from scenarios.chain.sea_entities import material_key
from scenarios.chain.sea_faults import why_unliftable
from scenarios.chain.stops import can_lift
from scenarios.document import KeyPath
from scenarios.fields import Fault
from scenarios.wording import tonnes


def changes_of_material(chain: Chain) -> Iterator[Fault]:
    """One for each ship, link or road."""
    for name, ship in chain.ships.items():
        changes = (pair for pair in trades(chain, name) if _differ(pair[0].material, pair[1].material))
        if not ship.carries and (change := next(changes, None)):
            load, drop = (f"{stop.cargo or stop.tank} ({stop.material})" for stop in change)
            remedy = "give it carries" if ship.is_tramp else "correct its routes"
            yield ("ships", name), f"can bring product from {load} to {drop}; {remedy}, or correct a material"
    ways: list[tuple[KeyPath, str, str]] = [(("links", name), one.origin, one.to) for name, one in chain.links.items()]
    ways += [(("roads", position), road.origin, road.to) for position, road in enumerate(chain.roads)]
    for path, origin, to in ways:
        sent, landed = chain.tanks[origin].material, chain.tanks[to].material
        if _differ(material_key(sent), material_key(landed)):
            remedy = "correct a material, or use a plant if the change is meant"
            yield path, f"can bring product from {origin} ({sent}) to {to} ({landed}); {remedy}"


def _differ(material: str, other: str) -> bool:
    return bool(material and other) and material != other


def cargoes_out_of_reach(chain: Chain) -> Iterator[Fault]:
    """One whose window opens after the last day belongs to a later week, and is no fault."""
    for name, cargo in chain.cargoes.items():
        days = cargo.days_within(1, chain.days)
        free = min((ship.available for label, ship in chain.tramps.items() if can_lift(chain, label, name)), default=0)
        outcome = "no plan can keep it" if cargo.missed_cost is None else "every plan pays its missed_cost"
        if cargo.first > chain.days:
            continue
        if why := why_unliftable(chain, name):
            yield ("cargoes", name), f"is never lifted, since {why}"
        elif not cargo.is_owed_by(chain.days) or cargo.missed_cost == 0:
            continue
        elif not days:
            yield ("cargoes", name), f"its window closed before day 1, so {outcome}; remove it, or give it a late_cost"
        elif free > days[-1]:
            found = f"no ship for it is available by day {days[-1]}, so {outcome}"
            yield ("cargoes", name), f"{found}; move its window, or give it a late_cost"
        elif cargo.least > (most := chain.port(cargo.at).most_aboard):
            found = f"its {tonnes(cargo.least)} are above the max_cargo of {cargo.at}, {tonnes(most)}"
            yield ("cargoes", name), f"{found}, so no ship can sail with it; lower its min"


def routes_too_deep(chain: Chain) -> Iterator[Fault]:
    for name, ship in chain.shuttles.items():
        for position, route in enumerate(ship.routes):
            if ship.capacity > (most := chain.most_aboard(ship.home, route[0])) + chain.tolerance:
                found = (
                    f"it sails full, with {tonnes(ship.capacity)}, but max_cargo allows {tonnes(most)} on its first leg"
                )
                yield ("ships", name, "routes", position), f"{found}; call at a deeper port first, or make it a tramp"
