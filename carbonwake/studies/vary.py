"""Reads `--vary`."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from carbonwake.command import as_settings
from scenarios.errors import InputError

MOST_POINTS = 2000
Variations = Mapping[str, Any] | Iterable[str]

_NUMBER = re.compile(r"[+-]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][+-]?\d{1,2})?", re.ASCII)
_WITH_UNIT = re.compile(rf"(?P<number>{_NUMBER.pattern}) *(?P<unit>[a-z]\w*/\w+)", re.ASCII | re.IGNORECASE)  # 5 g/MJ
_FORMS = "write it as key=FROM:TO:STEP or key=V1,V2, such as policy.tax=0:200:20"
_PIECE = re.compile(r"""(?<![^\s,\[{:])("(\\.|[^"\\])*"|'[^']*')|.""", re.DOTALL)  # a quoted text, or one character


class Axis(NamedTuple):
    key: str
    texts: list[str]  # each value as YAML

    @property
    def values(self) -> list[float | str]:
        """For a table: numbers as numbers, and the rest as written."""
        return [_cell(text) for text in self.texts]


def read_axes(vary: Variations) -> list[Axis]:
    if isinstance(vary, Mapping):
        axes = [_from_python(key, values) for key, values in vary.items()]
    else:
        axes = [_from_text(text) for text in ([vary] if isinstance(vary, str) else vary)]
    if not axes:
        raise InputError(f"--vary: is needed; {_FORMS}")
    for position, axis in enumerate(axes):
        if any(other.key == axis.key for other in axes[:position]):
            raise InputError(f"--vary {axis.key}: is given twice; list all of its values in one --vary")
        if not axis.texts or "" in axis.texts:
            raise InputError(f"--vary {axis.key}: a value is missing; {_FORMS}")
        if len(set(axis.values)) < len(axis.texts):
            raise InputError(f"--vary {axis.key}: a value is given twice; keep one, and write 1000 rather than 1,000")
    _refuse_too_many("--vary", math.prod(len(axis.texts) for axis in axes))
    return axes


def _from_python(key: str, values: Any) -> Axis:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return _from_text(f"{key}={values}")
    texts = []
    for value in values:
        texts.append(as_settings({"": value})[0].removeprefix("="))
        _refuse_too_many(f"--vary {key}", len(texts))
    return Axis(key, texts)


def _from_text(text: str) -> Axis:
    key, equals, values = (part.strip() for part in text.partition("="))
    place = f"--vary {text if len(text) < 100 else text[:97] + '...'}"
    if not key or not equals:
        raise InputError(f"{place}: {_FORMS}")
    parts = [part.strip() for part in values.split(":")]
    if len(parts) == 3 and (last := _WITH_UNIT.fullmatch(parts[2])) and all(map(_NUMBER.fullmatch, parts[:2])):
        numbers = _stepped(place, *map(Decimal, (*parts[:2], last["number"])))
        return Axis(key, [f"{number} {last['unit']}" for number in numbers])
    if len(parts) == 1 or not any(map(_NUMBER.fullmatch, parts)):
        return Axis(key, list(_listed(values)))
    if len(parts) == 3 and all(map(_NUMBER.fullmatch, parts)):
        return Axis(key, _stepped(place, *map(Decimal, parts)))
    if values[0] in "[{'\"":
        return Axis(key, list(_listed(values)))
    raise InputError(f"{place}: a range takes three numbers; {_FORMS}")


def _stepped(place: str, start: Decimal, end: Decimal, step: Decimal) -> list[str]:
    """In decimals, so that 0:0.3:0.1 ends at 0.3."""
    if not step or (end - start) / step < 0:
        raise InputError(f"{place}: a step of {step} never leads from {start} to {end}; change the step or the ends")
    count = int((end - start) / step) + 1
    _refuse_too_many(place, count)
    return [f"{(start + number * step).normalize():f}" for number in range(count)]


def _listed(values: str) -> Iterator[str]:
    """Splits at the commas that are outside brackets and quotes."""
    depth = start = 0
    for piece in _PIECE.finditer(values):
        depth += (piece[0] in "[{") - (piece[0] in "]}")
        if piece[0] == "," and depth <= 0:
            yield values[start : piece.start()].strip()
            start = piece.end()
    yield values[start:].strip()


def _cell(text: str) -> float | str:
    if _NUMBER.fullmatch(text):
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    return text[1:-1] if re.fullmatch(r'"[^"\\]*"', text) else text


def _refuse_too_many(place: str, count: int) -> None:
    if count > MOST_POINTS:
        raise InputError(f"{place}: gives more than the {MOST_POINTS:,} points that a sweep takes; use a larger step")
