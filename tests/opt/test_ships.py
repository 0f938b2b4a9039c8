"""The structure that is found in a chain's data, and the stand-ins that the ship search relies on."""

import random
from itertools import accumulate, pairwise

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.chain_generator import generate, shuffled
from opt.chain.flows.parts import Parts
from opt.chain.model.coarse import Periods, equal_periods, steady
from opt.chain.model.fleet import ship_groups
from opt.chain.model.pooling import scaled_rows
from opt.chain.model.problem import Goal, Problem
from opt.chain.model.structure import find_structure
from opt.chain.ships.anneal import _with, _without
from opt.chain.ships.port_cost import PortCost
from opt.chain.ships.schedule import sailing
from scenarios.chain.schema import Chain
from scenarios.chain.state import opening_state
from scenarios.job import Clock


def test_only_ships_that_are_alike_form_a_group():
    data = generate(days=20, ports=6, customers=1)
    assert len(ship_groups(Chain.model_validate(shuffled(data, 1)))) == 2
    data["ships"]["west-ship2"]["day_cost"] += 1
    assert ship_groups(Chain.model_validate(data))["west-ship2"] == ["west-ship2"]


def test_customers_merge_only_on_equal_terms_and_with_a_tank_of_their_own():
    data = generate(days=5, ports=1, customers=5)
    data["markets"]["port1-02"]["ci_limit"] = 9
    data["supplies"]["local"] = {"tank": "port1-04", "rate": 1}
    alias = find_structure(Chain.model_validate(data)).alias
    assert {key[1] for key in alias if key[0] == "sell"} == {"port1-01", "port1-03", "port1-05"}


@pytest.mark.parametrize(("pipeline", "sizes"), [(False, [1, 3]), (True, [1, 2])])
def test_ports_are_planned_apart_after_their_source_unless_a_link_joins_them(pipeline, sizes):
    data = generate(days=40, ports=3, customers=2)
    if pipeline:
        data["links"] = {"pipe": {"from": "port1", "to": "port3", "max": 10}}
    chain = Chain.model_validate(data)
    problem = Problem(chain, opening_state(chain), Clock())
    direct = [
        at for at, one in enumerate(problem.passages) if (one.home, one.speed, len(one.stops)) == ("west", "fast", 1)
    ]
    pooling = sailing(problem.posed(opening_state(chain), Goal()), {(at, 1 + n): 1 for n, at in enumerate(direct)})[0]
    parts = Parts(steady(pooling, problem.structure, Periods(equal_periods(pooling, 1), 40, 40)).pooling)
    part_of = {
        tank: parts.of_row[parts.pooling.rows.named(("mass", tank))][0] for tank in ("west", "port1", "port2", "port3")
    }
    assert [len(set(stage) & set(part_of.values())) for stage in parts.stages] == sizes


@pytest.mark.parametrize("seed", range(25))
def test_the_taut_string_costs_what_a_linear_program_of_the_port_does(seed):
    rng, days = random.Random(seed), 20
    usual = [rng.uniform(5, 15) for _ in range(days)]
    clock, paces, costs = [0.0, *accumulate(usual)], [-20, 0, 0.8, 1.0, 1.3, 20], [900, 30, 4, 0, 3, 700]
    calls = sorted((rng.randint(1, days), rng.choice([40.0, 60.0, -30.0])) for _ in range(5))
    quay = PortCost(1, 50.0, 5.0, 20.0, 120.0, 0.0, [], [], clock, list(accumulate(clock)), paces, costs, 1.0)

    # Columns: each day's tonnes drawn, then each day's cost.
    rows, limits = [], []
    for day in range(days):
        stock = 50 + sum(tonnes for at, tonnes in calls if at <= day + 1)
        so_far = [float(other <= day) for other in range(days)] + [0.0] * days
        rows += [so_far, [-entry for entry in so_far]]
        limits += [stock - (20 if day == days - 1 else 5), 120 - stock]
        for (pace, cost), (next_pace, next_cost) in pairwise(zip(paces, costs, strict=True)):
            slope, row = (next_cost - cost) / (next_pace - pace), [0.0] * (2 * days)
            row[day], row[days + day] = slope, -1.0
            rows.append(row)
            limits.append(usual[day] * (slope * pace - cost))
    expected = linprog([0] * days + [1] * days, rows, limits, bounds=(None, None)).fun
    assert quay.cost(calls, penalty=1e6) == (pytest.approx(expected), 0)


def test_days_at_sea_kept_as_bits_match_a_plain_count():
    rng, levels, voyages = random.Random(0), [0, 0], []
    for _ in range(200):
        if voyages and rng.random() < 0.45:
            levels = _without(levels, voyages.pop(rng.randrange(len(voyages))))
        else:
            voyages.append(((1 << rng.randint(1, 9)) - 1) << rng.randint(0, 30))
            levels = _with(levels, voyages[-1])
        for day in range(40):
            away = sum(days >> day & 1 for days in voyages)
            assert [level >> day & 1 for level in levels] == [int(away > n) for n in range(len(levels))]


def test_scaling_rows_leaves_the_original_matrix_alone():
    matrix = sparse.csr_array(([1.0, -2.0], [1, 0], [0, 2]), shape=(1, 2))
    scaled_rows(matrix, np.array([3.0])).sort_indices()
    assert matrix.toarray().tolist() == [[-2.0, 1.0]]
