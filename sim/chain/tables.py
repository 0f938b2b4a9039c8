"""The tables of an audited chain."""

import numpy as np
import pandas as pd

from scenarios.chain.assets import fixed_costs
from scenarios.chain.energy import per_megajoule
from scenarios.chain.plan import Plan, Step
from sim.chain import ship_tables
from sim.chain.audit import Audit
from sim.chain.books.tables import book_tables
from sim.chain.cargo_tables import cargo_table, option_table
from sim.chain.contract_table import contract_table
from sim.chain.ledger import Deviation
from sim.chain.months import months
from sim.chain.origins import ci_by_origin


def tables(audit: Audit, plan: Plan) -> dict[str, pd.DataFrame]:
    found = {
        "plan": plan_table(plan),
        "tanks": _by_day(audit, "tank", list(audit.chain.tanks), {"level": audit.levels, "ci": audit.cis}),
        "voyages": ship_tables.voyages(audit),
        "deliveries": _deliveries(audit),
        "production": _production(audit),
        "emissions": _emissions(audit),
        "deviations": pd.DataFrame(sorted(audit.ledger.deviations), columns=Deviation._fields),
        "calls": ship_tables.calls(audit),
    }
    if audit.chain.tramps:
        found["legs"] = ship_tables.legs(audit)
    if audit.chain.start:
        found["months"] = months(audit)
    if audit.contracts:
        found["contracts"] = contract_table(audit)
    if audit.chain.cargoes:
        found["cargoes"] = cargo_table(audit)
    if fixed_costs(audit.chain, optional=True):
        found["options"] = option_table(audit)
    if audit.books:
        found |= book_tables(audit.books.journal, audit.assignment)
    return found


def plan_table(plan: Plan) -> pd.DataFrame:
    """A leg's amount is blank."""
    table = pd.DataFrame(plan, columns=Step._fields)
    return table.assign(amount=table["amount"].mask(table["action"] == "leg"))


def _by_day(audit: Audit, label: str, names: list[str], columns: dict[str, np.ndarray]) -> pd.DataFrame:
    """A row for each day and name, from arrays of days by names."""
    days = audit.chain.days
    index = {"day": np.repeat(np.arange(1, days + 1), len(names)), label: names * days}
    return pd.DataFrame(index | {name: values.ravel() for name, values in columns.items()})


def _deliveries(audit: Audit) -> pd.DataFrame:
    def of_markets(key: str) -> np.ndarray:
        return np.array([getattr(sales, key) for sales in audit.sales.values()]).T

    tanks = [audit.column[market.tank] for market in audit.chain.markets.values()]
    columns = {"demand": of_markets("demand"), "sold": of_markets("sold"), "ci": audit.cis[:, tanks]}
    columns["ci_limit"] = of_markets("limit")
    columns |= {f"ci_{origin}": part[:, tanks] for origin, part in ci_by_origin(audit).items()}
    columns |= {"excess_co2": of_markets("excess"), "breach": of_markets("breach")}
    lhv = np.array([audit.chain.lhv(market.tank) for market in audit.chain.markets.values()], dtype=float)
    if not np.isnan(lhv).all():
        columns["g_per_mj"] = per_megajoule(columns["ci"], lhv)
    if any(market.credit for market in audit.chain.markets.values()):
        columns["credit"] = of_markets("credit")
    if audit.books:
        columns |= {
            "book_ci": of_markets("ci"),
            "judged_ci": of_markets("highest"),
            "uncovered": of_markets("uncovered"),
        }
    return _by_day(audit, "market", list(audit.sales), columns).replace(np.inf, np.nan)


def _emissions(audit: Audit) -> pd.DataFrame:
    return _by_day(audit, "category", list(audit.daily_co2), {"co2": np.array(list(audit.daily_co2.values())).T})


def _production(audit: Audit) -> pd.DataFrame:
    rows = [
        (day, plant, mode, units)
        for day, done in enumerate(audit.ledger.done, 1)
        for (action, plant, mode, _), units in done.items()
        if action == "run" and units
    ]
    return pd.DataFrame(rows, columns=["day", "plant", "mode", "units"])
