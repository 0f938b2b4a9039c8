"""Some days or some part of a chain, as a problem of its own, with the rest of the plan held as it is.

Windows, parts, mending and improving all plan such excerpts. They differ only at the *seam*: the rows outside that
the excerpt's flows reach, such as the next morning's balances, a month's average or a cap.
"""

from dataclasses import dataclass, replace

import numpy as np

from opt.chain.flows.point import Point
from opt.chain.model.families import Trait
from opt.chain.model.labels import Labels
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.slack import dearest_carbon, dearest_tonne
from opt.chain.tuning import Tuning


@dataclass(frozen=True)
class Guide:
    """A plan for all days that excerpts keep close to, with the CI of each pool and the dual of each row."""

    x: np.ndarray
    ci: np.ndarray
    duals: np.ndarray

    def within(self, pooling: PoolingProgram) -> "Guide":
        """With exactly the values of the columns that a pooling fixes."""
        program = pooling.program
        return replace(self, x=np.where(program.low == program.high, program.low, self.x))


class Excerpt:
    """`pooling` has the chosen rows first, then the seam's. `start` is the present plan within it."""

    def __init__(
        self, whole: PoolingProgram, rows: np.ndarray, columns: np.ndarray, x: np.ndarray, ci: np.ndarray
    ) -> None:
        """`rows` and `columns` are masks, and `x` and `ci` the present plan."""
        self._whole, self._x, self._ci = whole, x, ci
        own_draws = rows[whole.pool]
        self.columns = columns | (own_draws @ whole.draws != 0)
        moving = self.columns & (whole.program.low < whole.program.high)
        carrying = own_draws & (whole.draws @ self.columns != 0)
        reached = (whole.magnitudes @ moving > 0) | (abs(whole.carry) @ carrying > 0)
        self.rows, self._seam = np.flatnonzero(rows), np.flatnonzero(reached & ~rows)
        chosen = np.append(self.rows, self._seam)
        carbon = np.where(own_draws, 0.0, ci[whole.pool] * (whole.draws @ x))
        # What the rest of the plan adds to each row.
        self._given = (whole.program.matrix @ np.where(self.columns, 0.0, x) + whole.carry @ carbon)[chosen]
        self.pooling = whole.part(chosen, self.columns, own_draws)
        self._at_seam = np.arange(len(chosen)) >= len(self.rows)
        self._carries = self._at_seam & whole.holds_carbon[chosen]

    def as_it_is(self) -> "Excerpt":
        """With the seam's own limits, for a part that is to be cut into windows."""
        program = self.pooling.program
        shifted = replace(program, row_low=program.row_low - self._given, row_high=program.row_high - self._given)
        self.pooling = self.pooling.using(shifted)
        return self

    def held_firm(self) -> "Excerpt":
        """Leaves the rest as sound as it is: the same tonnes cross the seam, with no more carbon."""
        self._limit_seam(self._whole.activity(self._x, self._ci), 1.0)
        self.pooling = self.pooling.with_slack("excess", np.flatnonzero(self._carries), -1.0, 0.0, high=0.0)
        return self

    def guided(self, guide: Guide, activity: np.ndarray, room_shares: np.ndarray, tuning: Tuning) -> "Excerpt":
        """Lets the seam differ from the guide's, at a little more than the guide's duals say that it costs.

        `activity` is the guide's own. Of the room that it leaves under each limit, a share may be used.
        """
        self._limit_seam(activity, room_shares[self._seam])
        pooling, program = self.pooling, self.pooling.program
        marginal = np.append(np.zeros(len(self.rows)), -guide.duals[self._seam])
        usual = np.where(self._carries, dearest_carbon(self._whole), dearest_tonne(self._whole))
        doubt = tuning.price_doubt * np.abs(marginal)
        has_low, has_high = np.isfinite(program.row_low), np.isfinite(program.row_high)
        # On the open side of a limit there is no slack to bear the doubt, so the price itself does.
        price = marginal - doubt * ~has_low + doubt * ~has_high
        penalty = np.where(has_low & has_high, 1, 2) * doubt + tuning.seam_price * usual
        pooling = pooling.using(replace(program, cost=program.cost + price @ program.matrix))
        for family, chosen, sign in (
            ("behind", self._at_seam & has_low, 1.0),
            ("ahead", self._at_seam & has_high & ~self._carries, -1.0),
            ("carbon cost", self._carries, -1.0),
        ):
            pooling = pooling.with_slack(family, np.flatnonzero(chosen), sign, penalty[chosen])
        self.pooling = _with_carbon_priced(pooling, price @ pooling.carry)
        return self

    def _limit_seam(self, activity: np.ndarray, room_share: float | np.ndarray) -> None:
        program, seam = self.pooling.program, self._at_seam
        low, high, aim = program.row_low.copy(), program.row_high.copy(), activity[self._seam]
        has_room = low[seam] < high[seam]
        low[seam] = aim - room_share * np.maximum(aim - low[seam], 0.0) * has_room
        high[seam] = aim + room_share * np.maximum(high[seam] - aim, 0.0) * has_room
        low[self._carries] = -np.inf  # less carbon never harms
        program = replace(program, row_low=low - self._given, row_high=high - self._given, offset=0.0)
        self.pooling = self.pooling.using(program)

    @property
    def start(self) -> Point:
        return Point.guess(self.of_columns(self._x), self.of_rows(self._ci))

    def of_columns(self, values: np.ndarray) -> np.ndarray:
        return np.pad(values[self.columns], (0, len(self.pooling.columns) - self.columns.sum()))

    def of_rows(self, values: np.ndarray) -> np.ndarray:
        chosen = np.append(self.rows, self._seam)
        return np.pad(values[chosen], (0, len(self.pooling.rows) - len(chosen)))

    def write(self, found: Point, x: np.ndarray, ci: np.ndarray, last_day: float = np.inf) -> None:
        """Puts what was found, up to a day, into the arrays of the whole."""
        columns = np.flatnonzero(self.columns)
        kept = ((self._whole.columns.day <= last_day) | self._whole.columns.having(Trait.BOOKS))[columns]
        x[columns[kept]] = found.x[: len(columns)][kept]
        kept = self._whole.rows.day[self.rows] <= last_day
        ci[self.rows[kept]] = found.ci[: len(self.rows)][kept]


