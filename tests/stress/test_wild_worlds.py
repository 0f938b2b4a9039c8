"""What holds in every rollout, however wild."""

import pickle

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from coupling.chain.replay import replay_in
from scenarios.chain.plan import Step
from scenarios.chain.reality import Prospects
from scenarios.chain.schema import Chain
from scenarios.fields import spread
from sim.chain.flows import flows_of, shared_limits
from sim.chain.ledger import Ledger
from sim.chain.simulator import execute
from sim.chain.tables import tables
from tests.random_chains import renamed, wild_events
from tests.sim.test_properties import SLACK, close, inflows_and_outflows, rough_chain, wild_plan

seeds = st.integers(0, 10**9)


def wild_rollout(seed):
    """The plan's sales meet the forecast, so that they follow real demand."""
    document = rough_chain(seed)
    chain = Chain.model_validate(document | wild_events(document, seed))
    return Prospects(chain).draw(seed), meeting_demand(chain, wild_plan(chain, seed))


def meeting_demand(chain, plan):
    demand = {name: spread(market.demand, chain.days) for name, market in chain.markets.items()}
    return tuple(
        step._replace(amount=demand[step.asset][step.day - 1]) if step.action == "sell" else step for step in plan
    )


@settings(max_examples=200)
@given(seeds)
def test_mass_and_carbon_balance_and_no_real_limit_is_passed(seed):
    reality, plan = wild_rollout(seed)
    audit, chain = replay_in(reality, plan), reality.chain
    assert max(audit.balance.values()) <= 1e-9
    came, went = inflows_and_outflows(audit)
    for name, tank in chain.tanks.items():
        level = tank.initial
        for day, closing in enumerate(audit.levels[:, audit.column[name]], 1):
            kept, level = level - tank.loss * max(0, level), closing
            assert level == close(kept + sum(tonnes for tonnes, _ in came[day, name]) - went[day, name])
            assert min(tank.minimum, kept) - SLACK <= level <= tank.room + SLACK
    flows = flows_of(chain)
    for key, flow in flows.items():
        done = audit.done[key]
        assert ((done >= -1e-9) & (done <= np.array(flow.most) + SLACK)).all()
        assert ((done <= SLACK) | (done >= flow.least - SLACK)).all()
    for limit in shared_limits(chain, flows):
        assert np.all(sum(use * audit.done[flow.key] for flow, use in limit.uses.items()) <= np.add(limit.most, SLACK))
        assert not limit.one_at_a_time or np.all(sum(audit.done[flow.key] > SLACK for flow in limit.uses) <= 1)


@given(seeds)
def test_every_departure_from_the_plan_is_a_row_and_the_tables_add_up(seed):
    reality, plan = wild_rollout(seed)
    audit = replay_in(reality, plan)
    planned = {step[:5]: step.amount for step in plan}
    listed = {row[:4] for row in audit.ledger.deviations}
    for day, amounts in enumerate(audit.ledger.done, 1):
        for key, done in amounts.items():
            wanted = planned.get((day, *key), 0.0)
            assert done == close(wanted) or (day, key[1], wanted, done) in listed
    assert tables(audit, plan)["voyages"].cost.sum() == close(audit.costs["ships"])


@given(seeds)
def test_a_rollout_day_by_day_equals_the_whole(seed):
    reality, plan = wild_rollout(seed)
    whole, state, ledger = replay_in(reality, plan).ledger, reality.opening(), Ledger()
    for day in range(1, reality.chain.days + 1):
        state, piece = execute(reality.chain, plan, pickle.loads(pickle.dumps(state)), day, reality.upsets)
        ledger += piece
    assert (ledger.done, ledger.levels, ledger.cis) == (whole.done, whole.levels, whole.cis)
    assert (sorted(ledger.deviations), sorted(ledger.lost_days)) == (sorted(whole.deviations), sorted(whole.lost_days))


@settings(max_examples=100)
@given(seeds, st.sampled_from([0.5, 0.98, 1.02, 2]))
def test_following_demand_depends_on_no_name_or_order(seed, factor):
    surprises = {"surprises": [{"day": 1, "key": "markets.*.demand", "factor": factor}]}
    document, names = renamed(rough_chain(seed), seed)
    chain, other_chain = (Chain.model_validate(each | surprises) for each in (rough_chain(seed), document))
    plan = meeting_demand(chain, wild_plan(chain, seed))
    other_plan = tuple(Step(*(names.get(cell, cell) for cell in step)) for step in plan)
    one, other = replay_in(Prospects(chain).draw(None), plan), replay_in(Prospects(other_chain).draw(None), other_plan)
    assert other.costs == close(one.costs)
    assert other.levels[:, [other.column[names[tank]] for tank in chain.tanks]] == close(one.levels)
