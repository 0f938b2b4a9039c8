"""How full the sites and lines are, and what is built or expanded."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from carbonwake.report.blocks import Chart, Key, Note, Section, Table
from carbonwake.report.charts import BLUE, INK, ORANGE, PALE, chart, name_rows, rows_height
from carbonwake.report.plots import MOST_ROWS, boxes
from carbonwake.report.words import label, number, some
from scenarios.network.schema import Network

_UNITS = {"site": "t", "line": "hours", "recipe": "t"}


def section(network: Network, capacity: pd.DataFrame) -> Section:
    rows = capacity.astype({"available": float})
    rows["load"] = rows["used"] / (rows["available"] + rows["added"]).replace(0.0, np.nan)
    unbuilt = [name for name, site in network.sites.items() if site.build]
    sites = rows[rows["type"] == "site"].sort_values("used", ascending=False, kind="stable")
    idle = sites["name"].isin(unbuilt) & ~sites["built"]
    sites = sites.assign(name=sites["name"].mask(idle, sites["name"] + " (not built)"))
    lines = rows[rows["type"] == "line"].sort_values("load", ascending=False, kind="stable")
    table = rows.assign(unit=rows["type"].map(_UNITS))[["type", "name", "unit", "used", "available", "added", "load"]]
    blocks = [
        _against_capacity("Production against capacity, by site", "largest", sites, "t made", MOST_ROWS),
        _against_capacity(
            "Hours against capacity, by line", "fullest", lines, "hours", int(np.clip(len(sites), 10, MOST_ROWS))
        ),
        Table("Every site and line", table.rename(columns=label), "", {"Load": ".1%"}, (), "capacity.csv", True),
    ]
    return Section("Production and capacity", blocks)


def investments(network: Network, capacity: pd.DataFrame) -> Section:
    title, rows = "Built and expanded", []
    entities = {"site": network.sites, "line": network.lines, "recipe": network.recipes}
    for row in capacity.itertuples():
        if row.built and (build := network.sites[row.name].build):
            rows.append(("build", row.type, row.name, row.available, "t", build.cost / build.years))
        if row.added and (expansion := entities[row.type][row.name].expansion):  # type: ignore[index]
            cost = expansion.fixed_cost + expansion.cost * row.added
            rows.append(("expand", row.type, row.name, row.added, _UNITS[row.type], cost))
    if not rows:
        why = "" if network.may_invest else " The scenario offers no build or expansion."
        return Section(title, [Note(f"Nothing is built or expanded.{why}")])
    columns = ["Decision", "Type", "Name", "Capacity added", "Unit", "Cost in this period"]
    return Section(title, [Table("Investments", pd.DataFrame(rows, columns=columns))])


def _against_capacity(title: str, first: str, rows: pd.DataFrame, unit: str, most: int) -> Chart | None:
    if rows.empty:
        return None
    title += f" ({most} {first} of {len(rows):,})" if len(rows) > most else ""
    rows = rows.head(most)
    used, available, added = (rows[column].to_numpy(dtype=float) for column in ("used", "available", "added"))
    places, widest = np.arange(len(rows)), float(used.max()) or 1.0
    # A capacity that stands for "no limit" would squeeze every bar out of sight.
    widest = max([widest, *available[available <= 20 * widest]])
    room = np.nan_to_num(available).clip(max=1.02 * widest)

    def draw(ax: Axes) -> None:
        boxes(ax, zip(0 * room, room, places, strict=True), PALE)
        boxes(ax, zip(0 * used, used - added, places, strict=True), BLUE)
        boxes(ax, zip(used - added, used, places, strict=True), ORANGE)
        marked = available <= widest
        ax.vlines(available[marked], places[marked] - 0.42, places[marked] + 0.42, color=INK, linewidth=1)
        for place, (load, limit) in enumerate(zip(rows["load"], available, strict=True)):
            text = "no limit" if np.isnan(limit) else f"{np.nan_to_num(load):.0%}"
            ax.text(max(room[place], used[place]) + 0.02 * widest, place, text, va="center")
        ax.set(xlabel=unit, xlim=(0, 1.18 * widest))
        name_rows(ax, list(rows["name"]))

    legend = [Key("used", BLUE), *[Key("used, from an expansion", ORANGE)] * bool(added.any())]
    legend += [Key("capacity", INK, "tick")] * bool(np.isfinite(available).any())
    facts = (f"{name} {number(amount)}" for name, amount in zip(rows["name"], used, strict=True))
    return chart(title, f"{title} ({unit}): {some(facts, 12)}.", draw, legend=legend, height=rows_height(len(rows)))
