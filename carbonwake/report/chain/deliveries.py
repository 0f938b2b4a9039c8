"""Charts of the CI that markets receive: against their limits, and by origin."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from carbonwake.report.blocks import Chart, Key
from carbonwake.report.chain import days
from carbonwake.report.chain.markets import Market
from carbonwake.report.charts import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    PINK,
    RED,
    SKY,
    chart,
    keys,
    name_rows,
    padded,
    rows_height,
)
from carbonwake.report.plots import boxes, stacked_bars
from carbonwake.report.words import CI, count, number, some
from scenarios.chain.schema import Chain

MOST_ROWS = 12
_LINE_COLOURS = (BLUE, ORANGE, GREEN, PINK)  # for the worst markets; the others are grey
_MOST_LINES = 12
_CROWDED_DAYS = 120  # beyond which only the worst market has a colour
_RANGE = "#c9d6df"
_PLANT_COLOURS = (ORANGE, PALETTE[10], RED, PALETTE[9])
_ORIGINS = {
    "opening": ("Opening stock", "#b4bec6"),
    "supplies": ("Supplies", GREEN),
    "ships": ("Ships", BLUE),
    "plants": ("Plants", ORANGE),
    "trucks": ("Trucks", SKY),
    "links": ("Links", PINK),
    "storage": ("Storage", PALETTE[7]),
}


def limits_by_market(markets: Sequence[Market]) -> Chart | None:
    shown, title = _worst_rows(markets, "CI against its limit, by market")
    if not shown:
        return None
    rows, breached = np.arange(len(shown)), np.array([market.breached for market in shown])
    # As shares, markets with unlike limits fit one scale; but a share needs a limit other than 0.
    relative = all(np.isfinite(market.margins[market.sold > 0]).all() for market in shown)
    values = [100 * market.margins if relative else market.judged_ci for market in shown]
    worst = np.array([series[market.worst] for series, market in zip(values, shown, strict=True)])
    limits = np.array([0.0 if relative else market.judged_limit[market.worst] for market in shown])
    lows, highs = (np.array([end(series) for series in values]) for end in (np.nanmin, np.nanmax))

    def draw(ax: Axes) -> None:
        boxes(ax, zip(lows, highs, rows, strict=True), _RANGE, height=0.36)
        ax.plot(limits, rows, "|", color=INK, markersize=18 if relative else 12, markeredgewidth=1.2)
        ax.plot(worst[~breached], rows[~breached], "o", color=BLUE)
        ax.plot(worst[breached], rows[breached], "x", color=RED, markeredgewidth=1.8, markersize=6)
        low, high = padded(np.concatenate([lows, highs, limits, [-1.0] * relative]))
        edge = high + 0.16 * (high - low)
        for row, market in enumerate(shown):
            ax.text(edge, row, _margin(market), ha="right", va="center", color=RED if market.breached else INK)
        ax.set(xlim=(low, edge), xlabel="CI below or above its limit (%)" if relative else f"CI ({CI})")
        name_rows(ax, [market.name for market in shown])

    entries = {
        Key("Range", _RANGE): (highs > lows).any(),
        Key("Worst", BLUE, "dot"): not breached.all(),
        Key("Worst, a breach", RED, "cross"): breached.any(),
        Key("Limit", INK, "tick"): np.isfinite(limits).any(),
    }
    alt = f"{title}: {some(map(_against_limit, shown), 4)}."
    legend = [key for key, present in entries.items() if present]
    return chart(title, alt, draw, legend=legend, note=_averaging(shown), height=rows_height(len(shown)))


def origins_by_market(markets: Sequence[Market]) -> Chart | None:
    shown, title = _worst_rows(markets, "Mean CI by origin, by market")
    if not shown:
        return None
    means = {
        origin: np.array([market.origins[origin].sum() / market.sold.sum() for market in shown])
        for origin in shown[0].origins
    }
    parts, colour_of = _labelled(means)
    return stacked_bars(title, [market.name for market in shown], parts, f"CI ({CI})", colour_of=colour_of)


def limits_by_day(chain: Chain, markets: Sequence[Market]) -> Chart | None:
    selling = [market for market in markets if market.sold.any()]
    shown = selling[:_MOST_LINES]
    if not shown:
        return None
    named = _LINE_COLOURS if chain.days <= _CROWDED_DAYS else _LINE_COLOURS[:1]
    colour_of = dict(zip((market.name for market in shown), named, strict=False))
    limits = {market.limit.tobytes(): market for market in reversed(shown) if np.isfinite(market.limit).any()}

    def draw(ax: Axes) -> None:
        for market in reversed(shown):
            _draw_market(ax, market, colour_of.get(market.name, _RANGE))
        _mark_breaches(ax, shown)
        for market in limits.values():
            colour = (
                INK
                if len(limits) == 1 or (len(named) == 1 and market is shown[0])
                else colour_of.get(market.name, GREY)
            )
            days.level(ax, market.limit, colour, linestyle="--", linewidth=1.1)
        ax.set(ylim=padded(np.concatenate([(market.ci, market.limit) for market in shown])), ylabel=f"CI ({CI})")
        days.day_axis(ax, chain)

    legend = keys(colour_of, "line")
    legend += [Key(count(len(shown) - len(colour_of), "other"), _RANGE, "line")] * (len(shown) > len(colour_of))
    legend += [Key("Limit", INK, "dash")] * bool(limits)
    legend += [Key("Breach", RED, "cross")] * any(market.breached for market in shown)
    title = "Delivered CI against its limit" + _share_shown(shown, selling)
    alt = f"{title}, by day: {some(map(_against_limit, shown), 4)}."
    averaged = any(market.average != "day" for market in shown)
    note = "Where a limit is on an average, the bold level is that average and the faint line is the daily CI."
    return chart(title, alt, draw, legend=legend, note=note * averaged)


def origins_by_day(chain: Chain, markets: Sequence[Market]) -> Chart | None:
    if not markets:
        return None
    edges = days.spans(chain.days, 120)
    sold = days.sums(np.sum([market.sold for market in markets], axis=0), edges)
    carbon = {origin: np.sum([market.origins[origin] for market in markets], axis=0) for origin in markets[0].origins}
    tonnes = np.where(sold > 0, sold, np.inf)
    parts, colour_of = _labelled({origin: days.sums(co2, edges) / tonnes for origin, co2 in carbon.items()})
    if not parts:
        return None

    def draw(ax: Axes) -> None:
        days.areas(ax, edges + 0.5, parts, colour_of)
        ax.set_ylabel(f"CI of all sales ({CI})")
        days.day_axis(ax, chain)

    means = (f"{name} {number(part @ sold / sold.sum())}" for name, part in parts.items())
    alt = f"Delivered CI by origin, stacked by day. Means in {CI}: {some(means, 12)}."
    title = "Delivered CI by origin" + (f", in spans of {edges[1]} days" if edges[1] > 1 else "")
    return chart(title, alt, draw, legend=keys(colour_of))


def _draw_market(ax: Axes, market: Market, colour: str) -> None:
    if market.average == "day":
        days.line(ax, market.ci, colour, linewidth=1.4 if len(market.ci) <= _CROWDED_DAYS else 0.8)
    else:
        days.line(ax, market.ci, colour, linewidth=0.8, alpha=0.45)
        days.level(ax, market.judged_ci, colour, linewidth=2)


def _mark_breaches(ax: Axes, markets: Sequence[Market]) -> None:
    """One mark for each span of days, at its highest breach."""
    ci = np.max([np.where(market.breach, market.judged_ci, -np.inf) for market in markets], axis=0)
    peaks = np.array([first + ci[first:end].argmax() for first, end in pairwise(days.spans(len(ci), 90))])
    peaks = peaks[np.isfinite(ci[peaks])]
    ax.plot(peaks + 1, ci[peaks], "x", color=RED, markeredgewidth=1.2, markersize=4 if len(peaks) > 15 else 7, zorder=3)


def _labelled(origins: dict[str, np.ndarray]) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    """The origins that count, by label, and their colours. Many plants become one origin."""
    noise = 1e-9 * max(np.abs(part).max() for part in origins.values())
    present = {origin: part for origin, part in origins.items() if np.abs(part).max() > noise}
    plants = [origin for origin in present if origin.startswith("plant_")]
    styles = dict(_ORIGINS)
    if len(plants) > len(_PLANT_COLOURS):
        present["plants"] = np.sum([present.pop(plant) for plant in plants], axis=0)
    else:
        for plant, colour in zip(plants, _PLANT_COLOURS, strict=False):
            styles[plant] = f"Plant {plant.removeprefix('plant_')}", colour
    order = sorted(present, key=lambda origin: list(_ORIGINS).index(origin if origin in _ORIGINS else "plants"))
    return {styles[origin][0]: present[origin] for origin in order}, dict(styles[origin] for origin in order)


def _worst_rows(markets: Sequence[Market], title: str) -> tuple[list[Market], str]:
    selling = [market for market in markets if market.sold.any()]
    return selling[:MOST_ROWS], title + _share_shown(selling[:MOST_ROWS], selling)


def _share_shown(shown: Sequence[Market], markets: Sequence[Market]) -> str:
    return f" (worst {len(shown)} of {len(markets):,})" if len(shown) < len(markets) else ""


def _against_limit(market: Market) -> str:
    limit = market.judged_limit[market.worst]
    against = "with no limit" if math.isnan(limit) else f"against {number(limit)}"
    return f"{market.name} reaches {number(market.judged_ci[market.worst])} {CI} {against}"


def _margin(market: Market) -> str:
    if math.isfinite(market.margin):
        return f"{market.margin:+.2%}" if market.margin else "at limit"
    return "no limit" if math.isnan(market.margin) else "above 0" if market.margin > 0 else "below 0"


def _averaging(markets: Sequence[Market]) -> str:
    averaged = any(market.average != "day" for market in markets)
    return "Where a limit is on an average, the CI shown is that average." * averaged
