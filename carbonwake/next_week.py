"""`advance`, as a Python function."""

import datetime
import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from carbonwake import kinds
from carbonwake.command import Command, ScenarioSource, Settings, Source, as_settings
from carbonwake.leftovers import is_among
from carbonwake.output import csv_bytes
from carbonwake.public_result import Result
from carbonwake.staging import write_files
from carbonwake.workbooks import workbook_bytes
from scenarios.errors import InputError
from scenarios.job import Outcome
from scenarios.reader import Loaded, load
from scenarios.shapes import Shape
from scenarios.writer import as_yaml, plain

if TYPE_CHECKING:
    from coupling.chain.advance import NextWeek

WORKBOOK, DAILY, SO_FAR = "scenario.xlsx", "daily.csv", "books-so-far.csv"
_HEADING = "# Written by carbonwake advance. Correct it with what really happened, and plan again.\n"


def advance(
    scenario: ScenarioSource,
    plan: Source,
    to: int | str | datetime.date,
    out: Source,
    *,
    days: int | None = None,
    set: Settings = (),
    excel: bool = False,
) -> Result:
    """Executes a plan up to the morning of `to`, a day or a date, and writes the scenario that starts there.

    `out` gets `scenario.yaml`, and the plan's remaining rows as `plan.csv`. The new horizon has `days` days, or else
    ends as before. With `excel` the scenario's data goes into a workbook.
    """
    settings = as_settings(set)
    command = Command("advance", scenario, settings, out, excel)
    carry_on = command.part("advance")
    old: Any = command.scenario
    command.inputs += (Path(plan),)
    first_day = _first_day(to, old)
    document, last_known = _with_all_daily_values(command.loaded, scenario, settings)
    reach = last_known - first_day + 1
    days = old.days - first_day + 1 if days is None else _checked_days(days)
    week = carry_on(old, Path(plan), first_day, days, document)
    if week.daily and days > reach:
        found = f"daily values such as {week.daily[0][2]} do not all reach that far"
        raise InputError(f"--days {days}: {found}; use at most {reach}, or take them from a table with more days")
    command.start, command.warnings = old.date_of(first_day), []
    start = command.start and command.start.isoformat()
    summary = {"status": "advanced", "to": first_day, "start": start, "days": days}
    result = command.result(Outcome(summary, {"plan": week.plan}, week.warnings))
    files = _scenario_files(week, old.model_copy(update={"start": command.start, "days": reach}), days, excel)
    return _written(result, files | {"plan.csv": csv_bytes(result.tables["plan"])}, Path(out), command.inputs)


def _first_day(to: int | str | datetime.date, chain: Any) -> int:
    from scenarios.chain.days import day_of
    from scenarios.tables.dates import is_date

    try:
        day = day_of(str(to), chain.start) if is_date(str(to)) else _whole(to)
    except ValueError as error:
        raise InputError(f"--to: {error}") from error
    if not 1 <= day <= chain.days:
        dates = f" ({chain.start} to {chain.date_of(chain.days)})" if chain.start else ""
        raise InputError(f"--to: {to} lies outside the horizon; choose a day from 1 to {chain.days}{dates}")
    return day


def _whole(day: Any) -> int:
    with suppress(ValueError, TypeError):
        if float(day).is_integer():
            return int(float(day))
    raise ValueError(f"must be a day's number or a date such as 2027-01-31, but is '{day}'")


def _checked_days(days: int) -> int:
    from scenarios.chain.keys import MOST_DAYS

    if not 1 <= days <= MOST_DAYS or days != int(days):
        raise InputError(f"--days: must be a whole number from 1 to {MOST_DAYS:,}, but is {days}")
    return int(days)


def _with_all_daily_values(loaded: Loaded, source: ScenarioSource, settings: list[str]) -> tuple[dict[str, Any], int]:
    """A plain document with as many days as its tables have values for, so that later weeks can look further still."""
    from scenarios.chain.carry_over import daily_values

    shape = Shape(type(loaded.scenario))
    document = plain(loaded.document, shape)
    days, step, has_failed = document["days"], int(any(daily_values(document))), False
    while step:  # it doubles until a horizon is too long, and then halves
        try:
            loaded, days = load(source, [*settings, f"days={days + step}"], kinds.schema_of), days + step
        except InputError:
            has_failed = True
        step = step // 2 if has_failed else step * 2
    return plain(loaded.document, shape), days


def _scenario_files(week: "NextWeek", known: Any, days: int, excel: bool) -> dict[str, bytes]:
    """`known` has the new start, and all the days that have daily values. Those beyond `days` need a table."""
    from scenarios.tables.sheets import Layout

    if excel:
        layout = Layout(known, week.document, WORKBOOK)
        return {"scenario.yaml": (_HEADING + layout.yaml()).encode(), WORKBOOK: workbook_bytes(layout.sheets)}
    table = {DAILY: _move_to_table(week, known)} if week.daily and known.days > days else {}
    if rows := week.document.get("books_so_far"):
        table[SO_FAR], week.document["books_so_far"] = _as_table(rows), {"table": SO_FAR, "decimal": "point"}
    return {"scenario.yaml": (_HEADING + as_yaml(week.document, Shape(type(known)))).encode()} | table


def _as_table(rows: list[dict[str, Any]]) -> bytes:
    import pandas as pd

    from scenarios.chain.book_entities import PastPosting

    return csv_bytes(pd.DataFrame(rows, columns=list(PastPosting.model_fields)).dropna(axis="columns", how="all"))


def _move_to_table(week: "NextWeek", known: Any) -> bytes:
    import pandas as pd

    days = range(1, known.days + 1)
    columns = {"date": [known.date_of(day).isoformat() for day in days]} if known.start else {"day": list(days)}
    for entity, key, path in week.daily:
        columns[path], entity[key] = entity[key], {"table": DAILY, "column": path, "decimal": "point"}
    return csv_bytes(pd.DataFrame(columns))


def _written(result: Result, files: Mapping[str, bytes], out: Path, inputs: tuple[Path, ...]) -> Result:
    """Replaces only what an earlier `advance` wrote there, and nobody has corrected since."""
    earlier = _earlier_checksums(out)
    for name in (*files, "summary.json"):
        if is_among(out / name, inputs):
            raise InputError(f"--out {out}: the new files would replace your input {out / name}; choose another folder")
    for name, content in files.items():
        there = _checksum((out / name).read_bytes()) if os.path.isfile(out / name) else None
        if there not in (None, _checksum(content), earlier.get(name)):
            raise InputError(
                f"{out / name}: is there already, and may hold your work; move it, or choose another --out"
            )
    checksums = {name: _checksum(content) for name, content in files.items()}
    summary = result.summary | {"files": [*files, "summary.json"], "checksums": checksums}
    write_files({**files, "summary.json": (json.dumps(summary, indent=1, allow_nan=False) + "\n").encode()}, out)
    return replace(result, summary=summary)


def _earlier_checksums(out: Path) -> dict[str, str]:
    try:
        return dict(json.loads((out / "summary.json").read_bytes())["checksums"])
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return {}


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
