"""The SimPy processes that execute a plan.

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
from scenarios.chain.plan import Plan
from scenarios.chain.schema import TONNES_TOLERANCE, Chain
from scenarios.chain.sea import SeaChart
from scenarios.chain.state import Cargo, Sailing, State, Stock, Voyage
from scenarios.fields import spread
from sim.chain import voyages
from sim.chain.flows import Flow, flows_of, shared_limits
from sim.chain.harbour import Call, serve
from sim.chain.ledger import Deviation, Landing, Ledger, LostDay
from sim.chain.orders import Orders
from sim.chain.rationing import Amounts, Rationing
from sim.chain.tank import Tank

OPEN, DISPATCH, INFLOW, FLOW = range(4)
Process = Generator[simpy.Event, Any, None]


def execute(chain: Chain, plan: Plan, state: State, last_day: int | None = None) -> tuple[State, Ledger]:
    """Carries out the plan from `state` to the end of `last_day`; rows of other days are ignored."""
    return _Simulation(chain, plan, state).run(chain.days if last_day is None else last_day)


class _Simulation:
    def __init__(self, chain: Chain, plan: Plan, state: State) -> None:
        depths = tank_depths(chain)
        self.chain, self.chart, self.ledger = chain, SeaChart(chain), Ledger()
        self.tanks = {name: Tank(name, spec, depths[name], state.stocks[name]) for name, spec in chain.tanks.items()}
        self.flows = flows_of(chain)
        self.orders = Orders(chain, plan, self.flows)
        self.rationing = Rationing(self.flows, shared_limits(chain), self.tanks)
        self.load_phase = FLOW + max(depths.values()) + 1
        self.phases = self.load_phase + 2
        self.env = simpy.Environment(state.day * self.phases)
        self.calls: list[Call] = []
        self.amounts = Amounts({})
        self.transit: dict[object, Cargo] = {}
        self.voyages = {voyage.ship: voyage for voyage in state.voyages}
        self.waiting = list(state.waiting)
        self.emitted: dict[str, float] = defaultdict(float)
        self.state = state
        self.over_limit = dict(state.over_limit)

    @property
    def day(self) -> int:
        return int(self.env.now) // self.phases

    def until(self, day: int, phase: int) -> simpy.Event:
        return self.env.timeout(max(0, day * self.phases + phase - self.env.now))

    def run(self, last_day: int) -> tuple[State, Ledger]:
        self.env.process(self.days())
        for cargo in self.state.transit:
            self.send(cargo)
        for voyage in self.state.voyages:
            self.env.process(self.voyage(voyage))
        assets: dict[tuple[str, str, int], list[Flow]] = defaultdict(list)
        for flow in self.flows.values():
            phase = max((FLOW + self.tanks[tank].depth for tank, _ in flow.takes), default=INFLOW)
            assets[flow.key[0], flow.key[1], phase].append(flow)
        for (action, _, phase), flows in assets.items():
            self.env.process(self.market(flows[0], phase) if action == "sell" else self.asset(flows, phase))
        self.env.run(until=(last_day + 1) * self.phases)  # events at that very time are left, as the next day's
        return self.snapshot(), self.ledger

    def snapshot(self) -> State:
        covered = sum(self.chain.policy.covered(category) * tonnes for category, tonnes in self.emitted.items())
        return State(
            day=self.day,
            stocks={name: Stock(tank.mass, tank.carbon) for name, tank in self.tanks.items()},
            transit=tuple(self.transit.values()),
            voyages=tuple(voyage for voyage in self.voyages.values() if voyage.drops or voyage.back > self.day),
            waiting=tuple(self.waiting),
            covered_co2=self.state.covered_co2 + covered,
            over_limit=self.over_limit,
        )

    def deviate(self, asset: str, planned: float, done: float, cause: str) -> None:
        self.ledger.deviations.append(Deviation(self.day, asset, planned, done, cause))

    def days(self) -> Process:
        """Opens, dispatches and closes each day."""
        while True:
            day = self.day
            self.emitted["storage"] += sum([tank.open() for tank in self.tanks.values()])
            self.ledger.deviations += self.orders.refused.get(day, ())
            self.waiting += self.orders.sailings.get(day, ())
            self.call_ships_to_load()
            yield self.until(day, DISPATCH)
            self.dispatch()
            yield self.until(day, self.phases - 1)
            self.close_tanks()
            yield self.until(day + 1, OPEN)

    def dispatch(self) -> None:
        planned = self.orders.flows.get(self.day, {})
        allowed = self.rationing.within_limits(planned, self.day)
        self.amounts = serve(self.calls, allowed, self.rationing, self.day, self.chain.days)
        self.calls = []
        self.ledger.done.append(self.amounts)
        for key, cause in self.amounts.causes.items():
            if planned[key] - self.amounts[key] > TONNES_TOLERANCE:
                detail = f"{key[2]}: " if key[2] else f"to {key[3]}: " if key[3] else ""
                self.deviate(key[1], planned[key], self.amounts[key], detail + cause)

    def close_tanks(self) -> None:
        last = self.day == self.chain.days
        for tank in self.tanks.values():
            tank.close()
            if last and tank.mass < tank.spec.final - TONNES_TOLERANCE:
                self.deviate(tank.name, tank.spec.final, tank.mass, "closing stock is below final")
            elif tank.mass < tank.spec.minimum - TONNES_TOLERANCE:
                self.deviate(tank.name, tank.spec.minimum, tank.mass, "closing stock is below minimum")
        self.ledger.levels.append([tank.mass for tank in self.tanks.values()])
        self.ledger.cis.append([tank.ci for tank in self.tanks.values()])

    def asset(self, flows: list[Flow], phase: int) -> Process:
        """A supply, plant, fleet or link: each day it passes carbon on with the product, and adds its own."""
        yield self.until(self.day, phase)
        while True:
            day = self.day
            for flow in flows:
                if amount := self.amounts.get(flow.key):
                    self.move(flow, amount, day)
            yield self.env.timeout(self.phases)

    def move(self, flow: Flow, amount: float, day: int) -> None:
        carbon = emitted = amount * flow.co2[day - 1]
        self.emitted[flow.category] += emitted
        for tank, tonnes in flow.takes:
            carbon += self.tanks[tank].take(amount * tonnes)
        if flow.delay:
            self.send(Cargo(flow.gives[0][0], day + flow.delay, amount, carbon, flow.key[1], tank, day, emitted))
        else:
            for tank, tonnes, share in flow.gives:
                self.tanks[tank].put(amount * tonnes, carbon * share)

    def market(self, flow: Flow, phase: int) -> Process:
        """Buys each day, and keeps the running total of a limit that is an average."""
        name = flow.key[1]
        market = self.chain.markets[name]
        tank, limits = self.tanks[market.tank], spread(market.ci_limit, self.chain.days)
        averaged = market.ci_limit is not None and market.ci_average != "day"
        periods = [*self.chain.averaging_periods(market), None] if averaged else []
        yield self.until(self.day, phase)
        while True:
            sold = self.amounts.get(flow.key, 0.0)
            carbon = tank.take(sold)
            if averaged:
                total = self.over_limit.get(name, 0.0) + carbon - sold * limits[self.day - 1]
                self.over_limit[name] = total if periods[self.day] == periods[self.day - 1] else 0.0
            yield self.env.timeout(self.phases)

    def call(self, tank: str, tonnes: float, turn: tuple[int, ...], is_ship: bool = True) -> Call:
        self.calls.append(Call(tank, tonnes, turn, self.env.event(), is_ship))
        return self.calls[-1]

    def land(self, cargo: Cargo, by_ship: bool) -> None:
        self.tanks[cargo.tank].put(cargo.mass, cargo.carbon)
        self.ledger.landings.append(Landing(self.day, cargo, by_ship))

    def send(self, cargo: Cargo) -> None:
        ticket = object()
        self.transit[ticket] = cargo
        self.env.process(self.delivery(ticket, cargo))

    def delivery(self, ticket: object, cargo: Cargo) -> Process:
        """Cargo on a link, or one of the scenario's arrivals. What does not fit waits at the gate."""
        yield self.until(cargo.due, OPEN)
        while True:
            call = self.call(cargo.tank, cargo.mass, (cargo.due, 0, cargo.sent), is_ship=False)
            yield call.answered
            yield self.until(self.day, INFLOW)
            if not call.refusal:
                self.land(cargo, by_ship=False)
                del self.transit[ticket]
                return
            self.deviate(cargo.carrier or cargo.tank, cargo.mass, call.served, call.refusal)
            if call.served:
                self.land(_part(cargo, call.served / cargo.mass), by_ship=False)
                cargo = self.transit[ticket] = _part(cargo, 1 - call.served / cargo.mass)
            yield self.until(self.day + 1, OPEN)

    def call_ships_to_load(self) -> None:
        """Each ship that is at home asks to load for its oldest order."""
        asked = set()
        for turn, sailing in enumerate(list(self.waiting)):
            ship, away, tonnes = self.chain.ships[sailing.ship], self.voyages.get(sailing.ship), sum(sailing.tonnes)
            if self.day + voyages.days_after_loading(self.chain, self.chart, sailing)[-2] > self.chain.days:
                self.waiting.remove(sailing)
                self.deviate(sailing.ship, tonnes, 0.0, "would arrive after the last day")
            elif self.day < ship.available:
                self.deviate(sailing.ship, tonnes, 0.0, f"is not available until day {ship.available}")
            elif sailing.ship in asked or (away and (away.drops or away.back > self.day)):
                self.deviate(sailing.ship, tonnes, 0.0, "waits for its own return")
            else:
                asked.add(sailing.ship)
                since = max(sailing.day, ship.available, away.back if away else 0)
                self.env.process(self.loading(sailing, self.call(ship.home, -tonnes, (since, 2, turn))))

    def loading(self, sailing: Sailing, call: Call) -> Process:
        yield call.answered
        if call.refusal:
            self.deviate(sailing.ship, -call.tonnes, 0.0, call.refusal)
            return
        yield self.until(self.day, self.load_phase)
        self.waiting.remove(sailing)
        carbon = self.tanks[call.tank].take(-call.tonnes)
        departure = voyages.book(self.chain, self.chart, sailing._replace(day=self.day), carbon)
        self.ledger.departures.append(departure)
        self.emitted["ships"] += departure.co2
        self.voyages.pop(sailing.ship, None)  # keeps the voyages in their order of loading
        self.voyages[sailing.ship] = Voyage(sailing.ship, departure.drops, departure.back)
        yield from self.voyage(self.voyages[sailing.ship])

    def voyage(self, voyage: Voyage) -> Process:
        """Sails to each stop in turn. A day spent waiting puts off all that follows."""
        while voyage.drops:
            cargo, *later = voyage.drops
            yield self.until(cargo.due, OPEN)
            call = self.call(cargo.tank, cargo.mass, (cargo.due, 1, list(self.voyages).index(voyage.ship)))
            yield call.answered
            yield self.until(self.day, INFLOW)
            if call.refusal:
                self.deviate(voyage.ship, cargo.mass, 0.0, call.refusal)
                self.ledger.lost_days.append(LostDay(self.day, voyage.ship))
                put_off = (drop._replace(due=drop.due + 1) for drop in later)
                voyage = Voyage(voyage.ship, (cargo, *put_off), voyage.back + 1)
            else:
                self.land(cargo, by_ship=True)
                voyage = voyage._replace(drops=tuple(later))
            self.voyages[voyage.ship] = voyage
            yield self.until(self.day + 1, OPEN)


def _part(cargo: Cargo, share: float) -> Cargo:
    return cargo._replace(mass=cargo.mass * share, carbon=cargo.carbon * share, added=cargo.added * share)
