"""The day of a chain on which a date falls, and the calendar's periods."""

import datetime
from collections.abc import Mapping
from typing import Any

from scenarios.tables import dates, numbers

MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


def day_of(text: str, start: datetime.date | None, order: str | None = None, may_be_past: bool = False) -> int:
    """`start` is day 1. `order` says whether 05/04/2027 has the day or the month first."""
    date = dates.to_date(text, order)
    named = f"{text}, a spreadsheet's number for {date}," if dates.is_serial(text) else str(date)
    if start is None:
        raise ValueError(f"the date {named} needs the date of day 1; add start: {date}, or write a day's number")
    if date < start and not may_be_past:
        raise ValueError(f"{named} is before start, {start}; use that date or a later one")
    return (date - start).days + 1


def day_of_dated_row(row: Mapping[str, Any], start: datetime.date | None, order: str | None) -> int:
    """By its `date`. If it has a `day` too, the two must agree."""
    day, given = day_of(str(row["date"]), start, order), row.get("day")
    if given is not None:
        text = str(given)
        meanings = [day_of(text, start, order)] if dates.is_date(text) else numbers.readings(text).values()
        if day not in meanings:
            found = f"its date is day {day} counted from start, {start}, but the row says day {text[:60]}"
            raise ValueError(f"{found}; correct start or the row, or clear one of the two")
    return day


def calendar_period(date: datetime.date, per: str) -> tuple[datetime.date, datetime.date]:
    """The first date of the month, quarter or year that holds a date, and that of the next."""
    months = MONTHS_IN[per]
    first = (date.month - 1) // months * months  # counted from 0
    years_on, following = divmod(first + months, 12)
    return datetime.date(date.year, first + 1, 1), datetime.date(date.year + years_on, following + 1, 1)
