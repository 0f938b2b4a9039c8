"""The ticks of an axis: how they read, and a quick way to draw them."""

from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.ticker import AutoLocator, Formatter, LogFormatter, MaxNLocator, NullFormatter, ScalarFormatter

from carbonwake.report.words import compact


class _Numbers(Formatter):
    """Ticks such as 25k and 1.5M, with as many digits as tell them apart, and never an offset to add on."""

    def __call__(self, value: float, position: int | None = None) -> str:
        return self.format_ticks([value])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        largest = max(map(abs, values), default=0.0)
        sizes = ((1e9, "bn"), (1e6, "M"), (1e3, "k"))
        size, suffix = next((unit for unit in sizes if largest >= max(unit[0], 10_000)), (1.0, ""))
        scaled = [value / size for value in values]
        error = 1e-4 * (max(scaled, default=0.0) - min(scaled, default=0.0)) + 1e-14
        decimals = next((n for n in range(12) if all(abs(round(value, n) - value) <= error for value in scaled)), 12)
        return [f"{value:z,.{decimals}f}{suffix}" if abs(value) > error else "0" for value in scaled]


def plain_numbers(axis: Axis) -> None:
    if type(axis.get_major_formatter()) is ScalarFormatter:
        axis.set_major_formatter(_Numbers())
    if isinstance(axis.get_major_formatter(), LogFormatter):  # which would write TeX
        axis.set_major_formatter(lambda value, _: compact(value))
        axis.set_minor_formatter(NullFormatter())
    if type(axis.get_major_locator()) is AutoLocator:
        axis.set_major_locator(MaxNLocator(6 if axis is axis.axes.xaxis else 4, steps=[1, 2, 2.5, 5, 10]))


def labelled(axis: Axis) -> list[tuple[float, str]]:
    """The places and texts of the ticks that are in view."""
    low, high = sorted(axis.get_view_interval())
    places, slack = list(axis.get_majorticklocs()), 1e-9 * (high - low)
    ticks = zip(places, axis.get_major_formatter().format_ticks(places), strict=True)
    return [(place, text) for place, text in ticks if low - slack <= place <= high + slack]


class QuickAxis(Artist):
    """Stands in for an axis, and stamps one tick at every place: making a Tick for each is slow."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self._axis = axis
        self.set_zorder(axis.get_zorder())
        axis.set_visible(False)

    def draw(self, renderer: RendererBase) -> None:
        (tick,) = self._axis.get_major_ticks(1)
        for place, text in labelled(self._axis):
            tick.update_position(place)
            tick.label1.set_text(text)
            tick.label2.set_text(text)
            tick.draw(renderer)
        self._axis.label.draw(renderer)
