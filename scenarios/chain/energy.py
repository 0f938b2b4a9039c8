"""Heating values, and carbon intensity by energy."""

import re
from collections.abc import Mapping
from typing import Any

# Lower heating values in MJ/kg. The first four are from Annex II of Regulation (EU) 2023/1805, and the others from
# the EU's Renewable Energy Directive.
BUILT_IN_LHV = {
    "hydrogen": 120.0,
    "ammonia": 18.6,
    "methanol": 19.9,
    "lng": 49.1,
    "ethanol": 27.0,
    "hvo": 44.0,
    "fame": 37.0,
}
_GRAMS_PER_KG = 1000
_GAS = r"(co[2₂]-?(eq?)?)?"


def heating_value(material: str, own: Mapping[str, float]) -> float | None:
    """A file's `own` value wins over a built-in one. Letter case does not matter."""
    known = BUILT_IN_LHV | {name.casefold(): lhv for name, lhv in own.items()}
    return own.get(material) or known.get(material.strip().casefold())


def per_tonne(g_per_mj: float, lhv: float) -> float:
    """A CI in t CO2e per tonne."""
    return g_per_mj * lhv / _GRAMS_PER_KG


def per_megajoule(ci: Any, lhv: Any) -> Any:
    """A CI, or an array of them, in g CO2e per MJ."""
    return ci * _GRAMS_PER_KG / lhv


def is_by_energy(unit: str) -> bool:
    """Whether the text spells g/MJ or gCO2e/MJ, in any case or spacing."""
    return bool(re.fullmatch(rf"g{_GAS}(/|per)mj", "".join(unit.lower().split())))


def is_by_mass(unit: str) -> bool:
    """Whether the text spells t/t, or kg/kg, which is the same."""
    return bool(re.fullmatch(rf"(t|kg){_GAS}(/|per)\1", "".join(unit.lower().split())))
