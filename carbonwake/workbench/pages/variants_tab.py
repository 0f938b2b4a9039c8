"""Saves the state under a name, and sets variants side by side."""

from functools import partial

from nicegui import background_tasks, events, ui

from carbonwake.workbench.pages import widgets
from carbonwake.workbench.pages.acting import Tab
from carbonwake.workbench.pages.widgets import Part, Timeline, box, button, field, text
from carbonwake.workbench.state import variants
from carbonwake.workbench.state.variants import Variant
from carbonwake.workbench.views.comparison import MOST_DIFFERENCES, Comparison, comparison

USUALLY_SHOWN = 3  # the newest, until the planner ticks others


class VariantsTab(Tab):
    def build(self) -> None:
        self.ticked: dict[Variant, bool] = {}
        self.asked: object = None
        with box("beside"):
            with box("card menu stack"):
                with box("stack", "form").on("submit.prevent", self._save):
                    self.title = field("Name of the present state")
                    button("Save as a variant", icon="bookmark_add", main=True).props("type=submit")
                self.menu = Part("stack")
            self.view = Part("stack grow pane")

    def refresh(self) -> None:
        """Each variant is simulated anew, so that is done aside."""
        key = self.space.now, len(self.space.journal.findings), self.space.variants_saved, dict(self.ticked)
        if key != self.asked:
            self.asked = key
            background_tasks.create(self._compare(key))

    async def _compare(self, key: object) -> None:
        saved: list[Variant] = []
        made: list[Comparison] = []

        def work() -> None:
            saved.extend(variants.variants(self.space))
            if chosen := [one for one in saved if self._is_ticked(one, saved)]:
                made.append(comparison(self.space, chosen))

        fault = await self.attempt(work)
        if key == self.asked and not self.view.element.is_deleted:
            self.menu.show(saved, lambda: self._menu(saved))
            self.view.show((made, fault), lambda: self._draw(made[0] if made else None, fault))

    def _is_ticked(self, variant: Variant, saved: list[Variant]) -> bool:
        return self.ticked.get(variant, variant in saved[-USUALLY_SHOWN:])

    def _menu(self, saved: list[Variant]) -> None:
        def tick(variant: Variant, event: events.ValueChangeEventArguments) -> None:
            self.ticked[variant] = bool(event.value)

        for variant in saved:
            with box("bar variant"):
                ui.checkbox(
                    variant.title, value=self._is_ticked(variant, saved), on_change=partial(tick, variant)
                ).props("dense").classes("grow")
                button("Open", partial(self.act, partial(variants.go_on_from, self.space, variant)))

    def _draw(self, shown: Comparison | None, fault: str) -> None:
        if not shown:
            how = (
                "Save the present state under a name. Then change something, and come back to see the two side by side."
            )
            widgets.next_step("These cannot be compared" if fault else "Ask what if", fault or how)
            return
        with box("card"):
            text("Figures", tag="h2")
            widgets.table(["", *shown.titles], shown.figures, "compared figures-compared")
        with box("card"):
            text("Edits that differ", tag="h2")
            if shown.differences:
                widgets.table(["Key", *shown.titles], shown.differences, "compared")
            remark = f"These are the first {MOST_DIFFERENCES}." * shown.has_more_differences
            text(remark if shown.differences else "The data is the same in all.", "small", "p")
        for title, plan in shown.plans:
            with box("card"):
                text(f"Ships: {title}", tag="h2")
                Timeline().props("fixed").props["json"] = plan
        with box("card stack"):
            text("On the command line", tag="h2")
            for title, command in shown.commands:
                text(title, "small")
                widgets.command_box(command)

    async def _save(self) -> None:
        if await self.act(lambda: variants.save(self.space, self.title.value)):
            self.title.value = ""
