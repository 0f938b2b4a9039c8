"""The tabs that show a job's own report: risk for a chain, and the result for the other kinds."""

from urllib.parse import quote

from nicegui import ui

from carbonwake.workbench.jobs.runner import Kind
from carbonwake.workbench.pages import widgets
from carbonwake.workbench.pages.acting import Tab
from carbonwake.workbench.pages.widgets import Part, box, button, choice, text
from carbonwake.workbench.state.journal import Finding

RUNS = {count: f"{count:,}" for count in (100, 1000, 10_000)}
TARGETS = {0.0: "no target", **{share: f"{share:.0%} of worlds" for share in (0.8, 0.9, 0.95, 0.99)}}
REPORTS = {Kind.STRESS: "Stress report", Kind.HEDGE: "Hedge report"}


def _framed(tab: Tab, finding: Finding, is_current: bool) -> None:
    if not is_current:
        text(
            "This is for an earlier state of the data or the plan. Run it again for the present one.", "note warn", "p"
        )
    frame = ui.element("iframe").classes("card report").props("title=Report")
    frame.props["src"] = f"/report/{quote(tab.space.name)}/{finding.report}"


def _latest(tab: Tab, job: Kind) -> Finding | None:
    """One that holds for the present state, or else any that has a report."""
    own = tab.space.finding(job, tab.space.now.state)
    return own or next((one for one in tab.space.journal.findings[::-1] if one.job == job and one.report), None)


class ResultTab(Tab):
    def build(self) -> None:
        with box("bar tools"):
            text("Change the data, and run it again.", "small grow")
            self.run = button("Run", lambda: self.act(self.runner.plan), icon="play_arrow", main=True)
        self.report = Part("stack grow")

    def refresh(self) -> None:
        found, state, is_busy = _latest(self, Kind.RUN), self.space.now.state, self.runner.is_busy
        self.run.enabled = not is_busy
        self.report.show((found, state, is_busy and not found), lambda: self._draw(found, state, is_busy))

    def _draw(self, found: Finding | None, state: str, is_busy: bool) -> None:
        if found and found.report:
            _framed(self, found, found.state == state)
        elif found:
            widgets.next_step(
                "There is no plan yet", found.failure, "Relax one of those rules under Data, and press Run."
            )
        else:
            widgets.next_step(
                "Solving" if is_busy else "There is no result yet", "The report of a run will appear here."
            )


class RiskTab(Tab):
    def build(self) -> None:
        with box("bar tools fields"):
            self.runs = choice("Worlds", RUNS, 1000)
            self.stress = button("Stress test", self._stress, icon="play_arrow", main=True)
            box("rule")
            self.target, self.service = choice("Comply in", TARGETS, 0.0), choice("Serve all in", TARGETS, 0.0)
            self.hedge = button("Hedge the plan", self._hedge, icon="shield", main=True)
            box("grow")
            self.which = ui.toggle({str(job): name for job, name in REPORTS.items()}, value=Kind.STRESS).props(
                "no-caps dense unelevated"
            )
        self.report = Part("stack grow")

    def refresh(self) -> None:
        now = self.space.now
        is_uncertain = bool(now.data.scenario.uncertainty)
        self.hedge.enabled = is_uncertain and not self.runner.is_busy
        self.stress.enabled = self.hedge.enabled and bool(now.result)
        self.which.visible = bool(_latest(self, Kind.HEDGE))
        found = _latest(self, Kind(self.which.value))
        is_current = bool(found and found.state == now.state)
        self.report.show((found, is_current, is_uncertain), lambda: self._draw(found, is_current, is_uncertain))

    def _draw(self, found: Finding | None, is_current: bool, is_uncertain: bool) -> None:
        if found and found.report:
            _framed(self, found, is_current)
        elif is_uncertain:
            stress = "A stress test runs the present plan in many random worlds, and shows each customer's chances."
            hedge = "A hedge makes a new plan, around your pins, with the buffers that pay in those worlds."
            hedge += " It may take a few minutes, and you can undo it."
            widgets.next_step("How likely is this plan to hold?", stress, hedge)
        else:
            example = "For example, a row with the ship * and a sailing_sd of 0.1,"
            example += " or one with the key markets.*.demand and an sd of 0.1."
            with widgets.next_step("First say what is uncertain", example):
                button("Add it under Data", lambda: self.go_to("Data", "uncertainty"), main=True)

    async def _stress(self) -> None:
        self.which.value = Kind.STRESS
        await self.act(lambda: self.runner.stress(self.runs.value))

    async def _hedge(self) -> None:
        await self.act(lambda: self.runner.hedge(self.target.value or None, self.service.value or None))
