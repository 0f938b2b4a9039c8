"""Cuts postings into the movements of a journal, and closes each book."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from scenarios.chain.books.calendar import Calendar, averaging_window, runs_of
from scenarios.chain.books.journal import Book, Journal, Movement, Output, Sale
from scenarios.chain.books.postings import NEW_CONSIGNMENTS, NUMBERS, Posting, changes_of
from scenarios.chain.books.routing import layers_of, settle_side_carbon
from scenarios.chain.schema import Chain

TRACE = 1e-9  # tonnes; less is rounding
OLDEST, LAST = -(10**7), 10**7  # stand in for days: those of opening consignments, and of what a book keeps


def journal_of(chain: Chain, postings: Iterable[Posting]) -> Journal:
    """With every book closed."""
    cutter = Cutter(chain, postings)
    cutter.close_books()
    settle_side_carbon(cutter.journal)
    return cutter.journal


class Cutter:
    """`journal` has the movements of the postings. A tramp's postings must come in the order in which they happened."""

    def __init__(self, chain: Chain, postings: Iterable[Posting]) -> None:
        self.chain, self.calendar = chain, Calendar(chain)
        self.journal = Journal(chain, self.calendar)
        self.calls = dict.fromkeys(chain.tramps, 0)
        self.ballast = dict.fromkeys(chain.tramps, 0.0)  # emissions that no load has yet taken on
        flows: dict[tuple[str, ...], list[Posting]] = defaultdict(list)
        holds: dict[str, list[Posting]] = defaultdict(list)
        for posting in postings:
            if posting.ship:
                holds[posting.ship].append(posting)
            elif posting.action in (*NEW_CONSIGNMENTS, "sail", "excess"):
                self._single(posting)
            else:
                flows[*posting[1:5], posting.grade].append(posting)
        for own in flows.values():
            self._by_month(_joined(own))
        for ship, own in holds.items():
            self._hold(ship, own)

    def _tank(self, name: str, day: int) -> Book | None:
        """What lands after the last day enters no book."""
        return Book(name, int(self.calendar.period(day))) if day <= self.chain.days else None

    def _add(self, posting: Posting, source: Book | None, outputs: Iterable[Output], per_unit: float = 1.0) -> Movement:
        journal, days = self.journal, np.atleast_1d(posting.day)
        lands = days if posting.lands is None else np.atleast_1d(posting.lands)
        if posting.action in ("open", "carry"):
            lands = np.array([OLDEST + len(journal.movements) * (posting.action == "open")])
        if posting.grade not in journal.grades:
            journal.grades.append(posting.grade)
        amounts, grade = np.atleast_1d(posting.amount) * per_unit, journal.grades.index(posting.grade)
        movement = Movement(
            *posting[1:5], source, tuple(outputs), float(np.sum(posting.co2)), days, lands, amounts, grade
        )
        if movement.tonnes <= TRACE:
            journal.unassigned += movement.co2
            return movement
        if source:
            journal.books[source].exits.append(len(journal.movements))
            journal.books[source].withdrawn += movement.tonnes
        for output in movement.outputs:
            if output.book:
                journal.books[output.book].entries.append((len(journal.movements), output))
                journal.books[output.book].entered += output.tonnes
        journal.movements.append(movement)
        return movement

    def _single(self, posting: Posting) -> None:
        if posting.action == "excess":
            window = averaging_window(self.chain.markets[posting.asset].ci_average, self.calendar.month(posting.day))
            self.journal.carbon_so_far[posting.asset, int(window)] += posting.co2
            return
        source = self._tank(self.chain.ships[posting.asset].home, posting.day) if posting.action == "sail" else None
        to = self._tank(posting.to, posting.day if posting.lands is None else posting.lands)
        self._add(posting, source, [Output(to, posting.amount)])

    def _by_month(self, flow: Posting) -> None:
        months, arrives = self.calendar.month(flow.day), self.calendar.period(flow.lands)
        arrives = np.where(flow.lands > self.chain.days, LAST, arrives)
        order = np.lexsort((flow.day, arrives, months))
        numbers = {name: getattr(flow, name)[order] for name in NUMBERS}
        for rows in runs_of(months[order], arrives[order]):
            part = flow._replace(**{name: values[rows] for name, values in numbers.items()})
            period, later = int(self.calendar.period_of(months[order[rows.start]])), int(arrives[order[rows.start]])
            if part.action == "store":
                self._store(Book(part.to, period), part)
            elif part.action == "run":
                self._run(part, period)
            else:
                self._flow(part, period, later)

    def _store(self, book: Book, posting: Posting) -> None:
        self.journal.books[book].lost += float(np.sum(posting.amount))
        self.journal.books[book].emitted += float(np.sum(posting.co2))

    def _flow(self, part: Posting, period: int, arrives: int) -> None:
        changes, tonnes = changes_of(self.chain, part), float(part.amount.sum())
        source = next((Book(tank, period) for tank, change in changes if change < 0), None)
        ends = (Book(tank, arrives) if arrives != LAST else None for tank, change in changes if change > 0)
        movement = self._add(part, source, (Output(book, tonnes) for book in ends))
        if part.action == "sell":
            movement.sale = Sale(self.chain.markets[part.asset], part.ci_limit, part.benchmark, part.credit_price)

    def _run(self, part: Posting, period: int) -> None:
        mode, units = self.chain.plants[part.asset].modes[part.option], float(part.amount.sum())
        shares, first = mode.carbon_shares(), len(self.journal.movements)
        feed = Book(mode.feeds[0], period) if mode.feeds else None
        per_unit = mode.inputs[feed.place] if feed else sum(mode.outputs.values())
        for tank, tonnes in mode.side_inputs.items() if units * per_unit > TRACE else ():
            self._add(part._replace(action="side", co2=0.0), Book(tank, period), (), tonnes)
        sides = list(range(first, len(self.journal.movements)))
        outputs = (
            Output(Book(tank, period), units * made, shares[tank]) for tank, made in mode.outputs.items() if made
        )
        self._add(part._replace(grade=mode.grade), feed, outputs, per_unit).sides = sides

    def _hold(self, ship: str, postings: list[Posting]) -> None:
        added = 0.0  # by ballast legs, to each tonne that is loaded before the next drop
        for at, posting in enumerate(postings):
            hold = Book(ship, self.calls[ship], True)
            if posting.action == "ballast":
                self.ballast[ship] += posting.co2
            elif posting.action == "store":
                self._store(hold, posting)
            elif posting.action in NEW_CONSIGNMENTS:
                self._add(posting, None, [Output(hold, posting.amount)])
            elif posting.action == "drop":
                added = 0.0
                self._drop(posting, hold)
            else:
                added += self.ballast[ship] / (_loaded_before_a_drop(postings[at:]) or 1.0)
                self.ballast[ship] = 0.0
                self._load(posting._replace(co2=posting.co2 + added * posting.amount), hold)

    def _load(self, call: Posting, hold: Book) -> None:
        after = self._after_a_call(hold)
        self._add(call, None if call.option else self._tank(call.to, call.day), [Output(after, call.amount)])

    def _drop(self, call: Posting, hold: Book) -> None:
        outputs = [] if call.option else [Output(self._tank(call.to, call.day), call.amount)]
        movement = self._add(call, hold, outputs)
        if call.option:
            cargo = self.chain.cargoes[call.option]
            limit = np.inf if cargo.ci_limit is None else cargo.ci_limit
            movement.sale = Sale(cargo, np.array([limit]), np.zeros(1), np.zeros(1))
        self._after_a_call(hold)

    def _after_a_call(self, hold: Book) -> Book:
        self.calls[hold.place] += 1
        after = hold._replace(turn=hold.turn + 1)
        self._close(hold, after)
        return after

    def close_books(self) -> None:
        periods = self.calendar.periods
        for name in self.chain.tanks:
            owed = 0.0
            for period in periods:
                owed = self._close(
                    Book(name, period), Book(name, period + periods.step) if period < periods[-1] else None, owed
                )
        for ship, calls in self.calls.items():
            self._close(Book(ship, calls, True), None)
        self.journal.unassigned += sum(self.ballast.values())

    def _close(self, book: Book, following: Book | None, owed: float = 0.0) -> float:
        """Keeps what is left, each part with its age. Returns the tonnes by which the stock is overdrawn."""
        totals = self.journal.books[book]
        left = totals.entered - totals.lost - totals.withdrawn - owed
        if totals.withdrawn and totals.entered <= totals.lost:  # overdrawn within the tolerance, so it has no CI
            self._add(
                Posting(1, "open", to=book.place, amount=totals.withdrawn), None, [Output(book, totals.withdrawn)]
            )
        if left > TRACE:
            days, tonnes = layers_of(self.journal, book)
            edges = np.append(0.0, np.cumsum(tonnes * (totals.withdrawn + left) / totals.entered))
            kept = np.diff(edges.clip(min=totals.withdrawn))
            order = LAST + np.arange((kept > 0).sum())
            keep = Posting(order, "keep", to=book.place, amount=kept[kept > 0], lands=days[kept > 0])
            self._add(keep, book, [Output(following, float(kept.sum()))])
        return max(0.0, -left)


def _joined(postings: list[Posting]) -> Posting:
    """One with arrays."""
    dated = [one._replace(lands=one.day) if one.lands is None else one for one in postings]
    sizes = [np.size(one.day) for one in dated]

    def column(name: str) -> Any:
        values = [getattr(one, name) for one in dated]
        if not any(isinstance(one.day, np.ndarray) for one in dated):
            return np.array(values)
        return np.concatenate([np.full(size, value) for size, value in zip(sizes, values, strict=True)])

    return postings[0]._replace(**{name: column(name) for name in NUMBERS})


def _loaded_before_a_drop(postings: list[Posting]) -> float:
    end = next((at for at, one in enumerate(postings) if one.action == "drop"), len(postings))
    return sum(one.amount for one in postings[:end] if one.action == "load")
