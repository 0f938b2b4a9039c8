"""What the new plan changes in the one that was in force."""

import pandas as pd

from carbonwake.report.blocks import Note, Section, Table
from carbonwake.report.words import count, some

TITLE = "Changes from the plan in force"


def section(changes: pd.DataFrame | None) -> Section:
    if changes is None:
        return Section(TITLE, [])
    if changes.empty:
        return Section(TITLE, [Note("No ship call changes, and no market's tonnes in any month.", "good")])
    calls, sales = changes[changes["action"] != "sell"], changes[changes["action"] == "sell"]
    kinds = some((f"{many:,} {kind}" for kind, many in calls["change"].value_counts(sort=False).items()), 4)
    lead = f"Ship calls: {kinds}." if kinds else "No ship call changes."
    lead += f" The tonnes of {count(sales['asset'].nunique(), 'market')} change." * (not sales.empty)
    return Section(TITLE, [calls_table(calls), _sales(sales)], lead)


def calls_table(calls: pd.DataFrame) -> Table:
    columns = {
        "Change": calls["change"],
        "Ship": calls["asset"],
        "Call": calls["action"],
        "Port": calls["tank"],
        **({"Cargo": calls["cargo"]} if calls["cargo"].notna().any() else {}),
        "Was on": calls.get("previous_date", calls["previous_day"]),
        "Now on": calls.get("date", calls["day"]),
        "Was (t)": calls["previous_amount"],
        "Now (t)": calls["amount"],
    }
    return Table("Ship calls", pd.DataFrame(columns), file="changes.csv")


def _sales(sales: pd.DataFrame) -> Table:
    columns = {
        "Market": sales["asset"],
        "Month": sales["month"],
        "Was (t)": sales["previous_amount"],
        "Now (t)": sales["amount"],
        "Change (t)": sales["amount"] - sales["previous_amount"],
    }
    return Table("Sales", pd.DataFrame(columns).dropna(axis="columns", how="all"), file="changes.csv")
