"""The cargoes' windows in the Gantt chart: under the ship that lifts each, or in a row of those that are not lifted."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes

from carbonwake.report.blocks import Key
from carbonwake.report.charts import GREY, RED, WIDE, short, text_width
from carbonwake.report.plots import boxes
from scenarios.chain.schema import Chain

_COLOURS = {"buy": "#2f7d4f", "sell": "#7b3fa0", "missed": RED, "left": GREY}
_WORDS = {"buy": "Window to buy", "sell": "Window to sell", "missed": "Missed", "left": "Not taken"}
_BELOW = {"buy": 0.34, "sell": 0.44}  # of a row, so that a purchase and a sale do not hide each other
_THICKNESS = 0.09
_MOST_OWN_ROWS = 6
_PLOT_INCHES = 0.8 * WIDE  # at least, beside the ships' names


class Windows:
    def __init__(self, chain: Chain, cargoes: pd.DataFrame | None, row: Mapping[str, int]) -> None:
        """`row` has the position of each ship."""
        self._spans: dict[str, list[tuple[float, float, float]]] = {kind: [] for kind in _COLOURS}
        self._names: list[tuple[float, int, str]] = []
        self._ends: list[float] = []  # of the last window in each of our own rows
        self._first_row, self._days = len(row), chain.days
        for cargo in () if cargoes is None else cargoes.sort_values("first_day").itertuples():
            start, end = max(1, cargo.first_day) - 0.5, min(chain.days, cargo.last_day) + 0.5
            if start < end and cargo.ship in row:
                self._spans[cargo.action].append((start, end, row[cargo.ship] + _BELOW[cargo.action]))
            elif start < end and not cargo.amount:
                self._add_unlifted(cargo.cargo, "missed" if cargo.outcome == "missed" else "left", start, end)

    def _add_unlifted(self, name: str, kind: str, start: float, end: float) -> None:
        """In the first row that has room for it and its name. Beyond a few rows, names give way."""
        free = [number for number, taken in enumerate(self._ends) if taken < start]
        if not free and len(self._ends) < _MOST_OWN_ROWS:
            free, self._ends = [len(self._ends)], [*self._ends, 0.0]
        number = free[0] if free else self._ends.index(min(self._ends))
        self._spans[kind].append((start, end, self._first_row + number + _BELOW["buy"]))
        name_ends = start + text_width(short(name)) / _PLOT_INCHES * self._days
        if free and name_ends <= self._days:
            self._names.append((start, self._first_row + number, short(name)))
        self._ends[number] = max(self._ends[number], end, name_ends)

    @property
    def own_rows(self) -> list[str]:
        return ["not lifted" if number == 0 else "" for number in range(len(self._ends))]

    @property
    def legend(self) -> list[Key]:
        return [Key(_WORDS[kind], _COLOURS[kind], "line") for kind, spans in self._spans.items() if spans]

    def draw(self, ax: Axes) -> None:
        for kind, spans in self._spans.items():
            if spans:
                boxes(ax, spans, _COLOURS[kind], height=_THICKNESS)
        for day, row, name in self._names:
            ax.text(day, row, name, ha="left", va="center_baseline")
