"""Finds what drives the breaches: rollouts that breached are played again with one source left out at a time."""

import numpy as np
import pandas as pd

from coupling.chain.rollout import Trial
from coupling.chain.sample import Sample
from coupling.chain.trials import Trials
from scenarios.chain.reality import SURPRISES

MOST_REPLAYED = 100
LEAST_REPLAYED, LEAST_REPLANNED = 20, 2
EXTRA_WORK = 0.1  # between those limits, the replays add this share to the rollouts
COLUMNS = ["source", "rollouts", "excess_removed", "breaches_removed"]


def drivers(trials: Trials, trial: Trial, sample: Sample) -> pd.DataFrame:
    """For each source, the share of the excess carbon and of the breaching rollouts that would go with it."""
    chain = trial.chain
    sources = {place: str(row) for place, row in enumerate(chain.uncertainty)}
    sources |= {SURPRISES: "surprises"} if chain.surprises else {}
    least = LEAST_REPLANNED if trial.replan else LEAST_REPLAYED
    count = min(MOST_REPLAYED, max(least, int(EXTRA_WORK * sample.size / max(1, len(sources)))))
    chosen = np.flatnonzero(sample.breached)[:count]
    items = [(seed, [source], False) for source in sources for seed in sample["seed"][chosen].tolist()]
    results = [result["figures"] for _, result in trials.results(trial, items, items, "tracing the breaches")]
    if not items or len(results) < len(items):
        return pd.DataFrame(columns=COLUMNS)
    excess = np.reshape([row["excess_co2"] for row in results], (len(sources), -1)).sum(axis=1)
    cured = np.reshape([row["compliant"] and not row.get("over_cap") for row in results], (len(sources), -1))
    removed = 1 - excess / (sample["excess_co2"][chosen].sum() or np.nan)
    table = pd.DataFrame(dict(zip(COLUMNS, (sources.values(), len(chosen), removed, cured.mean(axis=1)), strict=True)))
    return table.sort_values(["excess_removed", "breaches_removed"], ascending=False, ignore_index=True)
