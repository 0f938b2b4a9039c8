"""Reading a scenario: YAML, `extends` and `--set`."""

import contextlib
import pickle
import random

import numpy as np
import pydantic
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carbonwake.command import as_settings
from carbonwake.kinds import schema_of
from coupling.chain.replay import replay
from scenarios.chain.checks import warnings
from scenarios.chain.schema import Chain
from scenarios.errors import InputError
from scenarios.reader import load
from tests.random_chains import tiny_chain

SMALL = "format: 1\ndays: 2\n"


def read(source, *settings):
    return load(source, settings, schema_of).scenario


def test_a_file_reads_as_the_dict_it_was_written_from(write):
    for seed in range(15):
        assert read(write(tiny_chain(seed))) == Chain.model_validate(tiny_chain(seed))


def test_a_scenario_is_frozen_and_can_be_sent_to_another_process():
    chain = read("milk-run")
    with pytest.raises(TypeError):
        chain.tanks["new"] = chain.tanks["north"]
    with pytest.raises(pydantic.ValidationError):
        chain.tanks["north"].capacity = 1
    assert pickle.loads(pickle.dumps(chain)) == chain


def test_names_stay_text_and_numbers_are_decimal(write):
    chain = read(write(SMALL + "tanks: {NO: {initial: 010}, 007: {initial: 1e3}, 1.50: {initial: 1_000}}"))
    assert {name: tank.initial for name, tank in chain.tanks.items()} == {"NO": 10, "007": 1000, "1.50": 1000}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_reads_the_same_in_each_encoding_that_windows_saves(tmp_path, encoding):
    path = tmp_path / "saved.yaml"
    path.write_bytes((SMALL + "tanks: {Göteborg: {}}").replace("\n", "\r\n").encode(encoding))
    assert list(read(path).tanks) == ["Göteborg"]


def test_a_change_to_one_use_of_an_anchor_leaves_the_others(write):
    path = write(SMALL + "tanks: {a: &t {capacity: 5, initial: 1}, b: *t, c: {<<: *t, initial: 2}}")
    tanks = read(path, "tanks.a.capacity=9").tanks.values()
    assert [(tank.capacity, tank.initial) for tank in tanks] == [(9, 1), (5, 1), (5, 2)]


def test_input_that_would_exhaust_memory_or_the_stack_is_refused(write, monkeypatch):
    monkeypatch.setattr("scenarios.document.MOST_VALUES", 10_000)
    doubling = "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30))
    with pytest.raises(InputError, match="more than 10,000 values"):
        read(write("a0: &a0 [1]\n" + doubling))
    with pytest.raises(InputError, match="nested more than"):
        read(write("a: " + "[" * 100 + "]" * 100))


def test_extends_merges_maps_replaces_lists_and_removes_what_is_null(write):
    write("extends: milk-run\ntanks: {north: {capacity: 950}}\narrivals: []", "base/middle.yaml")
    top = write("extends: ../base/middle.yaml\ntanks: {north: {loss: null}}\nmarkets: {mill: null}", "what-if/top.yaml")
    chain = read(top)
    north = chain.tanks["north"]
    assert (north.capacity, north.loss, north.minimum, chain.arrivals, list(chain.markets)) == (
        950,
        0,
        20,
        (),
        ["town"],
    )


def test_a_fault_names_the_file_that_holds_it(write):
    base = write(SMALL + "tanks:\n  a: {capacity: -1}", "base.yaml")
    top = write("extends: base.yaml\ntanks:\n  a: {loss: 2}", "top.yaml")
    with pytest.raises(InputError) as error:
        read(top)
    assert [fault.split(": ")[0] for fault in error.value.args] == [f"{base}, line 4", f"{top}, line 3"]


@pytest.mark.parametrize(
    ("setting", "pick", "expected"),
    [
        ("tanks.north.capacity=1e3", lambda chain: chain.tanks["north"].capacity, 1000),
        ("markets.*.ci_limit=null", lambda chain: [market.ci_limit for market in chain.markets.values()], [None, None]),
        ("markets.mill=null", lambda chain: list(chain.markets), ["town"]),
        ("markets.new={tank: slag}", lambda chain: list(chain.markets), ["town", "mill", "new"]),
        ("markets.town.price=[1,2,3,4,5,6,7,8]", lambda chain: chain.markets["town"].price[7], 8),
        ("supplies.works.ci.1=9", lambda chain: chain.supplies["works"].ci[:3], (0.1, 9, 0.1)),
        ("sea_distances.*.miles=7", lambda chain: {row.miles for row in chain.sea_distances}, {7}),
        ("arrivals.0=null", lambda chain: chain.arrivals, ()),
        ("ships.*.speeds.fast=null", lambda chain: list(chain.ships["boreas"].speeds), ["slow"]),
        ("policy.covers.ships=0.5", lambda chain: chain.policy.covers, {"ships": 0.5}),
        ("name=a=b", lambda chain: chain.name, "a=b"),
    ],
)
def test_set_changes_adds_or_removes_what_its_path_names(setting, pick, expected):
    assert pick(read("milk-run", setting)) == expected


