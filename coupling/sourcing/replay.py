"""`simulate` for a sourcing scenario."""

from pathlib import Path

from scenarios.job import Options, Outcome
from scenarios.sourcing.orders import read_orders
from scenarios.sourcing.schema import Sourcing
from scenarios.tables.rows import no_rows
from sim.sourcing.audit import Audit


def simulate(sourcing: Sourcing, plan_file: Path, options: Options) -> Outcome:
    orders = read_orders(plan_file, sourcing)
    audit = Audit(sourcing, orders)
    faults = list(audit.faults())
    status = "deviated" if audit.shortage or not audit.ledger.closes else "breached" if faults else "executed"
    summary = {"status": status, "method": "simulation", **audit.summary(), "faults": faults}
    return Outcome(summary, audit.tables(), no_rows(plan_file, orders) + faults, failed=bool(faults))
