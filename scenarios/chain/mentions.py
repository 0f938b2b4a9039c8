"""Mends the letter case of the names in a chain that its schema does not look up: in events, modes and grades."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from typing import Any

from scenarios.letter_case import Spellings
from scenarios.text import narrow

_MOST_DOTS = 20  # in one name


def mend_letter_case(document: dict[str, Any]) -> None:
    """Runs before validation, so any part may be missing or of the wrong form."""
    for plant in _records(document.get("plants")):
        _mend(plant, "running", Spellings(_names(plant.get("modes"))))

    _mend_grades(document)

    @cache
    def names_at(path: tuple[str, ...]) -> Spellings:
        node: Any = document
        for key in path:
            node = node.get(key) if isinstance(node, dict) else None
        return Spellings(_names(node))

    for row in (*_records(document.get("surprises")), *_records(document.get("uncertainty"))):
        _mend(row, "ship", names_at(("ships",)))
        _mend(row, "link", names_at(("links",)))
        _mend(row, "key", lambda key: ".".join(_mended_path(key.split("."), names_at)))


def _mend_grades(document: dict[str, Any]) -> None:
    """A grade is spelt as the first source that has it spells it."""
    sections = ("tanks", "supplies", "arrivals", "ships", "cargoes", "markets", "books_so_far")
    entities = [entity for section in sections for entity in _records(document.get(section))]
    entities += [row for entity in entities for row in _records(entity.get("book"))]
    entities += [mode for plant in _records(document.get("plants")) for mode in _records(plant.get("modes"))]
    first: dict[str, str] = {}

    def as_first(grade: str) -> str:
        return first.setdefault(narrow(grade).casefold(), grade)

    for entity, key in product(entities, ("grade", "cargo_grade")):
        _mend(entity, key, as_first)
    for entity in (entity for entity in entities if isinstance(entity.get("accepts"), list)):
        entity["accepts"] = [as_first(one.strip()) if isinstance(one, str) else one for one in entity["accepts"]]


def _mended_path(words: list[str], names_at: Callable[[tuple[str, ...]], Spellings]) -> tuple[str, ...]:
    """A name may itself hold dots, so the longest that is known is taken."""
    path: tuple[str, ...] = ()
    while words:
        known = names_at(path)
        lengths = range(min(len(words), _MOST_DOTS), 1, -1)
        length = next((length for length in lengths if ".".join(words[:length]) in known), 1)
        path, words = (*path, known(".".join(words[:length]))), words[length:]
    return (*path[:-1], path[-1].lower())  # the last is a key of ours, which the file may have left out


def _mend(record: dict[str, Any], key: str, mended: Callable[[str], str]) -> None:
    if isinstance(text := record.get(key), str) and len(text) <= 1000:
        record[key] = mended(text.strip())


def _names(section: Any) -> list[str]:
    return list(section) if isinstance(section, dict) else []


def _records(section: Any) -> Iterator[dict[str, Any]]:
    entries = section.values() if isinstance(section, dict) else section if isinstance(section, list) else ()
    return (entry for entry in entries if isinstance(entry, dict))