def of_rows(whole: PoolingProgram, rows: np.ndarray, x: np.ndarray, ci: np.ndarray) -> Excerpt:
    """All days of the part that a mask of rows gives."""
    return Excerpt(whole, rows, rows @ whole.magnitudes > 0, x, ci)


def of_days(
    whole: PoolingProgram, first: float, last: float, x: np.ndarray, ci: np.ndarray, part: np.ndarray | None = None
) -> Excerpt:
    """These days of the whole chain, or of the part that a mask of rows gives."""
    rows = ((whole.rows.day >= first) & (whole.rows.day <= last)) | whole.rows.having(Trait.BOOKS)
    columns = ((whole.columns.day >= first) & (whole.columns.day <= last)) | whole.columns.having(Trait.BOOKS)
    if part is not None:
        rows, columns = rows & part, columns & (part @ whole.magnitudes > 0)
    return Excerpt(whole, rows, columns, x, ci)


def _with_carbon_priced(pooling: PoolingProgram, prices: np.ndarray) -> PoolingProgram:
    """Adds a row that sums the draws' carbon at these prices, and a column that pays for it."""
    if not prices.any():
        return pooling
    unit = np.abs(prices).max()
    label = Labels.of({("carbon passed on",): [pooling.columns.day.max()]})
    pooling = pooling.with_rows(label, (1, len(pooling.columns)), -np.inf, 0.0, [prices / unit])
    return pooling.with_slack("carbon cost", np.array([len(pooling.rows) - 1]), -1.0, unit, low=-np.inf)
