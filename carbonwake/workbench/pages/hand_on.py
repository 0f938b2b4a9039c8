"""The plan as a workbook, the report as one file, and the commands that give them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from nicegui import ui

from carbonwake.output import WORKBOOK, result_workbook
from carbonwake.report.chain.verdict import caveat
from carbonwake.result import Result
from carbonwake.workbench.bench import Desk
from carbonwake.workbench.jobs.runner import Kind
from carbonwake.workbench.pages.acting import Actor
from carbonwake.workbench.pages.widgets import box, button, command_box, text
from carbonwake.workbench.state.folder import file_name
from carbonwake.workbench.state.store import command_line
from carbonwake.workbench.state.workspace import Now, Workspace

PLAN_SHEETS = ("plan", "voyages", "calls", "deviations")
_JOBS = {
    Kind.PLAN: "The search that made this plan",
    Kind.RUN: "The run",
    Kind.HEDGE: "The hedge",
    Kind.STRESS: "The stress test",
}


async def show(desk: Desk, actor: Actor) -> None:
    space, now, commands = desk.space, desk.space.now, dict[str, str]()
    if not await actor.act(lambda: commands.update(_commands(space, now))):
        return

    async def download(ending: str, content: Callable[[], bytes]) -> None:
        made: list[bytes] = []
        if await actor.act(lambda: made.append(content())):
            ui.download.content(made[0], f"{file_name(space.source.path.stem)}-{ending}")

    with ui.context.client.content, ui.dialog(value=True) as dialog, box("card form hand-on"):
        text("Hand it on", tag="h2")
        with box("bar"):
            for title, (ending, content) in _downloads(space, now).items():
                button(title, partial(download, ending, content), icon="download", main=True)
        if space.source.changed_files():
            text("The scenario's files have changed, and these commands would read the new ones.", "note warn", "p")
        for title, command in commands.items():
            text(title, tag="h3")
            command_box(command)
        if now.result:
            text(caveat(now.result.summary), "small", "p")
        with box("bar end"):
            button("Close", dialog.close)
    dialog.on("hide", dialog.delete)


def _commands(space: Workspace, now: Now) -> dict[str, str]:
    scenario, found = space.store.scenario_file(now.data), {}
    if now.result:
        found["The figures on this page"] = command_line("simulate", scenario, space.store.path(now.draft.plan))
    for job, title in _JOBS.items():
        if finding := space.finding(job, now.state):
            found[title + "; with a time limit, it may find another" * ("--time-limit" in finding.command)] = (
                finding.command
            )
    return found or {"To plan this data": command_line("run", scenario)}


def _downloads(space: Workspace, now: Now) -> dict[str, tuple[str, Callable[[], bytes]]]:
    files: dict[str, tuple[str, Callable[[], bytes]]] = {}
    if result := now.result:
        files["Plan workbook"] = (
            "plan.xlsx",
            lambda: result_workbook(replace(result, tables={name: result.tables[name] for name in PLAN_SHEETS})),
        )
        files["Report"] = "report.html", lambda: _report(result)
    for job, title in {Kind.RUN: "Report", Kind.STRESS: "Stress report", Kind.HEDGE: "Hedge report"}.items():
        if (finding := space.finding(job, now.state)) and finding.report:
            files[title] = f"{file_name(title)}.html", partial(space.result_file, finding.report, "report.html")
            if job == Kind.RUN:
                files["Plan workbook"] = "plan.xlsx", partial(space.result_file, finding.report, WORKBOOK)
    return files


def _report(result: Result) -> bytes:
    from carbonwake.report.page import render  # Jinja is not needed until now

    return render(result).encode()
