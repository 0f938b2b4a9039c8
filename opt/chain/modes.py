"""Plans a blend whose ships are fixed: first with plant modes mixing freely, then with whole ones."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from opt.chain.blend import Blend
from opt.chain.recursion import Point, Recursion
from opt.solvers import QUICK_MILP, Highs
from scenarios.chain.schema import Chain, Plant
from scenarios.job import Clock

TOLERATED_LOSS = 5e-4  # share of the cost that rounding may add before a MILP tries to do better


def plan_modes(chain: Chain, recursion: Recursion, start: Point, clock: Clock, tolerance: float) -> Point | None:
    """The best plan found from a rough start; None if none fits, or time ran out first."""
    switches = recursion.blend.program.integer
    if not switches.any():
        return _settled(recursion, start, clock, tolerance)
    mixed = recursion.settle(start, np.zeros_like(switches), clock.share(0.4), 3, 100 * tolerance, rough=True)
    if mixed is None and (mixed := recursion.settle(start, np.zeros_like(switches), clock, 1)) is None:
        return None
    ideal = recursion.value
    best: Point | None = None
    for lag in (0.0, 0.5, None):
        if lag is None:
            whole = _repair(recursion, best or mixed, best is not None, clock.share(0.6))
        else:
            whole = replace(mixed, x=round_modes(chain, recursion.blend, mixed.x, lag))
        found = whole and _settled(recursion, whole, clock, tolerance)
        best = found if found and found.beats(best) else best
        tolerated = min(TOLERATED_LOSS, 5 * tolerance) if lag == 0 else TOLERATED_LOSS
        if best and not best.hard_excess and not _loses(recursion, mixed, best, ideal, tolerated):
            break
    return best


def _settled(recursion: Recursion, start: Point, clock: Clock, tolerance: float) -> Point | None:
    found = recursion.settle(start, recursion.blend.program.integer, clock, tolerance=tolerance)
    return found and recursion.made_compliant(found, clock, tolerance)


def _loses(recursion: Recursion, mixed: Point, rounded: Point, ideal: float, tolerated: float) -> bool:
    """A shortage that rounding alone caused is worth mending, however little it costs, and so is a slight breach."""
    if recursion.is_nearly_compliant(rounded):
        return True
    sales, most = recursion.blend.columns.among("sell"), recursion.blend.program.high
    met = sales & (mixed.x >= most - 1e-6)
    if met.sum() == sales.sum() and (rounded.x[met] < most[met] - 1e-4).any():
        return True
    return rounded.cost - ideal > tolerated * recursion.turnover(rounded)


def round_modes(chain: Chain, blend: Blend, x: np.ndarray, lag: float = 0.0) -> np.ndarray:
    """Rounds day by day, carrying what each mode has not yet run into the next day (error diffusion).

    A plant that is wanted below its `min` may fall behind by `lag` x that; at 0 it runs early rather than late.
    """
    x, columns = x.copy(), blend.columns
    run = {(key[1:], day): at for at, key, day in columns.entries(columns.among("run"))}
    by_day: dict[tuple[int, str], dict[str, int]] = defaultdict(dict)
    for at, (_, plant, mode), day in columns.entries(columns.among("running") & blend.program.integer):
        by_day[day, plant][mode] = at
    owed: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for (day, name), switches in sorted(by_day.items()):
        units = {mode: run[(name, mode), day] for mode in switches}
        wanted = {mode: x[at] for mode, at in units.items()}
        most = {mode: blend.program.high[at] for mode, at in units.items()}
        plant = chain.plants[name]
        for modes in [list(switches)] if plant.one_mode_per_day else [[mode] for mode in switches]:
            for mode, amount in _round_day(
                plant, {mode: wanted[mode] for mode in modes}, most, owed[name], lag
            ).items():
                x[switches[mode]], x[units[mode]] = amount > 0, amount
    return x


def _round_day(
    plant: Plant, wanted: dict[str, float], most: dict[str, float], owed: dict[str, float], lag: float
) -> dict[str, float]:
    """Gives the whole day to the mode that is owed most, or to none if too little is owed."""
    total = sum(wanted.values())
    for mode, units in wanted.items():
        owed[mode] += units
    amounts = dict.fromkeys(wanted, 0.0)
    able = [mode for mode in wanted if most[mode] >= max(plant.modes[mode].min, 1e-9)]
    if total > 1e-6 and able:
        chosen = max(able, key=lambda mode: (most[mode] >= total - 1e-6, owed[mode]))
        least = plant.modes[chosen].min
        if total >= least - 1e-6 or sum(owed[mode] for mode in wanted) > lag * least + 1e-6:
            amounts[chosen] = min(max(total, least), most[chosen])
            owed[chosen] -= amounts[chosen]
    return amounts


def _repair(recursion: Recursion, point: Point, is_whole: bool, clock: Clock) -> Point | None:
    program = recursion.linearized(point, recursion.hard_price)
    if recursion.is_nearly_compliant(point):
        program.cost[: len(point.x)] += recursion.insistence(point)
    start = np.append(point.x, np.zeros(len(program.cost) - len(point.x))) if is_whole else None
    # Without a start, the solver's own heuristics are needed to find any plan.
    options = {"mip_abs_gap": 5e-5 * recursion.turnover(point)} | (QUICK_MILP if is_whole else {})
    found = Highs(program, options=options).solve(clock.within(60), 0.0, 100, start)
    return None if found.x is None else recursion.judge(found.x, point.ci)
