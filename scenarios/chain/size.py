"""Limits on a chain's size. A few lines of YAML can describe more days of more entities than any memory holds."""

from collections import Counter
from collections.abc import Iterator

from scenarios.chain.keys import ChainKeys
from scenarios.fields import Fault

MOST_ENTITIES = 50_000
MOST_ENTITY_DAYS = 2_500_000
MOST_CARGOES = 2000
MOST_SAILINGS = 200_000
MOST_VOYAGES = 10_000_000
MOST_TRACES = 70_000_000


def too_large(chain: ChainKeys) -> Iterator[Fault]:
    fleets = Counter(fleet.base for fleet in chain.fleets.values())
    modes = [mode for plant in chain.plants.values() for mode in plant.modes.values()]
    sections = chain.tanks, chain.supplies, chain.ships, chain.plants, chain.fleets, chain.links, chain.markets
    entities = len(chain.ports)
    entities += sum(len(section) for section in sections) + sum(max(1, fleets[road.origin]) for road in chain.roads)
    entities += sum(max(1, len(mode.inputs)) * len(mode.outputs) for mode in modes)
    choices = sum(len(ship.routes) * len(ship.speeds) for ship in chain.ships.values())
    cargo_ports = {cargo.at for cargo in chain.cargoes.values()}
    for ship in chain.tramps.values():
        ports = len(cargo_ports | set(map(chain.port_of, ship.tanks)))
        choices += max(ports, len(ship.tanks)) ** 2 * len(ship.speeds)
    traces = (len(chain.tanks) + len(chain.markets)) * len(chain.plants)  # each plant's carbon is followed everywhere
    by_day = (MOST_ENTITY_DAYS, entities), (MOST_VOYAGES, choices), (MOST_TRACES, traces)
    most_days = min(most // max(1, each_day) for most, each_day in by_day)
    shorten = f"use at most {most_days:,} days, or split the chain" if most_days else "split the chain"
    sailings = "ships x routes x speeds; for a tramp, ports x ports x speeds"
    fewer_sailings = "use fewer ships or speeds, or give each ship fewer routes or ports"
    for count, most, what, remedy in (
        (len(chain.cargoes), MOST_CARGOES, "cargoes", "leave out those far from the horizon, or split the chain"),
        (entities, MOST_ENTITIES, "entities", "merge like ones, or split the chain"),
        (choices, MOST_SAILINGS, f"ways to sail ({sailings})", fewer_sailings),
        (
            entities * chain.days,
            MOST_ENTITY_DAYS,
            f"entity-days ({entities:,} entities x {chain.days:,} days)",
            shorten,
        ),
        (
            choices * chain.days,
            MOST_VOYAGES,
            f"possible voyages ({choices:,} ways to sail x {chain.days:,} days)",
            shorten,
        ),
        (traces * chain.days, MOST_TRACES, "carbon traces (tanks and markets x plants x days)", shorten),
    ):
        if count > most:
            yield (), f"has {count:,} {what}, more than the limit of {most:,}; {remedy}"
            return
