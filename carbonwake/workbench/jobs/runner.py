"""Starts a workspace's jobs, one at a time, and takes in their answers."""

import time
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from carbonwake.report.words import number
from carbonwake.terminal import summary_parts
from carbonwake.workbench.jobs.messages import Answer, Task
from carbonwake.workbench.jobs.process import Process
from carbonwake.workbench.state.folder import digest
from carbonwake.workbench.state.journal import Finding
from carbonwake.workbench.state.store import command_line
from carbonwake.workbench.state.workspace import Now, Workspace
from scenarios.errors import InputError
from scenarios.job import COMPILING, SOLVER_TOLERANCE

QUICK_SECONDS = 3.5  # of search, so that the new plan is on the page within five


class Kind(StrEnum):
    PLAN = "planning"
    PINS = "pricing the pins"
    RUN = "solving"  # a scenario that has no schedule to edit
    STRESS = "stress testing"
    HEDGE = "hedging"


@dataclass
class Job:
    kind: Kind
    process: Process
    flags: dict[str, Any]
    command: str
    asked_at: Now
    began: float = field(default_factory=time.monotonic)
    is_stopping: bool = False


class Spare:
    """A process that has the planner imported before anybody asks for a plan."""

    def __init__(self) -> None:
        self._process: Process | None = None

    def prepare(self) -> None:
        self._process = self._process or Process()

    def take(self) -> Process:
        process, self._process = self._process, None
        return process if process and not process.answer else Process()

    def close(self) -> None:
        if self._process:
            self._process.kill()


