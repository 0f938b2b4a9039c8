"""Plays a plan in several worlds, and gives a row of figures for each. This part runs on a worker."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from coupling.chain.hedging.symptoms import Arrays, symptoms
from coupling.chain.replay import replay_in
from coupling.chain.rollout import limit_used
from scenarios.chain.reality import SURPRISES, Prospects
from scenarios.chain.schema import Chain
from scenarios.chain.worth import worth_by_tank
from scenarios.job import Clock
from sim.chain.audit import Audit
from sim.chain.service import unserved


class Worlds:
    """What all rollouts share. They have no surprises, since a planner cannot know of those beforehand."""

    def __init__(self, shared: tuple[Chain, float]) -> None:
        chain, self.service = shared
        self.prospects, self.worth = Prospects(chain), worth_by_tank(chain)

    def figures(self, audit: Audit) -> Arrays:
        found = {
            "cost": audit.cost,
            "charge": self._charge(audit),
            "breached": not audit.compliant or audit.over_cap,
            "limit_used": limit_used(audit),
            "market_breached": [sales.breach.any() for sales in audit.sales.values()],
            "unserved": unserved(audit, self.service),
        }
        return {name: np.asarray(value, dtype=float) for name, value in found.items()}

    def _charge(self, audit: Audit) -> float:
        """For hard rules that the simulator lets pass for free: the most that the missing tonnes could have gained."""
        chain, worth = audit.chain, np.array(list(self.worth.values()))
        deepest = (audit.of_tanks("minimum") - audit.levels).max(axis=0)
        lacking = np.maximum(deepest, audit.of_tanks("final") - audit.levels[-1])
        charge = float(np.where(lacking > chain.tolerance, lacking, 0.0) @ worth)
        for (action, name), _, tonnes in audit.broken_contracts:
            charge += tonnes * self.worth[(chain.supplies if action == "buy" else chain.markets)[name].tank]
        dearest = max([*worth, *(abs(cargo.price) for cargo in chain.cargoes.values())], default=0.0)
        return charge + dearest * sum(one.cargo.max for one in audit.liftings.values() if one.breaks_contract)


def play(worlds: Worlds, item: Sequence[Any], clock: Clock) -> list[Arrays]:
    """An item is some plans, their seeds, the sources of chance to leave out, and whether to add the symptoms.

    Each array has a row for each seed.
    """
    plans, seeds, without, with_symptoms = item
    rows: list[list[Arrays]] = [[] for _ in plans]
    for seed in seeds:
        reality = worlds.prospects.draw(seed, (SURPRISES, *without))
        for plan, own in zip(plans, rows, strict=True):
            audit = replay_in(reality, plan)
            own.append(worlds.figures(audit) | (symptoms(audit, worlds.prospects.forecast) if with_symptoms else {}))
    return [{name: np.array([row[name] for row in own]) for name in own[0]} for own in rows]


def joined(parts: Sequence[Arrays]) -> Arrays:
    parts = [part for part in parts if part]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]} if parts else {}
