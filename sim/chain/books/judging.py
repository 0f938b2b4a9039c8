"""Judges each buyer on the consignments that an assignment gives it."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from scenarios.chain.books.calendar import averaging_window
from scenarios.chain.books.journal import Journal, Movement, Sale
from scenarios.chain.books.mix import Assignment, Mix
from scenarios.chain.schema import CI_TOLERANCE
from sim.chain.liftings import Booked, Lifting
from sim.chain.sales import Sales


class _Days:
    """One sale, day by day. Each day gets the same mix."""

    def __init__(self, journal: Journal, movement: Movement, sale: Sale, mix: Mix) -> None:
        shares, sold = mix.tonnes / (mix.tonnes.sum() or 1.0), movement.amounts
        self.ci, self.sold = float(mix.ci @ shares), sold
        self.uncovered = sold * shares[~journal.is_accepted(sale)[mix.grade]].sum()
        above = mix.ci - sale.ci_limit[:, None]
        is_above = above > CI_TOLERANCE * np.maximum(1.0, np.abs(mix.ci))
        self.excess, self.above = sold * (above.clip(min=0) @ shares), sold * (is_above @ shares)
        self.net = sold * np.where(np.isfinite(sale.ci_limit), self.ci - sale.ci_limit, 0.0)
        saved = sale.benchmark[:, None] - mix.ci
        self.credit = sold * sale.credit_price * ((saved.clip(min=0) if sale.has_floor else saved) @ shares)
        self.highest = float(mix.ci[mix.tonnes > journal.chain.tolerance].max(initial=self.ci))


def by_the_books(
    journal: Journal, assignment: Assignment, markets: dict[str, Sales], cargoes: dict[str, Lifting]
) -> tuple[dict[str, Sales], dict[str, Lifting]]:
    """The physical verdicts, judged anew."""
    of_markets, cargoes = defaultdict(list), dict(cargoes)
    for movement, mix in zip(journal.movements, assignment, strict=True):
        if movement.sale and movement.action == "sell":
            of_markets[movement.asset].append((movement, _Days(journal, movement, movement.sale, mix)))
        elif movement.sale:
            days, tolerance = _Days(journal, movement, movement.sale, mix), journal.chain.tolerance
            verdict = days.ci, days.highest, float(days.excess.sum()), float(days.uncovered.sum())
            is_breach = bool(days.above.sum() > tolerance), bool(days.uncovered.sum() > tolerance)
            cargoes[movement.option] = replace(cargoes[movement.option], booked=Booked(*verdict, *is_breach))
    return {name: _market(journal, name, sales, of_markets[name]) for name, sales in markets.items()}, cargoes


def _market(journal: Journal, name: str, physical: Sales, months: list[tuple[Movement, _Days]]) -> Sales:
    """What was sold in the open period before day 1 is settled only now, and so counts on day 1."""
    market, tolerance, count = journal.chain.markets[name], journal.chain.tolerance, len(physical.sold)
    ci, highest = np.full(count, np.nan), np.full(count, np.nan)
    excess, uncovered, credit = np.zeros((3, count))
    over_limit, off_grade = np.zeros((2, count), dtype=bool)
    for movement, days in months:
        rows, own = movement.days.clip(min=1) - 1, movement.days[movement.days > 0] - 1
        ci[own], highest[own] = days.ci, days.highest if market.ci_average == "day" else days.ci
        np.add.at(uncovered, rows, days.uncovered)
        np.add.at(credit, rows, days.credit)
        off_grade[rows[days.uncovered > 0]] |= days.uncovered.sum() > tolerance
        if market.ci_average == "day":
            np.add.at(excess, rows, days.excess)
            over_limit[rows[days.above > 0]] |= days.above.sum() > tolerance
    before = 0.0
    if market.ci_average != "day" and market.ci_limit is not None:
        before = _judge_averages(journal, name, months, excess, over_limit)
    verdict = {"excess": excess, "over_limit": over_limit, "uncovered": uncovered, "off_grade": off_grade}
    return replace(physical, ci=ci, highest=highest, credit=credit, carbon_so_far=before, **verdict)


def _judge_averages(
    journal: Journal, name: str, months: list[tuple[Movement, _Days]], excess: np.ndarray, over_limit: np.ndarray
) -> float:
    """Fills in each average's last day. Returns the carbon from before day 1 in the average of that day."""
    calendar, per = journal.calendar, journal.chain.markets[name].ci_average
    so_far = {window: carbon for (market, window), carbon in journal.carbon_so_far.items() if market == name}
    over, allowed = defaultdict(float, so_far), defaultdict(float, dict.fromkeys(so_far, journal.chain.tolerance))
    for movement, days in months:
        window = averaging_window(per, calendar.month(movement.days[0]))
        over[window] += float(days.net.sum())
        allowed[window] += CI_TOLERANCE * max(1.0, abs(days.ci)) * movement.tonnes
        so_far[window] = so_far.get(window, 0.0) + float(days.net[movement.days < 1].sum())
    windows = [averaging_window(per, month) for month in calendar.month(np.arange(len(excess)) + 1).tolist()]
    last_row = {window: row for row, window in enumerate(windows)}
    for window, carbon in over.items():
        excess[last_row.get(window, 0)] += max(0.0, carbon)
        over_limit[last_row.get(window, 0)] |= carbon > allowed[window]
    return so_far.get(windows[0], 0.0)
