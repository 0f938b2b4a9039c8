"""The page of a network's front."""

from dataclasses import replace

import numpy as np
import pandas as pd

from carbonwake.report.blocks import Block, Chart, KeyFigure, Note, Page, Section, Table
from carbonwake.report.charts import PALETTE
from carbonwake.report.network import three_objectives
from carbonwake.report.network.breakdown import split
from carbonwake.report.network.trade_off import TradeOff
from carbonwake.report.plots import areas, heat_map, stacked_bars
from carbonwake.report.studies import abatement, front
from carbonwake.report.studies.rows import MONEY, Rows
from carbonwake.report.words import CO2, label, number
from carbonwake.result import Result
from scenarios.network.schema import Network

NEARLY_FREE = 0.01  # of the cheapest plan's cost
_ALONG = (  # title, measure, parts, unit
    ("Emissions by source", "co2", "category", CO2),
    ("Emissions by region", "co2", "region", CO2),
    ("Production by region", "production", "region", "t made"),
    ("Cost by category", "cost", "category", f"cost, {MONEY}"),
)
_OPTIMA = (_ALONG[3], ("Emissions by category", *_ALONG[0][1:]), ("Production by site", "production", "site", "t made"))


def page(network: Network, result: Result) -> Page:
    rows = front.points(result)
    trade_off, breakdown = TradeOff(rows), result.tables["front_breakdown"]
    # Revenue is the same at every point, since all demand is met.
    breakdown = breakdown[breakdown["category"] != "revenue"]
    moved, _, every_plan = front.details(rows)
    sections = [
        Section("The front", _front(trade_off), "No plan here can gain on one objective without losing on another."),
        three_objectives.section(rows),
        _along(trade_off, breakdown),
        _optima(rows, breakdown),
        moved,
        every_plan,
    ]
    verdict, figures = front.verdict(rows), front.key_figures(rows)
    if len(rows.names) > 1:
        cut, sentence = _nearly_free(trade_off)
        verdict = replace(verdict, detail=f"{sentence} {verdict.detail}")
        figures.append(KeyFigure(f"Cut for at most {NEARLY_FREE:.0%} of cost", f"{cut:.1f}%", "of CO2e"))
    return Page(verdict, figures, sections)


def _nearly_free(trade_off: TradeOff) -> tuple[float, str]:
    """The largest cut in CO2e, in %, among the points that cost little more than the cheapest."""
    cost, cuts = trade_off.rows.values("cost"), trade_off.cuts
    extra = cost - cost.min()
    point = int(np.where(extra <= NEARLY_FREE * abs(cost.min()) * (1 + 1e-9), cuts, -np.inf).argmax())
    budget = f"at most {NEARLY_FREE:.0%} of the {'margin' if cost.min() < 0 else 'least cost'}"
    if cuts[point] <= 0:
        return 0.0, f"No point on this front cuts CO2e for {budget}; more --points may find one."
    facts = f"point {point + 1}, for {number(extra[point])} more"
    return cuts[point], f"The largest cut on the front for {budget} is {cuts[point]:.1f}% of CO2e ({facts})."


def _front(trade_off: TradeOff) -> list[Block | None]:
    rows, blocks = trade_off.rows, list[Block | None](trade_off.charts())
    if set(trade_off.objectives) == {"cost", "co2"}:
        charged = " Costs include the policy's charge or credit." * bool(rows.parts("costs")["carbon"].any())
        steps = abatement.steps(rows.values("cost"), rows.values("co2"))
        blocks.append(abatement.curve(steps, f"Each step leads to the next cleaner plan.{charged}"))
    if trade_off.standing is not None and trade_off.standing.empty:
        blocks.append(Note("With no expansion or build, no plan was found that meets all demand and rules."))
    changes = [
        (point + 1, ", ".join(rows.summaries[point]["built"]) or "none", trade_off.cuts[point] / 100)
        for point in ([0, *trade_off.new_sites] if trade_off.new_sites else [])
    ]
    frame = pd.DataFrame(changes, columns=["From point", "Sites built", "CO2 cut"])
    return [*blocks, Table("Where the built sites change", frame, formats={"CO2 cut": ".1%"})]


def _along(trade_off: TradeOff, breakdown: pd.DataFrame) -> Section:
    """With three objectives several points share a cut; the cheapest stands for them."""
    cuts, cost = trade_off.cuts.round(4), trade_off.rows.values("cost")
    order = np.lexsort((cost, cuts))
    points = order[np.append(True, np.diff(cuts[order]) > 0)]
    if len(trade_off.objectives) > 2:
        points = points[cost[points] <= np.minimum.accumulate(cost[points][::-1])[::-1]]
    if len(points) < 2:
        return Section("Along the front", [])
    charts: list[Chart | None] = []
    for title, measure, parts, unit in _ALONG:
        table = split(breakdown, measure, "point", parts).reindex(points + 1, fill_value=0.0)
        charts.append(areas(title, cuts[points], dict(table.items()), "% of CO2e cut from the cheapest plan", unit))
    which = "The cheapest plan for each cut. " * (len(points) < len(cuts))
    return Section("Along the front", charts, f"{which}Revenue is left out: it is the same at every point.")


def _optima(rows: Rows, breakdown: pd.DataFrame) -> Section:
    best = three_objectives.optima(rows)
    points, charts = [point + 1 for point in best.values()], []
    for title, measure, parts, unit in _OPTIMA:
        table = split(breakdown, measure, "point", parts).reindex(points, fill_value=0.0)
        if parts == "site" and len(table.columns) > len(PALETTE):  # too many to tell apart by colour
            heads = [name.removeprefix("least ") for name in best]
            charts.append(heat_map(title, table.T, list(table.columns), heads, "plan with the least", unit))
        else:
            charts.append(stacked_bars(title, list(best), dict(table.items()), unit))
    figures = {rows.heading(key): rows.values(key)[list(best.values())] for key in rows.figures}
    totals = pd.DataFrame({"Plan": map(label, best), "Point": points, **figures})
    return Section("The best plan for each objective", [*charts, Table("Side by side", totals)])
