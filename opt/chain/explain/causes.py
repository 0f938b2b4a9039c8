"""Establishes why a market is short, or above its CI limit, by asking the plan's LP to do a little better for it.

If the LP can, the cause was the cost. If it cannot, its duals point to limits, and each is eased to see if it matters.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from opt.chain.flows.planning import Flows
from opt.chain.model.families import family
from opt.chain.model.labels import Key
from opt.chain.model.slack import dearest_tonne
from opt.program import Program
from opt.solvers import Highs, Solution
from scenarios.fields import spread
from scenarios.job import Clock

PROBE = 1e-3  # share of the shortage or excess that is asked for: small enough for the LP to be exact
PRICED = 1e-4  # of a dual, where the probe's own tonne counts 1
ROUNDING = 1e-5  # tonnes
MOST_LIMITS = 3
EASING = 100  # times all that is asked for, since a tonne sold may take many of feed
BLENDING_ERROR = 0.01  # t CO2e for each tonne gained; the tangent's own error is a tenth of that
LAYERS = 4  # of limits, each of which may hide the next


@dataclass(frozen=True)
class Cause:
    """Counts are of days, or of averaging periods. All of it holds with the plan's voyages and modes as they are."""

    too_dear: int  # on which more could be done, at a loss
    blocked: int  # on which nothing more could be done
    limits: list[str]  # what blocks those, most telling first


def cause_of_shortage(flows: Flows, market: str, clock: Clock) -> Cause | None:
    program, x = _sales_held(flows), flows.point.x
    demand = flows.pooling.program.high
    short = np.flatnonzero(flows.pooling.columns.named(("sell", market)) & (demand - x > ROUNDING))
    program.high[short] = x[short] + np.maximum(PROBE * (demand - x)[short], ROUNDING)
    return _Probe(flows, program, short, 1.0, clock).cause(market)


def cause_of_excess(flows: Flows, market: str, clock: Clock) -> Cause | None:
    program, x = _sales_held(flows), flows.point.x
    over = np.flatnonzero(flows.pooling.columns.named(("excess", market)) & (x > ROUNDING))
    program.low[over], program.high[over] = x[over] - np.maximum(PROBE * x[over], ROUNDING), np.inf
    return _Probe(flows, program, over, -1.0, clock).cause(market)


def _sales_held(flows: Flows) -> Program:
    """No market may get less than it does, so that one cannot simply take another's."""
    program, columns = flows.recursion.held_at(flows.point, with_margin=False), flows.pooling.columns
    sales = np.flatnonzero(columns.among("sell"))
    program.low[sales] = np.minimum(flows.point.x[sales], program.high[sales])
    return program


class _Easing(NamedTuple):
    """One limit of the LP, which a test moves a little."""

    is_row: bool
    at: int
    upward: bool


Suspects = dict[str, set[_Easing]]  # by how the user is told of them


class _Probe:
    """Moves the `asked` columns as far as it can, up (`sign` 1) or down, almost whatever that costs."""

    def __init__(self, flows: Flows, program: Program, asked: np.ndarray, sign: float, clock: Clock) -> None:
        self.flows, self.asked, self.sign, self.clock = flows, asked, sign, clock
        cost = program.cost * PRICED / (100 * max(dearest_tonne(flows.pooling), flows.recursion.first_price))
        cost[asked], cost[flows.recursion.excess[flows.recursion.hard]] = -sign, 1 / PRICED
        self.program, self.basis = replace(program, cost=cost), flows.recursion.basis
        self.wanted = np.abs((program.high if sign > 0 else program.low)[asked] - flows.point.x[asked])

    def cause(self, market: str) -> Cause | None:
        first = self._solved([]) if len(self.asked) else Solution("stopped")
        if first.x is not None and not self._really_blends(first, set()):
            self.program.high[np.flatnonzero(self.flows.pooling.columns.among("stock") & (self.flows.point.x == 0))] = 0
            first = self._solved([])
        if first.duals is None:
            return None
        self.basis, granted = first.basis, self._granted(first)
        limits = [] if granted.all() else self._limits_that_matter(first, market)
        is_known = not self.clock.expired
        return Cause(int(granted.sum()), int((~granted).sum()), limits[:MOST_LIMITS]) if is_known else None

    def _solved(self, eased: Iterable[set[_Easing]]) -> Solution:
        names = "low", "high", "row_low", "row_high"
        limits = [getattr(self.program, name).copy() for name in names]
        for is_row, at, upward in set().union(*eased):
            limits[2 * is_row + upward][at] += (1 if upward else -1) * EASING * self.wanted.sum()
        return Highs(replace(self.program, **dict(zip(names, limits, strict=True))), self.basis).solve(self.clock)

    def _granted(self, found: Solution) -> np.ndarray:
        x = self.flows.point.x if found.x is None else found.x
        return self.sign * (x[self.asked] - self.flows.point.x[self.asked]) > self.wanted / 2

    def _really_blends(self, found: Solution, eased: set[_Easing]) -> bool:
        """The LP knows no CI for an empty tank, and may keep a hard limit by leaving the carbon behind there."""
        assert found.x is not None
        recursion, pooling = self.flows.recursion, self.flows.pooling
        limits = np.setdiff1d(recursion.limits[recursion.hard], [at for is_row, at, _ in eased if is_row])
        old, new = (
            (pooling.activity(point.x, point.ci) - pooling.program.row_high)[limits].clip(min=0).sum()
            for point in (self.flows.point, recursion.judge(found.x, self.flows.point.ci))
        )
        gained = self.sign * (found.x[self.asked] - self.flows.point.x[self.asked]).sum()
        return bool(new - old <= BLENDING_ERROR * gained)

    def _limits_that_matter(self, first: Solution, market: str) -> list[str]:
        """Those that help when eased alone, or else a few that only help together. Duals merely make them suspects."""
        suspects: Suspects = defaultdict(set)
        found, before = first, self._granted(first).sum()

        def helps(names: list[str]) -> bool:
            eased = set().union(*(suspects[name] for name in names))
            tried = self._solved([eased])
            return self._granted(tried).sum() > before and self._really_blends(tried, eased)

        for _ in range(LAYERS):
            if found.duals is not None and self._granted(found).sum() <= before:
                for name, easings in _suspects(self.flows, found, self.asked, market):
                    suspects[name] |= easings
                found = self._solved(suspects.values())
        needed = sorted(suspects, key=lambda name: -len(suspects[name])) if self._granted(found).sum() > before else []
        if alone := list(islice((name for name in needed if helps([name])), MOST_LIMITS)):
            return alone
        for name in needed[::-1]:
            if helps(others := [other for other in needed if other != name]):
                needed = others
        return needed


