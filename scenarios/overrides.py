"""Changes a document before it is validated: by `extends`, and by `--set`."""

from collections.abc import Iterator
from typing import Any

from scenarios.document import KeyPath, Map, Place, Seq, clone, parse_yaml
from scenarios.errors import InputError, suggest
from scenarios.fields import length_in
from scenarios.letter_case import Spellings
from scenarios.shapes import Shape
from scenarios.tables.references import KEYS, MOST_STEPS, Tables, is_reference

HORIZON = ("days", "periods", "start")  # the keys that say which rows of a table are read


class Editor:
    """A table is read only once a change reaches into it, so that another may first take its place."""

    def __init__(self, document: Map, shape: Shape, tables: Tables) -> None:
        self.document, self.shape, self.tables = document, shape, tables

    def lay_over(self, top: Map) -> None:
        """Maps merge key by key, null removes a key, and anything else, a table too, replaces it."""
        self._merge(self.document, top, ())

    def _merge(self, base: Map, top: Map, path: KeyPath) -> None:
        shape = self.shape.at(*path)
        for key, value in sorted(top.items(), key=lambda entry: not (entry[0] in HORIZON and not path)):
            below, part = base.get(key), shape.at(key)
            if value is None and key in base:
                del base[key]
            elif value is None and shape.entry and not is_reference(base, shape):
                where = ".".join(map(str, path))
                remedy = f"{suggest(key, base)} (write {{}} to add one)"
                self.tables.faults.append(f"{top.places[key]}: {where} has no '{key}' to remove; {remedy}")
            elif part.each and below is not None and _is_by_day(value):
                self._change_days(base, value, top.places[key], (*path, key))
            elif not (isinstance(value, Map) and isinstance(below, Map)):
                base.put(key, value, top.places[key])
            elif not is_reference(value, part):
                self._lay_into(base, key, value, top.places[key], (*path, key))
            elif is_reference(below, part) and ("table" not in value or part.each):
                self._redirect(below, value)
            else:
                base.put(key, value, top.places[key])

    def _change_days(self, base: Map, changes: Map, place: Place, path: KeyPath) -> None:
        """A map such as `{17: 400}` changes those days or periods, and leaves the others."""
        length_key, values = str(self.shape.at(*path).each), self.open(base, path)
        if not isinstance(values, Seq):
            same, values = values, Seq()
            length = min(length_in(self.document, length_key) or 0, MOST_STEPS)
            self.tables.allowance.spend(length, place)
            for _ in range(length):
                values.add(same, base.places[str(path[-1])])
            base[str(path[-1])] = values
        for step, value in changes.items():
            if 1 <= (number := int(step[:12])) <= len(values):
                values[number - 1], values.places[number - 1] = value, changes.places[step]
            else:
                found = f"{'.'.join(map(str, path))} has no {length_key.removesuffix('s')} {step}"
                self.tables.faults.append(f"{changes.places[step]}: {found}; use one from 1 to {len(values)}")

    def _lay_into(self, base: Map, key: str, value: Map, place: Place, path: KeyPath) -> None:
        if isinstance(opened := self.open(base, path), Map):
            self._merge(opened, value, path)
        else:
            base.put(key, value, place)

    @staticmethod
    def _redirect(reference: Map, changes: Map) -> None:
        """Another file keeps the column, but not what was said of the first file."""
        for key in ("sheet", "decimal") if "table" in changes else ():
            reference.pop(key, None)
        for key, value in changes.items():
            reference.put(key, value, changes.places[key])

    def open(self, parent: Any, path: KeyPath) -> Any:
        """The value at a path, read from its table if it names one."""
        key, shape = path[-1], self.shape.at(*path)
        if is_reference(parent[key], shape):
            parent[key] = self.tables.read(parent[key], shape, str(key), self.document)
        return parent[key]

    def apply(self, setting: str) -> None:
        """Applies one `key.path=value`."""
        place = Place(f"--set {setting if len(setting) < 100 else setting[:97] + '...'}")
        key, equals, text = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{place}: write it as key.path=value, such as days=30")
        faults: list[str] = []
        allowance, before = self.tables.allowance, self.tables.allowance.values
        value = parse_yaml(text, place, faults, allowance)
        size = allowance.values - before
        if faults:
            raise InputError(*faults)
        targets = list(_Search(self, place, value).targets(self.document, key.strip().split("."), ()))
        if not targets:
            raise InputError(f"{place}: '{key}' matches nothing in the scenario; check each part of it")
        allowance.spend(size * (len(targets) - 1), place)
        for node, name in reversed(targets):
            _assign(node, name, clone(value), place)


def _is_by_day(value: Any) -> bool:
    return isinstance(value, Map) and bool(value) and all(key.isdecimal() for key in value)


def _assign(node: Any, key: Any, value: Any, place: Place) -> None:
    if value is not None:
        node[key], node.places[key] = value, place
    elif isinstance(node, Seq) or key in node:
        del node[key], node.places[key]


class _Search:
    """Finds what a key path names. A misspelt name is an error, never a new entity."""

    def __init__(self, editor: Editor, place: Place, value: Any) -> None:
        self.editor, self.shape, self.place, self.value = editor, editor.shape, place, value

    def targets(self, node: Any, words: list[str], path: KeyPath, loose: bool = False) -> Iterator[tuple[Any, Any]]:
        for key, rest in self.matches(node, words, path, loose):
            if not rest:
                yield node, key
                continue
            child = node.get(key) if isinstance(node, Map) else node[key]
            if len(rest) == 1 and rest[0] in KEYS and is_reference(child, self.shape.at(*path, key)):
                yield child, rest[0]
                continue
            if child is None:
                child = Map()
                if self.value is not None:
                    _assign(node, key, child, self.place)
            else:
                child = self.editor.open(node, (*path, key))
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
        for length in range(min(len(words), 100), 0, -1):  # a name may itself hold dots
            if (name := ".".join(words[:length])) in node:
                return [(name, words[length:])]
        expected = self.shape.at(*path)
        valid = expected.keys or node
        if word in valid or (not rest and self.may_add(expected)):
            return [(word, rest)]
        if expected.entry and (name := Spellings(node)(word)) in node:
            return [(name, rest)]
        if loose and not expected.record:
            return []
        raise InputError(f"{self.place}: {where} has no '{word}'; {suggest(word, valid)}")

    def may_add(self, expected: Shape) -> bool:
        """A map of names takes a new one only with a whole value."""
        if expected.entry is None or self.value is None:
            return False
        return isinstance(self.value, Map) or not expected.entry.record
