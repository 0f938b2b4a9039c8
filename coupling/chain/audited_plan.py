"""Puts a candidate plan to the simulator, which has the last word on what it is worth."""

from dataclasses import dataclass

from coupling.chain.auditing import audit_of
from coupling.chain.kept import unkept
from opt.chain.memory import Memories
from opt.chain.model.goal import Goal
from scenarios.chain.plan import KeptRows, Plan
from scenarios.chain.schema import Chain
from scenarios.chain.state import State, opening_state
from sim.chain.audit import Audit
from sim.chain.executed import executed_steps
from sim.chain.ledger import Deviation, Ledger
from sim.chain.simulator import execute


@dataclass(frozen=True)
class Past:
    """The days that have been executed, and the state that they left."""

    state: State
    ledger: Ledger
    under_way: bool = True  # False while a plan can still be refused
    memories: Memories | None = None  # of the planning on earlier mornings

    @staticmethod
    def nothing(chain: Chain) -> "Past":
        return Past(opening_state(chain), Ledger(), under_way=False)


@dataclass(frozen=True)
class AuditedPlan:
    """A plan for the days after a past, and the audit of the whole horizon."""

    plan: Plan
    audit: Audit
    value: float  # of the figure that is minimized
    faults: dict[str, float]  # each hard rule that is broken, and by how many tonnes
    tie_break: float = 0.0  # what its cost adds to the value, where that is CO2
    cut: Deviation | None = None  # the first order that the simulator did not carry out as it was given

    @property
    def sound(self) -> bool:
        return not self.faults

    def rank(self, near: float = 0.0) -> tuple[bool, float, float, float]:
        """Lower is better. A compliant plan wins over one that is cheaper by less than the share `near`."""
        value = self.value + self.tie_break + (not self.audit.compliant) * near * abs(self.value)
        return (
            not self.sound,
            round(sum(self.faults.values()) / (10 * self.audit.chain.tolerance)),
            value,
            self.audit.cost,
        )


def audited(chain: Chain, past: Past, plan: Plan, goal: Goal, kept: KeptRows = ()) -> AuditedPlan:
    """A plan that the simulator has to cut is replaced by what was done, which replays exactly."""
    state, ledger = execute(chain, plan, past.state)
    if deviations := ledger.deviations:
        plan = executed_steps(ledger, past.state.day)
        state, ledger = execute(chain, plan, past.state)
    # What deviates even so, such as a ship under way that must wait for a berth, is no order of this plan.
    cut = next((row for row in deviations if row not in ledger.deviations), None)
    audit = audit_of(chain, past.ledger + ledger, state)
    # Once under way, a ship or cargo may have to wait. That has its price in the cost, and breaks no rule.
    broken = [row for row in ledger.deviations if row.breaks_rule or not past.under_way]
    faults = {f"{row.asset}, day {row.day}: {row.cause}": abs(row.planned - row.done) for row in broken}
    faults |= _missed(audit, goal, past.state.day)
    faults |= {f"{row} is not kept": tonnes for row, tonnes in unkept(kept, plan, chain.tolerance).items()}
    value = audit.co2 if goal.minimize == "co2" else audit.cost
    return AuditedPlan(plan, audit, value, faults, goal.tie_break * audit.cost, cut)


def _missed(audit: Audit, goal: Goal, first_day: int) -> dict[str, float]:
    missed, tolerance = audit.broken_rules(first_day), audit.chain.tolerance
    for name, wanted in (goal.sales or {}).items():
        if (off := abs(audit.sales[name].sold[first_day - 1 :].sum() - wanted)) > tolerance:
            missed[f"{name} does not keep its sales"] = float(off)
    for name, wanted in (goal.cargo_sales or {}).items():
        if (off := abs(audit.cargo_sales[name].tonnes - wanted)) > tolerance:
            missed[f"cargo {name} does not keep its tonnes"] = off
    if goal.co2_limit is not None and audit.co2 > goal.co2_limit + tolerance:
        missed["emissions pass their limit"] = audit.co2 - goal.co2_limit
    return missed
