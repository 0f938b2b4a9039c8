"""Hands the search's plans and rollouts to a batch, and counts their work."""

from collections.abc import Sequence

from coupling.batch import Batch
from coupling.chain.hedging.drafts import Proposal, draft
from coupling.chain.hedging.effort import Effort
from coupling.chain.hedging.symptoms import Arrays
from coupling.chain.hedging.worlds import Worlds, joined, play
from coupling.chain.trials import label_of
from scenarios.chain.plan import Plan, Step
from scenarios.chain.reality import Prospects
from scenarios.chain.schema import Chain
from scenarios.job import Clock, Options, OutOfTime


class Bench:
    def __init__(self, chain: Chain, options: Options, effort: Effort, batch: Batch) -> None:
        self.chain, self.options, self.effort, self.batch = chain, options, effort, batch
        self.forecast, self.work = Prospects(chain).forecast, 0.0
        self._label = [label_of(chain), options.service]

    def drafts(self, proposals: list[Proposal], doing: str, clock: Clock) -> list[Plan | None]:
        """Raises `OutOfTime` unless all are made."""
        work = sum(self.effort.draft(proposal.depth) for proposal in proposals)
        shared, series, each = (self.forecast, self.options), [self._label, proposals], work / len(proposals)
        found = list(self.batch.map(draft, shared, proposals, clock, series=series, doing=doing, seconds=each))
        if len(found) < len(proposals):
            raise OutOfTime
        self.work += work
        return [None if rows is None else tuple(Step(*row) for row in rows) for _, rows in found]

    def symptoms(self, plans: list[Plan], seeds: range, doing: str, clock: Clock) -> list[Arrays]:
        """Each plan's figures and symptoms. Raises `OutOfTime` unless all have met all worlds."""
        tasks = _split(seeds, self.effort.worlds_of_a_task)
        items = [([plan], task, (), True) for plan in plans for task in tasks]
        found = self._played(items, [plans, seeds[0], len(seeds)], doing, clock)
        if len(found) < len(plans) * len(tasks):
            raise OutOfTime
        self.work += len(plans) * len(seeds) * self.effort.rollout
        return [joined([one for (one,) in found[at : at + len(tasks)]]) for at in range(0, len(found), len(tasks))]

    def side_by_side(self, plans: list[Plan], seeds: range, doing: str, clock: Clock) -> list[Arrays]:
        """Each plan's figures in as many of the worlds as time allows, which are the same for all."""
        tasks = _split(seeds, max(1, self.effort.worlds_of_a_task // len(plans)))
        items = [(plans, task, (), False) for task in tasks]
        found = self._played(items, ["side by side", plans, seeds[0], len(seeds)], doing, clock)
        return [joined([own[number] for own in found]) for number in range(len(plans))]

    def without_each_source(self, plan: Plan, seeds: list[int], clock: Clock) -> list[Arrays]:
        """For each row of `uncertainty`; none at all if time runs out."""
        items = [([plan], seeds, (source,), False) for source in range(len(self.chain.uncertainty))]
        found = self._played(items, items, "tracing what stands in the way", clock)
        return [one for (one,) in found] if len(found) == len(items) else []

    def _played(self, items: Sequence[tuple], series: object, doing: str, clock: Clock) -> list[list[Arrays]]:
        shared, each = (self.chain, self.options.service), self.effort.worlds_of_a_task * self.effort.rollout
        series = [self._label, series]
        results = self.batch.map(play, shared, items, clock, series=series, doing=doing, prepare=Worlds, seconds=each)
        return [result for _, result in results]


def _split(seeds: range, size: int) -> list[range]:
    return [seeds[at : at + size] for at in range(0, len(seeds), size)]
