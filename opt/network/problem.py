"""A network's model as arrays, with a row for each figure so that any of them can be limited."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from pyomo.core import quicksum

from opt.network.model import Model
from opt.program import Compiled, Program
from opt.solvers.scaling import unit_of
from scenarios.network.plan import NOTHING, Plan
from scenarios.network.schema import Network

Limits = Mapping[str, float]  # figure: the most that it may be


class Problem:
    def __init__(self, network: Network, elastic: bool = False, ceiling: float = np.inf) -> None:
        self.network, self.elastic = network, elastic
        model = Model(network, elastic, ceiling)
        compiled = Compiled(model.pyomo)
        self.names = list(model.figures)
        rows, self._constants = compiled.rows(list(model.figures.values()))
        self._rates = rows.toarray()
        self._program = compiled.program.with_rows(rows, -np.inf, np.inf)
        self.switches = compiled.columns(model.pyomo.switches)
        self.lots = np.zeros(len(self.switches))  # for each switch, the least that it carries when on
        self.lots[np.searchsorted(self.switches, compiled.columns(s for s, _ in model.lots))] = [
            t for _, t in model.lots
        ]
        self.governed, _ = compiled.rows([quicksum(quantities) for quantities in model.governed])
        self._floors = compiled.columns([quantity for quantity, _ in model.floors])
        self._needs = compiled.rows([need for _, need in model.floors])
        parts = {"make": model.make, "flow": model.flow, "surplus": model.surplus, "short": model.short}
        self._columns = {name: (list(part), compiled.columns(part.values())) for name, part in parts.items()}
        self.makes, self._gates = self._columns["make"][1], np.array(model.gates, dtype=int)
        self.most = np.full(len(self._program.low), np.inf)  # for each column, the most that is worth using
        self.nothing = NOTHING * network.mass_unit  # a smaller quantity is 0
        self._program = replace(self._program, units=(units := self._column_units()))
        # For each figure, what the solver sees as 1. Its tolerances are shares of that.
        self.units = {name: unit_of(self.rates(name), units) for name in self.names}
        if len(self.switches):
            self.pools, _ = compiled.rows(model.pools)
            self.most[self.makes] = [model.bounds.make[name] for name in model.make]
            self.most[self._columns["flow"][1]] = [model.bounds.flow(link) for link in model.flow]

    def _column_units(self) -> np.ndarray:
        """Added hours and offsets are no masses, so they take their unit from the rule that sets them."""
        units = np.full(len(self._program.low), self.network.mass_unit)
        units[self.switches] = 1.0
        needs, _ = self._needs
        units[self._floors] = [unit_of(needs[[row]].toarray()[0], units) for row in range(len(self._floors))]
        return units

    def size(self, figure: str, value: float) -> float:
        """What a relative tolerance on this value of a figure is a share of."""
        return max(self.units[figure], abs(value))

    def loosened(self, limits: Limits, relative: float, absolute: float = 0.0) -> dict[str, float]:
        """`absolute` is in the solver's units."""
        return {
            figure: most + relative * self.size(figure, most) + absolute * self.units[figure]
            for figure, most in limits.items()
        }

    def rates(self, figure: str) -> np.ndarray:
        return self._rates[self.names.index(figure)]

    def values(self, x: np.ndarray) -> dict[str, float]:
        return dict(zip(self.names, (self._rates @ x + self._constants).tolist(), strict=True))

    def program(self, minimize: str, limits: Limits) -> Program:
        high = self._program.row_high.copy()
        high[-len(self.names) :] = np.array([limits.get(name, np.inf) for name in self.names]) - self._constants
        offset = float(self._constants[self.names.index(minimize)])
        return replace(self._program, row_high=high, cost=self.rates(minimize), offset=offset)

    def ungoverned(self, program: Program) -> Program:
        """A relaxation in which no quantity needs its switch."""
        rows = np.setdiff1d(np.arange(len(program.row_low)), self._gates)
        return program.continuous().part(rows, np.arange(len(program.low)))

    def harmless(self, figures: Iterable[str]) -> np.ndarray:
        """For each switch, whether it can be on with no effect on these figures."""
        counts = [self._counts_for(figure)[self.switches] for figure in figures]
        return ~np.any([self.lots > 0, *counts], axis=0)

    def _counts_for(self, figure: str) -> np.ndarray:
        """For each column, whether it adds to the figure: itself, or as CO2 adds to cost through the offsets."""
        charged = self.rates(figure) != 0
        needs, _ = self._needs
        return charged | (abs(needs).T @ charged[self._floors] > 0)

    def carried(self, x: np.ndarray) -> np.ndarray:
        """For each switch, the sum of the quantities that it governs."""
        return self.governed @ x

    def governed_by(self, switch: int) -> np.ndarray:
        return self.governed[[switch]].indices

    def tidy(self, x: np.ndarray) -> np.ndarray:
        """The same plan with nothing switched on, added or offset that its quantities do not need."""
        x = x.copy()
        self._lower_to_floors(x)
        x[self.switches] = self.governed @ (x >= self.nothing) > 0
        self._lower_to_floors(x)  # offsets depend on what is built
        return x

    def _lower_to_floors(self, x: np.ndarray) -> None:
        rows, constants = self._needs
        needs = rows @ x + constants
        x[self._floors] = np.where(needs > 1e-12 * np.abs(constants), needs, 0.0)

    def quantities(self, part: str, x: np.ndarray) -> dict:
        keys, columns = self._columns[part]
        return {key: tonnes for key, tonnes in zip(keys, x[columns].tolist(), strict=True) if tonnes >= self.nothing}

    def plan(self, x: np.ndarray) -> Plan:
        flow = {(link.lane, link.material): tonnes for link, tonnes in self.quantities("flow", x).items()}
        return Plan(self.quantities("make", x), flow, self.quantities("surplus", x))
