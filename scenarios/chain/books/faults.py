"""Faults in a chain's books."""

from collections import defaultdict
from collections.abc import Iterator

from scenarios.chain.book_entities import Consignment
from scenarios.chain.books.calendar import Calendar
from scenarios.chain.books.postings import Posting, changes_of, posting_of
from scenarios.chain.keys import ChainKeys
from scenarios.document import KeyPath
from scenarios.errors import some, suggest
from scenarios.fields import Fault

ROUNDING = 1e-9  # share of the tonnes that pass a book
_UNDATED = ("open", "carry", "excess", "ballast", "store")  # they may be of day 1 itself
_SECTION_OF = {
    "buy": "supplies",
    "move": "links",
    "truck": "fleets",
    "run": "plants",
    "sell": "markets",
    "excess": "markets",
}


def book_faults(chain: ChainKeys, tolerance: float) -> Iterator[Fault]:
    assert chain.books
    if chain.start is None:
        yield ("books",), f"calendar {chain.books.period}s need the date of day 1; add start: 2027-01-01"
        return
    yield from _ties(chain)
    for name, tank in chain.tanks.items():
        yield from _adds_up(("tanks", name, "book"), tank.book, "initial", tank.initial, tolerance)
    for position, row in enumerate(chain.arrivals):
        yield from _adds_up(("arrivals", position, "book"), row.book, "amount", row.amount, tolerance)
    faults = [*_sendings(chain), *_rows_so_far(chain)]
    yield from faults or _stocks_so_far(chain, tolerance)


def _ties(chain: ChainKeys) -> Iterator[Fault]:
    for name, plant in chain.plants.items():
        for label, mode in plant.modes.items():
            if len(mode.feeds) > 1:
                found = f"{some(mode.feeds)} weigh the same, so neither is plainly the feed whose consignments pass on"
                yield ("plants", name, "modes", label), f"{found}; say which, as in feed: {mode.feeds[0]}"


def _adds_up(
    path: KeyPath, book: tuple[Consignment, ...], key: str, tonnes: float, tolerance: float
) -> Iterator[Fault]:
    if book and abs((total := sum(row.amount for row in book)) - tonnes) > tolerance + ROUNDING * tonnes:
        yield path, f"adds up to {total:,.10g} t, but {key} is {tonnes:,.10g}; correct a row's amount, or {key}"


def _sendings(chain: ChainKeys) -> Iterator[Fault]:
    first = _first_open_day(chain)
    for position, row in enumerate(chain.arrivals):
        if row.book and row.grade:
            yield ("arrivals", position), "has both a grade and a book; give each row of the book its grade"
        if row.sent is None:
            continue
        if row.book or row.grade or not (row.link or row.ship):
            found = "takes its consignments from the book that it left"
            yield ("arrivals", position, "sent"), f"{found}; give it a link or a ship, and no grade or book"
        elif not first <= row.sent < 1:
            remedy = "for one that left earlier, remove it and give its grade or book"
            yield ("arrivals", position, "sent"), f"must lie before start, in the same period; {remedy}"


def _first_open_day(chain: ChainKeys) -> int:
    calendar = Calendar(chain)
    return calendar.first_day(calendar.periods[0])


def _rows_so_far(chain: ChainKeys) -> Iterator[Fault]:
    first = _first_open_day(chain)
    for position, row in enumerate(chain.books_so_far):
        path, posting = ("books_so_far", position), posting_of(row)
        if not first <= row.day <= int(row.action in _UNDATED):
            remedy = "correct it, or remove the rows of closed periods and give each tank its book"
            yield (
                (*path, "day"),
                f"must lie in the open period, from {chain.date_of(first)} to the eve of start; {remedy}",
            )
        elif row.lands is not None and (row.lands < row.day or row.action not in ("move", "sail")):
            yield (
                (*path, "lands"),
                "is the day on which a move or a sail arrives, no earlier than its day; correct or clear it",
            )
        elif row.action == "excess" and row.asset in chain.markets and chain.markets[row.asset].ci_average == "day":
            yield path, f"counts toward an average, and {row.asset} has none; remove the row"
        for key, (section, names) in _names_of(chain, posting).items():
            if (name := getattr(row, key)) not in names:
                yield (*path, key), f"'{name}' is not among the {section}; {suggest(name, names)}"


def _names_of(chain: ChainKeys, posting: Posting) -> dict[str, tuple[str, dict]]:
    """What each of its fields must name."""
    action, found = posting.action, dict[str, tuple[str, dict]]()
    if section := _SECTION_OF.get(action):
        found["asset"] = section, getattr(chain, section)
    elif action == "sail":
        found["asset"] = "shuttles", chain.shuttles
    elif action in ("load", "drop", "ballast") or (action != "arrive" and not posting.to):
        found["asset"] = "tramps", chain.tramps
    if action == "run" and posting.asset in chain.plants:
        found["option"] = "modes", chain.plants[posting.asset].modes
    elif action in ("load", "drop") and posting.option:
        found["option"] = (
            f"cargoes to {action}",
            {name: one for name, one in chain.cargoes.items() if one.call == action},
        )
    elif action in ("load", "drop", "truck", "sail", "arrive") or (action in _UNDATED and posting.to):
        found["to"] = "tanks", chain.tanks
    return found


def _stocks_so_far(chain: ChainKeys, tolerance: float) -> Iterator[Fault]:
    """The rows of each book must lead to its stock on day 1."""
    postings = [posting_of(row) for row in chain.books_so_far]
    postings += [
        Posting(row.sent, "sail" if row.ship else "move", row.ship or row.link or "", "", row.tank, row.amount, lands=1)
        for row in chain.arrivals
        if row.sent is not None and row.ship not in chain.tramps
    ]
    changes: dict[tuple[str, str], list[float]] = defaultdict(list)
    for one in postings:
        has_landed = one.lands is None or one.lands < 1
        for tank, tonnes in changes_of(chain, one):
            changes["tanks", tank] += [tonnes * one.amount] * (tonnes < 0 or has_landed)
        if one.ship:
            changes["ships", one.ship].append(-one.amount if one.action in ("drop", "store") else one.amount)
    for (section, name), own in ((place, own) for place, own in changes.items() if own):
        key, entity = "initial" if section == "tanks" else "cargo", getattr(chain, section)[name]
        if getattr(entity, "book", ()):
            yield (
                (section, name, "book"),
                "has rows in books_so_far too, which say how its book opens; remove one of the two",
            )
        elif abs((total := sum(own)) - getattr(entity, key)) > 2 * tolerance + ROUNDING * sum(map(abs, own)):
            found = f"is {getattr(entity, key):,.10g} t, but its rows in books_so_far lead to {total:,.10g}"
            remedy = "correct those, or add a row with the action store for what is lost, or arrive for what is found"
            yield (section, name, key), f"{found}; {remedy}"
