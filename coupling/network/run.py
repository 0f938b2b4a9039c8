"""`run` for a network."""

import math

from coupling.network.planning import Planned, Planning
from scenarios.job import SOLVER_FAILED, Clock, Options, Outcome
from scenarios.network.schema import Network
from sim.network import tables
from sim.network.footprints import footprints


def run(network: Network, options: Options, clock: Clock) -> Outcome:
    clock.report("building the model")
    planning, minimize = Planning(network, options.gap), options.minimize or "cost"
    planned = planning.best([minimize], {}, clock)
    result = outcome(planned, options, minimize)
    result.warnings += clock.advice(planned.status, planning.usual_seconds)
    return result


def outcome(planned: Planned, options: Options, minimize: str) -> Outcome:
    accounts, traced = planned.accounts, footprints(planned.accounts)
    total = sum(row.traced_co2 + row.shared_co2 for row in traced)
    warnings = [SOLVER_FAILED] if planned.solver_failed else []
    if not math.isclose(total, accounts.co2, rel_tol=1e-6, abs_tol=1e-9):
        warnings.append(
            f"the footprints add up to {total:.9g} t CO2e, not {accounts.co2:.9g}; check for tiny quantities"
        )
    summary = {"status": planned.status, "method": options.method, "minimize": minimize}
    return Outcome(summary | tables.summary(accounts) | planned.proof, tables.tables(accounts, traced), warnings)
