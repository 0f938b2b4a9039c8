"""What became of each term cargo, and which optional assets were taken."""

import pandas as pd

from carbonwake.report.blocks import Section, Table
from carbonwake.report.words import CI, CO2, some
from carbonwake.result import Result
from scenarios.chain.schema import Chain
from scenarios.wording import rounded_tonnes

OPEN_ROWS = 24
_KINDS = {"ships": "ship", "tanks": "tank", "plants": "plant", "links": "link"}


def section(result: Result) -> Section:
    cargoes = result.tables.get("cargoes")
    if cargoes is None:
        return Section("Cargoes", [])
    columns = {
        "Cargo": cargoes["cargo"],
        "To": cargoes["action"],
        "Port": cargoes["port"],
        "Material": cargoes["material"],
        "From": cargoes.get("first_date", cargoes["first_day"]),
        "Until": cargoes.get("last_date", cargoes["last_day"]),
        "Outcome": cargoes["outcome"],
        "Ship": cargoes["ship"],
        "On": cargoes.get("date", cargoes["day"]),
        "Tonnes": cargoes["amount"],
        f"CI ({CI})": cargoes["ci"],
        f"By the books ({CI})": cargoes.get("book_ci"),
        "Uncovered (t)": cargoes.get("uncovered"),
        f"Limit ({CI})": cargoes["ci_limit"],
        "Penalties": cargoes["penalties"].where(cargoes["penalties"] > 0),
        "Cost": cargoes["cost"],
    }
    note = (
        "A sale's cost is negative. An option that was not taken is “left”; “open” means that its window closes later."
    )
    frame = pd.DataFrame(columns).dropna(axis="columns", how="all")
    flagged = list(cargoes["outcome"].isin(["missed", "late"]) | cargoes["breach"])
    table = Table("Term cargoes", frame, note, {}, flagged, "cargoes.csv", folded=len(frame) > OPEN_ROWS)
    return Section("Cargoes", [table], f"{int(cargoes['ship'].notna().sum()):,} of {len(cargoes):,} lifted.")


def options_section(result: Result) -> Section:
    options = result.tables.get("options")
    if options is None:
        return Section("Options", [])
    columns = {
        "Asset": options["asset"],
        "Kind": options["section"].map(_KINDS),
        "Decision": options["taken"].map({True: "taken", False: "left"}),
        "Cost if taken": options["cost_if_taken"],
    }
    note = "An option is paid for the whole horizon if the plan uses it at all."
    return Section("Options", [Table("Assets that were an option", pd.DataFrame(columns), note, file="options.csv")])


def missed(chain: Chain, result: Result, is_hard: bool) -> str:
    """Such as "the cargo x is missed", of those that must be lifted or of those with a price."""
    names = [name for name in _with_outcome(result, "missed") if (chain.cargoes[name].missed_cost is None) == is_hard]
    return _these_are(names, "missed")


def late(result: Result) -> str:
    return _these_are(_with_outcome(result, "late"), "lifted late")


def _with_outcome(result: Result, outcome: str) -> list[str]:
    rows = result.tables.get("cargoes")
    return [] if rows is None else list(rows["cargo"][rows["outcome"] == outcome])


def breaches(result: Result) -> list[str]:
    """A sentence for each cargo above its CI limit, the worst first."""
    rows = result.tables.get("cargoes")
    worst_first = [] if rows is None else rows[rows["breach"]].sort_values("excess_co2", ascending=False).itertuples()
    return [f"The cargo {row.cargo} is {rounded_tonnes(row.excess_co2)} {CO2} above its limit." for row in worst_first]


def _these_are(names: list[str], what: str) -> str:
    if not names:
        return ""
    return f"the cargo {names[0]} is {what}" if len(names) == 1 else f"the cargoes {some(names)} are {what}"
