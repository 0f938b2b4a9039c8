"""What all commands share: reading the scenario and the options, the clock, and wrapping up the result."""

import datetime
import hashlib
import math
import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from carbonwake import kinds
from carbonwake.dated import with_dates
from carbonwake.leftovers import is_among, leftovers
from carbonwake.output import check_folder, file_names
from carbonwake.public_result import Result
from carbonwake.watch import Watch
from coupling.versions import installed
from scenarios.document import python_as_yaml
from scenarios.errors import InputError, NoPlanError, suggest
from scenarios.fields import FORMAT, LARGEST
from scenarios.job import Clock, Options, Outcome
from scenarios.letter_case import word_among
from scenarios.reader import load

Source = str | Path
ScenarioSource = Source | Mapping[str, Any]
Settings = Mapping[str, Any] | Iterable[str]
_PACKAGES = ("carbonwake", "pyomo", "highspy", "pyscipopt", "simpy", "numpy", "pandas")


class Command:
    """One call of a command on one scenario."""

    def __init__(
        self, name: str, scenario: ScenarioSource, settings: Settings, out: Source | None, excel: bool = False
    ) -> None:
        self.name, self.started, self.excel = name, time.monotonic(), excel
        self._clock = Clock()  # of the work, once that has begun
        self.out = None if out is None else Path(out)
        if self.out:
            check_folder(self.out)
        elif excel:
            raise InputError("--excel: needs a folder to write the workbook in; add --out DIR")
        self.loaded = load(scenario, as_settings(settings), kinds.schema_of)
        self.scenario, self.kind = self.loaded.scenario, self.loaded.scenario.kind
        self.start: datetime.date | None = getattr(self.scenario, "start", None)  # the date of day 1
        self.inputs, self.input_hash = self.loaded.files, self.loaded.input_hash
        self.warnings = [*self.loaded.warnings, *map(self.loaded.describe, self.part("check")(self.scenario))]

    def part(self, name: str) -> Any:
        return kinds.part(self.kind, name)

    def warm_up(self, clock: Clock) -> None:
        """Call before workers start to plan."""
        if kinds.KINDS[self.kind].warm_up:
            self.part("warm_up")(self.scenario, clock)

    def plan_for(self, flag: str, reader: str, path: Source) -> Any:
        """The rows in the file that a flag names. They are an input, so no result may take their place."""
        rows = kinds.part(self.kind, reader, flag)(Path(path), self.scenario)
        self.inputs += (Path(path),)
        if self.out and is_among(self.out / "plan.csv", [Path(path)]):
            raise InputError(f"--out {self.out}: the new plan would replace {flag} {path}; choose another folder")
        return rows

    def options(self, jobs: int | None = None, own_methods: tuple[str, ...] = (), **flags: Any) -> Options:
        """The flags, checked against what the scenario's kind takes."""
        for flag, valid in _words_of_flags(self.kind, own_methods).items():
            if isinstance(flags.get(flag), str):
                flags[flag] = word_among(flags[flag], valid)
        options = Options(jobs=_cores() if jobs is None else jobs, **flags)
        faults = list(_option_faults(options, self.kind, own_methods))
        if faults:
            raise InputError(*faults)
        return replace(options, jobs=int(options.jobs))

    @contextmanager
    def clock(self, time_limit: float | None, watch: Watch) -> Iterator[Clock]:
        """The time left for the work itself. The first Ctrl-C ends it early, and the second at once."""
        if time_limit is not None and not 0 < time_limit < math.inf:
            raise InputError(f"--time-limit: must be a number of seconds above 0, but is {time_limit}")
        seconds = None if time_limit is None else self._working_seconds(time_limit)
        with watch.clock(seconds, self.warnings) as clock:
            self._clock = clock
            try:
                with _interruptible(clock):
                    yield clock
            except NoPlanError as error:
                raise NoPlanError(f"{self.loaded.source}: {error}") from error

    def finish(self, outcome: Outcome, seed: int | None = None, **parts: Any) -> Result:
        files = file_names(outcome.tables, self.excel)
        stay = leftovers(self.out, self.name, files, self.inputs)[1] if self.out else []
        result = replace(self.result(replace(outcome, warnings=outcome.warnings + stay), seed), **parts)
        result.summary["files"] = files
        if self.out:
            result.save(self.out, excel=self.excel)
        return result

    def result(self, outcome: Outcome, seed: int | None = None) -> Result:
        blanks = dict.fromkeys(("status", "cost", "costs", "co2", "emissions", "bound", "gap", "method"))
        summary = {"format": FORMAT, "kind": self.kind, "name": self.scenario.name, "command": self.name}
        warnings = self.warnings + outcome.warnings
        seconds = time.monotonic() - self.started - self._clock.paused_seconds
        summary |= blanks | outcome.summary | {"seconds": round(seconds, 3), "seed": seed}
        summary = _plain(summary | {"warnings": warnings, "input_hash": self.input_hash, "versions": _versions()})
        tables = with_dates(outcome.tables, self.start)
        return Result(summary, tables, warnings, not outcome.failed, _loaded=self.loaded, _inputs=self.inputs)

    def _working_seconds(self, time_limit: float) -> float:
        """The limit holds for the whole command, so start-up and the writing of results come off it."""
        size = len(self.scenario.model_dump_json(exclude_defaults=True))
        writing = 2.2 + size / 40_000 * (4 if self.excel else 1) if self.out else 0.0
        return time_limit - min(0.4 + writing, 0.4 * time_limit) - (time.monotonic() - self.started)


