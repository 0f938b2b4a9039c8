"""The whole problem as one Pyomo model, with the blending equation itself, for any solver that takes products."""

import math
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from pyomo.core import Objective, quicksum
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.lp_writer import LPWriter

from opt.chain.model.books.outlook import Outlook
from opt.chain.model.builder import Builder, Days
from opt.chain.model.compiling import totals
from opt.chain.model.goal import Goal
from opt.chain.model.labels import Key
from opt.chain.model.problem import Problem
from opt.chain.model.series import Terms, Variable
from opt.program import Program
from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from scenarios.errors import InputError
from scenarios.job import Clock

LONGEST_NAME = 80  # characters; LP files allow 255


def exact_model(chain: Chain, state: State, outlook: Outlook | None = None) -> Builder:
    """Its `model` minimizes the cost, in the scenario's own units."""
    problem = Problem(chain, state, Clock(), exact=True, keeps_builder=True, outlook=outlook)
    if outlook and (chain.tramps or not problem.is_exact):
        found = "these books have no exact linear model, since what a tonne bears depends on the plan"
        raise InputError(f"books: {found}; export the physical chain with --set books=null")
    builder, pooling = problem.builder, problem.posed(Goal())
    assert builder is not None
    _write_out(builder, pooling.program)
    pools = pooling.rows.entries(pooling.holds_carbon)
    _blending(builder, {(key, day): (pooling.ci_low[at], pooling.ci_high[at]) for at, key, day in pools})
    for number, (key, variable) in enumerate(builder.columns.items()):
        builder.model.add_component(f"{key[0]}_{number}", variable.pyomo)
        for single, low, high in zip(variable.values(), variable.low, variable.high, strict=True):
            single.bounds = _finite(low), _finite(high)
    return builder


def _write_out(b: Builder, program: Program) -> None:
    """Makes Pyomo constraints of the balances, and adds the cost. The limits are those of the posed `program`."""
    limits = zip(program.row_low.tolist(), program.row_high.tolist(), strict=True)
    singles = _singles(b)
    for key in list(b.row_keys):
        if key in b.balances:
            sums = _sums([b.balances[key].terms], singles)
            b.constrain(key, {day: (0, sums[day], 0) for day in sorted(sums)})
        for rule, (low, high) in zip(b.rules[key].values(), limits, strict=False):
            constant = generate_standard_repn(rule.body).constant  # which the program has moved into its limits
            low, high = low + constant, high + constant
            rule.set_value((low, rule.body) if low == high else (_finite(low), rule.body, _finite(high)))
    costs = zip(totals(b.costs, len(singles)).tolist(), singles, strict=True)
    b.model.cost = Objective(expr=quicksum(cost * single for cost, single in costs if cost) + program.offset)


def _singles(b: Builder) -> list[Any]:
    """The Pyomo variable of each column."""
    return [single for variable in b.columns.values() for single in variable.values()]


def _sums(parts: list[Terms], singles: list[Any]) -> Days:
    by_day = defaultdict(list)
    for day, column, rate in zip(*(array.tolist() for array in Terms.joined(parts)), strict=True):
        by_day[day].append(rate * singles[column])
    return {day: quicksum(terms) for day, terms in by_day.items()}


def _blending(b: Builder, ranges: dict[Any, tuple[float, float]]) -> None:
    """`carbon = ci x mass`, for every draw on a pool. It holds for their sum too, which helps a solver."""
    singles = _singles(b)
    for pool in dict.fromkeys(pool for pool, carbon in b.draws.values() if len(carbon)):
        ci = b.variable(("ci", *pool), b.rules[pool], low=-math.inf)
        ci.low[:], ci.high[:] = np.transpose([ranges[pool, day] for day in ci])
        draws = {key: carbon for key, (own, carbon) in b.draws.items() if own == pool}
        for key, carbon in draws.items():
            _tie(b, key, ci, carbon, _sums(b.drawn[key], singles))
        carbons = {day: [own[day] for own in draws.values() if day in own.pyomo] for day in ci}
        masses = _sums([terms for key in draws for terms in b.drawn[key]], singles)
        _tie(b, ("all of", *pool), ci, {day: quicksum(own) for day, own in carbons.items() if len(own) > 1}, masses)


def _tie(b: Builder, key: Key, ci: Variable, carbon: Days, masses: Days) -> None:
    """The two linear limits follow from the product. With them a solver need not know the range of the mass."""
    mass = b.variable(("mass of", *key), list(carbon))
    b.constrain(("weigh", *key), {day: (0, mass[day] - masses[day], 0) for day in carbon})
    b.constrain(("blend", *key), {day: (0, carbon[day] - ci[day] * mass[day], 0) for day in carbon})
    low, high = (dict(zip(ci, limits.tolist(), strict=True)) for limits in (ci.low, ci.high))
    b.constrain(("cleanest", *key), {day: (0, carbon[day] - low[day] * mass[day], None) for day in carbon})
    capped = [day for day in carbon if high[day] < math.inf]
    b.constrain(("dirtiest", *key), {day: (None, carbon[day] - high[day] * mass[day], 0) for day in capped})


def _finite(limit: float) -> float | None:
    return float(limit) if math.isfinite(limit) else None


def write_lp(builder: Builder, path: Path) -> None:
    """Names read `family_entities_number(day)`. The number tells apart names that differ only in special characters."""
    names: dict[int, str] = {}
    for number, (key, series) in enumerate([*builder.columns.items(), *builder.rules.items()]):
        words = re.sub(r"[^A-Za-z0-9]+", "_", " ".join(map(str, key)))[:LONGEST_NAME]
        prefix = "x_" * isinstance(series, Variable)  # a name that begins with e could be read as an exponent
        names |= {id(single): f"{prefix}{words}_{number}({day})" for day, single in series.items()}
    with path.open("w", encoding="ascii") as stream:
        LPWriter().write(builder.model, stream, labeler=lambda part: names.get(id(part), part.local_name))
