"""The parts of a page that come from the keys which every kind's summary has."""

from collections.abc import Mapping
from typing import Any

from carbonwake.report.blocks import Chart, KeyFigure, Section
from carbonwake.report.charts import BLUE, GREEN, rows_height
from carbonwake.report.plots import bars
from carbonwake.report.words import CO2, label, number

_ENDINGS = {
    "time_limit": "The time limit ended the search.",
    "interrupted": "The search was interrupted.",
}


def proof(summary: Mapping[str, Any]) -> str:
    """What is proven about the plan of a run, in a sentence or two. Empty for a plan that was only simulated."""
    if summary["command"] == "simulate":
        return ""
    aim = {"co2": "emissions"}.get(summary.get("minimize", ""), summary.get("minimize") or "cost").replace("_", " ")
    gap = summary.get("gap")
    if gap is None:
        proven = (
            "The plan is proven optimal." if summary["status"] == "optimal" else "No bound on the best plan is proven."
        )
    elif summary["status"] == "optimal" and gap < 5e-5:
        proven = f"The plan is proven optimal for {aim}."
    else:
        proven = f"The plan is proven within {gap:.2%} of the least possible {aim} (bound: {number(summary['bound'])})."
    return f"{_ENDINGS.get(summary['status'], '')} {proven}".strip()


def key_figures(summary: Mapping[str, Any], *others: KeyFigure) -> list[KeyFigure]:
    """Cost and emissions, a kind's own figures, and the proven gap, of those that the summary has."""
    totals = (("cost", "Cost", ""), ("co2", "Emissions", CO2))
    figures = [
        KeyFigure(name, number(summary[key]), unit) for key, name, unit in totals if summary.get(key) is not None
    ]
    gap = [] if summary.get("gap") is None else [KeyFigure("Proven gap", f"{summary['gap']:.2%}")]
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
    return {label(name): value for name, value in ranked if abs(value) > noise}
