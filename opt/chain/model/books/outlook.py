"""What the planner takes as known about the books: their past, and what audits of its earlier plans have shown."""

from collections import defaultdict
from dataclasses import dataclass, field

from opt.chain.model.labels import Key
from scenarios.chain.books.journal import Journal, Movement
from scenarios.chain.books.postings import Posting


@dataclass(frozen=True)
class Outlook:
    """Some rates depend on the plan, as the storage emissions of a tonne depend on the stock. Those are estimates."""

    history: tuple[Posting, ...]  # of the open period, and of what is under way
    rates: dict[Key, float] = field(default_factory=dict)  # as `rates_in` finds them
    caution: float = 0.0  # share by which such a rate is taken to lie further above its least
    most: dict[Key, float] = field(default_factory=dict)  # tonnes, by flow and month, where the audit has refused more
    margins: dict[str, float] = field(default_factory=dict)  # by market, under the limit on its mean CI
    is_hopeful: bool = False  # every estimate is the least possible, so that the model gives a bound


def rates_in(journal: Journal) -> dict[Key, float]:
    """Each under a key that ends in its day, month or period. Without that end, the key has the mean of its kind."""
    found: dict[Key, list[float]] = defaultdict(list)
    for book, totals in journal.books.items():
        if totals.entered > totals.lost and not book.is_hold:
            found["stored", book.place, book.turn].append(totals.emitted / totals.entered)
            found["lost", book.place, book.turn].append(totals.lost / totals.entered)
    for movement in journal.movements:
        for key, rate in _rates_of(journal, movement):
            found[key].append(rate)
    rates = {key: max(own) for key, own in found.items()}
    kinds: dict[Key, list[float]] = defaultdict(list)
    for key, rate in rates.items():
        if key[0] in ("stored", "lost", "ballast", "thin"):
            kinds[key[:-1]].append(rate)
    return rates | {key: sum(own) / len(own) for key, own in kinds.items()}


def _rates_of(journal: Journal, movement: Movement) -> list[tuple[Key, float]]:
    action, day, rate = movement.action, int(movement.days[0]), movement.co2 / movement.tonnes
    if action in ("buy", "move", "run"):
        return [((action, movement.asset, movement.option, int(journal.calendar.month(day))), rate)]
    if action == "sail":
        return [((action, journal.chain.ships[movement.asset].home, movement.to, day), rate)]
    if action not in ("load", "drop"):
        return []
    before = movement.source if action == "drop" else None
    after = before._replace(turn=before.turn + 1) if before else movement.outputs[0].book
    site = (movement.asset, movement.option, movement.to)
    found: list[tuple[Key, float]] = []
    if after and journal.books[after].emitted:  # how many times as much falls on a tonne as in a full ship
        found.append(
            (("thin", action, *site, day), journal.chain.ships[movement.asset].capacity / journal.books[after].entered)
        )
    if action == "load":
        own_ci = journal.chain.cargoes[movement.option].ci if movement.option else 0.0
        found.append((("ballast", *site, day), rate - own_ci))
    return found
