"""All that stands on the axis of days: ships, each port's stock, and each market's CI."""

import json
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from carbonwake.report.chain.markets import Market
from carbonwake.report.chain.stocks import Stocks
from carbonwake.report.words import CI
from carbonwake.workbench.state.workspace import Now
from carbonwake.workbench.views import gantt
from carbonwake.workbench.views.marks import Marks
from scenarios.chain.schema import Chain

MOST_LANES = 100  # of stocks, and of markets; beyond that the worst are shown
FAR_ABOVE = 5  # times the highest stock; a larger capacity would flatten the curve


def timeline(now: Now, markets: list[Market] | None, planners_warnings: Iterable[str] = ()) -> str:
    """As JSON, which costs a page far less to pass on than nested lists do. With no `markets`, only the ships."""
    chain, marks = now.data.scenario, Marks(now, planners_warnings)
    lanes, left_out = [], 0
    if markets is not None:
        worst = {market.name: market for market in markets[:MOST_LANES]}
        stocks = _stocks(now, marks)
        lanes = [*stocks[:MOST_LANES], *(_market(worst[name], marks) for name in chain.markets if name in worst)]
        left_out = len(stocks) + len(markets) - len(lanes)
    shown = {"days": chain.days, "start": chain.start and str(chain.start), "ships": gantt.ships(now, marks)}
    return json.dumps(shown | {"lanes": lanes, "leftOut": left_out}, separators=(",", ":"), allow_nan=False)


def _stocks(now: Now, marks: Marks) -> list[dict[str, Any]]:
    assert now.result
    chain = now.data.scenario
    stocks, lanes = Stocks(chain, now.result.tables["tanks"]), []
    for name in _tanks_to_show(chain, marks):
        tank, levels = chain.tanks[name], stocks.levels[name]
        lines = [_line("stock", "main", levels)]
        lines += (
            [_line("capacity", "ceiling", [tank.room])]
            if tank.room <= FAR_ABOVE * max(levels.max(), tank.minimum)
            else []
        )
        lines += [_line("minimum", "limit", [tank.minimum])] if tank.minimum else []
        own = marks.of_deviations(name, "closing stock")
        lanes.append({"kind": "stock", "name": name, "unit": "t", "lines": lines, "marks": own})
    return lanes


def _tanks_to_show(chain: Chain, marks: Marks) -> list[str]:
    """Those in port, or all where there is no ship; and any other that is in trouble."""
    in_port = {tank for ship in chain.ships.values() for tank in ship.tanks} or set(chain.tanks)
    return [
        name
        for name, tank in chain.tanks.items()
        if tank.room and (name in in_port or marks.of_deviations(name, "closing stock"))
    ]


def _market(market: Market, marks: Marks) -> dict[str, Any]:
    limit = np.where(np.isnan(market.judged_limit), market.limit, market.judged_limit)
    if market.average == "day":
        lines = [_line("CI", "main", market.judged_ci)]
    else:
        lines = [
            _line("that day", "faint", market.ci),
            _line(f"mean of the {market.average}", "main", market.judged_ci),
        ]
    lines += [_line("limit", "limit", limit)] if np.isfinite(limit).any() else []
    return {"kind": "ci", "name": market.name, "unit": CI, "lines": lines, "marks": marks.of_market(market)}


def _line(name: str, style: str, values: Any) -> dict[str, Any]:
    """One value stands for every day."""
    rounded = np.round(np.asarray(values, dtype=float), 6)
    rounded = rounded[:1] if (rounded == rounded[0]).all() else rounded
    return {
        "name": name,
        "style": style,
        "values": [value if math.isfinite(value) else None for value in rounded.tolist()],
    }
