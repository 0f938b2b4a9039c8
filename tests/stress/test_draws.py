"""The random factors have the distributions that the keys promise, and each its own stream."""

import math

import numpy as np
import pytest

from scenarios.chain.reality import Prospects
from tests.sim.paper import chain_of

CHAIN = "{tanks: {t: {}}, supplies: {a: {tank: t, ci: 1, rate: 1}, b: {tank: t, ci: 1, rate: 1}}}"
CI = {"key": "supplies.*.ci", "sd": 0.5, "persistence": 0.8}
OUTAGES = {"key": "supplies.*.rate", "outage_rate": 0.1, "mean_days": 3}


def worlds(*uncertainty, days=10_000, **more):
    return Prospects(chain_of(CHAIN, days=days, uncertainty=list(uncertainty), **more))


def test_a_factor_has_mean_one_its_sd_and_its_persistence_and_each_name_its_own_draw():
    supplies = [worlds(CI).draw(seed).chain.supplies for seed in range(10)]
    a, b = (np.array([each[name].ci for each in supplies]) for name in "ab")
    assert (a.mean(), a.std()) == pytest.approx((1, 0.5), abs=0.02)
    assert np.corrcoef(np.log(a[:, 1:]).ravel(), np.log(a[:, :-1]).ravel())[0, 1] == pytest.approx(0.8, abs=0.01)
    assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < 0.03


def test_outages_begin_at_their_rate_and_have_geometric_lengths():
    rate = np.concatenate([worlds(OUTAGES).draw(seed).chain.supplies["a"].rate for seed in range(5)])
    lengths = np.array([len(outage) for outage in "".join(" x"[int(not day)] for day in rate).split()])
    assert set(rate) == {0, 1}
    assert len(lengths) / rate.sum() == pytest.approx(0.1, abs=0.005)
    assert (lengths.mean(), (lengths == 1).mean()) == pytest.approx((3, 1 / 3), rel=0.06)


def test_another_source_or_order_or_spelling_leaves_a_quantitys_draws_alone():
    def drawn(*uncertainty):
        return worlds(*uncertainty, days=20).draw(7).chain.supplies["b"].ci

    assert drawn(CI) == drawn(OUTAGES, CI) == drawn(CI | {"key": "supplies.b.ci"})
    assert drawn(CI) != worlds(CI, days=20).draw(8).chain.supplies["b"].ci
    assert not np.allclose(drawn(CI, CI), np.square(drawn(CI)))


def test_a_planner_knows_the_past_and_expects_a_persistent_factor_to_fade():
    prospects = worlds(CI, days=4)
    realities = [prospects.draw(seed) for seed in range(3000)]
    real = np.array([each.chain.supplies["a"].ci for each in realities])
    known = np.array([each.known_on(3).supplies["a"].ci for each in realities])
    assert (known[:, :2] == real[:, :2]).all()
    for high in (True, False):
        ratios = (real / known)[(real[:, 1] > 1) == high, 2:]
        assert ratios.mean(axis=0) == pytest.approx([1, 1], abs=4 * 0.4 / math.sqrt(len(ratios)))
    assert realities[0].known_on(1).supplies["a"].ci == (1, 1, 1, 1)


def test_a_planner_learns_of_a_surprise_on_its_day_with_its_length():
    reality = worlds(days=4, surprises=[{"day": 2, "days": 2, "key": "supplies.a.ci", "value": 5}]).draw(None)
    assert reality.known_on(1).supplies["a"].ci == 1
    assert reality.known_on(2).supplies["a"].ci == (1, 5, 5, 1)
    assert not reality.known_on(1).surprises
