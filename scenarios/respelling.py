"""Mends values that the schema refused but that can mean one thing only, such as `45 000` or `0,09` in YAML."""

from collections.abc import Iterable
from typing import Any

from scenarios.document import KeyPath, Map, value_at
from scenarios.fields import EACH, ONE, UnknownNameError, length_in
from scenarios.tables.numbers import readings

NOT_NUMBERS = ("float_parsing", "int_parsing")


def key_path(detail: Any) -> KeyPath:
    """The key of one of pydantic's faults."""
    return tuple(part for part in detail["loc"] if part not in (ONE, EACH, "[key]"))


def respell(document: Map, details: Iterable[Any]) -> bool:
    """Takes pydantic's faults, so that a clean file costs nothing. Says whether anything was mended."""
    lengths = {length_in(document, key) for key in ("days", "periods")}
    mended = misses = 0
    for detail in details:
        *path, key = key_path(detail) or ("",)
        parent, error = value_at(document, path), detail.get("ctx", {}).get("error")
        text, done = value_at(parent, [key]), False
        if detail["type"] in NOT_NUMBERS and isinstance(text, str):
            # As many parts as days may be a list that lacks its brackets.
            done = ("," not in text or text.count(",") + 1 not in lengths) and _mend_number(parent, key, text)
        elif isinstance(error, UnknownNameError) and detail["loc"][-1] == "[key]" and text is not None:
            done = _mend_heading(parent, str(key), error)
        mended, misses = mended + done, misses + (not done)
        if misses > 1000:
            break
    return bool(mended)


def _mend_number(parent: Any, key: Any, text: str) -> bool:
    values = set(readings(text).values())
    if len(values) == 1:
        parent[key] = next(iter(values))
    return len(values) == 1


def _mend_heading(parent: Map, key: str, error: UnknownNameError) -> bool:
    """A name within a heading, such as `INPUTS.NORTH`, may be in any case, like the rest of it."""
    if key not in (parent.places[key].column or ""):
        return False
    found = {name for name in error.known() if name.casefold() == key.casefold()}
    if len(found) != 1 or found & parent.keys():
        return False
    entries = [(next(iter(found)) if name == key else name, parent[name], parent.places[name]) for name in parent]
    parent.clear()
    for entry in entries:
        parent.put(*entry)
    return True
