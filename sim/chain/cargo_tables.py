"""The tables of term cargoes, and of the assets that were only an option."""

import math

import pandas as pd

from scenarios.chain.assets import fixed_costs
from sim.chain.audit import Audit
from sim.chain.liftings import Lifting


def cargo_table(audit: Audit) -> pd.DataFrame:
    table = pd.DataFrame([_row(name, lifting) for name, lifting in audit.liftings.items()])
    if audit.books:
        table["book_ci"] = [one.booked.ci if one.booked else math.nan for one in audit.liftings.values()]
        table["uncovered"] = [one.uncovered for one in audit.liftings.values()]
    return table.astype({"day": "Int64", "ci_limit": float})


def _row(name: str, lifting: Lifting) -> dict[str, object]:
    cargo, call, costs = lifting.cargo, lifting.call, lifting.costs
    return {
        "cargo": name,
        "action": cargo.action,
        "port": cargo.at,
        "material": cargo.material or None,
        "first_day": cargo.first,
        "last_day": cargo.last,
        "outcome": lifting.outcome,
        "ship": call and call.ship,
        "day": call and call.day,
        "amount": lifting.tonnes,
        "ci": lifting.ci,
        "ci_limit": math.nan if cargo.ci_limit is None else cargo.ci_limit,
        "excess_co2": lifting.excess,
        "breach": lifting.is_breach,
        "days_late": lifting.days_late,
        "penalties": costs["contracts"] + costs["excess"],
        "cost": sum(costs.values()) + 0.0,
    }


def option_table(audit: Audit) -> pd.DataFrame:
    rows = []
    for asset, cost in fixed_costs(audit.chain, optional=True).items():
        is_taken = audit.closing.options.get(asset, False)
        rows.append((asset.name, asset.section, is_taken, cost, cost * is_taken))
    return pd.DataFrame(rows, columns=["asset", "section", "taken", "cost_if_taken", "cost"])
