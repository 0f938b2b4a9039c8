"""`run` for a chain."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from coupling.chain.audited_plan import AuditedPlan, Past, audited
from coupling.chain.causes import shortfalls
from coupling.chain.closed_loop import ClosedLoop, Replan, replan_days, time_share
from coupling.chain.doubt import doubt, steerable_gap
from coupling.chain.hedging.under_way import has_targets, is_firm, within_reach
from coupling.chain.planning import Planned, Planning
from coupling.chain.replay import unseen_breaches
from opt.chain.model.goal import Goal
from scenarios.chain.buffers import Buffers, buffered
from scenarios.chain.plan import Plan
from scenarios.chain.reality import Prospects, Reality
from scenarios.chain.schema import Chain
from scenarios.job import Clock, Options, Outcome, proven
from sim.chain.audit import Audit
from sim.chain.tables import tables

OPTIMAL_GAP = 1e-5
EXPLAINING_SECONDS = 0.5  # for shadow prices and causes, even when the time has run out
MOST_EXPLAINING_SECONDS = 15  # after which they are left out
TIE_BREAK = 1e-5  # the weight of the cheapest plan's costs beside its emissions, when emissions are minimized


class FirstPlan(NamedTuple):
    planned: Planned
    buffers: Buffers = ()  # that later plans keep too
    results: Outcome | None = None  # to add to the run's own


def run(chain: Chain, options: Options, clock: Clock) -> Outcome:
    def for_the_forecast(forecast: Chain, options: Options, share: float) -> FirstPlan:
        return FirstPlan(best_plan(forecast, options, clock.share(share)))

    return steered(chain, options, clock, for_the_forecast)


def steered(
    chain: Chain, options: Options, clock: Clock, first_plan: Callable[[Chain, Options, float], FirstPlan]
) -> Outcome:
    """If the world departs from the forecast, the first plan is executed and made anew on the way.

    `first_plan` is given the forecast, and its share of the time.
    """
    reality = Prospects(chain).draw(options.seed)
    if reality.is_drawn:
        options = replace(options, seed=None)  # the seed picks the world, and every world meets one first plan
    if not (reality.surprises or reality.is_drawn):
        first = first_plan(reality.forecast, options, 1.0)
        return outcome(first.planned, options, clock).joined(first.results)
    first = first_plan(reality.forecast, options, time_share(0, chain.days, replan_days(reality, options)))
    loop = closed_loop(reality, options, first.buffers)
    audit = loop.run(first.planned.best.plan, clock)
    return _steered_outcome(first.planned, loop, audit, options, clock).joined(first.results)


def best_plan(
    chain: Chain, options: Options, clock: Clock, past: Past | None = None, known: tuple[Plan, ...] = ()
) -> Planned:
    planning = Planning(chain, options, past)
    if options.minimize != "co2":
        return planning.best(Goal(), clock, known)
    cheapest = planning.best(Goal(), clock.share(0.5), known)
    if cheapest.failure:
        return replace(cheapest, bound=-math.inf)
    return planning.best(cleanest_goal(cheapest, planning.past.state.day), clock, (cheapest.best.plan,))


def closed_loop(reality: Reality, options: Options, buffers: Buffers = ()) -> ClosedLoop:
    """A drawn world is planned again many times over, and each plan lasts days, so none is polished."""

    def planner(chain: Chain, past: Past, options: Options, clock: Clock, kept: AuditedPlan) -> Planned:
        def keeping(aims: Buffers) -> Planned:
            return best_plan(buffered(chain, aims, past.state.day), options, clock, past, (kept.plan,))

        aims = within_reach(buffers, kept, past.state)
        planned, priced = keeping(aims), tuple(aim for aim in aims if not is_firm(aim, chain))
        if not aims:
            return planned
        new = audited(chain, past, planned.best.plan, Goal())
        if not (planned.best.sound or priced == aims or new.sound):
            return keeping(priced)  # no buffer is worth a broken rule
        is_dearer = kept.sound and new.audit.cost > kept.audit.cost
        return Planned(kept) if is_dearer and not has_targets(options, chain) else planned

    return ClosedLoop(reality, replace(options, hasty=reality.is_drawn), planner)


def cleanest_goal(cheapest: Planned, first_day: int = 1) -> Goal:
    """Least CO2 with the sales to each market and cargo held, since selling nothing would otherwise win."""
    audit = cheapest.best.audit
    sales = {name: float(sales.sold[first_day - 1 :].sum()) for name, sales in audit.sales.items()}
    money = sum(abs(cost) for cost in audit.costs.values())
    ahead = {name: one.tonnes for name, one in audit.cargo_sales.items() if not one.call or one.call.day >= first_day}
    tie_break = TIE_BREAK * (abs(audit.co2) or audit.chain.typical_tonnes) / (money or 1.0)
    return Goal("co2", sales, tie_break=tie_break, cargo_sales=ahead)


def outcome(planned: Planned, options: Options, clock: Clock) -> Outcome:
    best, minimize = planned.best, options.minimize or "cost"
    status = _status(planned, minimize, clock)
    summary: dict[str, Any] = {"status": status, "method": options.method, "minimize": minimize} | best.audit.summary()
    summary |= proven(best.value, planned.bound)
    summary["steerable_gap"] = steerable_gap(best.value, summary["bound"], planned.unavoidable)
    summary["unavoidable_penalties"] = planned.unavoidable
    is_judged = not (planned.failure or planned.is_hedged)
    summary["doubt"] = doubt(best.audit, status, summary["steerable_gap"]) if is_judged else None
    summary |= {"stages": planned.search.stages if planned.search else [], "backstops": clock.backstops}
    if options.previous is not None:
        summary["change_cost"] = planned.change_cost
    if planned.stand_in:
        summary["stand_in"] = f"this is only the previous plan, since {planned.stand_in}"
    results = tables(best.audit, best.plan)
    if planned.failure:
        return Outcome(summary | {"failure": planned.failure}, results, planned.remarks, status != "time_limit")
    draft = planned.draft if minimize == "cost" else None  # the model's prices are otherwise not money
    clock = clock if clock.left > EXPLAINING_SECONDS else Clock(EXPLAINING_SECONDS)
    with clock.backstop("shadow prices and causes", MOST_EXPLAINING_SECONDS) as own_clock:
        prices, causes = draft.shadow_prices(own_clock) if draft else {}, shortfalls(best.audit, draft, own_clock)
    if prices:
        rows = [(name, prices[name]) for name in best.audit.chain.markets if name in prices]
        results["shadow_prices"] = pd.DataFrame(rows, columns=["market", "shadow_price"])
    summary["backstops"] = list(dict.fromkeys(summary["backstops"]))
    return Outcome(summary, results, planned.warnings + causes * (not planned.is_hedged))


def _status(planned: Planned, minimize: str, clock: Clock) -> str:
    """A value near 0 may be a difference of large sums, so it is judged against a small share of those too."""
    audit, value = planned.best.audit, planned.best.value
    parts = audit.emissions if minimize == "co2" else audit.costs
    steered = sum(map(abs, parts.values())) - planned.unavoidable
    size = max(abs(value - planned.unavoidable), 1e-3 * steered, 1e-3 * audit.chain.tolerance * (not value))
    if not planned.failure and abs(value - planned.bound) <= OPTIMAL_GAP * size:
        return "optimal"
    if planned.search and planned.search.is_cut_short:
        return clock.cut_short
    return "search_failed" if planned.failure else "feasible"


def _steered_outcome(first: Planned, loop: ClosedLoop, audit: Audit, options: Options, clock: Clock) -> Outcome:
    """The first plan's bound is for a world that did not come, so it stands apart and the run has none."""
    calm = outcome(first, options, clock)
    broken = list(_broken_rules(audit))
    status = "feasible" if calm.summary["status"] == "optimal" else calm.summary["status"]
    if broken:
        status = "breached" if audit.breaks_hard_limit else "deviated"
    summary = calm.summary | audit.summary() | {"status": status, "bound": None, "gap": None, "steerable_gap": None}
    summary["first_plan"] = {key: calm.summary[key] for key in ("cost", "co2", "bound", "gap")}
    summary |= {"replans": len(loop.replans), "broken_rules": broken}
    results = tables(audit, loop.done) | {"replans": pd.DataFrame(loop.replans, columns=Replan._fields)}
    warnings = [*first.remarks, *loop.warnings, *(f"a hard rule was broken: {rule}" for rule in broken)]
    return Outcome(summary, results | {"first_plan": calm.tables["plan"]}, warnings, calm.failed)


def _broken_rules(audit: Audit) -> Iterator[str]:
    for name, sales in audit.sales.items():
        if audit.chain.markets[name].excess_cost is None and sales.over_limit.any():
            first = sales.over_limit.argmax() + 1
            yield f"{name} passes its CI limit by {sales.excess.sum():,.6g} t CO2e, first on day {first}"
        if audit.chain.markets[name].uncovered_cost is None and sales.off_grade.any():
            yield f"{name} gets {sales.uncovered.sum():,.6g} t of a grade that it does not accept"
    yield from unseen_breaches(audit)
    yield from (
        f"{row.asset}, day {row.day}: {row.cause}"
        for row in audit.ledger.deviations
        if row.breaks_rule and not row.is_stock
    )
    floors = {(row.asset, row.cause): row for row in reversed(audit.ledger.deviations) if row.is_stock}
    for row in sorted(floors.values()):
        yield f"{row.asset}, day {row.day}: {row.cause}, with {max(0.0, row.done):,.6g} t of {row.planned:,.6g}"
