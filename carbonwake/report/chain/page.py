"""The page of a chain's `run` or `simulate`."""

from carbonwake.report import common
from carbonwake.report.blocks import Page, Section, Table, Verdict
from carbonwake.result import Result
from scenarios.chain.schema import Chain


def page(chain: Chain, result: Result) -> Page:
    summary = result.summary
    headline = "Compliant" if summary["compliant"] else "Not compliant"
    verdict = Verdict("good" if summary["compliant"] and result.ok else "bad", headline, common.proof(summary))
    deviations = Section("Deviations", [Table("Deviations", result.tables["deviations"], file="deviations.csv")])
    return Page(verdict, common.key_figures(summary), [deviations, common.totals(summary)])
