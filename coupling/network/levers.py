"""A network's main decisions, so that two plans can be told apart."""

from collections.abc import Iterator

from scenarios.job import Outcome
from scenarios.network.schema import Network


def levers(network: Network, outcome: Outcome) -> Iterator[tuple[str, str, str, float]]:
    tables = outcome.tables
    for row in tables["capacity"].itertuples():
        if row.type == "site":
            yield "Production by site", "t", row.name, row.used
        if row.built:
            yield "Sites built", "built", row.name, 1.0
        if row.added:
            yield f"Expansion of {row.type}s", "hours" if row.type == "line" else "t", row.name, row.added
    for row in tables["production"].itertuples():
        made = network.materials[row.product]
        yield (f"Recipes for {row.product}" if made.utility else "Recipes"), made.unit, row.recipe, row.quantity
    for row in tables["purchases"].itertuples():
        bought = network.materials[row.material]
        if bought.utility:
            yield f"Suppliers of {row.material}", bought.unit, row.supplier, row.quantity
        else:
            yield "Suppliers of raw materials", "t", row.supplier, row.quantity
    modes = [network.lanes[lane - 1].mode for lane in tables["flows"]["lane"]]
    for mode, tonnes in tables["flows"].assign(mode=modes).groupby("mode", sort=False)["quantity"].sum().items():
        yield "Transport by mode", "t", mode, tonnes
    for treatment, tonnes in tables["waste"].groupby("treatment", sort=False)["quantity"].sum().items():
        yield "Waste treated", "t", treatment, tonnes
