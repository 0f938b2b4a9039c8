"""How each market fared, worked out from the table of deliveries."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from carbonwake.report.blocks import Table
from carbonwake.report.words import CI, CO2
from scenarios.chain.energy import per_megajoule
from scenarios.chain.schema import CI_TOLERANCE, Chain
from sim.chain.tank import EMPTY

AT_LIMIT = 5e-5  # a CI less than this share below its limit counts as at it


@dataclass(frozen=True, eq=False)
class Market:
    """Arrays have a value for each day. A CI is NaN on a day with no sale."""

    name: str
    average: str
    sold: np.ndarray
    short: np.ndarray
    ci: np.ndarray  # by the books, if there are any: under a limit on each consignment, that of the dirtiest
    physical_ci: np.ndarray
    limit: np.ndarray
    excess: np.ndarray
    breach: np.ndarray
    origins: dict[str, np.ndarray]  # t CO2e sold, by the origin's name in deliveries.csv
    periods: np.ndarray  # the first day of the period over which the day's CI is averaged
    tolerance: float  # tonnes that are only rounding
    is_optional: bool  # nothing is owed on demand that is not met
    lhv: float  # NaN where it is not known
    credit: float  # money earned; NaN where it has no credit
    carbon_so_far: float

    @cached_property
    def judged_ci(self) -> np.ndarray:
        """What the limit applies to: the day's CI, or the mean over the day's period."""
        return self._period_mean(self.ci)

    @cached_property
    def judged_limit(self) -> np.ndarray:
        """The first period's is what the carbon so far leaves for the tonnes still to come."""
        is_first = self.periods == self.periods[0]
        return self._period_mean(self.limit) - is_first * self.carbon_so_far / (self.sold[is_first].sum() or math.inf)

    @cached_property
    def margins(self) -> np.ndarray:
        """The share by which the judged CI lies above its limit."""
        over, size = self.judged_ci - self.judged_limit, np.abs(self.judged_limit)
        at_limit = (over >= -AT_LIMIT * size) & (over <= CI_TOLERANCE * np.fmax(1.0, np.abs(self.judged_ci)))
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(at_limit, 0.0, over / size)

    @cached_property
    def worst(self) -> int:
        """The index of the day nearest to the limit or furthest above it; with no limit, that of the highest CI."""
        ranked = self.judged_ci if np.isnan(self.margins).all() else self.margins
        known = np.flatnonzero(~np.isnan(ranked))
        return int(known[ranked[known].argmax()]) if known.size else 0

    @property
    def margin(self) -> float:
        return float(self.margins[self.worst])

    @property
    def breached(self) -> bool:
        return bool(self.breach.any())

    @property
    def unmet(self) -> float:
        return float(self.short.sum()) if self.short.max() > self.tolerance else 0.0

    @property
    def shortage(self) -> float:
        return 0.0 if self.is_optional else self.unmet

    @property
    def mean_ci(self) -> float:
        return float(np.nansum(self.physical_ci * self.sold) / self.sold.sum()) if self.sold.any() else math.nan

    def _period_mean(self, values: np.ndarray) -> np.ndarray:
        carbon = np.bincount(self.periods, np.where(self.sold > 0, values * self.sold, 0.0))[self.periods]
        tonnes = np.bincount(self.periods, self.sold)[self.periods]
        return carbon / np.where(tonnes > 0, tonnes, np.nan)


def worst_first(chain: Chain, deliveries: pd.DataFrame) -> list[Market]:
    """Those above their limit, by how far; then those left short; then the rest, nearest to their limit first."""
    if not chain.markets:
        return []
    columns = {key: values.to_numpy(float) for key, values in deliveries.select_dtypes(["number", bool]).items()}
    markets = [
        _market(chain, name, {key: values[rows] for key, values in columns.items()})
        for name, rows in deliveries.groupby("market", sort=False).indices.items()
    ]

    def rank(market: Market) -> tuple[bool, float, float, float, str]:
        margin = -math.inf if math.isnan(market.margin) else market.margin
        shortage, mean_ci = 0.0 if market.breached else market.shortage, float(np.nan_to_num(market.mean_ci))
        return not market.breached, -shortage, -margin, -mean_ci, market.name

    return sorted(markets, key=rank)


def table(markets: list[Market], shadow_prices: pd.DataFrame | None) -> Table:
    frame = pd.DataFrame(map(_row, markets))
    note = "The worst CI is that of the day, or averaging period, that is nearest to its limit or furthest above it."
    if any(market.is_optional and market.unmet for market in markets):
        note += " Demand is optional where it has no shortage_cost and no contract."
    if any(market.carbon_so_far for market in markets):
        note += " The first period's limit is what the carbon so far leaves for the tonnes sold here."
    if all(market.average == "day" for market in markets):
        frame = frame.drop(columns="Averaged over", errors="ignore")
    if shadow_prices is not None and markets:
        prices = shadow_prices.set_index("market")["shadow_price"]
        frame[f"Shadow price (per {CO2})"] = frame["Market"].map(prices).astype(float)
        note += (
            f" A shadow price is what one more {CO2} of room under a market's limit would save."
            " It holds with ships and plant modes fixed, and for small changes."
        )
    flagged = [market.breached for market in markets]
    formats = {"Worst, over limit": "z.2%"}
    return Table("Markets, worst first", frame.dropna(axis="columns", how="all"), note, formats, flagged)


def _market(chain: Chain, name: str, rows: dict[str, np.ndarray]) -> Market:
    spec = chain.markets[name]
    # The tolerances let a plan sell a trace, even from an empty tank. The audit does not judge it, so nor do we.
    sold = np.where((rows["sold"] > EMPTY) & np.isfinite(rows["ci"]), rows["sold"], 0.0)
    parts = {key[3:]: ci for key, ci in rows.items() if key.startswith("ci_") and key != "ci_limit"}
    return Market(
        name=name,
        average=spec.ci_average,
        sold=sold,
        short=np.nan_to_num(rows["demand"] - rows["sold"]).clip(min=0),
        ci=np.where(sold > 0, rows.get("judged_ci", rows["ci"]), np.nan),
        physical_ci=np.where(sold > 0, rows["ci"], np.nan),
        limit=rows["ci_limit"],
        excess=rows["excess_co2"],
        breach=rows["breach"] > 0,
        origins={origin: np.nan_to_num(ci * sold) for origin, ci in parts.items()},
        periods=np.array(chain.averaging_periods(spec)),
        tolerance=chain.tolerance,
        is_optional=spec.is_optional,
        lhv=chain.lhv(spec.tank) or math.nan,
        credit=rows["credit"].sum() if spec.credit else math.nan,
        carbon_so_far=spec.carbon_so_far,
    )


def _row(market: Market) -> dict[str, object]:
    limit = (market.judged_limit if market.sold.any() else market.limit)[market.worst]
    return {
        "Market": market.name,
        "Sold (t)": market.sold.sum(),
        "Short (t)": market.shortage,
        "Optional, not sold (t)": (market.unmet - market.shortage) or math.nan,
        f"Mean CI ({CI})": market.mean_ci,
        f"Worst CI ({CI})": market.judged_ci[market.worst],
        f"Limit ({CI})": limit,
        "Mean CI (g/MJ)": per_megajoule(market.mean_ci, market.lhv),
        "Limit (g/MJ)": per_megajoule(limit, market.lhv),
        "Averaged over": market.average,
        "Worst, over limit": market.margin,
        "Breaches": int(market.breach.sum()),
        f"Excess ({CO2})": market.excess.sum(),
        "Credits earned": market.credit,
    }
