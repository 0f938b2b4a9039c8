"""The page of `check`. The frame lists the warnings."""

from carbonwake.report.blocks import Page, Verdict
from carbonwake.report.words import count
from carbonwake.result import Result
from scenarios.fields import Scenario


def page(scenario: Scenario, result: Result) -> Page:
    unsolved = "Nothing was solved: only a run shows whether a plan exists."
    if result.warnings:
        return Page(Verdict("warn", f"Valid, with {count(len(result.warnings), 'warning')}", unsolved))
    return Page(Verdict("good", "Valid, with no warning", unsolved))
