"""The scenario's tables and daily series, as grids."""

from functools import partial

from nicegui import events, ui

from carbonwake.report.words import count
from carbonwake.workbench.pages import widgets
from carbonwake.workbench.pages.acting import Tab
from carbonwake.workbench.pages.widgets import Grid, Part, box, button, field, form, text
from carbonwake.workbench.state.cells import NEW_ROW, Edit
from carbonwake.workbench.state.data import Data
from carbonwake.workbench.state.pasting import is_a_change, pasted
from carbonwake.workbench.state.sheets import GENERAL, Line, Sheet, sheets
from carbonwake.workbench.views.grid import LABELS, grid, has_faults, line_id
from scenarios.errors import InputError
from scenarios.text import tidy


class DataTab(Tab):
    def build(self) -> None:
        self.drawn: tuple[Data, str] | None = None
        self.sheets = sheets(self.space.now.data)
        self.title = next((title for title, sheet in self.sheets.items() if sheet.section and sheet.rows), GENERAL)
        self.row = ""  # the id of the row that has the focus
        self.entries: dict[str, ui.element] = {}
        with box("beside"):
            self.menu = Part("card menu")
            with box("stack grow"):
                with box("bar tools"):
                    self.heading = text("", tag="h2")
                    text("Type in a cell, or paste a block from Excel. An empty cell takes the default.", "small grow")
                    self.add = button("Add row", self._add, icon="add")
                    self.delete = button("Delete row", self._delete, icon="delete")
                self.grid = Grid().on("edit", self._edit).on("block", self._paste).on("row", self._focus)
                self.warnings = Part()

    def choose(self, title: str) -> None:
        self.title, self.row = title, ""
        self.refresh()

    def refresh(self) -> None:
        now = self.space.now
        if (now.data, self.title) != self.drawn:
            self.sheets = sheets(now.data)
            self.title = self.title if self.title in self.sheets else GENERAL
            self.drawn = now.data, self.title
            self.grid.props["json"] = grid(now.data, self.sheets[self.title])
            self.heading.text = self.title
            self.menu.show(
                [(title, len(one.rows), has_faults(now.data, one)) for title, one in self.sheets.items()], self._menu
            )
            for title, entry in self.entries.items():
                entry.props["aria-current"] = str(title == self.title).lower()
        self.add.visible = self.delete.visible = bool(self.sheets[self.title].section)
        self.delete.enabled = bool(self.row)
        warnings = now.result.warnings if now.result else []
        self.warnings.show(warnings, lambda: widgets.warnings_box(warnings))

    def _menu(self) -> None:
        groups: dict[str, list[Sheet]] = {"Tables": [], "Series": [], "Empty tables": []}
        for sheet in self.sheets.values():
            groups["Series" if sheet.is_by_day else "Tables" if sheet.rows else "Empty tables"].append(sheet)
        self.entries = {}
        for name, own in filter(lambda group: group[1], groups.items()):
            text(name, tag="h3")
            for sheet in own:
                with box("entry", "button").on("click", partial(self.choose, sheet.title), []) as self.entries[
                    sheet.title
                ]:
                    text(sheet.title, tag="b")
                    is_wrong = has_faults(self.space.now.data, sheet)
                    text(
                        "⚠" if is_wrong else f"{len(sheet.rows):,}" * bool(sheet.section and sheet.rows),
                        "wrong" * is_wrong,
                        "span",
                    )

    def _focus(self, event: events.GenericEventArguments) -> None:
        self.row = str(event.args)

    def _sheet(self, title: str) -> Sheet:
        """As it is now, which another tab may have changed."""
        if sheet := sheets(self.space.now.data).get(title):
            return sheet
        raise InputError("that table is no longer there")

    async def _edit(self, event: events.GenericEventArguments) -> None:
        def change() -> None:
            sheet = self._sheet(cell["title"])
            row, column = (
                sheet.rows[_place(sheet.rows, cell["row"])],
                sheet.columns[_place(sheet.columns, cell["column"])],
            )
            edit = Edit(sheet.path(row, column), cell["text"].strip())
            if is_a_change(self.space.now.data, edit):
                self.space.edit(
                    [edit], f"Set {sheet.title}, {row.label}, {column.label} to {edit.text or 'its default'}"
                )

        cell = event.args
        await self.act(change)
        self.grid.run_method("answered")

    async def _paste(self, event: events.GenericEventArguments) -> None:
        def change() -> None:
            sheet = self._sheet(cell["title"])
            column = None if cell["column"] == LABELS else _place(sheet.columns, cell["column"])
            edits = pasted(self.space.now.data, sheet, _place(sheet.rows, cell["row"]), column, cell["text"])
            self.space.edit(
                edits, f"Pasted {count(sum(edit.text != NEW_ROW for edit in edits), 'new value')} into {sheet.title}"
            )

        cell = event.args
        await self.act(change)

    async def _add(self) -> None:
        title = self.title

        def change(name: str) -> None:
            sheet = self._sheet(title)
            if sheet.is_named and (not name or name in (row.label for row in sheet.rows)):
                raise InputError(f"give the row a name that no other in {title} has")
            self.space.edit([Edit(sheet.new_row(name).path, NEW_ROW)], f"Added {name or 'a row'} to {title}")

        if not self.sheets[title].is_named:
            await self.act(lambda: change(""))
            return
        with form(f"Add a row to {title}", "Add", lambda: self.attempt(lambda: change(tidy(named.value).strip()))):
            named = field("Name").props("autofocus")

    async def _delete(self) -> None:
        def change() -> None:
            sheet = self._sheet(title)
            line = sheet.rows[_place(sheet.rows, row)]
            try:
                self.space.remove_row(line.path, f"Deleted {'row ' * (not sheet.is_named)}{line.label} from {title}")
            except InputError as error:
                raise InputError(f"{line.label} is still needed, so change these first. {error}") from error

        title, row, self.row = self.title, self.row, ""
        await self.act(change)


def _place(lines: list[Line], wanted: str) -> int:
    found = next((position for position, line in enumerate(lines) if line_id(line) == wanted), None)
    if found is None:
        raise InputError("that cell is no longer there")
    return found
