"""Has the optimizer turn a proposal into a plan. This part runs on a worker."""

from dataclasses import replace
from enum import StrEnum, auto
from typing import TYPE_CHECKING, NamedTuple

from scenarios.chain.buffers import Buffers, buffered
from scenarios.chain.plan import Plan
from scenarios.chain.schema import Chain
from scenarios.errors import NoPlanError
from scenarios.job import Clock, Options

if TYPE_CHECKING:
    from coupling.chain.planning import Planned


class Depth(StrEnum):
    """How much of the plan in hand may change."""

    FLOWS = auto()  # the ships sail as they are told
    NEARBY = auto()  # a short search around their schedule
    AFRESH = auto()  # a short search from nothing


_AT_SEA = ("relaxation", "ships", "voyages", "flows")  # stages that may change the schedule
AFRESH_EFFORT = 0.06  # longer searches find cheaper schedules, but hardly ones that fare better by chance


class Proposal(NamedTuple):
    buffers: Buffers
    start: Plan
    depth: Depth
    seed: int = 0


def draft(shared: tuple[Chain, Options], proposal: Proposal, clock: Clock) -> Plan | None:
    """None unless it is sound under the forecast."""
    from coupling.chain.audited_plan import Past, audited  # the solvers are slow to load
    from opt.chain.model.goal import Goal

    forecast, options = shared
    try:
        planned = planned_for(forecast, options, proposal, clock)
    except NoPlanError:
        return None
    proof = audited(forecast, Past.nothing(forecast), planned.best.plan, Goal(), options.keep)
    return proof.plan if proof.sound and not planned.failure else None


def planned_for(forecast: Chain, options: Options, proposal: Proposal, clock: Clock) -> "Planned":
    """A plan in force stays the one to start from, and to stay near."""
    from coupling.chain.planning import Planning
    from opt.chain.model.goal import Goal
    from opt.chain.tuning import Tuning

    options = replace(options, hasty=True, jobs=1, seed=proposal.seed, method="auto", gap=None)
    if options.previous is None and proposal.depth != Depth.AFRESH:
        options = replace(options, previous=proposal.start, change_cost=0.0)
    tuning = Tuning(skipped=("bound", "scip", *_AT_SEA * (proposal.depth == Depth.FLOWS)))
    tuning = replace(tuning, hasty_effort=AFRESH_EFFORT) if proposal.depth == Depth.AFRESH else tuning
    return Planning(buffered(forecast, proposal.buffers), options, None, tuning).best(Goal(), clock)
