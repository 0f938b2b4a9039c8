"""Keys of the books that have no effect, grades that nothing has, and where the rules leave no choice."""

from collections.abc import Iterator

from scenarios.chain.checks.ways import Way
from scenarios.chain.layout import pooled_tanks
from scenarios.chain.schema import Chain
from scenarios.document import KeyPath
from scenarios.errors import some, suggest
from scenarios.fields import Fault, Record

_KEYS = ("grade", "cargo_grade", "book", "sent", "feed", "accepts", "uncovered_cost")


def book_warnings(chain: Chain, ways: list[Way]) -> Iterator[Fault]:
    if not chain.books:
        yield from _without_effect(chain)
        return
    from scenarios.chain.books.stages import stages_of  # needs SciPy, which is slow to import

    yield from _grades_that_nothing_has(chain)
    if pooled := sorted(pooled_tanks(chain)):
        found = f"product from {some(pooled, 6)} can reach an input other than a feed"
        yield ("books",), f"{found}, so all that leaves there takes the period's consignments in proportion"
    ends = [(origin, way.to) for way in ways for origin in way.takes]
    for stage in (stage for stage in stages_of(list(chain.tanks), ends) if len(stage) > 1):
        found = f"product can go round between {some(stage, 6)}"
        yield ("books",), f"{found}; where it does so within a period, those movements are first in, first out"


def _entities(chain: Chain) -> Iterator[tuple[KeyPath, Record]]:
    for section in ("tanks", "supplies", "ships", "cargoes", "markets"):
        yield from (((section, name), entity) for name, entity in getattr(chain, section).items())
    yield from ((("arrivals", position), row) for position, row in enumerate(chain.arrivals))
    for name, plant in chain.plants.items():
        yield from ((("plants", name, "modes", label), mode) for label, mode in plant.modes.items())


def _without_effect(chain: Chain) -> Iterator[Fault]:
    given = [(*path, key) for path, entity in _entities(chain) for key in _KEYS if key in entity.model_fields_set]
    given += [("books_so_far",)] * bool(chain.books_so_far)
    if keys := list(dict.fromkeys(str(path[-1]) for path in given)):
        found = f"without books, {some(keys, len(keys))} {'has' if len(keys) == 1 else 'have'} no effect"
        yield (
            given[0],
            f"{found}, and every buyer is judged on the physical CI; to use them, add books: {{period: quarter}}",
        )


def _grades_that_nothing_has(chain: Chain) -> Iterator[Fault]:
    sources = [entity for _, entity in _entities(chain)]
    sources += [*chain.books_so_far, *(row for entity in sources for row in getattr(entity, "book", ()))]
    grades = {getattr(source, key, "") for source in sources for key in ("grade", "cargo_grade")} - {""}
    for path, buyer in _entities(chain):
        for grade in (grade for grade in getattr(buyer, "accepts", None) or () if grade not in grades):
            remedy = suggest(grade, sorted(grades)) if grades else "give a supply that grade"
            yield (*path, "accepts"), f"no source has the grade '{grade}'; {remedy}"
