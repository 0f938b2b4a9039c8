"""Keeps the books of an executed plan: cuts it into movements, has them assigned, and proves the assignment."""

from collections.abc import Callable

import numpy as np

from scenarios.chain.books.cutting import journal_of
from scenarios.chain.books.journal import Book, Journal
from scenarios.chain.books.mix import Assignment
from scenarios.chain.books.postings import opening_postings
from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from sim.chain.books.posting import postings_of
from sim.chain.books.proof import prove
from sim.chain.ledger import Ledger

Assigner = Callable[[Journal], Assignment]


class Bookkeeping:
    def __init__(self, chain: Chain, ledger: Ledger, closing: State, emitted: float) -> None:
        """`emitted` are all the emissions of the horizon."""
        self.journal = journal = journal_of(chain, postings_of(chain, ledger, closing).all())
        self._carbon = emitted + sum(posting.co2 for posting in opening_postings(chain) if posting.action != "excess")
        self._carbon += sum(_carbon_under_way(chain))
        self._stocks = {
            Book(tank, period): max(0.0, stock)
            for period in journal.calendar.periods
            for tank, stock in zip(chain.tanks, ledger.levels[journal.calendar.closing_day(period) - 1], strict=True)
        }
        last_holds = {book.place: book for book in sorted(journal.books) if book.is_hold}
        self._stocks |= {book: closing.tramps[ship].aboard for ship, book in last_holds.items()}

    def proven(self, assign: Assigner) -> Assignment:
        assignment = assign(self.journal)
        prove(self.journal, assignment, self._stocks, self._carbon)
        return assignment


def _carbon_under_way(chain: Chain) -> list[float]:
    """What each row of `arrivals` brings into the books."""
    found = []
    for row in chain.arrivals:
        cis = [row.ci if part.ci is None else part.ci for part in row.book]
        ci = np.average(cis, weights=[part.amount for part in row.book]) if row.book and row.amount else row.ci
        found.append(row.amount * (ci if row.sent is None else row.sent_co2))
    return found
