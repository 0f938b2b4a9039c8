import itertools
import json
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import carbonwake
from carbonwake import kinds
from coupling.batch import Batch
from coupling.front import FrontSearch, efficient, even_limits
from scenarios.job import Clock, Outcome
from tests.report.pages import captions
from tests.studies.chains import MUST_FILL, THREE_SOURCES

CHOICES = st.lists(st.tuples(*[st.integers(0, 6)] * 3), min_size=1, max_size=12)


def point(values, names="abc"):
    return Outcome({"status": "optimal"} | dict(zip(names, values, strict=False)), {})


def values_of(points, names="abc"):
    return [tuple(found.summary[name] for name in names) for found in points]


def undominated(choices):
    return sorted({x for x in choices if not any(y != x and all(map(int.__le__, y, x)) for y in choices)})


def best_choice(choices, aim, clock):
    allowed = [
        found for found in map(point, choices) if all(found.summary[k] <= v + 1e-9 for k, v in aim.limits.items())
    ]
    return min(allowed, key=lambda found: [found.summary[name] for name in aim.order])


@given(CHOICES)
def test_only_repeated_and_dominated_points_are_dropped(choices):
    assert values_of(efficient(map(point, choices), "abc")) == undominated(choices)


def test_rounding_noise_neither_keeps_a_point_nor_decides_the_order():
    noisy = [(1e6, 5, 1), (1e6 - 0.1, 6, 1), (1e6 + 0.1, 4, 2), (1e6, 5 + 1e-9, 1 - 1e-9)]
    assert values_of(efficient(map(point, noisy), "abc")) == [noisy[2], noisy[0]]


def test_limits_are_even_and_include_both_ends():
    assert even_limits(10, 4, 4) == [10, 8, 6, 4] and even_limits(3, 3 - 1e-9, 5) == [3]


@given(CHOICES, st.sampled_from(["ab", "ba", "ca"]))
def test_fine_limits_find_the_whole_front_of_two_objectives(choices, names):
    with Batch() as batch:
        found = FrontSearch(8, tuple(names), batch, Clock()).by_limits(best_choice, choices)
    assert values_of(found, names) == undominated(values_of(map(point, choices), names))


def test_three_objectives_are_limited_one_within_the_other():
    plane = [(a, b, 4 - a - b) for a, b in itertools.product(range(5), repeat=2) if a + b <= 4]
    with Batch() as batch:
        found = FrontSearch(3, tuple("abc"), batch, Clock()).by_limits(best_choice, [*plane, (4, 4, 4)])
    # b is at most 4, 2 and 0. Under each, c runs from its value at the least a down to 0; ties go to the least b.
    assert values_of(found) == [(0, 0, 4), (0, 2, 2), (0, 4, 0), (2, 0, 2), (2, 2, 0), (4, 0, 0)]


def test_a_chains_front_is_the_one_worked_out_on_paper_and_each_plan_opens(cli, write, tmp_path):
    chain, out = write(THREE_SOURCES), tmp_path / "out"
    ran = cli("front", chain, "--points", 3, "--out", out)
    assert (ran.status, ran.stderr) == (0, "")
    table = pd.read_csv(out / "front.csv")
    assert table["co2"].tolist() == pytest.approx([200, 145, 90], abs=1e-3)  # not 0: sales are held
    assert table["cost"].tolist() == pytest.approx([1000, 1500 + 5 * 20, 2700], abs=0.01)
    for row, (cost, co2) in enumerate(zip(table["cost"], table["co2"], strict=True), 1):
        replayed = carbonwake.simulate(chain, out / f"front/{row}/plan.csv")
        assert replayed.ok and (replayed.cost, replayed.co2, replayed.sold) == pytest.approx((cost, co2, 100))
        assert f"point {row} of the front" in (out / f"front/{row}/report.html").read_text()
    assert {"Cost against emissions", "Marginal abatement cost"} <= set(captions((out / "report.html").read_text()))
    assert json.loads((out / "summary.json").read_text())["objectives"] == ["cost", "co2"]


def test_the_order_of_the_objectives_is_that_of_columns_and_rows(write):
    table = carbonwake.front(write(THREE_SOURCES), 2, objectives=["co2", "cost"]).front
    assert list(table)[:2] == ["co2", "cost"] and table["co2"].tolist() == pytest.approx([90, 200], abs=1e-3)


def test_one_row_means_no_trade_off(write, tmp_path):
    result = carbonwake.front(write(THREE_SOURCES), 5, set={"policy.tax": 100}, out=tmp_path / "out")
    assert result.front["cost"].tolist() == pytest.approx([2700 + 100 * 90])
    assert "No trade-off" in (tmp_path / "out/report.html").read_text()


def test_no_feasible_plan_is_exit_1_and_leaves_nothing(cli, write, tmp_path):
    ran = cli("front", write(MUST_FILL), "--set", "policy.cap=50", "--out", tmp_path / "out")
    assert ran.status == 1 and "cap" in ran.stderr and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--points", 1], "from 2 to 1,000"),
        (["--points", 10**9], "from 2 to 1,000"),
        (["--objectives", "cost"], "two different"),
        (["--objectives", "cost,cost"], "two different"),
        (["--objectives", "cost,lead_time"], "does not take 'lead_time'"),
        (["--method", "weighted"], "does not take 'weighted'"),
    ],
)
def test_bad_flags_are_refused(cli, flags, message):
    ran = cli("front", "blend", *flags)
    assert ran.status == 2 and message in ran.stderr


def test_a_kind_with_no_front_says_so(cli, monkeypatch):
    monkeypatch.setitem(kinds.KINDS, "chain", replace(kinds.KINDS["chain"], front=None))
    ran = cli("front", "blend")
    assert ran.status == 2 and "'front' does not apply to a chain scenario" in ran.stderr
