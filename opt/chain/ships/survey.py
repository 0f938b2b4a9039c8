"""All that the ship search knows of a chain: the tables for its kernels, and the sums of money that steer it."""

import numpy as np

from opt.chain.flows.foresight import coarse_foresight
from opt.chain.model.coarse import equal_periods
from opt.chain.model.goal import Goal
from opt.chain.model.problem import Problem
from opt.chain.model.slack import dearest_carbon
from opt.chain.ships.annealing import Scale
from opt.chain.ships.fleet_tables import FleetTables
from opt.chain.ships.kernels import tables
from opt.chain.ships.port_tables import PortTables
from opt.chain.ships.rounding import rounded_trips
from opt.chain.ships.weights import Weights
from opt.chain.tuning import TUNING
from scenarios.job import Clock, OutOfTime


class Survey:
    """Prices come from a coarse plan in which ships may be fractions."""

    def __init__(self, problem: Problem, goal: Goal, jobs: int, clock: Clock) -> None:
        pooling = problem.posed(goal)
        self.is_large = len(pooling.rows) > TUNING.daily_rows
        periods = equal_periods(pooling, TUNING.port_periods)
        foresight = coarse_foresight(pooling, problem.structure, periods, clock, ships_by_day=False)
        if foresight is None:
            raise OutOfTime
        weights = Weights.of(problem, pooling, goal, foresight.guide)
        ports = PortTables(problem, pooling, foresight.guide, weights)
        fleets = self.fleets = FleetTables(problem, ports.names, weights)
        change_cost = np.zeros((len(fleets.names), len(ports.names), fleets.days), "f4")
        self.sea = tables.Sea(
            *ports.build(jobs, clock),
            *(fleets.fleets, fleets.free_days, fleets.passages, fleets.ways, fleets.allowed),
            *(weights.covered, fleets.pins, change_cost),
        )
        self.relaxed_trips = rounded_trips(fleets, pooling.columns, foresight.guide.x)
        self.pinned_trips = fleets.trips_of(problem.kept)
        self.covered_inland = np.array([ports.covered_inland.get(name, 0.0) for name in ports.names])
        self.scale = Scale.of(self.sea, dearest_carbon(pooling))
        self.calls = 2 * len(self.relaxed_trips) + len(problem.chain.ships) + len(self.sea.pins)  # a guess

    @property
    def work_of_a_move(self) -> float:
        """A move takes longer as ports get more calls and offers."""
        sea = self.sea
        offers = (sea.offers["ci_below"] == -np.inf).sum() + np.isfinite(sea.offers["ci_above"]).sum() / 4
        spans = (self.calls + sea.quays["is_break"].sum()) / len(sea.ports)
        return 1.5 * spans * (2 + offers / len(sea.ports)) + self.calls

    @property
    def sees_ci(self) -> bool:
        return bool((self.sea.ports["mixes"] > 1).any())

    def with_cover(self, days: float) -> tables.Sea:
        """As if each port could run dry for this many days of what its hinterland draws, if that has tanks."""
        ports = self.sea.ports.copy()
        ports["floor"] -= days * self.covered_inland
        return self.sea._replace(ports=ports)

    def keep_clear_of_the_limits(self) -> None:
        """The search knows the land only roughly, and has been too sure of it."""
        ports, quays = self.sea.ports, self.sea.quays
        moved = np.maximum(quays["most_in"], quays["most_out"]).mean(axis=1) * self.fleets.days
        margin = TUNING.caution * np.minimum(ports["room"] - ports["floor"], moved / 4)
        ports["floor"], ports["room"] = ports["floor"] + margin, ports["room"] - margin
        for table, fields in ((self.sea.totals, ("tonnes", "money", "carbon")), (quays, ("most_in", "most_out"))):
            for field in fields:
                table[field] *= 1 - 2 * TUNING.caution
        ports["final"] = np.minimum(ports["final"] + margin, ports["room"])
