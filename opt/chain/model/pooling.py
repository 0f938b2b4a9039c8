"""The compiled chain: a linear program, plus the draws whose carbon is their mass times their tank's CI."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from opt.program import Program

Key = tuple[Any, ...]  # a family, then names: ("run", plant, mode). With all its days, it is a *series*

EMPTY = 1e-7  # tonnes
LEAST_FLOW = 1e-6  # tonnes; less is left out of a plan
UNBOUNDED = 1e7  # a CI above this is treated as having no upper bound
POOL_FAMILIES = ("carbon", "voyage carbon", "hold carbon", "afloat carbon")
CARBON_FAMILIES = (*POOL_FAMILIES, "ci limit", "credit")
CARGO_FAMILIES = ("split", "load", "drop", "aboard")  # what ships carry, once their calls are fixed
SHIP_FAMILIES = ("sail", "full load", "legs", "calls", "hold", "hold carbon", *CARGO_FAMILIES)


@dataclass(frozen=True)
class Labels:
    """The series and the day of each row or column."""

    keys: tuple[Key, ...]
    series: np.ndarray  # positions in `keys`
    day: np.ndarray

    @staticmethod
    def of(days_by_series: dict[Key, Any]) -> "Labels":
        days = [np.array(days, dtype=int) for days in days_by_series.values()]
        series = np.repeat(np.arange(len(days)), [len(each) for each in days])
        return Labels(tuple(days_by_series), series, np.concatenate([np.zeros(0, dtype=int), *days]))

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, chosen: np.ndarray) -> "Labels":
        return Labels(self.keys, self.series[chosen], self.day[chosen])

    def __add__(self, more: "Labels") -> "Labels":
        series = np.append(self.series, more.series + len(self.keys))
        return Labels(self.keys + more.keys, series, np.append(self.day, more.day))

    def each(self, of_key: Callable[[Key], Any]) -> np.ndarray:
        return np.array([of_key(key) for key in self.keys])[self.series]

    def among(self, *families: str) -> np.ndarray:
        if families not in self._among:
            self._among[families] = np.array([key[0] in families for key in self.keys], dtype=bool)
        return self._among[families][self.series]

    @cached_property
    def _among(self) -> dict[tuple[str, ...], np.ndarray]:
        """For each set of families that was asked for, a mask of the keys."""
        return {}

    def named(self, key: Key) -> np.ndarray:
        return self.each(lambda other: other == key)

    def positions(self, some: "Labels") -> np.ndarray:
        """Where a selection of these labels stands among them. Labels are in the order of series, then day."""
        days = int(self.day.max()) + 1
        return np.searchsorted(self.series * days + self.day, some.series * days + some.day)

    def entries(self, chosen: np.ndarray) -> Iterable[tuple[int, Key, int]]:
        """The position, key and day of the chosen ones."""
        at = np.flatnonzero(chosen)
        return zip(
            at.tolist(), [self.keys[one] for one in self.series[at].tolist()], self.day[at].tolist(), strict=True
        )


@dataclass(frozen=True)
class PoolingProgram:
    """Rows read `program.matrix @ x + carry @ carbon`, where `carbon = ci[pool] * (draws @ x)`.

    A *pool* is a tank on a day, and is known by the row of its carbon balance; arrays of CI have an entry for each row.
    """

    program: Program
    rows: Labels
    columns: Labels
    carry: sparse.csr_array  # rows by draws
    draws: sparse.csr_array  # draws by columns
    pool: np.ndarray  # for each draw
    ci_low: np.ndarray  # for each row, the least and greatest CI that any plan could give it
    ci_high: np.ndarray

    def using(self, program: Program) -> "PoolingProgram":
        return replace(self, program=program)

    def part(self, rows: np.ndarray, columns: np.ndarray, draws: np.ndarray | None = None) -> "PoolingProgram":
        """These rows and columns, as if every other column were 0. By default, with the draws on those rows' pools."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        position = np.full(len(self.rows), -1)
        position[rows] = np.arange(len(rows))
        kept = np.flatnonzero(position[self.pool] >= 0 if draws is None else draws)
        masses = self.draws[kept][:, columns]
        used = np.diff(masses.indptr) > 0
        carry, pool = self.carry[rows][:, kept[used]], position[self.pool[kept[used]]]
        labels, ranges = (self.rows[rows], self.columns[columns]), (self.ci_low[rows], self.ci_high[rows])
        return PoolingProgram(self.program.part(rows, columns), *labels, carry, masses[used], pool, *ranges)

    def with_rows(self, labels: Labels, matrix: Any, low: Any, high: Any, carry: Any = None) -> "PoolingProgram":
        none = np.zeros(len(labels))
        carry = sparse.csr_array((len(labels), len(self.pool)) if carry is None else carry)
        return replace(
            self,
            program=self.program.with_rows(matrix, low, high),
            rows=self.rows + labels,
            carry=sparse.vstack([self.carry, carry], format="csr"),
            ci_low=np.append(self.ci_low, none),
            ci_high=np.append(self.ci_high, none),
        )

    def with_slack(
        self, family: str, rows: np.ndarray, sign: float, cost: Any, low: float = 0.0, high: float = np.inf
    ) -> "PoolingProgram":
        """Adds a column to each of these rows, named as the row is, after `family`."""
        used, series = np.unique(self.rows.series[rows], return_inverse=True)
        labels = Labels(tuple((family, *self.rows.keys[one]) for one in used), series, self.rows.day[rows])
        program = self.program.with_columns(sign * picker(rows, len(self.rows)).T, low, high, cost)
        draws = sparse.hstack([self.draws, sparse.csr_array((len(self.pool), len(rows)))], format="csr")
        return replace(self, program=program, columns=self.columns + labels, draws=draws)

    def activity(self, x: np.ndarray, ci: np.ndarray) -> np.ndarray:
        """The sum of each row."""
        return self.program.matrix @ x + self.carry @ (ci[self.pool] * (self.draws @ x))

    @cached_property
    def magnitudes(self) -> sparse.csr_array:
        return abs(self.program.matrix)

    @cached_property
    def holds_carbon(self) -> np.ndarray:
        """For each row, whether it is a balance of carbon or a limit on it, and so depends on CI."""
        return self.rows.among(*CARBON_FAMILIES) | (np.diff(self.carry.indptr) > 0)

    @property
    def usual_ci(self) -> np.ndarray:
        """For a pool that a plan leaves empty."""
        return np.where(np.isfinite(self.ci_high), (self.ci_low + self.ci_high) / 2, self.ci_low)

    @cached_property
    def pools(self) -> np.ndarray:
        return np.unique(self.pool)

    @cached_property
    def pool_of_draw(self) -> sparse.csr_array:
        """Draws by pools, with a 1 for the pool of each."""
        return picker(np.searchsorted(self.pools, self.pool), len(self.pools))

    def pool_totals(self, masses: np.ndarray) -> np.ndarray:
        """For each draw, the sum over all draws of its pool."""
        return np.bincount(self.pool, masses)[self.pool]

    @cached_property
    def _balances(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        return self.program.matrix[self.pools], self.carry[self.pools]

    def mix(self, x: np.ndarray, usual: np.ndarray) -> np.ndarray:
        """The CI that these flows really give. An empty pool keeps its `usual` one."""
        if not len(self.pool):
            return usual
        direct, carry = self._balances
        masses = self.draws @ x
        mixing = -(carry @ scaled_rows(self.pool_of_draw, masses))
        full = mixing.diagonal() > EMPTY
        system = scaled_rows(mixing, full) + sparse.diags_array(1.0 - full + 1e-14)
        carbon = np.where(full, direct @ x - self.program.row_high[self.pools], usual[self.pools])
        ci = usual.copy()
        ci[self.pools] = splu(sparse.csc_array(system)).solve(carbon)
        return ci


def picker(positions: np.ndarray, width: int) -> sparse.csr_array:
    """The matrix whose row i picks entry `positions[i]` of a vector."""
    count = len(positions)
    return sparse.csr_array((np.ones(count), np.array(positions), np.arange(count + 1)), shape=(count, width))


def scaled_rows(matrix: sparse.csr_array, factors: np.ndarray) -> sparse.csr_array:
    data = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
    # With indices of its own: SciPy sorts them in place, which would scramble the other matrix that shared them.
    return sparse.csr_array((data, matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)
