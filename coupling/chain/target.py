"""Searches for the least margin under the limits whose plan complies often enough."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from coupling.chain.replay import replay
from coupling.chain.rollout import Trial, limit_used
from coupling.chain.sample import Sample
from coupling.chain.trials import Interrupted, Trials
from scenarios.chain.buffers import one_margin
from scenarios.errors import NoPlanError
from sim.chain.audit import Audit

STEPS = 1000  # margins are whole thousandths
WIDEST = 990
PRECISION = 0.03  # the search ends once a margin that fails lies within this share of one that holds
MOST_CONFIRMATIONS = 5


@dataclass(frozen=True)
class Attempt:
    """One margin's plan on one set of seeds."""

    steps: int
    trial: Trial
    planned: Audit  # in the forecast, against the scenario's own limits
    probability: float
    mean_cost: float
    limit_used: float  # the share of a limit that the target's share of the rollouts stay within
    draw: int  # 0 for the common seeds, and then the number of the confirmation
    sample: Sample = field(compare=False, repr=False)

    @property
    def margin(self) -> float:
        return self.steps / STEPS


class MarginSearch:
    """`best` ends as the plan to report, with its rollouts on fresh seeds unless the search was interrupted."""

    def __init__(self, trials: Trials, target: float) -> None:
        self.trials, self.target, self.chain = trials, target, trials.chain
        self.attempts: list[Attempt] = []
        self.ceiling, self.obstacle = WIDEST + 1, ""  # the least margin known to give no useful plan, and why
        self.reached = self.interrupted = False
        self.cheapest = self.best = self._tested(0, *self._planned(0), draw=0)

    def run(self) -> None:
        try:
            self._confirm(self._search())
        except Interrupted:
            self.best, self.interrupted = self._best_so_far(), True

    def _best_so_far(self) -> Attempt:
        """The least margin that holds, or else the one that comes nearest. Fresh seeds overrule the common ones."""
        latest = {attempt.steps: attempt for attempt in self.attempts}.values()
        return max(latest, key=lambda attempt: (min(attempt.probability, self.target), -attempt.steps))

    def holds(self, attempt: Attempt) -> bool:
        return attempt.probability >= self.target

    def _search(self) -> Attempt:
        """The least margin that holds on the common seeds, or else the one that comes nearest."""
        low, high = self.cheapest, None
        widths = [math.inf, math.inf]
        while not self.holds(low):
            top = min(high.steps, self.ceiling) if high else self.ceiling
            close = max(1, int(PRECISION * top))
            if top - low.steps <= (close if top <= WIDEST else 1):
                return high or max(self.attempts, key=lambda attempt: (attempt.probability, -attempt.steps))
            if top > WIDEST:
                steps = min(WIDEST, self._wider(low))
            else:
                steps = _between(low, high) if high and top - low.steps < widths[-2] / 2 else (low.steps + top) // 2
                steps = max(min(steps, top - close), low.steps + min(close, top - low.steps - close))
                widths.append(top - low.steps)
            if attempt := self._attempt(steps, draw=0):
                low, high = (low, attempt) if self.holds(attempt) else (attempt, high)
        return low

    def _confirm(self, found: Attempt) -> None:
        """The search picks a margin that was lucky on its seeds, so only fresh ones count. A miss widens it."""
        self.best = self._tested(found.steps, found.trial, found.planned, draw=1)
        for draw in range(2, MOST_CONFIRMATIONS + 1):
            if self.holds(self.best) or not self.holds(found):
                break
            least = self.best.steps + max(1, int(PRECISION * self.best.steps)) * 2 ** (draw - 2)
            steps = min(max(least, _needed(self.best)), self.ceiling - 1)
            if steps <= self.best.steps or not (attempt := self._attempt(steps, draw)):
                break
            self.best = attempt
        self.reached = self.holds(self.best)

    def _wider(self, low: Attempt) -> int:
        """Each miss at least doubles the last step, unless that step did most of what was needed."""
        if len(self.attempts) == 1:
            return max(1, _needed(low))
        before = self.attempts[-2]
        stalled = low.limit_used - 1 > 0.5 * (before.limit_used - 1)
        step = 2 * (low.steps - before.steps) if stalled else max(1, int(PRECISION * low.steps))
        return max(_needed(low), low.steps + step)

    def _attempt(self, steps: int, draw: int) -> Attempt | None:
        try:
            trial, planned = self._planned(steps)
        except NoPlanError as error:
            self.ceiling, self.obstacle = steps, f"with a margin of {steps / STEPS:.1%}, {error}"
            return None
        if _limited_sales(planned) <= self.chain.tolerance < _limited_sales(self.cheapest.planned):
            why = "nothing is clean enough to pay its way, so the plan complies only by selling nothing"
            self.ceiling, self.obstacle = steps, f"with a margin of {steps / STEPS:.1%}, {why}"
            return None
        for same in (attempt for attempt in self.attempts if (attempt.trial, attempt.draw) == (trial, draw)):
            self.attempts.append(replace(same, steps=steps))
            return self.attempts[-1]
        return self._tested(steps, trial, planned, draw)

    def _planned(self, steps: int) -> tuple[Trial, Audit]:
        plan = self.trials.plan(steps / STEPS)
        return self.trials.of(plan, one_margin(steps / STEPS)), replay(self.chain, plan)

    def _tested(self, steps: int, trial: Trial, planned: Audit, draw: int) -> Attempt:
        doing = f"{'confirming' if draw else 'testing'} a margin of {steps / STEPS:.1%}"
        sample = self.trials.sample(trial, doing, draw)
        if self.attempts and sample.size < self.trials.runs:
            raise Interrupted
        used = float(np.quantile(sample["limit_used"], self.target, method="inverted_cdf"))
        attempt = Attempt(steps, trial, planned, sample.probability, float(sample["cost"].mean()), used, draw, sample)
        self.attempts.append(attempt)
        return attempt

    def table(self) -> pd.DataFrame:
        rows = [
            (each.margin, "fresh" if each.draw else "common", each.probability, each.planned.cost, each.mean_cost)
            for each in self.attempts
        ]
        return pd.DataFrame(rows, columns=["margin", "seeds", "compliance_probability", "planned_cost", "mean_cost"])

    def obstacles(self) -> Iterator[str]:
        """Why a wider margin does not help."""
        widest = max(self.attempts, key=lambda attempt: attempt.steps)
        if self.obstacle:
            yield self.obstacle
        if (used := limit_used(widest.planned)) > 1 - widest.margin + 1e-4:
            yield (
                f"even with a margin of {widest.margin:.1%} the plan uses {used:.1%} of a limit, and pays excess_cost "
                "instead: nothing cleaner is at hand, or it costs more than excess_cost"
            )


def _needed(attempt: Attempt) -> int:
    """The margin that would just hold, if the rollouts' CI fell in step with the plan's."""
    planned = min(1 - attempt.margin, limit_used(attempt.planned))
    return math.ceil(STEPS * (1 - planned / max(1.0, attempt.limit_used)))


def _between(low: Attempt, high: Attempt) -> int:
    fall = low.limit_used - high.limit_used
    share = (low.limit_used - 1) / fall if 0 < fall < math.inf else 0.5
    return math.ceil(low.steps + share * (high.steps - low.steps))


def _limited_sales(audit: Audit) -> float:
    """Tonnes sold under a limit. A hard cap limits them all."""
    capped = audit.chain.policy.hard_cap is not None
    return sum(float(sales.sold.sum()) for sales in audit.sales.values() if capped or np.isfinite(sales.limit).any())