def as_settings(settings: Settings) -> list[str]:
    """`key=value` texts, from such texts or from a mapping of Python values."""
    if isinstance(settings, Mapping):
        return [f"{key}={python_as_yaml(value)}" for key, value in settings.items()]
    return [settings] if isinstance(settings, str) else list(settings)


def joint_hash(hashes: Iterable[str]) -> str:
    return hashlib.sha256("".join(hashes).encode()).hexdigest()


def _words_of_flags(kind: str, own_methods: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    return {"method": kinds.KINDS[kind].methods + own_methods, "minimize": kinds.KINDS[kind].objectives}


def _option_faults(options: Options, kind: str, own_methods: tuple[str, ...]) -> Iterator[str]:
    parts = kinds.KINDS[kind]
    for flag, valid in _words_of_flags(kind, own_methods).items():
        value = getattr(options, flag)
        if value is not None and value not in valid:
            yield f"--{flag}: a {kind} scenario does not take '{value}'; {suggest(str(value), valid)}"
    if options.gap is not None and not 0 <= options.gap < 1:
        yield f"--gap: must be a share from 0 to below 1, such as 0.01 for 1%, but is {options.gap}"
    for flag, least in (("window", 1), ("commit", 1), ("jobs", 1), ("seed", 0), ("freeze", 0)):
        value = getattr(options, flag)
        if value is not None and (value < least or value != int(value)):
            yield f"--{flag}: must be a whole number of at least {least}, but is {value}"
    if options.change_cost is not None and not 0 <= options.change_cost <= LARGEST:
        yield f"--change-cost: must be an amount of money from 0 to {LARGEST:g}, but is {options.change_cost}"
    if options.change_cost is not None and not parts.read_plan:
        yield f"--change-cost does not apply to a {kind} scenario; leave it out"
    if (options.window or options.commit) and not parts.rolling:
        yield f"--window and --commit do not apply to a {kind} scenario; leave them out"
    if options.window and options.commit and options.commit > options.window:
        yield f"--commit: {options.commit} days cannot be executed from a --window of {options.window}; commit fewer"


@contextmanager
def _interruptible(clock: Clock) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(*_: Any) -> None:
        if clock.interrupted:
            raise KeyboardInterrupt
        clock.interrupt()

    previous = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if previous is None else previous)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _versions() -> dict[str, str | None]:
    return installed(_PACKAGES)


def _plain(value: Any) -> Any:
    """Strict JSON values: no NumPy types, no NaN, no negative zero."""
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value
