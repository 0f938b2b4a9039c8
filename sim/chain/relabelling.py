"""Counts the tonnes that a ship, a link or a road brought from one declared material to another."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from scenarios.chain.schema import Chain
from scenarios.chain.sea_entities import material_key
from sim.chain.flows import Flow, FlowKey
from sim.chain.ledger import Ledger


def relabelled(
    chain: Chain, ledger: Ledger, flows: Mapping[FlowKey, Flow], done: Mapping[FlowKey, np.ndarray]
) -> float:
    material = {name: material_key(tank.material) for name, tank in chain.tanks.items()}
    by_land = (flow for flow in flows.values() if flow.category in ("trucks", "links"))
    moves = [(material[flow.takes[0][0]], material[flow.gives[0][0]], done[flow.key].sum()) for flow in by_land]
    by_shuttle = (drop for departure in ledger.departures for drop in departure.drops)
    moves += [(material[drop.origin], material[drop.tank], drop.mass) for drop in by_shuttle]
    moves += _by_tramps(chain, ledger)
    return float(sum(tonnes for was, now, tonnes in moves if was and now and was != now))


def _by_tramps(chain: Chain, ledger: Ledger) -> Iterator[tuple[str, str, float]]:
    """A hold that takes anything is mixed, so each drop has its share of every material aboard."""
    shares: dict[str, dict[str, float]] = {
        name: defaultdict(float) for name, ship in chain.tramps.items() if not ship.carries
    }
    for call in (call for call in ledger.calls if call.ship in shares):
        aboard = shares[call.ship]
        if call.stop.action == "drop":
            yield from ((was, call.stop.material, share * call.tonnes) for was, share in aboard.items())
            continue
        new = min(1.0, call.tonnes / call.aboard)
        for was in aboard:
            aboard[was] *= 1 - new
        aboard[call.stop.material] += new
