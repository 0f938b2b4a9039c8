"""Reads a breakdown table for charts."""

from typing import NamedTuple

import pandas as pd

from carbonwake.report.words import CO2, label


class Objective(NamedTuple):
    name: str
    axis: str


OBJECTIVES = {
    "cost": Objective("Cost", "cost, in the scenario's currency"),
    "co2": Objective("Emissions", f"emissions, {CO2}"),
    "lead_time": Objective("Lead time", "lead time, hours"),
}


def split(breakdown: pd.DataFrame, measure: str, rows: str, parts: str) -> pd.DataFrame:
    """One measure's values, with the largest row first and the parts in their own order."""
    chosen = breakdown[breakdown["measure"] == measure]
    table = chosen.groupby([rows, parts], sort=False)["value"].sum().unstack(fill_value=0.0)
    table = table.loc[table.sum(axis=1).sort_values(ascending=False, kind="stable").index]
    return table.rename(columns=label) if parts == "category" else table
