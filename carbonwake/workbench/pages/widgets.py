"""Small parts that the pages share. Every text goes in as text, never as HTML or as a string of props."""

from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from nicegui import ui
from nicegui.elements.mixins.text_element import TextElement

from carbonwake.report.blocks import KeyFigure, Verdict

_SIGNS = {"good": "✓", "warn": "!", "bad": "✕", "plain": "i"}
_COPY = "(event) => navigator.clipboard.writeText(event.currentTarget.previousElementSibling.textContent).then(emit)"


class Timeline(ui.element, component="timeline.js"):
    pass


class Grid(ui.element, component="grid.js"):
    pass


def box(classes: str = "", tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def text(words: str, classes: str = "", tag: str = "div") -> TextElement:
    return TextElement(text=words, tag=tag).classes(classes)


def button(
    label: str, on_click: Callable[[], Any] | None = None, *, icon: str | None = None, main: bool = False
) -> ui.button:
    made = ui.button(label, on_click=on_click, icon=icon).props("no-caps no-wrap dense")
    return made.props("unelevated" if main else "flat").classes("action")


def field(label: str, value: Any = "", kind: str = "text") -> ui.input:
    return ui.input(label, value=str(value)).props(f"outlined dense stack-label type={kind}")


def choice(label: str, options: Any, value: Any, on_change: Callable[[], Any] | None = None) -> ui.select:
    return ui.select(options, label=label, value=value, on_change=on_change).props("outlined dense options-dense")


def verdict_box(verdict: Verdict) -> None:
    with box(f"verdict {verdict.tone}").props("role=status"):
        text(_SIGNS[verdict.tone], tag="span").props("aria-hidden=true")
        with box():
            text(verdict.headline, tag="h2")
            text(verdict.detail, "detail", "p").props("tabindex=0")


def figures_box(figures: Iterable[KeyFigure], change: KeyFigure | None = None) -> None:
    """The `change` stands under the first figure."""
    with box("figures", "dl"):
        for figure in figures:
            with box(figure.tone):
                text(figure.label, tag="dt")
                with box(tag="dd"):
                    text(figure.value, "value", "span")
                    text(f" {figure.unit}", tag="small")
                    if change:
                        text(f"{change.value} {change.unit}".strip(), f"change {change.tone}", "span")
            change = None


def table(header: Sequence[str], rows: Iterable[Sequence[str]], classes: str = "") -> None:
    with box(f"scroll {classes}").props("tabindex=0"), box(tag="table"):
        with box(tag="thead"), box(tag="tr"):
            for heading in header:
                text(heading, tag="th")
        with box(tag="tbody"):
            for row in rows:
                with box(tag="tr"):
                    for cell in row:
                        text(cell, tag="td")


def command_box(command: str) -> None:
    with box("command"):
        text(command, tag="code")
        button("Copy", icon="content_copy").on("click", lambda: ui.notify("Copied"), js_handler=_COPY)


def next_step(title: str, *paragraphs: str) -> ui.element:
    """Stands where there is nothing to show yet. Buttons go inside."""
    with box("card next-step") as card:
        text(title, tag="h2")
        for paragraph in paragraphs:
            text(paragraph, tag="p")
    return card


def warnings_box(warnings: Sequence[str]) -> None:
    if warnings:
        with box("note warn warnings", "details"):
            text(f"{len(warnings)} warning{'s' * (len(warnings) > 1)}", tag="summary")
            with box(tag="ul"):
                for warning in warnings:
                    text(warning, tag="li")


@contextmanager
def form(title: str, verb: str, submit: Callable[[], Awaitable[str]]) -> Iterator[None]:
    """A dialog for the fields made in the block. It stays open with the fault that `submit` returns, if any."""

    async def try_it() -> None:
        fault.text = await submit()
        if not fault.text:
            dialog.close()

    with (
        ui.context.client.content,
        ui.dialog(value=True) as dialog,
        box("card form", "form").on("submit.prevent", try_it),
    ):
        text(title, tag="h2")
        yield
        fault = text("", "note bad fault").props("role=alert")
        with box("bar end"):
            button("Cancel", dialog.close)
            button(verb, main=True).props("type=submit")
    dialog.on("hide", dialog.delete)


class Part:
    """A place on the page that is drawn again only when what it depends on has changed."""

    def __init__(self, classes: str = "") -> None:
        self.element = box(classes)
        self._key: object = self

    def show(self, key: object, draw: Callable[[], object]) -> None:
        if key != self._key:
            self._key = key
            with self.element.clear():
                draw()
