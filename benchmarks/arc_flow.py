"""The plain arc-flow MILP of a MIRPLib instance, in HiGHS: `python -m benchmarks.arc_flow SCENARIO SECONDS`.

Each class of ships is a whole flow through ports and days, full or empty. Prints the best cost found, or null.
"""

import json
import sys
from collections import defaultdict
from itertools import product
from typing import Any, cast

from pyomo.core import ConcreteModel, ConstraintList, NonNegativeIntegers, NonNegativeReals, Objective, VarList

from carbonwake.kinds import schema_of
from opt.chain.model.fleet import tramp_groups, tramp_legs
from opt.program import Compiled
from opt.solvers import solve
from scenarios.chain.schema import Chain
from scenarios.fields import spread
from scenarios.job import Clock
from scenarios.reader import load


class ArcFlow:
    """`sums` holds each row's terms: ships by class, port, cargo and day; tonnes and calls by port and day."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.days, self.model = chain, range(1, chain.days + 1), ConcreteModel()
        self.model.ships, self.model.tonnes = VarList(domain=NonNegativeIntegers), VarList(domain=NonNegativeReals)
        self.model.rows = ConstraintList()
        self.sums: dict[tuple, list[Any]] = defaultdict(list)
        self.costs: list[Any] = []
        for kind, names in tramp_groups(chain).items():
            self._ships(kind, names)
        for port in chain.tanks:
            self._port(port)
        self.model.cost = Objective(expr=sum(self.costs))

    def _arc(self, tail: tuple, head: tuple, cost: float) -> Any:
        ships = self.model.ships.add()
        self.sums[tail].append(-ships)
        self.sums[head].append(ships)
        self.costs.append(cost * ships)
        return ships

    def _ships(self, kind: str, names: list[str]) -> None:
        chain, ship = self.chain, self.chain.ships[kind]
        legs = [
            leg
            for leg in tramp_legs(chain, kind)
            if (leg.origin in ship.loads_at, leg.to in ship.loads_at) == (leg.laden, not leg.laden)
        ]
        for one in (chain.ships[name] for name in names):
            self.sums[kind, one.at, bool(one.cargo), one.available].append(1)
        for day, leg in product(self.days, legs):
            self._arc((kind, leg.origin, leg.laden, day), (kind, leg.to, leg.laden, day + leg.days), leg.cost)
        for day, port in product(self.days, ship.tanks):
            loads = port in ship.loads_at
            calls = self._arc((kind, port, not loads, day), (kind, port, loads, day), chain.tanks[port].port_fee)
            self.sums["tonnes", port, day].append(ship.capacity * (-calls if loads else calls))
            self.sums["calls", port, day].append(calls)
            for laden in (False, True):
                self._arc((kind, port, laden, day), (kind, port, laden, day + 1), 0.0)
        for day, port, laden in product(self.days, ship.tanks, (False, True)):
            self.model.rows.add(sum(self.sums[kind, port, laden, day]) == 0)

    def _port(self, port: str) -> None:
        chain, tank = self.chain, self.chain.tanks[port]
        flows = [(1, one.rate, one.unused_cost) for one in chain.supplies.values() if one.tank == port]
        flows += [(-1, one.demand, one.shortage_cost) for one in chain.markets.values() if one.tank == port]
        before: Any = tank.initial
        for day in self.days:
            stock, terms = self.model.tonnes.add(), self.sums["tonnes", port, day]
            stock.bounds = tank.minimum, tank.capacity
            for sign, rate, penalty in flows:
                lost, most = self.model.tonnes.add(), spread(rate, chain.days)[day - 1]
                lost.setub(most)
                terms.append(sign * (most - lost))
                self.costs.append(spread(penalty, chain.days)[day - 1] * lost)
            self.model.rows.add(stock == before + sum(terms))
            self.model.rows.add(sum(self.sums["calls", port, day]) <= spread(tank.berths, chain.days)[day - 1])
            before = stock


if __name__ == "__main__":
    program = Compiled(ArcFlow(cast(Chain, load(sys.argv[1], (), schema_of).scenario)).model).program
    found = solve(program, Clock(float(sys.argv[2])))
    print(json.dumps(None if found.x is None else found.value))
