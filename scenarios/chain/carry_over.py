"""Rewrites a chain's document so that it starts from a later morning's state."""

from collections.abc import Iterator
from typing import Any

from scenarios.chain.books.carry_over import BookWriter
from scenarios.chain.books.postings import Posting, Postings
from scenarios.chain.contracts import first_counted_day
from scenarios.chain.days import calendar_period
from scenarios.chain.plan import CALLS, Plan
from scenarios.chain.schema import Chain, Contract, Ship
from scenarios.chain.state import LONG_AGO, Cargo, State, Tramp
from scenarios.chain.stops import destinations
from scenarios.errors import some
from scenarios.shapes import Shape, shape_of
from scenarios.wording import rounded_tonnes

Document = dict[str, Any]
DIGITS = 13  # enough to replay a plan exactly, and few enough that 449.99999999999994 reads as 450
TRACE = 1e-9  # tonnes; less is rounding, and has no CI


class CarryOver:
    """Changes `document`, a plain copy of the chain's own, in place. Its daily values may run on past the last day."""

    def __init__(
        self, chain: Chain, document: Document, state: State, days: int, rows: Plan, books: Postings | None = None
    ) -> None:
        """`rows` are what is left of the plan, which must stay valid. `books` are those of the open period."""
        self.books = books
        self._late: list[Posting] = []  # sendings of the open period that land after the new last day
        self.chain, self.document, self.state, self.days = chain, document, state, days
        self.shift, self.start = state.day - 1, chain.date_of(state.day)
        self.warnings: list[str] = []
        _update(document, days=days, start=self.start and self.start.isoformat())
        for entity, key, _ in daily_values(document):
            entity[key] = entity[key][self.shift :]
        self._stocks()
        self._ships()
        self._cargoes(rows)
        self._options()
        self._arrivals()
        self._plants()
        self._amounts_so_far()
        self._surprises()
        self._books()

    def _books(self) -> None:
        """They take the place of all else that tells of the consignments and the carbon so far."""
        self.document.pop("books_so_far", None)
        for name in self.chain.tanks:
            self.document["tanks"][name].pop("book", None)
        if not self.books:
            return
        postings = [*self.books.settled, *self._late]
        for name in self.chain.markets:
            self.document["markets"][name].pop("carbon_so_far", None)
        for name, tramp in self.state.tramps.items():
            self.document["ships"][name].pop("cargo_grade", None)
            if (boils_off := tramp.aboard - self.document["ships"][name].get("cargo", 0.0)) > TRACE:
                postings.append(Posting(self.state.day, "store", name, amount=boils_off))
        BookWriter(self.chain, self.state.day, _tidy).write(self.document, postings, self.books.in_loops)

    def _new_day(self, day: int) -> int:
        return max(1, day - self.shift)

    def _stocks(self) -> None:
        for name, stock in self.state.stocks.items():
            tonnes = min(_tidy(stock.mass), self.chain.tanks[name].room) if stock.mass > TRACE else 0
            _update(self.document["tanks"][name], initial=tonnes, initial_ci=tonnes and _ci(stock.carbon, stock.mass))

    def _ships(self) -> None:
        back = {voyage.ship: voyage.back for voyage in self.state.voyages}
        for name, ship in self.chain.shuttles.items():
            self._set_available(name, back.get(name, ship.available))
        for name, tramp in self.state.tramps.items():
            entity = self.document["ships"][name]
            _update(entity, at=tramp.port, fee_paid=tramp.fee_paid, cargo_material=tramp.material)
            _update(entity, **self._hold(self.chain.ships[name], tramp))
            self._set_available(name, tramp.day)

    def _hold(self, ship: Ship, tramp: Tramp) -> Document:
        """Cargo is given as it will arrive. If it is still at sea on the last day, its value then must be known too."""
        if tramp.mass <= TRACE:
            return {"cargo": 0, "cargo_ci": 0, "cargo_day": None, "hold_co2": _tidy(max(0.0, tramp.carbon))}
        stays_at_sea = ship.boil_off and self._new_day(tramp.day) > self.days
        day = max(self.state.day, ship.boils_after) if stays_at_sea else tramp.day
        tonnes = tramp.aboard * (1 - ship.boil_off) ** (day - max(self.state.day - 1, ship.boils_after))
        cargo = {"cargo": min(_tidy(tonnes), ship.capacity), "cargo_ci": _ci(tramp.carbon, tonnes), "hold_co2": 0}
        return cargo | {"cargo_day": self._new_day(day) if day < tramp.day else None}

    def _set_available(self, ship: str, day: int) -> None:
        _update(self.document["ships"][ship], available=self._new_day(day) if day > self.state.day else None)

    def _cargoes(self, rows: Plan) -> None:
        """One that is lifted or lost goes. If the plan or the books need it, it stays as a lapsed option."""
        cargoes, lifted = self.chain.cargoes, self.state.lifted
        lost = [name for name, cargo in cargoes.items() if name not in lifted and cargo.is_lost_on(self.state.day)]
        if owed := [name for name in lost if cargoes[name].missed_cost != 0]:
            self.warnings.append(f"cargoes that were missed are no longer owed in the new scenario: {some(owed)}")
        needed = self._needed_by(rows, {*lifted, *lost})
        for name, cargo in cargoes.items():
            entity = self.document["cargoes"][name]
            entity |= {key: self._window_day(entity[key], getattr(cargo, key)) for key in ("first", "last")}
            if name in needed:
                entity |= {"first": 0, "last": 0, "missed_cost": 0}
                entity.pop("late_cost", None)
            elif name in lifted or name in lost:
                del self.document["cargoes"][name]

    def _window_day(self, written: Any, day: int) -> int | str:
        """A date stays a date."""
        date = self.chain.date_of(day)
        return date.isoformat() if date and written != day else day - self.shift

    def _needed_by(self, rows: Plan, settled: set[str]) -> set[str]:
        cargoes = self.chain.cargoes
        without = self.chain.model_copy(update={"cargoes": {name: cargoes[name] for name in cargoes.keys() - settled}})
        legs = {(row.asset, row.to) for row in rows if row.action == "leg"}
        ports = {to for ship, to in legs if to not in destinations(without, ship)}
        named = {row.option for row in (*rows, *(self.books.settled if self.books else ())) if row.action in CALLS}
        return {name for name in settled if name in named or cargoes[name].at in ports}

    def _options(self) -> None:
        for section, name in self.state.options:
            self.document[section][name].pop("optional")

    def _arrivals(self) -> None:
        rows: list[Document] = []
        for lot in self.state.transit:
            rows.append(self._arrival(lot) | ({"link": lot.carrier} if lot.carrier else {}))
        for voyage in self.state.voyages:
            home = Cargo(self.chain.ships[voyage.ship].home, min(voyage.back, self.shift + self.days), 0.0, 0.0)
            # A row of 0 t says that the ship is on its way home, so that a delay puts off its return.
            rows += [self._arrival(cargo) | {"ship": voyage.ship} for cargo in voyage.drops or [home]]
        if late := [f"{rounded_tonnes(row['amount'])} t for {row['tank']}" for row in rows if row["day"] > self.days]:
            self.warnings.append(f"cargo that lands after the new last day is left out: {some(late)}")
        _update(self.document, arrivals=[row for row in rows if row["day"] <= self.days])

    def _arrival(self, cargo: Cargo) -> Document:
        row = {"tank": cargo.tank, "day": self._new_day(cargo.due), "amount": _tidy(cargo.mass)}
        if cargo.mass <= TRACE:
            return row
        return (
            row
            | {"ci": _ci(cargo.carbon, cargo.mass)}
            | self._consignments(cargo, self._new_day(cargo.due) > self.days)
        )

    def _consignments(self, cargo: Cargo, is_left_out: bool) -> Document:
        if not self.books:
            grade = cargo.row is not None and self.chain.arrivals[cargo.row].grade
            return {"grade": grade} if grade else {}
        postings = next(own for one, own in self.books.under_way if one is cargo)
        self._late += [posting for posting in postings if is_left_out and posting.action != "arrive"]
        return BookWriter(self.chain, self.state.day, _tidy).of_arrival(postings)

    def _plants(self) -> None:
        """The state follows only the plants for which yesterday matters."""
        for name in self.chain.plants:
            mode, since = self.state.plants.get(name, (None, LONG_AGO))
            _update(self.document["plants"][name], running=mode, since=since if since < LONG_AGO else None)

    def _amounts_so_far(self) -> None:
        for name, supply in self.chain.supplies.items():
            if supply.contract:
                tonnes = self.state.contracted["buy", name]
                entity = self.document["supplies"][name]
                self._contract(entity, "bought_so_far", tonnes, supply.contract, supply.bought_so_far)
        for name, market in self.chain.markets.items():
            entity = self.document["markets"][name]
            _update(entity, carbon_so_far=_tidy(self.state.over_limit.get(name, 0.0)))
            if market.contract:
                tonnes = self.state.contracted["sell", name]
                self._contract(entity, "sold_so_far", tonnes, market.contract, market.sold_so_far)
        policy = self.document.get("policy", {})
        _update(policy, emitted_so_far=_tidy(self.state.covered_co2))
        _update(self.document, policy=policy)

    def _contract(self, entity: Document, key: str, tonnes: float, contract: Contract, so_far: float | None) -> None:
        """`from` keeps out the days that did not count before, since tonnes so far would make them count."""
        first_day = first_counted_day(self.chain, contract, so_far)
        if first_day > self.state.day:
            return
        entity[key] = _tidy(tonnes)
        first_date = self.chain.date_of(first_day)
        entity["contract"].pop("from", None)
        if self.start and first_date and contract.per != "horizon":
            began_late = first_date > calendar_period(self.start, contract.per)[0]
            entity["contract"] |= {"from": first_date.isoformat()} if began_late else {}

    def _surprises(self) -> None:
        """The state shows the delays up to its own morning. Rows stay in the order in which they act."""
        rows = [{"day": 1, "ship": ship, "delay": days} for ship, days in self.state.delays.items()]
        written = zip(self.chain.surprises, self.document.get("surprises", ()), strict=True)
        for surprise, row in sorted(written, key=lambda pair: pair[0].day):
            days_left = surprise.days and surprise.days - max(0, self.state.day - surprise.day)
            is_over = surprise.day <= self.state.day if not surprise.key else days_left is not None and days_left <= 0
            if not is_over and self._new_day(surprise.day) <= self.days:
                _update(row, day=self._new_day(surprise.day), date=None, days=days_left)
                rows.append(row)
        _update(self.document, surprises=rows)


def daily_values(
    node: Document, shape: Shape | None = None, path: tuple[str, ...] = ()
) -> Iterator[tuple[Document, str, str]]:
    """Each list with a value for each day: the entity that holds it, its key there, and its whole path."""
    shape = shape or shape_of(Chain)
    for key, value in node.items():
        if isinstance(value, list) and shape.at(key).each:
            yield node, key, ".".join((*path, key))
        elif isinstance(value, dict):
            yield from daily_values(value, shape.at(key), (*path, key))


def _update(entity: Document, **values: Any) -> None:
    """A key whose value is 0, empty or None is left out, since that is its default."""
    for key, value in values.items():
        if value:
            entity[key] = value
        else:
            entity.pop(key, None)


def _tidy(value: float) -> float:
    rounded = float(f"{value:.{DIGITS}g}")
    return int(rounded) if rounded.is_integer() else rounded


def _ci(carbon: float, tonnes: float) -> float:
    return _tidy(carbon / tonnes)
