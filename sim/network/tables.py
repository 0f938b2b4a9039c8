"""A plan's accounts as `summary.json` and the CSV tables."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from sim.network.accounts import COSTS, EMISSIONS, Accounts
from sim.network.footprints import Footprint


def summary(accounts: Accounts) -> dict[str, Any]:
    network = accounts.network
    regions = dict.fromkeys(map(network.region_of, network.sites), 0.0)
    for (_, site), co2 in accounts.carbon.items():
        regions[network.region_of(site)] += co2
    totals = {"cost": accounts.cost, "margin": -accounts.cost, "co2": accounts.co2, "lead_time": accounts.lead_time}
    parts = {"costs": accounts.costs, "emissions": accounts.emissions, "emissions_by_region": regions}
    return totals | parts | {"built": accounts.built}


def tables(accounts: Accounts, footprints: list[Footprint]) -> dict[str, pd.DataFrame]:
    flows = ((shipment.lane + 1, *shipment[1:]) for shipment in accounts.shipments)
    return {
        "production": _frame("recipe line site region product quantity hours", _production(accounts)),
        "flows": _frame("lane from to material quantity cost co2 hours", flows),
        "purchases": _frame("supplier material quantity cost co2", _purchases(accounts)),
        "waste": _frame("site treatment quantity cost co2", _waste(accounts)),
        "capacity": _frame("type name used available added built", _capacity(accounts)),
        "breakdown": breakdown(accounts),
        "footprints": _frame(
            "market region material quantity traced_co2 shared_co2 co2 co2_per_tonne", _footprints(accounts, footprints)
        ),
    }


def breakdown(accounts: Accounts) -> pd.DataFrame:
    network = accounts.network
    amounts = (
        ("cost", COSTS, accounts.money),
        ("co2", EMISSIONS, accounts.carbon),
        ("production", ("production",), {("production", site): tonnes for site, tonnes in accounts.made.items()}),
    )
    rows: list[tuple[Any, ...]] = []
    for measure, categories, values in amounts:
        found = ((category, site, values.get((category, site))) for category in categories for site in network.sites)
        rows += [
            (measure, category, site, network.region_of(site), value or 0.0)
            for category, site, value in found
            if value or measure == "production"
        ]
        if "carbon" in categories and accounts.costs["carbon"]:
            rows.append((measure, "carbon", None, None, accounts.costs["carbon"]))
    return _frame("measure category site region value", rows)


def _frame(columns: str, rows: Iterable[tuple[Any, ...]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=columns.split())


def _production(accounts: Accounts) -> Iterator[tuple[Any, ...]]:
    network = accounts.network
    for name, tonnes in accounts.plan.make.items():
        recipe = network.recipes[name]
        site = network.site_of(recipe)
        yield name, recipe.line, site, network.region_of(site), recipe.product, tonnes, tonnes / recipe.rate


def _purchases(accounts: Accounts) -> Iterator[tuple[Any, ...]]:
    for key, offer in accounts.offers.items():
        if tonnes := accounts.bought.get(key):
            yield *key, tonnes, tonnes * offer.price, tonnes * accounts.network.co2e(offer.co2)


def _waste(accounts: Accounts) -> Iterator[tuple[Any, ...]]:
    network = accounts.network
    for (site, name), tonnes in accounts.treated.items():
        if tonnes:
            yield site, name, tonnes, tonnes * network.treatments[name].cost, tonnes * network.treatment_co2(name)


def _capacity(accounts: Accounts) -> Iterator[tuple[Any, ...]]:
    for use in accounts.uses:
        if use.type != "recipe" or use.added:
            yield *use[:2], use.used, use.available, use.added, use.type == "site" and use.name in accounts.built


def _footprints(accounts: Accounts, footprints: list[Footprint]) -> Iterator[tuple[Any, ...]]:
    for market, material, tonnes, traced, shared in footprints:
        region, co2 = accounts.network.region_of(market), traced + shared
        yield market, region, material, tonnes, traced, shared, co2, co2 / tonnes