def _suspects(flows: Flows, found: Solution, asked: np.ndarray, market: str) -> list[tuple[str, set[_Easing]]]:
    assert found.duals is not None and found.reduced_costs is not None
    rows, columns, matrix = flows.pooling.rows, flows.pooling.columns, flows.pooling.program.matrix
    duals, reduced = found.duals[: len(rows)], found.reduced_costs[: len(columns)].copy()
    reduced[asked] = reduced[columns.named(("sell", market))] = 0.0  # a market is no cause of its own trouble
    is_wanted, named = rows.among("mass") & (duals > PRICED), []
    for at, key, day in rows.entries(np.abs(duals) > PRICED):
        if not (key == ("ci limit", market) and columns.among("excess")[asked].any()):
            named.append((_row_limit(flows, key, day), {_Easing(True, at, bool(duals[at] < 0))}))
    for at, key, _ in columns.entries(np.abs(reduced) > PRICED):
        if key[0] in ("sail", "drop") and reduced[at] < 0 and flows.point.x[at]:
            landings = np.flatnonzero(is_wanted & (matrix[:, [at]].toarray().ravel() > 0))
            named.append(("the cargoes that the ships bring", set(map(_more_product, landings.tolist()))))
        else:
            named.append((_column_limit(flows, key, at, reduced[at] < 0), {_Easing(False, at, bool(reduced[at] < 0))}))
    named += _links_too_slow(flows, is_wanted)
    return [(name, easings) for name, easings in named if name and easings] or _last_suspects(flows, is_wanted)


def _more_product(mass_row: int) -> _Easing:
    return _Easing(True, mass_row, False)


def _last_suspects(flows: Flows, is_wanted: np.ndarray) -> list[tuple[str, set[_Easing]]]:
    """Every tonne in the chain would help on some day, so these are named only where nothing else is."""
    ports = {port for ship in flows.problem.chain.ships.values() for port in ship.dropping_tanks}
    found = []
    for at, (_, tank), day in flows.pooling.rows.entries(is_wanted):
        if day == flows.problem.state.day and flows.pooling.program.row_high[at] < 0:
            found.append((f"the opening stock of {tank}", {_more_product(at)}))
        elif tank in ports:
            found.append((f"the days on which ships call at {tank}", {_more_product(at)}))
    return found


def _row_limit(flows: Flows, key: Key, day: int) -> str:
    if key[0] not in ("mode max", "mode min"):
        return family(key[0]).limit.format(*key[1:])
    columns, (_, plant, mode) = flows.pooling.columns, key
    switches = columns.each(lambda other: other[:2] == ("running", plant)) & (columns.day == day)
    running = [other[2] for _, other, _ in columns.entries(switches & (flows.point.x > 0.5))]
    if mode in running:
        return family(key[0]).limit.format(plant, mode)
    if key[0] == "mode min":
        return ""
    if running and flows.problem.chain.plants[plant].one_mode_per_day:
        return f"one mode a day at {plant}"
    return f"the days on which {plant} {mode} does not run"


def _column_limit(flows: Flows, key: Key, at: int, wants_more: bool) -> str:
    """Empty for a bound that is no limit, such as 0 on a flow."""
    name, program = key[0], flows.pooling.program
    if name == "lots" and wants_more:
        return f"the whole lots of {key[1]}"
    if name == "stock" and not flows.problem.chain.tanks[key[1]].room:
        return ""  # the model has no way for a junction to keep anything, so that cannot be tested
    if wants_more:
        return family(name).limit.format(*key[1:]) if program.high[at] < np.inf else ""
    if name == "sell" and flows.point.x[at] > ROUNDING:
        return f"what is sold to {key[1]}"
    if name == "stock" and program.low[at] > 0:
        is_final = program.low[at] > flows.problem.chain.tanks[key[1]].minimum
        return f"the {'final' if is_final else 'minimum'} stock of {key[1]}"
    return ""


def _links_too_slow(flows: Flows, is_wanted: np.ndarray) -> Iterator[tuple[str, set[_Easing]]]:
    """Links that start where product is to spare, and end where it is wanted before they can bring any."""
    chain, first = flows.problem.chain, flows.problem.state.day
    wanted = {(key[1], day): at for at, key, day in flows.pooling.rows.entries(is_wanted)}
    for name, link in chain.links.items():
        if first + link.days <= chain.days and any(spread(link.max, chain.days)):
            early = [day for day in range(first, first + link.days) if (link.origin, day) not in wanted]
            easings = {_more_product(wanted[link.to, day]) for day in early if (link.to, day) in wanted}
            yield f"the {link.days} day{'s' * (link.days > 1)} that link {name} takes", easings
