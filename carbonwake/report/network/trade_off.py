"""A front's charts of one objective against another."""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from carbonwake.report.blocks import Chart, Key
from carbonwake.report.charts import BLUE, GREY, ORANGE, chart, number_points, padded
from carbonwake.report.studies.rows import Rows
from carbonwake.report.words import number
from scenarios.network.schema import OBJECTIVES

Scale = Callable[[str, np.ndarray], np.ndarray]


class TradeOff:
    """Shares are measured from the cheapest plan on the front."""

    def __init__(self, rows: Rows) -> None:
        self.rows, self.objectives = rows, rows.result.summary["objectives"]
        self.standing = rows.result.tables.get("front_no_investment")
        self.cheapest = rows.summaries[int(rows.values("cost").argmin())]
        self.cuts = self.percent("co2", rows.values("co2"))
        built = [set(summary["built"]) for summary in rows.summaries]
        self.new_sites = [point for point in range(1, len(built)) if built[point] != built[point - 1]]

    def percent(self, key: str, values: np.ndarray) -> np.ndarray:
        """Cost counts up, and the others count what is cut."""
        base = self.cheapest[key]
        return 100 * (values - base if key == "cost" else base - values) / (abs(base) or np.inf)

    def percent_heading(self, key: str) -> str:
        cost = "margin lost" if self.cheapest["cost"] < 0 else "cost added"
        return "% of " + {"cost": cost, "co2": "CO2e cut", "lead_time": "lead time cut"}[key]

    def charts(self) -> Iterator[Chart]:
        rows = self.rows
        for up, across in combinations(sorted(self.objectives, key=OBJECTIVES.index), 2):
            title = f"{rows.title(up)} against {rows.title(across).lower()}"
            yield self._pair(title, up, across, lambda _, values: values, rows.heading)
            if len(rows.names) > 1 and self.cheapest[up] and self.cheapest[across]:
                yield self._pair(f"{title}, in % of the cheapest plan", up, across, self.percent, self.percent_heading)

    def _standing_values(self, key: str) -> np.ndarray:
        return np.zeros(0) if self.standing is None else self.standing[key].to_numpy(dtype=float)

    def _pair(self, title: str, up: str, across: str, scale: Scale, heading: Callable[[str], str]) -> Chart:
        x, y = (scale(key, self.rows.values(key)) for key in (across, up))
        plain_x, plain_y = (scale(key, self._standing_values(key)) for key in (across, up))
        style: dict[str, Any] = {"linestyle": ":" if len(self.objectives) == 2 else ""}

        def draw(ax: Axes) -> None:
            ax.plot(plain_x, plain_y, "x", color=GREY, markersize=7, **style)
            ax.plot(x[self.new_sites], y[self.new_sites], "o", color=ORANGE, markersize=11)
            ax.plot(x, y, "o", color=BLUE, **style)
            ax.set(xlabel=heading(across), ylabel=heading(up))
            ax.set(xlim=padded(np.append(x, plain_x)), ylim=padded(np.append(y, plain_y)))
            number_points(ax, x, y)

        others = [Key("the built sites change", ORANGE, "dot")] * bool(self.new_sites)
        others += [Key("with no expansion or build", GREY, "cross")] * bool(len(plain_x))
        alt = f"{title}: from {number(y[0])} at {number(x[0])} to {number(y[-1])} at {number(x[-1])}."
        return chart(title, alt, draw, legend=[Key("the front", BLUE, "dot"), *others] if others else ())
