"""The kinds of value that the keys of a chain take."""

import datetime
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from scenarios.fields import Amount, Frozen, Name, Number, OrText, Series, one_or_each, refers_to
from scenarios.tables.dates import to_start

FURTHEST_DAY = 20_000  # from day 1; a larger number is a spreadsheet's for a date

AnyDay = Annotated[int, Field(ge=-FURTHEST_DAY, le=FURTHEST_DAY), OrText()]  # it may lie outside the horizon
Daily = Annotated[Series, one_or_each(Amount, "days")]
SignedDaily = Annotated[Series, one_or_each(Number, "days")]
Ci = Annotated[Number, OrText()]  # t CO2e per tonne; a file may give it in g/MJ
DailyCi = Annotated[Series, one_or_each(Number, "days"), OrText()]
TankName = Annotated[Name, refers_to("tanks")]
Recipe = Annotated[dict[TankName, Amount], AfterValidator(Frozen)]
PortName = Annotated[Name, refers_to("tanks", "ports")]  # a tank stands for its port
DailyLoss = Annotated[float, Field(ge=0, lt=1, allow_inf_nan=False)]
Date = Annotated[datetime.date, BeforeValidator(lambda value: to_start(str(value)))]
Latitude = Annotated[float, Field(ge=-90, le=90, allow_inf_nan=False)]
Longitude = Annotated[float, Field(ge=-180, le=180, allow_inf_nan=False)]
Position = tuple[Latitude, Longitude]
