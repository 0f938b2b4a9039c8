"""Puts a chain's entities in an order that their figures and connections decide, and their names do not.

A search breaks ties by position, so this is what gives a renamed or shuffled chain the same plan.
"""

import hashlib
import re
from collections import defaultdict
from typing import Any

from opt.chain.reduce.mentions import ONE_TANK, RECIPES, SECTIONS, SEVERAL_TANKS, Mention, entities, mentions, places
from scenarios.chain.schema import Chain
from scenarios.fields import Frozen, Record

_MATERIALS = ("material", "carries", "cargo_material")
_BOOKS = ("grade", "cargo_grade", "accepts", "uncovered_cost", "feed", "book", "sent", "sent_co2")  # may have no effect
_NAMING = frozenset(
    (*ONE_TANK, *SEVERAL_TANKS, *RECIPES, "routes", "running", "ship", "ships", "link", *_MATERIALS, *_BOOKS)
)
# A new key belongs here, so that chains without it keep their order, and with it their plans.
_ONLY_IF_GIVEN = frozenset(("fixed_cost", "optional", "cleaning_cost", "fee_paid"))
ROUNDS = 4  # each tells tanks apart by neighbours one step further off


def in_standard_order(chain: Chain) -> Chain:
    marks = _tank_marks(chain)
    rank = {place: position for position, place in enumerate(sorted(marks, key=marks.__getitem__))}
    ordered: dict[str, Any] = {
        section: Frozen({name: named[name] for name in rank if name in named})
        for section, named in (("tanks", chain.tanks), ("ports", chain.ports))
    }
    for section in SECTIONS:
        found = _sorted(entities(chain, section), rank)
        ordered[section] = found if isinstance(getattr(chain, section), dict) else tuple(found.values())
    return chain.model_copy(update=ordered)


def _tank_marks(chain: Chain) -> dict[str, str]:
    """A fingerprint of each tank and its surroundings (colour refinement)."""
    marks = {name: _figures(tank) for name, tank in places(chain).items()}
    users = [entity for section in (*SECTIONS, "sea_distances") for entity in entities(chain, section).values()]
    uses = [(_figures(entity), list(mentions(entity))) for entity in users]
    uses += [("", [Mention(name, ("in",)), *mentions(tank)]) for name, tank in chain.tanks.items() if tank.port]
    for _ in range(ROUNDS):
        seen = defaultdict(list)
        for figures, touched in uses:
            mark = _digest(figures, sorted((repr(role), marks[tank]) for tank, role in touched))
            for tank, role in touched:
                seen[tank].append((mark, repr(role)))
        marks = {tank: _digest(mark, sorted(seen[tank])) for tank, mark in marks.items()}
    return marks


def _sorted(named: dict[Any, Record], rank: dict[str, int]) -> Frozen[Record]:
    def place(name: Any) -> tuple[Any, ...]:
        touched = sorted((rank[tank], repr(role)) for tank, role in mentions(named[name]))
        return touched, _figures(named[name])

    return Frozen({name: _sorted_within(named[name], rank) for name in sorted(named, key=place)})


def _sorted_within(entity: Record, rank: dict[str, int]) -> Record:
    parts: dict[str, Any] = {}
    for key, value in entity:
        if not value:
            continue
        if key in ("modes", "speeds"):
            parts[key] = _sorted(value, rank)
        elif key in RECIPES and isinstance(value, dict):
            parts[key] = Frozen({tank: value[tank] for tank in sorted(value, key=rank.__getitem__)})
        elif key in SEVERAL_TANKS:
            parts[key] = tuple(sorted(value, key=rank.__getitem__))
        elif key == "routes":
            parts[key] = tuple(sorted(value, key=lambda route: [rank[stop] for stop in route]))
    return entity.model_copy(update=parts)


def _figures(entity: Record) -> str:
    """A fingerprint of all that is not a name."""
    parts = [
        sorted(map(_figures, value.values())) if key in ("modes", "speeds") else value
        for key, value in entity
        if key not in _NAMING and key not in _ONLY_IF_GIVEN
    ]
    return _digest(parts, *((key, value) for key, value in entity if value and key in _ONLY_IF_GIVEN))


def _digest(*parts: Any) -> str:
    """Of numbers, only six decimals count, since a change of units may round the last ones another way."""
    return hashlib.sha256(re.sub(r"(?<=\.\d{6})\d+", "", repr(parts)).encode()).hexdigest()
