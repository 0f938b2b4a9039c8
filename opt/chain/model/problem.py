"""Compiles the chain's model for the days after a state, and poses it for any goal."""

from collections import Counter
from copy import copy
from dataclasses import replace

import numpy as np
from scipy import sparse

from opt.chain.model.books.outlook import Outlook
from opt.chain.model.builder import Builder
from opt.chain.model.ci_ranges import Inflow, Ranges, ci_ranges, of_rows
from opt.chain.model.compiling import compiled
from opt.chain.model.equations import build
from opt.chain.model.equations.tramps_free import free_tramps
from opt.chain.model.equations.tramps_pooled import pooled_tramps
from opt.chain.model.equations.trips import offered_trips
from opt.chain.model.families import Trait
from opt.chain.model.fleet import Schedule, Voyage, passages, ship_groups, tramp_groups, tramp_legs
from opt.chain.model.formulations import LegCarbon
from opt.chain.model.goal import CO2_SCALE, Goal
from opt.chain.model.labels import MISSING, Key, Labels
from opt.chain.model.navigator import Navigator
from opt.chain.model.opening import Opening
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.rows import PlannedCall, calls_in, sailings_in
from opt.chain.model.structure import find_structure
from opt.solvers import Highs
from scenarios.chain.plan import TRAMP_ACTIONS, KeptRows, Plan
from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from scenarios.fields import spread
from scenarios.gc_pause import collector_paused
from scenarios.job import Clock

# Up to these, a tramp's CI is followed exactly. Beyond, SCIP only bounds it.
LEGS_OF_A_TRIP = 3
SMALL_CARGO = 0.25  # share of the capacity


