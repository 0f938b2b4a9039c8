"""The tables of the books."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from scenarios.chain.books.calendar import month_name
from scenarios.chain.books.journal import Book, Journal, Movement
from scenarios.chain.books.mix import Assignment
from sim.chain.books.trails import sold_parcels

OPENING = ("open", "carry", "keep")
CONSIGNMENTS = ["market", "month", "amount", "ci", "grade", "origin", "route"]
BOOKS = ["tank", "period", "grade", "opening", "received", "lost", "withdrawn", "closing"]
STEP = " > "
MOST_STEPS = 40  # of a route; only product that goes round and round has more


def book_tables(journal: Journal, assignment: Assignment) -> dict[str, pd.DataFrame]:
    sheets = _Sheets(journal, assignment)
    return {
        "consignments": _consignments(journal, assignment),
        "books": pd.DataFrame(sheets.periods(), columns=BOOKS),
        "book_levels": sheets.levels(),
    }


def _consignments(journal: Journal, assignment: Assignment) -> pd.DataFrame:
    names = [_name_of(journal, movement) for movement in journal.movements]
    rows: dict[tuple[int, int, str, str], float] = defaultdict(float)
    for trail, at, tonnes in sold_parcels(journal, assignment):
        steps = [names[number] for number in trail[1:-1] if names[number]]
        steps = steps if len(steps) <= MOST_STEPS else [*steps[: MOST_STEPS - 1], "...", steps[-1]]
        rows[trail[-1], at, names[trail[0]], STEP.join(steps)] += tonnes
    found = []
    for (number, at, origin, route), tonnes in rows.items():
        sale, mix = journal.movements[number], assignment[number]
        month, grade = month_name(journal.calendar.month(sale.days[0])), journal.grades[mix.grade[at]] or None
        found.append((sale.option or sale.asset, month, tonnes, mix.ci[at], grade, origin, route or None))
    order = {name: at for at, name in enumerate([*journal.chain.markets, *journal.chain.cargoes])}
    return pd.DataFrame(sorted(found, key=lambda row: (order[row[0]], row[1], row[3], row[5])), columns=CONSIGNMENTS)


def _name_of(journal: Journal, movement: Movement) -> str:
    """As an origin, or as a step of a route. Staying in a book is no step."""
    action, asset, option, to = movement.action, movement.asset, movement.option, movement.to
    if action in ("keep", "side", "sell"):
        return ""
    date = journal.calendar.date(int(movement.days[0]))
    if action == "load" and option:
        return f"cargo {option}, loaded by {asset} on {date}"
    return {
        "open": f"opening book of {to or asset}",
        "carry": f"opening book of {to or asset}",
        "arrive": f"arrival at {to} on {date}" + f" by {asset}" * bool(asset),
        "buy": f"supply {asset} in {date[:7]}",
        "move": f"link {asset}",
        "truck": f"fleet {asset} to {to}",
        "run": f"plant {asset} ({option})",
        "sail": f"ship {asset} of {date} to {to}",
        "load": f"ship {asset} from {to} on {date}",
        "drop": f"ship {asset} to {to} on {date}",
    }[action]


class _Sheets:
    """Tonnes by grade."""

    def __init__(self, journal: Journal, assignment: Assignment) -> None:
        self.journal, self.calendar, count = journal, journal.calendar, len(journal.grades)
        self.shares = [np.bincount(mix.grade, mix.tonnes, count) / (mix.tonnes.sum() or 1.0) for mix in assignment]

    def _entered(self, book: Book, is_opening: bool) -> np.ndarray:
        movements, found = self.journal.movements, np.zeros(len(self.journal.grades))
        for number, output in self.journal.books[book].entries:
            found += self.shares[number] * output.tonnes * ((movements[number].action in OPENING) == is_opening)
        return found

    def _left(self, book: Book, is_closing: bool) -> np.ndarray:
        movements, found = self.journal.movements, np.zeros(len(self.journal.grades))
        for number in self.journal.books[book].exits:
            found += (
                self.shares[number] * movements[number].tonnes * ((movements[number].action == "keep") == is_closing)
            )
        return found

    def _lost(self, book: Book) -> np.ndarray:
        totals = self.journal.books[book]
        return (self._entered(book, True) + self._entered(book, False)) * totals.lost / (totals.entered or 1.0)

    def periods(self) -> Iterator[tuple]:
        for tank in self.journal.chain.tanks:
            for book in (Book(tank, period) for period in self.calendar.periods):
                came, went = (
                    (self._entered(book, True), self._entered(book, False)),
                    (self._left(book, False), self._left(book, True)),
                )
                for grade, *tonnes in zip(self.journal.grades, *came, self._lost(book), *went, strict=True):
                    if any(tonnes):
                        yield tank, self.calendar.name(book.turn), grade or None, *map(float, tonnes)

    def levels(self) -> pd.DataFrame:
        """Each day's close, for each grade of each tank that can hold stock. Below 0, the book is overdrawn."""
        chain, frames = self.journal.chain, []
        for tank in (name for name, tank in chain.tanks.items() if tank.room):
            levels = np.vstack([self._levels(Book(tank, period)) for period in self.calendar.periods])
            for grade, own in zip(self.journal.grades, levels.T, strict=True):
                if np.abs(own).max() > chain.tolerance:
                    frames.append(
                        pd.DataFrame(
                            {"day": np.arange(chain.days) + 1, "tank": tank, "grade": grade or None, "level": own}
                        )
                    )
        return (
            pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["day", "tank", "grade", "level"])
        )

    def _levels(self, book: Book) -> np.ndarray:
        """By day and grade. The period's loss is spread evenly over its days."""
        first, last = max(1, self.calendar.first_day(book.turn)), self.calendar.closing_day(book.turn)
        changes = np.tile(-self._lost(book) / (last - first + 1), (last - first + 1, 1))
        totals, movements = self.journal.books[book], self.journal.movements
        parts = [(at, movements[at].lands, out.tonnes / movements[at].tonnes) for at, out in totals.entries]
        parts += [(at, movements[at].days, -1.0) for at in totals.exits if movements[at].action != "keep"]
        for number, days, sign in parts:
            tonnes = np.bincount(days.clip(min=first) - first, sign * movements[number].amounts, len(changes))
            changes += np.outer(tonnes, self.shares[number])
        return np.round(changes.cumsum(axis=0), 9) + 0.0
