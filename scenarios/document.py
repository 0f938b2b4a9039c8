"""YAML as a tree of text that remembers where each part came from.

Scalars stay text until the schema says what they are, so that `NO` and `007` can be names.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from scenarios.errors import MOST_FAULTS, InputError

MOST_NESTING = 40
MOST_VALUES = 2_000_000
MOST_ENTRIES = 250_000
_NULLS = {"", "~", "null", "Null", "NULL"}
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

KeyPath = tuple[str | int, ...]


class Place(NamedTuple):
    """Where a value was written: a file and line, a table's cell, or a command-line option."""

    source: str
    line: int | None = None
    file: Path | None = None
    column: str | None = None  # "" for a table's whole row

    def __str__(self) -> str:
        if self.column is not None:
            return f"{self.source}, row {self.line}" + f", column {self.column}" * bool(self.column)
        return self.source if self.line is None else f"{self.source}, line {self.line}"


class Allowance:
    """Counts the values of one scenario, over all its files, aliases and tables."""

    def __init__(self) -> None:
        self.values = 0

    @property
    def spent(self) -> bool:
        return self.values > MOST_VALUES

    def spend(self, values: int, place: Place) -> None:
        self.values += values
        if self.spent:
            raise InputError(f"{place}: more than {MOST_VALUES:,} values, aliases and tables included; use fewer")


def too_many_entries(place: Place) -> InputError:
    return InputError(f"{place}: more than the limit of {MOST_ENTRIES:,} entries in one map or list; use fewer")


class Map(dict[str, Any]):
    """A mapping, with the place of each key."""

    __slots__ = ("places",)

    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, Place] = {}

    def put(self, key: str, value: Any, place: Place) -> None:
        self[key] = value
        self.places[key] = place


class Seq(list[Any]):
    """A list, with the place of each item."""

    __slots__ = ("later", "places")

    def __init__(self) -> None:
        super().__init__()
        self.places: list[Place] = []
        self.later: tuple[float, ...] = ()  # of daily values from a table, those that follow the horizon

    def add(self, value: Any, place: Place) -> None:
        self.append(value)
        self.places.append(place)


def clone(node: Any) -> Any:
    """A deep copy, so that a change to one use of a value leaves the others alone."""
    if isinstance(node, Map):
        mapping = Map()
        for key, value in node.items():
            mapping.put(key, clone(value), node.places[key])
        return mapping
    if isinstance(node, Seq):
        items = Seq()
        for value, place in zip(node, node.places, strict=True):
            items.add(clone(value), place)
        items.later = node.later
        return items
    return node


def value_at(node: Any, path: Sequence[Any]) -> Any:
    """None if there is none."""
    for key in path:
        in_list = isinstance(node, Seq) and isinstance(key, int) and key < len(node)
        node = node[key] if in_list else node.get(key) if isinstance(node, Map) else None
    return node


def place_of(node: Any, path: Sequence[str | int], default: Place) -> Place:
    """The place of the deepest part of the path that exists."""
    place = default
    for key in path:
        in_map = isinstance(node, Map) and key in node
        if not (in_map or (isinstance(node, Seq) and isinstance(key, int) and key < len(node))):
            break
        place, node = node.places[key], node[key]
    return place


def python_as_yaml(value: Any) -> str:
    """A Python value, which may hold dates, NumPy arrays and pandas Series, as text for `parse_yaml`."""

    def plainer(part: Any) -> Any:
        return dict(part) if isinstance(part, Mapping) else part.tolist() if hasattr(part, "tolist") else str(part)

    return json.dumps(value, default=plainer, ensure_ascii=False)


