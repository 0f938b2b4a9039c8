"""Proves that an assignment keeps the rules of the books. It works out every CI anew, from carbon and tonnes."""

import numpy as np

from scenarios.chain.books.journal import Book, Journal, Output
from scenarios.chain.books.mix import Assignment, Mix
from scenarios.errors import CarbonwakeError

CI_ROUNDING = 1e-8  # by which the assignment's CI and ours may differ
TONNES_ROUNDING = 1e-8  # share of a book's or a movement's tonnes


def arriving(journal: Journal, assignment: Assignment, number: int, output: Output) -> Mix:
    """What a movement gives to one of its outputs."""
    movement, mix = journal.movements[number], assignment[number]
    own = movement.co2 + sum(assignment[side].carbon for side in movement.sides)
    tonnes_each, carbon_each = output.tonnes / movement.tonnes, output.share * (mix.ci + own / movement.tonnes)
    return Mix(mix.grade, carbon_each / tonnes_each, mix.tonnes * tonnes_each)


def entering(journal: Journal, assignment: Assignment, book: Book) -> list[Mix]:
    return [arriving(journal, assignment, *entry) for entry in journal.books[book].entries]


def aged(journal: Journal, book: Book, mix: Mix) -> Mix:
    """After the period's loss and storage."""
    totals = journal.books[book]
    if totals.lost >= totals.entered:
        return mix._replace(tonnes=0 * mix.tonnes)
    left = 1 - totals.lost / totals.entered
    return Mix(mix.grade, (mix.ci + totals.emitted / totals.entered) / left, mix.tonnes * left)


def prove(journal: Journal, assignment: Assignment, stocks: dict[Book, float], carbon: float) -> None:
    """`stocks` are what each book must close with, and `carbon` is all that the books opened with or was emitted."""
    _prove_movements(journal, assignment)
    accounted, size = journal.unassigned, abs(carbon)
    for book, totals in journal.books.items():
        given = Mix.joined(entering(journal, assignment, book))
        stock, taken = aged(journal, book, given), Mix.joined([assignment[number] for number in totals.exits])
        _prove_book(journal, assignment, book, stock, taken)
        kept = sum(journal.movements[at].tonnes for at in totals.exits if journal.movements[at].action == "keep")
        if abs(kept - stocks.get(book, kept)) > _allowed(journal, totals.entered):
            _refuse(f"the book of {book.place} closes with {kept:g} t, and the stock with {stocks[book]:g}")
        # A stock may be overdrawn within the tolerance, and one that is all lost leaves its carbon with no tonnes.
        is_gone = totals.lost >= totals.entered
        accounted += given.carbon + totals.emitted if is_gone else 0.0
        accounted += stock.carbon * (1 - totals.withdrawn / (totals.entered - totals.lost)) if not is_gone else 0.0
        size += float(np.abs(given.ci) @ given.tonnes)
    for number, movement in enumerate(journal.movements):
        accounted += assignment[number].carbon if movement.sale else 0.0
        left = (output for output in movement.outputs if output.book is None)
        accounted += sum(arriving(journal, assignment, number, output).carbon for output in left)
    if abs(accounted - carbon) > TONNES_ROUNDING * size + journal.chain.tolerance:
        _refuse(f"they account for {accounted:.10g} t CO2e of {carbon:.10g}")


def _prove_movements(journal: Journal, assignment: Assignment) -> None:
    for movement, mix in zip(journal.movements, assignment, strict=True):
        is_new_as_it_came = movement.source or not (mix.ci.any() or (mix.grade != movement.grade).any())
        is_whole = abs(mix.tonnes.sum() - movement.tonnes) <= _allowed(journal, movement.tonnes)
        if not (is_new_as_it_came and is_whole and (mix.tonnes >= 0).all()):
            _refuse(f"the consignments of {movement.action} {movement.asset or movement.to} do not make up its tonnes")


def _prove_book(journal: Journal, assignment: Assignment, book: Book, stock: Mix, taken: Mix) -> None:
    """Each consignment leaves as it came, so no grade and no CI is made from another."""
    totals = journal.books[book]
    if _difference(stock, taken) > _allowed(journal, totals.entered):
        _refuse(f"what leaves {book.place} is not what entered it")
    if book in journal.pooled:
        shared = {number: journal.movements[number].tonnes for number in totals.exits if number not in journal.loops}
        rest = Mix.joined([assignment[number] for number in shared])
        for number, tonnes in shared.items():
            fair = rest._replace(tonnes=rest.tonnes * tonnes / sum(shared.values()))
            if _difference(fair, assignment[number]) > _allowed(journal, totals.entered):
                _refuse(f"the pooled {book.place} does not give in proportion")


def _difference(one: Mix, other: Mix) -> float:
    """In tonnes, for the consignment of which they differ most."""
    both = Mix.joined([one, other._replace(tonnes=-other.tonnes)])
    return float(np.abs(both.merged(CI_ROUNDING).tonnes).max(initial=0.0))


def _allowed(journal: Journal, tonnes: float) -> float:
    """A stock may be overdrawn by the simulator's tolerance, and an opening book may miss the stock by as much."""
    return 2 * journal.chain.tolerance + TONNES_ROUNDING * tonnes


def _refuse(fault: str) -> None:
    raise CarbonwakeError(f"the audit refuses the books: {fault}; please report this as a bug")
