"""What the books are written from: each thing that happened to some tonnes, and their opening consignments."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from scenarios.chain.book_entities import Consignment, PastPosting
from scenarios.chain.keys import ChainKeys

if TYPE_CHECKING:
    from scenarios.chain.state import Cargo

NEW_CONSIGNMENTS = ("open", "carry", "arrive")
NUMBERS = ("day", "amount", "co2", "lands", "ci_limit", "benchmark", "credit_price")


class Posting(NamedTuple):
    """Most actions are a plan's, and so are their `asset`, `option` and `to`. The others are:

    open     a consignment that a book opens with. These are the oldest, in their order
    carry    one that a closed period has left. These are all equally old
    arrive   one that was under way; `asset` is its carrier
    store    `amount` is lost, and `co2` emitted, while product is kept
    ballast  emissions that wait for a tramp's next loads
    excess   carbon above a market's limit that counts toward its average

    A book is that of the tank in `to`, or else the hold of the ship in `asset`. A daily flow has one posting for many
    days, whose `NUMBERS` are arrays.
    """

    day: Any
    action: str
    asset: str = ""
    option: str = ""
    to: str = ""
    amount: Any = 0.0
    co2: Any = 0.0  # its own emissions; for a new consignment, all its carbon
    grade: str = ""
    lands: Any = None  # the day of arrival, where that is another
    ci_limit: Any = math.inf  # the terms of a sale
    benchmark: Any = 0.0
    credit_price: Any = 0.0

    @property
    def ship(self) -> str:
        """The tramp whose hold it concerns, if any."""
        in_a_hold = self.action in ("load", "drop", "ballast") or (
            self.action in ("open", "carry", "store") and not self.to
        )
        return self.asset if in_a_hold else ""

    def from_day(self, first: int) -> list["Posting"]:
        """What is left of it without the days before."""
        is_later = self.day >= first
        if not isinstance(self.day, np.ndarray) or not is_later.any():
            return [self] if np.any(is_later) else []
        numbers = {name: getattr(self, name) for name in NUMBERS}
        return [self._replace(**{name: own[is_later] for name, own in numbers.items() if isinstance(own, np.ndarray)})]

    def by_day(self) -> Iterator["Posting"]:
        """With plain numbers."""
        if not isinstance(self.day, np.ndarray):
            yield self
            return
        names = [name for name in NUMBERS if isinstance(getattr(self, name), np.ndarray)]
        for values in zip(*(getattr(self, name).tolist() for name in names), strict=True):
            yield self._replace(**dict(zip(names, values, strict=True)))


class Postings(NamedTuple):
    """Up to some morning."""

    settled: list[Posting]
    under_way: list[tuple["Cargo", list[Posting]]]  # what is then on a link or a shuttle
    in_loops: frozenset[str] = frozenset()  # tanks to which product will return within the period

    def all(self) -> list[Posting]:
        return [*self.settled, *(posting for _, own in self.under_way for posting in own)]


def opening_postings(chain: ChainKeys) -> list[Posting]:
    """All that the scenario says of the time before day 1. A book with rows so far opens as those say."""
    found = [posting_of(row) for row in chain.books_so_far]
    tanks = {tank for one in found for tank, tonnes in changes_of(chain, one) if tonnes < 0 or (one.lands or 0) < 1}
    ships = {one.ship for one in found}
    for name, tank in chain.tanks.items():
        if name not in tanks:
            whole = Posting(1, "open", to=name, amount=tank.initial, co2=tank.initial * tank.initial_ci)
            found += in_consignments(whole, tank.book)
    for name, ship in ((name, ship) for name, ship in chain.tramps.items() if name not in ships):
        if ship.cargo:
            carbon = ship.cargo * ship.cargo_ci + ship.hold_co2
            found.append(Posting(1, "open", name, amount=ship.cargo, co2=carbon, grade=ship.cargo_grade))
        elif ship.hold_co2:
            found.append(Posting(1, "ballast", name, co2=ship.hold_co2))
    excess = ((name, market.carbon_so_far) for name, market in chain.markets.items())
    return found + [Posting(1, "excess", name, co2=carbon) for name, carbon in excess if carbon]


def posting_of(row: PastPosting) -> Posting:
    return Posting(**dict(row))._replace(ci_limit=math.inf if row.ci_limit is None else row.ci_limit)


def in_consignments(whole: Posting, book: tuple[Consignment, ...]) -> list[Posting]:
    """A stock or a cargo, or any part of one, as its `book` divides it."""
    if not whole.amount:
        return []
    total, usual_ci = sum(row.amount for row in book), whole.co2 / whole.amount
    parts = ((row, whole.amount * row.amount / total) for row in book if row.amount)
    return [
        whole._replace(amount=tonnes, co2=tonnes * (usual_ci if row.ci is None else row.ci), grade=row.grade)
        for row, tonnes in parts
    ] or [whole]


def changes_of(chain: ChainKeys, posting: Posting) -> list[tuple[str, float]]:
    """The tonnes that each tank gains by a unit of its amount. Raises `KeyError` if it names what the chain lacks."""
    action, asset, option, to = posting[1:5]
    if action in ("load", "drop"):
        return [] if option else [(to, -1.0 if action == "load" else 1.0)]
    if action in (*NEW_CONSIGNMENTS, "store"):
        return [(to, -1.0 if action == "store" else 1.0)] if to else []
    if action == "run":
        mode = chain.plants[asset].modes[option]
        return [*((tank, -tonnes) for tank, tonnes in mode.inputs.items()), *mode.outputs.items()]
    if action == "buy":
        return [(chain.supplies[asset].tank, 1.0)]
    if action == "sell":
        return [(chain.markets[asset].tank, -1.0)]
    if action == "move":
        return [(chain.links[asset].origin, -1.0), (chain.links[asset].to, 1.0)]
    if action in ("truck", "sail"):
        return [(chain.fleets[asset].base if action == "truck" else chain.ships[asset].home, -1.0), (to, 1.0)]
    return []
