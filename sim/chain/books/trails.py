"""Follows each consignment from where it began to its buyer."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenarios.chain.books.journal import Book, Journal
from scenarios.chain.books.mix import Assignment, Mix, alike
from sim.chain.books.proof import CI_ROUNDING, aged, entering

CRUMB = 1e-10  # share of a book's tonnes; less is rounding


class Parcel(NamedTuple):
    """Some tonnes of one consignment of a movement."""

    trail: tuple[int, ...]  # the movements that they went with, the last one included
    consignment: int  # its position in that movement's mix
    tonnes: float


def sold_parcels(journal: Journal, assignment: Assignment) -> Iterator[Parcel]:
    """Where several ways bring the same grade and CI to a book, the earlier ones go with the earlier movements."""
    waiting: dict[Book, list[Parcel]] = defaultdict(list)

    def send(parcel: Parcel) -> Iterator[Parcel]:
        movement = journal.movements[parcel.trail[-1]]
        for book in (output.book for output in movement.outputs if output.book):
            waiting[book].append(parcel)
        yield from [parcel] * bool(movement.sale)

    for number, movement in enumerate(journal.movements):
        yield from send(Parcel((number,), 0, movement.tonnes)) if movement.source is None else ()
    for stage in journal.stages:
        desks = {book: _Desk(journal, assignment, book) for book in stage}
        while book := next((book for book in stage if waiting[book]), None):
            for parcel in sorted(waiting.pop(book), key=lambda one: journal.movements[one.trail[-1]].lands[0]):
                for part in desks[book].pass_on(parcel):
                    yield from send(part)


class _Desk:
    """Hands a book's parcels to the movements that leave it."""

    def __init__(self, journal: Journal, assignment: Assignment, book: Book) -> None:
        totals = journal.books[book]
        exits = sorted(totals.exits, key=lambda number: journal.movements[number].days[0])
        stock = aged(journal, book, Mix.joined(entering(journal, assignment, book)))
        both = Mix.joined([stock, *(assignment[number] for number in exits)])
        kinds = iter(alike(both.ci, both.grade, tolerance=CI_ROUNDING)[1].tolist())
        self._kind = {
            (number, at): next(kinds) for number, _ in totals.entries for at in range(len(assignment[number].ci))
        }
        self._kept = {number: journal.step(number, output).kept for number, output in totals.entries}
        self._wanted: dict[int, dict[tuple[int, int], float]] = defaultdict(dict)
        for number in exits:
            for at, tonnes in enumerate(np.asarray(assignment[number].tonnes).tolist()):
                self._wanted[next(kinds)][number, at] = tonnes
        self._crumb = CRUMB * totals.entered

    def pass_on(self, parcel: Parcel) -> Iterator[Parcel]:
        """It goes round a loop again only if nothing else wants it."""
        left, wanted = (
            parcel.tonnes * self._kept[parcel.trail[-1]],
            self._wanted[self._kind[parcel.trail[-1], parcel.consignment]],
        )
        for number, at in sorted(wanted, key=lambda taker: taker[0] in parcel.trail):
            tonnes = min(left, wanted[number, at])
            left, wanted[number, at] = left - tonnes, wanted[number, at] - tonnes
            if wanted[number, at] <= self._crumb:
                del wanted[number, at]
            if tonnes > self._crumb:
                yield Parcel((*parcel.trail, number), at, tonnes)
            if left <= self._crumb:
                return
