"""What holds for every plan of a chain with tramps, contracts, plant runs, lots, negative CI and credits."""

import pickle
import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coupling.chain.replay import replay, replay_in
from scenarios.chain.checks.cleanest import cleanest_paths
from scenarios.chain.checks.ways import all_ways
from scenarios.chain.reality import Prospects
from scenarios.fields import spread
from sim.chain.audit import Audit
from sim.chain.executed import executed_steps
from sim.chain.ledger import Ledger
from sim.chain.simulator import execute
from sim.chain.tables import tables
from tests.random_chains import wild_events
from tests.sim.trading import as_chain, trading_chain, wild_plan

seeds = st.integers(0, 10**9)


def close(value):
    return pytest.approx(value, rel=1e-7, abs=1e-7, nan_ok=True)


def calm(seed):
    chain = as_chain(trading_chain(seed))
    return chain, wild_plan(chain, seed)


def stormy(seed):
    """A drawn world with surprises, and a plan that was made for its forecast."""
    document = trading_chain(seed)
    for market in document["markets"].values():
        market.setdefault("ci_limit", 1)
    chain = as_chain(document | wild_events(document, seed))
    return Prospects(chain).draw(seed), wild_plan(chain, seed)


def test_wild_plans_do_reach_the_rules_under_test():
    audits = [replay(*calm(seed)) for seed in range(30)]
    causes = " ".join(row.cause for audit in audits for row in audit.ledger.deviations)
    rules = "still at sea", "waits for a berth", "is then full", "contract's max", "whole lots", "min_run", "min_stop"
    assert [rule for rule in rules if rule not in causes] == []
    assert all(any(audit.costs[key] for audit in audits) for key in ("closing", "contracts", "credits"))
    assert any((audit.cis < 0).any() for audit in audits)


@settings(max_examples=40)
@given(seeds, st.booleans())
def test_the_balances_close_and_the_tables_add_up(seed, is_stormy):
    world, plan = stormy(seed) if is_stormy else calm(seed)
    audit = replay_in(world, plan) if is_stormy else replay(world, plan)
    found = tables(audit, plan)
    deliveries, months = found["deliveries"], found["months"]
    assert max(audit.balance.values()) <= 1e-9
    assert list(deliveries.filter(regex="^ci_(?!limit$)").sum(axis=1, min_count=1)) == close(list(deliveries.ci))
    assert np.sum(deliveries.get("credit", 0.0)) == close(-audit.costs["credits"])
    assert months.sold.sum() == close(audit.sold)
    drops = found["calls"].query("action == 'drop'")
    assert drops.amount.sum() == close(found["voyages"].dropna(subset="drop_day").amount.sum())
    assert audit.closing.covered_co2 == close(audit.against_cap)


@settings(max_examples=100)
@given(seeds)
def test_tramps_contracts_and_lots_keep_their_limits(seed):
    chain, plan = calm(seed)
    audit = replay(chain, plan)
    calls = audit.ledger.calls
    assert max(Counter((call.day, call.ship) for call in calls).values(), default=1) == 1
    for (day, tank), count in Counter((call.day, call.stop.tank) for call in calls).items():
        assert count <= spread(chain.tanks[tank].berths, chain.days)[day - 1]
    for call in calls:
        ship = chain.ships[call.ship]
        fills_or_empties = call.aboard == close(ship.capacity if call.stop.action == "load" else 0)
        assert 0 <= call.aboard <= ship.capacity + 0.0011
        assert fills_or_empties or call.tonnes >= ship.min_drop * ship.capacity - 0.0011
    for key, terms in audit.contracts.items():
        for number, (first, last, _, most) in enumerate(terms.periods):
            left = max(0, most - terms.so_far * (number == 0))
            assert audit.done[(*key, "", "")][first - 1 : last].sum() <= left + 0.0011
    for name, link in chain.links.items():
        lots = audit.done["move", name, "", ""] / (link.lot or np.inf)
        assert lots == pytest.approx(lots.round(), abs=0.001)


@settings(max_examples=100)
@given(seeds)
def test_executing_in_pieces_equals_executing_whole(seed):
    reality, plan = stormy(seed)
    whole, chain = replay_in(reality, plan), reality.chain
    state, ledger = reality.opening(), Ledger()
    for last_day in (*sorted(random.Random(seed).sample(range(1, chain.days), 3)), None):
        state, piece = execute(chain, plan, pickle.loads(pickle.dumps(state)), last_day, reality.upsets)
        ledger += piece
    pieces = Audit(chain, ledger, state)
    assert (pieces.levels, pieces.cis) == (close(whole.levels), close(whole.cis))
    assert pieces.costs == close(whole.costs)
    assert sorted(row[:2] for row in ledger.deviations) == sorted(row[:2] for row in whole.ledger.deviations)


@given(seeds)
def test_what_was_done_replays_to_the_same_stocks_with_no_order_cut(seed):
    chain, plan = calm(seed)
    first = replay(chain, plan)
    again = replay(chain, executed_steps(first.ledger, 1))
    assert not [row for row in again.ledger.deviations if row.asset in chain.tramps]
    assert (again.levels, again.cis) == (close(first.levels), close(first.cis))


@settings(max_examples=100)
@given(seeds)
def test_no_plan_beats_what_check_takes_to_be_the_best_possible(seed):
    chain, plan = calm(seed)
    audit, ways = replay(chain, plan), all_ways(chain)
    cleanest = cleanest_paths(chain, ways)
    for tank, column in audit.column.items():
        cis = audit.cis[:, column]
        assert np.isnan(cis).all() or np.nanmin(cis) >= cleanest[tank].ci - 1e-6
    for name, ship in chain.tramps.items():
        limits = [way for way in ways if (way.section, way.name) == ("ships", name)]
        landed = Counter()  # by port, less what it loaded there
        for call in (call for call in audit.ledger.calls if call.ship == name):
            landed[call.stop.tank] += call.tonnes if call.stop.action == "drop" else -call.tonnes
            most = max((way.limit(call.day) for way in limits), default=0)
            assert (+landed).total() <= ship.cargo + most + 0.01
