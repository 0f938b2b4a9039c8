"""The page of a comparison."""

from pathlib import PurePath
from typing import Any

import numpy as np

from carbonwake.report import plots
from carbonwake.report.blocks import Block, KeyFigure, Page, Section, Table, Verdict
from carbonwake.report.charts import BLUE, GREEN
from carbonwake.report.studies import levers
from carbonwake.report.studies.rows import MONEY, Rows
from carbonwake.report.words import CO2, count, number
from carbonwake.result import Result
from coupling.front import same

MOST_TOLD = 4


def page(scenario: Any, result: Result) -> Page:
    table = result.tables["compare"]
    rows = Rows(result, _names(result.summary["scenarios"]))
    leading = {"Scenario": rows.names, "Status": table["status"].str.replace("_", " ")}
    more = {
        "Cost change": table["cost_change"],
        f"Emissions change ({CO2})": table["co2_change"],
        f"Cost per {CO2} avoided": table["abatement_cost"],
        "Why no plan": table["reason"],
    }
    note = "Changes are against the first row. The cost per tonne avoided leaves out the policy's own charge."
    blocks: list[Block | None] = [rows.table(leading, more, "compare.csv", note)]
    for key in rows.figures:
        named = {name: value for name, value in zip(rows.names, rows.values(key), strict=True) if np.isfinite(value)}
        unit = rows.unit(key) or (f"{key}, {MONEY}" if key in ("cost", "profit") else "")
        blocks.append(plots.bars(rows.title(key), named, unit, colour=GREEN if key == "co2" else BLUE))
    sections = [_by_chance(rows), Section("Side by side", blocks), *rows.own_sections(scenario)]
    if rows.planned.any():
        sections += [levers.section(rows, "Which decisions changed", list(range(len(table)))), rows.categories()]
    return Page(_verdict(rows), _key_figures(rows), sections)


def _by_chance(rows: Rows) -> Section:
    table = rows.result.tables["compare"]
    if "mean_cost" not in table:
        return Section("In the same worlds", [])
    headers = {"mean_cost": "Mean cost", "difference": "Difference", "difference_low": "Low", "difference_high": "High"}
    shares = {"compliance_probability": "Complies", "service_probability": "Serves every market"}
    frame = table[[*headers, *shares]].rename(columns=headers | shares)
    frame.insert(0, "Scenario", rows.names)
    note = (
        "A difference is from the first row, world by world. Where its 95% interval takes in 0, chance may explain it."
    )
    return Section(
        "In the same worlds", [Table("With chance counted", frame, note, dict.fromkeys(shares.values(), ".1%"))]
    )


def _names(sources: list[str]) -> list[str]:
    """The shortest kind of name that tells the scenarios apart."""
    stems = [PurePath(source).stem for source in sources]
    numbered = [f"{row}: {stem}" for row, stem in enumerate(stems, 1)]
    return next(names for names in (stems, sources, numbered) if len(set(names)) == len(sources))


def _verdict(rows: Rows) -> Verdict:
    if not rows.planned[0]:
        return Verdict("bad", f"{rows.names[0]} has no plan to compare with", "The table gives the reason.")
    told = [_against_first(rows, run) + _with_chance(rows, run) for run in range(1, len(rows.names))]
    tone: Any = "plain" if rows.planned.all() else "warn"
    if len(told) == 1:
        detail = f"Against {rows.names[0]}. {levers.main_changes(rows, 1) if rows.planned[1] else ''}"
        return Verdict(tone, told[0], detail, rows.caveat())
    detail = " ".join(f"{sentence}." for sentence in told[:MOST_TOLD])
    return Verdict(tone, f"{count(len(told), 'scenario')} against {rows.names[0]}", detail, rows.caveat())


def _against_first(rows: Rows, run: int) -> str:
    if not rows.planned[run]:
        return f"{rows.names[run]} has no plan"
    row = rows.result.tables["compare"].iloc[run]
    facts = [f"emits {_more_or_less(row['co2_change'], rows.values('co2')[0], ' ' + CO2)}"]
    if np.isfinite(row["cost_change"]):
        facts.append(f"costs {_more_or_less(row['cost_change'], rows.values('cost')[0])}")
    return f"{rows.names[run]} {' and '.join(facts)}"


def _with_chance(rows: Rows, run: int) -> str:
    row = rows.result.tables["compare"].iloc[run]
    if not np.isfinite(row.get("difference", np.nan)):
        return ""
    if row["difference"] and not (row["difference_low"] > 0 or row["difference_high"] < 0):
        return "; with chance counted, no difference in cost is clear"
    return f"; with chance counted, it costs {_more_or_less(row['difference'], 0.0)} on average"


def _more_or_less(change: float, base: float, unit: str = "") -> str:
    if same(base + change, base):
        return "the same"
    share = f" ({abs(change) / base:.1%})" if base > 0 else ""
    return f"{number(abs(change), unit)}{unit} {'more' if change > 0 else 'less'}{share}"


def _key_figures(rows: Rows) -> list[KeyFigure]:
    if len(rows.names) != 2:
        return []
    row = rows.result.tables["compare"].iloc[1]
    shown = (
        ("cost_change", "Cost change", ""),
        ("co2_change", "Emissions change", CO2),
        ("abatement_cost", "Abatement cost", f"per {CO2}"),
    )
    return [KeyFigure(name, number(row[key], unit), unit) for key, name, unit in shown if np.isfinite(row[key])]
