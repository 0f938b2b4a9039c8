"""`run --hedge` for a chain."""

import math
from dataclasses import replace

from coupling.batch import Batch
from coupling.chain import run as plain
from coupling.chain.audited_plan import Past, audited
from coupling.chain.hedging.hedge import Hedged, hedged
from coupling.chain.planning import Planned
from opt.chain.model.goal import Goal
from scenarios.chain.plan import Plan
from scenarios.chain.schema import Chain
from scenarios.job import Clock, Options, Outcome

FORECAST_TIME = 0.3  # share of a time limit
HEDGING_TIME = 0.6  # at least, where the plan is then executed and made anew on the way


def run(chain: Chain, options: Options, batch: Batch, clock: Clock) -> Outcome:
    def first_plan(forecast: Chain, options: Options, share: float) -> plain.FirstPlan:
        own_clock = clock.share(max(share, HEDGING_TIME))
        cheapest = plain.best_plan(forecast, options, own_clock.share(FORECAST_TIME))
        if cheapest.failure:
            return plain.FirstPlan(cheapest)
        found = hedged(chain, cheapest.best.plan, options, batch, own_clock)
        return plain.FirstPlan(_with_plan(cheapest, forecast, found), found.buffers, found.results)

    outcome = plain.steered(chain, options, clock, first_plan)
    if "hedge" in outcome.summary and not batch.complete and outcome.summary["status"] in ("optimal", "feasible"):
        outcome.summary["status"] = clock.cut_short
    return outcome


def rehedged(
    chain: Chain, before: Outcome, first: Plan, options: Options, batch: Batch, clock: Clock
) -> tuple[Outcome, Hedged]:
    """As `run`, where the forecast's plan has been made already. `before` is its outcome."""
    found = hedged(chain, first, options, batch, clock.share(HEDGING_TIME))
    if found.plan == first:
        return before.joined(found.results), found

    def first_plan(forecast: Chain, *_: object) -> plain.FirstPlan:
        bound = before.summary.get("first_plan", before.summary)["bound"]
        proof = audited(forecast, Past.nothing(forecast), first, Goal())
        cheapest = Planned(proof, -math.inf if bound is None else bound)
        return plain.FirstPlan(_with_plan(cheapest, forecast, found), found.buffers, found.results)

    outcome = plain.steered(chain, options, clock, first_plan)
    outcome.summary["seconds"] = before.summary["seconds"]
    return outcome, found


def _with_plan(cheapest: Planned, forecast: Chain, found: Hedged) -> Planned:
    """The bound still holds for the cost under the forecast, so the gap now has the buffers' price in it."""
    if found.plan == cheapest.best.plan:
        return cheapest
    proof = audited(forecast, Past.nothing(forecast), found.plan, Goal())
    return replace(cheapest, best=proof, draft=None, stand_in=None, is_hedged=True)
