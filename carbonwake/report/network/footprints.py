"""The footprints of a plan, by product and by market."""

import pandas as pd

from carbonwake.report.blocks import Chart, Section, Table
from carbonwake.report.plots import heat_map, stacked_bars
from carbonwake.report.words import CI, CO2, label

MOST_IN_GRID = 30
_HEADERS = {
    "material": "Product",
    "quantity": "Quantity (t)",
    "traced_co2": f"Traced ({CO2})",
    "shared_co2": f"Shared ({CO2})",
    "co2": f"Total ({CO2})",
    "co2_per_tonne": f"Footprint ({CI})",
}


def section(footprints: pd.DataFrame) -> Section:
    lead = "Traced emissions follow the goods. Shared ones reach no market, as with surplus, and are spread by tonnes."
    ranked = footprints.sort_values("co2", ascending=False, kind="stable")
    shown = ranked.rename(columns=lambda column: _HEADERS.get(column, label(column)))
    blocks = [
        _per_tonne(footprints, "material", "product"),
        _per_tonne(footprints, "market", "market"),
        _grid(footprints),
        Table("Footprints by product and market, largest total first", shown, file="footprints.csv"),
    ]
    return Section("Footprints", blocks, lead)


def _per_tonne(footprints: pd.DataFrame, column: str, noun: str) -> Chart | None:
    sums = footprints.groupby(column, sort=False)[["quantity", "traced_co2", "shared_co2", "co2"]].sum()
    each = sums.div(sums["quantity"], axis=0).sort_values("co2", ascending=False, kind="stable")
    parts = {"traced": each["traced_co2"], "shared": each["shared_co2"]}
    return stacked_bars(f"Footprint by {noun}, highest first", list(each.index), parts, CI)


def _grid(footprints: pd.DataFrame) -> Chart | None:
    """Products by markets, where there are several of each and few enough to name."""
    sizes = footprints["material"].nunique(), footprints["market"].nunique()
    if min(sizes) < 2 or max(sizes) > MOST_IN_GRID:
        return None
    grid = footprints.pivot(index="material", columns="market", values="co2_per_tonne")
    title = "Footprint of each product in each market"
    return heat_map(title, grid, list(grid.index), list(grid.columns), "market", CI, wide=sizes[1] > 3)
