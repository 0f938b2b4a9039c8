"""The main decisions of a sourcing plan, as a study compares them."""

from collections.abc import Iterator

from scenarios.job import Outcome
from scenarios.sourcing.schema import Sourcing


def levers(sourcing: Sourcing, outcome: Outcome) -> Iterator[tuple[str, str, str, float]]:
    orders = outcome.tables["orders"]
    for mode, tonnes in outcome.summary["tonnes_by_mode"].items():
        yield "Tonnes by mode", "t", mode, tonnes
    if any(sourcing.mode_of(name) != name for name in sourcing.suppliers):
        for supplier, tonnes in orders.groupby("supplier", sort=False)["tonnes_shipped"].sum().items():
            yield "Tonnes by supplier", "t", supplier, tonnes
    for mode, deliveries in orders["mode"].value_counts(sort=False).items():
        yield "Deliveries by mode", "deliveries", mode, deliveries
