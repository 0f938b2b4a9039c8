"""A workspace's history, in a file that only grows. So a kill can cost at most the line that was being written."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import psutil

from carbonwake.workbench.state.cells import Edit
from carbonwake.workbench.state.overlay import Document
from scenarios.chain.plan import Plan, Step
from scenarios.errors import InputError
from scenarios.fields import FORMAT


@dataclass(frozen=True)
class Draft:
    """All that undo brings back."""

    label: str = ""  # of the edit that led to it
    overlay: Document = field(default_factory=dict)
    held: tuple[Edit, ...] = ()
    plan: str = ""  # the name of its file
    pins: Plan = ()


@dataclass(frozen=True)
class Finding:
    """What came of a job."""

    job: str
    state: str  # the data and plan for which it holds
    command: str
    failure: str = ""
    headline: str = ""
    figures: dict[str, str] = field(default_factory=dict)  # as the terminal shows them
    warnings: list[str] = field(default_factory=list)
    changes: list[list[str]] | None = None  # of ship calls, with a header; none if there was no plan before
    report: str = ""  # the name of its folder


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.drafts, self.at = [Draft()], 0
        self.findings: list[Finding] = []
        self.facts: dict[str, Any] = {}  # such as the job under way
        for line in path.read_bytes().splitlines() if path.exists() else ():
            with suppress(json.JSONDecodeError):  # a line that a kill cut short
                self._replay(json.loads(line))
        self._refuse_a_second_writer()
        self.note(format=FORMAT, owner=[os.getpid(), psutil.Process().create_time()])

    @property
    def draft(self) -> Draft:
        return self.drafts[self.at]

    def add(self, draft: Draft) -> None:
        self._write({"draft": asdict(draft)})

    def go_to(self, position: int) -> None:
        self._write({"at": position})

    def record(self, finding: Finding) -> None:
        self._write({"finding": asdict(finding)})

    def note(self, **facts: Any) -> None:
        self._write({"facts": facts})

    def _write(self, entry: dict[str, Any]) -> None:
        line = json.dumps(entry)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(f"\n{line}".encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written ({error.strerror}), so nothing was changed") from error
        self._replay(json.loads(line))

    def _replay(self, entry: dict[str, Any]) -> None:
        if draft := entry.get("draft"):
            held = tuple(Edit(tuple(path), text) for path, text in draft["held"])
            pins = tuple(map(Step._make, draft["pins"]))
            self.drafts = [*self.drafts[: self.at + 1], Draft(**draft | {"held": held, "pins": pins})]
            self.at += 1
        self.at = entry.get("at", self.at)
        self.findings += [Finding(**entry["finding"])] if "finding" in entry else []
        self.facts |= entry.get("facts", {})

    def _refuse_a_second_writer(self) -> None:
        number, began = self.facts.get("owner") or (os.getpid(), 0.0)
        with suppress(psutil.Error):
            other = psutil.Process(number)
            if number != os.getpid() and other.create_time() == began and other.status() != psutil.STATUS_ZOMBIE:
                raise InputError(f"{self.path.parent}: is open in another workbench; use that one, or stop it first")
