"""A bound is reported only if the audited plan respects it."""

import pytest

from scenarios.job import STRICT, Outcome, proven


def test_the_gap_is_a_share_of_the_value_or_of_one():
    assert proven(-200, -210) == {"bound": -210, "gap": 0.05}
    assert proven(0.5, 0.25) == {"bound": 0.25, "gap": 0.25}


@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
def test_a_bound_above_the_plan_raises_in_tests_at_any_scale(unit):
    assert proven(20 * unit, 20.00001 * unit) == {"bound": 20 * unit, "gap": 0}
    with pytest.raises(AssertionError, match="above the audited"):
        proven(20 * unit, 21 * unit)


def test_where_cost_and_revenue_cancel_their_size_says_what_is_rounding():
    assert proven(0, 1e-3, size=1e7)["gap"] == 0
    with pytest.raises(AssertionError):
        proven(0, 1e-12, size=1e-10)


def test_in_use_a_false_bound_is_left_out_with_a_warning(monkeypatch):
    monkeypatch.delenv(STRICT)
    outcome = Outcome({"cost": 2100} | proven(2100, 4000), {})
    assert outcome.summary == {"cost": 2100, "bound": None, "gap": None}
    assert "the bound of 4000 is above the audited plan's 2100" in outcome.warnings[0]
