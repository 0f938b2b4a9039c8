"""What all processes of a simulation share: the clock, the tanks, today's calls and the ledger.

Time is a whole number of phases, and a day has these, in order:

OPEN      stocks age; ships and cargo that are due ask to be served
DISPATCH  calls are answered, and flows are cut to what is possible
INFLOW    supplies, and the cargo that was let in, enter their tanks
FLOW + n  plants, trucks, links and markets draw from the tanks that have n same-day steps upstream
load      ships load
close     stocks are recorded

So every inflow of a tank comes before its first outflow, and the order within a phase changes nothing.
"""

from collections import defaultdict
from collections.abc import Generator
from typing import Any

import simpy

from scenarios.chain.layout import tank_depths
from scenarios.chain.schema import Chain
from scenarios.chain.state import Cargo, State
from scenarios.chain.stops import Stop
from scenarios.fields import spread
from sim.chain.harbour import Call
from sim.chain.ledger import TOO_DEEP, Deviation, Landing, Ledger
from sim.chain.tank import Tank

OPEN, DISPATCH, INFLOW, FLOW = range(4)
Process = Generator[simpy.Event, Any, None]


class World:
    def __init__(self, chain: Chain, state: State) -> None:
        depths = tank_depths(chain)
        self.chain, self.ledger = chain, Ledger()
        self.tanks = {name: Tank(name, spec, depths[name], state.stocks[name]) for name, spec in chain.tanks.items()}
        self.load_phase = FLOW + max(depths.values(), default=0) + 1
        self.close_phase = self.load_phase + 1
        self.phases = self.close_phase + 1
        self.env = simpy.Environment(state.day * self.phases)
        self.calls: list[Call] = []
        self.emitted: dict[str, float] = defaultdict(float)  # by category
        self.lifted = list(state.lifted)

    @property
    def day(self) -> int:
        return int(self.env.now) // self.phases

    def until(self, day: int, phase: int) -> simpy.Event:
        return self.env.timeout(max(0, day * self.phases + phase - self.env.now))

    def deviate(self, asset: str, planned: float, done: float, cause: str) -> None:
        self.ledger.deviations.append(Deviation(self.day, asset, planned, done, cause))

    def ask_to_land(self, cargo: Cargo, turn: tuple[int, ...]) -> Call:
        """For what comes by land, and needs no berth."""
        self.calls.append(Call(cargo.tank, cargo.mass, turn, self.env.event()))
        return self.calls[-1]

    def ask_to_call(
        self, ship: str, stop: Stop, tonnes: float, turn: tuple[int, ...], after: Call | None = None
    ) -> Call:
        berths = spread(self.chain.port(stop.port).berths, self.chain.days)[self.day - 1]
        landed = -tonnes if stop.action == "load" else tonnes
        self.calls.append(Call(stop.tank, landed, turn, self.env.event(), ship, stop.port, berths, stop.cargo, after))
        return self.calls[-1]

    def check_draught(self, ship: str, origin: str, to: str, aboard: float) -> None:
        """As a leg begins. It is sailed in any case."""
        if aboard > (most := self.chain.most_aboard(origin, to)) + self.chain.tolerance:
            self.deviate(ship, most, aboard, f"leg to {self.chain.port_of(to)}: {TOO_DEEP}")

    def land(self, cargo: Cargo, by_ship: bool) -> None:
        self.tanks[cargo.tank].put(cargo.mass, cargo.carbon)
        self.ledger.landings.append(Landing(self.day, cargo, by_ship))
