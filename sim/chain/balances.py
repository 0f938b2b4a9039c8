"""Proves that no mass and no carbon was made or lost by the simulation."""

from collections.abc import Mapping

import numpy as np

from scenarios.chain.state import State, Stock
from sim.chain.flows import Flow, FlowKey

BALANCE_TOLERANCE = 1e-9


def held(state: State) -> list[Stock]:
    """Each lot in a tank, on a link or at sea."""
    under_way = [*state.transit, *(drop for voyage in state.voyages for drop in voyage.drops)]
    in_holds = [Stock(tramp.aboard, tramp.carbon) for tramp in state.tramps.values()]
    return [*state.stocks.values(), *(Stock(cargo.mass, cargo.carbon) for cargo in under_way), *in_holds]


def mass_error(
    before: State,
    after: State,
    flows: Mapping[FlowKey, Flow],
    done: Mapping[FlowKey, np.ndarray],
    bought: float,
    gone: float,
) -> float:
    """`bought` came as term cargoes, and `gone` is what was sold or lost."""
    made, used = bought, 0.0
    for key, flow in flows.items():
        if flow.category in ("supplies", "plants"):
            units = done[key].sum()
            made += units * sum(tonnes for _, tonnes, _ in flow.gives)
            used += units * sum(tonnes for _, tonnes in flow.takes)
    came = sum(lot.mass for lot in held(before)) + made
    went = sum(lot.mass for lot in held(after)) + used + gone
    return float(abs(came - went) / max(1.0, abs(came)))


def carbon_error(before: State, after: State, came: list[np.ndarray], sold: float) -> float:
    """Relative to all that came, whatever its sign, since removals may cancel emissions to nothing."""
    sources = np.concatenate([[lot.carbon for lot in held(before)], *came])
    went = sum(lot.carbon for lot in held(after)) + sold
    return float(abs(sources.sum() - went) / max(1.0, np.abs(sources).sum()))


def lent_carbon(levels: np.ndarray, cis: np.ndarray) -> np.ndarray:
    """Tonnes overdrawn within the tolerance leave at one day's CI, and are paid back at another's."""
    return np.nan_to_num(np.diff((-levels).clip(min=0), axis=0, prepend=0) * cis).ravel()
