"""Which places, tanks or declared ports, each entity of a chain touches."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from scenarios.chain.schema import Chain
from scenarios.fields import Record

SECTIONS = ("supplies", "arrivals", "ships", "plants", "fleets", "roads", "links", "markets", "cargoes")
ONE_TANK = ("tank", "home", "base", "origin", "to", "at", "port")
SEVERAL_TANKS = ("loads_at", "drops_at")
RECIPES = ("inputs", "outputs", "shares")


class Mention(NamedTuple):
    tank: str  # or port
    role: tuple[Any, ...]  # how the entity uses it, with no name in it


def places(chain: Chain) -> dict[str, Record]:
    return {**chain.tanks, **chain.ports}


def entities(chain: Chain, section: str) -> dict[Any, Record]:
    """By name, or for a list of rows by position."""
    found = getattr(chain, section)
    return found if isinstance(found, dict) else dict(enumerate(found))


def mentions(entity: Record) -> Iterator[Mention]:
    for key, value in entity:
        if not value:
            continue
        if key in ONE_TANK:
            yield Mention(value, (key,))
        elif key in SEVERAL_TANKS:
            yield from (Mention(tank, (key,)) for tank in value)
        elif key in RECIPES:
            yield from (Mention(tank, (key, tonnes)) for tank, tonnes in value.items())
        elif key == "routes":
            yield from (Mention(stop, (key, len(route), at)) for route in value for at, stop in enumerate(route))
        elif key == "modes":
            yield from (mention for mode in value.values() for mention in mentions(mode))
