"""Each customer's month at a glance, and each contract's periods."""

import numpy as np
import pandas as pd

from carbonwake.report.blocks import Section, Table
from carbonwake.report.words import CI, count
from carbonwake.result import Result
from scenarios.chain.energy import per_megajoule
from scenarios.chain.schema import Chain
from scenarios.wording import rounded_tonnes

OPEN_ROWS = 24


def section(chain: Chain, result: Result) -> Section:
    months, contracts = result.tables.get("months"), result.tables.get("contracts")
    blocks = [
        None if months is None else _months(chain, months),
        None if contracts is None else _contracts(chain, contracts),
    ]
    return Section("Months and contracts" if contracts is not None else "Month by month", blocks)


def missed(chain: Chain, result: Result, is_hard: bool) -> str:
    """Such as "2 contracts fall 800 t short of the minimum", of those with no shortfall_cost or of the others."""
    periods = result.tables.get("contracts")
    if periods is None:
        return ""
    short = periods[(periods["shortfall"] > chain.tolerance) & (periods["shortfall_cost"].isna() == is_hard)]
    names = list(dict.fromkeys(short["asset"]))
    if not names:
        return ""
    who = f"the contract of {names[0]} falls" if len(names) == 1 else f"{count(len(names), 'contract')} fall"
    return f"{who} {rounded_tonnes(short['shortfall'].sum())} t short of the minimum"


def _months(chain: Chain, months: pd.DataFrame) -> Table:
    lhv = np.array([chain.lhv(chain.markets[name].tank) for name in months["market"]], dtype=float)
    cis, in_breach = months.get("book_ci", months["ci"]), "in breach" if chain.books else "above limit"
    is_short = months["shortfall"] > chain.tolerance
    faults = zip(is_short, months["breach"], strict=True)
    columns = {
        "Market": months["market"],
        "Month": months["month"],
        "Demand (t)": months["demand"],
        "Sold (t)": months["sold"],
        "Sold before day 1 (t)": months["sold_so_far"].where(months["sold_so_far"] > 0),
        "Contract's min (t)": months["min"],
        f"CI ({CI})": cis,
        "Uncovered (t)": months.get("uncovered", np.nan),
        f"Limit ({CI})": months["ci_limit"],
        "CI (g/MJ)": per_megajoule(cis, lhv),
        "Limit (g/MJ)": per_megajoule(months["ci_limit"], lhv),
        "Fault": [", ".join(["below min"] * short + [in_breach] * breach) or None for short, breach in faults],
    }
    note = "CI and limit are means by tonnes sold, over the month's days within the horizon."
    note += " The CI is that of the books." * bool(chain.books)
    if any(market.contract and market.contract.per != "month" for market in chain.markets.values()):
        note += " What a longer contract still needs is spread over its days, and is judged only at its end."
    if any(market.carbon_so_far for market in chain.markets.values()):
        note += " The carbon so far is not in the CI, but counts toward the limit."
    frame, flagged = pd.DataFrame(columns).dropna(axis="columns", how="all"), list(is_short | months["breach"])
    return Table("Each market's months", frame, note, {}, flagged, "months.csv", folded=len(frame) > OPEN_ROWS)


def _contracts(chain: Chain, periods: pd.DataFrame) -> Table:
    columns = {
        "Contract": periods["asset"],
        "To": periods["action"],
        "From": periods.get("first_date", periods["first_day"]),
        "Until": periods.get("last_date", periods["last_day"]),
        "Min (t)": periods["min"],
        "Max (t)": periods["max"],
        "Before day 1 (t)": periods["so_far"].where(periods["so_far"] > 0),
        "In the plan (t)": periods["amount"],
        "Shortfall (t)": periods["shortfall"],
        "Paid for it": periods["shortfall"] * periods["shortfall_cost"],
    }
    note = "Where the horizon cuts a period, its min and max are scaled by the share of its days that count."
    frame, flagged = (
        pd.DataFrame(columns).dropna(axis="columns", how="all"),
        list(periods["shortfall"] > chain.tolerance),
    )
    return Table("Contracts", frame, note, {}, flagged, "contracts.csv", folded=len(frame) > OPEN_ROWS)
