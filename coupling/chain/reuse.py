"""Plans one row of a study from the plan of another."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from coupling.chain.audited_plan import AuditedPlan, Past, audited
from coupling.chain.planning import Planned, Planning
from coupling.chain.run import outcome
from opt.chain.model.goal import Goal
from scenarios.chain.plan import CALLS, TRAMP_ACTIONS, Plan, Step, plan_in
from scenarios.chain.schema import Chain
from scenarios.chain.stops import destinations, stops_of
from scenarios.errors import NoPlanError
from scenarios.job import Clock, Options, Outcome
from sim.chain.flows import flows_of

LEAST_GAIN = 1e-7  # shares of the cost: above the solvers' noise,
GAIN_OF_A_NEW_PLAN = 5e-4  # enough to have all its neighbours try it in turn,
GAIN_FOR_A_BREACH = 1e-3  # and enough to give up a compliant plan for


def reuse(chain: Chain, options: Options, own: dict[str, Any], table: pd.DataFrame, clock: Clock) -> Outcome | None:
    """The other plan, as it is or planned again for this chain, if that is sound and cheaper than the `own` one."""
    foresees = chain.surprises or (chain.uncertainty and options.seed is not None)
    plan = plan_in(table)
    if foresees or options.minimize == "co2" or not _fits(plan, chain):
        return None
    proof = audited(chain, Past.nothing(chain), plan, Goal())
    best = proof if _beats(proof, own, LEAST_GAIN) else None
    if own["status"] != "optimal" and not clock.expired:
        with suppress(NoPlanError):
            hasty = replace(options, hasty=True, method="decomposition", jobs=1)
            again = Planning(chain, hasty).best(Goal(), clock, (plan,)).best
            best = again if _beats(again, best.audit.summary() if best else own, GAIN_OF_A_NEW_PLAN) else best
    if best is None:
        return None
    bound = own.get("bound")
    planned = Planned(best, -math.inf if bound is None else bound, unavoidable=own.get("unavoidable_penalties", 0.0))
    found = outcome(planned, options, Clock())
    found.summary |= {key: own[key] for key in ("stages", "backstops") if key in own}
    return found


def _beats(proof: AuditedPlan, other: dict[str, Any], least_gain: float) -> bool:
    if not proof.sound or "cost" not in other:
        return proof.sound
    gain = GAIN_FOR_A_BREACH if other["compliant"] and not proof.audit.compliant else least_gain
    return proof.value <= other["cost"] - gain * abs(other["cost"]) and proof.value < other["cost"]


def _fits(plan: Plan, chain: Chain) -> bool:
    """A study may vary the horizon, or remove what a plan uses."""
    flows = flows_of(chain)
    return all(step.day <= chain.days and (step[1:5] in flows or _is_for_a_ship(step, chain)) for step in plan)


def _is_for_a_ship(step: Step, chain: Chain) -> bool:
    ships = chain.shuttles if step.action == "sail" else chain.tramps if step.action in TRAMP_ACTIONS else {}
    ship = ships.get(step.asset)
    if ship is None or step.action not in CALLS:
        return (
            ship is not None
            and step.option in ship.speeds
            and chain.port_of(step.to) in destinations(chain, step.asset)
        )
    return (step.action, step.option, step.to) in (stop[:3] for stop in stops_of(chain, step.asset))
