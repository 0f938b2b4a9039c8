"""The forecast's plan and the hedged one, side by side."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from carbonwake.figures import hedge_verdict
from carbonwake.report.blocks import Block, Chart, Key, Section, Table, Verdict
from carbonwake.report.charts import BLUE, ORANGE, chart, name_rows, rows_height
from carbonwake.report.words import Money, number
from carbonwake.result import Result

OWN, OTHER = Key("Hedged plan", BLUE, "line"), Key("Forecast's plan", ORANGE, "dash")
MOST_MARKETS = 12


def told(verdict: Verdict, summary: Mapping[str, Any]) -> Verdict:
    """The page's verdict, with what hedging has achieved."""
    if not (hedge := summary.get("hedge")):
        return verdict
    headline = f"{verdict.headline}; {'; '.join(hedge_verdict(hedge))}"
    tone = "bad" if hedge["target_reached"] is False else verdict.tone
    return replace(verdict, tone=tone, headline=headline, detail=f"{_gain(hedge)} {verdict.detail}".strip())


def _gain(hedge: Mapping[str, Any]) -> str:
    if hedge["plan"] != "hedged":
        return ""
    shown = Money.like(hedge["mean_cost"])
    change, ends = shown.sign * hedge["difference"], (hedge["difference_low"], hedge["difference_high"])
    low, high = sorted(shown.sign * end for end in ends)
    found = f"Its mean {shown.name} is {number(abs(change))} {'above' if change > 0 else 'below'} the forecast plan's"
    return f"{found} (95% interval of the change: {number(low)} to {number(high)})."


def section(result: Result) -> Section:
    if not (hedge := result.summary.get("hedge")) or not hedge["worlds"]:
        return Section("Hedging", [])
    tables, shown, is_hedged = result.tables, Money.like(hedge["mean_cost"]), hedge["plan"] == "hedged"
    worlds = "that the search never saw" if hedge["fresh"] else "that the search was tuned on"
    lead = f"{'Both plans' if is_hedged else 'The plan'} met the same {hedge['worlds']:,} worlds, {worlds}."
    plans = {OWN: "", OTHER: "forecast_plan_"} if is_hedged else {OTHER: "forecast_plan_"}
    markets = tables["hedge_markets"]
    blocks: list[Block | None] = [
        _spreads(
            {key: shown.sign * tables["hedge_runs"][f"{own}cost"].to_numpy() for key, own in plans.items()}, shown
        ),
        _figures(hedge, plans, shown),
        _chances("Chance of being missed", markets, "miss_probability", plans),
        _chances("Chance of a breach", markets, "breach_probability", plans),
        _buffers(tables["buffers"]) if is_hedged else None,
    ]
    return Section("Hedging", blocks, lead)


def _spreads(totals: Mapping[Key, np.ndarray], shown: Money) -> Chart:
    def draw(ax: Axes) -> None:
        for key, values in totals.items():
            shares = np.arange(len(values) + 1) / len(values)
            style = "--" if key.mark == "dash" else "-"
            ax.step(np.sort(np.append(values, values.min())), shares, style, where="post", color=key.colour)
        ax.set(xlabel=shown.unit, ylabel="share of worlds with less")
        ax.yaxis.set_major_formatter(PercentFormatter(1, 0))

    ranges = (f"{key.label}: from {number(one.min())} to {number(one.max())}." for key, one in totals.items())
    return chart(f"Spread of the {shown.name}", " ".join(ranges), draw, legend=list(totals), wide=True)


def _figures(hedge: Mapping[str, Any], plans: Mapping[Key, str], shown: Money) -> Table:
    headers = ["Plan", f"Mean {shown.name}", "Mean of the worst 5%", "Complies", "Serves every market", "Mean charge"]
    rows = [
        (
            key.label,
            *(shown.sign * hedge[own + figure] for figure in ("mean_cost", "cvar95")),
            *(hedge[own + figure] for figure in ("compliance_probability", "service_probability", "mean_charge")),
        )
        for key, own in plans.items()
    ]
    frame, note = pd.DataFrame(rows, columns=headers), ""
    if frame["Mean charge"].any():
        note = "The search adds a charge to the cost, for tonnes missing from a final, a minimum or a hard contract."
    frame = frame if note else frame.drop(columns="Mean charge")
    return Table("In the same worlds", frame, note, dict.fromkeys(headers[3:5], ".1%"))


def _chances(title: str, markets: pd.DataFrame, figure: str, plans: Mapping[Key, str]) -> Chart | None:
    columns = [own + figure for own in plans.values()]
    worst = markets.sort_values(columns, ascending=False).head(MOST_MARKETS)
    if not worst[columns].to_numpy().any():
        return None

    def draw(ax: Axes) -> None:
        rows = range(len(worst))
        ax.hlines(rows, worst[columns[0]], worst[columns[-1]], color="#c5ced6", zorder=1)
        for key, column in zip(plans, columns, strict=True):
            ax.plot(worst[column], rows, "x" if key is OTHER else "o", color=key.colour, markersize=6, clip_on=False)
        ax.set(xlabel="share of worlds", xlim=(0, None))
        ax.xaxis.set_major_formatter(PercentFormatter(1, 0))
        name_rows(ax, list(worst["market"]))

    alt = ", ".join(f"{name} {share:.1%}" for name, share in zip(worst["market"], worst[columns[0]], strict=True))
    legend = [replace(key, mark="cross" if key is OTHER else "dot") for key in plans]
    note = f"The {MOST_MARKETS} most at risk; hedge_markets.csv has them all." * (len(markets) > MOST_MARKETS)
    return chart(title, f"{title}: {alt}.", draw, legend=legend, note=note, height=rows_height(len(worst)))


def _buffers(buffers: pd.DataFrame) -> Table:
    frame = buffers.assign(
        size=[number(size, unit) for size, unit in zip(buffers["size"], buffers["unit"], strict=True)]
    )
    frame = frame.set_axis(["Buffer", "Where", "Size", "Unit", "Kept", "Against"], axis="columns")
    note = "Most buffers are aims. “Kept” is the share of their days on which the plan has all of one, by the forecast."
    return Table("What was bought", frame, note, {"Kept": ".0%"}, file="buffers.csv")
