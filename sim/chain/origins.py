"""Traces the carbon in each tank back to where it was emitted."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from scenarios.chain.state import opening_state
from scenarios.errors import CarbonwakeError
from sim.chain.audit import Audit
from sim.chain.flows import Flow
from sim.chain.ledger import PortCall


def ci_by_origin(audit: Audit) -> dict[str, np.ndarray]:
    """Each origin's part of the CI, by day and tank.

    It is worked out from the tonnes alone, as one linear system, so its sum checks the simulator's own mixing.
    """
    if not audit.chain.tanks:
        return {}
    trace = _Trace(audit)
    trace.add_stocks()
    for key, flow in audit.flows.items():
        trace.add_flow(flow, audit.done[key])
    trace.add_landings()
    trace.add_holds()
    parts = trace.solve()
    carbon_apart = np.abs(sum(parts.values()) - audit.cis) * trace.mass
    # Parts of opposite signs may cancel, so their sizes set the scale.
    if np.nansum(carbon_apart) > 1e-6 * max(1.0, np.nansum(sum(map(np.abs, parts.values())) * trace.mass)):
        raise CarbonwakeError("the carbon traced by origin differs from the simulator's; please report this as a bug")
    return parts


class _Trace:
    """For each tank and day: mass x CI = carbon from upstream tanks + carbon from each origin.

    Each call of a tramp has a node too, after all the tanks'. Its unknown is the carbon in the hold after the call.
    """

    def __init__(self, audit: Audit) -> None:
        self.audit, self.column = audit, audit.column
        self.node = np.arange(audit.levels.size).reshape(audit.levels.shape)
        self.mass = np.zeros(self.node.shape)
        self.has_ci = ~np.isnan(audit.cis)
        plants = [f"plant_{name}" for name in audit.chain.plants]
        origins = ["opening", "supplies", "ships", *plants, "trucks", "links", "storage"]
        self.sources = {origin: np.zeros(self.node.shape) for origin in origins}
        self.hold_node = self.node.size + np.arange(len(audit.ledger.calls))
        self.hold_sources = {origin: np.zeros(len(self.hold_node)) for origin in origins}
        self.carried: list[tuple[np.ndarray, ...]] = []  # to node, from node, tonnes whose carbon goes along

    def add_stocks(self) -> None:
        audit = self.audit
        initial = audit.of_tanks("initial")
        self.mass += audit.opening * (1 - audit.of_tanks("loss"))
        self.sources["opening"][0] += initial * audit.of_tanks("initial_ci")
        self.sources["storage"] += audit.opening * audit.of_tanks("holding_co2")
        # With no CI nothing leaves, so all of the tank's carbon stays: its unknown is then carbon, not CI.
        kept = np.where(self.has_ci, audit.levels.clip(min=0), 1.0)[:-1]
        self.carried.append((self.node[1:].ravel(), self.node[:-1].ravel(), kept.ravel()))

    def add_flow(self, flow: Flow, done: np.ndarray) -> None:
        origin = f"plant_{flow.key[1]}" if flow.category == "plants" else flow.category
        for tank, tonnes, share in () if flow.delay else flow.gives:
            to = self.column[tank]
            self.mass[:, to] += done * tonnes
            self.sources[origin][:, to] += done * flow.co2 * share
            for name, taken in flow.takes:
                source = self.column[name]
                carried = done * taken * share * self.has_ci[:, source]
                self.carried.append((self.node[:, to], self.node[:, source], carried))

    def add_landings(self) -> None:
        for day, cargo, by_ship in self.audit.ledger.landings:
            to = day - 1, self.column[cargo.tank]
            self.mass[to] += cargo.mass
            if not cargo.origin:
                self.sources["opening"][to] += cargo.carbon
                continue
            self.sources["ships" if by_ship else "links"][to] += cargo.added
            source = cargo.sent - 1, self.column[cargo.origin]
            self._carry(self.node[to], self.node[source], cargo.mass * self.has_ci[source])

    def add_holds(self) -> None:
        for name, start in opening_state(self.audit.chain).tramps.items():
            legs = [leg for leg in self.audit.ledger.legs if leg.ship == name]
            added, before = {"opening": start.carbon}, None
            for number, call in enumerate(self.audit.ledger.calls):
                if call.ship == name:
                    added["ships"] = sum(leg.co2 for leg in legs if leg.day < call.day)
                    self._add_call(number, call, before, added)
                    added, before, legs = {}, self.hold_node[number], [leg for leg in legs if leg.day >= call.day]

    def _add_call(self, number: int, call: PortCall, before: int | None, added: dict[str, float]) -> None:
        """The ship comes with the carbon of the node `before`, and with what has been `added` since, by origin."""
        stop, node = call.stop, self.hold_node[number]
        dropped = call.tonnes / (call.tonnes + call.aboard) if stop.action == "drop" else 0.0
        for origin, carbon in added.items():
            self.hold_sources[origin][number] += carbon * (1 - dropped)
        if before is not None:
            self._carry(node, before, 1 - dropped)
        if stop.cargo:
            self.hold_sources["supplies"][number] += call.carbon * (stop.action == "load")
            return
        tank = call.day - 1, self.column[stop.tank]
        if stop.action == "load":
            self._carry(node, self.node[tank], call.tonnes * self.has_ci[tank])
            return
        self.mass[tank] += call.tonnes
        for origin, carbon in added.items():
            self.sources[origin][tank] += carbon * dropped
        if before is not None:
            self._carry(self.node[tank], before, dropped)

    def _carry(self, to: int, source: int, share: float) -> None:
        self.carried.append(np.atleast_1d(to, source, share))

    def solve(self) -> dict[str, np.ndarray]:
        to, source, tonnes = (np.concatenate(part) for part in zip(*self.carried, strict=True))
        diagonal = np.append(np.where(self.has_ci, self.mass, 1.0), np.ones(self.hold_node.size))
        carried = sparse.csc_array((tonnes, (to, source)), shape=(diagonal.size, diagonal.size))
        system = sparse.csc_array(sparse.diags_array(diagonal) - carried)
        # Carbon only flows forward, so pivots on the diagonal cancel nothing, however far apart the tonnes are.
        factors = splu(system, permc_spec="NATURAL", diag_pivot_thresh=0)
        parts = {}
        for origin, carbon in self.sources.items():
            solved = factors.solve(np.append(carbon, self.hold_sources[origin]))
            parts[origin] = np.where(self.has_ci, solved[self.node], np.nan)
        return parts
