"""The page of `advance` and `export`, whose results are the files that they wrote."""

from carbonwake.report.blocks import Page, Verdict
from carbonwake.report.words import some
from carbonwake.result import Result
from scenarios.fields import Scenario


def page(scenario: Scenario, result: Result) -> Page:
    return Page(Verdict("plain", f"Wrote {some(result.summary['files'], 9)}", "Nothing was planned."))
