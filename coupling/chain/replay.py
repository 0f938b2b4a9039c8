"""Executes a whole plan and audits it."""

from collections.abc import Iterator
from pathlib import Path

from coupling.chain.auditing import audit_of
from scenarios.chain.plan import Plan, read_plan
from scenarios.chain.reality import Prospects, Reality
from scenarios.chain.schema import Chain
from scenarios.chain.state import opening_state
from scenarios.job import Options, Outcome
from scenarios.tables.rows import no_rows
from scenarios.wording import tonnes
from sim.chain.audit import Audit
from sim.chain.simulator import execute
from sim.chain.tables import tables


def replay(chain: Chain, plan: Plan) -> Audit:
    closing, ledger = execute(chain, plan, opening_state(chain))
    return audit_of(chain, ledger, closing)


def replay_in(reality: Reality, plan: Plan) -> Audit:
    """What a world does to a plan that stays as it is."""
    closing, ledger = execute(reality.chain, plan, reality.opening(), upsets=reality.upsets)
    return audit_of(reality.chain, ledger, closing)


def simulate(chain: Chain, plan_file: Path, options: Options) -> Outcome:
    plan = read_plan(plan_file, chain)
    audit = replay_in(Prospects(chain).draw(options.seed), plan)
    breached = audit.breaks_hard_limit or not audit.compliant
    status = "deviated" if audit.ledger.deviations else "breached" if breached else "executed"
    summary = {"status": status, "method": "simulation", **audit.summary()}
    warnings = [*no_rows(plan_file, plan), *unseen_breaches(audit)]
    return Outcome(summary, tables(audit, plan), warnings, failed=status != "executed")


def unseen_breaches(audit: Audit) -> Iterator[str]:
    """Those that neither `compliant` nor the deviations show."""
    if audit.over_cap:
        covered, cap = audit.against_cap, audit.chain.policy.cap or 0.0
        yield f"covered emissions of {tonnes(covered)} CO2e pass the cap of {tonnes(cap)}, by {tonnes(covered - cap)}"
    yield from audit.broken_cargoes()
    for shortfall in audit.broken_contracts:
        yield f"{shortfall}, by {tonnes(shortfall.tonnes)}"