class Runner:
    def __init__(self, space: Workspace, spare: Spare) -> None:
        self.space, self.spare = space, spare
        self.job: Job | None = None
        if doing := space.journal.facts.get("job"):
            space.notice = f"The workbench was stopped while it was {doing}. Every edit is kept, but that job is lost."
            space.journal.note(job="")

    @property
    def is_busy(self) -> bool:
        """The price of the pins gives way to anything else."""
        return self.job is not None and self.job.kind != Kind.PINS

    def plan(self, is_quick: bool = True, is_steady: bool = False) -> None:
        """Around the pins. A plan that `is_steady` changes another voyage only for the usual change cost."""
        now = self.space.now
        if not now.has_schedule:
            return self._start(Kind.RUN, {})
        flags = self._kept()
        if now.result:
            flags |= {"previous": self.space.store.path(now.draft.plan), "change_cost": None if is_steady else 0}
            flags |= {"time_limit": QUICK_SECONDS} if is_quick else {}
        return self._start(Kind.PLAN, flags)

    def stress(self, runs: int | None = None) -> None:
        if not self.space.now.result:
            raise InputError("there is no plan to test; make one first")
        self._start(Kind.STRESS, {"plan": self.space.store.path(self.space.now.draft.plan), "runs": runs})

    def hedge(self, target: float | None = None, service_target: float | None = None) -> None:
        self._start(Kind.HEDGE, {"hedge": True, "target": target, "service_target": service_target} | self._kept())

    def stop(self) -> None:
        """Keeps the best so far. A second stop, or one while there can be nothing to keep, ends the job at once."""
        if job := self.job:
            if job.is_stopping or job.kind == Kind.PINS or job.process.progress.doing in (COMPILING, "starting"):
                self.abandon()
            else:
                job.is_stopping = True
                job.process.stop()

    def abandon(self) -> None:
        if self.job:
            self.job.process.kill()
            self._end()

    def poll(self) -> None:
        job = self.job
        if not (job and (answer := job.process.answer)):
            return
        self._end()
        if answer.needs_time and "time_limit" in job.flags:
            self.plan(False, job.flags["change_cost"] is None)
        elif answer.failure and job.is_stopping:
            self.space.notice = "It was stopped before it had a result, so nothing has changed."
        elif answer.failure:
            self.space.journal.record(Finding(job.kind, job.asked_at.state, job.command, answer.failure))
            self.space.notice = f"{job.kind.capitalize()} failed: {answer.failure}"
        elif job.kind == Kind.PINS:
            self._price_pins(job, answer)
        elif job.kind in (Kind.PLAN, Kind.HEDGE):
            self._take_plan(job, answer)
        else:
            self.space.journal.record(_finding(job, answer, job.asked_at.state))

    def _kept(self) -> dict[str, Any]:
        pins = self.space.now.draft.pins
        return {"keep": self.space.store.plan_file(pins, "pins")} if pins else {}

    def _start(self, kind: Kind, flags: dict[str, Any]) -> None:
        if self.job and self.is_busy:
            raise InputError(f"the workbench is still {self.job.kind}; wait for it, or stop it")
        self.abandon()
        space, now, name = self.space, self.space.now, "stress" if kind == Kind.STRESS else "run"
        command = command_line(name, space.store.scenario_file(now.data), flags=flags)
        if kind not in (Kind.PLAN, Kind.PINS):
            out = space.home / "results" / digest(f"{command} {now.state} {len(space.journal.findings)}")
            flags = flags | {"out": space.source.folder.inside(out), "excel": kind == Kind.RUN}
        space.journal.note(job=kind)
        process = Process() if kind == Kind.PINS else self.spare.take()
        process.begin(Task(name, now.data.mapping, flags))
        self.job = Job(kind, process, flags, command, now)
        space.notice = space.notice if kind == Kind.PINS else ""

    def _end(self) -> None:
        self.job = None
        self.space.journal.note(job="")

    def _take_plan(self, job: Job, answer: Answer) -> None:
        space, then = self.space, job.asked_at
        is_outdated = space.now.pinned_state != then.pinned_state
        label = "Hedged the plan" if job.kind == Kind.HEDGE else "Planned again" if then.result else "Made a first plan"
        space.take(label + "; stopped early" * job.is_stopping, answer.plan)
        state = f"{then.data.input_hash} {space.now.draft.plan}"
        space.journal.record(_finding(job, answer, state))
        if is_outdated:
            space.notice = "This plan began before your last edits, and does not know them. Plan again, or undo it."
        elif job.kind == Kind.HEDGE and not job.is_stopping:
            self.stress()
            if obstacles := (answer.summary or {})["hedge"]["obstacles"]:
                space.notice = f"The hedge missed its target, and this is the nearest plan: {'; '.join(obstacles)}"
        elif job.kind == Kind.PLAN and space.now.draft.pins and space.now.result and not job.is_stopping:
            flags = {key: value for key, value in job.flags.items() if key not in ("keep", "time_limit")}
            self._start(Kind.PINS, flags | {"previous": space.store.path(space.now.draft.plan)})

    def _price_pins(self, job: Job, answer: Answer) -> None:
        """The search went on from the pinned plan, with no time limit: a short one would too often find pins free.

        A gain that leaves every pin in place is not their price.
        """
        assert answer.summary and job.asked_at.result
        cost, rows = job.asked_at.result.cost, {row[:-1]: row.amount for row in answer.plan}
        gain = cost - answer.summary["cost"]
        are_kept = all(
            abs(rows.get(row[:-1], -1) - row.amount) <= SOLVER_TOLERANCE * row.amount for row in job.asked_at.draft.pins
        )
        if are_kept or gain <= SOLVER_TOLERANCE * abs(cost):
            headline = "The pins cost nothing that a search without them could find."
        else:
            headline = f"The pins cost about {number(gain)}: a full search without them did that much better."
        self.space.journal.record(replace(_finding(job, answer, job.asked_at.pinned_state), headline=headline))


def _finding(job: Job, answer: Answer, state: str) -> Finding:
    assert answer.summary
    headline, figures = summary_parts(answer.summary)
    report = job.flags["out"].name if "out" in job.flags else ""
    return Finding(
        job.kind, state, job.command, "", headline, figures, answer.summary["warnings"], answer.changes, report
    )
