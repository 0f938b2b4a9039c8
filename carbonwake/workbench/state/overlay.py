"""Edits as an *overlay*: the keys of a file that `extends` the source. Documents here are never changed in place."""

from collections.abc import Iterator
from typing import Any

from scenarios.document import KeyPath
from scenarios.shapes import Shape

Document = dict[str, Any]


def found_at(node: Any, path: KeyPath) -> Any:
    """None if there is none. One number stands for every day."""
    for key in path:
        if isinstance(node, dict):
            node = node.get(str(key))
        elif isinstance(node, list):
            node = node[key] if isinstance(key, int) and key < len(node) else None
        elif not isinstance(key, int):
            return None
    return node


def with_value(document: Document, path: KeyPath, value: Any, shape: Shape) -> Document:
    """None removes a key or a row."""

    def changed(node: Any, path: KeyPath, shape: Shape) -> Any:
        if not path:
            return value
        key, rest = path[0], path[1:]
        if isinstance(key, str):
            entries = dict(node) if isinstance(node, dict) else {}
            entries[key] = changed(entries.get(key), rest, shape.at(key))
            is_emptied = value is None and entries[key] == {} and shape.record and shape.at(key).record
            if entries[key] is None or is_emptied:
                del entries[key]
            return entries
        items = list(node) if isinstance(node, list) else [node] * _length(document, shape)
        items += [{} for _ in range(len(items), key + 1)]
        items[key] = changed(items[key], rest, shape.at(key))
        return items if items[key] is not None or shape.each else items[:key] + items[key + 1 :]

    return changed(document, path, shape)


def _length(document: Document, shape: Shape) -> int:
    length = document.get(shape.each or "")
    return length if isinstance(length, int) else 0


def difference(base: Document, wanted: Document, shape: Shape) -> Document:
    overlay: Document = {key: None for key in base if key not in wanted}
    for key, value in wanted.items():
        old, part = base.get(key), shape.at(key)
        if isinstance(old, dict) and isinstance(value, dict):
            overlay |= {key: changes} if (changes := difference(old, value, part)) else {}
        elif part.each and isinstance(value, list) and old is not None:
            overlay |= {key: changes} if (changes := _changed_days(old, value)) != {} else {}
        elif old != value and not (old is None and value in ([], {}) and part.row):
            overlay[key] = value
    return overlay


def _changed_days(old: Any, new: list[Any]) -> Any:
    """By day, so that a table's values beyond the horizon still count toward a contract."""
    before = old if isinstance(old, list) else [old] * len(new)
    if len(before) != len(new):
        return new
    return {str(day): value for day, (was, value) in enumerate(zip(before, new, strict=True), 1) if was != value}


def leaves(overlay: Document, shape: Shape, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Each value that the overlay sets or removes, with its path in the document."""
    for key, value in overlay.items():
        part = shape.at(key)
        if isinstance(value, dict) and part.each:
            yield from (((*path, key, int(day) - 1), one) for day, one in value.items())
        elif isinstance(value, dict) and value:
            yield from leaves(value, part, (*path, key))
        else:
            yield (*path, key), value
