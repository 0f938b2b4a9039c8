"""The rows of `surprises` and `uncertainty`: how the world departs from a chain's forecast."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from scenarios.fields import Amount, Count, Name, Number, OrText, Record, Share, horizon
from scenarios.tables import dates

_YEAR = 366  # days

KeyPattern = Annotated[str, Field(min_length=1, max_length=1000), AfterValidator(str.strip)]
Spread = Annotated[float, Field(ge=0, le=100, allow_inf_nan=False)]


def _within_horizon(day: int, info: ValidationInfo) -> int:
    days = horizon(info, "days")
    if days is not None and day > days:
        raise ValueError(f"day {day} is after the last day, {days}; use an earlier day, or more days")
    return day


def _is_no_date(days: int, info: ValidationInfo) -> int:
    """A large count may stand for "long enough", so only one that spells a date of about the horizon is refused."""
    start = str((info.context or {}).get("start"))
    if dates.is_serial(str(days)) and (starts := dates.readings(start)):
        date = dates.to_date(str(days))
        if -_YEAR <= (date - min(starts.values())).days <= (horizon(info, "days") or 0) + _YEAR:
            raise ValueError(f"{days} is a spreadsheet's number for {date}, but this key counts days; write how many")
    return days


Day = Annotated[int, Field(ge=1), AfterValidator(_within_horizon), OrText()]  # a file may give a date
Duration = Annotated[Count, Field(ge=1), AfterValidator(_is_no_date)]


def _check_form(row: Record, *forms: str) -> None:
    """A row has all the keys of one form and no other. Keys that end in ? may be left out."""
    given = [key for key, value in row if value is not None]
    for form in forms:
        keys = form.split()
        if {key for key in keys if key[-1] != "?"} <= set(given) <= {key.rstrip("?") for key in keys}:
            return
    choices = (form.replace(" ", ", ").replace("?", " (optional)") for form in forms)
    raise ValueError(f"has {', '.join(given) or 'no keys'}; give {'; or '.join(choices)}")


class Surprise(Record):
    """A dated event, of which the planner learns on its day."""

    day: Day
    days: Duration | None = None
    key: KeyPattern | None = None
    value: Annotated[Number, OrText()] | None = None  # a file may give a CI in g/MJ
    factor: Amount | None = None
    ship: Name | None = None
    link: Name | None = None
    delay: Annotated[int, Field(ge=0, le=10_000)] | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        _check_form(self, "day ship delay", "day link delay", "day key value days?", "day key factor days?")
        return self

    def __str__(self) -> str:
        if self.delay is not None:
            carrier = f"ship {self.ship}" if self.ship else f"link {self.link}"
            return f"{carrier} is delayed by {self.delay} day{'s' * (self.delay != 1)}"
        change = f"is {self.value:g}" if self.factor is None else f"x {self.factor:g}"
        return f"{self.key} {change} " + (f"for {self.days} day{'s' * (self.days > 1)}" if self.days else "to the end")


class Uncertainty(Record):
    """A source of chance, drawn anew for each rollout."""

    key: KeyPattern | None = None
    sd: Spread | None = None
    persistence: Share | None = None
    outage_rate: Share | None = None
    mean_days: Annotated[Amount, Field(ge=1)] | None = None
    ship: Name | None = None
    sailing_sd: Spread | None = None
    link: Name | None = None
    transit_sd: Spread | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        _check_form(self, "ship sailing_sd", "link transit_sd", "key sd persistence?", "key outage_rate mean_days?")
        return self

    def __str__(self) -> str:
        if self.ship:
            return "sailing times" + f" of {self.ship}" * (self.ship != "*")
        if self.link:
            return "transit times" + f" of {self.link}" * (self.link != "*")
        return f"{self.key}{' outages' * (self.sd is None)}"