def parse_yaml(text: str, where: Place, faults: list[str], allowance: Allowance) -> Any:
    """The tree of one YAML document: a file, a cell or an option. Faults that leave it readable go to `faults`."""
    try:
        return _Builder(yaml.parse(text, Loader=_LOADER), where, faults, allowance).document()
    except yaml.MarkedYAMLError as error:
        place = _at_mark(where, error.problem_mark)
        raise InputError(
            f"{place}: not valid YAML ({error.problem}); check the indentation (spaces, not tabs), brackets and quotes"
        ) from error
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"{where}: holds characters that are not text; save it as plain UTF-8 text") from error


def _at_mark(where: Place, mark: Any) -> Place:
    """Only a whole file has lines of its own."""
    return Place(where.source, mark.line + 1, where.file) if mark and where.file and not where.line else where


class _Builder:
    """Builds the tree from parser events, so that depth and size are checked before memory is spent."""

    def __init__(self, events: Iterator[Any], where: Place, faults: list[str], allowance: Allowance) -> None:
        self.events, self.where, self.faults, self.allowance = events, where, faults, allowance
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.deepest = 0
        self.line, self.here = -1, where

    def document(self) -> Any:
        roots = [self.node(event, 0) for event in self.events if isinstance(event, yaml.NodeEvent)]
        roots = [root for root in roots if root is not None]
        if len(roots) > 1:
            raise InputError(f"{self.where}: holds several YAML documents; remove the '---' between them")
        # Aliases were shared until their size was known to be within the limit.
        return (clone(roots[0]) if self.anchors else roots[0]) if roots else None

    def place(self, event: Any) -> Place:
        if event.start_mark.line != self.line:  # the values of a line share their place
            self.line, self.here = event.start_mark.line, _at_mark(self.where, event.start_mark)
        return self.here

    def count(self, event: Any, values: int, depth: int) -> None:
        self.allowance.values += values
        self.deepest = max(self.deepest, depth)
        if depth > MOST_NESTING:
            raise InputError(f"{self.place(event)}: nested more than {MOST_NESTING} deep; check the brackets")
        if self.allowance.spent:
            self.allowance.spend(0, self.place(event))

    def node(self, event: Any, depth: int) -> Any:
        if type(event) is yaml.ScalarEvent and not event.anchor and self.allowance.values < MOST_VALUES:
            self.allowance.values += 1  # most values take this short way
            return None if event.value in _NULLS and not event.style else event.value
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event, depth)
        before = self.allowance.values
        self.count(event, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            value: Any = None if not event.style and event.value in _NULLS else event.value
        else:
            value = self.sequence(depth) if isinstance(event, yaml.SequenceStartEvent) else self.mapping(depth)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.allowance.values - before, self.deepest - depth)
        return value

    def alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self.anchors:
            raise InputError(f"{self.place(event)}: '*{event.anchor}' is no earlier anchor; quote it if it is a name")
        value, size, height = self.anchors[event.anchor]
        self.count(event, size, depth + height)
        return value

    def sequence(self, depth: int) -> Seq:
        items = Seq()
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.add(self.node(event, depth + 1), self.place(event))
            if len(items) > MOST_ENTRIES:
                raise too_many_entries(self.place(event))
        return items

    def mapping(self, depth: int) -> Map:
        mapping, inherited = Map(), []
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            place = self.place(event)
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError(f"{place}: a key must be a plain name; put it in quotes")
            key, value = event.value.strip(), self.node(next(self.events), depth + 1)
            if key == "<<" and not event.style:
                inherited += value if isinstance(value, Seq) else [value]
            elif key in mapping:
                self.faults.append(f"{place}: '{key}' is given twice (first at {mapping.places[key]}); keep one")
                if len(self.faults) >= MOST_FAULTS:
                    raise InputError(*self.faults)
            else:
                mapping.put(key, value, place)
            if len(mapping) > MOST_ENTRIES:
                raise too_many_entries(place)
        for base in inherited:
            if not isinstance(base, Map):
                raise InputError(f"{self.place(event)}: '<<' takes a map, or a list of maps")
            for key in (key for key in base if key not in mapping):
                mapping.put(key, base[key], base.places[key])
        return mapping
