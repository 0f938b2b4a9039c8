"""Audits an executed plan. Where the chain has books, the optimizer assigns them first."""

from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from sim.chain.audit import Audit
from sim.chain.ledger import Ledger


def audit_of(chain: Chain, ledger: Ledger, closing: State) -> Audit:
    if not chain.books:
        return Audit(chain, ledger, closing)
    from opt.chain.assignment.choosing import best_assignment  # the solvers are slow to load

    return Audit(chain, ledger, closing, best_assignment)
