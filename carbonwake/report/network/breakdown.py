"""Reads a breakdown table for charts."""

import pandas as pd

from carbonwake.report.words import label


def split(breakdown: pd.DataFrame, measure: str, rows: str, parts: str) -> pd.DataFrame:
    """One measure's values, with the largest row first and the parts in their own order."""
    chosen = breakdown[breakdown["measure"] == measure]
    table = chosen.groupby([rows, parts], sort=False)["value"].sum().unstack(fill_value=0.0)
    table = table.loc[table.sum(axis=1).sort_values(ascending=False, kind="stable").index]
    return table.rename(columns=label) if parts == "category" else table
