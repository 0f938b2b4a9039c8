"""An executed plan as the books see it: where product is kept, and the movements between."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scenarios.chain.books.calendar import Calendar
from scenarios.chain.books.stages import stages_of
from scenarios.chain.layout import pooled_tanks
from scenarios.chain.schema import Chain, Market, TermCargo


class Book(NamedTuple):
    """A tank in one period, or a tramp's hold between two calls."""

    place: str
    turn: int  # the period, or the number of calls made
    is_hold: bool = False


class Output(NamedTuple):
    book: Book | None  # none for what is left at the horizon's end
    tonnes: float
    share: float = 1.0  # of the carbon


class Sale(NamedTuple):
    """The buyer's terms on each day of a movement."""

    buyer: Market | TermCargo
    ci_limit: np.ndarray
    benchmark: np.ndarray
    credit_price: np.ndarray

    @property
    def ci_average(self) -> str:
        return self.buyer.ci_average if isinstance(self.buyer, Market) else "day"

    @property
    def has_floor(self) -> bool:
        return isinstance(self.buyer, Market) and self.buyer.credit is not None and self.buyer.credit.floor


@dataclass(eq=False)
class Movement:
    """Beside the actions of postings, it may be a `keep`, by which a book closes, or a mode's `side` input."""

    action: str
    asset: str
    option: str
    to: str
    source: Book | None  # none where it makes a new consignment
    outputs: tuple[Output, ...]
    co2: float  # its own emissions
    days: np.ndarray  # its parts in turn: when each leaves, when it arrives, and its tonnes
    lands: np.ndarray
    amounts: np.ndarray
    grade: int = 0  # of a new consignment
    sale: Sale | None = None
    sides: list[int] = field(default_factory=list)  # of a run, the movements of its side inputs
    side_carbon: float = 0.0  # and what those bring

    @cached_property
    def tonnes(self) -> float:
        return float(self.amounts.sum())


@dataclass
class Ageing:
    """A book's totals. What leaves may exceed what is left, within the simulator's tolerance."""

    entered: float = 0.0
    lost: float = 0.0
    emitted: float = 0.0
    withdrawn: float = 0.0  # the closing stock too
    entries: list[tuple[int, Output]] = field(default_factory=list)  # each with its movement's number
    exits: list[int] = field(default_factory=list)


class Step(NamedTuple):
    """What becomes of a tonne at a CI: it is `kept` tonnes at `slope x CI + added`."""

    kept: float
    slope: float
    added: float


@dataclass
class Journal:
    chain: Chain
    calendar: Calendar
    grades: list[str] = field(default_factory=lambda: [""])
    movements: list[Movement] = field(default_factory=list)
    books: dict[Book, Ageing] = field(default_factory=lambda: defaultdict(Ageing))
    carbon_so_far: dict[tuple[str, int], float] = field(default_factory=lambda: defaultdict(float))  # by average
    unassigned: float = 0.0  # carbon with no tonnes to bear it

    def step(self, number: int, output: Output) -> Step:
        """From the book that a movement leaves, to the one that it enters as that is drawn on."""
        movement, book = self.movements[number], self.books[output.book] if output.book else None
        slope = output.share * movement.tonnes / output.tonnes
        added = output.share * (movement.co2 + movement.side_carbon) / output.tonnes
        if book is None or book.lost >= book.entered:
            return Step(output.tonnes / movement.tonnes, slope, added)
        left, stored = 1 - book.lost / book.entered, book.emitted / book.entered
        kept = output.tonnes / movement.tonnes * book.withdrawn / book.entered
        return Step(kept, slope / left, (added + stored) / left)

    def is_accepted(self, sale: Sale) -> np.ndarray:
        """For each grade."""
        return np.array([sale.buyer.accepts is None or grade in sale.buyer.accepts for grade in self.grades])

    def _ways(self) -> list[tuple[int, Book, Book]]:
        moved = ((number, one) for number, one in enumerate(self.movements) if one.source)
        return [(at, one.source, out.book) for at, one in moved for out in one.outputs if one.source and out.book]

    @cached_property
    def stages(self) -> list[list[Book]]:
        return stages_of(list(self.books), [(source, to) for _, source, to in self._ways()])

    @cached_property
    def loops(self) -> set[int]:
        """The movements by which product can return to a book."""
        stage_of = {book: number for number, stage in enumerate(self.stages) for book in stage}
        return {number for number, source, to in self._ways() if stage_of[source] == stage_of[to]}

    @cached_property
    def pooled(self) -> set[Book]:
        """Those of the pooled tanks, and the holds from which product goes on to one."""
        tanks = pooled_tanks(self.chain)
        found = {book for book in self.books if book.place in tanks and not book.is_hold}
        from_holds = [(source, to) for _, source, to in self._ways() if source.is_hold] if found else []
        for source, to in sorted(from_holds, reverse=True):
            if to in found:
                found.add(source)
        return found

    @property
    def is_ruled(self) -> bool:
        """Whether the rules assign some movements, where otherwise there would be a choice."""
        return bool(self.loops or self.pooled)
