"""A study's runs, as its page needs them."""

from collections.abc import Sequence
from pkgutil import resolve_name
from typing import Any

import numpy as np
import pandas as pd

from carbonwake.figures import basis, gap_amount
from carbonwake.kinds import KINDS
from carbonwake.report import plots
from carbonwake.report.blocks import Chart, Section, Table
from carbonwake.report.words import CO2, label
from carbonwake.result import Result

MONEY = "in the scenario's currency"


class Rows:
    """Each run has a name. Where the runs lie along a numeric axis they also have `places`, measured in `axis`."""

    def __init__(self, result: Result, names: Sequence[str], places: Any = None, axis: str = "") -> None:
        self.result, self.names, self.axis = result, list(names), axis
        self.places = None if places is None else np.asarray(places, dtype=float)
        self.summaries = [plan.summary if plan else {} for plan in result.plans]
        self.planned = np.array([plan is not None for plan in result.plans])
        self.kind = KINDS[result.summary["kind"]]

    def values(self, key: str) -> np.ndarray:
        """A figure of each run's summary; NaN where it has none."""
        if key == "profit":
            return -self.values("cost")
        return np.array([summary.get(key) for summary in self.summaries], dtype=float)

    def parts(self, key: str) -> dict[str, np.ndarray]:
        """A map in each run's summary, such as `costs`, as a value for each run under each name."""
        maps = [summary.get(key) or {} for summary in self.summaries]
        names = dict.fromkeys(name for own in maps for name in own)
        return {name: np.array([own.get(name) or 0.0 for own in maps], dtype=float) for name in names}

    @property
    def spent(self) -> np.ndarray:
        """Cost without the policy's own charge, which is a transfer and abates nothing."""
        return self.values("cost") - self.parts("costs").get("carbon", 0.0)

    @property
    def figures(self) -> list[str]:
        """The objectives that the runs have."""
        return [self.as_shown(key) for key in self.kind.front_objectives if np.isfinite(self.values(key)).any()]

    def as_shown(self, key: str) -> str:
        """Cost is shown as `profit` where every run makes one."""
        return "profit" if key == "cost" and (self.values(key)[self.planned] < 0).all() else key

    def title(self, key: str) -> str:
        name = "emissions" if key == "co2" else self.kind.figures.get(key, (key.replace("_", " "),))[0]
        return name[0].upper() + name[1:]

    def unit(self, key: str) -> str:
        """Empty for money, which is in the scenario's own currency."""
        return CO2 if key == "co2" else self.kind.figures.get(key, ("", ""))[1].strip()

    def heading(self, key: str) -> str:
        return f"{self.title(key)} ({self.unit(key)})" if self.unit(key) else self.title(key)

    def stacked(self, title: str, parts: plots.Series, unit: str, **options: Any) -> Chart | None:
        """The parts of each run: columns along the axis if that spaces them well, or else a bar for each."""
        if self.places is not None and len(self.places) > 1:
            steps = np.diff(np.sort(self.places))
            if steps.min() > 0 and (steps.min() > 0.02 * steps.sum() or len(self.places) > plots.MOST_ROWS):
                return plots.columns(title, self.places, parts, self.axis, unit, **options)
        return plots.stacked_bars(title, self.names, parts, unit, **options)

    def categories(self) -> Section:
        """Cost and emissions by category, and their change from the first run, where small moves show."""
        first, totals, changes = int(self.planned.argmax()), [], []
        for key, name, unit in (("costs", "Cost", f"cost, {MONEY}"), ("emissions", "Emissions", CO2)):
            parts = {label(part): values for part, values in _without_noise(self.parts(key)).items()}
            totals.append(self.stacked(f"{name} by category", parts, unit))
            moved = {part: np.where(self.planned, values - values[first], 0.0) for part, values in parts.items()}
            if any(np.abs(values).max() > 1e-6 for values in moved.values()):
                # A trace of each part keeps its colour the same in both charts.
                kept = {part: values if values.any() else values + 1e-300 for part, values in moved.items()}
                changes.append(self.stacked(f"{name}: change from {self.names[first]}", kept, unit))
        return Section("By category", [*totals, *changes])

    def table(self, leading: dict[str, Any], more: dict[str, Any], file: str, note: str = "") -> Table:
        own = dict.fromkeys([*self.figures, *self.kind.figures])
        columns = leading | {self.heading(key): self.values(key) for key in own} | more
        columns["Proven gap"] = [None if row.get("bound") is None else gap_amount(row) for row in self.summaries]
        frame = pd.DataFrame(columns).dropna(axis="columns", how="all")
        if "compliant" in self.summaries[int(self.planned.argmax())]:
            frame["Compliant"] = [{True: "yes", False: "no"}.get(row.get("compliant", "")) for row in self.summaries]
            frame["Judged"] = [basis(row) if row else None for row in self.summaries]
        folder = self.result.summary["command"]
        frame["Plan in"] = [f"{folder}/{row}" if planned else "" for row, planned in enumerate(self.planned, 1)]
        faulty = [not row or row.get("compliant") is False for row in self.summaries]
        return Table("Every run", frame, note, {"CO2 cut": ".1%"}, faulty, file)

    def caveat(self) -> str:
        """How far the runs can be trusted to differ."""
        unproven = [row for row in self.summaries if row and row["status"] != "optimal"]
        if not unproven:
            return "Every plan is audited, and proven optimal." if self.planned.any() else ""
        within = "; the table has the proven gap of each" * all(row["bound"] is not None for row in unproven)
        return (
            f"Every plan is audited. {len(unproven):,} of {self.planned.sum():,} are not proven optimal{within}. "
            "Small differences between them may come from the search."
        )

    def own_sections(self, scenario: Any) -> list[Section]:
        target = self.kind.sections.get(self.result.summary["command"])
        return list(resolve_name(target)(scenario, self.result)) if target and self.planned.any() else []


def _without_noise(parts: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    noise = 1e-7 * max((np.abs(values).max() for values in parts.values()), default=0.0)
    return {name: values for name, values in parts.items() if np.abs(values).max() > noise}
