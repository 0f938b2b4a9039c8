"""A chain's main decisions, summed over the horizon, so that two plans can be told apart."""

from collections.abc import Iterator

from scenarios.chain.schema import Chain
from scenarios.job import Outcome


def levers(chain: Chain, outcome: Outcome) -> Iterator[tuple[str, str, str, float]]:
    plan, voyages = outcome.tables["plan"], outcome.tables["voyages"]

    def totals(action: str) -> Iterator[tuple[str, float]]:
        return iter(plan[plan["action"] == action].groupby("asset", sort=False)["amount"].sum().items())

    for speed, count in voyages.groupby("speed", sort=False)["voyage"].nunique().items():
        yield "Ship speed", "voyages", speed, count
    for (home, stop), tonnes in voyages.groupby(["from", "to"], sort=False)["amount"].sum().items():
        yield "Cargo by route", "t", f"{home} to {stop}", tonnes
    yield from (("Source", "t bought", *total) for total in totals("buy"))
    for (plant, mode), units in outcome.tables["production"].groupby(["plant", "mode"])["units"].sum().items():
        choice = len(chain.plants[plant].modes) > 1
        yield (f"Modes of {plant}", "units run", mode, units) if choice else ("Plant", "units run", plant, units)
    yield from (("Truck fleet", "t", *total) for total in totals("truck"))
    yield from (("Link", "t", *total) for total in totals("move"))
    for market, tonnes in outcome.tables["deliveries"].groupby("market", sort=False)["sold"].sum().items():
        yield "Sales", "t", market, tonnes
    if chain.cargoes:
        yield from (("Cargo", "t", row.cargo, row.amount) for row in outcome.tables["cargoes"].itertuples())
    if "options" in outcome.tables:
        yield from (("Option", "taken", row.asset, float(row.taken)) for row in outcome.tables["options"].itertuples())
