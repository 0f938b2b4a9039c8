"""Finds what drives the trouble: some rollouts are played again with one source of chance left out at a time."""

import numpy as np
import pandas as pd

from coupling.chain.rollout import Trial
from coupling.chain.sample import Sample
from coupling.chain.trials import Trials
from scenarios.chain.reality import SURPRISES
from scenarios.job import SOLVER_TOLERANCE

MOST_REPLAYED = 100
LEAST_REPLAYED, LEAST_REPLANNED = 20, 2
EXTRA_WORK = 0.1  # between those limits, the replays add this share to the rollouts
COLUMNS = ["source", "rollouts", "excess_removed", "breaches_removed", "shortage_removed", "cost_removed"]


def drivers(trials: Trials, trial: Trial, sample: Sample, planned_cost: float) -> pd.DataFrame:
    """For each source, the shares that would go with it.

    Excess carbon and breaches are traced in rollouts that breached. Shortage, and the cost above the forecast's, are
    traced in the first rollouts, whatever happened in them.
    """
    chain = trial.chain
    sources = {place: str(row) for place, row in enumerate(chain.uncertainty)}
    sources |= {SURPRISES: "surprises"} if chain.surprises else {}
    least = LEAST_REPLANNED if trial.replan else LEAST_REPLAYED
    count = min(MOST_REPLAYED, max(least, int(EXTRA_WORK * sample.size / max(1, len(sources)))))
    breached, first = np.flatnonzero(sample.breached)[:count], np.arange(min(count, sample.size))
    short = _above(sample["shortage"][first].sum(), chain.tolerance * len(first))
    lost = _above((sample["cost"][first] - planned_cost).sum(), SOLVER_TOLERANCE * abs(planned_cost) * len(first))
    first = first[:0] if np.isnan([short, lost]).all() else first
    chosen = np.union1d(breached, first)
    items = [(seed, [source], False) for source in sources for seed in sample["seed"][chosen].tolist()]
    results = [result["figures"] for _, result in trials.results(trial, items, items, "tracing the causes")]
    if not items or len(results) < len(items):
        return pd.DataFrame(columns=COLUMNS)
    cured = [row["compliant"] and not row.get("over_cap") for row in results]

    def removed(figure: str, among: np.ndarray) -> np.ndarray:
        without = np.reshape([row[figure] for row in results], (len(sources), -1))
        return (sample[figure][chosen] - without)[:, np.isin(chosen, among)].sum(axis=1)

    shares = (
        removed("excess_co2", breached) / _above(sample["excess_co2"][breached].sum(), 0.0),
        np.reshape(cured, (len(sources), -1))[:, np.isin(chosen, breached)].sum(axis=1) / _above(len(breached), 0),
        removed("shortage", first) / short,
        removed("cost", first) / lost,
    )
    table = pd.DataFrame(dict(zip(COLUMNS, (sources.values(), len(breached), *shares), strict=True)))
    return table.sort_values(COLUMNS[2:], ascending=False, ignore_index=True)


def _above(total: float, noise: float) -> float:
    """A total that is mere noise has no shares."""
    return total if total > noise else np.nan