class Problem:
    """A chain's model for the days from a state on. At first shuttles may make any voyage, and tramps are pooled."""

    def __init__(
        self,
        chain: Chain,
        state: State,
        clock: Clock,
        kept: KeptRows = (),
        in_force: Plan = (),
        exact: bool = False,
        keeps_builder: bool = False,
        outlook: Outlook | None = None,
    ) -> None:
        """Every plan has the `kept` rows, and its cargoes are compared with those `in_force`.

        If `exact`, tramps are free to take any leg. Books are left out without an `outlook`, and for such tramps.
        """
        self.chain, self.state, self.kept, self.in_force = chain, state, kept, in_force
        self.outlook = None if exact and chain.tramps else outlook
        self.opening, self.navigator = Opening(chain, state), Navigator(chain, state)
        named = {row.least.asset for row in kept if row.least.action == "sail"}
        self.groups = ship_groups(chain, frozenset(named | self.opening.delays.keys()))
        every = passages(chain, self.groups, self.opening.delays)
        self.passages = [
            one for one in every if all(call.stop in self.navigator.stops[one.group] for call in one.calls)
        ]
        self._sizes = {call.visit: call.tonnes for call in self.calls_in(in_force)}
        self.structure = find_structure(chain, self.groups)
        self.is_relaxed = bool(chain.tramps) and not exact  # its solutions are no plans
        self._ranges: dict[bool, Ranges] = {}  # shared with the problems that `offering` makes
        builder = self._build(clock, None)
        self.builder = builder if keeps_builder else None  # it takes more memory than the arrays
        self.leg_carbon = self._leg_carbon(builder.inflows) if exact and chain.tramps else None

    def offering(self, sure: Schedule, optional: Schedule, clock: Clock) -> "Problem":
        """The same problem, in which ships make the `sure` voyages, any of the `optional` ones, and no other."""
        offered = copy(self)
        offered.is_relaxed = False
        offered._build(clock, (*sure, *optional))
        program, counts = offered.whole.program, offered.counts_of(sure)
        program.low[counts > 0] = counts[counts > 0]
        in_use, columns = {voyage.route.group for voyage in sure}, offered.whole.columns
        program.low[columns.each(lambda key: key[0] in ("tramp", "hired") and key[1] in in_use, bool)] = 1.0
        is_closed = (counts > 0) & (offered.counts_of(optional) == 0)
        offered.whole = offered.whole.using(program.fixing(is_closed, counts))
        return offered

    def following(self, schedule: Schedule, clock: Clock) -> "Problem":
        if not self.chain.ships:
            return self
        problem = self.offering(schedule, (), clock)
        problem.whole = _with_visits_settled(problem.whole, clock)
        return problem

    def counts_of(self, voyages: Schedule) -> np.ndarray:
        """How often each column's voyage is among these."""
        counts, columns, found = Counter(voyages), self.whole.columns, np.zeros(len(self.whole.columns))
        for at, (_, route), day in columns.entries(columns.among("sail")):
            found[at] = counts[Voyage(route, day)]
        return found

    def calls_in(self, plan: Plan) -> list[PlannedCall]:
        return list(calls_in(plan, self.passages, self.groups))

    def schedule_in(self, plan: Plan) -> Schedule:
        """A tramp's rows must be possible as written."""
        sailings = [Voyage(one.passage, one.day) for one in sailings_in(plan, self.passages, self.groups)]
        rows = {
            name: [step for step in plan if step.asset == name and step.action in TRAMP_ACTIONS]
            for name in self.chain.tramps
        }
        return *sailings, *(voyage for name, own in rows.items() for voyage in self.navigator.voyages_in(name, own))

    def _build(self, clock: Clock, offered: Schedule | None) -> Builder:
        tramps = offered_trips if offered is not None else pooled_tramps if self.is_relaxed else free_tramps
        # Tramps in slices have no rows, so their bound leaves out those that must be kept.
        kept = tuple(row for row in self.kept if not (self.is_relaxed and row.least.action in TRAMP_ACTIONS))
        with collector_paused():  # its sweeps over Pyomo's many small objects would double the time
            builder = Builder(
                self.chain, self.state, clock, self.groups, self.passages, kept, self._sizes, offered, self.outlook
            )
            whole, self.co2, self.usual, self.penalties = compiled(build(builder, tramps))
            if len(whole.pool):
                has_trips = offered is not None and bool(self.chain.tramps)
                if has_trips not in self._ranges:
                    self._ranges[has_trips] = self._ci_ranges(builder.inflows, has_trips)
                whole.ci_low[:], whole.ci_high[:] = of_rows(self._ranges[has_trips], whole.rows)
        self.whole, self.fixed_cost = whole, builder.fixed_cost
        self.is_bound, self.is_exact = builder.is_bound, not builder.streams or builder.streams.is_exact
        return builder

    def posed(self, goal: Goal) -> PoolingProgram:
        whole, state, policy, emitted = self.whole, self.state, self.chain.policy, self.opening.holding_co2
        covered, given = emitted * policy.covered("storage"), self._given()
        offset = self.fixed_cost + covered * spread(policy.tax, self.chain.days)[state.day - 1]
        offset += (policy.trade_price or 0.0) * (state.covered_co2 + covered - (policy.cap or 0.0))
        high = whole.program.row_high - given
        high = np.where(whole.rows.among("berths"), np.floor(high.clip(min=0) + 1e-9), high)
        program = replace(whole.program, row_low=whole.program.row_low - given, row_high=high, offset=offset)
        if goal.minimize == "co2":
            cost = CO2_SCALE * (self.co2 + goal.tie_break * program.cost)
            program = replace(program, cost=cost, offset=CO2_SCALE * (emitted + goal.tie_break * offset))
        return self._holding(whole.using(program), goal, emitted)

    def _given(self) -> np.ndarray:
        """What the state adds to each row."""
        keys, days, amounts = zip(*self.opening.given(self.groups), strict=True)
        rows = self.whole.rows.find(Labels(keys, np.arange(len(keys)), np.array(days)))
        return np.bincount(rows[rows != MISSING], np.array(amounts)[rows != MISSING], len(self.whole.rows))

    def _holding(self, pooling: PoolingProgram, goal: Goal, emitted: float) -> PoolingProgram:
        last = [self.chain.days]
        if held := _held_sales(pooling.columns, goal):
            matrix = sparse.vstack([sparse.csr_array([columns], dtype=float) for columns, _ in held.values()])
            tonnes = np.array([wanted for _, wanted in held.values()])
            labels = Labels.of(dict.fromkeys(held, last))
            pooling = pooling.with_rows(labels, matrix, tonnes - 1e-8, tonnes + 1e-8)
        if goal.co2_limit is not None:
            pooling = pooling.with_rows(
                Labels.of({("co2 limit",): last}), [self.co2], -np.inf, goal.co2_limit - emitted
            )
        return pooling

    def _ci_ranges(self, by_tramps: dict[Key, list[Inflow]], of_usual_cargoes: bool) -> Ranges:
        """A tramp's legs could give a trace of cargo any CI, so only cargoes of some size have a finite range."""
        if of_usual_cargoes:
            added = max(
                emitted / (SMALL_CARGO * self.chain.ships[name].capacity)
                for name, emitted in self._at_sea(LEGS_OF_A_TRIP).items()
            )
            by_tramps = {pool: [one.adding_at_most(added) for one in own] for pool, own in by_tramps.items()}
        return ci_ranges(self.chain, self.passages, by_tramps, self.state.day, self.opening.landings)

    def _at_sea(self, most_legs: int) -> dict[str, float]:
        """The most carbon that so many legs could put into each tramp's hold."""
        days = self.chain.days - self.state.day + 1
        found: dict[str, float] = {}
        for group, names in tramp_groups(self.chain).items():
            legs, starts = tramp_legs(self.chain, group), self.state.tramps
            in_all = days * max((leg.co2 / leg.days for leg in legs), default=0.0)
            most = min(in_all, most_legs * max((leg.co2 for leg in legs), default=0.0))
            found |= {name: most + max(0.0, starts[name].carbon) * (not starts[name].mass) for name in names}
        return found

    def _leg_carbon(self, by_tramps: dict[Key, list[Inflow]]) -> LegCarbon:
        ci_high = of_rows(self._ci_ranges(by_tramps, True), self.whole.rows)[1]
        return LegCarbon(ci_high, sum(self._at_sea(self.chain.days).values()))


