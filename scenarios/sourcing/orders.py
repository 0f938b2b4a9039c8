"""A sourcing plan, which is its deliveries and nothing else, and its file."""

from pathlib import Path
from typing import NamedTuple

from scenarios.errors import InputError, suggest
from scenarios.fields import LARGEST
from scenarios.letter_case import Spellings
from scenarios.sourcing.schema import Sourcing
from scenarios.tables.rows import read_rows

_PERIODS = ("arrival_period", "order_period")
_WORKED_OUT = ("mode", "tonnes_received", "containers", "cost", "co2")  # `run` writes these; a replay ignores them
_UNITS = {"tonnes_shipped": "t", **dict.fromkeys(_PERIODS, "period | number")}


class Order(NamedTuple):
    supplier: str
    arrival: int  # the period, from 1
    tonnes: float  # as shipped


def read_orders(path: Path, sourcing: Sourcing) -> tuple[Order, ...]:
    """The orders in a CSV file or a workbook. Rows for the same supplier and arrival are one delivery."""
    required = ("supplier", "arrival_period", "tonnes_shipped")
    rows = read_rows(
        path, required, sheet="orders", texts=("supplier", "mode"), optional=(*_PERIODS, *_WORKED_OUT), units=_UNITS
    )
    names = list(map(Spellings(sourcing.suppliers), rows.texts("supplier")))
    tonnes = rows.numbers("tonnes_shipped", 0, LARGEST)
    given = {column: rows.numbers(column, whole=True) for column in _PERIODS if rows.find(column)}
    if not given:
        raise InputError(f"{rows.place()}: has no column arrival_period; add it, or order_period")
    loads: dict[tuple[str, float], float] = {}
    for row, name in enumerate(names):
        if name not in sourcing.suppliers:
            rows.fault(row, "supplier", f"'{name}' is not among the suppliers; {suggest(name, sourcing.suppliers)}")
            continue
        lead = sourcing.suppliers[name].lead_time
        arrival, *other = (periods[row] + lead * (column == "order_period") for column, periods in given.items())
        if arrival < 1 or arrival > sourcing.periods:
            rule = f"arrives in period {arrival:g}, outside 1 to {sourcing.periods}; move it, or add periods"
            rows.fault(row, next(iter(given)), rule)
        elif other and abs(other[0] - arrival) > 0:
            rule = f"is not arrival_period less the lead time of {lead}; correct it, or remove one of the two columns"
            rows.fault(row, "order_period", rule)
        loads[name, arrival] = loads.get((name, arrival), 0.0) + tonnes[row]
    rows.raise_faults()
    return tuple(Order(name, int(arrival), load) for (name, arrival), load in loads.items())
