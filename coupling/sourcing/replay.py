"""`simulate` for a sourcing scenario."""

from pathlib import Path

from scenarios.job import Options, Outcome
from scenarios.sourcing.orders import read_orders
from scenarios.sourcing.schema import Sourcing
from sim.sourcing.audit import Audit


def simulate(sourcing: Sourcing, plan_file: Path, options: Options) -> Outcome:
    audit = Audit(sourcing, read_orders(plan_file, sourcing))
    faults = list(audit.faults())
    status = "deviated" if audit.shortage or not audit.ledger.closes else "breached" if faults else "executed"
    summary = {"status": status, "method": "simulation", **audit.summary(), "faults": faults}
    return Outcome(summary, audit.tables(), faults, failed=bool(faults))
