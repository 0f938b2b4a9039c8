"""Turns what a file may write in a planner's terms into plain numbers: dates, g/MJ and `shares: energy`.

This runs before validation, on whatever the file holds, and never changes the document that it is given. Text that
cannot be translated becomes a ValueError, which `OrText` raises at its key. Any other fault is left to the schema.
"""

import datetime
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

from scenarios.chain.days import day_of, day_of_dated_row
from scenarios.chain.energy import heating_value, is_by_energy, is_by_mass, per_tonne
from scenarios.document import KeyPath
from scenarios.tables import dates
from scenarios.tables.numbers import readings, to_number
from scenarios.tables.units import with_own_unit

_WITH_UNIT = re.compile(r"([-+−(]?[\d.,][\d.,'’\s]*(?:e[-+]?\d+)?\)?)\s*([^\W\d].*)", re.IGNORECASE)  # noqa: RUF001
_DAY_KEYS = {
    "ships": ("available", "cargo_day"),
    "cargoes": ("first", "last"),
    "arrivals": ("day", "sent"),
    "surprises": ("day",),
    "books_so_far": ("day", "lands"),
}
_MATERIAL_KEYS = {"ships": "cargo_material", "cargoes": "material"}  # these go before the material of a tank
# For each section: the key that names the tank whose material counts, and the keys that hold a CI.
_CI_KEYS: dict[str, tuple[str | None, list[KeyPath]]] = {
    "tanks": (None, [("initial_ci",)]),
    "supplies": ("tank", [("ci",)]),
    "arrivals": ("tank", [("ci",)]),
    "ships": ("at", [("cargo_ci",)]),
    "cargoes": ("at", [("ci",), ("ci_limit",)]),
    "markets": ("tank", [("ci_limit",), ("credit", "benchmark")]),
}
_CI_OF_A_SURPRISE = re.compile(r"(supplies|markets)\.(.+)\.(?:ci|ci_limit|credit\.benchmark)")


class _Material(str):
    """Stands in for a tank, where an entity names its own material."""


