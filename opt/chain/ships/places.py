"""Numbers the places of a chain for the ship search: its ports, their harbours, and the materials."""

import math

import numpy as np

from opt.chain.model.goal import Goal
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.problem import Problem
from opt.chain.ships.kernels import tables
from opt.chain.ships.rules import Rules
from scenarios.chain.schema import TermCargo
from scenarios.chain.stops import Stop, ports_of, shared_ports, tank_stop
from scenarios.fields import spread

GRADE_STEP = 4  # times the highest CI, so that no mere CI is taken for a grade


class Places:
    """To the search, each tank at which ships call is a port, and so is each cargo that they can still lift."""

    def __init__(self, problem: Problem, tanks: list[str], goal: Goal) -> None:
        self.held = goal.cargo_sales or {}
        self.problem, self.chain, self.first = problem, problem.chain, problem.state.day
        open_cargoes = {stop.cargo: stop for stops in problem.navigator.stops.values() for stop in stops if stop.cargo}
        self.cargoes = [
            open_cargoes[name] for name in self.chain.cargoes if name in open_cargoes and self.held.get(name) != 0
        ]
        self.stops = [*(tank_stop(self.chain, "", tank) for tank in tanks), *self.cargoes]
        self.number = {stop.site: number for number, stop in enumerate(self.stops)}
        of_tramps = (port for name in self.chain.tramps for port in ports_of(self.chain, name))
        self.harbours = list(dict.fromkeys([*(stop.port for stop in self.stops), *of_tramps]))
        self.materials = list(dict.fromkeys(stop.material for stop in self.stops))
        self._lists = {
            frozenset(one.accepts) for one in self.chain.cargoes.values() if one.accepts and self.chain.books
        }
        shared = shared_ports(self.chain)
        self.with_berths = [one for one in self.harbours if one in shared and self.chain.port(one).berths is not None]

    def tank(self, name: str) -> int:
        return self.number["", name]

    def material(self, name: str) -> int:
        """One that no port has differs from them all."""
        return self.materials.index(name) if name in self.materials else len(self.materials)

    def all_ports(self, tanks: np.ndarray, rules: Rules) -> tuple[np.ndarray, np.ndarray]:
        """Completes the table of the tanks, and adds the cargoes. Returns that, and the table of the cargoes' terms."""
        ports, cargoes = np.zeros(len(self.stops), tables.PORT), np.zeros(len(self.cargoes), tables.CARGO)
        ports[: len(tanks)] = tanks
        ports["due"], ports["closes"], ports["most"], ports["cargo"] = tables.NEVER, tables.NEVER, math.inf, tables.NONE
        for row, stop in zip(ports, self.stops, strict=True):
            row["harbour"], row["material"] = self.harbours.index(stop.port), self.material(stop.material)
            row["berths"] = self.with_berths.index(stop.port) if stop.port in self.with_berths else tables.NONE
            row["fee"], row["fee_per_visit"] = (
                rules.money * self.chain.port(stop.port).port_fee,
                stop.port in self.chain.ports,
            )
        for number, stop in enumerate(self.cargoes):
            row = ports[len(tanks) + number]
            row["cargo"] = number
            self._describe_cargo(row, cargoes[number], stop, rules)
            if held := self.held.get(stop.cargo):
                row["least"] = row["most"] = cargoes[number]["owed"] = held
        return ports, cargoes

    def _describe_cargo(self, port: tables.Record, row: tables.Record, stop: Stop, rules: Rules) -> None:
        cargo, chain = self.chain.cargoes[stop.cargo], self.chain
        days, is_owed = cargo.days_within(self.first, chain.days), cargo.is_owed_by(chain.days)
        port["opens"], port["closes"] = days[0] - self.first, days[-1] - self.first
        port["due"] = min(max(cargo.last, days[0]), days[-1]) - self.first
        port["least"], port["most"], port["ci"] = cargo.least, cargo.max, cargo.ci
        row["cost"], row["covered"] = (
            rules.money * cargo.cost + rules.co2 * cargo.ci,
            chain.policy.covered("supplies") * cargo.ci,
        )
        row["late_cost"] = rules.money * (cargo.late_cost or 0.0)
        row["cost"] += row["late_cost"] * cargo.days_late(days[0]) / cargo.max  # for days that no plan can save
        row["missed_cost"] = rules.money * (cargo.missed_cost or 0.0) * is_owed
        row["owed"] = cargo.max * (is_owed and cargo.missed_cost is None)
        if cargo.ci_limit is not None:
            port["mixes"], row["ci_limit"] = 1, cargo.ci_limit
            row["excess"] = math.inf if cargo.excess_cost is None else rules.money * cargo.excess_cost
        if self._lists:
            self._show_grade(port, row, cargo, rules)

    def _show_grade(self, port: tables.Record, row: tables.Record, cargo: TermCargo, rules: Rules) -> None:
        """The search knows no grades, but it follows a hold's CI. So each list that a grade is not on counts as a
        step of CI, and a buyer's limit lies as many steps up as the worst grade that it takes."""
        step = GRADE_STEP * max(1.0, *(abs(one.ci_limit or one.ci) for one in self.chain.cargoes.values()))

        def steps_of(grade: str) -> float:
            return step * sum(grade not in accepted for accepted in self._lists)

        port["ci"] += steps_of(cargo.grade)
        row["ci_limit"] += max(map(steps_of, cargo.accepts or [""])) + step / 2 * (cargo.ci_limit is None)
        if cargo.accepts and cargo.uncovered_cost is not None:
            port["mixes"], row["excess"] = (
                1,
                rules.money * cargo.uncovered_cost / (step / 2 if cargo.ci_limit is None else step),
            )
        elif cargo.accepts:
            port["mixes"], row["excess"] = 1, math.inf

    def berths(self, pooling: PoolingProgram) -> np.ndarray:
        """What the ships under way leave of them, for each harbour with several ports."""
        berths, rows = np.zeros((len(self.with_berths), self.chain.days - self.first + 1), "i8"), pooling.rows
        for number, port in enumerate(self.with_berths):
            berths[number] = np.minimum(
                spread(self.chain.port(port).berths, self.chain.days)[self.first - 1 :], tables.NEVER
            )
            own = rows.named(("berths", port))
            berths[number, rows.day[own] - self.first] = np.minimum(pooling.program.row_high[own], tables.NEVER)
        return berths
