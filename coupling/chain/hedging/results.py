"""What a hedge adds to a command's summary and tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from coupling.chain.hedging.buffer_table import buffer_table
from coupling.chain.hedging.search import Candidate, Search
from coupling.chain.hedging.standing import Judge
from coupling.chain.hedging.symptoms import Arrays
from coupling.chain.replay import replay
from coupling.statistics import describe, paired, wilson
from scenarios.job import Outcome
from scenarios.wording import rounded_tonnes
from sim.chain.audit import Audit

OF_FORECAST = "forecast_plan_"
NOTABLE_LOSS = 1e-4  # share of the tonnes sold


@dataclass(frozen=True)
class Comparison:
    """Two plans' figures in the same worlds. There are none if time ran out before the first rollouts ended."""

    chosen: Candidate
    own: Arrays
    of_forecast: Arrays
    is_fresh: bool


def results(search: Search, found: Comparison, obstacles: list[str]) -> Outcome:
    judge, wish = search.judge, search.judge.hedge
    calm, cheapest = (replay(search.forecast, one.plan) for one in (found.chosen, search.first))
    is_reached = bool(found.own) and found.is_fresh and judge.meets_the_targets(found.own)
    has_targets = bool(wish.target or wish.service_target)
    summary: dict[str, Any] = {
        "plan": "forecast" if found.chosen.plan == search.first.plan else "hedged",
        "worlds": len(found.own.get("cost", ())),
        "fresh": found.is_fresh,
        "plans_tried": search.plans + 1,
        "buffer_cost": calm.cost - cheapest.cost,
        **(_compared(found, judge) if found.own else {}),
        "risk": wish.risk,
        "target": wish.target,
        "service_target": wish.service_target,
        "target_reached": is_reached if has_targets else None,
        "obstacles": obstacles,
    }
    tables = {"buffers": buffer_table(search.forecast, found.chosen, summary["buffer_cost"])}
    tables |= _side_by_side(list(search.forecast.markets), found) if found.own else {}
    warnings = list(_warnings(found, obstacles, calm, cheapest))
    return Outcome({"hedge": summary}, tables, warnings, failed=has_targets and not is_reached)


def _compared(found: Comparison, judge: Judge) -> dict[str, Any]:
    cost = paired(found.own["cost"], found.of_forecast["cost"])
    minimized = paired(judge.figure(found.own), judge.figure(found.of_forecast))
    return {
        **_figures(found.own, judge),
        **{OF_FORECAST + key: value for key, value in _figures(found.of_forecast, judge).items()},
        "difference": cost.mean,
        "difference_low": cost.low,
        "difference_high": cost.high,
        "minimized_interval": (minimized.low, minimized.high),
    }


def _figures(seen: Arrays, judge: Judge) -> dict[str, Any]:
    worlds, complying, serving = len(seen["cost"]), int((seen["breached"] == 0).sum()), int(_served(seen).sum())
    return {
        "mean_cost": seen["cost"].mean(),
        "cvar95": describe(seen["cost"])["cvar95"],
        "mean_charge": seen["charge"].mean(),
        "minimized": judge.figure(seen).mean(),
        "compliance_probability": complying / worlds,
        "compliance_interval": wilson(complying, worlds),
        "service_probability": serving / worlds,
        "service_interval": wilson(serving, worlds),
    }


def _served(seen: Arrays) -> np.ndarray:
    return seen["unserved"].sum(axis=1) == 0


def _side_by_side(markets: list[str], found: Comparison) -> dict[str, pd.DataFrame]:
    runs: dict[str, Any] = {"run": np.arange(1, len(found.own["cost"]) + 1)}
    by_market: dict[str, Any] = {"market": markets}
    for prefix, seen in (("", found.own), (OF_FORECAST, found.of_forecast)):
        runs |= {f"{prefix}cost": seen["cost"], f"{prefix}compliant": seen["breached"] == 0}
        runs[f"{prefix}served"] = _served(seen)
        by_market[f"{prefix}breach_probability"] = seen["market_breached"].mean(axis=0)
        by_market[f"{prefix}miss_probability"] = (seen["unserved"] > 0).mean(axis=0)
    return {"hedge_runs": pd.DataFrame(runs), "hedge_markets": pd.DataFrame(by_market)}


def _warnings(found: Comparison, obstacles: list[str], calm: Audit, cheapest: Audit) -> Iterator[str]:
    if not found.own:
        yield "hedging ended before any plan had met its worlds, so this is the forecast's plan"
    elif not found.is_fresh:
        yield "hedging ended early, so its figures are of the worlds that the plan was tuned on, and flatter it"
    if obstacles:
        yield "\n  ".join(["no plan was found that reaches the target:", *obstacles])
    if (lost := cheapest.sold - calm.sold) > max(calm.chain.tolerance, NOTABLE_LOSS * cheapest.sold):
        yield f"to keep its buffers, the plan sells {rounded_tonnes(lost)} t less than the forecast's plan"
