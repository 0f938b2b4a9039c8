"""The plan on its axis of days, with all that changes it."""

from collections.abc import Callable

from nicegui import events, ui

from carbonwake.report.words import count
from carbonwake.workbench.jobs.runner import Kind
from carbonwake.workbench.pages import widgets
from carbonwake.workbench.pages.acting import Tab
from carbonwake.workbench.pages.voyage_forms import VoyageForm, ask_how_late
from carbonwake.workbench.pages.widgets import Part, Timeline, box, button, text
from carbonwake.workbench.state.journal import Finding
from carbonwake.workbench.state.voyages import Voyage, voyages_in
from carbonwake.workbench.state.workspace import Now
from carbonwake.workbench.views.headline import headline
from carbonwake.workbench.views.marks import day_name
from carbonwake.workbench.views.timeline import timeline


class PlanTab(Tab):
    def build(self) -> None:
        self.selected = ""  # a voyage's key
        self.drawn: tuple[Now, Finding | None] | None = None
        self.voyages: dict[str, Voyage] = {}
        self.hidden: Finding | None = None
        with box("bar tools"):
            with box("bar grow") as self.ship_tools:
                self._voyage_buttons()
            self.no_ships = text("This chain has no ships to move. Change its data, and plan again.", "grow small")
            self._planning_buttons()
        self.empty = Part()
        with box("beside") as self.plan_box:
            self.timeline = Timeline().classes("card grow")
            self.outcome = Part("outcome")
        self.timeline.on("choose", self._choose).on("shift", self._shift).on("open", self._edit)
        self.timeline.on("remove", self._delete).on("pin", self._pin)

    def _voyage_buttons(self) -> None:
        button("Add voyage", lambda: VoyageForm(self, None, self.put), icon="add")
        button("Ship is late", lambda: ask_how_late(self, self.voyages.get(self.selected)), icon="schedule")
        box("rule")
        self.pin = button("Pin", self._pin, icon="push_pin")
        self.for_one = [
            self.pin,
            button("Edit", self._edit, icon="edit"),
            button("Delete", self._delete, icon="delete"),
        ]
        box("rule")
        self.pin_all = button("Pin all", self._pin_all)

    def _planning_buttons(self) -> None:
        with box("bar") as self.choices:
            self.is_steady = ui.checkbox("Few changes").props("dense")
            self.is_steady.tooltip("Change another voyage only where that pays well")
            self.is_thorough = ui.checkbox("Thorough").props("dense")
            self.is_thorough.tooltip("Search for as long as the command line would, instead of a few seconds")
        self.plan = button("Plan again", self._plan, icon="play_arrow", main=True)

    def refresh(self) -> None:
        now = self.space.now
        planned = self.space.finding(Kind.PLAN, now.state)
        if (now, planned) != self.drawn:
            self.drawn = now, planned
            self.voyages = {voyage.key: voyage for voyage in voyages_in(now.plan)} if now.result else {}
            if now.result:
                self.timeline.props["json"] = timeline(now, headline(now).markets, planned.warnings if planned else ())
        self._refresh_buttons(now)
        self.plan_box.visible = bool(now.result)
        self.empty.show(
            (bool(now.result), now.misfit, planned, self.runner.is_busy), lambda: self._without_plan(now, planned)
        )
        priced = self.space.finding(Kind.PINS, now.pinned_state)
        is_pricing = bool(self.runner.job and self.runner.job.kind == Kind.PINS)
        self.outcome.element.visible = bool(
            planned and not planned.failure and planned is not self.hidden and planned.changes is not None
        )
        if planned:
            self.outcome.show((planned, priced, is_pricing), lambda: self._what_changed(planned, priced, is_pricing))

    def _refresh_buttons(self, now: Now) -> None:
        voyage, has_ships = self.voyages.get(self.selected), bool(now.data.scenario.ships)
        if self.timeline.props.get("selected") != self.selected:
            self.timeline.props["selected"] = self.selected
        for one in self.for_one:
            one.enabled = voyage is not None
        self.pin.text = "Unpin" if voyage and voyage.is_pinned(now.draft.pins) else "Pin"
        self.pin_all.text = "Unpin all" if now.draft.pins else "Pin all"
        self.ship_tools.visible, self.no_ships.visible = (
            has_ships and bool(now.result),
            not has_ships and bool(now.result),
        )
        self.choices.visible, self.is_steady.visible = bool(now.result), has_ships
        self.plan.text, self.plan.enabled = "Plan again" if now.result else "Plan", not self.runner.is_busy

    def _without_plan(self, now: Now, tried: Finding | None) -> None:
        if now.result:
            return
        if self.runner.is_busy:
            card = widgets.next_step("Planning", "The plan will appear here. Meanwhile you can look through the data.")
        elif tried and tried.failure:
            remedy = "Relax one of those rules under Data, or give it a price, such as excess_cost. Then press Plan."
            card = widgets.next_step("There is no plan yet", tried.failure, remedy)
        else:
            card = widgets.next_step("There is no plan for this data", "Press Plan to have one made.")
        with card:
            button("Go to the data", lambda: self.go_to("Data"))

    def _what_changed(self, planned: Finding, priced: Finding | None, is_pricing: bool) -> None:
        def hide() -> None:
            self.hidden = planned

        with box("bar"):
            text("What changed", "grow", "h2")
            button("Hide", hide)
        if priced or is_pricing:
            text(priced.headline if priced else "Working out what the pins cost…", "note pins", "p")
        if planned.changes:
            widgets.table(planned.changes[0], planned.changes[1:], "changes")
        else:
            text("No ship call changes.", tag="p")
        if gap := planned.figures.get("proven gap"):
            text(f"Proven gap: {gap}.", "small", "p")
        widgets.warnings_box(planned.warnings)

    def _choose(self, event: events.GenericEventArguments) -> None:
        self.selected = str(event.args)
        self.refresh()

    async def _with_selected(self, change: Callable[[Voyage, str], None]) -> bool:
        """The selection is read in turn, so that a key which is pressed twice acts on what the first press made."""

        def in_turn() -> None:
            now = self.space.now
            voyage = now.voyage(self.selected)
            change(voyage, f"{voyage.ship}'s voyage of {day_name(now.data.scenario, voyage.day)}")

        return await self.act(in_turn)

    def put(self, old: Voyage | None, new: Voyage | None, label: str) -> None:
        made = self.space.reschedule(old, new, label)
        self.selected = made.key if made else ""

    async def _shift(self, event: events.GenericEventArguments) -> None:
        days = int(event.args)
        how_far = f"{count(abs(days), 'day')} {'later' if days > 0 else 'earlier'}"
        await self._with_selected(lambda voyage, name: self.put(voyage, voyage.moved(days), f"Moved {name} {how_far}"))
        self.timeline.run_method("settle")

    async def _delete(self) -> None:
        await self._with_selected(lambda voyage, name: self.put(voyage, None, f"Deleted {name}"))

    async def _pin(self) -> None:
        def toggle(voyage: Voyage, name: str) -> None:
            was_pinned = voyage.is_pinned(self.space.now.draft.pins)
            self.space.pin([voyage], not was_pinned, f"{'Unpinned' if was_pinned else 'Pinned'} {name}")

        await self._with_selected(toggle)

    async def _pin_all(self) -> None:
        def toggle() -> None:
            now = self.space.now
            self.space.pin(
                voyages_in(now.plan), not now.draft.pins, f"{'Unpinned' if now.draft.pins else 'Pinned'} all voyages"
            )

        await self.act(toggle)

    def _edit(self) -> None:
        if voyage := self.voyages.get(self.selected):
            VoyageForm(self, voyage, self.put)

    async def _plan(self) -> None:
        await self.act(lambda: self.runner.plan(not self.is_thorough.value, bool(self.is_steady.value)))
