"""The keys of a chain that may vary by day: finding them by pattern, and changing them."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args

from scenarios.chain.entities import Market, Supply, Tank
from scenarios.chain.events import Surprise, Uncertainty
from scenarios.chain.keys import ChainKeys
from scenarios.errors import suggest
from scenarios.fields import Fault, Frozen, Record, Series

Path = tuple[str, ...]  # such as ("plants", "cracker", "modes", "gas", "co2")
_SIGNED = {
    ("supplies", "ci"),
    ("supplies", "price"),
    ("plants", "co2"),
    ("links", "cost"),
    ("markets", "price"),
    ("markets", "ci_limit"),
    ("markets", "benchmark"),
}


def daily_keys(record: Record, path: Path = ()) -> dict[Path, Series | None]:
    """Each key that may vary by day, with its value; None for a limit that is not given."""
    found: dict[Path, Series | None] = {}
    for key, value in record:
        if key in _daily_fields(type(record)):
            found[*path, key] = value
        elif isinstance(value, Record):
            found |= daily_keys(value, (*path, key))
        elif isinstance(value, dict):
            for name, entry in value.items():
                found |= daily_keys(entry, (*path, key, name)) if isinstance(entry, Record) else {}
    if isinstance(record, Market) and record.demand is None:
        del found[*path, "shortage_cost"]  # nothing can be short
    if isinstance(record, Supply) and record.rate is None:
        del found[*path, "unused_cost"]
    if isinstance(record, Tank) and record.port:
        del found[*path, "berths"]  # they are the port's
    return found


@cache
def _daily_fields(record: type[Record]) -> set[str]:
    def is_series(annotation: Any) -> bool:
        return annotation == tuple[float, ...] or any(map(is_series, get_args(annotation)))

    return {key for key, field in record.model_fields.items() if is_series(field.annotation)}


def named(row: Surprise | Uncertainty, keys: Mapping[Path, Series | None]) -> list[Path]:
    """The keys that a row changes. A factor above 0 leaves a limit that is not given as it is."""
    scales = bool(row.factor) if isinstance(row, Surprise) else row.sd is not None
    return [path for path, value in keys.items() if _matches(row.key or "", path) and not (scales and value is None)]


def carriers_named(row: Surprise | Uncertainty, chain: ChainKeys) -> list[tuple[str, str]]:
    """The ships or the links that a row makes late, each with its section. A link of 0 days has nothing under way."""
    ships = [("ships", name) for name in chain.ships if row.ship in (name, "*")]
    return ships + [("links", name) for name, link in chain.links.items() if link.days and row.link in (name, "*")]


def _matches(pattern: str, path: Path) -> bool:
    """`*` stands for a name, and a name may itself hold dots."""
    if len(path) < 3:
        return pattern == ".".join(path)
    heads = (f"{path[0]}.{name}." for name in (path[1], "*"))
    return any(pattern.startswith(head) and _matches(pattern[len(head) :], path[2:]) for head in heads)


def changed(record: Any, values: Mapping[Path, Any]) -> Any:
    """A copy of a chain, or of a part of one, with other values at these paths."""
    if () in values:
        return values[()]
    below: dict[str, dict[Path, Any]] = {}
    for path, value in values.items():
        below.setdefault(path[0], {})[path[1:]] = value
    if isinstance(record, dict):
        return Frozen({**record, **{name: changed(record[name], inner) for name, inner in below.items()}})
    return record.model_copy(update={key: changed(getattr(record, key), inner) for key, inner in below.items()})


def event_faults(chain: ChainKeys) -> Iterator[Fault]:
    """Rows that name nothing, or give a key a value that it cannot have."""
    keys = daily_keys(chain) if chain.surprises or chain.uncertainty else {}
    for section in ("surprises", "uncertainty"):
        for position, row in enumerate(getattr(chain, section)):
            if row.ship and not carriers_named(row, chain):
                fault = f"'{row.ship}' is not among the ships; {suggest(row.ship, chain.ships)}"
                yield (section, position, "ship"), fault
            elif row.link and not carriers_named(row, chain):
                slow = [name for name, link in chain.links.items() if link.days]
                fault = f"'{row.link}' is not among the links that take days; {suggest(row.link, slow)}"
                yield (section, position, "link"), fault
            elif row.key:
                yield from (((section, position, key), fault) for key, fault in _key_faults(row, chain, keys))


def _key_faults(row: Any, chain: ChainKeys, keys: Mapping[Path, Series | None]) -> Iterator[tuple[str, str]]:
    paths = named(row, keys)
    if not paths and any(_matches(row.key, path) for path in keys):
        yield "key", f"'{row.key}' is not given, so there is nothing to scale; give it a value in the scenario"
    elif not paths:
        spelt = (_spelt_like(row.key, path) for path in keys)
        yield "key", f"'{row.key}' matches no key that may vary by day; {suggest(row.key, dict.fromkeys(spelt))}"
    if (getattr(row, "value", None) or 0) < 0 and not all(map(_may_be_negative, paths)):
        yield "value", f"must be at least 0 for '{row.key}', but is {row.value:g}"
    for path in paths:
        if path[-1] == "ci_limit" and keys[path] is None and chain.markets[path[1]].ci_average != "day":
            yield "key", f"'{path[1]}' averages its CI, which needs a limit on every day; give it a ci_limit"


def _may_be_negative(path: Path) -> bool:
    return (path[0], path[-1]) in _SIGNED and path[-2:] != ("credit", "price")


def _spelt_like(pattern: str, path: Path) -> str:
    """The path, with a `*` for each name where the pattern has one."""
    stars = {place for place, word in enumerate(pattern.split(".")) if word == "*" and place % 2}
    return ".".join("*" if place in stars and place < len(path) - 1 else word for place, word in enumerate(path))
