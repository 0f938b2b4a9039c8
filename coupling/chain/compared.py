"""One row of `compare --runs`: a scenario's plan meets the worlds that all the others meet."""

from contextlib import suppress

import pandas as pd

from coupling.batch import Batch
from coupling.chain.trials import Interrupted, Trials
from scenarios.chain.plan import plan_in
from scenarios.chain.schema import Chain
from scenarios.job import Clock, Options, Outcome

HEDGING_TIME = 0.7  # share of a time limit


def met_with_worlds(
    chain: Chain, outcome: Outcome, runs: int, replan: bool, options: Options, batch: Batch, clock: Clock
) -> tuple[Outcome, pd.DataFrame | None]:
    """The row's outcome, which hedging replaces, and its rollouts by seed. There are none if time ran out."""
    trials = Trials(chain, options, replan, runs, batch, clock)
    trial = trials.of(plan_in(outcome.tables.get("first_plan", outcome.tables["plan"])))
    if options.hedge:
        from coupling.chain.hedging.run import rehedged  # the solvers are slow to load

        outcome, found = rehedged(chain, outcome, trial.plan, trials.options, batch, clock.share(HEDGING_TIME))
        trial = trials.of(found.plan, found.buffers)
    with suppress(Interrupted):
        sample = trials.sample(trial)
        figures = {"cost": sample["cost"], "complies": ~sample.breached, "served": sample["served"]}
        return outcome, pd.DataFrame(figures, index=sample["seed"])
    return outcome, None
