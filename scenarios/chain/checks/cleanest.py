"""Markets that nothing reaches, and CI limits below the cleanest path to a market."""

import math
from collections import defaultdict, deque
from collections.abc import Collection, Iterator
from typing import NamedTuple

from scenarios.chain.checks.ways import Way, bought_for_tanks
from scenarios.chain.energy import per_megajoule
from scenarios.chain.schema import CI_TOLERANCE, Chain, Market
from scenarios.fields import Fault, pick_from, spread

_MOST_VISITS = 100  # of a tank, before a loop that keeps lowering its CI is taken to lower it as far as can be


class Path(NamedTuple):
    ci: float
    step: str
    before: "Path | None" = None

    def __str__(self) -> str:
        steps: list[str] = []
        path: Path | None = self
        while path:
            steps.append(path.step)
            path = path.before
        return " -> ".join(steps[::-1] if len(steps) <= 12 else [*steps[:-7:-1], "...", *steps[5::-1]])


def cleanest_paths(chain: Chain, ways: list[Way], stocked: Collection[str] | None = None) -> dict[str, Path]:
    """For each tank that anything reaches. Mixing and waiting can only raise a CI from there.

    Opening stocks and arrivals count as sources in the `stocked` tanks, which by default are all.
    """
    leaving: dict[str, list[Way]] = defaultdict(list)
    for way in ways:
        for origin in way.takes:
            leaving[origin].append(way)
    best: dict[str, Path] = {}
    visits: dict[str, int] = defaultdict(int)
    offers = deque(_sources(chain, ways, chain.tanks if stocked is None else stocked))
    has_removals = any(path.ci < 0 for _, path in offers) or any(way.co2 < 0 for way in ways)
    lowest, kept = -math.inf if has_removals else 0.0, _least_kept(chain)
    while offers:
        tank, path = offers.popleft()
        path = path._replace(ci=_after_losses(path.ci, kept[tank]))
        if tank in best and path.ci >= best[tank].ci - 1e-12:
            continue
        visits[tank] += 1
        best[tank] = path if visits[tank] < _MOST_VISITS else path._replace(ci=lowest)
        for way in leaving[tank]:
            if all(origin in best for origin in way.takes):
                ci = way.co2 + sum(tonnes * best[origin].ci for origin, tonnes in way.carries.items() if tonnes)
                main = max(way.takes, key=way.takes.__getitem__)
                offers.append((way.to, Path(ci, f"{way.label} -> {way.to}", best[main])))
    return best


def _least_kept(chain: Chain) -> dict[str, float]:
    """The least share of a tonne that is left after its days in a tank, and in a tramp on its way there."""
    daily = {name: 1 - tank.loss for name, tank in chain.tanks.items()}
    for ship in chain.tramps.values():
        daily |= {port: min(daily[port], 1 - ship.boil_off) for port in ship.drops_at}
    return {name: share**chain.days for name, share in daily.items()}


def _after_losses(ci: float, kept: float) -> float:
    """Lost mass leaves its carbon behind, which raises a positive CI but lowers a negative one."""
    if ci >= 0:
        return ci
    return ci / kept if kept else -math.inf


def _sources(chain: Chain, ways: list[Way], stocked: Collection[str]) -> list[tuple[str, Path]]:
    found = [(one.tank, pick_from(one.ci, min), f"supply {name}") for name, one in chain.supplies.items()]
    found += [(tank, chain.cargoes[name].ci, f"cargo {name}") for name, tank in bought_for_tanks(chain)]
    found += [(way.to, way.co2, way.label) for way in ways if not way.takes]
    found += [(tank, ci, "opening stock") for tank, _, ci in _stocks(chain) if tank in stocked]
    return [(tank, Path(ci, f"{step} -> {tank}")) for tank, ci, step in sorted(found, key=lambda source: source[1])]


