"""The dialogs for one voyage, and for a late ship."""

from collections.abc import Callable
from typing import NamedTuple

from nicegui import ui

from carbonwake.report.words import count
from carbonwake.workbench.pages.acting import Tab
from carbonwake.workbench.pages.widgets import box, button, choice, field, form, text
from carbonwake.workbench.state.voyages import Call, Voyage, calls_of, voyage_with
from carbonwake.workbench.views.marks import day_name
from scenarios.chain.days import day_of
from scenarios.chain.schema import Chain
from scenarios.chain.stops import Stop, stops_of, tank_stop
from scenarios.errors import InputError
from scenarios.fields import LARGEST
from scenarios.tables.numbers import to_number
from scenarios.wording import rounded_tonnes


class _Line(NamedTuple):
    """The fields of one call."""

    call: Call  # as it was shown
    day: ui.input | None
    stop: ui.select | None
    tonnes: ui.input | None


class VoyageForm:
    def __init__(self, tab: Tab, old: Voyage | None, put: Callable[[Voyage | None, Voyage | None, str], None]) -> None:
        self.tab, self.old, self.put = tab, old, put
        self.chain: Chain = tab.space.now.data.scenario
        self.lines: list[_Line] = []
        with form("Edit the voyage" if old else "Add a voyage", "Save" if old else "Add", self._submit):
            with box("bar fields"):
                ships = [old.ship] if old else list(self.chain.ships)
                self.ship = choice("Ship", ships, ships[0], self._begin).props("readonly" * bool(old))
                self.speed = choice("Speed", [], None)
            self.calls_box = box("stack")
            self._begin()

    def _begin(self) -> None:
        ship = self.chain.ships[self.ship.value]
        speeds = {name: f"{name}, {speed.knots:g} knots" for name, speed in ship.speeds.items()}
        self.speed.set_options(speeds, value=(self.old and self.old.speed) or next(iter(speeds)))
        self.stops = stops_of(self.chain, self.ship.value)
        if self.old:
            return self._draw(calls_of(self.chain, self.old))
        if not ship.is_tramp:
            return self._draw(self._on_route(ship.routes[0], ship.available))
        firsts = {stop.action: stop for stop in reversed(self.stops)}
        return self._draw(
            [Call(ship.available, firsts[action], ship.capacity) for action in ("load", "drop") if action in firsts]
        )

    def _on_route(self, route: tuple[str, ...], day: int) -> list[Call]:
        ship = self.chain.ships[self.ship.value]
        drops = (Call(day, tank_stop(self.chain, "drop", tank), ship.capacity / len(route)) for tank in route)
        return [Call(day, tank_stop(self.chain, "load", ship.home), ship.capacity), *drops]

    def _draw(self, calls: list[Call]) -> None:
        with self.calls_box.clear():
            if self.chain.ships[self.ship.value].is_tramp:
                self._tramps_calls(calls)
            else:
                self._shuttles_calls(calls)

    def _shuttles_calls(self, calls: list[Call]) -> None:
        ship, route = self.chain.ships[self.ship.value], tuple(call.stop.to for call in calls[1:])
        routes = list(dict.fromkeys([*ship.routes, route]))
        with box("bar fields"):
            self.lines = [_Line(calls[0], _day_field(self.chain, "Loads on", calls[0].day), None, None)]
            names = {at: " → ".join([ship.home, *one]) for at, one in enumerate(routes)}
            chosen = choice(
                "Route",
                names,
                routes.index(route),
                lambda: self._draw(self._on_route(routes[chosen.value], self._typed()[0].day)),
            )
        with box("bar fields"):
            self.lines += [
                _Line(call, None, None, _tonnes_field(f"Tonnes to {call.stop.to}", call)) for call in calls[1:]
            ]
        text(f"A shuttle sails full, with {rounded_tonnes(ship.capacity)} t.", "small", "p")

    def _tramps_calls(self, calls: list[Call]) -> None:
        def without(position: int) -> Callable[[], None]:
            return lambda: self._draw([call for at, call in enumerate(self._typed()) if at != position])

        self.stops = list(dict.fromkeys([*self.stops, *(call.stop for call in calls)]))
        names, self.lines = {at: _stop_name(stop) for at, stop in enumerate(self.stops)}, []
        for position, call in enumerate(calls):
            with box("bar fields"):
                day, stop = _day_field(self.chain, "On", call.day), choice("Call", names, self.stops.index(call.stop))
                self.lines.append(_Line(call, day, stop, _tonnes_field("Tonnes", call)))
                button("Remove", without(position)).enabled = len(calls) > 1
        if calls:
            button("Add a call", lambda: self._draw([*self._typed(), self._typed()[-1]]), icon="add")
        text(
            "Calls are made in this order. One that the ship cannot make so soon moves to the first day that it can.",
            "small",
            "p",
        )

    def _call(self, line: _Line) -> Call:
        """Tonnes that were left as shown keep all their digits."""
        day, stop, tonnes = line.call
        if line.tonnes and line.tonnes.value != _shown(tonnes):
            tonnes = _number("tonnes", line.tonnes.value)
        return Call(
            _day(self.chain, line.day.value) if line.day else day,
            self.stops[line.stop.value] if line.stop else stop,
            tonnes,
        )

    def _typed(self) -> list[Call]:
        """To draw the form anew. A line with a fault goes back to what it was."""

        def as_far_as_valid(line: _Line) -> Call:
            try:
                return self._call(line)
            except InputError:
                return line.call

        return list(map(as_far_as_valid, self.lines))

    async def _submit(self) -> str:
        def change() -> None:
            now, ship, calls = self.tab.space.now, self.ship.value, list(map(self._call, self.lines))
            if not calls:
                raise InputError(f"{ship} has nowhere to load or drop; give it loads_at and drops_at under Data")
            if now.data.scenario != self.chain or (self.old and now.voyage(self.old.key) != self.old):
                raise InputError("the plan or the data changed while this was open; close it, and begin again")
            new = voyage_with(self.chain, ship, self.speed.value, calls, self.old)
            self.put(
                self.old,
                new,
                f"{'Changed' if self.old else 'Added'} {ship}'s voyage of {day_name(self.chain, new.day)}",
            )

        return await self.tab.attempt(change)


