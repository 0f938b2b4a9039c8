"""The scenario with a planner's edits. Wrong ones are *held*: shown with their fault, and tried again at each edit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from carbonwake.workbench.state.cells import NEW_ROW, Edit, text_of, value_of
from carbonwake.workbench.state.overlay import Document, leaves, with_value
from carbonwake.workbench.state.source import Reading, Source
from scenarios.document import KeyPath
from scenarios.errors import InputError
from scenarios.fence import fenced
from scenarios.validation import Described

NO_TABLES = "a cell here cannot name a table; paste the values instead"


@dataclass(frozen=True, eq=False)
class Data:
    source: Source
    overlay: Document  # the edits that count
    reading: Reading
    held: tuple[Edit, ...] = ()
    faults: dict[KeyPath, str] = field(default_factory=dict)

    @property
    def scenario(self) -> Any:
        return self.reading.loaded.scenario

    @property
    def mapping(self) -> dict[str, Any]:
        return self.source.mapping(self.overlay)

    @cached_property
    def input_hash(self) -> str:
        return self.reading.loaded.input_hash

    @cached_property
    def as_typed(self) -> Document:
        """With the held cells, to show."""
        document, shape = self.reading.document, self.source.shape
        for path, text in self.held:
            is_row = text == NEW_ROW and shape.at(*path).record
            document = with_value(document, path, {} if is_row else text, shape)
        return document


def laid_over(source: Source, overlay: Document, held: Iterable[Edit] = ()) -> Data:
    """If the source has changed so that some of the overlay no longer fits, that part is held."""
    try:
        data = _read(source, overlay)
    except InputError:
        data = _read(source, {})
        held = [*(Edit(path, text_of(value)) for path, value in leaves(overlay, source.shape)), *held]
    return edited(data, held)


def edited(data: Data, edits: Iterable[Edit]) -> Data:
    """Takes as many as are valid together. A later edit of a cell replaces a held one."""
    texts = dict(data.held) | dict(edits)
    sieve = _Sieve(replace(data, held=(), faults={}))
    sieve.take([Edit(*entry) for entry in texts.items()])
    held = tuple(Edit(path, text) for path, text in texts.items() if path in sieve.held)
    return replace(sieve.data, held=held, faults=sieve.faults)


def without_row(data: Data, row: KeyPath) -> Data:
    """Refused while something else names the row. Held cells further down a list move up with their rows."""
    held = [edit for edit in data.held if edit.path[: len(row)] != row]
    if isinstance(position := row[-1], int):
        held = [_moved_up(edit, row[:-1], position) for edit in held]
    return edited(replace(with_edits(data, [Edit(row, "")]), held=tuple(held)), ())


def _moved_up(edit: Edit, section: KeyPath, removed: int) -> Edit:
    position, *rest = edit.path[len(section) :] or ("",)
    if edit.path[: len(section)] == section and isinstance(position, int) and position > removed:
        return Edit((*section, position - 1, *rest), edit.text)
    return edit


def _read(source: Source, overlay: Document) -> Data:
    if not overlay:
        return Data(source, {}, source.reading)
    mapping = source.mapping(overlay)
    with fenced([], NO_TABLES):
        reading = Reading.of(mapping)
    return Data(source, source.overlay_for(reading.document), reading)  # with each number as it was understood


def with_edits(data: Data, edits: list[Edit]) -> Data:
    """All of them, or an error. The held ones are left out."""
    document, shape = data.reading.document, data.source.shape
    for path, text in edits:
        document = with_value(document, path, value_of(text, shape.at(*path)), shape)
    return _read(data.source, data.source.overlay_for(document, data.overlay))


class _Sieve:
    """Each try reads the whole scenario, so a fault that names its cell is used before any halving."""

    def __init__(self, data: Data) -> None:
        self.data = data
        self.held: set[KeyPath] = set()
        self.faults: dict[KeyPath, str] = {}

    def take(self, edits: list[Edit]) -> None:
        while edits:
            try:
                self.data = with_edits(self.data, edits)
                return
            except InputError as error:
                lines = error.args
            if self._hold_those_named(edits, lines):
                edits = [edit for edit in edits if edit.path not in self.held]
            elif len(edits) == 1:
                self.held.add(edits[0].path)
                self.faults[edits[0].path] = "; ".join(dict.fromkeys(map(_without_place, lines)))
                return
            else:
                for half in _halves(edits):
                    self.take(half)
                return

    def _hold_those_named(self, edits: list[Edit], lines: tuple[Any, ...]) -> bool:
        """A new row with a fault waits whole."""
        paths, named = {edit.path for edit in edits}, set[KeyPath]()
        for path, message in (line.fault for line in lines if isinstance(line, Described)):
            if own := paths.intersection(_starts(path)):
                named |= own
                self.faults[path] = message
        self.held |= {path for path in paths if named.intersection(_starts(path))}
        return bool(named)


def _starts(path: KeyPath) -> Iterator[KeyPath]:
    return (path[:length] for length in range(1, len(path) + 1))


def _halves(edits: list[Edit]) -> tuple[list[Edit], list[Edit]]:
    """One row's cells stay together as long as possible, since they may be valid only together."""
    rows = list(dict.fromkeys(edit.path[:2] for edit in edits))
    if len(rows) == 1:
        return edits[: len(edits) // 2], edits[len(edits) // 2 :]
    first = set(rows[: len(rows) // 2])
    return [one for one in edits if one.path[:2] in first], [one for one in edits if one.path[:2] not in first]


def _without_place(line: Any) -> str:
    if isinstance(line, Described):
        path, message = line.fault
        return f"{'.'.join(map(str, path))}: {message}" if path else message
    return str(line).removeprefix("this cell: ")
