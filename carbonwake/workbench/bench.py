"""All that one server has open. Changes are made one at a time, on one thread, so that the pages stay lively."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple, TypeVar

from carbonwake.terminal import error_text
from carbonwake.workbench.jobs.runner import Kind, Runner, Spare
from carbonwake.workbench.state.folder import Folder
from carbonwake.workbench.state.source import Source
from carbonwake.workbench.state.workspace import Workspace

POLL_SECONDS = 0.05

_Made = TypeVar("_Made")


class Desk(NamedTuple):
    space: Workspace
    runner: Runner


class Bench:
    def __init__(self, folder: Folder) -> None:
        self.folder, self.spare = folder, Spare()
        self.desks: dict[str, Desk] = {}
        self._thread = ThreadPoolExecutor(1)
        self.is_watched = False  # until the first page is drawn, a spare process would only slow it

    def open(self, path: Path, is_trusted: bool = False, plan_file: Path | None = None) -> Desk:
        if known := next((desk for desk in self.desks.values() if desk.space.source.path == path), None):
            return known
        source = Source(self.folder, path, is_trusted, plan_file)
        space = Workspace(source)
        self.desks[space.name] = Desk(space, Runner(space, self.spare))
        return self.desks[space.name]

    def plan_if_new(self, desk: Desk) -> None:
        """Not if it has been tried in this state, or if something has happened that the planner should read first."""
        space, now = desk.space, desk.space.now
        has_answer = now.draft.plan or space.finding(Kind.PLAN, now.state) or space.finding(Kind.RUN, now.state)
        can_redo = space.journal.draft is not space.journal.drafts[-1]  # which a new plan would put an end to
        if not (has_answer or can_redo or desk.runner.job or space.notice):
            desk.runner.plan()

    async def do(self, change: Callable[[], _Made]) -> _Made:
        return await asyncio.wrap_future(self._thread.submit(change))

    async def look_after_jobs(self) -> None:
        while True:
            await asyncio.sleep(POLL_SECONDS)
            await self.do(self._poll)

    def _poll(self) -> None:
        for space, runner in list(self.desks.values()):
            try:
                runner.poll()
            except Exception as error:  # such as a full disk; the other jobs must still be looked after
                space.notice = error_text(error)
        if self.is_watched and not any(desk.runner.is_busy for desk in self.desks.values()):
            self.spare.prepare()

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)
        self.spare.close()
        for desk in self.desks.values():
            if desk.runner.job:
                desk.runner.job.process.kill()