def _held_sales(columns: Labels, goal: Goal) -> dict[Key, tuple[np.ndarray, float]]:
    """For each market and cargo, a mask of its columns, and their tonnes."""
    held: dict[Key, tuple[np.ndarray, float]] = {
        ("sales", name): (columns.named(("sell", name)), tonnes) for name, tonnes in (goal.sales or {}).items()
    }
    if goal.cargo_sales:
        cargo = columns.each(lambda key: key[2] if key[0] in ("drop", "handed over") else "", object)
        held |= {("sales", "cargo", name): (cargo == name, tonnes) for name, tonnes in goal.cargo_sales.items()}
    return held


def _with_visits_settled(whole: PoolingProgram, clock: Clock) -> PoolingProgram:
    """Fixed voyages decide their berths, fees and cleanings. Held, these cannot go astray between windows."""
    visits, rows = whole.columns.having(Trait.BY_SCHEDULE), whole.rows.having(Trait.BY_SCHEDULE)
    if not visits.any():
        return whole
    own = visits | (rows @ whole.magnitudes > 0)
    program = whole.program.part(np.flatnonzero(rows), np.flatnonzero(own))
    program.cost[:] += whole.columns.among("at berth")[own]  # a berth is free, but is taken only when needed
    found, values = Highs(program).solve(clock), np.zeros(len(visits))
    if found.x is None:
        return whole
    values[own] = np.round(found.x)
    return whole.using(whole.program.fixing(visits, values))
