"""The charts of a front with three objectives."""

from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.tri import Triangulation

from carbonwake.report.blocks import Chart, Section
from carbonwake.report.charts import GREY, INK, PALE, chart, colours, keys, number_points, padded
from carbonwake.report.studies.rows import Rows
from carbonwake.report.words import compact, number, some

BANDS = 6


def section(rows: Rows) -> Section:
    shown = len(rows.result.summary["objectives"]) == 3 and len(rows.names) > 1
    return Section("Three objectives at once", [_contour(rows), _spider(rows)] if shown else [])


def scaled(rows: Rows) -> np.ndarray:
    """Points by objectives, from 0 for the least on the front to 1 for the most."""
    values = np.column_stack([rows.values(key) for key in rows.result.summary["objectives"]])
    spans = np.ptp(values, axis=0)
    return (values - values.min(axis=0)) / np.where(spans > 1e-6 * np.abs(values).max(axis=0), spans, np.inf)


def optima(rows: Rows) -> dict[str, int]:
    """The point that is best for each objective, counted from 0. Ties go to the others in their order."""
    ranks = scaled(rows).round(6)
    return {
        f"least {rows.title(key).lower()}": int(np.lexsort([*ranks.T[::-1], ranks[:, column]])[0])
        for column, key in enumerate(rows.result.summary["objectives"])
    }


def _contour(rows: Rows) -> Chart:
    height, across, up = rows.result.summary["objectives"]
    z, x, y = (rows.values(key) for key in (height, across, up))
    levels = np.linspace(z.min(), max(z.max(), z.min() + 1e-6 * max(1.0, abs(z.min()))), BANDS + 1)
    shades = [to_hex(shade) for shade in colormaps["YlGnBu"](np.linspace(0.05, 0.62, BANDS))]
    flat = scaled(rows)[:, 1:]  # triangles are chosen on equal scales
    spans_area = np.linalg.matrix_rank(flat - flat[0], tol=1e-6) == 2

    def draw(ax: Axes) -> None:
        if spans_area:
            ax.tricontourf(Triangulation(x, y, Triangulation(*flat.T).triangles), z, levels=levels, colors=shades)
        bands = np.digitize(z, levels[1:-1])
        ax.scatter(x, y, c=[shades[band] for band in bands], edgecolors=INK, linewidths=0.8, zorder=3)
        ax.set(xlabel=rows.heading(across), ylabel=rows.heading(up), xlim=padded(x), ylim=padded(y))
        number_points(ax, x, y)

    digits = next((n for n in range(3, 9) if len({compact(level, n) for level in levels}) > BANDS), 9)
    names = (f"{compact(low, digits)} to {compact(high, digits)}" for low, high in pairwise(levels))
    title = f"{rows.heading(height)} over {rows.title(across).lower()} and {rows.title(up).lower()}"
    alt = f"{title}: a contour plot from {number(z.min())} to {number(z.max())}, with {len(z)} solved points."
    between = "The shading between them is interpolated." if spans_area else "They lie on a line, so there is no area."
    legend = keys(dict(zip(names, shades, strict=True)))
    return chart(title, alt, draw, legend=legend, note=f"Dots are solved plans. {between}", height=3.2)


def _spider(rows: Rows) -> Chart:
    objectives, values = rows.result.summary["objectives"], scaled(rows)
    chosen = optima(rows) | {"balanced": int(values.max(axis=1).argmin())}
    plans = {f"{name} (point {point + 1})": values[point] for name, point in chosen.items()}
    colour_of, angles = colours(plans), np.radians([90, 330, 210, 90])
    spokes = np.array([np.cos(angles), np.sin(angles)])

    def outline(shares: np.ndarray) -> np.ndarray:
        """0 lies off the centre, so that a plan which is best on two axes still has a shape."""
        return spokes * (0.15 + 0.85 * np.append(shares, shares[0]))

    def draw(ax: Axes) -> None:
        for ring in (0.0, 0.5, 1.0):
            corners = outline(np.full(3, ring))
            ax.plot(*corners, color=PALE, linewidth=1)
            ax.text(-0.04, corners[1, 0], f"{ring:g}", color=GREY, ha="right", va="center")
        for key, x, y in zip(objectives, *spokes, strict=False):
            ax.plot([0, x], [0, y], color=PALE, linewidth=1)
            span = f"{compact(rows.values(key).min(), 4)} to {compact(rows.values(key).max(), 4)}"
            ax.text(x, y + (0.2 if y > 0 else -0.14), rows.heading(key), ha="center", va="center")
            ax.text(x, y + (0.1 if y > 0 else -0.24), span, ha="center", va="center", color=GREY)
        *ends, balanced = plans
        for name in ends:
            ax.plot(*outline(plans[name]), color=colour_of[name], marker="o")
        ax.fill(*outline(plans[balanced]), color=colour_of[balanced], alpha=0.25)
        ax.plot(*outline(plans[balanced]), color=colour_of[balanced], linestyle="--")
        ax.set(xlim=(-1.5, 1.5), ylim=(-0.85, 1.3), aspect="equal")
        ax.set_axis_off()

    facts = (f"{name}: {', '.join(f'{share:.2f}' for share in shares)}" for name, shares in plans.items())
    alt = f"A spider chart of {some(rows.title(key).lower() for key in objectives)}. {'; '.join(facts)}."
    note = (
        "Each axis runs from 0, the least on the front, to 1, the most. The balanced plan's largest value is smallest."
    )
    return chart(
        "The three optima and the balanced plan", alt, draw, legend=keys(colour_of, "line"), note=note, height=3.2
    )
