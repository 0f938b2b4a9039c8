"""What the chain's model merges, splits and restates."""

import typing

import numpy as np
import pytest
from pydantic import BaseModel
from scipy import sparse

from benchmarks.chain_generator import generate, shuffled
from opt.chain.flows.parts import stages_of
from opt.chain.model.fleet import ship_groups
from opt.chain.model.goal import Goal
from opt.chain.model.pooling import scaled_rows
from opt.chain.model.problem import Problem
from opt.chain.model.structure import find_structure
from opt.chain.reduce import units
from opt.chain.ships.schedule import sailing
from scenarios.chain.schema import Chain
from scenarios.chain.state import opening_state
from scenarios.job import Clock


def test_only_ships_that_are_alike_form_a_group():
    data = generate(days=20, ports=6, customers=1)
    assert len(ship_groups(Chain.model_validate(shuffled(data, 1)), frozenset())) == 2
    data["ships"]["west-ship2"]["day_cost"] += 1
    assert ship_groups(Chain.model_validate(data), frozenset())["west-ship2"] == ["west-ship2"]


def test_customers_merge_only_on_equal_terms_and_with_a_tank_of_their_own():
    data = generate(days=5, ports=1, customers=5)
    data["markets"]["port1-02"]["ci_limit"] = 9
    data["supplies"]["local"] = {"tank": "port1-04", "rate": 1}
    alias = find_structure(Chain.model_validate(data), ()).alias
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
    pooling = sailing(problem.posed(Goal()), {(at, 1 + n): 1 for n, at in enumerate(direct)})[0]
    tanks = pooling.rows.each(lambda key: key[0] == "mass" and key[1] in ("west", "port1", "port2", "port3"))
    assert [sum((part & tanks).any() for part in stage) for stage in stages_of(pooling)] == sizes


def test_scaling_rows_leaves_the_original_matrix_alone():
    matrix = sparse.csr_array(([1.0, -2.0], [1, 0], [0, 2]), shape=(1, 2))
    scaled_rows(matrix, np.array([3.0])).sort_indices()
    assert matrix.toarray().tolist() == [[-2.0, 1.0]]


def real_keys(annotation, key=""):
    """The names of all keys that hold real numbers."""
    if annotation is float:
        return {key}
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = {
            name: one for name, one in annotation.model_fields.items() if name not in ("surprises", "uncertainty")
        }
        return set().union(*(real_keys(field.annotation, name) for name, field in fields.items()))
    return set().union(*(real_keys(part, key) for part in typing.get_args(annotation)))


def test_every_key_is_known_to_have_a_unit_of_mass_or_money_or_none():
    per_tonne = {
        "ci",
        "initial_ci",
        "cargo_ci",
        "ci_limit",
        "benchmark",
        "co2",
        "holding_co2",
        "lhv",
        "inputs",
        "outputs",
    }
    shares = {"loss", "boil_off", "min_drop", "shares", "covers"}
    others = {"berths", "trucks", "hours", "km", "miles", "knots", "position"}
    assert real_keys(Chain) == units.MASS_KEYS | units.MONEY_KEYS | units.PRICE_KEYS | per_tonne | shares | others
