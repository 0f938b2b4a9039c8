"""A result as data, which is all that the terminal, the report and the file writer need.

Commands return its subclass in `public_result`, which calls those three. So none of them imports its own caller.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from scenarios.reader import Loaded

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """`summary` is what `summary.json` holds, and `tables` has a DataFrame for each CSV file."""

    summary: dict[str, Any]
    tables: dict[str, "pd.DataFrame"]
    warnings: list[str]
    ok: bool  # False where the command exits with 1
    # Of a sweep, front or comparison: the plan of each row of its table, or None where the row has none.
    plans: tuple[Self | None, ...] = field(kw_only=True, default=())
    _plan_pages: bool = field(kw_only=True, default=False)  # whether each of them gets a report
    _loaded: Loaded | None = field(kw_only=True, default=None)
    _inputs: tuple[Path, ...] = field(kw_only=True, default=())

    def __getattr__(self, name: str) -> Any:
        for entries in (vars(self).get("summary", {}), vars(self).get("tables", {})):
            if name in entries:
                return entries[name]
        raise AttributeError(f"a result has no '{name}'; see its summary and tables")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.summary, *self.tables]
