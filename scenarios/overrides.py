"""Lays changes over a document: a file over the one it `extends`, and `--set` over both."""

from collections.abc import Iterator
from typing import Any, get_origin

from scenarios.document import KeyPath, Map, Place, Seq, clone, parse_yaml
from scenarios.errors import InputError, suggest
from scenarios.fields import is_record, keys_of, type_at


def lay_over(base: Map, top: Map) -> None:
    """Maps merge key by key, null removes a key, and anything else replaces it."""
    for key, value in top.items():
        if isinstance(value, Map) and isinstance(base.get(key), Map):
            lay_over(base[key], value)
        elif value is None and key in base:
            del base[key]
        else:
            base.put(key, value, top.places[key])


def apply_setting(document: Map, setting: str, schema: Any) -> None:
    """Applies one `key.path=value`."""
    place = Place(f"--set {setting if len(setting) < 100 else setting[:97] + '...'}")
    key, equals, text = setting.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{place}: write it as key.path=value, such as days=30")
    faults: list[str] = []
    value = parse_yaml(text, place.source, faults, numbered=False)
    if faults:
        raise InputError(*faults)
    targets = list(_Search(schema, place, value).targets(document, key.strip().split("."), ()))
    if not targets:
        raise InputError(f"{place}: '{key}' matches nothing in the scenario; check each part of it")
    for node, name in reversed(targets):
        _assign(node, name, clone(value), place)


def _assign(node: Any, key: Any, value: Any, place: Place) -> None:
    if value is not None:
        node[key], node.places[key] = value, place
    elif isinstance(node, Seq) or key in node:
        del node[key], node.places[key]


class _Search:
    """Finds what a key path names. A misspelt name is an error, never a new entity."""

    def __init__(self, schema: Any, place: Place, value: Any) -> None:
        self.schema, self.place, self.value = schema, place, value

    def targets(self, node: Any, words: list[str], path: KeyPath, loose: bool = False) -> Iterator[tuple[Any, Any]]:
        for key, rest in self.matches(node, words, path, loose):
            if not rest:
                yield node, key
                continue
            child = node.get(key) if isinstance(node, Map) else node[key]
            if child is None:
                child = Map()
                if self.value is not None:
                    _assign(node, key, child, self.place)
            yield from self.targets(child, rest, (*path, key), loose or words[0] == "*")

    def matches(self, node: Any, words: list[str], path: KeyPath, loose: bool) -> list[tuple[Any, list[str]]]:
        """The keys that the path's next words name here. Below a `*`, an entity may lack the name."""
        word, rest, where = words[0], words[1:], ".".join(map(str, path)) or "the scenario"
        if not isinstance(node, Map | Seq):
            raise InputError(f"{self.place}: {where} is one value and has no part '{word}'; set it whole")
        if word == "*":
            return [(key, rest) for key in (node if isinstance(node, Map) else range(len(node)))]
        if isinstance(node, Seq):
            if word.isdecimal() and int(word[:12]) < len(node):
                return [(int(word), rest)]
            raise InputError(f"{self.place}: {where} is a list; use * or a position from 0 to {len(node) - 1}")
        for length in range(len(words), 0, -1):  # a name may itself hold dots
            if (name := ".".join(words[:length])) in node:
                return [(name, words[length:])]
        expected = type_at(self.schema, path)
        valid = keys_of(expected) if is_record(expected) else node
        if word in valid or (not rest and self.may_add(expected, (*path, word))):
            return [(word, rest)]
        if loose and not is_record(expected):
            return []
        raise InputError(f"{self.place}: {where} has no '{word}'; {suggest(word, valid)}")

    def may_add(self, expected: Any, path: KeyPath) -> bool:
        """A map of names takes a new one only with a whole value."""
        if get_origin(expected) is not dict or self.value is None:
            return False
        return isinstance(self.value, Map) or not is_record(type_at(self.schema, path))
