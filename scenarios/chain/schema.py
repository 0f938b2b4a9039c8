"""`kind: chain`, read and checked. Every CI in it is in t CO2e per tonne, and every day is a number."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Self

from pydantic import ModelWrapValidatorHandler, PrivateAttr, model_validator

from scenarios.chain import scale
from scenarios.chain.consistency import faults_between_entities
from scenarios.chain.entities import CATEGORIES, Contract, Credit, Link, Market, Mode, Plant, Supply, Tank
from scenarios.chain.keys import MOST_DAYS, ChainKeys
from scenarios.chain.layout import same_day_loops
from scenarios.chain.mentions import mend_letter_case
from scenarios.chain.port_names import by_port
from scenarios.chain.sea_entities import Ship, Speed, TermCargo
from scenarios.chain.size import too_large
from scenarios.chain.translation import Translation
from scenarios.document import KeyPath, value_at
from scenarios.fields import Fault

__all__ = [
    "CATEGORIES",
    "CI_TOLERANCE",
    "MOST_DAYS",
    "Chain",
    "Contract",
    "Credit",
    "Link",
    "Market",
    "Mode",
    "Plant",
    "Ship",
    "Speed",
    "Supply",
    "Tank",
    "TermCargo",
]

CI_TOLERANCE = 1e-6  # A plan may pass a CI limit by this much, times max(1, |CI|)


class Chain(ChainKeys):
    """Sources, ships, tanks, plants, trucks and markets, day by day."""

    _with_units: frozenset[KeyPath] = PrivateAttr(frozenset())
    _trading_days: dict[tuple[str, str], tuple[bool, ...]] = PrivateAttr(default_factory=dict)

    @model_validator(mode="wrap")
    @classmethod
    def _from_a_planners_terms(cls, data: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(data, dict):
            return validate(data)
        translation = Translation(data)
        chain = validate(translation.document)
        chain = chain.model_copy(update=by_port(chain))
        chain._with_units = frozenset(translation.with_units)
        chain._trading_days = dict(_tabled_trading_days(chain, data))
        return chain

    @classmethod
    def mend_letter_case(cls, document: dict[str, Any]) -> None:
        mend_letter_case(document)

    def had_unit(self, path: KeyPath) -> bool:
        """Whether the file wrote the CI at this key with a unit, so that it cannot be a slip of units."""
        return path in self._with_units

    def trading_days(self, action: str, name: str) -> tuple[bool, ...]:
        """For a supply or market under contract, whether each day has a rate or demand, as far as its table goes.

        Empty unless that goes beyond the horizon. No surprise changes it, since none changes a contract.
        """
        return self._trading_days.get((action, name), ())

    def fingerprint(self) -> str:
        return super().fingerprint() + "".join(map(ascii, sorted(self._trading_days.items())))

    @cached_property
    def typical_tonnes(self) -> float:
        """An amount of the size that this chain moves or holds, in whatever unit of mass it is written."""
        return scale.typical_tonnes(self)

    @property
    def tolerance(self) -> float:
        """The tonnes by which a plan may pass a limit: 0.001, or that share of a typical amount below 1."""
        return scale.USUAL_TOLERANCE * min(1.0, self.typical_tonnes)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Pydantic would hand the cached value on to a copy with other amounts."""
        copy = super().model_copy(update=update, deep=deep)
        vars(copy).pop("typical_tonnes", None)
        return copy

    def faults(self) -> Iterator[Fault]:
        yield from self.faults_in_part()
        if not any(too_large(self)):
            yield from faults_between_entities(self)
            yield from self._book_faults()

    def _book_faults(self) -> Iterator[Fault]:
        """Without `books`, their keys have no effect, and so no faults."""
        if self.books:
            from scenarios.chain.books.faults import book_faults  # needs NumPy, which is slow to import

            yield from book_faults(self, self.tolerance)

    def faults_in_part(self) -> Iterator[Fault]:
        yield from list(too_large(self)) or same_day_loops(self)


def _tabled_trading_days(chain: Chain, document: dict[str, Any]) -> Iterator[tuple[tuple[str, str], tuple[bool, ...]]]:
    for action, section, key in (("buy", "supplies", "rate"), ("sell", "markets", "demand")):
        for name, entity in getattr(chain, section).items():
            later = getattr(value_at(document, (section, name, key)), "later", ())
            if entity.contract and later:
                days = tuple(tonnes > 0 for tonnes in (*getattr(entity, key), *later))
                yield from [] if all(days) else [((action, name), days)]
