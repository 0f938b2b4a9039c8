"""The ships, tanks, plants and links that have a fixed cost, or are only an option."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from scenarios.chain.plan import SECTION_OF, Step
from scenarios.chain.schema import Chain

SECTIONS = ("ships", "tanks", "plants", "links")


class Asset(NamedTuple):
    section: str
    name: str


def fixed_costs(chain: Chain, optional: bool) -> dict[Asset, float]:
    """For the whole horizon: of the assets that are paid in any case, or of those that are `optional`."""
    return {
        Asset(section, name): entity.fixed_cost * chain.days
        for section in SECTIONS
        for name, entity in getattr(chain, section).items()
        if entity.optional == optional
    }


def used_by(chain: Chain, rows: Iterable[Step]) -> set[Asset]:
    """The optional assets that these rows use, if they are carried out."""
    activities = {row[1:5] for row in rows if row.amount or row.action == "leg"}
    return {asset for activity in activities for asset in _assets_of(chain, *activity)} & set(fixed_costs(chain, True))


def _assets_of(chain: Chain, action: str, name: str, option: str, to: str) -> Iterator[Asset]:
    yield Asset(SECTION_OF[action], name)
    entered: Iterable[str] = ()
    if action == "buy":
        entered = [chain.supplies[name].tank]
    elif action == "move":
        entered = [chain.links[name].to]
    elif action == "run":
        entered = [tank for tank, tonnes in chain.plants[name].modes[option].outputs.items() if tonnes]
    elif action in ("sail", "truck") or (action == "drop" and not option):
        entered = [to]
    yield from (Asset("tanks", tank) for tank in entered)
