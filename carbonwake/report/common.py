"""The parts of a page that come from the keys which every kind's summary has."""

from collections.abc import Mapping
from typing import Any

from carbonwake.figures import bound_text, gap_amount, gap_size, gap_text, money, name_and_unit
from carbonwake.report.blocks import Chart, KeyFigure, Section
from carbonwake.report.charts import BLUE, GREEN, rows_height
from carbonwake.report.plots import bars
from carbonwake.report.words import CO2, label, number
from scenarios.wording import rounded_tonnes

_CATEGORIES = {"closing": "Closing stock", "contracts": "Contract penalties", "fixed": "Hire and leases"}
_ENDINGS = {
    "time_limit": "The time limit ended the search.",
    "interrupted": "The search was interrupted.",
}


def proof(summary: Mapping[str, Any]) -> str:
    """What is proven about the plan of a run, in a sentence or two. Empty for a plan that was only simulated."""
    if summary["command"] == "simulate":
        return ""
    aim = name_and_unit(summary, summary.get("minimize") or "cost")[0]
    if summary["status"] == "optimal" or (summary.get("bound") is not None and not gap_size(summary)):
        proven = f"The plan is proven optimal for {aim}."
    elif summary.get("bound") is None:
        proven = "No bound on the best plan is proven."
    else:
        proven = f"It is proven that {gap_text(summary)}; the bound is {bound_text(summary)}."
    return f"{_ENDINGS.get(summary['status'], '')} {proven}".strip()


def key_figures(summary: Mapping[str, Any], *others: KeyFigure) -> list[KeyFigure]:
    """Cost and emissions, a kind's own figures, and the proven gap, of those that the summary has."""
    figures = []
    if summary.get("cost") is not None:
        name, amount = money(summary["cost"])
        figures.append(KeyFigure(label(name), number(amount)))
    if summary.get("co2") is not None:
        figures.append(KeyFigure("Emissions", rounded_tonnes(summary["co2"]), CO2))
    gap = [] if summary.get("bound") is None else [KeyFigure("Proven gap", gap_amount(summary))]
    return [*figures, *others, *gap]


def totals(summary: Mapping[str, Any], co2_unit: str = CO2) -> Section:
    """Cost and emissions by category, largest first."""
    costs, emissions = _categories(summary.get("costs")), _categories(summary.get("emissions"))
    height = rows_height(max(len(costs), len(emissions)))
    charts: list[Chart | None] = [
        bars("Cost by category", costs, "cost, in the scenario's currency", colour=BLUE, height=height),
        bars("Emissions by category", emissions, co2_unit, colour=GREEN, height=height),
    ]
    return Section("Cost and emissions", charts)


def _categories(values: Mapping[str, float] | None) -> dict[str, float]:
    ranked = sorted((values or {}).items(), key=lambda entry: -entry[1])
    noise = 1e-9 * max((abs(value) for _, value in ranked), default=0.0)
    return {_CATEGORIES.get(name, label(name)): value for name, value in ranked if abs(value) > noise}
