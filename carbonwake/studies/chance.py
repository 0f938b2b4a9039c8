"""`compare --runs`: every scenario's plan meets the same worlds."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from carbonwake import kinds
from carbonwake.command import Command
from carbonwake.risk_flags import RiskFlags, check_runs
from coupling.batch import Batch
from coupling.runs import has_plan
from coupling.statistics import paired
from coupling.variants import levers_of
from scenarios.errors import InputError
from scenarios.job import Clock, Options, Outcome

COLUMNS = ["mean_cost", "difference", "difference_low", "difference_high"]
COLUMNS += ["compliance_probability", "service_probability", "runs"]


@dataclass(frozen=True)
class Chance:
    runs: int | None
    replan: bool
    flags: RiskFlags

    def applied(self, options: Options, commands: Sequence[Command]) -> Options:
        if self.runs is not None:
            check_runs(self.runs)
            kinds.part(commands[0].kind, "rollouts", "--runs")
        elif self.replan or self.flags != RiskFlags():
            raise InputError("--replan, --hedge and their flags compare plans in many worlds; add --runs N")
        return self.flags.applied(options, *commands, has_rollouts=True)

    def columns(
        self, commands: Sequence[Command], outcomes: list[Outcome], options: Options, batch: Batch, clock: Clock
    ) -> pd.DataFrame:
        """A row for each scenario. Hedging replaces its entry among the `outcomes`."""
        assert self.runs
        done: dict[str, tuple[Outcome, pd.DataFrame | None]] = {}
        rollouts: list[pd.DataFrame | None] = [None] * len(commands)
        for at, command in ((at, one) for at, one in enumerate(commands) if has_plan(outcomes[at])):
            if (same := command.scenario.fingerprint()) not in done:
                own_clock, meet = clock.share(1 / (len(commands) - at)), command.part("rollouts")
                done[same] = meet(
                    command.scenario, outcomes[at], int(self.runs), self.replan, options, batch, own_clock
                )
            outcomes[at], rollouts[at] = done[same]
            if "levers" not in outcomes[at].tables:
                levers = levers_of(kinds.KINDS[command.kind].levers, command.scenario, outcomes[at])
                outcomes[at].tables["levers"] = levers
        return pd.DataFrame([_row(own, rollouts[0]) for own in rollouts], columns=COLUMNS).astype({"runs": "Int64"})


def _row(own: pd.DataFrame | None, first: pd.DataFrame | None) -> dict[str, float]:
    """If time ran out, only the worlds that both have met are compared."""
    if own is None:
        return {}
    row = {"mean_cost": own["cost"].mean(), "runs": len(own)}
    row |= {"compliance_probability": own["complies"].mean(), "service_probability": own["served"].mean()}
    if first is not None and len(both := own.index.intersection(first.index)):
        difference = paired(own["cost"][both].to_numpy(), first["cost"][both].to_numpy())
        row |= dict(zip(COLUMNS[1:4], difference, strict=True))
    return row
