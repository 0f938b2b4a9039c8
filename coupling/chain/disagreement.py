"""Finds where the simulator does not bear out what the model says of its own plan. That is always a fault of ours."""

from coupling.chain.audited_plan import AuditedPlan, Past
from opt.chain.planner import Draft

ROUNDING = 1e-6  # share of all costs and revenues, or of all emissions


def disagreement(draft: Draft, proof: AuditedPlan, past: Past) -> str | None:
    """Only for a plan that the model holds to be sound."""
    if not draft.is_sound:
        return None
    if cut := proof.cut:
        return f"the audit changed the optimizer's plan, first on day {cut.day} ({cut.asset}: {cut.cause})"
    audit, (cost, co2) = proof.audit, draft.figures()
    # Where books rest on estimates, or on a choice that the rules do not give, the audit may rightly find otherwise.
    is_estimate = bool(audit.books and (audit.books.journal.is_ruled or not draft.is_exact))
    by_buyers = audit.broken_markets() | audit.broken_cargoes() if is_estimate else {}
    if faults := [fault for fault in proof.faults if fault not in by_buyers]:
        return f"the audit refused the optimizer's plan, in which {faults[0]}"
    figures = [("emissions", co2 + past.state.co2, audit.co2, audit.emissions)]
    if not (past.under_way or is_estimate):  # the model does not know what earlier days and delays have cost
        # The audit's assignment and its claims of floored credits are the best, which the model's need not be.
        has_claims = audit.books or any(one.credit and one.credit.floor for one in audit.chain.markets.values())
        figures.append(("cost", min(cost, audit.cost) if has_claims else cost, audit.cost, audit.costs))
    for name, modelled, audited, parts in figures:
        if abs(modelled - audited) > ROUNDING * sum(map(abs, parts.values())) + audit.chain.tolerance:
            return f"the audit puts the plan's {name} at {audited:,.10g}, and the optimizer at {modelled:,.10g}"
    return None
