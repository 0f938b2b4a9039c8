"""Executes a plan in SimPy, day by day, from one plain state to the next."""

from collections import defaultdict
from functools import partial

from scenarios.chain.assets import Asset, fixed_costs, used_by
from scenarios.chain.plan import Plan
from scenarios.chain.reality import Upsets
from scenarios.chain.schema import Chain
from scenarios.chain.state import Cargo, State, Stock
from scenarios.fields import spread
from sim.chain.appointments import WITH_THE_SHIP, Appointments
from sim.chain.executed import executed_steps
from sim.chain.flows import Flow, flows_of, shared_limits
from sim.chain.following import FOLLOWED, Following
from sim.chain.harbour import serve, stocks_with
from sim.chain.ledger import Deviation, Ledger
from sim.chain.orders import Orders
from sim.chain.passages import Passages
from sim.chain.plant_runs import PlantRuns
from sim.chain.quotas import Quotas
from sim.chain.rationing import Amounts, Rationing
from sim.chain.shipping import Shipping
from sim.chain.tank import EMPTY
from sim.chain.tramps import Tramping
from sim.chain.transit import Transit
from sim.chain.world import DISPATCH, FLOW, INFLOW, OPEN, Process, World

# Where demand varies nearly every row of a plan deviates, and this skips a named tuple's slow constructor.
_as_deviation = partial(tuple.__new__, Deviation)


def execute(
    chain: Chain, plan: Plan, state: State, last_day: int | None = None, upsets: Upsets | None = None
) -> tuple[State, Ledger]:
    """Carries out the plan from `state` to the end of `last_day`; rows of other days are ignored.

    The chain is taken as the truth. Its surprises and uncertainty act only through a `Reality`'s chain and upsets.
    """
    last_day = chain.days if last_day is None else min(last_day, chain.days)
    if last_day < state.day:
        return state, Ledger()
    return _Simulation(chain, plan, state, last_day, upsets or Upsets()).run()


