"""A study's table as the terminal shows it."""

import math
from collections.abc import Iterator
from typing import Any

from carbonwake.figures import figure, trade_off_text, without_noise
from carbonwake.kinds import KINDS
from carbonwake.result import Result
from scenarios.wording import rounded_tonnes

MOST_ROWS = 30


def listing(result: Result) -> Iterator[str]:
    summary = result.summary
    table = result.tables[summary["command"]]
    figures = summary.get("objectives") or KINDS[summary["kind"]].front_objectives
    wanted = ["scenario", *summary.get("vary", ()), "status", *figures, "cost_change", "co2_change", "abatement_cost"]
    wanted += ["mean_cost", "difference", "difference_low", "difference_high"]
    shown = table[[name for name in dict.fromkeys(wanted) if name in table and table[name].notna().any()]]
    plans = [without_noise(plan.summary) if plan else {} for plan in result.plans]
    shown = shown.assign(**{key: [plan.get(key, math.nan) for plan in plans] for key in figures if key in shown})
    if "cost" in shown and shown["cost"].max() < 0:
        shown = shown.assign(cost=-shown["cost"]).rename(columns={"cost": "profit"})
    columns = []
    for name, column in shown.head(MOST_ROWS).items():
        texts = [
            str(name),
            *(_text(value, name, summary) for value in column.astype(object).where(column.notna(), "")),
        ]
        align = str.rjust if column.dtype.kind in "biuf" else str.ljust
        columns.append([align(text, max(map(len, texts))) for text in texts])
    for cells in zip(*columns, strict=True):
        yield f"  {'  '.join(cells)}".rstrip()
    if len(table) > MOST_ROWS:
        yield f"  and {len(table) - MOST_ROWS:,} more rows"
    if summary["command"] == "front" and len(table) == 1:
        yield f"  {trade_off_text(summary)}."


def _text(value: Any, column: str, summary: dict[str, Any]) -> str:
    if isinstance(value, str):
        return value
    if column in summary.get("vary", ()):
        return f"{value:.12g}"
    return rounded_tonnes(value) if column in ("co2", "co2_change") else figure(value)
