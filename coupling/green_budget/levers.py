"""The main decisions of a green budget's plan, as a study compares them."""

from collections.abc import Iterator

from scenarios.green_budget.schema import GreenBudget
from scenarios.job import Outcome


def levers(green: GreenBudget, outcome: Outcome) -> Iterator[tuple[str, str, str, float]]:
    for facility in outcome.tables["facilities"].itertuples():
        yield "Tonnes by facility", "t", facility.name, facility.tonnes
        yield "Investment by facility", "in money", facility.name, facility.investment