def test_set_reaches_a_name_that_holds_dots_and_the_last_setting_wins(write):
    chain = read(write(SMALL + "tanks: {st.louis: }"), "tanks.*.initial=1", "tanks.st.louis.initial=2")
    assert chain.tanks["st.louis"].initial == 2


def test_settings_may_be_python_and_numpy_values():
    values = {"markets.town.demand": np.arange(8), "markets.town.price": 1e-7, "markets.town.ci_limit": None}
    town = read("milk-run", *as_settings(values)).markets["town"]
    assert (town.demand, town.price, town.ci_limit) == (tuple(range(8)), 1e-7, None)


def test_the_input_hash_follows_the_meaning_and_not_the_layout(write):
    texts = (
        "tanks: {a: {initial: 1}}",
        "tanks:\n  a:  # note\n    initial: 1.0\n    loss: 0",
        "tanks: {a: {initial: 2}}",
    )
    same, also, other = (load(write(SMALL + text), (), schema_of).input_hash for text in texts)
    assert same == also != other


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("sea_distances.2=null", "no distance from south to source"),
        ("sea_distances.1={from: north, to: source, miles: 1}", "is already 480 miles"),
        ("ships.boreas.routes=[[north, south, town]]", "must have at most 2 entries"),
        ("ships.boreas.routes=[[source]]", "calls at home"),
        ("ships.boreas.routes=[north]", "must be a list"),
        ("roads.0.hours=null", "is required where a fleet has a number of trucks"),
        ("arrivals.0.day=9", "day 9 is after the last day"),
        ("plants.reactor.modes.cool.shares.slag=0.5", "shares add up to 1.5"),
        ("plants.reactor.modes.cool.shares={town: 1}", "of which the mode makes nothing"),
        ("plants.reactor.modes.hot.min=200", "min 200 is above max"),
        ("plants.reactor.modes.hot.outputs.north=1", "same-day flows form a loop"),
        ("supplies.works.rate=null", "add a rate"),
        ("policy.trade_price=5", "needs a cap"),
        ("policy={cap: 1, trade_price: 5, offset_price: 5}", "keep one"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(setting, message):
    with pytest.raises(InputError, match=message):
        read("milk-run", setting)


def test_a_monthly_average_needs_a_start_date():
    with pytest.raises(InputError, match="need the date of day 1"):
        read("milk-run", "start=null", "markets.town.ci_average=month")


def paths_in(node, path=()):
    entries = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    for key, value in entries:
        yield (*path, str(key))
        yield from paths_in(value, (*path, str(key)))


ODD_VALUES = [
    "null",
    "''",
    "0",
    "-1",
    "1e12",
    "1e-300",
    "0.5",
    "nan",
    "t1",
    "[]",
    "[1]",
    "[[]]",
    "[null]",
    "{}",
    "{a: }",
]


@settings(max_examples=300)
@given(seed=st.integers(0, 10**9))
def test_any_value_at_any_key_is_refused_in_words_or_can_be_simulated(tmp_path_factory, seed):
    rng, document = random.Random(seed), tiny_chain(seed)
    path = tmp_path_factory.getbasetemp() / "odd.yaml"
    path.write_text(str(document))
    changes = [f"{'.'.join(key)}={rng.choice(ODD_VALUES)}" for key in rng.sample(list(paths_in(document)), 2)]
    with contextlib.suppress(InputError):
        chain = read(path, *changes[: rng.randint(1, 2)])
        assert all(message for _, message in warnings(chain))
        assert max(replay(chain, ()).balance.values()) <= 1e-9


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        ([], False),
        (["markets.mill.price=null"], True),
        (["markets.mill.price=[0, 0, 0, 0, 0, 0, 0, 0]"], True),
        (["markets.mill.price=null", "links.barge.cost=-60"], False),
    ],
)
def test_a_market_is_warned_of_only_if_nothing_pays_for_serving_it(changes, warned):
    assert [path for path, _ in warnings(read("milk-run", *changes))] == [("markets", "mill")] * warned
