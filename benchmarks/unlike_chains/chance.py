"""Gives a generated chain some uncertainty, hedges it, and checks the result in worlds of its own."""

import copy
import os
import random
from typing import Any, NamedTuple

import numpy as np

from benchmarks.unlike_chains.generator import Case
from benchmarks.unlike_chains.trial import size_of
from coupling.batch import Batch
from coupling.chain.hedging.hedge import hedged
from coupling.chain.hedging.worlds import Worlds, play
from coupling.chain.replay import replay
from coupling.chain.run import best_plan
from coupling.statistics import paired
from scenarios.chain.reality import Prospects
from scenarios.chain.schema import Chain
from scenarios.chain.worth import worth_by_tank
from scenarios.job import STRICT, USUAL_SERVICE, Clock, Hedge, Options


class Gain(NamedTuple):
    """Of the hedged plan over the forecast's, on the minimized figure, as shares of the chain's size."""

    mean: float
    at_most: float  # the upper end of its 95% interval
    has_target: bool
    deviations: int  # under the forecast


def uncertain(case: Case, seed: int) -> dict[str, Any]:
    """With each kind of row that the chain has a use for, at even odds, and at least one."""
    rng, scenario = random.Random(seed), case.scenario
    rows = [
        {"key": "markets.*.demand", "sd": rng.uniform(0.05, 0.3), "persistence": rng.choice((0, 0.7))},
        {"key": "supplies.*.ci", "sd": rng.uniform(0.05, 0.2), "persistence": 0.9},
        {"key": "supplies.*.rate", "outage_rate": 0.03, "mean_days": 2},
    ]
    rows += [{"ship": "*", "sailing_sd": rng.uniform(0.05, 0.3)}] * bool(scenario.get("ships"))
    rows += [{"link": "*", "transit_sd": 0.3}] * any(one.get("days") for one in scenario.get("links", {}).values())
    rows += [{"key": "plants.*.capacity", "outage_rate": 0.03, "mean_days": 2}] * bool(scenario.get("plants"))
    return scenario | {"uncertainty": [row for row in rows if rng.random() < 1 / 2] or [rng.choice(rows)]}


def priced(scenario: dict[str, Any], price: float) -> dict[str, Any]:
    """With a price on every limit, so that no target applies."""
    scenario = copy.deepcopy(scenario)
    for buyer in (*scenario["markets"].values(), *scenario.get("cargoes", {}).values()):
        buyer |= {"excess_cost": buyer.get("excess_cost", price)} if "ci_limit" in buyer else {}
        buyer |= {"uncovered_cost": buyer.get("uncovered_cost", price)} if "accepts" in buyer else {}
    if list(scenario.get("policy", ())) == ["cap"]:
        scenario["policy"]["offset_price"] = price
    return scenario


def gain(case: Case, seed: int, worlds: int, from_planted: bool = False) -> Gain:
    """Odd seeds have only priced limits. It is quicker to start `from_planted`, in place of the forecast's plan."""
    os.environ[STRICT] = "1"
    scenario = uncertain(case, seed)
    dearest = max(worth_by_tank(Chain.model_validate(scenario)).values())
    chain = Chain.model_validate(priced(scenario, dearest) if seed % 2 else scenario)
    forecast = Prospects(chain).forecast
    first = case.plan if from_planted else best_plan(forecast, Options(), Clock()).best.plan
    with Batch() as batch:
        found = hedged(chain, first, Options(hedge=Hedge()), batch, Clock())
    seen = play(Worlds((chain, USUAL_SERVICE)), ([first, found.plan], range(worlds), (), False), Clock())
    saved = np.array(paired(*(one["cost"] + one["charge"] for one in seen))) / size_of(
        replay(forecast, first).summary()
    )
    has_target = found.results.summary["hedge"]["target"] is not None
    return Gain(saved[0], saved[2], has_target, len(replay(forecast, found.plan).ledger.deviations))
