"""Cargoes that no tank can take, or give. A tank may pass on some of a cargo on the day that it lands."""

from collections import defaultdict
from collections.abc import Iterator

from scenarios.chain.checks.delivery import tonnes
from scenarios.chain.checks.ways import Way
from scenarios.chain.layout import tank_depths
from scenarios.chain.schema import Chain, Ship
from scenarios.errors import some
from scenarios.fields import Fault, pick_from


def cargoes_too_large(chain: Chain, ways: list[Way]) -> Iterator[Fault]:
    intake, stock = _daily_intake(chain, ways), _daily_stock(chain, ways)
    for name, ship in chain.shuttles.items():
        if ship.capacity > stock[ship.home] + chain.tolerance:
            found = f"its home {ship.home} can give at most {tonnes(stock[ship.home])} in a day"
            remedy = "use a smaller ship or a larger tank"
            yield (
                ("ships", name, "capacity"),
                f"it sails full, with a cargo of {tonnes(ship.capacity)}, but {found}; {remedy}",
            )
        for position, route in enumerate(ship.routes):
            if problem := _route_problem(ship, route, intake, chain.tolerance):
                yield ("ships", name, "routes", position), problem
    for position, row in enumerate(chain.arrivals):
        if row.amount > intake[row.tank] + chain.tolerance:
            yield ("arrivals", position), _no_room(row.amount, "cannot land in one day", (row.tank,), intake[row.tank])


def _route_problem(ship: Ship, route: tuple[str, ...], intake: dict[str, float], tolerance: float) -> str | None:
    least = ship.min_drop * ship.capacity
    if least * len(route) > ship.capacity + tolerance:
        return f"two drops of min_drop {ship.min_drop:g} are more than its cargo; lower min_drop to 0.5 or less"
    for cargo, stops in ((ship.capacity, route), *((least, (stop,)) for stop in route)):
        if cargo > (room := sum(intake[stop] for stop in stops)) + tolerance:
            return _no_room(cargo, "can never land", stops, room)
    return None


def _no_room(cargo: float, fate: str, stops: tuple[str, ...], room: float) -> str:
    found = f"{some(stops)} can take at most {tonnes(room)}, with all that can leave on the day"
    return f"a cargo of {tonnes(cargo)} {fate}: {found}; raise the tank's capacity, or send less"


def _daily_intake(chain: Chain, ways: list[Way]) -> dict[str, float]:
    """The most that an empty tank can take in a day."""
    intake = {name: tank.room for name, tank in chain.tanks.items()}
    for market in chain.markets.values():
        intake[market.tank] += pick_from(market.demand, max)
    leaving: dict[str, list[Way]] = defaultdict(list)
    for way in ways:
        for origin in way.takes:
            leaving[origin].append(way)
    for tank in reversed(tank_depths(chain)):
        by_plant: dict[str, list[float]] = defaultdict(list)
        for way in leaving[tank]:
            most = pick_from(way.most, max)
            taken = way.takes[tank] * (most if way.delay else min(most, intake[way.to]))
            if way.section == "plants":
                by_plant[way.name].append(taken)
            else:
                intake[tank] += taken
        for name, modes in by_plant.items():
            plant = chain.plants[name]
            most = pick_from(plant.capacity, max) * max(mode.inputs.get(tank, 0.0) for mode in plant.modes.values())
            intake[tank] += min(most, (max if plant.one_mode_per_day else sum)(modes))
    return intake


def _daily_stock(chain: Chain, ways: list[Way]) -> dict[str, float]:
    """The most that a full tank can give in a day."""
    stock = {name: tank.room for name, tank in chain.tanks.items()}
    for supply in chain.supplies.values():
        stock[supply.tank] += pick_from(supply.rate, max)
    for row in chain.arrivals:
        stock[row.tank] += row.amount
    for way in ways:
        stock[way.to] += pick_from(way.most, max)
    return stock
