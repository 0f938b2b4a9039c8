"""Tunes a plan on one set of worlds, and then sets it beside the forecast's plan in fresh ones."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from coupling.batch import Batch
from coupling.chain.hedging.bench import Bench
from coupling.chain.hedging.effort import SEARCH_WORK, TUNING_WORLDS, Effort
from coupling.chain.hedging.obstacles import obstacles
from coupling.chain.hedging.results import Comparison, results
from coupling.chain.hedging.search import FIRST_SEED, Search
from coupling.chain.hedging.standing import Judge, with_usual_target
from coupling.statistics import paired
from scenarios.chain.buffers import Buffers
from scenarios.chain.plan import Plan
from scenarios.chain.schema import Chain
from scenarios.job import Clock, Options, Outcome, OutOfTime

SEEDS_OF_A_DRAW = 10**6
MOST_DRAWS = 3  # of fresh worlds, where the tuning worlds were too kind to a plan
WITHIN_REACH = 0.2  # of a target, in probability
FURTHER_WORK = 0.5  # share of the usual, for each draw after the first
SEARCH_TIME = 0.75  # share of a time limit, at least; the rest is for the fresh worlds
LEAST_FRESH = 20  # worlds; fewer, as a time limit may leave, tell less than the tuning worlds do


@dataclass(frozen=True)
class Hedged:
    plan: Plan
    buffers: Buffers
    results: Outcome  # what hedging adds to a command's own


def hedged(chain: Chain, first: Plan, options: Options, batch: Batch, clock: Clock) -> Hedged:
    """`first` is the forecast's plan."""
    assert options.hedge
    wish = with_usual_target(options.hedge, chain)
    effort = Effort.of(chain, first, wish)
    search = Search(Bench(chain, options, effort, batch), Judge(wish, effort.tuning_worlds), first)
    found, seeds = _tuned_and_checked(search, clock)
    if found.own and not _is_worth_having(found, search.judge):
        found = replace(found, chosen=search.first, own=found.of_forecast)
    is_missed = bool(found.own) and not search.judge.meets_the_targets(found.own)
    why = obstacles(search, found, seeds, clock) if is_missed and not clock.interrupted else []
    return Hedged(found.chosen.plan, found.chosen.buffers, results(search, found, why))


def _tuned_and_checked(search: Search, clock: Clock) -> tuple[Comparison, range]:
    """A plan that nearly meets its targets in fresh worlds is tuned on, with twice as many of those."""
    bench, judge = search.bench, search.judge
    for draw in range(1, MOST_DRAWS + 1):
        checking = 2 * bench.effort.checking_worlds * bench.effort.rollout / bench.options.jobs
        with suppress(OutOfTime):
            work = math.inf if clock.limited else SEARCH_WORK * (1.0 if draw == 1 else FURTHER_WORK)
            search.run(work, clock.within(max(clock.left - checking, SEARCH_TIME * clock.left)))
        first_seed = FIRST_SEED + draw * SEEDS_OF_A_DRAW
        seeds = range(first_seed, first_seed + bench.effort.checking_worlds)
        found = _in_fresh_worlds(search, seeds, clock)
        if clock.limited or not (found.is_fresh and 0 < judge.distance(found.own, caution=0.0) < WITHIN_REACH):
            break
        judge.worlds = min(2 * judge.worlds, 2 * TUNING_WORLDS[1])
        judge.caution += 1
        bench.effort = replace(bench.effort, tuning_worlds=judge.worlds)
    return found, seeds


def _in_fresh_worlds(search: Search, seeds: range, clock: Clock) -> Comparison:
    first, best = search.first, search.best
    plans = list(dict.fromkeys((first.plan, best.plan)))
    seen = search.bench.side_by_side(plans, seeds, "testing in fresh worlds", clock)
    if len(seen[0].get("cost", ())) < LEAST_FRESH:
        return Comparison(best, best.seen, first.seen, is_fresh=False)
    return Comparison(best, seen[-1], seen[0], is_fresh=True)


def _is_worth_having(found: Comparison, judge: Judge) -> bool:
    """It must be nearer to the targets than the forecast's plan, or else as near and clearly cheaper."""
    own, other = (judge.distance(seen, caution=0.0) for seen in (found.own, found.of_forecast))
    if own != other:
        return own < other
    return paired(judge.figure(found.own), judge.figure(found.of_forecast)).high < 0
