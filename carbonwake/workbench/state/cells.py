"""What a planner types into a cell, and what it means. The rules are those of a table's cell."""

from typing import Any, NamedTuple

from scenarios.document import Allowance, KeyPath, Place, parse_yaml
from scenarios.errors import InputError
from scenarios.shapes import Shape
from scenarios.tables.entities import is_one_number, other_than_a_number
from scenarios.text import tidy
from scenarios.writer import one_line

NEW_ROW = "{}"
_CELL = Place("this cell")


class Edit(NamedTuple):
    path: KeyPath
    text: str  # blank removes the key or the row


def value_of(text: str, shape: Shape) -> Any:
    """A number stays text, for the scenario's reader to judge."""
    if not (text := tidy(text).strip()):
        return None
    if shape.text or is_one_number(text, shape):
        return text
    try:
        return other_than_a_number(text, shape, _CELL, _parsed)
    except ValueError as error:
        raise InputError(str(error)) from error


def _parsed(text: str, place: Place) -> Any:
    faults: list[str] = []
    value = parse_yaml(text, place, faults, Allowance())
    if faults:
        raise InputError(*faults)
    return value


def text_of(value: Any) -> str:
    """With every digit, so that `value_of` gives it back."""
    if value is None:
        return ""
    return one_line(value) if isinstance(value, dict | list | bool) else str(value)


def shown(value: Any, shape: Shape) -> str:
    if isinstance(value, list) and shape.each:
        return f"(by {shape.each.removesuffix('s')})"
    return f"{value:.10g}" if isinstance(value, float) else text_of(value)
