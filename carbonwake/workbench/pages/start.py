"""The first page: pick a scenario or an example, or drop in a workbook."""

from pathlib import Path
from urllib.parse import quote

from nicegui import events, ui

from carbonwake.workbench.bench import Bench
from carbonwake.workbench.pages.acting import Actor
from carbonwake.workbench.pages.widgets import box, field, form, text
from carbonwake.workbench.state import uploads
from carbonwake.workbench.state.folder import is_yaml
from scenarios import bundled
from scenarios.errors import some
from scenarios.text import MOST_BYTES

MOST_FILES = 50


class StartPage:
    def __init__(self, bench: Bench, scenarios: list[Path]) -> None:
        self.bench, self.actor = bench, Actor(bench, lambda: None)
        with box("top"):
            text("carbonwake", "logo")
            text("Workbench", tag="h1")
        with box("start"):
            self.fault = text("", "note bad fault wide").props("role=alert")
            with box("stack"):
                self._own(scenarios)
                self._drop_zone()
            with box("card"):
                text("Examples", tag="h2")
                text("All their data is synthetic.", "small", "p")
                for name, path in bundled.examples().items():
                    self._entry(name, bundled.title(path), path)

    def _own(self, scenarios: list[Path]) -> None:
        folder = self.bench.folder
        elsewhere = [desk.space.source.path for desk in self.bench.desks.values()]
        paths = dict.fromkeys([*(path for path in elsewhere if path.parent != bundled.FOLDER), *scenarios])
        with box("card"):
            text("Your scenarios", tag="h2")
            text(f"In {folder.path}. Your files are never changed.", "small", "p")
            for path in paths:
                self._entry(path.name, folder.name_of(path.parent).removeprefix("."), path)
            if not paths:
                text("There is no scenario here yet. Open an example, or drop in a workbook below.", "note", "p")

    def _entry(self, name: str, remark: str, path: Path) -> None:
        async def open_it() -> None:
            self.fault.text = await self._open(path)

        with box("entry", "button").on("click", open_it):
            text(name, tag="b")
            text(remark, tag="span")

    def _drop_zone(self) -> None:
        too_large = f"Drop at most {MOST_FILES} files, of {MOST_BYTES // 1_000_000} MB in all."
        with box("card"):
            text("Drop in a workbook", tag="h2")
            text(
                "An .xlsx file with a sheet for each table; or a YAML file, together with the tables that it names.",
                "small",
                "p",
            )
            self.upload = ui.upload(
                label="Drop files here, or choose them with +",
                multiple=True,
                auto_upload=True,
                max_total_size=MOST_BYTES,
                max_files=MOST_FILES,
                on_multi_upload=self._received,
                on_rejected=lambda: self.fault.set_text(too_large),
            ).props("flat color=transparent text-color=primary no-thumbnails")

    async def _open(self, path: Path) -> str:
        opened: list[str] = []
        fault = await self.actor.attempt(lambda: opened.append(self.bench.open(path).space.name))
        for name in opened:
            ui.navigate.to(f"/work/{quote(name)}")
        return fault

    async def _received(self, event: events.MultiUploadEventArguments) -> None:
        folder, files = self.bench.folder, {file.name: await file.read() for file in event.files}
        scenarios: list[Path] = []
        outlines: list[uploads.Outline] = []

        def store() -> None:
            paths = uploads.stored(folder, files)
            scenarios.extend(path for path in paths if is_yaml(path.name))
            outlines.extend([] if scenarios else [uploads.outline(folder, paths)])

        self.upload.reset()
        self.fault.text = await self.actor.attempt(store)
        if len(scenarios) > 1:
            ui.navigate.reload()  # the list then has them all
        elif scenarios:
            self.fault.text = await self._open(scenarios[0])
        elif outlines:
            self._ask(outlines[0])

    def _ask(self, outline: uploads.Outline) -> None:
        async def submit() -> str:
            paths: list[Path] = []
            answers = {key: str(one.value) for key, one in fields.items()}
            fault = await self.actor.attempt(
                lambda: paths.append(uploads.scenario_for(self.bench.folder, outline, answers))
            )
            return fault or await self._open(paths[0])

        with form(f"Open {outline.workbook.name}", "Open", submit):
            text(
                f"It is read as a {outline.kind} scenario, from the sheets {some(outline.sheets.values(), 20)}.",
                tag="p",
            )
            if outline.unused:
                text(
                    f"No table is named like {some(outline.unused, 20)}, so it is read only if a cell names it.",
                    "note warn",
                    "p",
                )
            fields = {key: field(key, guess) for key, guess in outline.questions.items()}
            text(
                "Set any carbon policy, and the other general keys, under Data.",
                "small",
                "p",
            )
