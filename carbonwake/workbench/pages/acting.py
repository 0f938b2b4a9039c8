"""How a page has something done, and tells the planner if it fails."""

from collections.abc import Callable
from typing import Any

from nicegui import ui

from carbonwake.terminal import error_text
from carbonwake.workbench.bench import Bench, Desk

FAULT_MILLISECONDS = 10_000


class Actor:
    def __init__(self, bench: Bench, refresh: Callable[[], None]) -> None:
        self.bench, self.refresh, self._client = bench, refresh, ui.context.client

    async def attempt(self, change: Callable[[], Any]) -> str:
        """Returns the fault, or nothing."""
        try:
            await self.bench.do(change)
        except Exception as error:
            return error_text(error).removeprefix("error: ")
        finally:
            self.refresh()
        return ""

    async def act(self, change: Callable[[], Any]) -> bool:
        if fault := await self.attempt(change):
            with self._client:
                ui.notify(fault, type="negative", multi_line=True, timeout=FAULT_MILLISECONDS, close_button="Close")
        return not fault


class Tab:
    """One view of a workspace. `refresh` is called often while it is in sight, so it draws only what has changed."""

    def __init__(self, desk: Desk, actor: Actor, go_to: Callable[..., None]) -> None:
        self.desk, self.space, self.runner, self.go_to = desk, desk.space, desk.runner, go_to
        self.act, self.attempt = actor.act, actor.attempt
        self.build()

    def build(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        raise NotImplementedError
