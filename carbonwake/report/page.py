"""Picks the page for a result, and sets it in HTML."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pkgutil import resolve_name
from typing import Any

import jinja2

from carbonwake import kinds
from carbonwake.figures import without_noise
from carbonwake.report import tables
from carbonwake.report.blocks import Block, Page, Section, Table, Verdict
from carbonwake.result import Result
from scenarios.gc_pause import collector_paused

# The pages that suit every kind, by command. A kind's `pages` come before them, and its `report` serves the rest.
PAGES = {
    "check": "carbonwake.report.check:page",
    "advance": "carbonwake.report.written:page",
    "export": "carbonwake.report.written:page",
    "sweep": "carbonwake.report.studies.sweep:page",
    "point": "carbonwake.report.studies.sweep:point_page",
    "front": "carbonwake.report.studies.front:page",
    "compare": "carbonwake.report.studies.compare:page",
}
NO_PLAN = "What follows is no plan to act on. It only shows where the search ended."


def render(result: Result) -> str:
    scenario = result._loaded.scenario if result._loaded else None
    with collector_paused():  # imports and figures would be searched again and again, for a fifth more time
        shown = _to_show(result)
        page = _builder(shown.summary)(scenario, shown)
        if failure := shown.summary.get("failure"):
            page = replace(page, verdict=Verdict("bad", failure, NO_PLAN), figures=())
        return html(page, shown)


def _to_show(result: Result) -> Result:
    plans = tuple(plan and _to_show(plan) for plan in result.plans)
    return replace(result, summary=without_noise(result.summary), plans=plans)


def html(page: Page, result: Result) -> str:
    sections = [shown for section in page.sections if (shown := _without_blanks(section)).blocks]
    return _template().render(page=page, sections=sections, summary=result.summary, warnings=result.warnings)


def _builder(summary: dict[str, Any]) -> Callable[[Any, Result], Page]:
    kind = kinds.KINDS[summary["kind"]]
    return resolve_name({**PAGES, **kind.pages}.get(summary["command"], kind.report))


def _without_blanks(section: Section) -> Section:
    def is_blank(block: Block | None) -> bool:
        return block is None or (isinstance(block, Table) and block.frame.empty)

    return replace(section, blocks=[block for block in section.blocks if not is_blank(block)])


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("carbonwake.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"block_type": lambda block: type(block).__name__, "typeset": tables.typeset}
    return environment.get_template("page.html")
