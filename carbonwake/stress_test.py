"""`stress`, as a Python function."""

from pathlib import Path

from carbonwake.command import Command, ScenarioSource, Settings, Source
from carbonwake.public_result import Result
from carbonwake.risk_flags import RiskFlags, check_runs
from carbonwake.watch import Follower, Stop, Watch
from scenarios.errors import InputError

RUNS, REPLANNED_RUNS = 1000, 20


def stress(
    scenario: ScenarioSource,
    *,
    runs: int | None = None,
    plan: Source | None = None,
    replan: bool = False,
    target: float | None = None,
    set: Settings = (),
    out: Source | None = None,
    excel: bool = False,
    commit: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    change_cost: float | None = None,
    hedge: bool = False,
    service_target: float | None = None,
    risk: float | None = None,
    service: float | None = None,
    progress: Follower = False,
    stop: Stop = None,
) -> Result:
    """Executes a plan in many worlds drawn from the scenario's `uncertainty`; the table `runs` has a row for each.

    With `target`, it first finds the cheapest plan that complies that often, and is not `ok` if there is none.
    With `hedge`, the plan is that of `run` with the same flags.
    """
    from coupling.batch import Batch

    command = Command("stress", scenario, set, out, excel)
    study, options = command.part("stress"), command.options(jobs, commit=commit, seed=seed, change_cost=change_cost)
    runs = check_runs((REPLANNED_RUNS if replan else RUNS) if runs is None else runs)
    options = RiskFlags(hedge, target, service_target, risk, service).applied(options, command, has_rollouts=True)
    if plan is not None and (options.hedge or target is not None):
        flag = "--hedge" if hedge else "--service-target" if options.hedge else "--target"
        raise InputError(f"{flag} makes a plan of its own, so it cannot take --plan; leave one of them out")
    plan_file = None if plan is None else Path(plan)
    command.inputs += (plan_file,) if plan_file else ()
    same_input = ["stress", command.loaded.input_hash, replan, commit, change_cost]
    with (
        command.clock(None, Watch(progress, stop)) as clock,
        Batch(options.jobs, scheduler, command.out, same_input) as batch,
    ):
        batch.warm_ups += [command.warm_up] * bool(replan or options.hedge)
        outcome = study(command.scenario, plan_file, runs, replan, target, options, batch, clock)
    result = command.finish(outcome, seed or 0)
    batch.finished()
    return result
