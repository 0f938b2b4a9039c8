"""Figures that look like the wrong unit, and modes that make mass."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

from scenarios.chain.energy import per_megajoule
from scenarios.chain.schema import Chain
from scenarios.chain.sea import great_circle
from scenarios.document import KeyPath
from scenarios.fields import Fault, Series, pick_from, spread

_CI = 50, "t CO2e per tonne; is it in kg per tonne, or g per MJ?"
_USUAL_G_PER_MJ = -1000, 200  # manure's credits reach far below 0, and coal-made fuels stay under 200
_PER_MILE = 5, "t CO2e per nautical mile; is it in kg?"
# For each section and key: a figure well above any real one, and its unit with the likely slip.
_USUAL_MOST: dict[str, dict[str, tuple[float, str]]] = {
    "tanks": {
        "loss": (0.25, "a share lost each day; is it in percent?"),
        "holding_co2": (0.5, "t CO2e per tonne and day; is it in kg?"),
    },
    "ships": {
        "capacity": (600_000, "tonnes; is it in kg?"),
        "port_days": (20, "days; is it in hours?"),
        "boil_off": (0.02, "a share lost each day; is it in percent?"),
    },
    "speeds": {"knots": (40, "knots; is it in miles a day?"), "laden_co2": _PER_MILE, "ballast_co2": _PER_MILE},
    "sea_distances": {"miles": (16_000, "nautical miles; is it in km?")},
    "fleets": {
        "hours": (24, "hours per truck and day; is it for the week, or the fleet?"),
        "payload": (500, "tonnes; is it in kg?"),
        "km_co2": (0.02, "t CO2e per km; is it in kg or g?"),
    },
    "roads": {"km": (6000, "km; is it in metres?")},
    "links": {"co2": (10, "t CO2e per tonne; is it in kg?")},
}


def odd_units(chain: Chain) -> Iterator[Fault]:
    """One warning for each key, however many entities share the slip."""
    found: dict[str, list[Fault]] = defaultdict(list)
    for path, value, unit in _suspects(chain):
        found[f"{path[0]} {path[-1]}"].append((path, f"{value:g} looks like the wrong unit: it is read as {unit}"))
    for (path, message), *others in found.values():
        yield path, message + f" (and {len(others):,} more like it)" * bool(others)


def _suspects(chain: Chain) -> Iterator[tuple[KeyPath, float, str]]:
    for path, lhv, ci in _cis(chain):
        yield from () if chain.had_unit(path) else islice(_odd_cis(path, ci, lhv), 1)
    for section, keys in _USUAL_MOST.items():
        for path, entity in _entities(chain, section):
            for key, (most, unit) in keys.items():
                if getattr(entity, key) is not None and (value := pick_from(getattr(entity, key), max)) > most:
                    yield (*path, key), value, unit
    for path, mode in _entities(chain, "modes"):
        if abs(co2 := max(spread(mode.co2, 1), key=abs)) > _CI[0] * max(
            sum(mode.inputs.values()), sum(mode.outputs.values())
        ):
            yield (*path, "co2"), co2, "t CO2e per unit run; is it in kg?"
    for path, road in _entities(chain, "roads"):
        if road.hours and not (road.hours < 48 + road.km / 5 and 2 * road.km / road.hours <= 160):
            yield (*path, "hours"), road.hours, f"hours for the round trip of {2 * road.km:g} km"
    for path, row in _entities(chain, "sea_distances"):
        one, other = chain.port(row.origin).position, chain.port(row.to).position
        if one and other and row.miles < 0.9 * (direct := great_circle(one, other)) - 10:
            unit = f"nautical miles, but the tanks' positions, [latitude, longitude], are {direct:,.0f} apart"
            yield (*path, "miles"), row.miles, unit


def _cis(chain: Chain) -> Iterator[tuple[KeyPath, float | None, Series]]:
    """Each CI that the chain gives, with the heating value of its material."""
    for name, tank in chain.tanks.items():
        yield ("tanks", name, "initial_ci"), chain.lhv(name), tank.initial_ci
    for section in ("supplies", "arrivals"):
        yield from (((*path, "ci"), chain.lhv(source.tank), source.ci) for path, source in _entities(chain, section))
    for name, ship in chain.tramps.items():
        material = ship.cargo_material or (chain.tanks[ship.at].material if ship.at in chain.tanks else "")
        yield ("ships", name, "cargo_ci"), chain.lhv_of(material), ship.cargo_ci
    for path, cargo in _entities(chain, "cargoes"):
        yield from (
            ((*path, key), chain.lhv_of(cargo.material), getattr(cargo, key) or 0.0) for key in ("ci", "ci_limit")
        )
    for path, market in _entities(chain, "markets"):
        if market.ci_limit is not None:
            yield (*path, "ci_limit"), chain.lhv(market.tank), market.ci_limit
        if market.credit:
            yield (*path, "credit", "benchmark"), chain.lhv(market.tank), market.credit.benchmark


def _odd_cis(path: KeyPath, ci: Series, lhv: float | None) -> Iterator[tuple[KeyPath, float, str]]:
    for value in (pick_from(ci, max), pick_from(ci, min)):
        if lhv and not _USUAL_G_PER_MJ[0] <= (by_energy := per_megajoule(value, lhv)) <= _USUAL_G_PER_MJ[1]:
            yield path, value, f"t CO2e per tonne, which is {by_energy:,.0f} g/MJ; if you mean {value:g} g/MJ, write so"
        elif not lhv and abs(value) > _CI[0]:
            yield path, value, _CI[1]


def _entities(chain: Chain, section: str) -> Iterator[tuple[KeyPath, Any]]:
    if parent := {"speeds": "ships", "modes": "plants"}.get(section):
        for path, owner in _entities(chain, parent):
            yield from (((*path, section, name), entity) for name, entity in getattr(owner, section).items())
    else:
        entities = getattr(chain, section)
        named = entities.items() if isinstance(entities, dict) else enumerate(entities)
        yield from (((section, name), entity) for name, entity in named)


def modes_that_make_mass(chain: Chain) -> Iterator[Fault]:
    for path, mode in _entities(chain, "modes"):
        taken, made = sum(mode.inputs.values()), sum(mode.outputs.values())
        if made > taken * (1 + 1e-6):
            remedy = "check its inputs and outputs, unless the rest is air or water"
            yield path, f"yields more mass than it takes: {made:g} t from {taken:g} t; {remedy}"
