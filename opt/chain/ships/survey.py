"""All that the ship search knows of a chain: the tables for its kernels, and the sums of money that steer it."""

import numpy as np

from opt.chain.flows.excerpt import Guide
from opt.chain.flows.foresight import coarse_foresight
from opt.chain.flows.planning import Flows
from opt.chain.model.coarse import equal_periods
from opt.chain.model.families import Trait
from opt.chain.model.fleet import Berth
from opt.chain.model.slack import dearest_carbon, dearest_tonne
from opt.chain.model.steps import plan_of
from opt.chain.ships.annealing import Scale
from opt.chain.ships.fleet_tables import FleetTables
from opt.chain.ships.kernels import tables
from opt.chain.ships.places import Places
from opt.chain.ships.port_tables import PortTables, Traced
from opt.chain.ships.rounding import rounded_trips
from opt.chain.ships.rules import Rules
from opt.chain.task import Task
from scenarios.job import Clock


class Survey:
    """Prices come from a coarse plan in which ships may be fractions."""

    def __init__(self, task: Task, clock: Clock) -> None:
        problem, earlier = task.problem, task.memory.survey
        self.task, self.pooling = task, problem.posed(task.goal)
        self.guide = self._guide_of(earlier) if earlier else self._coarse_guide(clock)
        self._ideal = self.guide.x
        self._describe(self.guide, clock, earlier.traced if earlier else None)
        fleets = self.fleets
        self.scale = Scale.of(self.sea, dearest_tonne(self.pooling), dearest_carbon(self.pooling))
        # Coolings start from these two.
        self.pinned_trips = fleets.trips_of(tuple(row.least for row in problem.kept))
        self.first_trips = rounded_trips(fleets, self.pooling.columns, self.guide.x)
        self.calls = (
            2 * len(self.first_trips) + len(problem.chain.ships) + len(self.sea.pins) + len(self.sea.cargoes)
        )  # a guess
        if len(self.sea.pins):
            self.first_trips = self.pinned_trips

    def _coarse_guide(self, clock: Clock) -> Guide:
        pooling = self.pooling
        periods = equal_periods(pooling, self.task.strategy.few_periods)
        foresight = coarse_foresight(self.task, pooling, clock, periods, ships_by_day=False)
        clock.check()
        # If the solver finds no such plan, the search starts with no prices, and learns them from its first schedule.
        blank = Guide(np.zeros(len(pooling.columns)), pooling.usual_ci, np.zeros(len(pooling.rows)))
        return foresight.guide if foresight else blank

    def _guide_of(self, earlier: "Survey") -> Guide:
        old, new, guide = earlier.pooling, self.pooling, earlier.guide
        ci, duals = old.rows.values_for(new.rows, guide.ci, new.usual_ci), old.rows.values_for(new.rows, guide.duals)
        return Guide(old.columns.values_for(new.columns, guide.x), ci, duals)

    def _describe(self, guide: Guide, clock: Clock, traced: Traced | None = None) -> None:
        problem, task = self.task.problem, self.task
        rules = Rules(problem, self.pooling, task.goal, guide, self._ideal)
        ports = PortTables(task, self.pooling, guide, rules)
        places = Places(problem, ports.names, task.goal)
        fleets = self.fleets = FleetTables(problem, places, rules)
        call_cost = self._call_costs(fleets)
        of_fleets = fleets.fleets, fleets.free_days, fleets.passages, fleets.ways, fleets.allowed
        self.traced: Traced = ports.traced(clock) if traced is None else traced
        tanks, *ashore = ports.build(self.traced)
        all_ports, cargoes = places.all_ports(tanks, rules)
        at_sea = *of_fleets, rules.covered, fleets.pins, call_cost, cargoes, places.berths(self.pooling)
        self.sea = tables.Sea._make((all_ports, *ashore, *at_sea))

    def learn(self, flows: Flows, clock: Clock) -> None:
        """Surveys the ports anew at a real plan. Prices move halfway to its duals, which hold only near that plan."""
        rows, guide = self.pooling.rows, self.guide
        duals = flows.pooling.rows.values_for(rows, flows.recursion.duals, guide.duals)
        duals = np.where(rows.having(Trait.TOTAL), (duals + guide.duals) / 2, guide.duals)
        self.guide = Guide(flows.pooling.columns.values_for(self.pooling.columns, flows.point.x), guide.ci, duals)
        self._describe(self.guide, clock)

    def _call_costs(self, fleets: FleetTables) -> np.ndarray:
        """They do not tell a load from a drop, so any call that the plan in force has there and then will do."""
        changes, days = self.task.changes, range(fleets.first, fleets.first + fleets.days)
        costs = np.zeros((len(fleets.names), len(fleets.places.stops), fleets.days), "f4")
        costs[:] = [changes.of_visit((Berth("", "", "", ""), day)) for day in days]
        for visit in (*changes.agreed, *changes.frozen):
            (fleet, _, cargo, to), day = visit
            if day in days and (port := fleets.places.number.get((cargo, to))) is not None:
                costs[fleets.names.index(fleet), port, day - days[0]] = changes.of_visit(visit)
        return costs

    def trips_of(self, flows: Flows) -> np.ndarray:
        """Where a ship lacks kept rows, all its kept rows take the place of the voyages that lie among them."""
        plan, fleets = plan_of(flows.problem, flows.pooling.columns, flows.point.x), self.fleets
        rows, kept, trips = {step[:-1] for step in plan}, self.task.problem.kept, fleets.trips_of(plan)
        lacking = {row.least.asset for row in kept if rows.isdisjoint((day, *row.activity) for day in row.days)}
        for number in (number for number, name in enumerate(fleets.names) if name in lacking):
            days = [row.least.day - fleets.first for row in kept if row.least.asset == fleets.names[number]]
            overlaps = (
                (trips["fleet"] == number) & (trips["day"][:, 0] <= max(days)) & (trips["day"].max(1) >= min(days))
            )
            trips = np.append(trips[~overlaps], self.pinned_trips[self.pinned_trips["fleet"] == number])
        return trips

    @property
    def work_of_a_move(self) -> float:
        """A move takes longer as ports get more calls and offers."""
        sea = self.sea
        offers = (sea.offers["ci_below"] == -np.inf).sum() + np.isfinite(sea.offers["ci_above"]).sum() / 4
        tanks = len(sea.quays)
        spans = (self.calls + sea.quays["is_break"].sum()) / tanks if tanks else 0.0
        return 1.5 * spans * (2 + offers / max(1, tanks)) + self.calls

    @property
    def sees_ci(self) -> bool:
        return bool((self.sea.ports["mixes"] > 1).any())
