"""What the page of a sweep adds for a green budget."""

from carbonwake.report.blocks import Section
from carbonwake.report.studies.rows import MONEY
from carbonwake.report.studies.sweep import runs
from carbonwake.report.words import CO2, label
from carbonwake.result import Result
from scenarios.green_budget.schema import GreenBudget


def sections(green: GreenBudget, result: Result) -> list[Section]:
    rows = runs(result)
    co2 = {"Emitted": rows.values("co2"), "Avoided": rows.values("co2_without_investment") - rows.values("co2")}
    split = {label(key): values for key, values in rows.parts("costs").items()} | {"Unspent": rows.values("unspent")}
    charts = [
        rows.stacked("CO2 avoided by investment", co2, CO2, note="Against the same flows with no investment."),
        rows.stacked("The budget's split", split, MONEY),
    ]
    return [Section("What the budget buys", charts)]
