"""Runs the compiled annealer: its prices, its cooling, and the room for its trips."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from opt.chain.ships.kernels import tables
from opt.chain.ships.kernels.anneal import anneal
from scenarios.job import Clock

STAGES = 60
LAST_STRETCH = 0.85  # of the cooling, from which hard rules have their full price and the best schedule is kept
WHIMS_END = 0.75  # and from which the prices are the true ones
HARD_TONNE, HARD_CARBON = 20, 1000  # times their guessed worth: what an impossible tonne costs in the end
HARDENING = 10  # a power; CI limits harden late, so that blends can pass them on their way
FIRST_CLASH = 0.02  # share of a voyage's cost that a day's clash costs at first
LEAST_VOYAGE = 0.02  # share of its cargo's margin that a voyage counts for, however cheap
SPARE_TRIPS = 6  # rows beyond those in use; every scan of the trips pays for them
MOVES_AT_A_TIME = 10_000  # between looks at the clock


class Cooling(NamedTuple):
    """One run of the annealer. The defaults only price a schedule."""

    start: float = 1.0  # where it begins, from hot (0) to cold (1)
    moves: int = 0
    seed: int = 0
    hottest: float = 0.15  # share of what a large voyage costs and earns
    coldest: float = 0.002  # share of what a small voyage costs
    first_tonne: float = 0.4  # share of the dearest tonne's price that an impossible tonne costs when hot
    first_carbon: float = 1.0  # likewise for a tonne of CO2e above a hard limit
    whim: float = 0.0  # share of a cargo's margin by which loading each fleet at each port is made dearer, at random
    days: range | None = None  # only trips on these may change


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
    def of(sea: tables.Sea, dearest: float, carbon: float) -> "Scale":
        trade = _trade_of(sea)
        prices, margin = trade.prices, max(1e-6, _margin(trade, any(sea.fleets["keeps_apart"])))
        capacities = sea.fleets["capacity"]
        floors = LEAST_VOYAGE * margin * capacities
        voyages = [max(floor, _voyage_cost(sea, number)) for number, floor in enumerate(floors)]
        tonne = max(min(dearest, float(np.abs(prices).max(initial=0.0))), float((voyages / capacities).max()))
        return Scale(
            min(voyages), max(voyages), max(margin * capacities.max(), *voyages), tonne, carbon, capacities.max()
        )

    def stages(self, cooling: Cooling, cooled: np.ndarray) -> np.ndarray:
        """The prices at each point of a cooling."""
        stages = np.zeros(len(cooled), tables.PRICES)
        hottest = cooling.hottest * math.sqrt(self.large_voyage * self.stake)
        stages["temperature"] = hottest * (cooling.coldest * self.small_voyage / hottest) ** cooled
        stages["tonne"] = self.tonne * cooling.first_tonne * (HARD_TONNE / cooling.first_tonne) ** cooled**2
        first_clash = FIRST_CLASH * self.large_voyage
        stages["clash"] = first_clash * (2 * self.stake / first_clash) ** cooled
        # In the end a clash must cost more than a whole impossible cargo, since only the cargo can be mended later.
        stages["clash"] += (cooled > LAST_STRETCH) * stages["tonne"] * self.cargo
        hardening = np.minimum(1.0, cooled / LAST_STRETCH) ** HARDENING
        stages["carbon"] = self.carbon * cooling.first_carbon * (HARD_CARBON / cooling.first_carbon) ** hardening
        return stages


class _Trade(NamedTuple):
    """An entry for each offer that has any tonnes, and for each cargo."""

    prices: np.ndarray
    tonnes: np.ndarray
    sells: np.ndarray
    materials: np.ndarray


def _trade_of(sea: tables.Sea) -> _Trade:
    totals, ports, cargoes = sea.totals[-1], sea.ports, sea.ports[len(sea.quays) :]
    used, materials = totals["tonnes"] > 0, np.repeat(ports["material"], ports["last"] - ports["first"])
    by_land = totals["money"][used] / totals["tonnes"][used], totals["tonnes"][used], sea.offers["sells"][used] > 0
    sells = sea.allowed[:, tables.DROP, len(sea.quays) :].any(axis=0)
    by_sea = np.where(sells, -1, 1) * sea.cargoes["cost"], cargoes["most"], sells, cargoes["material"]
    return _Trade(*map(np.append, (*by_land, materials[used]), by_sea))


def _margin(trade: _Trade, by_material: bool) -> float:
    """Between a usual sale and a usual purchase; where ships keep materials apart, of the best of those."""
    prices, tonnes, sells, materials = trade
    groups = [materials == one for one in np.intersect1d(materials[sells], materials[~sells])] if by_material else []
    sides = [(own & sells, own & ~sells) for own in groups] or [(sells, ~sells)]
    return max(abs(_middle(prices[out], tonnes[out]) - _middle(prices[into], tonnes[into])) for out, into in sides)


def _middle(prices: np.ndarray, tonnes: np.ndarray) -> float:
    return float(np.quantile(prices, 0.5, weights=np.sqrt(tonnes), method="inverted_cdf")) if len(prices) else 0.0


def _voyage_cost(sea: tables.Sea, number: int) -> float:
    fleet, price = sea.fleets[number], sea.carbon_price.mean()
    if fleet["is_tramp"]:
        ways = sea.ways[fleet["kind"]][np.ix_(*(sea.ports["harbour"][side] for side in sea.allowed[number]))][
            ..., : fleet["speeds"]
        ]
        ways = ways[ways["days"] < tables.NEVER]
        costs = 2 * (ways["cost"] + price * ways["covered"])
    else:
        passages = sea.passages[sea.passages["fleet"] == number]
        costs = passages["cost"] + price * passages["covered"]
    return float(np.median(costs) + 2 * sea.ports["fee"].mean()) if len(costs) else 0.0


def annealed(sea: tables.Sea, scale: Scale, trips: np.ndarray, cooling: Cooling, clock: Clock) -> Found:
    """The best schedule without a clash that one cooling finds. Its cost is infinite if there was none.

    Short of time, the stages get fewer moves, so that the cooling still ends.
    """
    random, best = np.random.default_rng(cooling.seed), Found(math.inf, trips)
    cooled = np.linspace(cooling.start, 1, STAGES)
    stages, days = scale.stages(cooling, cooled), cooling.days or range(len(sea.carbon_price))
    stages["first"], stages["last"] = days[0], days[-1]
    whims = np.abs(random.normal(0, cooling.whim * scale.stake, sea.allowed[:, tables.LOAD].shape))
    whimsical = sea._replace(call_cost=sea.call_cost + (whims * sea.allowed[:, tables.LOAD])[..., None].astype("f4"))
    whimsical = _with_hires_decided(whimsical, scale, random) if sea.fleets["hire"].any() else whimsical
    moves = math.ceil(cooling.moves / STAGES)
    batches = np.array_split(np.arange(STAGES), np.clip(cooling.moves // MOVES_AT_A_TIME, STAGES // 10, STAGES))
    for batch in batches:
        work, left = tables.work_for(sea, _with_room(trips)), clock.left
        kept, seed = work.trips.copy(), random.integers(2**31)
        own = whimsical if cooled[batch[-1]] < WHIMS_END else sea
        cost = anneal(own, work, stages[[*batch, -1]], moves, seed, scale.stake, kept, best.cost)
        best = Found(cost, kept[kept["fleet"] != tables.NONE]) if cost < best.cost else best
        trips = work.trips[work.trips["fleet"] != tables.NONE]
        if clock.limited or clock.expired:
            needed = (left - clock.left) * (STAGES - batch[-1] - 1) / len(batch)
            moves = int(moves * min(1.0, clock.left / needed)) if needed > 0 and not clock.expired else 0
    return best


def _with_hires_decided(sea: tables.Sea, scale: Scale, random: np.random.Generator) -> tables.Sea:
    """No single trip pays for a ship's hire, or saves it. So while it is hot, each option is either free or shunned."""
    fleets = sea.fleets.copy()
    is_shunned = (fleets["hire"] > 0) & (random.random(len(fleets)) < 1 / 2)
    fleets["hire"] *= is_shunned
    return sea._replace(fleets=fleets, call_cost=sea.call_cost + (scale.stake * is_shunned)[:, None, None].astype("f4"))


def _with_room(trips: np.ndarray) -> np.ndarray:
    """In order of days, which keeps the kernels' sorting short."""
    spare = np.zeros(SPARE_TRIPS + len(trips) // 4, tables.TRIP)
    spare["fleet"] = tables.NONE
    rows = np.zeros(len(trips) + len(spare), tables.TRIP)
    rows[: len(trips)], rows[len(trips) :] = trips[np.argsort(trips["day"][:, 0], kind="stable")], spare
    return rows
