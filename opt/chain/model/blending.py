"""The whole problem as one Pyomo model, with the blending equation itself, for any solver that takes products."""

import math
import re
from pathlib import Path
from typing import Any

from pyomo.core import Constraint, Var, quicksum
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.lp_writer import LPWriter

from opt.chain.model.builder import Builder, Days, Key
from opt.chain.model.goal import Goal
from opt.chain.model.problem import Problem
from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from scenarios.job import Clock

LONGEST_NAME = 80  # characters; LP files allow 255


def exact_model(chain: Chain, state: State) -> Builder:
    """Its `model` minimizes the cost, in the scenario's own units."""
    problem = Problem(chain, state, Clock(), exact=True, keeps_builder=True)
    builder, pooling = problem.builder, problem.posed(Goal())
    assert builder is not None
    program, rules = pooling.program, builder.model.component_data_objects(Constraint)
    for rule, low, high in zip(rules, program.row_low.tolist(), program.row_high.tolist(), strict=True):
        constant = generate_standard_repn(rule.body).constant  # which the program has moved into its limits
        low, high = low + constant, high + constant
        rule.set_value((low, rule.body) if low == high else (_finite(low), rule.body, _finite(high)))
    builder.model.cost.expr += program.offset
    pools = pooling.rows.entries(pooling.holds_carbon)
    _blending(builder, {(key, day): (pooling.ci_low[at], pooling.ci_high[at]) for at, key, day in pools})
    return builder


def _blending(b: Builder, ranges: dict[Any, tuple[float, float]]) -> None:
    """`carbon = ci x mass`, for every draw on a pool. It holds for their sum too, which helps a solver."""
    for pool in dict.fromkeys(pool for pool, _ in b.draws.values()):
        ci = b.variable(("ci", *pool), list(b.rows[pool]), low=-math.inf)
        for day, variable in ci.items():
            variable.bounds = tuple(map(_finite, ranges[pool, day]))
        draws = {key: dict(carbon.items()) for key, (own, carbon) in b.draws.items() if own == pool}
        for key, carbon in draws.items():
            _tie(b, key, ci, carbon, b.drawn[key])
        carbons = {day: [own[day] for own in draws.values() if day in own] for day in ci}
        masses = {day: [term for key, own in draws.items() if day in own for term in b.drawn[key][day]] for day in ci}
        _tie(b, ("all of", *pool), ci, {day: quicksum(own) for day, own in carbons.items() if len(own) > 1}, masses)


def _tie(b: Builder, key: Key, ci: Days, carbon: Days, terms: dict[int, list[Any]]) -> None:
    """The two linear limits follow from the product. With them a solver need not know the range of the mass."""
    mass = b.variable(("mass of", *key), list(carbon))
    b.constrain(("weigh", *key), {day: (0, mass[day] - quicksum(terms[day]), 0) for day in carbon})
    b.constrain(("blend", *key), {day: (0, carbon[day] - ci[day] * mass[day], 0) for day in carbon})
    b.constrain(("cleanest", *key), {day: (0, carbon[day] - ci[day].lb * mass[day], None) for day in carbon})
    capped = [day for day in carbon if ci[day].ub is not None]
    b.constrain(("dirtiest", *key), {day: (None, carbon[day] - ci[day].ub * mass[day], 0) for day in capped})


def _finite(limit: float) -> float | None:
    return float(limit) if math.isfinite(limit) else None


def write_lp(builder: Builder, path: Path) -> None:
    """Names read `family_entities_number(day)`. The number tells apart names that differ only in special characters."""
    names: dict[int, str] = {}
    for number, (key, series) in enumerate([*builder.columns.items(), *builder.rows.items()]):
        words = re.sub(r"[^A-Za-z0-9]+", "_", " ".join(map(str, key)))[:LONGEST_NAME]
        prefix = "x_" * isinstance(series, Var)  # a name that begins with e could be read as an exponent
        names |= {id(single): f"{prefix}{words}_{number}({day})" for day, single in series.items()}
    with path.open("w", encoding="ascii") as stream:
        LPWriter().write(builder.model, stream, labeler=lambda part: names.get(id(part), part.local_name))
