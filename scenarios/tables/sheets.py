"""Lays a scenario out as sheets, with the few lines of YAML that name them: the reader's inverse."""

import datetime
from collections.abc import Iterator
from typing import Any

import yaml

from scenarios.fields import Scenario
from scenarios.shapes import Shape

EACH_SHEET = {"days": "daily", "periods": "periods"}


class Layout:
    """`sheets` has a header and rows for each section, and one for all values that vary by day or period."""

    def __init__(self, scenario: Scenario, document: dict[str, Any], workbook: str) -> None:
        self.sheets: dict[str, tuple[list[str], list[list[Any]]]] = {}
        self._series: dict[str, dict[str, list[Any]]] = {}
        self._workbook, shape = workbook, Shape(type(scenario))
        self._top = {key: self._section(key, value, shape.at(key)) for key, value in document.items()}
        for length_key, columns in self._series.items():
            steps = range(getattr(scenario, length_key))
            start = getattr(scenario, "start", None)
            when = [start + datetime.timedelta(step) if start else step + 1 for step in steps]
            header = ["date" if start else length_key.removesuffix("s"), *columns]
            self.sheets[EACH_SHEET[length_key]] = header, [*map(list, zip(when, *columns.values(), strict=True))]

    def yaml(self) -> str:
        return "".join(f"{key}: {_flow(value)}\n" for key, value in self._top.items() if value is not None)

    def _section(self, key: str, value: Any, shape: Shape) -> Any:
        if not (shape.row and value):
            return self._typed(value, shape, (key,), {"table": self._workbook})
        entities = value.items() if shape.entry else enumerate(value)
        rows = [
            ({"name": name} if shape.entry else {}) | dict(self._cells(entity or {}, shape.row, (key, name), ""))
            for name, entity in entities
        ]
        order = ["name", *shape.row.keys]
        header = sorted(dict.fromkeys(h for row in rows for h in row), key=lambda h: order.index(h.split(".")[0]))
        self.sheets[key] = header, [[row.get(heading) for heading in header] for row in rows]
        return {"table": self._workbook, "sheet": key}

    def _cells(self, node: Any, shape: Shape, path: tuple[Any, ...], prefix: str) -> Iterator[tuple[str, Any]]:
        """Entities within an entity get dotted columns; other maps and lists go in one cell."""
        for key, value in node.items():
            part = shape.at(key)
            if isinstance(value, dict) and value and (part.record or part.row):
                yield from self._cells(value, part, (*path, key), f"{prefix}{key}.")
            elif value is not None or shape.entry:
                typed = self._typed({} if value is None else value, part, (*path, key), {})
                yield prefix + key, _flow(typed) if isinstance(typed, dict | list) else typed

    def _typed(self, value: Any, shape: Shape, path: tuple[Any, ...], book: dict[str, str]) -> Any:
        """The reader keeps YAML's scalars as text; a spreadsheet should have numbers."""
        if isinstance(value, dict):
            return {key: self._typed(part, shape.at(key), (*path, key), book) for key, part in value.items()}
        if isinstance(value, list):
            items = [self._typed(part, shape.at(0), (*path, n), book) for n, part in enumerate(value)]
            if not shape.each:
                return items
            column = ".".join(map(str, path))
            self._series.setdefault(shape.each, {})[column] = items
            return book | {"sheet": EACH_SHEET[shape.each], "column": column}
        if value is None or shape.text:
            return value
        if shape.flag:
            return str(value).lower() in ("1", "on", "t", "true", "y", "yes")
        try:
            return int(number) if (number := float(value)).is_integer() and abs(number) < 1e15 else number
        except ValueError:
            return value


def _flow(value: Any) -> str:
    text = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**9)
    return text.strip()[1:-1]
