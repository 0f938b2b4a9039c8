"""The rows of the books. A *claim* is the tonnes of one class that go with a stream.

A stream claims no more than it moves, and a book gives out no more of a class than came in. What is not claimed counts
as the book's worst class. The real assignment can always make these claims and share out the rest, so it is no worse.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from opt.chain.model.books.classes import Blend, Class, Classes, highest_within
from opt.chain.model.books.streams import Ageing, Buyer, Shelf, Stream
from opt.chain.model.builder import Builder
from opt.chain.model.labels import Key
from opt.chain.model.series import Terms

Cell = tuple[Key, int]  # a row or a column: its series, and its day
_MONEY: Cell = (("money",), 0)  # stands for the objective
_PENALTY: Cell = (("penalty",), 0)  # and for the part of it that is paid for a breach

Effect = dict[Cell, float]  # what a tonne adds to each row


@dataclass
class _Row:
    """It must not rise above 0."""

    flows: list[tuple[Terms, float | np.ndarray]] = field(default_factory=list)
    claims: list[tuple[int, float]] = field(default_factory=list)  # by their numbers
    given: float = 0.0
    price: float | None = None  # of passing 0, for a buyer's row; without it, that is a breach


class Claims:
    def __init__(self, b: Builder, classes: Classes) -> None:
        self.b, self.classes, self.streams = b, classes, classes.streams
        self.rows: dict[Cell, _Row] = defaultdict(_Row)
        self.claims: list[Cell] = []
        self._lands_in: dict[tuple, int] = {}

    def add(self, stream: Stream) -> None:
        options = list(product(enumerate(self.classes.leaving(stream)), enumerate(self.classes.blends(stream))))
        if not options:
            return  # nothing can reach its book
        effects = [self._effect(stream, one, blend) for (_, one), (_, blend) in options]
        unclaimed, worst = effects[0], options[0][0][1]
        for cell, rate in unclaimed.items():
            self._add_tonnes(cell, stream, rate)
        if stream.buyer:
            self._add_days(stream, stream.buyer, worst)
        family, own = "shipped" if stream.way.is_by_ship else "assigned", (("claimed", stream.key), stream.day)
        for ((at, one), (number, blend)), effect in zip(options[1:], effects[1:], strict=True):
            gain = {cell: effect.get(cell, 0.0) - unclaimed.get(cell, 0.0) for cell in effect | unclaimed}
            gain |= self._savings(stream.buyer, one, worst) if stream.buyer else {}
            if any(gain.values()):
                taken = [(stream.way.source, at, 1.0)] * bool(at) + list(blend.claims)
                for cell, rate in (*gain.items(), (own, 1.0), *((_book(*pick[:2]), pick[2]) for pick in taken)):
                    self.rows[cell].claims += [(len(self.claims), rate)] * bool(rate)
                self.claims.append(((family, stream.key, at, number), stream.day))
        if own in self.rows:
            self._add_tonnes(own, stream, -1.0)

    def _add_tonnes(self, cell: Cell, stream: Stream, rate: float) -> None:
        self.rows[cell].flows += [(terms, rate) for terms in stream.terms]
        self.rows[cell].given += rate * stream.given

    def _effect(self, stream: Stream, leaving: Class, blend: Blend) -> Effect:
        effect: Effect = {}
        for gift in stream.way.gifts:
            sorted_in = gift.shelf, self.classes.arrival(stream, gift, leaving, blend)
            if sorted_in not in self._lands_in:
                self._lands_in[sorted_in] = self.classes.class_of(*sorted_in)
            if at := self._lands_in[sorted_in]:
                effect[_book(gift.shelf, at)] = -gift.tonnes * self.streams.ageing.get(gift.shelf, Ageing()).left
        if stream.buyer and self._is_refused(stream.buyer, leaving):
            effect[("book limit", "refused", *stream.buyer.name), stream.day] = 1.0
        return effect

    def _is_uncovered(self, buyer: Buyer, one: Class) -> bool:
        return bool(self.classes.bit(buyer) & ~one.passes)

    def _is_refused(self, buyer: Buyer, one: Class) -> bool:
        sale, limits = buyer.sale, buyer.sale.ci_limit[buyer.weights > 0]
        if self._is_uncovered(buyer, one) and sale.buyer.uncovered_cost is None:
            return True
        if sale.ci_average != "day" or sale.buyer.excess_cost is not None or limits.min() == np.inf:
            return False
        above = [one.ci > highest_within(limit) for limit in (limits.min(), limits.max())]
        self.streams.is_exact &= above[0] == above[1]
        return above[self.classes.is_hopeful]

    def _by_day(self, buyer: Buyer, one: Class) -> Iterator[tuple[Cell, np.ndarray]]:
        """What a tonne of a class adds on each of the buyer's days."""
        sale, terms = buyer.sale, buyer.sale.buyer
        penalty = np.full(len(buyer.days), (terms.uncovered_cost or 0.0) * self._is_uncovered(buyer, one))
        if sale.ci_average == "day":
            penalty += (terms.excess_cost or 0.0) * (one.ci - sale.ci_limit).clip(min=0)
        elif (limited := np.isfinite(sale.ci_limit)).any():
            margin = self.streams.outlook.margins.get(buyer.name[1], 0.0)
            yield self.average(buyer.name[1], buyer.window), np.where(limited, one.ci - sale.ci_limit + margin, 0.0)
        yield _PENALTY, penalty
        yield _MONEY, -sale.credit_price * (sale.benchmark - one.ci).clip(min=0.0 if sale.has_floor else -np.inf)

    def average(self, market: str, window: int) -> Cell:
        """One that was over before the first day is settled with the open period."""
        key, day = ("book limit", "mean", "markets", market), window
        cell = (key, day) if window > 0 else ((*key, window), int(self.streams.closing_days[self.b.days[0]]))
        self.rows[cell].price = self.b.chain.markets[market].excess_cost
        return cell

    def _add_days(self, stream: Stream, buyer: Buyer, worst: Class) -> None:
        """Each day's sale is first taken to be all of the worst class."""
        for cell, rates in self._by_day(buyer, worst):
            if (rates == rates[0]).all():
                self._add_tonnes(cell, stream, float(rates[0]))
                continue
            self.rows[cell].flows += [(terms, rates) for terms in stream.terms]
            self.rows[cell].given += sum(float(rates @ tonnes) for _, tonnes in stream.past)

    def _savings(self, buyer: Buyer, one: Class, worst: Class) -> Effect:
        """All days of a month get the same mix, so where the terms vary, the saving depends on the days' sales."""
        found = {}
        for (cell, own), (_, usual) in zip(self._by_day(buyer, one), self._by_day(buyer, worst), strict=True):
            more = (own - usual)[buyer.weights > 0]
            self.streams.is_exact &= bool(np.ptp(more) <= 1e-9 * np.abs(more).max())
            found[cell] = float(more.min() if self.classes.is_hopeful else (own - usual) @ buyer.weights)
        return found

    def hold_back(self, flow: Key, tonnes: list[Terms], most: float) -> None:
        for terms in tonnes:
            self.rows[("book limit", "held back", *flow), self.b.chain.days].flows.append((terms, 1.0))
        self.rows[("book limit", "held back", *flow), self.b.chain.days].given = -most

    def write(self) -> None:
        b, columns = self.b, self._columns()
        for cell, account in ((_MONEY, [b.costs]), (_PENALTY, [b.costs, b.penalties])):
            row = self.rows.pop(cell, _Row())
            for terms in account:
                terms.append(_terms(row, 0, columns))
            b.fixed_cost += row.given
            b.fixed_penalty += row.given * (cell == _PENALTY)
        series: dict[Key, dict[int, _Row]] = defaultdict(dict)
        for (key, day), row in self.rows.items():
            # A class that nobody claims needs no row: all its other terms bring tonnes in.
            if key[0] == "book limit" or any(rate > 0 for _, rate in row.claims):
                series[key][day] = row
        for key, rows in series.items():
            b.sums[key] += [_terms(row, day, columns) for day, row in rows.items()]
            if key[0] == "book limit":
                price = next(iter(rows.values())).price
                breach = b.variable(("breach", *key[1:]), sorted(rows), 0.0 if price is None else None)
                b.add(key, breach, -1.0)
                b.penalize(breach, price or 0.0)
            b.hold_sums(key, None, {day: -row.given for day, row in rows.items()}, list(rows))

    def _columns(self) -> np.ndarray:
        """Of each claim."""
        series: dict[Key, dict[int, int]] = defaultdict(dict)
        for number, (key, day) in enumerate(self.claims):
            series[key][day] = number
        columns = np.zeros(len(self.claims), dtype=int)
        for key, numbers in series.items():
            columns[[numbers[day] for day in sorted(numbers)]] = self.b.variable(key, sorted(numbers)).columns
        return columns


def _book(shelf: Shelf | None, at: int) -> Cell:
    assert shelf
    return ("book", shelf.place, at), shelf.day


def _terms(row: _Row, day: int, columns: np.ndarray) -> Terms:
    own = [columns[[number for number, _ in row.claims]], *(terms.columns for terms, _ in row.flows)]
    rates = np.concatenate([[rate for _, rate in row.claims], *(terms.rates * rate for terms, rate in row.flows)])
    return Terms(np.full(len(rates), day), np.concatenate(own), rates)
