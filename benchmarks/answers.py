"""Times runs, and checks them against a file of known optima."""

import json
import math
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import carbonwake

Value = TypeVar("Value")


def timed(work: Callable[[], Value], repeats: int = 1) -> tuple[Value, float]:
    """What the work gives, and its median seconds."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        value = work()
        seconds.append(time.perf_counter() - started)
    return value, sorted(seconds)[repeats // 2]


def check_answers(cases: Path, tolerances: Mapping[str, float], elsewhere: Mapping[str, Path] | None = None) -> bool:
    """Prints a line for each row of the folder's answers.json. A case with no suffix is a bundled example."""
    all_right = True
    for row in json.loads((cases / "answers.json").read_text()):
        source = (elsewhere or {}).get(row["case"], cases / row["case"] if "." in row["case"] else row["case"])
        summary, seconds = timed(lambda: _summary(source, row))  # noqa: B023
        right = summary["status"] == ("infeasible" if row.get("infeasible") else "optimal") and all(
            math.isclose(summary[key], row[key], rel_tol=most) for key, most in tolerances.items() if key in row
        )
        all_right &= right
        label = " ".join([row["case"], *row["set"], *["least co2"] * (row["minimize"] == "co2")])
        print(f"{label:<58}{summary.get('method', 'no plan'):<9}{seconds:6.2f} s  {'ok' if right else 'WRONG'}")
    return all_right


def _summary(source: Path | str, row: dict[str, Any]) -> dict[str, Any]:
    try:
        return carbonwake.run(source, set=row["set"], minimize=row["minimize"]).summary
    except carbonwake.NoPlanError:
        return {"status": "infeasible"}
