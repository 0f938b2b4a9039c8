"""Says which hard rules clash, where and when, and by how much they would have to give."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from opt.chain.flows.recursion import Recursion
from opt.chain.model import formulations
from opt.chain.model.coarse import Periods, equal_periods, summed
from opt.chain.model.labels import Key
from opt.chain.model.slack import softened
from opt.chain.task import Task
from opt.solvers import solve
from scenarios.chain.schema import Chain
from scenarios.job import Clock

MOST_SHOWN = 12


def clashes(task: Task, tonne: float, clock: Clock) -> list[str]:
    """One line for each rule that gives in the plan that breaks the rules least. Empty if that breaks none.

    `tonne` is the model's unit of mass, in the user's.
    """
    problem, pooling, tuning = task.problem, task.problem.posed(task.goal), task.tuning
    program, excess = pooling.program, pooling.columns.among("excess", "breach")
    hard = excess & (program.high == 0)
    # A slack on a CI limit is dearest, so that it shows only where selling less would not do.
    program = replace(program, cost=np.where(hard, 5.0, 0.0), high=np.where(hard, np.inf, program.high), offset=0.0)
    soft = softened(pooling.using(program), 1.0)
    if coarse := task.strategy.is_large:
        soft = summed(soft, problem.structure, Periods(equal_periods(pooling, tuning.whole_ship_periods)))
    relaxed = formulations.relaxed(soft)
    if not task.strategy.by_day:
        relaxed = relaxed.continuous()
    x = solve(relaxed, clock, 1e-4, tuning.relaxed_nodes).x
    if x is None:
        return []
    if not coarse and hard.any():
        recursion = Recursion(soft, tuning)
        point = recursion.settle(recursion.judge(x), relaxed.integer[: len(soft.columns)], clock)
        x = x if point is None else point.x
    given: dict[Key, dict[int, float]] = defaultdict(dict)
    for at, key, day in soft.columns.entries((soft.program.cost > 0) & (x[: len(soft.columns)] > 1e-4)):
        given[key][day] = given[key].get(day, 0.0) + x[at] * tonne
    lines = list(dict.fromkeys(_line(problem.chain, key, days, tonne) for key, days in given.items()))
    return lines[:MOST_SHOWN] + [f"and {len(lines) - MOST_SHOWN} more"] * (len(lines) > MOST_SHOWN)


def is_proven_impossible(task: Task, clock: Clock) -> bool:
    """Whether even the relaxed form has no plan. Tramps must be free to take any leg, or they would have no rows."""
    program = formulations.relaxed(task.problem.posed(task.goal))
    program = replace(program, cost=np.zeros_like(program.cost), offset=0.0)
    attempts = (
        [program.continuous(), program] if program.integer.any() and task.strategy.by_day else [program.continuous()]
    )
    return any(solve(one, clock, nodes=task.tuning.nodes).status == "infeasible" for one in attempts)


def _line(chain: Chain, key: Key, days: dict[int, float], tonne: float) -> str:
    total, most, name = sum(days.values()), max(days.values()), key[-1]
    when = f"on day {min(days)}" if len(days) == 1 else f"on {len(days)} days from {min(days)} to {max(days)}"
    if key[0] == "excess":
        remedy = "raise it, or price it with excess_cost"
        section = "cargoes" if len(key) > 2 else "markets"
        return f"{section}.{name}.ci_limit: what must be sold {when} is {_tonnes(total)} CO2e above it; {remedy}"
    if key[0] == "breach" and key[1] == "mean":
        found = f"what must be sold is {_tonnes(total)} CO2e above it by the books"
        return f"markets.{key[3]}.ci_limit: {found}; raise it, or price it with excess_cost"
    if key[0] == "breach" and key[1] == "refused":
        found = (
            f"the books lack {_tonnes(total)} of what it accepts within its CI limit, in the period that ends {when}"
        )
        return f"{key[2]}.{name}: {found}; add such a source, or give it an uncovered_cost and an excess_cost"
    if key[0] == "breach" or key[1] in ("book", "claimed", "book limit"):
        return f"books: they lack {_tonnes(total)} of the consignments that buyers need; add a source of those"
    if key[1] in ("lifted", "cargo min", "cargo max"):
        return f"cargoes.{name}: no ship is left to lift it in time; widen its window, or give it a missed_cost"
    if key[1] == "floor":
        rule = (
            "final" if list(days) == [chain.days] and chain.tanks[name].final > chain.tanks[name].minimum else "minimum"
        )
        return f"tanks.{name}.{rule}: the stock falls up to {_tonnes(most)} short of it {when}; lower it, or bring more"
    if key[:2] == ("short of", "mass"):
        return f"tanks.{name}: ships that load {when} lack {_tonnes(total)}; bring more, or load less"
    if key[1] == "mass":
        return f"tanks.{name}.capacity: {_tonnes(total)} that arrive {when} do not fit; raise it, or add an outlet"
    if key[1] == "contract":
        section = "supplies" if key[2] == "buy" else "markets"
        remedy = "lower it, or price it with shortfall_cost" if key[0] == "short of" else "raise it"
        limit = "min" if key[0] == "short of" else "max"
        return f"{section}.{name}.contract.{limit}: missed by {_tonnes(total)} in the period that ends {when}; {remedy}"
    if key[1] == "min run":
        return f"plants.{key[2]}.min_run: the run under way cannot continue {when}; lower it, or add feed or an outlet"
    if key[1] == "cap":
        least = (chain.policy.cap or 0.0) * tonne + total
        return f"policy.cap: least CO2 found is {_tonnes(least)}, {_tonnes(total)} above it; raise it, or add offsets"
    return f"{' of '.join(key[1:])}: missed by {_tonnes(total)}"


def _tonnes(amount: float) -> str:
    return (f"{amount:,.3f}".rstrip("0").rstrip(".") if amount >= 1 else f"{amount:.4g}") + " t"