def ask_how_late(tab: Tab, voyage: Voyage | None) -> None:
    chain: Chain = tab.space.now.data.scenario

    def change() -> None:
        first, days = _day(chain, day.value), _number("days", delay.value)
        if not days.is_integer():
            raise InputError(f"days: must be a whole number, but is {days:g}")
        label = f"{ship.value} is {count(int(days), 'day')} late from {day_name(chain, first)}"
        tab.space.delay(ship.value, first, int(days), label)

    with form("A ship is late", "Delay it", lambda: tab.attempt(change)):
        with box("bar fields"):
            ship = choice("Ship", list(chain.ships), voyage.ship if voyage else next(iter(chain.ships)))
            day = _day_field(chain, "From", min(voyage.day + 1, chain.days) if voyage else 1)
            delay = field("Days late", 3)
        text(
            "The leg that it is then sailing, or else its next, takes that much longer. It adds a row to “surprises”.",
            "small",
            "p",
        )


def _stop_name(stop: Stop) -> str:
    return f"{stop.action} {stop.cargo} at {stop.to}" if stop.cargo else f"{stop.action} at {stop.to}"


def _day_field(chain: Chain, label: str, day: int) -> ui.input:
    return field(label, chain.date_of(day), "date") if chain.start else field(f"{label} day", day)


def _day(chain: Chain, typed: str) -> int:
    try:
        day = day_of(typed, chain.start) if chain.start else int(typed)
    except ValueError:
        day = 0
    if not 1 <= day <= chain.days:
        raise InputError(
            f"'{typed}' is no day from {day_name(chain, 1)} to {day_name(chain, chain.days)}; choose one of those"
        )
    return day


def _shown(tonnes: float) -> str:
    return f"{tonnes:.7g}"


def _tonnes_field(label: str, call: Call) -> ui.input:
    return field(label, _shown(call.tonnes))


def _number(what: str, typed: str) -> float:
    try:
        number = to_number(typed.strip(), lambda _: None)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from error
    if not 0 < number <= LARGEST:
        raise InputError(f"{what}: must be above 0 and at most {LARGEST:g}, but is {typed}")
    return number
