"""Repairs a ship schedule that no flows fit, by a MILP over the voyages nearest to the trouble."""

from dataclasses import replace

import numpy as np

from opt.chain.flows.planning import Flows
from opt.chain.mend.rules import broken_rows
from opt.chain.model import formulations
from opt.chain.model.pooling import PoolingProgram
from opt.chain.ships.schedule import Sailings, sailing, sailings_of, ships_of
from opt.chain.tuning import TUNING
from opt.solvers import Highs
from scenarios.job import Clock


def mended_sailings(pooling: PoolingProgram, flows: Flows, clock: Clock) -> Sailings | None:
    """`pooling` has all possible voyages. Any that is scheduled may be dropped; modes mix freely meanwhile."""
    sails = pooling.columns.among("sail")
    trouble = np.unique(flows.pooling.rows.day[broken_rows(flows.recursion, flows.point)])
    if not sails.any() or not len(trouble):
        return None
    schedule = sailings_of(flows.pooling, flows.point.x)
    candidates = np.flatnonzero(sails)
    length = pooling.columns.each(lambda key: flows.problem.passages[key[1]].drop_days[-1] if key[0] == "sail" else 0)
    loading, landing = pooling.columns.day[candidates], (pooling.columns.day + length)[candidates]
    distance = np.minimum(_days_from(loading, trouble), _days_from(landing, trouble))
    free = ships_of(pooling, schedule) > 0
    free[candidates[np.argsort(distance, kind="stable")[: TUNING.free_voyages]]] = True
    opened, _ = sailing(pooling, schedule, free)
    opened = opened.using(replace(opened.program, integer=opened.program.integer & opened.columns.among("sail")))
    found = Highs(formulations.relaxed(opened)).solve(clock.within(TUNING.milp_seconds), 1e-2, TUNING.mode_nodes)
    return None if found.x is None else sailings_of(opened, found.x)


def _days_from(days: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.abs(days[:, None] - others).min(axis=1)
