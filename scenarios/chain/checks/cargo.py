"""Cargoes that no tank can take, or give. A tank may pass on some of a cargo on the day that it lands."""

from collections import defaultdict
from collections.abc import Iterator

from scenarios.chain.checks.ways import Way
from scenarios.chain.layout import tank_depths
from scenarios.chain.schema import Chain, Ship
from scenarios.chain.stops import can_lift
from scenarios.errors import some
from scenarios.fields import Fault, pick_from
from scenarios.wording import tonnes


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
    for name, ship in chain.tramps.items():
        only_tanks = ship.loads_at and ship.drops_at and not any(can_lift(chain, name, one) for one in chain.cargoes)
        if only_tanks and (problem := _tramp_problem(ship, intake, stock, chain.tolerance)):
            yield ("ships", name, "min_drop"), problem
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


def _tramp_problem(ship: Ship, intake: dict[str, float], stock: dict[str, float], tolerance: float) -> str | None:
    """With cargo aboard, or boil-off, a call that fills or empties it may be of any size."""
    least = ship.min_drop * ship.capacity
    most_given, most_taken = max(stock[port] for port in ship.loads_at), max(intake[port] for port in ship.drops_at)
    if not ship.cargo and least > most_given + tolerance:
        found = f"none of its loads_at can give over {tonnes(most_given)} in a day"
    elif not (ship.cargo or ship.boil_off) and least > most_taken + tolerance:
        found = f"none of its drops_at can take over {tonnes(most_taken)} in a day"
    else:
        return None
    return f"a call moves at least {tonnes(least)}, but {found}; lower min_drop, or use a larger tank"


def _no_room(cargo: float, fate: str, stops: tuple[str, ...], room: float) -> str:
    found = f"{some(stops)} can take at most {tonnes(room)}, with all that can leave on the day"
    return f"a cargo of {tonnes(cargo)} {fate}: {found}; raise the tank's capacity, or send less"


def _daily_intake(chain: Chain, ways: list[Way]) -> dict[str, float]:
    """The most that an empty tank can take in a day."""
    intake = {name: tank.room for name, tank in chain.tanks.items()}
    for market in chain.markets.values():
        intake[market.tank] += pick_from(market.demand, max)
    for ship in chain.tramps.values():
        for port in set(ship.loads_at) & set(ship.loads_at if chain.cargoes else ship.drops_at):
            intake[port] += ship.capacity  # it may load there only to store the cargo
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
    for ship in chain.tramps.values():
        for port in ship.dropping_tanks:
            stock[port] += ship.capacity if port in ship.loads_at or chain.cargoes else ship.cargo
    for way in ways:
        stock[way.to] += pick_from(way.most, max)
    return stock
