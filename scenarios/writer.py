"""Writes a scenario's document back as YAML that a planner can edit."""

from collections.abc import Iterator
from typing import Any

import yaml

from scenarios.shapes import Shape

_TRUE = ("1", "on", "t", "true", "y", "yes")


def plain(node: Any, shape: Shape) -> Any:
    """A copy with numbers and flags where the reader keeps text. Blank keys are left out, and blank entities empty."""
    if isinstance(node, dict):
        given = {key: value for key, value in node.items() if value is not None or shape.entry}
        return {key: plain(value, shape.at(key)) for key, value in given.items()}
    if isinstance(node, list):
        return [plain(value, shape.at(0)) for value in node]
    if node is None:
        return {}
    if shape.flag:
        return str(node).lower() in _TRUE
    return _number(node) if shape.number else node


def _number(value: Any) -> Any:
    """Text such as a date or a CI with its unit stays as it is."""
    try:
        number = float(value)
    except ValueError:
        return value
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def as_yaml(document: dict[str, Any], shape: Shape) -> str:
    return "".join(f"{line}\n" for line in _lines(document, shape))


def _lines(node: dict[str, Any], shape: Shape) -> Iterator[str]:
    """An entity takes one line, unless it holds others, as a ship holds its speeds."""
    for key, value in node.items():
        part = shape.at(key)
        if isinstance(value, list) and value and part.row:
            yield f"{one_line(key)}:"
            yield from (f"  - {one_line(row)}" for row in value)
        elif isinstance(value, dict) and value and (part.row or any(part.at(name).row for name in value)):
            yield f"{one_line(key)}:"
            yield from (f"  {line}" for line in _lines(value, part))
        else:
            yield f"{one_line(key)}: {one_line(value)}"


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def choose_scalar_style(self) -> str:
        """Single quotes would break a name of two lines over two."""
        style = super().choose_scalar_style()
        return '"' if style == "'" else style


def one_line(value: Any) -> str:
    text = yaml.dump([value], None, _Dumper, default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**9)
    return text.strip()[1:-1]
