"""Has the optimizer turn a proposal into a plan. This part runs on a worker."""

from dataclasses import replace
from enum import StrEnum, auto
from typing import NamedTuple

from scenarios.chain.buffers import Buffers, buffered
from scenarios.chain.plan import Plan
from scenarios.chain.schema import Chain
from scenarios.errors import NoPlanError
from scenarios.job import Clock, Options


class Depth(StrEnum):
    """How much of the plan in hand may change."""

    FLOWS = auto()  # the ships sail as they are told
    NEARBY = auto()  # a short search around their schedule
    AFRESH = auto()  # a short search from nothing


_SKIPPED = {
    Depth.FLOWS: ("bound", "relaxation", "ships", "voyages", "flows", "scip", "exact"),
    Depth.NEARBY: ("bound",),
    Depth.AFRESH: ("bound",),
}


class Proposal(NamedTuple):
    buffers: Buffers
    start: Plan
    depth: Depth
    seed: int = 0


def draft(shared: tuple[Chain, Options], proposal: Proposal, clock: Clock) -> Plan | None:
    """None unless it is sound under the forecast. A plan in force stays the one to start from and to stay near."""
    from coupling.chain.audited_plan import Past, audited  # the solvers are slow to load
    from coupling.chain.planning import Planning
    from opt.chain.model.goal import Goal
    from opt.chain.tuning import Tuning

    forecast, options = shared
    options = replace(options, hasty=True, jobs=1, seed=proposal.seed, method="auto", gap=None)
    if options.previous is None and proposal.depth != Depth.AFRESH:
        options = replace(options, previous=proposal.start, change_cost=0.0)
    try:
        planning = Planning(buffered(forecast, proposal.buffers), options, None, Tuning(skipped=_SKIPPED[proposal.depth]))
        planned = planning.best(Goal(), clock)
    except NoPlanError:
        return None
    proof = audited(forecast, Past.nothing(forecast), planned.best.plan, Goal(), options.keep)
    return proof.plan if proof.sound and not planned.failure else None
