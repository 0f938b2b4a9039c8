"""The frame of a workspace's page: its tabs, undo, the job under way, and the verdict."""

import time

from nicegui import events, ui

from carbonwake.figures import money
from carbonwake.report.blocks import Verdict
from carbonwake.report.words import count, number
from carbonwake.workbench.bench import Bench, Desk
from carbonwake.workbench.jobs.runner import Job, Kind
from carbonwake.workbench.pages import hand_on, widgets
from carbonwake.workbench.pages.acting import Actor, Tab
from carbonwake.workbench.pages.data_tab import DataTab
from carbonwake.workbench.pages.plan_tab import PlanTab
from carbonwake.workbench.pages.report_tabs import ResultTab, RiskTab
from carbonwake.workbench.pages.variants_tab import VariantsTab
from carbonwake.workbench.pages.widgets import Part, box, button, text
from carbonwake.workbench.views.headline import change_in_words, headline
from scenarios.errors import some

REFRESH_SECONDS = 0.1  # for a job's progress, and for edits in another tab
LOOK_AT_FILES_SECONDS = 1.0


class WorkPage:
    def __init__(self, bench: Bench, desk: Desk) -> None:
        self.desk, self.space, self.runner, self.actor = desk, desk.space, desk.runner, Actor(bench, self.refresh)
        now, self._client = desk.space.now, ui.context.client
        self.kinds: dict[str, type[Tab]] = {"Plan": PlanTab, "Data": DataTab, "Variants": VariantsTab, "Risk": RiskTab}
        if not now.has_schedule:
            self.kinds = {"Result": ResultTab, "Data": DataTab, "Variants": VariantsTab}
        self.tabs: dict[str, tuple[ui.element, Tab]] = {}
        self.changed_files = self.space.source.changed_files()
        self.awaits_first_plan = bool(self.runner.job) and not now.result and now.has_schedule
        self._top()
        self.notices, self.lead = Part("notices"), Part("lead-strip")
        self.body = box("body")
        self._status_bar()
        self.go_to("Data" if self.awaits_first_plan else next(iter(self.kinds)))
        ui.timer(REFRESH_SECONDS, self.refresh)
        ui.timer(LOOK_AT_FILES_SECONDS, self._look_at_files)
        ui.keyboard(self._key, repeating=False, ignore=["input", "select", "textarea"])

    def _top(self) -> None:
        title = self.space.now.data.scenario.name or self.space.source.path.name
        ui.page_title(f"{title} · carbonwake")
        with box("top"):
            ui.link("carbonwake", "/").classes("logo").tooltip("Open another scenario")
            text(title, tag="h1")
            with ui.tabs(on_change=self.refresh).props("no-caps dense shrink") as self.chosen:
                for name in self.kinds:
                    ui.tab(name)
            with box("bar"):
                self.undo = button("Undo", lambda: self.actor.act(self.space.undo), icon="undo")
                self.redo = button("Redo", lambda: self.actor.act(self.space.redo), icon="redo")
                button("Hand on", lambda: hand_on.show(self.desk, self.actor), icon="ios_share")

    def _status_bar(self) -> None:
        with box("status"):
            self.last_edit = text("", "last-edit").props("aria-live=polite")
            with box("bar job") as self.job_box:
                self.meter = ui.linear_progress(show_value=False).props("rounded").classes("meter")
                self.doing = text("", "doing")
                self.stop = button("Stop", lambda: self.actor.act(self.runner.stop), icon="stop", main=True)

    def go_to(self, name: str, sheet: str = "") -> None:
        self.chosen.value = name
        self.refresh()
        if sheet and isinstance(tab := self.tabs[name][1], DataTab):
            tab.choose(sheet)

    def refresh(self) -> None:
        if self._client.is_deleted or not self.chosen.value:
            return None
        now, journal = self.space.now, self.space.journal
        if self.awaits_first_plan and not self.runner.job:
            self.awaits_first_plan = False
            if self.chosen.value == "Data" and not (now.data.overlay or now.data.held):
                return self.go_to("Plan")
        self.undo.enabled, self.redo.enabled = journal.at > 0, journal.at < len(journal.drafts) - 1
        self.last_edit.text = now.draft.label and f"Saved. {now.draft.label}."
        self.notices.show((self.space.notice, self.changed_files, len(now.data.faults)), self._notices)
        self.lead.element.visible = self.chosen.value in ("Plan", "Data") and bool(now.result or now.misfit)
        self.lead.show(now, self._verdict)
        self._show_job(self.runner.job)
        return self._show_tab(str(self.chosen.value))

    def _show_tab(self, name: str) -> None:
        if name not in self.tabs:
            with self.body, box("tab") as element:
                self.tabs[name] = element, self.kinds[name](self.desk, self.actor, self.go_to)
        for other, (element, _) in self.tabs.items():
            element.visible = other == name
        self.tabs[name][1].refresh()

    def _show_job(self, job: Job | None) -> None:
        self.job_box.visible = job is not None
        if job:
            progress = job.process.progress
            words = [
                "stopping" if job.is_stopping else job.kind,
                f"{time.monotonic() - job.began:.0f} s",
                progress.doing,
            ]
            if progress.best_cost is not None and job.kind == Kind.PLAN:
                name, amount = money(progress.best_cost)
                words.insert(2, f"best {name} so far {number(amount)}")
            self.doing.text = " · ".join([words[0].capitalize(), *words[1:]])
            self.meter.value = round(progress.done or 0.0, 2)
            if self.meter.props.get("indeterminate") != (progress.done is None):
                self.meter.props["indeterminate"] = progress.done is None
            self.stop.text = "Stop at once" if job.is_stopping else "Stop"

    def _look_at_files(self) -> None:
        self.changed_files = self.space.source.changed_files()

    def _notices(self) -> None:
        async def read_again() -> None:
            await self.actor.act(self.space.read_again)
            self._look_at_files()

        if self.changed_files:
            with box("note warn bar").props("role=alert"):
                names = some(path.name for path in self.changed_files)
                text(f"{names} changed on disk. This page still shows the earlier data.", "grow")
                button("Read it again", read_again, icon="refresh")
        if self.space.notice:
            with box("note bad bar").props("role=alert"):
                text(self.space.notice, "grow")
                button("Dismiss", lambda: self.actor.act(lambda: setattr(self.space, "notice", "")))
        if faults := len(self.space.now.data.faults):
            with box("note warn bar"):
                text(
                    f"{count(faults, 'cell is', 'cells are')} wrong, and left out of the figures. Other edits count.",
                    "grow",
                )
                button("Discard", lambda: self.actor.act(self.space.discard_wrong_cells))

    def _verdict(self) -> None:
        now = self.space.now
        if now.result:
            verdict, figures, _ = headline(now)
            widgets.verdict_box(verdict)
            widgets.figures_box(figures, change_in_words(now.cost_change, now.result.cost))
        elif now.misfit:
            widgets.verdict_box(Verdict("bad", "The plan no longer fits the data: undo, or plan again", now.misfit))

    async def _key(self, event: events.KeyEventArguments) -> None:
        if event.action.keydown and (event.modifiers.ctrl or event.modifiers.meta):
            letter = event.key.name.lower()
            if letter in ("y", "z"):
                await self.actor.act(self.space.redo if letter == "y" or event.modifiers.shift else self.space.undo)
