"""What an assignment is to achieve, in order of rank."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scenarios.chain.books.calendar import averaging_window
from scenarios.chain.books.journal import Journal, Movement, Sale
from scenarios.chain.books.mix import Assignment
from scenarios.chain.schema import CI_TOLERANCE

SAME = 1e-9  # share of an aim's value within which two assignments tie


class Lots(NamedTuple):
    """The consignments that could go with a movement."""

    journal: Journal
    movement: Movement
    grade: np.ndarray
    ci: np.ndarray

    def on_average(self, of_a_day: Callable[..., np.ndarray], *terms: np.ndarray) -> np.ndarray:
        """Over the days of a sale, by their tonnes. `of_a_day` takes a day's terms, as columns."""
        if all((term == term[0]).all() for term in terms):
            return of_a_day(*(term[0] for term in terms))
        return self.movement.amounts @ of_a_day(*(term[:, None] for term in terms)) / self.movement.tonnes

    def uncovered(self, sale: Sale) -> np.ndarray:
        return 1.0 * ~self.journal.is_accepted(sale)[self.grade]

    def excess(self, sale: Sale) -> np.ndarray:
        """Where the limit holds for each consignment."""
        if sale.ci_average != "day":
            return np.zeros(len(self.ci))
        return self.on_average(lambda limit: (self.ci - limit).clip(min=0), sale.ci_limit)


class Aim(NamedTuple):
    """Lower is better."""

    of_a_tonne: Callable[[Lots], np.ndarray | None]  # None where the movement does not count
    of_an_average: Callable[[float | None], float] = lambda price: 0.0  # for each tonne of excess, by its `excess_cost`
    is_a_tie_break: bool = False


def _hard_tonnes(lots: Lots) -> np.ndarray | None:
    if (sale := lots.movement.sale) is None:
        return None
    refused = lots.uncovered(sale) * (sale.buyer.uncovered_cost is None)
    if sale.ci_average != "day" or sale.buyer.excess_cost is not None:
        return refused
    # A little inside the audit's tolerance, so that its own rounding cannot turn the verdict.
    least = lots.ci - 0.99 * CI_TOLERANCE * np.maximum(1.0, np.abs(lots.ci))
    return np.maximum(refused, lots.on_average(lambda limit: least > limit, sale.ci_limit))


def _money(lots: Lots) -> np.ndarray | None:
    if (sale := lots.movement.sale) is None:
        return None
    floor = 0.0 if sale.has_floor else -np.inf
    credit = lots.on_average(
        lambda at, price: price * (at - lots.ci).clip(min=floor), sale.benchmark, sale.credit_price
    )
    buyer = sale.buyer
    return (
        (buyer.excess_cost or 0.0) * lots.excess(sale) + (buyer.uncovered_cost or 0.0) * lots.uncovered(sale) - credit
    )


def _uncovered(lots: Lots) -> np.ndarray | None:
    return lots.uncovered(lots.movement.sale) if lots.movement.sale else None


def _excess(lots: Lots) -> np.ndarray | None:
    return lots.excess(lots.movement.sale) if lots.movement.sale else None


def _is_left(movement: Movement) -> bool:
    return any(output.book is None for output in movement.outputs)


def _ungraded_left(lots: Lots) -> np.ndarray | None:
    """The tonnes left are what they are, so this is least where the most graded ones are left."""
    return 1.0 * (lots.grade == 0) if _is_left(lots.movement) and len(lots.journal.grades) > 1 else None


def _carbon_left(lots: Lots) -> np.ndarray | None:
    return lots.ci if _is_left(lots.movement) else None


AIMS = (
    Aim(_hard_tonnes),
    Aim(lambda lots: None, lambda price: float(price is None)),
    Aim(_money, lambda price: price or 0.0),
    Aim(_uncovered),
    Aim(_excess, lambda price: 1.0),
    Aim(_ungraded_left, is_a_tie_break=True),
    Aim(_carbon_left, is_a_tie_break=True),
)


class Average(NamedTuple):
    """A limit on the mean CI of some sales."""

    weights: dict[int, float]  # by movement, the share of its tonnes that is sold on days with a limit
    allowed: float  # carbon
    excess_cost: float | None


def averages_of(journal: Journal) -> list[Average]:
    found: dict[tuple[str, int], Average] = {}
    for number, movement in enumerate(journal.movements):
        if (sale := movement.sale) and sale.ci_average != "day" and (limited := np.isfinite(sale.ci_limit)).any():
            key = movement.asset, averaging_window(sale.ci_average, journal.calendar.month(movement.days[0]))
            average = found.get(key) or Average({}, -journal.carbon_so_far.get(key, 0.0), sale.buyer.excess_cost)
            average.weights[number] = movement.amounts[limited].sum() / movement.tonnes
            found[key] = average._replace(allowed=average.allowed + sale.ci_limit[limited] @ movement.amounts[limited])
    return list(found.values())


def is_better(journal: Journal, one: Assignment, other: Assignment) -> bool:
    averages = averages_of(journal)
    for aim in AIMS:
        mine, theirs = (_value(journal, aim, averages, assignment) for assignment in (one, other))
        if abs(mine - theirs) > SAME * max(abs(mine), abs(theirs), journal.chain.typical_tonnes):
            return mine < theirs
    return False


def _value(journal: Journal, aim: Aim, averages: list[Average], assignment: Assignment) -> float:
    total = 0.0
    for movement, mix in zip(journal.movements, assignment, strict=True):
        rates = aim.of_a_tonne(Lots(journal, movement, mix.grade, mix.ci))
        total += 0.0 if rates is None else float(rates @ mix.tonnes)
    for weights, allowed, price in averages:
        carbon = sum(weight * assignment[number].carbon for number, weight in weights.items())
        total += aim.of_an_average(price) * max(0.0, carbon - allowed)
    return total
