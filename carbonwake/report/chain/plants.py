"""What plants ran, in which mode."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from carbonwake.report.blocks import Chart, Table
from carbonwake.report.chain import days
from carbonwake.report.charts import PALETTE, chart, colours, keys, short
from carbonwake.report.plots import largest
from carbonwake.report.words import number, some
from scenarios.chain.schema import Chain


class Production:
    def __init__(self, chain: Chain, production: pd.DataFrame) -> None:
        self.chain = chain
        self.units = {
            name: {mode: np.zeros(chain.days) for mode in plant.modes} for name, plant in chain.plants.items()
        }
        for day, plant, mode, units in production[["day", "plant", "mode", "units"]].itertuples(index=False):
            self.units[plant][mode][day - 1] += units

    def charts(self, plants: list[str], most: int) -> list[Chart]:
        """The busiest plants that ran, two to a chart where there are colours enough for their modes."""
        totals = {name: sum(units.sum() for units in self.units[name].values()) for name in plants}
        running = sorted((name for name in plants if totals[name]), key=lambda name: (-totals[name], name))[:most]
        size = 2 if all(2 * len(self.units[name]) <= len(PALETTE) for name in running) else 1
        return [self._chart(running[first : first + size]) for first in range(0, len(running), size)]

    def table(self) -> Table:
        rows = [
            (plant, mode, np.count_nonzero(units), units.sum(), units.max())
            for plant, modes in self.units.items()
            for mode, units in modes.items()
        ]
        frame = pd.DataFrame(rows, columns=["Plant", "Mode", "Days run", "Units run", "Most in a day"])
        return Table("Plant modes", frame, folded=True)

    def _chart(self, plants: list[str]) -> Chart:
        edges = days.spans(self.chain.days)
        ran = {name: largest(self.units[name]) for name in plants}
        # Idle modes take their colours too, so that like plants look alike whatever they ran.
        known = [mode for name in plants for mode in self.units[name]]
        used = [mode for modes in ran.values() for mode in modes]
        colour_of = colours(known if len(known) <= len(PALETTE) else used)

        def draw(*axes: Axes) -> None:
            for ax, (name, modes) in zip(axes, ran.items(), strict=True):
                means = {mode: days.sums(units, edges) / np.diff(edges) for mode, units in modes.items()}
                days.areas(ax, edges + 0.5, means, colour_of)
                ax.set(ylim=(0, 1.27 * np.sum(list(means.values()), axis=0).max()), ylabel="units a day")
                ax.text(0.005, 1, short(name, 50), transform=ax.transAxes, va="top", fontweight="bold")
                ax.tick_params(bottom=ax is axes[-1])
            days.day_axis(axes[-1], self.chain)

        totals = (f"{name} {mode} {number(units.sum())}" for name in plants for mode, units in ran[name].items())
        alt = f"Units run by day and mode. In all: {some(totals, 12)}."
        title = "Plant modes by day" + (f", as means of {edges[1]} days" if edges[1] > 1 else "")
        legend = keys({mode: colour_of[mode] for mode in used})
        return chart(title, alt, draw, legend=legend, rows=[1] * len(plants), height=2.7)
