"""One rollout: a plan meets one drawn world. This is the part that runs on a worker."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from coupling.chain.replay import replay_in
from scenarios.chain.buffers import Buffers
from scenarios.chain.plan import Plan
from scenarios.chain.reality import Prospects
from scenarios.chain.schema import Chain
from scenarios.job import USUAL_SERVICE, Clock, Options
from sim.chain.audit import Audit
from sim.chain.service import unserved

MOST_TRACED, MOST_TRACED_VALUES = 1000, 3_000_000  # bound the memory that fans take, however many rollouts there are
MOST_INLAND_TANKS = 6


@dataclass(frozen=True)
class Trial:
    """A plan to be put to the test. With `replan`, it is made anew as the days go by, with the same buffers."""

    chain: Chain
    plan: Plan
    replan: Options | None = None
    buffers: Buffers = ()
    service: float = USUAL_SERVICE


class Rollouts:
    """What all the rollouts of a trial share, worked out once in each process."""

    def __init__(self, trial: Trial) -> None:
        self.trial, self.prospects = trial, Prospects(trial.chain)
        self.stocks = [list(trial.chain.tanks).index(name) for name in watched_tanks(trial.chain)]

    def play(self, seed: int, without: Collection[int], clock: Clock) -> Audit:
        trial, reality = self.trial, self.prospects.draw(seed, without)
        if trial.replan:
            from coupling.chain.run import closed_loop  # an open loop never needs the solvers, which are slow to load

            return closed_loop(reality, trial.replan, trial.buffers).run(trial.plan, clock)
        return replay_in(reality, trial.plan)


def roll(rollouts: Rollouts, item: Sequence[Any], clock: Clock) -> dict[str, Any]:
    """An item is a seed, the sources of uncertainty to leave out, and whether to return each day's CI and stocks."""
    seed, without, traced = item
    audit = rollouts.play(seed, without, clock)
    markets, missed = audit.sales.values(), unserved(audit, rollouts.trial.service) > 0
    result = {
        "figures": figures(audit) | {"served": not missed.any()},
        "missed": missed,
        "costs": audit.costs,
        "emissions": audit.emissions,
        "breaches": np.array([sales.breach for sales in markets], dtype=bool).reshape(-1, audit.chain.days),
        "markets": np.array([(sales.excess, sales.short) for sales in markets]).reshape(-1, 2, audit.chain.days).sum(2),
    }
    if traced:
        cis = [np.where(sales.sold > 0, sales.highest, np.nan) for sales in markets]
        result["trace"] = np.array([*cis, *audit.levels.T[rollouts.stocks]], dtype=np.float32)
    return result


def figures(audit: Audit) -> dict[str, Any]:
    """A rollout's row of `runs.csv`."""
    summary, cap = audit.figures(), audit.chain.policy.hard_cap
    names = ("cost", "co2", "shortage", "excess_co2", "mean_ci", "sold", "compliant", "deviations")
    row = {name: summary[name] for name in names}
    row |= {"limit_used": limit_used(audit), "below_final": audit.below_final}
    if audit.books:
        row["uncovered"] = audit.uncovered
    if cap is not None:
        row["over_cap"] = audit.over_cap
    if audit.contracts:
        row["shortfall"] = sum(shortfall.tonnes for shortfall in audit.shortfalls)
        row["broke_contract"] = bool(audit.broken_contracts)
    if audit.liftings:
        row["missed_cargoes"] = summary["missed_cargoes"]
        row["broke_contract"] = row.get("broke_contract", False) or any(
            one.breaks_contract for one in audit.liftings.values()
        )
    return row


def limit_used(audit: Audit) -> float:
    """The highest share of its limit that a delivery, an average or the capped emissions reach."""
    cap = audit.chain.policy.hard_cap
    by_cargo = (
        1 + ((one.booked.highest if one.booked else one.ci) - limit) / abs(limit)
        for one in audit.cargo_sales.values()
        if one.call and (limit := one.cargo.ci_limit)
    )
    return max(
        [audit.against_cap / cap if cap else 0.0, *by_cargo, *(sales.limit_used for sales in audit.sales.values())]
    )


def watched_tanks(chain: Chain) -> list[str]:
    """The ports, those that ships call at first; in a chain with no ship, the largest tanks."""
    stops = [stop for ship in chain.ships.values() for stop in ship.dropping_tanks]
    ports = dict.fromkeys([*stops, *(port for ship in chain.ships.values() for port in ship.loading_tanks)])
    inland = sorted((name for name, tank in chain.tanks.items() if tank.room), key=lambda name: -chain.tanks[name].room)
    return list(ports) or inland[:MOST_INLAND_TANKS]


def traced_runs(chain: Chain) -> int:
    values = chain.days * max(1, len(chain.markets) + len(watched_tanks(chain)))
    return min(MOST_TRACED, max(20, MOST_TRACED_VALUES // values))
