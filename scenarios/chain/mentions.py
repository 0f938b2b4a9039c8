"""Mends the letter case of the names in a chain that its schema does not look up: in events, and a plant's mode."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from scenarios.letter_case import Spellings

_MOST_DOTS = 20  # in one name


def mend_letter_case(document: dict[str, Any]) -> None:
    """Runs before validation, so any part may be missing or of the wrong form."""
    for plant in _records(document.get("plants")):
        _mend(plant, "running", Spellings(_names(plant.get("modes"))))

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
