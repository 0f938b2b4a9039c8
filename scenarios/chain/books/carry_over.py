"""Writes the books of a later morning into a chain's document."""

from collections.abc import Callable, Iterable
from typing import Any

from scenarios.chain.books.calendar import Calendar
from scenarios.chain.books.postings import Posting, changes_of
from scenarios.chain.schema import Chain

Document = dict[str, Any]


class BookWriter:
    """`day` is the new day 1. `tidy` rounds a number."""

    def __init__(self, chain: Chain, day: int, tidy: Callable[[float], float]) -> None:
        self.chain, self.calendar, self.day, self.tidy = chain, Calendar(chain), day, tidy

    def of_arrival(self, postings: list[Posting]) -> Document:
        """The keys of a row of `arrivals` that say which consignments it has."""
        if len(postings) == 1 and (one := postings[0]).action != "arrive":
            return {"sent": self.calendar.date(one.day), "sent_co2": self.tidy(one.co2 / (one.amount or 1.0))}
        return {"book": self._book(postings)} if postings else {}

    def _book(self, postings: Iterable[Posting]) -> list[Document]:
        rows = (
            {"amount": self.tidy(one.amount), "ci": self.tidy(one.co2 / one.amount)} | {"grade": one.grade}
            for one in postings
        )
        return [{key: value for key, value in row.items() if value != ""} for row in rows]

    def write(self, document: Document, postings: list[Posting], in_loops: frozenset[str]) -> None:
        """A tank with nothing but opening consignments gets those as its `book`, unless their ages could matter."""
        rows = [row for posting in postings for row in posting.by_day() if row.amount or row.co2]
        moved = (row for row in rows if row.action not in ("open", "carry"))
        busy = in_loops | {tank for row in moved for tank, _ in changes_of(self.chain, row)}
        busy |= {self._origin_of(row) for row in document.get("arrivals", ()) if "sent" in row}
        for name in self.chain.tanks.keys() - busy:
            own = [row for row in rows if row.to == name and row.action in ("open", "carry")]
            if own and document["tanks"][name].get("initial"):
                document["tanks"][name]["book"] = self._book(own)
        so_far = [row for row in rows if row.action not in ("open", "carry") or row.to in busy or row.ship]
        if so_far:
            document["books_so_far"] = list(map(self._row, so_far))

    def _origin_of(self, row: Document) -> str:
        return self.chain.ships[row["ship"]].home if "ship" in row else self.chain.links[row["link"]].origin

    def _row(self, posting: Posting) -> Document:
        first = self.calendar.first_day(self.calendar.period(self.day))
        given = {key: value for key, value in posting._asdict().items() if value != Posting._field_defaults.get(key)}
        dates = {key: self.calendar.date(max(first, given[key])) for key in ("day", "lands") if key in given}
        return {key: self.tidy(value) if isinstance(value, float) else value for key, value in given.items()} | dates
