"""How large a chain's amounts are, so that what counts as rounding does not depend on the unit of mass."""

from collections.abc import Iterator
from statistics import median_low

from scenarios.chain.keys import ChainKeys
from scenarios.fields import Series

# A plan may pass a limit on tonnes or hours by 0.001. The hair on top lets exactly 0.001 through binary rounding.
USUAL_TOLERANCE = 1e-3 + 1e-8
# A limit that is this many times a chain's next smaller amount was typed to mean "unlimited".
UNLIMITED_RATIO = 1e5


def typical_tonnes(chain: ChainKeys) -> float:
    """The middle one of the different amounts that the chain states; 1 if it states none.

    Each value counts once, so neither copies of a site nor one huge number typed in many places can move it.
    """
    amounts = sorted({*_flows(chain), *_stocks(chain)} - {0.0})
    if not amounts:
        return 1.0
    # Starting a quarter of the way up keeps a trace, such as a catalyst, from making all the rest look unlimited.
    for position in range(len(amounts) // 4, len(amounts) - 1):
        if amounts[position + 1] > UNLIMITED_RATIO * amounts[position]:
            return median_low(amounts[: position + 1])
    return median_low(amounts)


def _flows(chain: ChainKeys) -> Iterator[float]:
    """The tonnes that each part of the chain moves in a day or in one load."""
    yield from (_usual(supply.rate) for supply in chain.supplies.values())
    yield from (_usual(market.demand) for market in chain.markets.values())
    yield from (_usual(link.max) for link in chain.links.values())
    yield from (link.lot or 0.0 for link in chain.links.values())
    yield from (arrival.amount for arrival in chain.arrivals)
    yield from (ship.capacity for ship in chain.ships.values())
    yield from (cargo.max for cargo in chain.cargoes.values())
    yield from (fleet.payload for fleet in chain.fleets.values())
    for plant in chain.plants.values():
        for mode in plant.modes.values():
            tonnes_per_unit = max(mode.outputs.values())
            yield from (_usual(units) * tonnes_per_unit for units in (mode.max, plant.capacity))


def _stocks(chain: ChainKeys) -> Iterator[float]:
    """The sizes and opening stocks of the tanks that product can leave. The others may be idle."""
    drawn_from = {market.tank for market in chain.markets.values()}
    drawn_from |= {link.origin for link in chain.links.values()}
    drawn_from |= {fleet.base for fleet in chain.fleets.values()}
    drawn_from |= {port for ship in chain.ships.values() for port in ship.loading_tanks}
    drawn_from |= {tank for plant in chain.plants.values() for mode in plant.modes.values() for tank in mode.inputs}
    for name, tank in chain.tanks.items():
        if name in drawn_from:
            yield from (tank.capacity or 0.0, tank.initial)


def _usual(value: Series | None) -> float:
    """The middle of a value over the days on which it is above 0."""
    if isinstance(value, tuple):
        return median_low([amount for amount in value if amount > 0] or [0.0])
    return value or 0.0
