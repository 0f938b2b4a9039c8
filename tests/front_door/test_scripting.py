"""What a script can do beside naming files: give a mapping, follow the work, and stop it."""

import datetime
import threading

import numpy as np
import pytest

import carbonwake

SHOP = {
    "format": 1,
    "start": datetime.date(2027, 1, 1),
    "days": 3,
    "tanks": {"shelf": {"capacity": 0}},
    "supplies": {"press": {"tank": "shelf", "price": 2}},
    "markets": {"street": {"tank": "shelf", "demand": np.array([10, 20, 30]), "price": 5}},
    "uncertainty": [{"key": "markets.street.demand", "sd": 0.1}],
}
PROFIT = 60 * 3


def test_a_mapping_is_a_scenario_for_every_command(tmp_path):
    dearer = {"extends": SHOP, "supplies": {"press": {"price": 3}}}
    assert carbonwake.run(SHOP, out=tmp_path).cost == carbonwake.simulate(SHOP, tmp_path / "plan.csv").cost == -PROFIT
    table = carbonwake.compare(SHOP, dearer, jobs=1).compare
    assert (list(table.scenario), list(table.cost_change)) == (["scenario 1", "scenario 2"], [0, 60])
    assert list(carbonwake.sweep(SHOP, "supplies.press.price=2,3", jobs=1).sweep.cost) == [-PROFIT, -PROFIT + 60]
    assert carbonwake.advance(SHOP, tmp_path / "plan.csv", 2, tmp_path / "next").days == 2
    assert carbonwake.check({"extends": "blend"}).input_hash == carbonwake.check("blend").input_hash


def test_a_mappings_faults_name_their_keys():
    with pytest.raises(carbonwake.InputError, match="the scenario: days: must be a whole number"):
        carbonwake.check(SHOP | {"days": "three"})
    with pytest.raises(carbonwake.InputError, match="use text as keys"):
        carbonwake.check(SHOP | {"tanks": {("a", "b"): {}}})


@pytest.mark.parametrize(("key", "profit"), [("demand", PROFIT + 30 * 3), ("price", PROFIT + 20 * 45)])
def test_an_extension_can_change_single_days(write, key, profit):
    base = write(SHOP | {"markets": {"street": SHOP["markets"]["street"] | {"demand": [10, 20, 30]}}})
    assert carbonwake.run(write(f"extends: {base.name}\nmarkets: {{street: {{{key}: {{2: 50}}}}}}")).cost == -profit
    with pytest.raises(carbonwake.InputError, match=rf"line 2: markets.street.{key} has no day 4; use one from 1 to 3"):
        carbonwake.check(write(f"extends: {base.name}\nmarkets: {{street: {{{key}: {{4: 50}}}}}}"))


def test_progress_goes_to_the_function_and_ends_with_the_plans_cost(capsys):
    told = []
    result = carbonwake.run("milk-run", progress=told.append)
    costs = [one.best_cost for one in told if one.best_cost is not None]
    assert (costs[-1], costs) == (pytest.approx(result.cost), sorted(costs, reverse=True))
    assert capsys.readouterr() == ("", "")


def test_the_event_stops_a_stress_test_with_the_rollouts_so_far():
    stop = threading.Event()
    result = carbonwake.stress(SHOP, runs=10**6, jobs=1, stop=stop, progress=lambda now: now.done and stop.set())
    assert (result.status, 0 < result.runs < 10**6) == ("interrupted", True)
