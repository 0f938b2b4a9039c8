"""Runs the compiled annealer: its prices, its cooling, and the room for its trips."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from opt.chain.ships.kernels import tables
from opt.chain.ships.kernels.anneal import anneal
from opt.chain.tuning import TUNING, Cooling
from scenarios.job import Clock

STAGES = 60
LAST_STRETCH = 0.85  # of the cooling, from which hard rules have their full price and the best schedule is kept
SPARE_TRIPS = 6  # rows beyond those in use; every scan of the trips pays for them


class Found(NamedTuple):
    cost: float  # by the search's own reckoning
    trips: np.ndarray


@dataclass(frozen=True)
class Scale:
    """The sums of money that set the temperatures and the prices of impossible schedules."""

    small_voyage: float
    large_voyage: float
    stake: float  # the margin on a large cargo
    tonne: float  # the dearest
    carbon: float
    cargo: float  # the largest

    @staticmethod
    def of(sea: tables.Sea, carbon: float) -> "Scale":
        totals, offers = sea.totals[-1], sea.offers
        used = totals["tonnes"] > 0
        prices, tonnes = totals["money"][used] / totals["tonnes"][used], totals["tonnes"][used]
        sells = offers["sells"][used] > 0
        margin = max(1e-6, abs(_middle(prices[sells], tonnes[sells]) - _middle(prices[~sells], tonnes[~sells])))
        capacities = sea.fleets["capacity"]
        floors = TUNING.least_voyage * margin * capacities
        voyages = [max(floor, _voyage_cost(sea, number)) for number, floor in enumerate(floors)]
        tonne = max(float(np.abs(prices).max(initial=0.0)), float((voyages / capacities).max()))
        return Scale(
            min(voyages), max(voyages), max(margin * capacities.max(), *voyages), tonne, carbon, capacities.max()
        )

    def stages(self, cooling: Cooling) -> np.ndarray:
        """The prices of each stage, and then the prices by which schedules are compared."""
        cooled, stages = np.linspace(cooling.start, 1, STAGES), np.zeros(STAGES + 1, tables.PRICES)
        hottest = cooling.hottest * math.sqrt(self.large_voyage * self.stake)
        stages["temperature"][:-1] = hottest * (cooling.coldest * self.small_voyage / hottest) ** cooled
        stages["tonne"][:-1] = self.tonne * cooling.first_tonne * (20 / cooling.first_tonne) ** cooled**2
        first_clash = TUNING.first_clash * self.large_voyage
        stages["clash"][:-1] = first_clash * (2 * self.stake / first_clash) ** cooled
        # In the end a clash must cost more than a whole impossible cargo, since only the cargo can be mended later.
        stages["clash"][:-1] += (cooled > LAST_STRETCH) * stages["tonne"][:-1] * self.cargo
        stages["carbon"][:-1] = self.carbon * 1000 ** np.minimum(1.0, cooled / LAST_STRETCH) ** 3
        stages[-1] = stages[-2]
        return stages


def _middle(prices: np.ndarray, tonnes: np.ndarray) -> float:
    return float(np.quantile(prices, 0.5, weights=np.sqrt(tonnes), method="inverted_cdf")) if len(prices) else 0.0


def _voyage_cost(sea: tables.Sea, number: int) -> float:
    fleet, price = sea.fleets[number], sea.carbon_price.mean()
    if fleet["is_tramp"]:
        ways = sea.ways[fleet["kind"]][np.ix_(*sea.allowed[number])][..., : fleet["speeds"]]
        ways = ways[ways["days"] < tables.NEVER]
        costs = 2 * (ways["cost"] + price * ways["covered"])
    else:
        passages = sea.passages[sea.passages["fleet"] == number]
        costs = passages["cost"] + price * passages["covered"]
    return float(np.median(costs) + 2 * sea.ports["fee"].mean()) if len(costs) else 0.0


def annealed(
    sea: tables.Sea, scale: Scale, trips: np.ndarray, cooling: Cooling, moves: int, seed: int, clock: Clock
) -> Found:
    """The best schedule without a clash that one cooling finds. Its cost is infinite if there was none.

    Short of time, the stages get fewer moves, so that the cooling still ends.
    """
    stages, best = scale.stages(cooling), Found(math.inf, trips)
    moves, seeds = math.ceil(moves / STAGES), np.random.default_rng(seed).integers(2**31, size=STAGES).tolist()
    for number in range(STAGES) if moves else [STAGES - 1]:
        work, left = tables.work_for(sea, _with_room(trips)), clock.left
        kept = work.trips.copy()
        cost, _ = anneal(sea, work, stages[[number, -1]], moves, seeds[number], scale.stake, kept, best.cost)
        best = Found(cost, kept[kept["fleet"] != tables.NONE]) if cost < best.cost else best
        trips = work.trips[work.trips["fleet"] != tables.NONE]
        if clock.limited or clock.expired:
            needed = (left - clock.left) * (STAGES - number - 1)
            moves = int(moves * min(1.0, clock.left / needed)) if needed > 0 and not clock.expired else 0
    return best


def _with_room(trips: np.ndarray) -> np.ndarray:
    """In order of days, which keeps the kernels' sorting short."""
    spare = np.zeros(SPARE_TRIPS + len(trips) // 4, tables.TRIP)
    spare["fleet"] = tables.NONE
    rows = np.zeros(len(trips) + len(spare), tables.TRIP)
    rows[: len(trips)], rows[len(trips) :] = trips[np.argsort(trips["day"][:, 0], kind="stable")], spare
    return rows
