"""Hands a stress test's plans and rollouts to a batch, which spreads them over cores and keeps them for a restart."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from coupling.batch import Batch
from coupling.chain.rollout import Rollouts, Trial, roll, traced_runs
from coupling.chain.sample import Sample
from scenarios.chain.buffers import Buffers, buffered, one_margin
from scenarios.chain.plan import Plan, Step
from scenarios.chain.reality import Prospects
from scenarios.chain.schema import Chain
from scenarios.errors import CarbonwakeError, NoPlanError
from scenarios.job import Clock, Options

SEED_RANGE = 9 * 10**10  # a spreadsheet would round a seed of more than 11 digits
SECONDS_PER_ROW, SECONDS_PER_REPLANNED_ROW = 1e-5, 1e-2  # first guesses, to decide whether a cluster is worth starting


class Interrupted(CarbonwakeError):
    """Ctrl-C came before there was anything to show."""


@dataclass(frozen=True)
class _Items(Sequence[Any]):
    """The items of consecutive rollouts, made as they are needed."""

    seeds: range
    traced_below: int

    def __len__(self) -> int:
        return len(self.seeds)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [(seed, (), seed < self.traced_below) for seed in self.seeds[place]]
        return self.seeds[place], (), self.seeds[place] < self.traced_below


def label_of(chain: Chain) -> str:
    """Tells one scenario's runs from another's in a journal."""
    return hashlib.sha256(chain.fingerprint().encode()).hexdigest()


class Trials:
    def __init__(self, chain: Chain, options: Options, replan: bool, runs: int, batch: Batch, clock: Clock) -> None:
        self.chain, self.replan, self.runs, self.batch, self.clock = chain, replan, runs, batch, clock
        # The seed picks the worlds alone, so that two seeds test one plan.
        self.options = replace(options, seed=None)
        self.first_seed = int.from_bytes(hashlib.sha256(b"%d" % (options.seed or 0)).digest()) % SEED_RANGE
        self.label = label_of(chain)
        self.warnings: list[str] = []

    def of(self, plan: Plan, buffers: Buffers = ()) -> Trial:
        if not self.replan:
            return Trial(self.chain, plan, service=self.options.service)
        return Trial(self.chain, plan, replace(self.options, jobs=1), buffers, self.options.service)

    def plan(self, margin: float = 0.0) -> Plan:
        """The plan that `run` would make first, with limits tightened by the margin. May raise `NoPlanError`."""
        doing = f"planning with a margin of {margin:.1%}" if margin else "planning"
        shared, series = (self.chain, self.options), ["plan", self.label, margin]
        for _, result in self.batch.map(_plan, shared, [margin], self.clock, series=series, doing=doing):
            if "error" in result:
                raise NoPlanError(result["error"])
            self.warnings += result["warnings"]
            return tuple(Step(*row) for row in result["plan"])
        raise Interrupted("interrupted before there was a plan to test")

    def sample(self, trial: Trial, doing: str = "rollouts", draw: int = 0) -> Sample:
        """Each `draw` has seeds of its own, and they are the same for every plan."""
        seeds = range(self.first_seed + draw * self.runs, self.first_seed + (draw + 1) * self.runs)
        items, sample = _Items(seeds, seeds[0] + traced_runs(self.chain)), Sample(self.chain, self.runs)
        for position, result in self.results(trial, items, seeds[0], doing):
            sample.add(position + 1, seeds[position], result)
        if not sample.size:
            raise Interrupted("interrupted before the first rollout had ended")
        return sample

    def results(self, trial: Trial, items: Sequence[Any], name: Any, doing: str) -> Iterator[tuple[int, Any]]:
        seconds = len(trial.plan) * (SECONDS_PER_REPLANNED_ROW if trial.replan else SECONDS_PER_ROW)
        series = [self.label, trial.plan, trial.buffers, trial.service, name]
        return self.batch.map(
            roll, trial, items, self.clock, series=series, doing=doing, prepare=Rollouts, seconds=seconds
        )


def _plan(shared: tuple[Chain, Options], margin: float, clock: Clock) -> dict[str, Any]:
    from coupling.chain.run import best_plan  # a given plan is tested without loading the solvers

    chain, options = shared
    try:
        planned = best_plan(buffered(Prospects(chain).forecast, one_margin(margin)), options, clock)
    except NoPlanError as error:
        return {"error": str(error)}
    if planned.failure:
        return {"error": planned.failure}
    return {"plan": planned.best.plan, "warnings": planned.warnings}
