"""`buffers.csv`: what a hedged plan has bought, in a planner's terms."""

import numpy as np
import pandas as pd

from coupling.chain.hedging.search import Candidate
from coupling.chain.replay import replay
from scenarios.chain.buffers import Buffer, Guard, buffered
from scenarios.chain.schema import Chain
from scenarios.fields import spread
from sim.chain.audit import Audit

COLUMNS = ["buffer", "place", "size", "unit", "kept", "purpose"]
_UNITS_AND_PURPOSES = {
    Guard.CI: ("t CO2e/t", "dirtier product, or a clean cargo that is late"),
    Guard.CAP: ("t CO2e", "emissions above the forecast"),
    Guard.STOCK: ("t", "a late delivery, or more demand"),
    Guard.CLOSING: ("t", "running low in the last days"),
    Guard.ROOM: ("t", "an early delivery, or less demand"),
    Guard.SLACK: ("days", "a slow passage that would delay its next call"),
    Guard.CONTRACT: ("t", "missing the contract's min"),
    Guard.PRIORITY: ("money/t", "being left short because that pays"),
}


def buffer_table(forecast: Chain, chosen: Candidate, cost: float) -> pd.DataFrame:
    """A size is the mean over the days that have one. `kept` is the share of those on which the plan really has it."""
    margins = tuple(one for one in chosen.buffers if one.place.guard in (Guard.CI, Guard.CONTRACT))
    strict = replay(buffered(forecast, margins), chosen.plan)
    rows = []
    for buffer in chosen.buffers:
        sizes, (unit, purpose) = np.array(spread(buffer.size, forecast.days)), _UNITS_AND_PURPOSES[buffer.place.guard]
        kept = float(np.broadcast_to(_is_kept(buffer, sizes, strict), sizes.shape)[sizes > 0].mean())
        rows.append((buffer.place.guard.value, buffer.place.name, sizes[sizes > 0].mean(), unit, kept, purpose))
    for ship, day, days in chosen.shifts:
        kind, purpose = ("earlier voyage", "arriving too late") if days < 0 else ("later voyage", "arriving too soon")
        rows.append((kind, f"{ship}, loading on day {day}", abs(days), "days", 1.0, purpose))
    rows.append(("all together", "", cost, "money", np.nan, "what they cost if the forecast holds"))
    return pd.DataFrame(rows, columns=COLUMNS)


def _is_kept(buffer: Buffer, sizes: np.ndarray, strict: Audit) -> np.ndarray | bool:
    """By day, or for all days. `strict` is the plan under the limits less their margins."""
    chain, (guard, section, name) = strict.chain, buffer.place
    if section == "tanks":
        tank, levels = chain.tanks[name], strict.levels[:, strict.column[name]]
        spare = {Guard.STOCK: levels - tank.minimum, Guard.ROOM: tank.room - levels}
        return spare.get(guard, levels[-1] - max(tank.minimum, tank.final)) >= sizes - chain.tolerance
    if guard == Guard.CI and section == "markets":
        sales = strict.sales[name]
        days = np.diff(sales.starts, append=chain.days)
        return ~np.repeat(np.logical_or.reduceat(sales.over_limit, sales.starts), days)
    if guard == Guard.CI:
        return not strict.liftings[name].is_over_limit
    if guard == Guard.CONTRACT:
        key = "buy" if section == "supplies" else "sell", name
        return not any(one.contract == key and one.tonnes > chain.tolerance for one in strict.shortfalls)
    return strict.sales[name].short <= chain.tolerance if guard == Guard.PRIORITY else True
