"""The tables of an audited chain."""

import numpy as np
import pandas as pd

from scenarios.chain.plan import Plan, Step
from sim.chain.audit import Audit
from sim.chain.ledger import Deviation
from sim.chain.origins import ci_by_origin

VOYAGE_COLUMNS = ["voyage", "ship", "speed", "from", "to", "load_day", "drop_day", "return_day", "amount", "ci"]


def tables(audit: Audit, plan: Plan) -> dict[str, pd.DataFrame]:
    return {
        "plan": pd.DataFrame(plan, columns=Step._fields),
        "tanks": _by_day(audit, "tank", list(audit.chain.tanks), {"level": audit.levels, "ci": audit.cis}),
        "voyages": _voyages(audit),
        "deliveries": _deliveries(audit),
        "production": _production(audit),
        "emissions": _emissions(audit),
        "deviations": pd.DataFrame(sorted(audit.ledger.deviations), columns=Deviation._fields),
    }


def _by_day(audit: Audit, label: str, names: list[str], columns: dict[str, np.ndarray]) -> pd.DataFrame:
    """A row for each day and name, from arrays of days by names."""
    days = audit.chain.days
    index = {"day": np.repeat(np.arange(1, days + 1), len(names)), label: names * days}
    return pd.DataFrame(index | {name: values.ravel() for name, values in columns.items()})


def _deliveries(audit: Audit) -> pd.DataFrame:
    def of_markets(key: str) -> np.ndarray:
        return np.array([getattr(sales, key) for sales in audit.sales.values()]).T

    tanks = [audit.column[market.tank] for market in audit.chain.markets.values()]
    columns = {"demand": of_markets("demand"), "sold": of_markets("sold"), "ci": of_markets("ci")}
    columns["ci_limit"] = of_markets("limit")
    columns |= {f"ci_{origin}": part[:, tanks] for origin, part in ci_by_origin(audit).items()}
    columns |= {"excess_co2": of_markets("excess"), "breach": of_markets("breach")}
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


def _voyages(audit: Audit) -> pd.DataFrame:
    """A row for each drop. A voyage's cost is spread over its drops by tonnes, so that the columns add up."""
    ledger = audit.ledger
    landed = {(cargo.carrier, cargo.sent, cargo.tank): day for day, cargo, by_ship in ledger.landings if by_ship}
    rows = []
    for number, (sailing, drops, back, cost, _) in enumerate(ledger.departures, 1):
        ship = audit.chain.ships[sailing.ship]
        later = (other.sailing.day for other in ledger.departures[number:] if other.sailing.ship == sailing.ship)
        end = next(later, np.inf)
        lost = sum(days for day, name, days in ledger.lost_days if name == sailing.ship and sailing.day <= day < end)
        for drop in drops:
            days = sailing.day, landed.get((sailing.ship, sailing.day, drop.tank)), back + lost
            cargo = drop.mass, drop.carbon / drop.mass if drop.mass else np.nan
            money = (cost + lost * ship.day_cost) * drop.mass / sum(sailing.tonnes)
            rows.append((number, sailing.ship, sailing.speed, ship.home, drop.tank, *days, *cargo, money, drop.added))
    return pd.DataFrame(rows, columns=[*VOYAGE_COLUMNS, "cost", "co2"]).astype({"drop_day": "Int64"})
