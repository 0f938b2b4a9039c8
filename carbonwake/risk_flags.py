"""The flags that `run`, `stress` and `compare` share for planning against chance."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from carbonwake import kinds
from carbonwake.command import Command
from scenarios.errors import InputError
from scenarios.job import USUAL_SERVICE, Hedge, Options

MOST_RUNS = 1_000_000


@dataclass(frozen=True)
class RiskFlags:
    hedge: bool = False
    target: float | None = None
    service_target: float | None = None
    risk: float | None = None
    service: float | None = None

    @property
    def hedges(self) -> bool:
        return self.hedge or self.service_target is not None

    def applied(self, options: Options, *commands: Command, has_rollouts: bool = False) -> Options:
        """A command that `has_rollouts` of its own has a use for `--service` without hedging."""
        if faults := [*self._range_faults(), *self._use_faults(options, commands, has_rollouts)]:
            raise InputError(*faults)
        wish = Hedge(self.target, self.service_target, self.risk or 0.0) if self.hedges else None
        return replace(options, hedge=wish, service=USUAL_SERVICE if self.service is None else self.service)

    def _range_faults(self) -> Iterator[str]:
        for flag, value in (("--target", self.target), ("--service-target", self.service_target)):
            if value is not None and not 0 < value <= 1:
                yield f"{flag}: must be a probability above 0 and at most 1, such as 0.95 for 95%, but is {value:g}"
        if self.service is not None and not 0 < self.service <= 1:
            yield f"--service: must be a share above 0 and at most 1, such as 0.98 for 98%, but is {self.service:g}"
        if self.risk is not None and not 0 <= self.risk <= 1:
            yield f"--risk: must be a weight from 0 to 1, such as 0.5, but is {self.risk:g}"

    def _use_faults(self, options: Options, commands: tuple[Command, ...], has_rollouts: bool) -> Iterator[str]:
        if not self.hedges:
            idle = {"--risk": self.risk, "--target": None if commands[0].name == "stress" else self.target}
            idle["--service"] = None if has_rollouts else self.service
            yield from (
                f"{flag} steers a hedged plan; add --hedge" for flag, value in idle.items() if value is not None
            )
            return
        flag = "--hedge" if self.hedge else "--service-target"
        kinds.part(commands[0].kind, "hedge", flag)
        if options.minimize == "co2":
            yield f"{flag} minimizes the mean cost, so it cannot take --minimize co2; leave one of them out"
        for command in (command for command in commands if not getattr(command.scenario, "uncertainty", ())):
            remedy = "add an uncertainty list, with rows such as {key: markets.*.demand, sd: 0.1}"
            yield f"{command.loaded.source}: {flag} plans for the uncertainty, but there is none; {remedy}"


def check_runs(runs: float) -> int:
    if not 1 <= runs <= MOST_RUNS or runs != int(runs):
        raise InputError(f"--runs: must be a whole number from 1 to {MOST_RUNS:,}, but is {runs}")
    return int(runs)
