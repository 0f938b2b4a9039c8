"""Gives the days in a result's tables their dates."""

import datetime
from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_DATE_OF = {
    "day": "date",
    "load_day": "load_date",
    "drop_day": "drop_date",
    "arrival_day": "arrival_date",
    "first_day": "first_date",
    "last_day": "last_date",
    "previous_day": "previous_date",
}


def with_dates(tables: Mapping[str, "pd.DataFrame"], start: datetime.date | None) -> dict[str, "pd.DataFrame"]:
    """`start` is day 1. Dates come after a table's other columns, and a blank day has none."""
    if start is None:
        return dict(tables)
    return {name: _dated(table, start) for name, table in tables.items()}


def _dated(table: "pd.DataFrame", start: datetime.date) -> "pd.DataFrame":
    import numpy as np

    dates = {}
    for day, date in _DATE_OF.items():
        if day in table:
            days_on = table[day].to_numpy(float, na_value=np.nan) - 1
            dates[date] = (np.datetime64(start) + days_on.astype("timedelta64[D]")).astype("datetime64[s]")
    return table.assign(**dates) if dates else table
