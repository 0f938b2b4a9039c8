"""The studies as Python functions. They import their machinery only when called."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from carbonwake.command import Command, ScenarioSource, Settings, Source, as_settings
from carbonwake.public_result import Result
from carbonwake.risk_flags import RiskFlags
from carbonwake.studies.vary import Variations, read_axes
from carbonwake.watch import Follower, Stop, Watch


def sweep(
    scenario: ScenarioSource,
    vary: Variations = (),
    *,
    set: Settings = (),
    out: Source | None = None,
    excel: bool = False,
    method: str = "auto",
    minimize: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    window: int | None = None,
    commit: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Follower = False,
    stop: Stop = None,
) -> Result:
    """One run for each value of a key, or each point of a grid of keys. The table `sweep` has a row for each.

    `vary` is like `["policy.tax=0:200:20", "days=30,45"]`, or `{"policy.tax": range(0, 201, 20)}`.
    """
    axes = read_axes(vary)
    from carbonwake.studies.sweep import sweep

    flags = _flags(method, gap, window, commit, seed, jobs) | {"minimize": minimize}
    return sweep(scenario, axes, as_settings(set), out, excel, flags, time_limit, scheduler, Watch(progress, stop))


def front(
    scenario: ScenarioSource,
    points: int = 8,
    *,
    objectives: str | Iterable[str] | None = None,
    set: Settings = (),
    out: Source | None = None,
    excel: bool = False,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float | None = None,
    window: int | None = None,
    commit: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Follower = False,
    stop: Stop = None,
) -> Result:
    """The Pareto front, by default of cost against CO2. `plans` has the audited plan of each row of `front`."""
    command = Command("front", scenario, set, out, excel)
    from carbonwake.studies.front import front

    flags = _flags(method, gap, window, commit, seed, jobs)
    return front(command, points, objectives, flags, time_limit, scheduler, Watch(progress, stop))


def compare(
    *scenarios: ScenarioSource | Iterable[ScenarioSource],
    set: Settings = (),
    out: Source | None = None,
    excel: bool = False,
    method: str = "auto",
    minimize: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    window: int | None = None,
    commit: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    runs: int | None = None,
    replan: bool = False,
    hedge: bool = False,
    target: float | None = None,
    service_target: float | None = None,
    risk: float | None = None,
    service: float | None = None,
    progress: Follower = False,
    stop: Stop = None,
) -> Result:
    """Runs each scenario, and sets it against the first in the table `compare`. `set` changes them all.

    With `runs`, each plan also meets that many worlds, the same for all, as in `stress`.
    """
    from carbonwake.studies.chance import Chance
    from carbonwake.studies.compare import compare

    sources = [
        one for given in scenarios for one in ([given] if isinstance(given, str | os.PathLike | Mapping) else given)
    ]
    flags = _flags(method, gap, window, commit, seed, jobs) | {"minimize": minimize}
    chance = Chance(runs, replan, RiskFlags(hedge, target, service_target, risk, service))
    return compare(sources, as_settings(set), out, excel, flags, chance, time_limit, scheduler, Watch(progress, stop))


def _flags(*values: Any) -> dict[str, Any]:
    return dict(zip(("method", "gap", "window", "commit", "seed", "jobs"), values, strict=True))
