"""Restates a chain in standard units, so that kg or Mt, and cents or millions, give the search the same numbers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from statistics import median_low
from typing import Any

from scenarios.chain import aims
from scenarios.chain.books.postings import Posting
from scenarios.chain.plan import Plan, Step
from scenarios.chain.schema import Chain, Plant
from scenarios.fields import Frozen, Record, pick_from
from scenarios.key_units import KEY_UNITS, dimensions

STANDARD = 100.0  # a typical amount, and a typical price, lie between this and ten times as much
DIGITS = 14  # fewer than a float has, so that the rounding of a conversion leaves no trace


@dataclass(frozen=True)
class Units:
    """What one standard unit is in the user's own. Each is a power of ten."""

    mass: float
    money: float
    batch: dict[str, float]  # by plant: the tonnes in one of the user's units run, roughly

    @staticmethod
    def of(chain: Chain) -> "Units":
        mass = _decade(chain.typical_tonnes) / STANDARD
        batch = {name: _batch(plant) for name, plant in chain.plants.items()}
        prices = sorted({_tidy(price) for price in _prices(chain, batch)} - {0.0})
        return Units(mass, _decade(mass * median_low(prices or [1.0])) / STANDARD, batch)

    def standard_chain(self, chain: Chain) -> Chain:
        plants = {name: _per_tonne(plant, self.batch[name]) for name, plant in chain.plants.items()}
        return self._standard(chain.model_copy(update={"plants": Frozen(plants)}), "")

    def standard_tonnes(self, value: Any) -> Any:
        """A state, or any part of one. Its days are whole numbers, and all its other numbers are tonnes."""
        if isinstance(value, float):
            return _tidy(value / self.mass)
        if isinstance(value, dict):
            return {key: self.standard_tonnes(entry) for key, entry in value.items()}
        if isinstance(value, tuple):
            entries = map(self.standard_tonnes, value)
            return type(value)(*entries) if hasattr(value, "_fields") else tuple(entries)
        if is_dataclass(value) and not isinstance(value, type):
            parts = {part.name: self.standard_tonnes(getattr(value, part.name)) for part in fields(value)}
            return replace(value, **parts)
        return value

    def standard_plan(self, plan: Plan) -> Plan:
        return tuple(Step(*step[:-1], step.amount / self._of_step(step.action, step.asset)) for step in plan)

    def standard_posting(self, posting: Posting) -> Posting:
        amount, price = posting.amount / self._of_step(posting.action, posting.asset), posting.credit_price
        return posting._replace(amount=amount, co2=posting.co2 / self.mass, credit_price=price * self.mass / self.money)

    def users_plan(self, plan: Plan) -> Plan:
        return tuple(Step(*step[:-1], _tidy(step.amount * self._of_step(step.action, step.asset))) for step in plan)

    def _of_step(self, action: str, asset: str) -> float:
        return self.mass / self.batch[asset] if action == "run" else self.mass

    def _standard(self, value: Any, path: str) -> Any:
        """`path` has the keys that lead to the value, without the names of entities."""
        mass, money = dimensions(KEY_UNITS["chain"].get(path) or aims.UNITS.get(path, ""))
        if mass or money:
            return _divided(value, self.mass**mass * self.money**money)
        if isinstance(value, Record):
            return value.model_copy(
                update={key: self._standard(one, f"{path}.{key}".lstrip(".")) for key, one in value}
            )
        if isinstance(value, dict):
            return Frozen({name: self._standard(entry, path) for name, entry in value.items()})
        if isinstance(value, tuple) and value and isinstance(value[0], Record):
            return tuple(self._standard(row, path) for row in value)
        return value


def _prices(chain: Chain, batch: dict[str, float]) -> Iterator[float]:
    """The money per tonne of each thing that can be bought, made, moved or sold."""

    def largest(value: Any) -> float:
        return max(pick_from(value, max), -pick_from(value, min))

    for supply in chain.supplies.values():
        yield from (largest(supply.price), largest(supply.unused_cost))
    for market in chain.markets.values():
        yield from (largest(market.price), largest(market.shortage_cost))
    for name, plant in chain.plants.items():
        yield from (largest(mode.cost) / batch[name] for mode in plant.modes.values())
    yield from (abs(cargo.price) for cargo in chain.cargoes.values())
    yield from (largest(link.cost) for link in chain.links.values())


def _batch(plant: Plant) -> float:
    """1 for the usual recipes, whose largest amount is between 0.3 and 3 tonnes."""
    amounts = [tonnes for mode in plant.modes.values() for tonnes in (*mode.inputs.values(), *mode.outputs.values())]
    return _decade(max(amounts, default=1.0) / 0.3)


def _per_tonne(plant: Plant, batch: float) -> Plant:
    """The plant with a unit run that is `batch` times smaller."""
    if batch == 1:
        return plant
    modes = {}
    for name, mode in plant.modes.items():
        smaller = {key: _divided(getattr(mode, key), batch) for key in ("inputs", "outputs", "cost", "co2")}
        more = {key: _divided(getattr(mode, key), 1 / batch) for key in ("min", "max")}
        modes[name] = mode.model_copy(update=smaller | more)
    return plant.model_copy(update={"modes": Frozen(modes), "capacity": _divided(plant.capacity, 1 / batch)})


def _divided(value: Any, unit: float) -> Any:
    if isinstance(value, dict):
        return Frozen({name: _divided(entry, unit) for name, entry in value.items()})
    if isinstance(value, tuple):
        return tuple(_tidy(entry / unit) for entry in value)
    return None if value is None else _tidy(value / unit)


def _tidy(number: float) -> float:
    return float(f"{number:.{DIGITS}g}")


def _decade(number: float) -> float:
    """The power of ten at or below a number."""
    return 10.0 ** math.floor(round(math.log10(number), DIGITS - 4))
