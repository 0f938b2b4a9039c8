"""The movements that a plan could make, each as a sum of the model's columns."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from opt.chain.model.books.outlook import Outlook
from opt.chain.model.labels import Key
from opt.chain.model.series import Amounts, Terms
from scenarios.chain.books.calendar import Calendar
from scenarios.chain.books.cutting import Cutter
from scenarios.chain.books.journal import Book, Sale
from scenarios.chain.schema import Chain
from scenarios.chain.state import State

SAME_RATE = 1e-12


class Shelf(NamedTuple):
    """A book of the model: a tank in a period, or a hold on one voyage."""

    place: Any
    day: int  # by which its rows are dated


class Ageing(NamedTuple):
    """What a book does to each tonne."""

    left: float = 1.0
    stored: float = 0.0  # t CO2e
    least_left: float = 1.0  # where `left` is a mere hope; a CI below 0 is then lowest if least is left


class Gift(NamedTuple):
    shelf: Shelf
    tonnes: float = 1.0  # for each that leaves
    share: float = 1.0  # of its carbon


class Buyer(NamedTuple):
    name: tuple[str, str]  # its section, and its name there
    window: int  # the last day over which its CI is averaged
    sale: Sale  # on `days`
    days: np.ndarray
    weights: np.ndarray  # what each day is likely to buy


class Way(NamedTuple):
    """All that happens to a consignment on a movement."""

    source: Shelf | None
    gifts: tuple[Gift, ...] = ()
    own: float = 0.0  # t CO2e on each tonne that leaves
    grade: str = ""  # of a new consignment
    sides: tuple[tuple[Shelf, float], ...] = ()  # other inputs, and their tonnes for each of the feed
    is_by_ship: bool = False


@dataclass
class Stream:
    """Movements that do the same to a consignment are one stream."""

    key: Key
    day: int
    way: Way
    buyer: Buyer | None = None
    terms: list[Terms] = field(default_factory=list)  # its tonnes
    past: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)  # and those of earlier days, by day

    @property
    def given(self) -> float:
        return sum(float(tonnes.sum()) for _, tonnes in self.past)


class Streams:
    """`is_exact` stays true while nothing has had to be estimated."""

    def __init__(self, chain: Chain, state: State, outlook: Outlook) -> None:
        self.chain, self.state, self.outlook, self.calendar = chain, state, outlook, Calendar(chain)
        self.past = Cutter(chain, outlook.history)
        self.months = self.calendar.month(np.arange(chain.days + 1))  # by day
        self._closing = {period: self.calendar.closing_day(period) for period in self.calendar.periods}
        self.closing_days = np.array([0, *map(self._closing.get, self.calendar.period_of(self.months[1:]).tolist())])
        self.ageing: dict[Shelf, Ageing] = {}
        self.flows: dict[Key, list[Terms]] = {key: [] for key in outlook.most}  # those that are held back
        self.is_exact = not (outlook.most or outlook.margins)
        self._by_way: dict[object, Stream] = {}
        self._keys: Counter[tuple[Key, int]] = Counter()

    @property
    def all(self) -> list[Stream]:
        return list(self._by_way.values())

    def shelf(self, place: Any, day: int) -> Shelf:
        """For that day's period."""
        return Shelf(place, int(self.closing_days[day]))

    def shelf_of(self, book: Book) -> Shelf:
        """For a book of the past."""
        return Shelf(book, self.state.day) if book.is_hold else Shelf(book.place, self._closing[book.turn])

    def opening_hold(self, ship: str) -> Shelf:
        return self.shelf_of(Book(ship, self.past.calls[ship], True))

    def add(self, key: Key, way: Way, tonnes: Terms | None, buyer: Buyer | None = None) -> Stream:
        sameness = way, buyer and (buyer.name, buyer.window, _terms_of(buyer))
        if sameness not in self._by_way:
            day = (way.source or way.gifts[0].shelf).day
            self._by_way[sameness] = Stream((*key, self._keys[key, day]), day, way, buyer)
            self._keys[key, day] += 1
        stream = self._by_way[sameness]
        stream.terms += [] if tonnes is None else [tonnes]
        return stream

    def note(self, flow: Key, tonnes: Terms) -> None:
        """In case the outlook holds that flow back."""
        if flow in self.flows:
            self.flows[flow].append(tonnes)

    def between(self, key: Key, amounts: Amounts, tonnes: float, source: Any, to: Any, days: int, way: Way) -> None:
        """By ship, from one place to another. Each is a tank or the like, or else a `Shelf` for all days, or None."""
        terms = amounts.times(tonnes)
        terms = terms.where(terms.days + days <= self.chain.days)
        ends = self.closing_days[terms.days] * (self.chain.days + 1) + self.closing_days[terms.days + days]
        for same in np.unique(ends).tolist():
            own = terms.where(ends == same)
            first, last = (self._at(place, int(own.days[0]) + later) for place, later in ((source, 0), (to, days)))
            assert last
            self.add(key, way._replace(source=first, gifts=(Gift(last),), is_by_ship=True), own)

    def _at(self, place: Any, day: int) -> Shelf | None:
        return place if place is None or isinstance(place, Shelf) else self.shelf(place, day)

    def estimate(self, key: Key, least: float, guess: float, most: float = math.inf) -> float:
        """A rate that depends on the plan."""
        if most - least <= SAME_RATE * max(1.0, abs(least)):
            return least
        self.is_exact, outlook = False, self.outlook
        if outlook.is_hopeful:
            return least
        rate = outlook.rates.get(key, outlook.rates.get(key[:-1], guess))
        return min(most, max(least, rate + outlook.caution * (rate - least)))


def _terms_of(buyer: Buyer) -> object:
    """Sales on the same terms on all their days can be one stream."""
    terms = buyer.sale[1:]
    is_even = all((term == term[0]).all() for term in terms)
    return tuple(float(term[0]) for term in terms) if is_even else tuple(buyer.days.tolist())
