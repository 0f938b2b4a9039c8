"""Compiles the chain's model for the days after a state, once, and poses it for any goal."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from opt.chain.model.builder import Builder, Key
from opt.chain.model.ci_ranges import Inflow, ci_ranges
from opt.chain.model.compiling import compiled
from opt.chain.model.equations import build
from opt.chain.model.equations.tramps_fixed import fixed_tramps
from opt.chain.model.equations.tramps_free import free_tramps
from opt.chain.model.equations.tramps_pooled import pooled_tramps
from opt.chain.model.fleet import tramp_legs
from opt.chain.model.formulations import LegCarbon
from opt.chain.model.goal import CO2_SCALE, Goal
from opt.chain.model.kept import keeping
from opt.chain.model.pooling import UNBOUNDED, Labels, PoolingProgram
from opt.chain.model.structure import find_structure
from scenarios.chain.plan import Plan
from scenarios.chain.schema import Chain
from scenarios.chain.state import Cargo, State, Stock, Voyage
from scenarios.fields import spread
from scenarios.gc_pause import collector_paused
from scenarios.job import Clock

# Up to these, SCIP follows a tramp's CI exactly. Beyond, it only bounds it.
LEGS_OF_A_TRIP = 3
SMALL_CARGO = 0.25  # share of the capacity


class Problem:
    """A chain's model for the days from a state on. The state may name more entities than the chain has."""

    def __init__(
        self,
        chain: Chain,
        state: State,
        clock: Clock,
        kept: Plan = (),
        itineraries: Mapping[str, Plan] | None = None,
        exact: bool = False,
        keeps_builder: bool = False,
    ) -> None:
        """Every plan has the `kept` rows. Tramps follow their `itineraries`, or else are free (`exact`) or pooled."""
        self.chain, self.state, self.kept, self.itineraries = chain, state, kept, itineraries
        self.is_relaxed = bool(chain.tramps) and itineraries is None and not exact  # its solutions are no plans
        tramps = free_tramps if exact else pooled_tramps
        with collector_paused():  # its sweeps over Pyomo's many small objects would double the time
            builder = Builder(chain, state, clock, frozenset(step.asset for step in kept if step.action == "sail"))
            build(builder, tramps if itineraries is None else partial(fixed_tramps, itineraries=itineraries))
            whole, self.co2 = compiled(builder)
        self.builder = builder if keeps_builder else None  # it takes more memory than the arrays
        self.groups, self.passages, self.fixed_cost = builder.groups, builder.passages, sum(builder.fixed_cost)
        self.structure = find_structure(chain, self.groups)
        self.whole = keeping(whole, self.passages, self.groups, kept)
        with collector_paused():
            self._row = {(key, day): at for at, key, day in self.whole.rows.entries(np.ones(len(self.whole.rows)))}
            self.whole.ci_low[:], self.whole.ci_high[:] = self._ci_ranges(builder.inflows)
        self.leg_carbon = self._leg_carbon(builder.inflows) if exact and chain.tramps else None

    def following(self, itineraries: Mapping[str, Plan], clock: Clock) -> "Problem":
        return Problem(self.chain, self.state, clock, self.kept, itineraries) if self.chain.tramps else self

    def posed(self, goal: Goal) -> PoolingProgram:
        whole, state, policy, emitted = self.whole, self.state, self.chain.policy, self._holding_co2()
        covered = emitted * policy.covered("storage")
        given = np.zeros(len(whole.rows))
        for key, amount in self._given(state.covered_co2 + covered):
            if key in self._row:
                given[self._row[key]] += amount
        offset = self.fixed_cost + covered * spread(policy.tax, self.chain.days)[state.day - 1]
        offset += (policy.trade_price or 0.0) * (state.covered_co2 + covered - (policy.cap or 0.0))
        high = whole.program.row_high - given
        high = np.where(whole.rows.among("berths"), np.floor(high.clip(min=0) + 1e-9), high)
        program = replace(whole.program, row_low=whole.program.row_low - given, row_high=high, offset=offset)
        if goal.minimize == "co2":
            cost = CO2_SCALE * (self.co2 + goal.tie_break * program.cost)
            program = replace(program, cost=cost, offset=CO2_SCALE * (emitted + goal.tie_break * offset))
        return self._holding(whole.using(program), goal, emitted)

    def voyages(self) -> list[Voyage]:
        """The voyages under way, with the waits for a berth that can be foreseen."""
        calls: Counter[tuple[str, int]] = Counter()
        state, result = self.state, []
        own = [voyage for voyage in state.voyages if voyage.ship in self.chain.ships]
        for voyage in sorted(own, key=lambda voyage: voyage.drops[0].due if voyage.drops else 0):
            drops, waited = [], 0
            for index, drop in enumerate(voyage.drops):
                berths = spread(self.chain.tanks[drop.tank].berths, self.chain.days)
                due = max(state.day, drop.due) if index == 0 else drop.due + waited
                day = due
                while day <= self.chain.days and calls[drop.tank, day] + 1 > berths[day - 1] + 1e-9:
                    day += 1
                calls[drop.tank, day] += 1
                waited += day - due
                drops.append(drop._replace(due=day))
            result.append(Voyage(voyage.ship, tuple(drops), voyage.back + waited))
        return result

    def free_days(self) -> dict[str, int]:
        """The first day on which each ship can load."""
        back = {voyage.ship: voyage.back for voyage in self.voyages()}
        return {
            name: max(self.state.day, ship.available, back.get(name, 0)) for name, ship in self.chain.shuttles.items()
        }

    def _given(self, covered_co2: float) -> list[tuple[tuple[Key, int], float]]:
        """What the state adds to each row."""
        state = self.state
        given: list[tuple[tuple[Key, int], float]] = [((("cap",), self.chain.days), covered_co2)]
        stocks = [(tank, state.day, *stock) for tank, stock in self._aged().items()]
        for tank, day, mass, carbon in [*stocks, *(cargo[:4] for cargo in self._cargo())]:
            given += [((("mass", tank), day), mass), ((("carbon", tank), day), carbon)]
        given += [((("berths", drop.tank), drop.due), 1.0) for voyage in self.voyages() for drop in voyage.drops]
        free = self.free_days()
        given += [((("at home", group), free[ship]), 1.0) for group, ships in self.groups.items() for ship in ships]
        for name in state.over_limit.keys() & self.chain.markets.keys():
            over, periods = state.over_limit[name], self.chain.averaging_periods(self.chain.markets[name])
            last = max(day for day, period in enumerate(periods, 1) if period == periods[state.day - 1])
            given.append(((("ci limit", name), last), over))
        return given

    def _aged(self) -> dict[str, Stock]:
        """The stocks after the first morning's loss and holding emissions. Rounding dust is dropped."""
        aged = {}
        for name, tank in self.chain.tanks.items():
            mass, carbon = self.state.stocks[name]
            if mass > 1e-7 and tank.room:
                aged[name] = Stock(min(mass, tank.room) * (1 - tank.loss), carbon + tank.holding_co2 * mass)
        return aged

    def _cargo(self) -> list[Cargo]:
        own = (cargo for cargo in self.state.transit if cargo.tank in self.chain.tanks)
        landed_late = (cargo._replace(due=max(cargo.due, self.state.day)) for cargo in own)
        return [*landed_late, *(drop for voyage in self.voyages() for drop in voyage.drops)]

    def _holding_co2(self) -> float:
        return sum(tank.holding_co2 * max(0.0, self.state.stocks[name].mass) for name, tank in self.chain.tanks.items())

    def _holding(self, pooling: PoolingProgram, goal: Goal, emitted: float) -> PoolingProgram:
        last = [self.chain.days]
        if goal.sales:
            series = {key[1]: number for number, key in enumerate(pooling.columns.keys) if key[0] == "sell"}
            matrix = sparse.vstack(
                [sparse.csr_array([pooling.columns.series == series[name]], dtype=float) for name in goal.sales]
            )
            tonnes = np.array(list(goal.sales.values()))
            labels = Labels.of({("sales", name): last for name in goal.sales})
            pooling = pooling.with_rows(labels, matrix, tonnes - 1e-8, tonnes + 1e-8)
        if goal.co2_limit is not None:
            pooling = pooling.with_rows(
                Labels.of({("co2 limit",): last}), [self.co2], -np.inf, goal.co2_limit - emitted
            )
        return pooling

    def _ci_ranges(self, by_tramps: dict[Key, list[Inflow]]) -> np.ndarray:
        """The least and the greatest CI of each row."""
        found = np.zeros((2, len(self.whole.rows)))
        if len(self.whole.pool):
            ranges = ci_ranges(self.chain, self.passages, by_tramps, self.state.day, self._aged(), self._cargo())
            for key, days in ranges.items():
                for day, (low, high) in days.items():
                    if (row := self._row.get((key, day))) is not None:
                        found[:, row] = low, high if high < UNBOUNDED else np.inf
        return found

    def _leg_carbon(self, by_tramps: dict[Key, list[Inflow]]) -> LegCarbon:
        legs = {name: tramp_legs(self.chain, ship) for name, ship in self.chain.tramps.items()}
        days, most, added = self.chain.days - self.state.day + 1, 0.0, 0.0
        for name, own in legs.items():
            start = self.state.tramps[name]
            before = 0.0 if start.mass else max(0.0, start.carbon)
            emitted = before + days * max((leg.co2 / leg.days for leg in own), default=0.0)
            trip = min(emitted, before + LEGS_OF_A_TRIP * max((leg.co2 for leg in own), default=0.0))
            most, added = most + emitted, max(added, trip / (SMALL_CARGO * self.chain.ships[name].capacity))
        usual = {pool: [one.adding_at_most(added) for one in own] for pool, own in by_tramps.items()}
        return LegCarbon(self._ci_ranges(usual)[1], most)