def _stocks(chain: Chain) -> list[tuple[str, float, float]]:
    lots = [(name, tank.initial, tank.initial_ci, tank.book) for name, tank in chain.tanks.items()]
    lots += [(row.tank, row.amount, row.ci, row.book) for row in chain.arrivals]
    stocks = []
    for tank, tonnes, ci, book in lots:
        in_book = [(tank, row.amount, ci if row.ci is None else row.ci) for row in book if chain.books]
        stocks += in_book or [(tank, tonnes, ci)]
    stocks += [(port, ship.cargo, ship.cargo_ci) for ship in chain.tramps.values() for port in ship.dropping_tanks]
    return [stock for stock in stocks if stock[1]]


def limits_out_of_reach(chain: Chain, ways: list[Way], cleanest: dict[str, Path]) -> Iterator[Fault]:
    if chain.books and chain.books_so_far:
        return  # the stocks' consignments are still to be chosen
    lasting, relief = _without_opening_stocks(chain, ways)
    for name, market in chain.markets.items():
        limit = _tightest_limit(market, chain.days)
        if limit is None or market.tank not in cleanest:
            continue
        if not _meets(path := cleanest[market.tank], limit) and market.carbon_so_far >= 0:
            outcome = "it can buy nothing" if market.excess_cost is None else "every sale pays excess_cost"
            scope = f"so {outcome} under that limit"
        elif market.demand is not None and _excess_of_demand(chain, market, path := lasting[market.tank]) > relief:
            scope = "and cleaner opening stocks are too small to bring all its demand within that limit"
        else:
            continue
        lhv = chain.lhv(market.tank) if chain.had_unit(("markets", name, "ci_limit")) else None
        asked, best = _as_written(limit, lhv, digits=6), _as_written(path.ci, lhv, digits=4)
        found = f"{asked} is below {best}, the CI of the cleanest path ({path})"
        yield ("markets", name, "ci_limit"), f"{found}, {scope}; raise it, or add a cleaner source"


def _as_written(ci: float, lhv: float | None, digits: int) -> str:
    return f"{per_megajoule(ci, lhv):.{digits}g} g/MJ" if lhv else f"{ci:.{digits}g}"


def _without_opening_stocks(chain: Chain, ways: list[Way]) -> tuple[dict[str, Path], float]:
    """The cleanest paths once the stocks are used up, and the t CO2e by which all stocks together are cleaner.

    No plan's sales carry less carbon than those paths give, less that amount. A stock that nothing refills, such
    as a catalyst, may serve any amount of product, so it stays a source.
    """
    never_refilled = chain.tanks.keys() - cleanest_paths(chain, ways, stocked=()).keys()
    lasting = cleanest_paths(chain, ways, stocked=never_refilled)
    kept = _least_kept(chain)
    gains = (tonnes * (lasting[tank].ci - _after_losses(ci, kept[tank])) for tank, tonnes, ci in _stocks(chain))
    return lasting, sum(gain for gain in gains if gain > 0)


def _excess_of_demand(chain: Chain, market: Market, path: Path) -> float:
    """The t CO2e above the limit, if all of the market's demand came by this path."""
    ci = path.ci - CI_TOLERANCE * max(1.0, abs(path.ci))
    excess: dict[int, float] = defaultdict(float, {1: min(0.0, market.carbon_so_far)})
    limits, demands = spread(market.ci_limit, chain.days), spread(market.demand, chain.days)
    for period, limit, demand in zip(chain.averaging_periods(market), limits, demands, strict=True):
        excess[period] += (ci - limit) * demand
    return sum(carbon for carbon in excess.values() if carbon > 0)


def _tightest_limit(market: Market, days: int) -> float | None:
    """Among the days with demand. An average can be no looser than its loosest day."""
    if market.ci_limit is None:
        return None
    limits = (
        limit for limit, asked in zip(spread(market.ci_limit, days), spread(market.demand, days), strict=True) if asked
    )
    return (min if market.ci_average == "day" else max)(limits, default=None)


def _meets(path: Path, limit: float) -> bool:
    return path.ci <= limit + CI_TOLERANCE * max(1.0, abs(path.ci))
