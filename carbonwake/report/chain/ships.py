"""Voyages: their Gantt chart and their table."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes

from carbonwake.report.blocks import Chart, Key, Table
from carbonwake.report.chain.days import day_axis
from carbonwake.report.chain.movements import Leg, Wait
from carbonwake.report.chain.windows import Windows
from carbonwake.report.charts import GREY, INK, PALETTE, RED, WIDE, chart, ink_on, keys, name_rows, short, text_width
from carbonwake.report.plots import boxes
from carbonwake.report.words import CI, CO2, count, label
from scenarios.chain.schema import Chain
from scenarios.wording import tonnes

MOST_SHIPS = 60
_BALLAST = "#c3ced6"
_HEADERS = {
    "voyage": "Voyage",
    "ship": "Ship",
    "speed": "Speed",
    "from": "From",
    "to": "To",
    "load_day": "Loads (day)",
    "drop_day": "Drops (day)",
    "return_day": "Back (day)",
    "drop_date": "Drops (date)",
    "amount": "Cargo (t)",
    "ci": f"Landed CI ({CI})",
    "cost": "Cost",
    "co2": f"Emissions ({CO2})",
}


def gantt(
    chain: Chain,
    sailed: list[Leg],
    waited: list[Wait],
    tables: Mapping[str, pd.DataFrame],
    colour_of: Mapping[str, str],
) -> Chart:
    calls = tables["calls"]
    busy = {leg.ship for leg in sailed} | set(calls["ship"])
    ships = [name for name in chain.ships if name in busy or len(chain.ships) <= MOST_SHIPS][:MOST_SHIPS]
    row = {name: position for position, name in enumerate(ships)}
    laden = [leg for leg in sailed if leg.ship in row and leg.aboard]
    empty = [leg for leg in sailed if leg.ship in row and not leg.aboard]
    stays = {
        is_laden: [(w.start, w.end, row[w.ship]) for w in waited if w.ship in row and w.is_laden == is_laden]
        for is_laden in (True, False)
    }
    loads = calls[(calls["action"] == "load") & calls["ship"].isin([name for name in ships if name in chain.tramps])]
    inches_a_day = (WIDE - 0.3 - max(text_width(short(name)) for name in ships)) / chain.days

    # With more stops than colours, a number tells them apart.
    tags = {port: f"#{n}" for n, port in enumerate(colour_of, 1)} if len(colour_of) > len(PALETTE) else {}

    windows = Windows(chain, tables.get("cargoes"), row)

    def draw(ax: Axes) -> None:
        windows.draw(ax)
        boxes(ax, [(leg.start, leg.end, row[leg.ship]) for leg in empty], _BALLAST, height=0.26)
        boxes(ax, stays[False], GREY, height=0.04)
        boxes(ax, stays[True], INK, height=0.26)
        ax.plot(loads["day"], loads["ship"].map(row), "o", color=RED, markeredgecolor="white", markersize=5.5, zorder=3)
        spans = [(leg.start, leg.end, row[leg.ship]) for leg in laden]
        boxes(
            ax,
            spans,
            [colour_of[leg.to] for leg in laden],
            height=0.56 if chain.cargoes else 0.72,
            edgecolors="white",
            linewidths=0.6,
        )
        for leg in laden:
            end, texts = min(leg.end, chain.days + 0.5), _bar_texts(leg, tags.get(leg.to))
            if text := next((text for text in texts if text_width(text) < (end - leg.start) * inches_a_day), None):
                ink = ink_on(colour_of[leg.to])
                ax.text((leg.start + end) / 2, row[leg.ship], text, ha="center", va="center_baseline", color=ink)
        name_rows(ax, [*ships, *windows.own_rows])
        day_axis(ax, chain, ticks=16)

    title = "Voyages by ship" + (f" ({len(ships)} of {len(chain.ships):,})" * (len(ships) < len(chain.ships)))
    drawn = f"{count(len(laden), 'laden leg')} and {len(empty):,} in ballast"
    alt = f"A Gantt chart of {drawn}, by {count(len(ships), 'ship')}; the table lists them."
    legend = [
        *keys({f"{tags.get(port, 'To')} {port}": colour for port, colour in colour_of.items()}),
        *[Key("In ballast", _BALLAST)] * bool(empty),
        *[Key("Waits with cargo", INK)] * bool(stays[True]),
        *[Key("Waits empty", GREY, "line")] * bool(stays[False]),
        *[Key("Loads", RED, "dot")] * (not loads.empty),
        *windows.legend,
    ]
    note = "A bar says what is aboard, where it has room." * bool(laden)
    row_height = 0.42 if chain.cargoes else 0.3  # inches; a window lies under its ship's bars
    return chart(
        title,
        alt,
        draw,
        legend=legend,
        note=note,
        wide=True,
        height=0.6 + row_height * (len(ships) + len(windows.own_rows)),
    )


def _bar_texts(leg: Leg, tag: str | None) -> list[str]:
    """From the longest to the shortest. The colour tells the port, so the tonnes go last, unless only a tag does."""
    to, cargo = short(leg.to), tonnes(leg.aboard)
    brief = f"{leg.aboard / 1000:.{2 + (leg.aboard >= 99_500)}g} kt" if 1000 <= leg.aboard < 999_500 else cargo
    full = [f"{to}, {cargo}, {short(leg.speed)}"] * bool(leg.speed) + [f"{to}, {cargo}"]
    if leg.material:
        material = short(leg.material)
        named = [f"{material}, {text}" for text in (*full, *([f"{tag}, {brief}"] if tag else [cargo, brief]))]
        return [*named, material, material[:4]]
    if tag:
        return [*full, f"{tag}, {cargo}", f"{tag}, {brief}", tag]
    return [*full, cargo, brief, brief.replace(" kt", "k")]


def table(voyages: pd.DataFrame) -> Table:
    frame = (
        voyages[[key for key in _HEADERS if key in voyages]].rename(columns=_HEADERS).dropna(axis="columns", how="all")
    )
    note = "A row for each drop. A voyage's cost is spread over its drops by tonnes."
    return Table("Voyages", frame, note, file="voyages.csv", folded=len(frame) > 10)


def calls_table(calls: pd.DataFrame) -> Table:
    if calls["tank"].equals(calls["port"]):
        calls = calls.drop(columns="tank")
    headers = {
        "port": "Port",
        "tank": "Tank",
        "cargo": "Cargo",
        "material": "Material",
        "amount": "Cargo (t)",
        "ci": f"CI ({CI})",
        "aboard": "Aboard after it (t)",
    }
    frame = calls[[key for key in ("day", "date", "ship", "action", *headers) if key in calls]]
    frame = frame.rename(columns=lambda key: headers.get(key, label(key))).dropna(axis="columns", how="all")
    return Table("Calls", frame, file="calls.csv", folded=len(frame) > 10)