class Translation:
    """`document` has numbers in place of the text, and `with_units` lists the CIs that had a unit."""

    def __init__(self, document: dict[str, Any]) -> None:
        self.document = document
        self.with_units: set[KeyPath] = set()
        self._copies: set[int] = set()
        materials = ((str(name), _number(entry.get("lhv"))) for name, entry in _records(document.get("materials")))
        self._own_lhv = {name: lhv for name, lhv in materials if lhv}
        self._translate_days()
        self._translate_cis()
        self._translate_surprises()
        self._translate_shares()

    def _translate_days(self) -> None:
        for section, keys in _DAY_KEYS.items():
            rows = dict(_records(self.document.get(section)))
            order = dates.order_shown(str(row.get(column)) for row in rows.values() for column in (*keys, "date"))
            for (name, row), key in product(rows.items(), keys):
                if key == "day" and row.get("date") is not None:
                    self._put((section, name, key), partial(self._day_of_row, row, order))
                    del self.document[section][name]["date"]  # from the copy that `_put` made
                elif dates.is_date(text := str(row.get(key))):
                    may_be_past = section in ("cargoes", "books_so_far") or key == "sent"
                    self._put((section, name, key), partial(self._day, text, order, may_be_past))
                elif isinstance(row.get(key), str) and not readings(with_own_unit(text, "day")[0]):
                    self._put((section, name, key), partial(_refuse_day, text))

    def _translate_cis(self) -> None:
        for section, (tank_key, keys) in _CI_KEYS.items():
            for name, entity in _records(self.document.get(section)):
                own = entity.get(_MATERIAL_KEYS.get(section, ""))
                holder = _Material(str(own)) if own else entity.get(tank_key) if tank_key else name
                in_book = [("book", row, "ci") for row, _ in _records(entity.get("book"))]
                for key in (*keys, *in_book):
                    self._translate_ci((section, name, *key), [holder])

    def _translate_surprises(self) -> None:
        for position, row in _records(self.document.get("surprises")):
            if named := _CI_OF_A_SURPRISE.fullmatch(str(row.get("key")).strip()):
                entities = _records(self.document.get(named[1]))
                tanks = [entity.get("tank") for name, entity in entities if named[2] in (name, "*")]
                self._translate_ci(("surprises", position, "value"), tanks)

    def _translate_shares(self) -> None:
        for plant, entity in _records(self.document.get("plants")):
            for name, mode in _records(entity.get("modes")):
                if isinstance(mode.get("shares"), str):
                    self._put(("plants", plant, "modes", name, "shares"), partial(self._energy_shares, mode))

    def _translate_ci(self, path: KeyPath, tanks: list[Any]) -> None:
        value = _at(self.document, path)
        if isinstance(value, list | tuple) and any(map(has_unit, value)):
            self._put(path, lambda: [self._ci(one, tanks) if has_unit(one) else one for one in value])
        elif has_unit(value):
            self._put(path, partial(self._ci, value, tanks))
        else:
            return
        self.with_units.add(path)

    def _day(self, text: str, order: str | None, may_be_past: bool) -> int:
        return day_of(text, self._start(), order, may_be_past)

    def _day_of_row(self, row: dict[str, Any], order: str | None) -> int:
        return day_of_dated_row(row, self._start(), order)

    def _start(self) -> datetime.date | None:
        start = self.document.get("start")
        return None if start is None else dates.to_start(str(start))

    def _ci(self, text: str, tanks: list[Any]) -> float:
        written = _WITH_UNIT.fullmatch(text.strip())
        assert written
        number, unit = to_number(written[1].strip(), lambda _: "." if "," not in written[1] else None), written[2]
        if is_by_mass(unit):
            return number
        if not is_by_energy(unit):
            raise ValueError(f"'{unit[:60]}' is no known unit; write g/MJ, or a bare number for t CO2e per tonne")
        values = {self._lhv(tank, "g/MJ") for tank in tanks}
        if len(values) != 1:
            raise ValueError("g/MJ needs one heating value, but the key matches none or several; write a row for each")
        return per_tonne(number, values.pop())

    def _energy_shares(self, mode: dict[str, Any]) -> dict[str, float] | None:
        if mode["shares"].strip().lower() != "energy":
            raise ValueError(f"must be energy, or a map of output tanks to shares, but is '{mode['shares'][:60]}'")
        outputs = mode.get("outputs")
        made = {tank: _number(tonnes) or 0.0 for tank, tonnes in outputs.items()} if isinstance(outputs, dict) else {}
        energy = {tank: tonnes * self._lhv(tank, "sharing by energy") for tank, tonnes in made.items() if tonnes > 0}
        return {tank: part / sum(energy.values()) for tank, part in energy.items()} or None

    def _lhv(self, tank: Any, purpose: str) -> float:
        if tank is None:
            raise ValueError(f"{purpose} needs the heating value of a tank's material; name the tank")
        place = str(tank).strip()
        material = place if isinstance(tank, _Material) else str(_at(self.document, ("tanks", place, "material")) or "")
        if lhv := heating_value(material, self._own_lhv):
            return lhv
        remedy = f"add materials: {{{material or 'NAME'}: {{lhv: MJ_PER_KG}}}}"
        if isinstance(tank, _Material):
            raise ValueError(f"{purpose} needs the heating value of {material}, and none is known; {remedy}")
        if place in dict(_records(self.document.get("ports"))):
            raise ValueError(
                f"{purpose} needs a heating value; give a cargo its material, or a ship its cargo_material"
            )
        if not material:
            remedy = f"give that tank a material, such as hydrogen, and for one that is not built in {remedy}"
        raise ValueError(f"{purpose} needs the heating value of what '{tank}' holds, and none is known; {remedy}")

    def _put(self, path: KeyPath, translate: Callable[[], Any]) -> None:
        try:
            value = translate()
        except ValueError as error:
            value = error
        node = self.document = self._copied(self.document)
        for key in path[:-1]:
            node[key] = child = self._copied(node[key])
            node = child
        node[path[-1]] = value

    def _copied(self, node: Any) -> Any:
        if id(node) not in self._copies:
            node = dict(node) if isinstance(node, dict) else list(node)
            self._copies.add(id(node))
        return node


def _refuse_day(text: str) -> None:
    raise ValueError(f"must be a day's number, or a date with its year such as 2027-01-31, but is {text[:60]!r}")


def has_unit(value: Any) -> bool:
    return (
        isinstance(value, str)
        and value.rstrip()[-1:].isalpha()
        and len(value) < 100
        and bool(_WITH_UNIT.fullmatch(value.strip()))
    )


def _records(section: Any) -> Iterator[tuple[Any, dict[str, Any]]]:
    """The entities of a map or the rows of a list, as far as they are maps themselves."""
    if isinstance(section, dict | list | tuple):
        entries = section.items() if isinstance(section, dict) else enumerate(section)
        yield from ((name, entry) for name, entry in entries if isinstance(entry, dict))


def _at(node: Any, path: KeyPath) -> Any:
    for key in path:
        in_list = isinstance(node, list | tuple) and isinstance(key, int)
        node = node[key] if in_list else node.get(key) if isinstance(node, dict) else None
    return node


def _number(value: Any) -> float | None:
    """None for anything else, which the schema will refuse."""
    return next(iter(readings(str(value).strip()).values()), None)
