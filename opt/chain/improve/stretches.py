"""Improves a sound plan on the daily model, a stretch of days at a time, with all else held."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from opt.chain.flows.excerpt import Excerpt, of_days
from opt.chain.flows.modes import choose_modes
from opt.chain.flows.planning import Flows
from opt.chain.flows.point import ROUNDING, Point
from opt.chain.flows.recursion import Recursion
from opt.chain.mend.rules import replan_around
from opt.chain.tuning import TUNING
from scenarios.job import Clock

# The days on either side of a fault that are planned again, and whether shared cargoes may change.
_WIDER_TRIES = (TUNING.mend_days, False), (4 * TUNING.mend_days, False), (3 * TUNING.mend_days, True)


def improve(flows: Flows, jobs: int, clock: Clock) -> None:
    """What is worth doing in every run. A plan that was made in one window has had most of it already."""
    if flows.is_large:
        serve_the_short(flows, clock)
        keep_the_last_limits(flows, clock)
        return
    if flows.was_rolled:
        settle_all_days(flows, clock)
    for number in range(TUNING.stretch_passes):
        has_room = rounding_loss(flows) > TUNING.rounding_loss or (flows.was_rolled and not number)
        if not has_room or not _pass(flows, number, jobs, clock):
            break


def go_on(flows: Flows, jobs: int, clock: Clock) -> None:
    """More passes, for as long as there is time and they gain."""
    for number in itertools.count(TUNING.stretch_passes):
        if not _pass(flows, number, jobs, clock):
            break


def _pass(flows: Flows, number: int, jobs: int, clock: Clock) -> bool:
    before = flows.point
    choose_modes_again(flows, number, jobs, clock)
    if flows.point is not before and not flows.is_large:
        settle_all_days(flows, clock)
    return flows.point is not before and not clock.expired


def settle_all_days(flows: Flows, clock: Clock) -> None:
    """With the modes held, lets the flows of the whole horizon adapt to each other, as no window could."""
    clock.report("improving the plan")
    recursion, held = flows.recursion, flows.pooling.program.integer
    found = recursion.settle(flows.point, held, clock, tolerance=TUNING.improving_tolerance, step=TUNING.improving_step)
    flows.offer(found and recursion.polished(found, clock, TUNING.improving_tolerance))


def serve_the_short(flows: Flows, clock: Clock) -> None:
    """Plans again around each sale that the foresight promised in full and the windows did not make."""
    pooling = flows.pooling
    demand = np.where(pooling.columns.among("sell"), pooling.program.high, np.inf)
    promised = flows.foresight is not None and flows.foresight.guide.x >= demand * (1 - TUNING.window_tolerance)
    for days, with_cargoes in _WIDER_TRIES:
        short = promised & (flows.point.x < demand - ROUNDING)
        # Where many are short, the promise was wrong; and a few days more would not make it come true.
        if 0 < short.sum() <= TUNING.few_short * np.sum(promised) and not clock.expired:
            clock.report("serving the last tonnes")
            replan_around(
                flows, (pooling.magnitudes @ short > 0) & pooling.rows.among("mass"), days, clock, with_cargoes
            )


def keep_the_last_limits(flows: Flows, clock: Clock) -> None:
    """Plans again around a few slight breaches, as where a window has left the next one a tank that is too dirty."""
    recursion = flows.recursion
    for days, with_cargoes in _WIDER_TRIES:
        breaches = flows.point.breaches
        is_few = breaches.sum() <= TUNING.few_short * len(breaches)
        if is_few and recursion.is_nearly_compliant(flows.point) and not clock.expired:
            clock.report("keeping the last CI limits")
            trouble = np.zeros(len(flows.pooling.rows), dtype=bool)
            trouble[recursion.limits[breaches]] = True
            replan_around(flows, trouble, days, clock, with_cargoes)


def rounding_loss(flows: Flows) -> float:
    """The share of turnover that whole modes add to the cost of freely mixing ones, as far as that is known."""
    if not flows.pooling.program.integer.any() or flows.foresight is None:
        return 0.0
    return (flows.point.cost - flows.foresight.promised) / flows.recursion.turnover(flows.point.x)


def choose_modes_again(flows: Flows, number: int, jobs: int, clock: Clock) -> None:
    """One pass over the horizon. Each pass cuts it at other days."""
    length, first_day = TUNING.stretch_days, flows.problem.state.day
    offset = int(length * (number + 1) * (5**0.5 - 1) / 2) % length  # steps of the golden ratio never repeat
    starts = list(range(first_day - offset, flows.problem.chain.days + 1, length))
    with ThreadPoolExecutor(jobs) as workers:
        # Neighbours share the days between them, so every other stretch waits for the second turn.
        for turn in (starts[::2], starts[1::2]):
            clock.report("improving the plants' modes")
            excerpts = [_stretch(flows, start, start + length - 1) for start in turn]
            near = flows.recursion.near
            results = [workers.submit(_with_better_modes, excerpt, near, clock) for excerpt in excerpts]
            for excerpt, found in zip(excerpts, [result.result() for result in results], strict=True):
                if found:
                    x, ci = flows.point.x.copy(), flows.point.ci.copy()
                    excerpt.write(found, x, ci)
                    flows.offer(flows.recursion.judge(x, ci))


def _stretch(flows: Flows, first: int, last: int) -> Excerpt:
    margin, point = TUNING.stretch_margin, flows.point
    excerpt = of_days(flows.pooling, first - margin, last + margin, point.x, point.ci).held_firm()
    program, days = excerpt.pooling.program, excerpt.pooling.columns.day
    held = program.integer & ((days < first) | (days > last))
    excerpt.pooling = excerpt.pooling.using(program.fixing(held, excerpt.start.x))
    return excerpt


def _with_better_modes(excerpt: Excerpt, near: float, clock: Clock) -> Point | None:
    recursion, switches = Recursion(excerpt.pooling, near), excerpt.pooling.program.integer
    if not switches.any():
        return None
    before = recursion.judge(excerpt.start.x, excerpt.start.ci)
    chosen = choose_modes(recursion, before, True, np.zeros(0), clock)
    if chosen is None or (np.abs(chosen.x - before.x)[switches] < 0.5).all():
        return None
    found = recursion.settle(chosen, switches, clock, tolerance=TUNING.improving_tolerance)
    return found if found and found.beats(before) else None
