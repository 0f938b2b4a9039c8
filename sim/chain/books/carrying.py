"""What the books hand on to a later morning: closed periods as they were assigned, and the open one still open."""

from collections.abc import Iterator

from scenarios.chain.books.calendar import averaging_window
from scenarios.chain.books.journal import Book, Journal, Movement
from scenarios.chain.books.mix import Assignment, Mix
from scenarios.chain.books.postings import NEW_CONSIGNMENTS, Posting, Postings
from sim.chain.books.proof import arriving, entering


def carried(journal: Journal, assignment: Assignment, so_far: Postings, day: int) -> Postings:
    """`journal` and `assignment` are of the whole plan, and `so_far` of the days before this one."""
    period = int(journal.calendar.period(day))
    if period == journal.calendar.periods[0]:
        return so_far
    closing = _Closing(journal, assignment, period)
    settled = [*closing.opening_books(), *closing.averages()]
    settled += [kept for posting in so_far.settled if not posting.ship for kept in closing.still_open(posting)]
    for ship in journal.chain.tramps:
        settled += closing.hold(ship, [posting for posting in so_far.settled if posting.ship == ship])
    under_way = [(cargo, [kept for one in own for kept in closing.still_open(one)]) for cargo, own in so_far.under_way]
    in_loops = (book.place for stage in journal.stages for book in stage if len(stage) > 1 and book.turn == period)
    return Postings(settled, under_way, frozenset(in_loops))


class _Closing:
    """The periods before one."""

    def __init__(self, journal: Journal, assignment: Assignment, period: int) -> None:
        self.journal, self.assignment, self.period, self.calendar = journal, assignment, period, journal.calendar
        self.first = self.calendar.first_day(period)
        self._sent: dict[tuple, list[int]] = {}  # movements that left in a closed period and landed after it
        for number, one in enumerate(journal.movements):
            if one.action in ("move", "sail") and one.days[0] < self.first <= one.lands[0]:
                self._sent.setdefault(self._sending(one, one.days[0]), []).append(number)

    def _sending(self, one: Movement | Posting, day: int) -> tuple:
        return one.action, one.asset, one.to, int(day if one.action == "sail" else self.calendar.month(day))

    def _as_postings(self, like: Posting, mix: Mix) -> Iterator[Posting]:
        for grade, ci, tonnes in zip(*(array.tolist() for array in mix.merged()), strict=True):
            yield like._replace(amount=tonnes, co2=tonnes * ci, grade=self.journal.grades[grade])

    def opening_books(self) -> Iterator[Posting]:
        for tank in self.journal.chain.tanks:
            for number, output in self.journal.books[Book(tank, self.period)].entries:
                if self.journal.movements[number].action == "keep":
                    mix = arriving(self.journal, self.assignment, number, output)
                    yield from self._as_postings(Posting(self.first, "carry", to=tank), mix)

    def averages(self) -> Iterator[Posting]:
        """The carbon above its limit that closed periods leave to an average which goes on."""
        for name, market in self.journal.chain.markets.items():
            window = averaging_window(market.ci_average, self.period)
            carbon = self.journal.carbon_so_far.get((name, window), 0.0)
            for one, mix in zip(self.journal.movements, self.assignment, strict=True):
                if one.sale and (one.action, one.asset) == ("sell", name) and one.days[0] < self.first:
                    counts = averaging_window(market.ci_average, self.calendar.month(one.days[0])) == window
                    carbon += counts * (mix.carbon - float(one.sale.ci_limit @ one.amounts))
            if market.ci_average != "day" and market.ci_limit is not None and carbon:
                yield Posting(self.first, "excess", name, co2=carbon)

    def still_open(self, posting: Posting) -> Iterator[Posting]:
        """What left in a closed period and landed later arrives with the consignments that it was given."""
        if posting.action in ("open", "carry", "excess"):
            return
        if posting.lands is None:
            yield from posting.from_day(self.first)
        elif posting.day >= self.first:
            yield posting
        elif posting.lands >= self.first:
            numbers = self._sent.get(self._sending(posting, posting.day), ())
            ends = ((number, self.journal.movements[number].outputs[0]) for number in numbers)
            mix = Mix.joined([arriving(self.journal, self.assignment, *end) for end in ends])
            to = posting.to or self.journal.chain.links[posting.asset].to
            own = mix._replace(tonnes=mix.tonnes * posting.amount / (mix.tonnes.sum() or 1.0))
            yield from self._as_postings(Posting(posting.lands, "arrive", posting.asset, to=to), own)

    def hold(self, ship: str, postings: list[Posting]) -> Iterator[Posting]:
        """It opens as the last call of a closed period left it."""
        calls = [at for at, one in enumerate(postings) if one.action in ("load", "drop") and one.day < self.first]
        if not calls:
            yield from postings
            return
        aboard = Mix.joined(entering(self.journal, self.assignment, Book(ship, len(calls), True)))
        yield from self._as_postings(Posting(self.first, "carry", ship), aboard)
        if postings[calls[-1]].action == "load" and (ballast := self._ballast_on_later_loads(ship)):
            yield Posting(self.first, "ballast", ship, co2=ballast)
        yield from (one for one in postings[calls[-1] + 1 :] if one.action not in NEW_CONSIGNMENTS)

    def _ballast_on_later_loads(self, ship: str) -> float:
        found, cargoes = 0.0, self.journal.chain.cargoes
        for one in self.journal.movements:
            if one.action in ("load", "drop") and one.asset == ship and one.days[0] >= self.first:
                if one.action == "drop":
                    break
                found += one.co2 - (cargoes[one.option].ci * one.tonnes if one.option else 0.0)
        return found
