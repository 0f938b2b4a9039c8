"""Draws a chart with matplotlib, in the page's style."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FixedFormatter, FixedLocator

from carbonwake.report.blocks import Chart, Key
from carbonwake.report.svg import ems, inline_svg
from carbonwake.report.ticks import QuickAxis, labelled, plain_numbers

# Okabe and Ito's colours, and four more that stay apart from them for colour-blind readers.
BLUE, ORANGE, GREEN, PINK, SKY, RED = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, "#f0e442", "#332288", "#999933", "#882255", "#f1d9a2")
INK, GREY, PALE = "#1c2b36", "#8795a1", "#e4e9ed"

WIDTH, WIDE = 5.2, 10.9  # inches
FONT = 8.5  # points
MOST_NUMBERED = 30
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "carbonwake",
    "text.parse_math": False,
    "font.size": FONT,
    "text.color": INK,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.labelcolor": "#52616d",
    "axes.axisbelow": True,
    "axes.unicode_minus": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": PALE,
    "grid.linewidth": 0.7,
    "lines.linewidth": 1.5,
    "lines.markersize": 4.5,
    "patch.linewidth": 0,
    "xtick.color": GREY,
    "xtick.labelcolor": "#52616d",
    "xtick.major.width": 0.6,
    "ytick.left": False,
    "ytick.major.size": 0,
    "ytick.major.pad": 5,
    "ytick.labelcolor": "#52616d",
    "image.cmap": "cividis",
}
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def chart(
    title: str,
    alt: str,
    draw: Callable[..., object],
    *,
    legend: Sequence[Key] = (),
    note: str = "",
    height: float = 2.5,
    wide: bool = False,
    rows: Sequence[float] = (1,),
) -> Chart:
    """Calls `draw` with an Axes for each of `rows`, which are relative heights and share the x axis.

    `alt` says what the chart shows, for a reader who cannot see it. Label each axis with its unit.
    """
    with _styled():
        figure = Figure(figsize=(WIDE if wide else WIDTH, height), frameon=False)
        axes = list(figure.subplots(len(rows), sharex=True, squeeze=False, height_ratios=rows).flat)
        draw(*axes)
        for ax in axes:
            for axis in (ax.xaxis, ax.yaxis):
                plain_numbers(axis)
                if ax.axison and axis.get_visible() and axis.get_scale() == "linear":
                    ax.add_artist(QuickAxis(axis))
        _fit_margins(figure, axes)
        return Chart(title, alt, inline_svg(figure), legend, note, wide)


def colours(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(dict.fromkeys(names), cycle(PALETTE), strict=False))


def keys(colour_of: dict[str, str], mark: Any = "fill") -> list[Key]:
    return [Key(name, colour, mark) for name, colour in colour_of.items()]


def short(name: object, most: int = 26) -> str:
    """A name that fits beside an axis. The middle goes, since names tend to differ at their ends."""
    text = _UNPRINTABLE.sub(" ", str(name))
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-(most // 2 - 1) :]}"


def name_rows(ax: Axes, names: Sequence[object]) -> None:
    """Makes the y axis a list of names, at 0, 1, 2... from the top."""
    ax.yaxis.set_major_locator(FixedLocator(range(len(names))))
    ax.yaxis.set_major_formatter(FixedFormatter([short(name) for name in names]))
    ax.tick_params(axis="y", labelcolor=INK)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.grid(False, axis="y")
    ax.grid(True, axis="x")


def number_points(ax: Axes, x: np.ndarray, y: np.ndarray) -> None:
    """Numbers the points from 1, but for those whose number would cover another. Set the axes' limits first."""
    taken = np.empty((0, 2))
    for row, place in enumerate(np.column_stack([x / np.ptp(ax.get_xlim()), y / np.ptp(ax.get_ylim())])):
        if len(x) <= MOST_NUMBERED and (np.abs(taken - place) > (0.035, 0.06)).any(axis=1).all():
            taken = np.vstack([taken, place])
            ax.annotate(str(row + 1), (x[row], y[row]), (5, 4), textcoords="offset points")


def rows_height(rows: int) -> float:
    """Inches for a chart with that many named rows."""
    return 0.62 + 0.24 * max(rows, 2)


def padded(values: np.ndarray) -> tuple[float, float]:
    """Limits for an axis, never so close that rounding noise looks like a change."""
    known = values[np.isfinite(values)]
    if not known.any():
        return -0.05, 1.0
    low, high = float(known.min()), float(known.max())
    pad = max(0.07 * (high - low), 0.005 * max(abs(low), abs(high)))
    return low - pad, high + pad


def ink_on(colour: str) -> str:
    """A colour in which text can be read on that ground."""
    return "white" if np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) < 0.52 else INK


def text_width(text: str) -> float:
    """In inches, roughly: the reader's browser picks the font."""
    return ems(text) * FONT / 72


@contextmanager
def _styled() -> Iterator[None]:
    """Our style, whatever the caller's own settings, which are left as they were."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        yield


def _fit_margins(figure: Figure, axes: list[Axes]) -> None:
    """Margins from the labels' lengths. matplotlib's own layout would draw everything twice more."""
    width, height = figure.get_size_inches()
    ticks = [text for ax in axes for _, text in labelled(ax.yaxis)]
    left = max([0.42, *(text_width(text) + 0.1 for text in ticks)]) + 0.2 * any(ax.get_ylabel() for ax in axes)
    bottom = 0.26 + 0.18 * bool(axes[-1].get_xlabel())
    left, bottom, right = (left, bottom, 0.2) if axes[0].axison else (0.0, 0.0, 0.0)
    figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - 0.08 / height, hspace=0.16)
    for ax in axes:
        box = ax.get_position(original=True)
        ax.yaxis.set_label_coords(0.14 / width, (box.y0 + box.y1) / 2, figure.transFigure)
        ax.xaxis.set_label_coords((box.x0 + box.x1) / 2, 0.16 / height, figure.transFigure)
        ax.set_title("", y=1)  # a title with no place of its own makes matplotlib measure every label