class _Simulation:
    def __init__(self, chain: Chain, plan: Plan, state: State, last_day: int, upsets: Upsets) -> None:
        self.chain, self.world, self.last_day = chain, World(chain, state), last_day
        self.flows, self.tolerance = flows_of(chain), chain.tolerance
        self.orders = Orders(chain, tuple(step for step in plan if state.day <= step.day <= last_day), self.flows)
        limits = shared_limits(chain, self.flows)
        self.rationing = Rationing(self.flows.values(), limits, self.world.tanks, self.tolerance)
        self.following = Following(chain, upsets.forecast or chain, plan, self.rationing, state.behind)
        self.passages = Passages(self.world, state, upsets)
        self.shipping, self.transit = Shipping(self.world, state, self.passages), Transit(self.world, state, upsets)
        ordered = self.orders.appointments(chain, self.passages.chart)
        self.appointments = Appointments([*state.all_appointments(), *ordered], self.rationing)
        self.tramping = Tramping(self.world, state, self.passages, self.orders.of_tramps, self.appointments)
        self.quotas, self.plant_runs = Quotas(chain, state, self.flows), PlantRuns(self.world, state, self.flows)
        self.amounts = Amounts({})
        self.before, self.over_limit = state, dict(state.over_limit)

    def run(self) -> tuple[State, Ledger]:
        world = self.world
        world.env.process(self.days())
        stages: dict[tuple[str, int], list[Flow]] = defaultdict(list)
        for flow in self.flows.values():
            phase = max((FLOW + world.tanks[tank].depth for tank, _ in flow.takes), default=INFLOW)
            stages[flow.category, phase].append(flow)
        for (_, phase), flows in stages.items():
            world.env.process(self.stage(flows, phase))
        for name, market in self.chain.markets.items():
            if market.ci_limit is not None and market.ci_average != "day":
                world.env.process(self.average(name))
        world.env.run(until=(self.last_day + 1) * world.phases)  # events at that very time are left, as the next day's
        return self.snapshot(), world.ledger

    def snapshot(self) -> State:
        world, shipping = self.world, self.shipping
        on_land = ((category, tonnes) for category, tonnes in world.emitted.items() if category != "ships")
        covered = sum(self.chain.policy.covered(category) * tonnes for category, tonnes in on_land)
        covered += sum(one.covered for one in world.ledger.departures) + sum(leg.covered for leg in world.ledger.legs)
        return State(
            day=world.day,
            stocks={name: Stock(tank.mass, tank.carbon) for name, tank in world.tanks.items()},
            transit=tuple(self.transit.under_way.values()),
            voyages=tuple(voyage for ship, voyage in shipping.voyages.items() if shipping.is_away(ship)),
            waiting=(*shipping.waiting, *self.tramping.overdue()),
            co2=self.before.co2 + sum(world.emitted.values()),
            covered_co2=self.before.covered_co2 + covered,
            over_limit=self.over_limit,
            delays=self.passages.pending,
            behind={tank: tonnes for tank, tonnes in self.following.behind.items() if tonnes},
            tramps=self.tramping.places(world.day),
            contracted=self.quotas.counted,
            plants=self.plant_runs.latest,
            appointments=self.appointments.remaining(),
            lifted=tuple(world.lifted),
            options=self.before.options | dict.fromkeys(sorted(self._options_used()), True),
        )

    def _options_used(self) -> set[Asset]:
        if not fixed_costs(self.chain, optional=True):
            return set()
        return used_by(self.chain, executed_steps(self.world.ledger, self.before.day))

    def days(self) -> Process:
        """Opens, dispatches and closes each day."""
        world = self.world
        while True:
            day = world.day
            world.emitted["storage"] += sum([tank.open() for tank in world.tanks.values()])
            world.ledger.deviations += self.orders.refused.get(day, ())
            self.shipping.ask_to_load(self.orders.sailings.get(day, ()))
            yield world.until(day, DISPATCH)
            self.dispatch(day)
            yield world.until(day, world.close_phase)
            self.close_tanks(last=day == self.chain.days)
            self.shipping.delay(day + 1)
            self.tramping.delay(day + 1)
            self.transit.delay(day + 1)
            yield world.until(day + 1, OPEN)

    def dispatch(self, day: int) -> None:
        world, planned = self.world, self.orders.flows.get(day, {})
        self.quotas.limit_flows(day)
        allowed = self.rationing.within_limits(planned, day)
        changes = {}
        if self.following.is_needed:
            changes = self.following.adjust(planned, allowed, stocks_with(world.calls, world.tanks), day)
        wanted = planned | {flow: allowed[flow] for flow in changes}
        own = self.appointments.bring_along(world.calls, allowed, day)
        self.amounts = done = serve(world.calls, allowed, self.rationing)
        self.appointments.note(world.calls, wanted, done, day)
        self.following.forget_cuts(changes, allowed, done)
        self.quotas.count(done, day)
        self.plant_runs.record(done)
        world.calls = []
        world.ledger.done.append({flow.key: amount for flow, amount in done.items()})
        causes = {flow: FOLLOWED for flow, change in changes.items() if not -EMPTY <= change <= EMPTY} | done.causes
        causes |= {flow: WITH_THE_SHIP for flow, amount in own.items() if done[flow] > amount + self.tolerance}
        rows = [(day, f.key[1], planned.get(f, 0.0), done[f], f.label + cause) for f, cause in causes.items()]
        world.ledger.deviations += map(_as_deviation, rows)

    def close_tanks(self, last: bool) -> None:
        world, tanks = self.world, self.world.tanks.values()
        for tank in tanks:
            tank.close()
            if last and tank.mass < tank.spec.final - self.tolerance:
                world.deviate(tank.name, tank.spec.final, tank.mass, "closing stock is below final")
            elif tank.mass < tank.minimum - self.tolerance:
                world.deviate(tank.name, tank.minimum, tank.mass, "closing stock is below minimum")
        world.ledger.levels.append([tank.mass for tank in tanks])
        world.ledger.cis.append([tank.ci for tank in tanks])

    def stage(self, flows: list[Flow], phase: int) -> Process:
        """The supplies, plants, trucks, links or markets that act in one phase of each day."""
        world = self.world
        yield world.until(world.day, phase)
        while True:
            self.move(flows, world.day)
            yield world.env.timeout(world.phases)

    def move(self, flows: list[Flow], day: int) -> None:
        """Passes carbon on with the product, and adds each flow's own. The flows are of one category."""
        tanks, amounts, total = self.world.tanks, self.amounts, self.world.emitted[flows[0].category]
        for flow in flows:
            if not (amount := amounts.get(flow)):
                continue
            carbon = emitted = amount * flow.co2[day - 1]
            total += emitted
            for tank, tonnes in flow.takes:
                carbon += tanks[tank].take(amount * tonnes)
            if flow.delay:
                cargo = Cargo(flow.gives[0][0], day + flow.delay, amount, carbon, flow.key[1], tank, day, emitted)
                self.transit.send(cargo)
                continue
            for tank, tonnes, share in flow.gives:
                tanks[tank].put(amount * tonnes, carbon * share)
        self.world.emitted[flows[0].category] = total

    def average(self, name: str) -> Process:
        """Keeps the running total of a market whose limit is an average."""
        world, market = self.world, self.chain.markets[name]
        tank, limits = world.tanks[market.tank], spread(market.ci_limit, self.chain.days)
        periods = [*self.chain.averaging_periods(market), None]
        yield world.until(world.day, world.close_phase)
        while True:
            day, total = world.day, self.over_limit.get(name, 0.0)
            if tank.ci is not None:
                total += (tank.ci - limits[day - 1]) * self.amounts.get(self.flows["sell", name, "", ""], 0.0)
            self.over_limit[name] = total if periods[day] == periods[day - 1] else 0.0
            yield world.env.timeout(world.phases)
