"""Distributed recursion: with the yes/no decisions held, repeats the linearized LP until the CI settles."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from opt.chain.flows.point import Judge, Point
from opt.chain.model import formulations
from opt.chain.model.families import Trait
from opt.chain.model.pooling import EMPTY, PoolingProgram, scaled_rows
from opt.chain.model.slack import dearest_carbon
from opt.chain.tuning import Tuning
from opt.program import Program
from opt.solvers import Highs, Solution
from opt.solvers.options import DEVEX, INTERIOR_POINT, TO_A_VERTEX
from scenarios.job import BACKSTOP_SECONDS, Clock

# A long LP that starts afresh takes seconds. After so many in one `settle`, a plan this near the LP's cost will do.
FRESH_STARTS, NEAR_ENOUGH = 4, 0.01
WARM_SECONDS, WARM_SECONDS_A_ROW = 5.0, 4e-4  # several times what a short step from the last basis takes
MOST_BREAKDOWNS = 2  # of warm starts in a row; the next may stall for a minute, so no more are tried


class _Trust:
    """Where the next LP is built, how far it may go, and how much passing a hard limit counts against a point.

    A step that makes things worse is taken once, since the next often mends its error; after a second, it goes back.
    """

    def __init__(self, start: Point, step: float, price: float, extra: np.ndarray) -> None:
        self.point, self.step, self.price, self._extra = start, step, price, extra
        self._first_price = price
        self._anchor: Point | None = None  # the start may not fit the held decisions, so it is never gone back to
        self._setbacks = 0

    def merit(self, point: Point) -> float:
        return point.cost + self.price * point.hard_excess + self._extra @ point.x

    def is_still(self, found: Point, promised: float, tolerance: float) -> bool:
        """Whether the LP sees nothing more to gain, and was right about its own answer."""
        if self._anchor is None:
            return False
        return max(min(self.merit(self.point), self.merit(self._anchor)), self.merit(found)) - promised <= tolerance

    def reprice(self, worth: float) -> None:
        """Weighs hard excess just above its `worth`: more would make each small error look large, and steps small."""
        self.price = max(2 * worth, self.price / 2, self._first_price)

    def move(self, found: Point, promised: float, still: bool) -> bool:
        """Returns whether the point is the best so far."""
        last = self.merit(self.point) if self._anchor else np.inf
        gain, error = last - self.merit(found), self.merit(found) - promised
        self.point = found
        if still or gain < 0.3 * error:
            self.step = min(self.step, 0.8) / 4
        elif gain > 4 * error:
            self.step *= 2
        if self._anchor is None or self.merit(found) <= self.merit(self._anchor):
            self._anchor, self._setbacks = found, 0
        elif self._setbacks:
            self.point, self._setbacks = self._anchor, 0
        else:
            self._setbacks = 1
        return self._anchor is found


class Recursion(Judge):
    """Hard limits get a price here too, a very high one, so that every LP is feasible."""

    def __init__(self, pooling: PoolingProgram, tuning: Tuning, last_day: float = np.inf) -> None:
        super().__init__(pooling, tuning.least_gain, last_day)
        self.tuning = tuning
        self._shares_pool = np.bincount(pooling.pool, minlength=1)[pooling.pool] > 1
        self._sales = pooling.columns.among("sell") & (pooling.columns.day <= last_day)
        self._decisions = pooling.program.integer | pooling.columns.having(Trait.DECISION)
        self.first_price = dearest_carbon(pooling)
        self.hard_price = tuning.hard_price * self.first_price
        self.aimed = self._with_margin(tuning.margin if len(pooling.rows) > 2 * tuning.small_rows else 0.0)
        self.basis: Any = None
        self.work = 0  # rows x solves: a measure of effort that is the same on every run
        self.value = np.inf  # of the last LP
        self.duals = np.zeros(len(pooling.rows))
        self._breakdowns = 0
        self.fresh_starts = 0  # of long LPs, each of which takes seconds
        self.anchor: Any = None  # the most promising point of the last `settle`, and the LP's solution that gave it

    def solve(self, program: Program, clock: Clock) -> Solution:
        """One LP of this pooling, from the last one's basis."""
        program, solution = program.continuous(), Solution("stopped")
        for basis, options in self._attempts():
            with clock.backstop("an LP", self._patience(program, basis, options)) as own_clock:
                solution = Highs(program, basis, options).solve(own_clock)
            if solution.status not in ("stopped", "failed"):
                break
        self.work += len(self.pooling.rows)
        is_long = len(self.pooling.rows) > self.tuning.medium_rows
        self.fresh_starts += is_long and solution.is_fresh
        if solution.duals is not None:
            self.basis, self.value, self.duals = solution.basis, solution.value, solution.duals
        self._breakdowns = self._breakdowns + 1 if is_long and solution.is_fresh and basis is not None else 0
        if self._breakdowns == MOST_BREAKDOWNS:
            self.basis = None
        return solution

    @staticmethod
    def _patience(program: Program, basis: Any, options: dict[str, Any]) -> float:
        """Seconds. On a nearly singular basis HiGHS can factorize for hours, and never reach its iteration limit."""
        if "simplex_iteration_limit" not in options:  # no other attempt follows
            return np.inf
        return BACKSTOP_SECONDS if basis is None else WARM_SECONDS + WARM_SECONDS_A_ROW * len(program.row_low)

    def _attempts(self) -> list[tuple[Any, dict[str, Any]]]:
        """Over hundreds of days the simplex method's errors can multiply, so there it only takes short steps."""
        if len(self.pooling.rows) <= self.tuning.medium_rows:
            return [(self.basis, DEVEX)]
        short = {"simplex_iteration_limit": self.tuning.warm_iterations}
        if self.basis is None and self.work:  # the last one left no basis to go on from
            return [(None, INTERIOR_POINT)]
        warm = [] if self.basis is None else [(self.basis, DEVEX | short)]
        return [*warm, (None, TO_A_VERTEX | short), (None, INTERIOR_POINT)]

    def linearized(
        self, point: Point, price: float, masses: np.ndarray | None = None, with_margin: bool = True
    ) -> Program:
        """The program around a point, with hard limits at a price."""
        masses = self.pooling.draws @ point.x if masses is None else masses
        return self.priced(
            formulations.linearized(self.aimed if with_margin else self.pooling, point.ci, masses), price
        )

    def priced(self, program: Program, price: float) -> Program:
        """Lets a formulation of this pooling pass the hard limits, at a price."""
        hard = self.excess[self.hard]
        program.high[hard], program.cost[hard] = np.inf, price * self.unit[self.hard]
        return program

    def held_at(self, point: Point, with_margin: bool = True) -> Program:
        """The LP that is exact at a plan, with its yes/no decisions held."""
        program = self.linearized(point, self.hard_price, with_margin=with_margin)
        return program.fixing(program.integer, np.pad(point.x, (0, len(program.cost) - len(point.x))))

    def settle(
        self,
        start: Point,
        held: np.ndarray,
        clock: Clock,
        rounds: int | None = None,
        tolerance: float | None = None,
        rough: bool = False,
        step: float = np.inf,
        insist: bool = False,
    ) -> Point | None:
        """The best point found with the `held` columns as in `start`; None if no flows fit those.

        The `step` is cut whenever a round gains little, so errors, which go with its square, soon vanish.
        A `rough` search ends as soon as the cost has settled, though limits may still be passed a little.
        To `insist` is to look for a plan that keeps the priced limits too.
        """
        extra = self.insistence(start) if insist else np.zeros(len(start.x))
        is_linear = not len(self.limits) or self.pooling.rows.having(Trait.BOOKS).any()
        step = np.inf if is_linear and len(self.limits) else step
        trust, best = _Trust(start, step, self.first_price, extra), None
        masses, most_fresh_starts = self.pooling.draws @ start.x, self.fresh_starts + FRESH_STARTS
        for _ in range(rounds or self.tuning.rounds):
            masses = self._latest_masses(trust.point, masses)
            program = self._within(self.linearized(trust.point, self.hard_price, masses), trust.point, held, trust.step)
            program.cost[: len(extra)] += extra
            solution = self.solve(program, clock)
            if solution.x is None or solution.duals is None:
                break
            point = self.judge(solution.x, trust.point.ci)
            best = point if point.beats(best) else best
            taken = solution.x[self.excess] * self.unit  # excess that the LP itself took on
            unavoidable = self.hard & (taken > 1e-7)
            worth = np.abs(solution.duals[self.limits[self.hard & ~unavoidable]]).max(initial=0.0)
            trust.reprice(self.hard_price / 2 if (unavoidable & point.breaches).any() else worth)
            promised = solution.value - (self.hard_price - trust.price) * taken[self.hard].sum()
            still = trust.is_still(point, promised, (tolerance or self.tuning.fine_tolerance) * self.turnover(point.x))
            clean = not (point.breaches & (taken <= 1e-7)).any()
            if trust.move(point, promised, still):
                self.anchor = point, solution
            if is_linear or (still and (rough or clean)) or trust.step < 1e-9:
                break
            in_hand = min((one.cost for one in (start, best) if one and one.sound), default=np.inf)
            if self.fresh_starts >= most_fresh_starts and in_hand - solution.value <= NEAR_ENOUGH * abs(solution.value):
                break
        return best

    def roam(self, start: Point, held: np.ndarray, price: float, clock: Clock) -> Point | None:
        """A few long steps with hard limits at a low price, which can cross ground that `settle` would not."""
        point, masses, last = start, self.pooling.draws @ start.x, np.inf
        for step in (np.inf, np.inf, 0.3, 0.1):
            masses = self._latest_masses(point, masses)
            program = self._within(self.linearized(point, price, masses), point, held, step)
            solution = self.solve(program, clock)
            if solution.x is None:
                return None
            point, price = self.judge(solution.x, point.ci), 2 * price
            if abs(solution.value - last) <= 1e-4 * self.turnover(point.x):
                break
            last = solution.value
        return point

    def _latest_masses(self, point: Point, earlier: np.ndarray) -> np.ndarray:
        """An empty pool keeps the shares of its last use, so that a use that disappointed is not tried again."""
        masses = self.pooling.draws @ point.x
        return np.where(self._in_empty_pool(masses), earlier, masses)

    def _in_empty_pool(self, masses: np.ndarray) -> np.ndarray:
        return self.pooling.pool_totals(masses) <= EMPTY

    def is_nearly_compliant(self, point: Point) -> bool:
        """Whether a priced limit is passed by so little that a compliant plan may cost hardly more."""
        return bool(point.breaches.any() and not point.hard_excess and self._paid(point) <= 10 * point.handicap)

    def _paid(self, point: Point) -> float:
        return float((self.binding * self.pooling.program.cost[self.excess]) @ point.x[self.excess])

    def polished(self, point: Point, clock: Clock, tolerance: float) -> Point:
        """Works off a slight breach, or a shortage so slight that `settle` may have stopped before it."""
        program, sales = self.pooling.program, self._sales & np.isfinite(self.pooling.program.high)
        forgone = -program.cost[sales] @ (program.high - point.x)[sales]
        if not (self.is_nearly_compliant(point) or 1e-3 < forgone <= self.near * self.turnover(point.x)):
            return point
        other = self.settle(point, self.pooling.program.integer, clock, tolerance=tolerance, step=0.5, insist=True)
        return other if other and other.beats(point) and self.sold(other) >= self.sold(point) - 1e-4 else point

    def sold(self, point: Point) -> float:
        return float(point.x[self._sales].sum())

    def insistence(self, point: Point) -> np.ndarray:
        """Extra cost on priced excess, and as much more on lost sales, so that selling less is no way to comply."""
        weighed = self._sales.copy()
        weighed[self.excess] = self.binding
        return (
            np.clip(2 * point.handicap / max(self._paid(point), 1e-9), *self.tuning.insistence)
            * weighed
            * self.pooling.program.cost
        )

    def _within(self, program: Program, point: Point, held: np.ndarray, step: float) -> Program:
        """Holds the yes/no decisions, and keeps each flow within `step` x its series' size of the point."""
        x, count, series = point.x, len(point.x), self.pooling.columns.series
        low, high = program.low[:count], program.high[:count]
        if np.isfinite(step):
            size = np.zeros(len(self.pooling.columns.keys))
            np.maximum.at(size, series, np.abs(x))
            typical = np.median(size[size > 0]) if size.any() else 1.0
            reach = step * np.where(size > 0, size, typical)[series]
            reach[self.excess] = reach[self._decisions] = np.inf
            low[:], high[:] = np.clip(x - reach, low, high), np.clip(x + reach, low, high)
        # The first tonnes into an empty pool are the one thing that no small step makes exact.
        if step < self.tuning.closing_step:
            closed = (self._in_empty_pool(self.pooling.draws @ x) & self._shares_pool) @ self.pooling.draws > 0
            high[closed] = np.clip(x, low, high)[closed]
        low[held] = high[held] = np.round(x[held])
        return program

    def _with_margin(self, margin: float) -> PoolingProgram:
        """A hard limit needs less, since the recursion goes on until it is met."""
        pooling, shares = self.pooling, np.zeros(len(self.pooling.rows))
        shares[self.limits] = margin * np.where(self.hard, 0.1, 1.0)
        shares[~pooling.rows.among("ci limit")] = 0.0
        sales = sparse.diags_array(pooling.columns.among("sell").astype(float))
        lowered = scaled_rows(pooling.magnitudes, shares) @ sales  # a sale's coefficient is minus its limit
        return pooling.using(replace(pooling.program, matrix=pooling.program.matrix + lowered))
