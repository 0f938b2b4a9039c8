"""`stress` for a chain."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from coupling.batch import Batch
from coupling.chain.drivers import drivers
from coupling.chain.replay import replay
from coupling.chain.rollout import Trial
from coupling.chain.sample import Sample
from coupling.chain.target import MarginSearch
from coupling.chain.trials import Trials
from scenarios.chain.plan import read_plan
from scenarios.chain.schema import Chain
from scenarios.job import Clock, Options, Outcome
from scenarios.wording import rounded_tonnes
from sim.chain.tables import plan_table

FAIR_DOUBT = 0.03  # how far below the target the interval may reach without a warning
# Ctrl-C during a hedge leaves its best plan with no rollouts to show, so some are still made.
AFTER_INTERRUPT = 3.0  # seconds


def stress(
    chain: Chain,
    plan_file: Path | None,
    runs: int,
    replan: bool,
    target: float | None,
    options: Options,
    batch: Batch,
    clock: Clock,
) -> Outcome:
    trials = Trials(chain, options, replan, runs, batch, clock)
    if options.hedge:
        return _hedged(trials)
    if target is not None:
        return _safe_enough(trials, target)
    trial = trials.of(read_plan(plan_file, chain) if plan_file else trials.plan())
    return _outcome(trials, trial, trials.sample(trial))


def _outcome(trials: Trials, trial: Trial, sample: Sample) -> Outcome:
    chain, planned = trial.chain, replay(trial.chain, trial.plan)
    tables = sample.tables() | {"drivers": drivers(trials, trial, sample, planned.cost)}
    tables["plan"] = plan_table(trial.plan)
    summary = {
        "status": "simulated" if trials.batch.complete else "interrupted",
        "method": "closed loop" if trial.replan else "open loop",
        **sample.summary(),
        "planned_cost": planned.cost,
        "planned_co2": planned.co2,
    }
    warnings = list(dict.fromkeys(trials.warnings))
    if not chain.uncertainty:
        warnings.append("the scenario has no uncertainty, so every rollout is the same; add an uncertainty list")
    if planned.ledger.deviations or not planned.compliant or planned.breaks_hard_limit:
        warnings.append("the plan deviates or passes a limit even in the forecast; simulate shows where")
    if (planned.contracts or planned.liftings) and (broken := int(sample["broke_contract"].sum())):
        kinds = {"a contract's hard min": planned.contracts, "a cargo that must be lifted": planned.liftings}
        missed = " or ".join(words for words, terms in kinds.items() if terms)
        warnings.append(f"{broken:,} of {sample.size:,} rollouts miss {missed}; runs.csv says which")
    if not trials.batch.complete:
        partial = f", with {sample.size:,} of {trials.runs:,} rollouts" * (sample.size < trials.runs)
        warnings.append(f"interrupted{partial}; the same --out resumes")
    return Outcome(summary, tables, warnings)


def _hedged(trials: Trials) -> Outcome:
    """The plan is that of `run --hedge`. It misses a target, too, if these rollouts rule out that it is met."""
    from coupling.chain.hedging.hedge import hedged

    found = hedged(trials.chain, trials.plan(), trials.options, trials.batch, trials.clock)
    trial = trials.of(found.plan, found.buffers)
    if trials.clock.interrupted:
        trials.clock = Clock(AFTER_INTERRUPT)
        trial = replace(trial, replan=None, buffers=())
    outcome = _outcome(trials, trial, trials.sample(trial)).joined(found.results)
    hedge = outcome.summary["hedge"]
    for key, figure in (("target", "compliance"), ("service_target", "service")):
        if hedge["target_reached"] and hedge[key] and (high := outcome.summary[f"{figure}_interval"][1]) < hedge[key]:
            why = "surprises or new plans on the way" if trial.replan or trials.chain.surprises else "luck"
            found_here = f"these rollouts put {figure} at {high:.1%} at the most, through {why}"
            hedge |= {"target_reached": False, "obstacles": [found_here]}
            outcome.warnings.append(f"the target of {hedge[key]:g} was reached in the hedge's worlds, but {found_here}")
            outcome.failed = True
    if hedge["target_reached"] is not None:
        outcome.summary |= {key: hedge[key] for key in ("target_reached", "obstacles")}
    return outcome


def _safe_enough(trials: Trials, target: float) -> Outcome:
    search = MarginSearch(trials, target)
    search.run()
    best, cheapest = search.best, search.cheapest
    outcome = _outcome(trials, best.trial, best.sample)
    outcome.tables["margins"] = search.table()
    obstacles = [] if search.reached or not trials.batch.complete else list(_obstacles(search, outcome))
    outcome.summary |= {"target": target, "target_reached": search.reached, "margin": best.margin}
    outcome.summary |= {"extra_cost": best.planned.cost - cheapest.planned.cost, "obstacles": obstacles}
    outcome.failed = not search.reached
    outcome.warnings += ["\n  ".join([f"no margin reaches the target of {target:g}:", *obstacles])] * bool(obstacles)
    if search.interrupted:
        state = "reaches the target, but is not confirmed on fresh seeds" if search.holds(best) else "comes nearest"
        outcome.warnings.append(f"of the margins tried before the interruption, {best.margin:.1%} {state}")
    lost = cheapest.planned.sold - best.planned.sold
    if lost > max(trials.chain.tolerance, 1e-4 * cheapest.planned.sold):
        outcome.warnings.append(
            f"to keep its margin, the plan sells {rounded_tonnes(lost)} t less than the cheapest plan"
        )
    if search.reached and (low := outcome.summary["compliance_interval"][0]) < target - FAIR_DOUBT:
        outcome.warnings.append(f"{trials.runs:,} rollouts show only that compliance is above {low:.1%}; add --runs")
    return outcome


def _obstacles(search: MarginSearch, outcome: Outcome) -> Iterator[str]:
    best, risk, causes = search.best, outcome.tables["daily_risk"], outcome.tables["drivers"]
    yield f"the nearest, with a margin of {best.margin:.1%}, complies in {best.probability:.1%} of fresh rollouts"
    yield from search.obstacles()
    if risk["breach_probability"].any():
        worst = risk.loc[risk["breach_probability"].idxmax()]
        yield f"the likeliest breach is at {worst['market']} on day {worst['day']} ({worst['breach_probability']:.1%})"
    if len(causes) and (cause := causes.iloc[0])["excess_removed"] > 0:
        yield f"the main driver is {cause['source']}, without which {cause['excess_removed']:.0%} of the excess goes"
