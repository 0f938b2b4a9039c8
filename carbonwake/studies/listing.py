"""A study's table as the terminal shows it."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from carbonwake.kinds import KINDS
from carbonwake.result import Result
from carbonwake.terminal import figure

MOST_ROWS = 30


def listing(result: Result) -> Iterator[str]:
    summary = result.summary
    table = result.tables[summary["command"]]
    figures = summary.get("objectives") or KINDS[summary["kind"]].front_objectives
    wanted = ["scenario", *summary.get("vary", ()), "status", *figures, "cost_change", "co2_change", "abatement_cost"]
    shown = table[[name for name in dict.fromkeys(wanted) if name in table and table[name].notna().any()]]
    columns = []
    for name, column in shown.head(MOST_ROWS).items():
        texts = [str(name), *(_text(value, exact=name in summary.get("vary", ())) for value in column)]
        align = str.rjust if pd.api.types.is_numeric_dtype(column) else str.ljust
        columns.append([align(text, max(map(len, texts))) for text in texts])
    for cells in zip(*columns, strict=True):
        yield f"  {'  '.join(cells)}".rstrip()
    if len(table) > MOST_ROWS:
        yield f"  and {len(table) - MOST_ROWS:,} more rows"


def _text(value: Any, exact: bool) -> str:
    return "" if pd.isna(value) else value if isinstance(value, str) else f"{value:.12g}" if exact else figure(value)
